"""The `rockct` command."""
