"""Bringing a table into the window, from a file or from the clipboard."""

from labopt.gui.importing.bringing import import_file, paste
from labopt.gui.importing.from_table import TABLE_FILES, campaign_from_table

__all__ = ["TABLE_FILES", "campaign_from_table", "import_file", "paste"]
