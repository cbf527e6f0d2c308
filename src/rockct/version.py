"""The release number, in one place for the package and the extension."""

__version__ = "0.3.0"
