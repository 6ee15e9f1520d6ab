"""Runs, one to a row: the open round on the bench, or all of them."""

from collections.abc import Sequence
from typing import Any

from labopt.charts.shared.doubts import Doubt
from labopt.gui.bench.remarks import doubts_of, mark_of, remarks_cell
from labopt.gui.bench.result_table import ResultTable
from labopt.gui.session import Session
from labopt.gui.widgets import prompts
from labopt.gui.widgets.table import Cell, Column, Index
from labopt.record.state import RunRecord, State
from labopt.setup.parts import Point
from labopt.strategies import sentences
from labopt.wording import cell

POINT_TIP = "Runs at the same settings are replicates of one point. The plots name it so."
_WHY_TIP = (
    "Why the run is there. The structure's points test the next move, a replicate makes a point "
    "more precise, and a scout looks for something better elsewhere."
)


class RunTable(ResultTable):
    def __init__(self, session: Session, name: str, *, lists_all: bool) -> None:
        super().__init__(session, name)
        self._lists_all = lists_all
        self.entry_columns = range(0)
        self.doubleClicked.connect(self._edit_unless_entry)
        self.verticalHeader().sectionClicked.connect(self.go_to_entry)

    @property
    def current_run(self) -> int | None:
        run: int | None = self.current_key
        return run

    @property
    def runs_from_cursor(self) -> list[int]:
        return list(self.rows.keys[max(self.currentIndex().row(), 0) :])

    @property
    def cursor_column(self) -> int:
        return self.entry_columns[self.position]

    def point_of(self, key: Any) -> Point | None:
        run = self.session.state.runs.get(key)
        return run.replicate_of if run else None

    def go_to_entry(self, row: int) -> None:
        self.setCurrentIndex(self.rows.index(row, self.cursor_column))

    def refresh(self) -> None:
        self.show_runs([run for run in self.rows.keys if run in self.session.state.runs])

    def show_runs(self, ids: Sequence[int]) -> None:
        state, doubts = self.session.state, doubts_of(self.session)
        setup = state.setup
        settings = [*([Column("Well", is_text=True)] if setup.plate else [])]
        settings += map(Column.of, setup.factors)
        self.entry_columns = range(len(settings), len(settings) + len(setup.responses))
        columns = [
            *settings,
            *(Column.of(response, least_letters=7) for response in setup.responses),
            Column("Why", _WHY_TIP, is_text=True),
            *([Column("Round"), Column("Point", POINT_TIP, True)] if self._lists_all else []),
            Column("Remarks", "Status, readings, as-run settings and notes", True, 7, 30),
        ]
        self.rows.row_title = lambda run: f"Run {run}{mark_of(state.runs[run], doubts.get(run))}"
        self.show_rows(columns, ids, lambda run: self._cells(state, state.runs[run], doubts))

    def move_on(self) -> None:
        """After a correction among all runs, a jump to the open ones would lose the place."""
        here = self.currentIndex()
        if not self._lists_all:
            super().move_on()
        elif (below := here.siblingAtRow(here.row() + 1)).isValid():
            self.setCurrentIndex(below)

    def typed_elsewhere(self, text: str) -> None:
        question = (
            f"This cell of run {self.current_run} is not for its result. Results go in the boxed "
            "cell; as-run settings and notes go under Edit run."
        )
        answer = prompts.ask(self, question, ["Go to its result", "Edit run…"], typed=text)
        if answer == "Edit run…":
            self.edit_wanted.emit()
        elif answer:
            self.go_to_entry(self.currentIndex().row())

    def _edit_unless_entry(self, index: Index) -> None:
        if not self.slot_at(index):
            self.edit_wanted.emit()

    def _cells(self, state: State, run: RunRecord, doubts: dict[int, Doubt]) -> list[Cell]:
        tone = "" if run.is_live else "muted"
        settings = [
            Cell(cell(planned), tone=tone)
            if planned == actual
            else Cell(f"{cell(actual)}*", f"As run; planned {cell(planned)}", tone)
            for planned, actual in zip(run.point, run.actual, strict=True)
        ]
        point = state.point_names[run.replicate_of]
        places = ("" if run.origin == "earlier" else str(run.round), point)
        why = sentences.purpose(run)
        return [
            *([Cell(run.well, tone=tone)] if state.setup.plate else []),
            *settings,
            *(self.result_cell(state, run, position) for position in range(len(run.values))),
            Cell(why, f"{why}, at point {point}", "muted"),
            *(Cell(place, tone="muted") for place in places if self._lists_all),
            remarks_cell(state, run, doubts.get(run.id)),
        ]
