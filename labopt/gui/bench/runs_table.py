"""Runs, one to a row: the open round on the bench, or all of them."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal

from labopt.analysis.means import evidence_of
from labopt.analysis.warnings import doubtful_values
from labopt.gui.bench import typed_results
from labopt.gui.session import Session
from labopt.gui.widgets import prompts
from labopt.gui.widgets.entry_table import EntryTable
from labopt.gui.widgets.table import Cell, Column, Index
from labopt.record.state import RunRecord, State
from labopt.setup.parts import Point
from labopt.tables.values import read_value
from labopt.wording import cell, quoted

Doubts = dict[int, tuple[str, str]]  # by run: a short flag, and its explanation

POINT_TIP = "Runs at the same settings are replicates of one point."
_ORIGINS = {"own": "your own", "confirmation": "confirmation", "earlier": "earlier data"}


class RunTable(EntryTable):
    edit_wanted = Signal()
    block_typed = Signal(str)  # several cells were pasted into one

    def __init__(self, session: Session, name: str, *, lists_all: bool) -> None:
        factors, responses = len(session.state.setup.factors), len(session.state.setup.responses)
        super().__init__(name, range(factors, factors + responses))
        self._session, self._lists_all = session, lists_all
        self.doubleClicked.connect(self._edit_unless_entry)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def show_runs(self, ids: Sequence[int]) -> None:
        state = self._session.state
        factors, responses = state.setup.factors, state.setup.responses
        columns = [
            *map(Column.of, factors),
            *(Column.of(response, least_letters=8) for response in responses),
            Column("Point", POINT_TIP, is_text=True),
            *([Column("Round")] if self._lists_all else []),
            Column("Remarks", "Status, as-run settings and notes", True, 8, 30),
        ]
        doubts = _doubts(state)
        self.rows.row_title = lambda run: _title(state.runs[run], doubts)
        self.show_rows(columns, ids, lambda run: self._cells(state, state.runs[run], doubts))

    def point_of(self, key: Any) -> Point | None:
        run = self._session.state.runs.get(key)
        return run.replicate_of if run else None

    def entry_text(self, key: int, position: int) -> str:
        value = self._session.state.runs[key].values[position]
        return self._session.unstored.get((key, position), cell(value))

    def is_wanted(self, key: int, position: int) -> bool:
        run = self._session.state.runs[key]
        return run.is_open and run.values[position] is None

    def take(self, key: int, position: int, text: str) -> bool:
        if len(text.strip().splitlines()) > 1 or "\t" in text.strip():
            self.block_typed.emit(text)
            return False
        before = self._session.journal
        is_taken = typed_results.take(self._session, key, position, text)
        if not is_taken or self._session.journal is before:  # a change has shown itself already
            self.show_runs(self.rows.keys)
        return is_taken

    def erase(self, key: int, position: int) -> None:
        typed_results.erase(self._session, key, position)
        self.show_runs(self.rows.keys)

    def move_on(self) -> None:
        """After a correction among all runs, a jump to the open ones would lose the place."""
        here = self.currentIndex()
        if not self._lists_all:
            super().move_on()
        elif (below := here.siblingAtRow(here.row() + 1)).isValid():
            self.setCurrentIndex(below)

    def typed_elsewhere(self, key: int, text: str) -> None:
        question = (
            f"This cell of run {key} is not for its result. Results go in the boxed cell; "
            "as-run settings and notes go under Edit run."
        )
        answer = prompts.ask(self, question, ["Go to its result", "Edit run…"], typed=text)
        if answer == "Edit run…":
            self.edit_wanted.emit()
        elif answer:
            self.go_to_entry(self.currentIndex().row())

    def typing_changed(self, is_under_way: bool) -> None:
        self._session.is_typing = is_under_way

    def _edit_unless_entry(self, index: Index) -> None:
        if index.column() not in self.entry_columns:
            self.edit_wanted.emit()

    def _cells(self, state: State, run: RunRecord, doubts: Doubts) -> list[Cell]:
        tone = "" if run.is_live else "muted"
        settings = [
            Cell(cell(planned), tone=tone)
            if planned == actual
            else Cell(f"{cell(actual)}*", f"As run; planned {cell(planned)}", tone)
            for planned, actual in zip(run.point, run.actual, strict=True)
        ]
        flag, explanation = doubts.get(run.id, ("", ""))
        results = [self._result(run, position, tone) for position in range(len(run.values))]
        rounds = [Cell("" if run.origin == "earlier" else str(run.round), tone="muted")]
        remarks = _remarks(state, run, flag)
        return [
            *settings,
            *results,
            Cell(state.point_names[run.replicate_of], tone="muted"),
            *(rounds if self._lists_all else []),
            Cell(remarks, f"{remarks}\n{explanation}".strip(), "warning" if flag else "muted"),
        ]

    def _result(self, run: RunRecord, position: int, tone: str) -> Cell:
        value, typed = run.values[position], run.typed[position]
        text = cell(value)
        unstored = self._session.unstored.get((run.id, position))
        if unstored is not None:
            # The stored value comes first: a long text is cut short at its end.
            shown = f"{text} stored ⚠ {unstored}" if text else f"⚠ {unstored}"
            tip = f"{quoted(unstored)} is not stored. Retype it, or press Delete to drop it."
            return Cell(shown, tip, "problem", is_entry=True)
        return Cell(text, f"Typed as {typed}" if typed not in ("", text) else "", tone, True)


def _doubts(state: State) -> Doubts:
    odd = {run: ("⚠ check this value", why) for run, why in doubtful_values(state).items()}
    outliers = evidence_of(state).outliers.items()
    return odd | {run: ("⚠ far from its fellows", why) for run, why in outliers}


def _title(run: RunRecord, doubts: Doubts) -> str:
    """With a mark, since the remarks may be scrolled out of sight."""
    if not run.is_live:
        return f"Run {run.id} ✕"
    return f"Run {run.id} ⚠" if run.id in doubts else f"Run {run.id}"


def _remarks(state: State, run: RunRecord, flag: str) -> str:
    status = f"{run.status}: {run.reason}" if run.reason else run.status
    texts = zip(run.typed, (response.unit for response in state.setup.responses), strict=True)
    remarks = (
        flag,
        status if run.status != "valid" else "",
        *(
            f"typed {typed}"
            for typed, unit in texts
            if typed and read_value(typed, unit).kind == "ask"
        ),
        _ORIGINS.get(run.origin, ""),
        "" if run.as_run is None else "small slip" if run.is_replicate else "run off its point",
        " ".join(run.note.split()),
    )
    return " · ".join(remark for remark in remarks if remark)
