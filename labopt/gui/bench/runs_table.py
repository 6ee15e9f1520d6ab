"""Runs, one to a row: the open round on the bench, or all of them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from labopt.gui.bench.remarks import mark_of, remarks_cell
from labopt.gui.bench.result_table import ResultTable
from labopt.gui.session import Session
from labopt.gui.widgets import prompts
from labopt.gui.widgets.table import Cell, Column, Index
from labopt.setup.parts import Point, Response
from labopt.tables import own_columns as own
from labopt.tables.run_table import RunColumn, for_the_balance, label_columns, run_columns

POINT_TIP = "Runs at the same settings are replicates of one point. The plots name it so."
_WHY_TIP = (
    "Why the run is there. The structure's points test the next move, a replicate makes a point "
    "more precise, and a scout looks for something better elsewhere."
)
_LABEL_TIPS = {own.WHY: _WHY_TIP, own.POINT: POINT_TIP}
_REMARKS = Column("Remarks", "Status, readings, as-run settings and notes", True, 7, 30)


class RunTable(ResultTable):
    def __init__(self, session: Session, name: str, *, lists_all: bool) -> None:
        super().__init__(session, name)
        self._lists_all, self.shows_amounts = lists_all, False
        self.entry_columns: list[int] = []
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
        return self.entry_columns[self.position] if self.entry_columns else 0

    def point_of(self, key: Any) -> Point | None:
        run = self.session.state.runs.get(key)
        return run.replicate_of if run else None

    def go_to_entry(self, row: int) -> None:
        self.setCurrentIndex(self.rows.index(row, self.cursor_column))

    def refresh(self) -> None:
        self.show_runs([run for run in self.rows.keys if run in self.session.state.runs])

    def show_runs(self, ids: Sequence[int]) -> None:
        state, doubts = self.session.state, self.session.doubts
        runs = [state.runs[run] for run in (state.runs if self._lists_all else ids)]
        places = (own.ROUND, own.POINT) if self._lists_all else ()
        if self.shows_amounts:
            body = for_the_balance(state, runs, run_columns(state, runs))
        else:
            body = run_columns(state)
        self.body = body = [*label_columns(state, runs, own.WELL), *body]
        labels = [*label_columns(state, runs, own.WHY, *places)]
        self.entry_columns = [at for at, column in enumerate(body) if column.is_entry]
        headings = [*map(_heading, (*body, *labels)), _REMARKS]

        def build(run_id: int) -> list[Cell]:
            run = state.runs[run_id]
            at_point = f"at point {state.point_names[run.replicate_of]}"
            cells = [self.cell_of(run, position) for position in range(len(body))]
            texts = [column.text(run) for column in labels]
            cells += [Cell(text, f"{text}, {at_point}", "muted") for text in texts]
            return [*cells, remarks_cell(run, body, doubts.get(run_id))]

        self.rows.row_title = lambda run: f"Run {run}{mark_of(state.runs[run], doubts.get(run))}"
        self.show_rows(headings, ids, build)

    def move_on(self) -> None:
        """Among all runs, a jump to the open ones would lose the place.

        So it would in a column that no run waits for, such as a notebook's page.
        """
        here, awaited = self.currentIndex(), own.awaited(self.session.state.setup)
        below = here.siblingAtRow(here.row() + 1)
        is_optional = self.column and self.slot_at(here) and self.column.part not in awaited
        if below.isValid() and (self._lists_all or is_optional):
            self.setCurrentIndex(below)
        elif not self._lists_all:
            super().move_on()

    def typed_elsewhere(self, text: str) -> None:
        question = (
            f"This cell of run {self.current_run} is not for its result. Results go in the boxed "
            "cell; as-run settings and notes go under Edit run."
        )
        if self.column and isinstance(part := self.column.part, Response):
            question = f"{part.name} is not typed: it is calculated as {part.formula}."
        answer = prompts.ask(self, question, ["Go to its result", "Edit run…"], typed=text)
        if answer == "Edit run…":
            self.edit_wanted.emit()
        elif answer:
            self.go_to_entry(self.currentIndex().row())

    def _edit_unless_entry(self, index: Index) -> None:
        if not self.slot_at(index):
            self.edit_wanted.emit()


def _heading(column: RunColumn) -> Column:
    heading = Column.of(column.part, least_letters=7 if column.is_entry else 3)
    tip = _LABEL_TIPS.get(column.heading, "") if column.role == "label" else heading.tip
    if isinstance(column.part, Response) and column.part.formula:
        tip = f"{tip}, calculated as {column.part.formula}"
    # One reagent or peak area is told from another only by its name.
    is_whole = column.role in ("amount", "observation")
    title = heading.title
    if is_whole and not column.part.unit:  # the unit's line is free for half of the name
        title = title.replace(" ", "\n", 1)
    return replace(heading, title=title, tip=tip, is_text=column.is_text, keeps_title=is_whole)
