"""What each row of a table says."""

import math
from dataclasses import dataclass
from functools import cache

from labopt.editing.entries import MAX_TEXT, takes_value
from labopt.record.state import RunRecord, State
from labopt.setup.calculations import inputs
from labopt.setup.parts import Quantity, Response
from labopt.tables import own_columns as own
from labopt.tables.reading.cells.column_values import Cell, ColumnReader, averaged, marks_in, same
from labopt.tables.reading.data_rows import DataRows, run_id_in
from labopt.tables.reading.questions import Review
from labopt.tables.reading.recognising_runs import Labels, label_columns, labels_in
from labopt.tables.reading.set_aside import SetAside
from labopt.tables.reading.status_column import MARKS
from labopt.tables.reading.wells import runs_by_well, well_in
from labopt.tables.values import composed, is_label, is_numeric
from labopt.tables.vocabulary import tidy
from labopt.wording import quoted

UNDONE = (
    "was taken back by Undo. Redo brings it back; if it was made all the same, "
    "bring it in as a run that labopt did not plan."
)


@dataclass(frozen=True)
class Row:
    number: int
    run: RunRecord | None  # None: labopt did not plan it
    run_id: int | None  # as written, even if it is another campaign's
    settings: dict[str, Cell]
    results: dict[int, dict[str, Cell]]  # by replicate, then by response or observation
    note: str
    mark: str | None
    reason: str
    labels: Labels
    is_exported: bool  # it has a campaign's tag


def read_rows(review: Review, state: State, planned: bool) -> list[Row]:
    reader = _RowReader(review, state, planned)
    numbers = DataRows(review, state, planned).numbers(reader.set_aside.note_text_row)
    rows = [reader.read(number) for number in numbers]
    kept = [row for row in rows if row and row.number not in review.left_out]
    if reader.has_news:
        reader.set_aside.ask_about_remarks()
    if hidden := [row.number for row in kept if row.number in review.layout.sheet.hidden_rows]:
        lead = review.layout.sheet.opening(hidden)
        review.cautions.append(f"{lead}: hidden in the workbook, and read all the same.")
    if len(kept) > 3 and _adds_up(kept):
        review.left_out[kept.pop().number] = "as a total or a mean"
    return kept


def _adds_up(rows: list[Row]) -> bool:
    """Whether the last row is a total that lacks its label."""
    tables = [row.settings | row.results.get(1, {}) for row in rows]
    totals = {name: c.value for name, c in tables[-1].items() if isinstance(c.value, float)}
    above = [{n: c.value for n, c in t.items() if isinstance(c.value, float)} for t in tables[:-1]]
    return (
        rows[-1].run is None
        and sum(map(bool, totals.values())) > 1
        and all(
            math.isclose(total, sum(numbers.get(name, 0) for numbers in above), rel_tol=1e-4)
            for name, total in totals.items()
        )
    )


