"""The core-flood job."""
