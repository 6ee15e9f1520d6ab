"""Plans and runs as CSV, TSV or XLSX. Whatever is written here reads back unchanged."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from labopt.errors import InputError
from labopt.files import PathLike, exporting
from labopt.record.state import RunRecord, State
from labopt.setup.parts import Quantity
from labopt.tables import own_columns as own
from labopt.tables.overwriting import sparing_results
from labopt.tables.run_table import (
    LabelColumn,
    RunColumn,
    label_columns,
    plan_columns,
    run_columns,
    with_choices,
)
from labopt.tables.values import both_readings

Cell = str | float | None
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")

# What XML cannot hold or would alter, and text that looks like the escape for it.
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


@dataclass(frozen=True)
class _Table:
    title: str
    headings: list[str]
    rows: list[list[Cell]]
    results: list[int]  # the columns to be filled in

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
    return _table("Plan", state, state.pending, [own.POINT])


def _runs(state: State) -> _Table:
    labels = [own.STATUS, own.REASON, own.POINT, own.ROUND, own.ORIGIN]
    return _table("Runs", state, list(state.runs.values()), labels, is_record=True)


def _table(
    title: str, state: State, runs: Sequence[RunRecord], labels: list[str], is_record: bool = False
) -> _Table:
    """Newer columns come last: scripts may count on the places of the others."""
    body = with_choices(run_columns(state, runs), runs) if is_record else plan_columns(state, runs)
    extras = [
        *label_columns(state, runs, own.NOTES, *labels),
        *(_departures(body, runs) if is_record else ()),
        *label_columns(state, runs, own.CAMPAIGN, own.WHY, own.WELL),
    ]
    columns = [*label_columns(state, runs, own.RUN), *body, *extras]
    headings = [
        own.own_heading(state.setup, each.heading) if each.role == "label" else each.heading
        for each in columns
    ]
    rows = [[column.value(run) for column in columns] for run in runs]
    entries = [at for at, column in enumerate(columns) if column.is_entry]
    return _Table(title, headings, rows, entries)


def _departures(body: Sequence[RunColumn], runs: Sequence[RunRecord]) -> Iterator[RunColumn]:
    """What was planned and what was typed, for the columns in which that differs anywhere."""
    for column in body:
        if any(column.planned(run) is not None for run in runs):
            yield LabelColumn(Quantity(own.PLANNED + column.heading), partial(_planned, column))
        if any(map(column.typed, runs)):
            yield LabelColumn(Quantity(own.TYPED + column.part.name), column.typed)


def _planned(column: RunColumn, run: RunRecord) -> Cell:
    planned = column.planned(run)
    return column.value(run) if planned is None else planned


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
