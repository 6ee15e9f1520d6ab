"""What the lists of runs and the plate share: cells in which results are typed."""

from PySide6.QtCore import Qt, Signal

from labopt.gui.bench import typed_results
from labopt.gui.session import Session
from labopt.gui.widgets.entry_table import EntryTable
from labopt.gui.widgets.table import Cell
from labopt.record.state import RunRecord, State
from labopt.setup.parts import Point
from labopt.wording import cell, quoted


class ResultTable(EntryTable):
    edit_wanted = Signal()
    block_typed = Signal(str)  # several cells were pasted into one

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(name)
        self.session = session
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
        """Of the response that the cursor is on."""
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
        run = self.session.state.runs[key]
        stored = "; ".join(map(cell, run.readings.get(position) or [run.values[position]]))
        return self.session.unstored.get((key, position), stored)

    def is_wanted(self, key: int, position: int) -> bool:
        run = self.session.state.runs[key]
        return run.is_open and run.values[position] is None and position not in run.excused

    def take(self, key: int, position: int, text: str) -> bool:
        if len(text.strip().splitlines()) > 1 or "\t" in text.strip():
            self.block_typed.emit(text)
            return False
        before = self.session.journal
        is_taken = typed_results.take(self.session, key, position, text)
        if not is_taken or self.session.journal is before:  # a change has shown itself already
            self.refresh()
        return is_taken

    def erase(self, key: int, position: int) -> None:
        typed_results.erase(self.session, key, position)
        self.refresh()

    def typing_changed(self, is_under_way: bool) -> None:
        self.session.is_typing = is_under_way

    def result_cell(self, state: State, run: RunRecord, position: int) -> Cell:
        value, typed, slot = run.values[position], run.typed[position], (run.id, position)
        response, text = state.setup.responses[position], cell(value)
        unstored = self.session.unstored.get(slot)
        if unstored is not None:
            # The stored value comes first: a long text is cut short at its end.
            shown = f"{text} stored ⚠ {unstored}" if text else f"⚠ {unstored}"
            tip = f"{quoted(unstored)} is not stored. Retype it, or press Delete to drop it."
            return Cell(shown, tip, "problem", slot)
        if run.is_live and value is not None and response.misses_limit(value):
            return Cell(text, f"{response.name} must be {response.limit}.", "problem", slot)
        tip = f"Typed as {typed}" if typed not in ("", text) else ""
        return Cell(text, tip, "" if run.is_live else "muted", slot)
