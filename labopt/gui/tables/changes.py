"""The History tab: every change, newest first."""

from labopt.gui.tables.base import Cell, Column, Table
from labopt.record.fold import Journal
from labopt.record.history import Entry, history

_COLUMNS = [
    Column("Time", is_text=True),
    Column("Change", is_text=True, most_letters=22),
    Column("Old", is_text=True, least_letters=6, most_letters=12),
    Column("New", is_text=True, least_letters=12, most_letters=18),
    Column("Reason", is_text=True, least_letters=8, most_letters=12),
]


class ChangeTable(Table):
    def __init__(self) -> None:
        super().__init__("History of changes")

    def show_journal(self, journal: Journal) -> None:
        entries = history(journal)
        newest_first = range(len(entries) - 1, -1, -1)
        self.show_rows(_COLUMNS, newest_first, lambda index: _cells(entries[index]))


def _cells(entry: Entry) -> list[Cell]:
    tone = "muted" if entry.undone else ""
    what = f"(undone) {entry.what}" if entry.undone else entry.what
    texts = (what, entry.old, entry.new, entry.reason)
    return [Cell(entry.time[:-3], entry.time, "muted"), *(Cell(text, tone=tone) for text in texts)]
