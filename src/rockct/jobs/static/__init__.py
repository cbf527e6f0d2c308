"""The core-log job."""
