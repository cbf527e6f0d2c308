"""The thin-section, well-log and comparison jobs."""
