"""What the lists of runs and the plate share: cells in which results are typed."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal

from labopt.gui.bench import typed_amounts, typed_results
from labopt.gui.session import Session
from labopt.gui.widgets.entry_table import EntryTable
from labopt.gui.widgets.table import Cell
from labopt.record.state import RunRecord
from labopt.setup.parts import Point, Response
from labopt.tables.run_table import AmountColumn, RunColumn
from labopt.wording import cell, quoted


class ResultTable(EntryTable):
    edit_wanted = Signal()
    block_typed = Signal(str)  # several cells were pasted into one

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(name)
        self.session = session
        self.body: Sequence[RunColumn] = ()  # a slot's position counts these
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    @property
    def current_run(self) -> int | None:
        raise NotImplementedError

    @property
    def runs_from_cursor(self) -> list[int]:
        """Those that a pasted column of results fills."""
        raise NotImplementedError

    @property
    def entries(self) -> list[RunColumn]:
        return [column for column in self.body if column.is_entry]

    @property
    def column(self) -> RunColumn | None:
        """The one that the cursor is on."""
        at = self.currentIndex().column()
        return self.body[at] if at in range(len(self.body)) else None

    @property
    def position(self) -> int:
        """Among the entries, of the one that the cursor is on."""
        return self.entries.index(self.column) if self.column in self.entries else 0

    @property
    def current_point(self) -> Point | None:
        run = self.session.state.runs.get(self.current_run or 0)
        return run.replicate_of if run else None

    def refresh(self) -> None:
        """Show what is stored now, keeping the rows."""
        raise NotImplementedError

    def entry_text(self, key: int, position: int) -> str:
        run, column = self.session.state.runs[key], self.body[position]
        stored = "; ".join(map(cell, column.readings(run))) or column.text(run)
        if column.role == "amount":
            stored = cell(column.value(run))  # without the name of its choice
        return self.session.typing.unstored(key, column) or stored

    def is_wanted(self, key: int, position: int) -> bool:
        run, column = self.session.state.runs[key], self.body[position]
        return run.is_open and column.is_entry and column.part.name in run.awaited

    def is_boxed(self, key: int, position: int) -> bool:
        return self.body[position].role != "amount"

    def take(self, key: int, position: int, text: str) -> bool:
        if len(text.strip().splitlines()) > 1 or "\t" in text.strip():
            self.block_typed.emit(text)
            return False
        before, column = self.session.journal, self.body[position]
        if isinstance(column, AmountColumn):
            is_taken = typed_amounts.take(self.session, key, column, text)
        else:
            is_taken = typed_results.take(self.session, key, column, text)
        if not is_taken or self.session.journal is before:  # a change has shown itself already
            self.refresh()
        return is_taken

    def erase(self, key: int, position: int) -> None:
        if self.is_boxed(key, position):
            typed_results.erase(self.session, key, self.body[position])
            self.refresh()

    def typing_changed(self, is_under_way: bool) -> None:
        self.session.typing.is_under_way = is_under_way

    def cell_of(self, run: RunRecord, position: int) -> Cell:
        column = self.body[position]
        slot = (run.id, position) if column.accepts(run) else None
        text, tone = column.text(run), "" if run.is_live else "muted"
        if column.role != "amount" and (unstored := self.session.typing.unstored(run.id, column)):
            # The stored value comes first: a long text is cut short at its end.
            shown = f"{text} stored ⚠ {unstored}" if text else f"⚠ {unstored}"
            tip = f"{quoted(unstored)} is not stored. Retype it, or press Delete to drop it."
            return Cell(shown, tip, "problem", slot)
        if problem := column.problem(run):
            limit = column.part.limit if text and isinstance(column.part, Response) else ""
            tip = f"{problem}: {limit}." if limit else f"{problem}."
            return Cell(text or "no value", tip, "problem", slot)
        if (planned := column.planned(run)) is not None:
            return Cell(f"{text}*", f"As run; planned {cell(planned)}", tone, slot)
        typed = column.typed(run)
        return Cell(text, f"Typed as {typed}" if typed else "", tone, slot)