class _RowReader:
    def __init__(self, review: Review, state: State, planned: bool) -> None:
        self.review, self.layout, self.state, self.planned = review, review.layout, state, planned
        self.sheet, setup = self.layout.sheet, state.setup
        self.reported, self.optional = own.reported(setup), own.optional(setup)
        self.parts: list[Quantity] = [*setup.factors, *self.reported]
        self.own = {h: own.own_heading(setup, h) for h in (own.STATUS, own.REASON, own.CAMPAIGN)}
        self.used = {c.index: name for name, cs in self.layout.columns.items() for c in cs}
        table_marks = cache(self._table_marks)
        self.readers = {
            part.name: {
                column: ColumnReader(
                    review, part, column, table_marks, state.former_choices.get(part.name, {})
                )
                for column in self.layout.columns.get(part.name, ())
                if not isinstance(part, Response) or part.is_modelled
            }
            for part in self.parts
        }
        indices_of = self.layout.indices_of
        self.value_columns = indices_of(part.name for part in self.parts if not is_label(part))
        self.label_columns = label_columns(self.layout)
        self.label_columns += indices_of(part.name for part in self.parts if is_label(part))
        calculated = [response for response in setup.responses if response.kind == "calculated"]
        self.inputs = {each.name: inputs(each.formula, setup.responses) for each in calculated}
        self.result_columns = indices_of(part.name for part in (*own.awaited(setup), *calculated))
        notes = own.own_heading(setup, own.NOTES)
        self.set_aside = SetAside(review, self.own[own.STATUS], notes, self.result_columns)
        self.is_by_well = planned and own.RUN not in self.layout.columns
        self.wells = runs_by_well(review, state) if self.is_by_well else {}
        self.has_news = False

    def read(self, row: int) -> Row | None:
        layout = self.layout
        run_id = run_id_in(layout.text(row, own.RUN))
        is_marked = tidy(layout.text(row, self.own[own.STATUS])).casefold() in MARKS
        tag = layout.text(row, self.own[own.CAMPAIGN])
        is_ours = own.tagged_id(tag) == self.state.campaign_id
        if own.is_simulated(tag) and not self.state.practice:
            cause = f"“{tidy(tag)}” is a practice campaign. Its results are no data for a real one."
            self.review.ask(("table", "simulated"), cause, row=row)
            return None
        run = None
        if self.planned or (
            is_ours and run_id is not None and run_id not in self.state.undone_runs
        ):
            run = self._run(row, run_id, tag, is_marked)
            if run is None:
                return None
        results = self._results(row, run)
        cells = [c for each in results.values() for n, c in each.items() if n not in self.optional]
        if run is None and all(cell.is_failure for cell in cells):
            for cell in cells:
                self.review.warn(row, cell.column, f"{quoted(cell.text.strip())} is no result.")
            self.review.left_out.setdefault(row, "for want of a result")
            return None
        is_exported = own.tagged_id(tag) is not None
        has_value = any(cell.value is not None or cell.is_open for cell in cells)
        is_new = has_value and (self._differs(results, run) if run else not is_exported)
        self.has_news |= is_new
        mark = self.set_aside.mark(row, run, has_value or bool(run and run.has_result), is_new)
        if row in self.review.left_out:
            return None
        settings = self._settings(row, run)
        note, reason = self._text(row, own.NOTES), self._text(row, self.own[own.REASON])
        if settings is None:
            return None
        labels = labels_in(self.sheet.cell(row, at) for at in self.label_columns)
        reason = reason or mark.reason
        return Row(
            row, run, run_id, settings, results, note, mark.status, reason, labels, is_exported
        )

    def _results(self, row: int, run: RunRecord | None) -> dict[int, dict[str, Cell]]:
        setup = self.state.setup
        results: dict[int, dict[str, Cell]] = {}
        stored = run.given(setup) if run else {}
        typed = (*run.typed, *run.observations_typed) if run else ()
        for at, part in enumerate(self.reported):
            if isinstance(part, Response) and part.formula and not self._is_typed(row, run, at):
                continue
            readings: dict[int, list[Cell]] = {}
            for column, reader in self.readers[part.name].items():
                is_held = run and column.replicate == 1
                held = ([stored[part.name]], typed[at]) if is_held else ((), "")
                is_struck = (row, column.index) in self.sheet.struck
                is_alone = is_struck and not self.set_aside.is_struck(row)
                cell = reader.read_struck(row) if is_alone else reader.read(row, *held)
                readings.setdefault(column.replicate, []).append(cell)
            for slot, cells in readings.items():
                cell = cells[0] if len(cells) == 1 else averaged(cells)
                if cell.text and not (cell.is_failure and part.name in self.optional):
                    results.setdefault(slot, {})[part.name] = cell
        # The day's humidity or a notebook's page holds for all of the row's replicates.
        shared = {name: cell for name, cell in results.get(1, {}).items() if name in self.optional}
        return {slot: cells | shared for slot, cells in results.items()}

    def _is_typed(self, row: int, run: RunRecord | None, index: int) -> bool:
        """Older data may give a calculated result without all that it was calculated from."""
        setup = self.state.setup
        names = self.inputs.get(setup.responses[index].name, set())
        observed = (self.layout.text(row, o.name) for o in setup.observations if o.name in names)
        lacks_some = not all(map(is_numeric, observed))
        return lacks_some and (run is None or takes_value(setup, run, index))

    def _differs(self, results: dict[int, dict[str, Cell]], run: RunRecord) -> bool:
        stored = run.given(self.state.setup)
        return any(
            not same(c.value, stored[n])
            for each in results.values()
            for n, c in each.items()
            if not c.is_failure
        )

    def _run(self, row: int, run_id: int | None, tag: str, is_marked: bool) -> RunRecord | None:
        review, state = self.review, self.state
        key = own.WELL if self.is_by_well else own.RUN
        text, column = self.layout.text(row, key), self.layout.columns[key][0].index
        if own.tagged_id(tag) not in (None, state.campaign_id):
            ours = own.campaign_tag(state)
            cause = f"this is from another campaign, “{tidy(tag)}”; this one is “{ours}”."
            review.ask(("table", "campaign"), cause, row=row)
        elif self.is_by_well and (well := well_in(text)):
            return self._run_in(well, row, column)
        elif run_id is not None and run_id in state.runs:
            run, well = state.runs[run_id], well_in(self.layout.text(row, own.WELL))
            if well and run.well and well != run.well:
                planned = f"run {run.id} was planned for well {run.well}, not {well}."
                review.warn(row, column, f"{planned} Its number counts.")
            return run
        elif run_id is None and not (is_marked or self._has_results(row)):
            review.left_out[row] = "for want of a result"
        elif run_id in state.undone_runs:
            review.refuse_row(row, column, f"run {run_id} {UNDONE}")
        elif text.strip():
            review.refuse_row(
                row, column, f"this campaign has no {key.lower()} {quoted(text.strip())}."
            )
        else:
            review.refuse_row(row, column, "there is a result, but no run for it.")
        return None

    def _run_in(self, well: str, row: int, column: int) -> RunRecord | None:
        """A reader gives a value for every well, also for blanks and standards."""
        is_known = any(run.well == well for run in self.state.runs.values())
        if well not in self.wells and (well in self.state.setup.wells or is_known):
            self.review.left_out[row] = "as having no run"
        elif well not in self.wells and self._has_results(row):
            self.review.refuse_row(row, column, "the campaign's plate has no such well.")
        return self.wells.get(well)

    def _has_results(self, row: int) -> bool:
        return any(self.sheet.cell(row, at).strip() for at in self.result_columns)

    def _settings(self, row: int, run: RunRecord | None) -> dict[str, Cell] | None:
        settings = {}
        for at, factor in enumerate(self.state.setup.factors):
            if not (run or self.readers[factor.name]):  # an export from before it was added
                settings[factor.name] = Cell(-1, "", self.state.so_far[factor.name])
            for reader in self.readers[factor.name].values():
                cell = reader.read(row, (run.actual[at], run.point[at]) if run else ())
                if cell.value is not None:
                    settings[factor.name] = cell
                elif run is None and not cell.is_open:
                    found = f"{quoted(cell.text)} is no setting" if cell.text else "it is blank"
                    self.review.refuse_row(row, cell.column, f"{found}; {factor.name} is needed.")
        return settings if run or len(settings) == len(self.state.setup.factors) else None

    def _text(self, row: int, name: str) -> str:
        text = str(self.layout.text(row, name))
        if len(text) > MAX_TEXT:
            column = self.layout.columns[name][0].index
            self.review.refuse_row(row, column, f"it has more than {MAX_TEXT:,} characters.")
        return composed(text)

    def _table_marks(self) -> set[str]:
        """Those of the columns in use; failing that, of any."""
        rows = [self.sheet.rows[row] for row in self.layout.body]
        in_use = marks_in(
            cells[at] for cells in rows for at in self.value_columns if at < len(cells)
        )
        notes = {at for at, name in self.used.items() if name == own.NOTES}
        return in_use or marks_in(c for cs in rows for at, c in enumerate(cs) if at not in notes)
