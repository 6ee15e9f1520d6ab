"""Cells from the clipboard, as a table that the usual reading can take.

Cells without a header get one here, from what they hold. Where that could be read in two ways the
headings stay blank, so that the user is asked to choose the columns.
"""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, replace

from labopt.errors import InputError
from labopt.record.state import State
from labopt.setup.parts import Value
from labopt.tables import own_columns as own
from labopt.tables.formats import delimited, loading
from labopt.tables.formats.grid import Book, Sheet
from labopt.tables.reading.arranging import plate_grids
from labopt.tables.reading.arranging.likely_sheet import arranged
from labopt.tables.reading.data_rows import run_id_in
from labopt.tables.reading.header.layout import Layout, lay_out
from labopt.tables.reading.questions import PLATE, Answers
from labopt.tables.reading.status_column import MARKS
from labopt.tables.run_table import plan_columns
from labopt.tables.values import is_numeric, read_value

FROM_CURSOR, BY_SETTINGS = "From the cursor", "By the settings"
_Runs = dict[int, int]  # the run for each row that has one


def pasted(
    state: State, text: str, run_ids: Sequence[int], first_response: int, first_well: str = ""
) -> tuple[Book, Answers]:
    """A block without run ids or settings goes down `run_ids`, from the given entry on.

    On the plate's grid it goes to the wells from `first_well` on.
    """
    setup, names = state.setup, loading.names_in(state.setup)
    response = (own.entries(setup) or setup.responses)[first_response]
    try:
        loading.check_size(len(text))
        table = replace(delimited.split(text, names, "\t" * ("\t" in text)), ends_mid_line=False)
        layout = arranged(table, state, Answers())
        found = layout.columns | layout.rivals
        if layout.sheet.row_noun == "well":
            is_named = len(layout.headings) > 2 or len(found) > 1 or layout.predictions
            pairing = {} if is_named else {response.name: ["#2"]}
            return Book((table,)), Answers(True, pairing=pairing)
        if layout.names_runs or own.RUN in found or any(f.name in found for f in setup.factors):
            return Book((table,)), Answers()
        sheet = replace(delimited.split(text, names, "\t"), ends_mid_line=False)
    except InputError as error:
        raise InputError(f"Could not paste that. {error}") from error
    if not sheet.rows:
        raise InputError("There is nothing to paste: the clipboard holds no cells.")
    block = _Block(state, sheet, run_ids, first_response)
    if first_well or block.fills_the_plate():
        by_well = plate_grids.block_by_well(sheet, first_well or "A1", response)
        clicked = [state.runs[run] for run in run_ids[:1] if state.runs[run].well == first_well]
        given = {PLATE: str(clicked[0].round)} if clicked and first_well else {}
        return Book((by_well,)), Answers(True, header_row=0, given=given)
    layout = lay_out(sheet, state, {})
    found = layout.columns | layout.rivals
    if layout.amounts or any(part.name in found for part in own.reported(setup)):
        return _headed_results(state, layout, run_ids)
    return block.as_table()


def _headed_results(state: State, layout: Layout, run_ids: Sequence[int]) -> tuple[Book, Answers]:
    sheet, body = layout.sheet, layout.body
    may_hold_ids = any(
        _are_mostly([run_id_in(sheet.cell(row, column)) in state.runs for row in body])
        for column in layout.unused
    )
    first = max(row for row in sheet.rows if row not in body) + 1
    runs = {row: run_ids[row - first] for row in body if row - first < len(run_ids)}
    sheet = replace(sheet, rows={row: sheet.rows[row] for row in body})
    return _with_runs(sheet, layout.headings, runs, FROM_CURSOR, is_sure=not may_hold_ids)


def _with_runs(
    sheet: Sheet, headings: Sequence[str], runs: _Runs, title: str, *, is_sure: bool = True
) -> tuple[Book, Answers]:
    """The runs get a last column, so that the block's own keep their numbers."""
    rows = {0: [*headings, title]}
    for row in sheet.rows:
        rows[row] = [*(sheet.cell(row, at) for at in range(len(headings))), str(runs.get(row, ""))]
    pairing = {own.RUN: [f"#{len(headings) + 1}"]} if is_sure else {}
    return Book((replace(sheet, rows=rows),)), Answers(True, header_row=0, pairing=pairing)


