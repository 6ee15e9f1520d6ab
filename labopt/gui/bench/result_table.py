"""What the lists of runs and the plate share: cells in which results are typed."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal

from labopt.gui.bench import typed_results
from labopt.gui.session import Session
from labopt.gui.widgets.entry_table import EntryTable
from labopt.gui.widgets.table import Cell
from labopt.record.state import RunRecord
from labopt.setup.parts import Point
from labopt.tables.run_table import RunColumn
from labopt.wording import cell, quoted


class ResultTable(EntryTable):
    edit_wanted = Signal()
    block_typed = Signal(str)  # several cells were pasted into one

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(name)
        self.session = session
        self.entries: Sequence[RunColumn] = ()  # the columns that a slot's position counts
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    @property
    def current_run(self) -> int | None:
        raise NotImplementedError

    @property
    def runs_from_cursor(self) -> list[int]:
        """Those that a pasted column of results fills."""
        raise NotImplementedError

    @property
    def position(self) -> int:
        """Among the entries, of the one that the cursor is on."""
        slot = self.slot_at(self.currentIndex())
        return slot[1] if slot else 0

    @property
    def current_point(self) -> Point | None:
        run = self.session.state.runs.get(self.current_run or 0)
        return run.replicate_of if run else None

    def refresh(self) -> None:
        """Show what is stored now, keeping the rows."""
        raise NotImplementedError

    def entry_text(self, key: int, position: int) -> str:
        run, column = self.session.state.runs[key], self.entries[position]
        stored = "; ".join(map(cell, column.readings(run))) or column.text(run)
        return self.session.typing.unstored(key, column) or stored

    def is_wanted(self, key: int, position: int) -> bool:
        run = self.session.state.runs[key]
        return run.is_open and run.values[position] is None and position not in run.excused

    def take(self, key: int, position: int, text: str) -> bool:
        if len(text.strip().splitlines()) > 1 or "\t" in text.strip():
            self.block_typed.emit(text)
            return False
        before = self.session.journal
        is_taken = typed_results.take(self.session, key, self.entries[position], text)
        if not is_taken or self.session.journal is before:  # a change has shown itself already
            self.refresh()
        return is_taken

    def erase(self, key: int, position: int) -> None:
        typed_results.erase(self.session, key, self.entries[position])
        self.refresh()

    def typing_changed(self, is_under_way: bool) -> None:
        self.session.typing.is_under_way = is_under_way

    def cell_of(self, run: RunRecord, column: RunColumn) -> Cell:
        slot = (run.id, self.entries.index(column)) if column in self.entries else None
        text, tone = column.text(run), "" if run.is_live else "muted"
        if (unstored := self.session.typing.unstored(run.id, column)) is not None:
            # The stored value comes first: a long text is cut short at its end.
            shown = f"{text} stored ⚠ {unstored}" if text else f"⚠ {unstored}"
            tip = f"{quoted(unstored)} is not stored. Retype it, or press Delete to drop it."
            return Cell(shown, tip, "problem", slot)
        if problem := column.problem(run):
            return Cell(text, f"{problem}.", "problem", slot)
        if (planned := column.planned(run)) is not None:
            return Cell(f"{text}*", f"As run; planned {cell(planned)}", tone, slot)
        typed = column.typed(run)
        return Cell(text, typed and f"Typed as {typed}", tone, slot)
