"""The History tab: every change, newest first."""

from PySide6.QtWidgets import QWidget

from labopt.gui.actions import Actions
from labopt.gui.session import Session
from labopt.gui.widgets.basic import WrappedLabel
from labopt.gui.widgets.layouts import row, stack
from labopt.gui.widgets.table import Cell, Column, Index, Table
from labopt.record.fold import Journal
from labopt.record.history import Entry, history

_COLUMNS = [
    Column("Time", is_text=True),
    Column("Change", is_text=True, most_letters=22),
    Column("Old", is_text=True, least_letters=4, most_letters=10),
    Column("New", is_text=True, least_letters=18, most_letters=22),
    Column("Reason", is_text=True, most_letters=8),
]


class HistoryPage(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self._session, self.table = session, ChangeTable()
        buttons = row(actions.button("undo", "Undo"), actions.button("redo", "Redo"), None)
        self.setLayout(stack(self.table, self.table.detail, buttons))

    def refresh(self) -> None:
        self.table.show_journal(self._session.journal)


class ChangeTable(Table):
    def __init__(self) -> None:
        super().__init__("History of changes")
        self.detail = WrappedLabel("", most_lines=5)  # the selected change, uncut

    def show_journal(self, journal: Journal) -> None:
        entries = history(journal)
        newest_first = range(len(entries) - 1, -1, -1)
        self.show_rows(_COLUMNS, newest_first, lambda index: _cells(entries[index]))

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if current.isValid():
            _, what, old, new, reason = (self.rows.cell(current.row(), at).text for at in range(5))
            change = f"{old} → {new or '(none)'}" if old else new
            sentences = [f"{part.rstrip('.')}." for part in (what, change, reason) if part]
            self.detail.show_text(" ".join(sentences))


def _cells(entry: Entry) -> list[Cell]:
    tone = "muted" if entry.undone else ""
    what = f"(undone) {entry.what}" if entry.undone else entry.what
    texts = (what, entry.old, entry.new, entry.reason)
    return [Cell(entry.time[:-3], entry.time, "muted"), *(Cell(text, tone=tone) for text in texts)]
