"""Bringing a table into the window, from a file or from the clipboard."""

from labopt.gui.importing.bringing import import_file, paste

__all__ = ["import_file", "paste"]
