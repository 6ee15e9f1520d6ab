"""Plans and runs as CSV, TSV or XLSX. Whatever is written here reads back unchanged."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from labopt.errors import InputError
from labopt.files import PathLike, exporting
from labopt.record.state import RunRecord, State
from labopt.tables import own_columns as own
from labopt.tables.overwriting import sparing_results
from labopt.tables.values import both_readings
from labopt.wording import typed_remark

Cell = str | float | None
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")

# What XML cannot hold or would alter, and text that looks like the escape for it.
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


@dataclass(frozen=True)
class _Table:
    title: str
    headings: list[str]
    rows: list[list[Cell]]
    results: range  # the columns to be filled in

    @property
    def lines(self) -> list[Sequence[Cell]]:
        return [self.headings, *self.rows]


@dataclass(frozen=True)
class _Form:
    decimal_comma: bool
    semicolons: bool  # even with decimal points, as in Switzerland

    @property
    def separator(self) -> str:
        return ";" if self.decimal_comma or self.semicolons else ","


def write_plan(
    state: State, path: PathLike, *, decimal_comma: bool = False, semicolons: bool = False
) -> str:
    """Returns a sentence for the user if the old file had to be kept, and otherwise nothing."""
    return _write(state, _plan(state), path, _Form(decimal_comma, semicolons))


def write_runs(
    state: State, path: PathLike, *, decimal_comma: bool = False, semicolons: bool = False
) -> str:
    return _write(state, _runs(state), path, _Form(decimal_comma, semicolons))


def plan_text(
    state: State, *, decimal_comma: bool = False, semicolons: bool = False, as_csv: bool = False
) -> str:
    """Separated by tabs, for the clipboard, unless `as_csv`."""
    return _text(_plan(state), _Form(decimal_comma, semicolons), as_csv)


def runs_text(
    state: State, *, decimal_comma: bool = False, semicolons: bool = False, as_csv: bool = False
) -> str:
    return _text(_runs(state), _Form(decimal_comma, semicolons), as_csv)


def _plan(state: State) -> _Table:
    points: list[Cell] = [state.point_names[run.replicate_of] for run in state.pending]
    return _table("Plan", state, state.pending, {own.POINT: points})


def _runs(state: State) -> _Table:
    runs = list(state.runs.values())
    extras: dict[str, list[Cell]] = {
        own.STATUS: [run.standing for run in runs],
        own.REASON: [run.reason for run in runs],
        own.POINT: [state.point_names[run.replicate_of] for run in runs],
        own.ROUND: [run.round for run in runs],
        own.ORIGIN: [run.origin for run in runs],
    }
    for index, factor in enumerate(state.setup.factors):
        if any(run.actual[index] != run.point[index] for run in runs):
            extras[own.PLANNED + factor.heading] = [run.point[index] for run in runs]
    for index, response in enumerate(state.setup.responses):
        typed: list[Cell] = [typed_remark(run.typed[index], run.values[index]) for run in runs]
        if any(typed):
            extras[own.TYPED + response.name] = typed
    return _table("Runs", state, runs, extras)


def _table(
    title: str, state: State, runs: Sequence[RunRecord], extras: dict[str, list[Cell]]
) -> _Table:
    setup = state.setup
    extras = {**extras, own.CAMPAIGN: [own.campaign_tag(state)] * len(runs)}
    # Newer columns come last: scripts may count on the places of the others.
    extras[own.WHY] = [run.purpose for run in runs]
    if any(run.well for run in runs):
        extras[own.WELL] = [run.well for run in runs]
    headings = [own.RUN, *(part.heading for part in (*setup.factors, *setup.responses)), own.NOTES]
    rows: list[list[Cell]] = [
        [run.id, *run.actual, *run.values, run.note.strip(), *more]
        for run, *more in zip(runs, *extras.values(), strict=True)
    ]
    results = range(1 + len(setup.factors), len(headings) - 1)
    return _Table(title, headings + [own.own_heading(setup, h) for h in extras], rows, results)


def _write(state: State, table: _Table, path: PathLike, form: _Form) -> str:
    return sparing_results(state, path, lambda: _replace(table, path, form))


def _replace(table: _Table, path: PathLike, form: _Form) -> None:
    suffix = Path(path).suffix.lower()
    with exporting(path) as draft:
        if suffix not in SUFFIXES:
            raise InputError(f"Nothing was written to {path}: end its name in .csv, .tsv or .xlsx.")
        if suffix == ".xlsx":
            draft.write_bytes(_workbook(table))
        else:
            # Without the byte-order mark Excel takes UTF-8 for a legacy code page.
            text = _text(table, form, suffix == ".csv", "\r\n")
            draft.write_bytes(text.encode("utf-8-sig"))


def _text(table: _Table, form: _Form, as_csv: bool, line_end: str = "\n") -> str:
    separator = form.separator if as_csv else "\t"
    lines = []
    for row in table.lines:
        line = io.StringIO()
        # The writer quotes only the line breaks that its own line end holds.
        csv.writer(line, delimiter=separator).writerow(_shown(c, form) for c in row)
        lines.append(line.getvalue().removesuffix("\r\n") + line_end)
    return "".join(lines)


def _shown(cell: Cell, form: _Form) -> str:
    if cell is None or isinstance(cell, str):
        return own.guarded(cell or "")
    text = repr(float(cell) + 0.0).removesuffix(".0")
    if form.separator == ";" and text[-4:-3] == "." and both_readings(text):
        text += "0"  # 1,2340 cannot be taken for thousands
    return text.replace(".", ",") if form.decimal_comma else text


def _workbook(table: _Table) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes, sheet.print_title_rows = table.title, "B2", "1:1"
    bold, marked = Font(bold=True), PatternFill("solid", fgColor="FFFFF2CC")
    for number, row in enumerate(table.lines, start=1):
        for column, value in enumerate(row):
            is_result = column in table.results
            if value in (None, "") and not is_result:
                continue
            cell = sheet.cell(number, column + 1)
            if isinstance(value, str):
                cell.value = _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
                cell.data_type = "s"  # not a formula or an error, whatever it starts with
                if own.guarded(value) != value:
                    cell.quotePrefix = True
            else:
                cell.value = value
            if is_result:
                cell.fill = marked
            if number == 1:
                cell.font = bold
    for column, cells in enumerate(zip(*table.lines[:200], strict=True), start=1):
        widest = 28 if cells[0] == own.NOTES else max(len(str(cell or "")) for cell in cells)
        sheet.column_dimensions[get_column_letter(column)].width = min(max(widest, 5) + 3, 45)
    packed = io.BytesIO()
    book.save(packed)
    return packed.getvalue()
