"""The declarations, for the modules that still import them from here."""

from rockct.declaration import Setting, declared, less_none, setting

__all__ = ["Setting", "declared", "less_none", "setting"]