@dataclass(frozen=True)
class _Block:
    """Cells with no header: results for the bench's cells, or a piece cut from a plan."""

    state: State
    sheet: Sheet
    run_ids: Sequence[int]
    first_response: int

    @property
    def width(self) -> int:
        return self.sheet.width

    @property
    def down(self) -> _Runs:
        """The runs from the cursor on."""
        return {row: self.run_ids[row - 1] for row in self.sheet.rows if row <= len(self.run_ids)}

    @property
    def named(self) -> _Runs:
        """The runs whose ids the first column holds."""
        ids = {row: run_id_in(self.sheet.cell(row, 0)) for row in self.sheet.rows}
        return {row: run for row, run in ids.items() if run is not None and run in self.state.runs}

    def fills_the_plate(self) -> bool:
        """With numbers that are too many to be a row's results, and are no piece of a plan."""
        setup, rows = self.state.setup, self.sheet.rows
        if (max(rows), self.width) != setup.plate or self.width <= len(own.entries(setup)) + 1:
            return False
        are_numbers = _are_mostly([is_numeric(cell) for cells in rows.values() for cell in cells])
        return are_numbers and not (
            self._agrees(self.named, 0, 1) or self._piece_with_settings(self.down)
        )

    def as_table(self) -> tuple[Book, Answers]:
        state, sheet, down, named = self.state, self.sheet, self.down, self.named
        results, piece = self._results(self.width), self._piece_with_settings(down)
        if results:
            # Any whole number may be an old run's id; that each is an open run's is no chance.
            count = len(sheet.rows)
            are_ids = len({run for run in named.values() if state.runs[run].is_open}) == count
            if not piece and not (are_ids and count * self.width > 1):
                return _with_runs(sheet, results, down, FROM_CURSOR)
        elif piece:
            return _with_runs(sheet, *piece)
        elif _are_mostly([row in named for row in sheet.rows]) or self._is_whole_row():
            rows = {0: self._after_ids(named)} | sheet.rows
            return Book((replace(sheet, rows=rows),)), Answers(True, header_row=0)
        return _with_runs(sheet, [""] * self.width, down, FROM_CURSOR, is_sure=False)

    def _after_ids(self, runs: _Runs) -> list[str]:
        results = self._results(self.width - 1) or self._results(self.width - 1, first=0)
        has_settings = self.width > 1 + len(self.state.setup.factors)
        if self._agrees(runs, 0, 1) or (has_settings and not results):
            return self._plan_from(0)
        return [own.RUN, *(results or [""] * (self.width - 1))]

    def _piece_with_settings(self, down: _Runs) -> tuple[list[str], _Runs, str] | None:
        """If it begins with a plan's settings and reaches a response: headings, runs, and how."""
        count = len(self.state.setup.factors)
        for first in range(max(count - self.width + 1, 0), count):
            runs = down if first else self._by_settings(down)
            if self._agrees(runs, first, 0):
                title = FROM_CURSOR if runs == down else BY_SETTINGS
                return self._plan_from(1 + first), runs, title
        return None

    def _by_settings(self, down: _Runs) -> _Runs:
        """The cursor's run if it has the row's settings, or else an open run that has."""
        runs, count = self.state.runs, len(self.state.setup.factors)
        written = {
            row: tuple(self._key(row, at, at) for at in range(count)) for row in self.sheet.rows
        }
        found = {r: run for r, run in down.items() if written[r] == _keys(runs[run].actual)}
        taken = set(found.values())
        waiting: dict[tuple[str, ...], deque[int]] = defaultdict(deque)
        for run in self.state.pending:
            if run.id not in taken:
                waiting[_keys(run.actual)].append(run.id)
        for row, settings in written.items():
            if row not in found and waiting[settings]:
                found[row] = waiting[settings].popleft()
        taken = set(found.values())
        # A row that matches no run is shown against the cursor's, as differing from its plan.
        return {row: run for row, run in down.items() if run not in taken} | found

    def _agrees(self, runs: _Runs, first: int, column: int) -> bool:
        """Whether, from this column on, most cells are the runs' settings from the `first` on."""
        factors = range(first, len(self.state.setup.factors))
        agreeing = sum(
            self._key(row, at, factor) == _keys(self.state.runs[run].actual)[factor]
            for row, run in runs.items()
            for at, factor in zip(range(column, self.width), factors, strict=False)
        )
        return 2 * agreeing > len(self.sheet.rows) * min(len(factors), self.width - column)

    def _key(self, row: int, column: int, factor: int) -> str:
        text, part = self.sheet.cell(row, column).strip(), self.state.setup.factors[factor]
        value = None if part.choices else read_value(text, part.unit).value
        return _keys([text if value is None else value])[0]

    def _results(self, width: int, first: int | None = None) -> list[str]:
        """The responses for the last `width` columns, and perhaps notes; none if they don't fit."""
        responses = own.entries(self.state.setup)[self.first_response if first is None else first :]
        headings = [response.heading for response in responses]
        if width == len(headings) + 1 and not any(map(is_numeric, self._column(self.width - 1))):
            headings.append(self._own(own.NOTES))
        return headings[:width] if width <= len(headings) else []

    def _plan_from(self, start: int) -> list[str]:
        setup = self.state.setup
        settings = [own.RUN, *(factor.heading for factor in setup.factors)][start:]
        runs = self.state.pending or [self.state.runs[run] for run in self.run_ids]
        columns = plan_columns(self.state, runs)[len(setup.factors) :]
        rest = [*(column.heading for column in columns), self._own(own.NOTES)]
        notes = len(settings) + len(rest) - 1
        if _are_mostly([is_numeric(cell) for cell in self._column(notes)]):
            rest = [""] * len(rest)  # a column was put in, and there is no telling where
        headings = [*settings, *rest]
        if any(cell.strip().casefold() in MARKS for cell in self._column(notes + 1)):
            headings += [self._own(own.STATUS), self._own(own.REASON)]
        headings = [*headings, *[""] * self.width][: self.width]
        for at in range(notes + 1, self.width):
            if any(map(own.tagged_id, self._column(at))):
                headings[at] = self._own(own.CAMPAIGN)
        return headings

    def _is_whole_row(self) -> bool:
        """Of any campaign's plan: another's is then refused by name."""
        setup = self.state.setup
        last_columns = range(len(setup.factors) + len(own.entries(setup)) + 3, self.width)
        return any(all(map(own.tagged_id, self._column(at))) for at in last_columns)

    def _column(self, index: int) -> list[str]:
        return [self.sheet.cell(row, index) for row in self.sheet.rows]

    def _own(self, heading: str) -> str:
        return own.own_heading(self.state.setup, heading)


def _keys(values: Sequence[Value]) -> tuple[str, ...]:
    return tuple(v.casefold() if isinstance(v, str) else f"{v + 0.0:.9g}" for v in values)


def _are_mostly(flags: Sequence[bool]) -> bool:
    return 2 * sum(flags) > len(flags)
