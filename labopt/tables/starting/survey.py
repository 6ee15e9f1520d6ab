"""Finds the table of runs in a file, and its columns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from labopt.errors import InputError
from labopt.setup.parts import Quantity, Response
from labopt.tables import vocabulary
from labopt.tables.formats import grid
from labopt.tables.formats.grid import Book, Sheet
from labopt.tables.reading.arranging.indicators import with_indicators_joined
from labopt.tables.reading.arranging.likely_sheet import has_a_run_a_column, sheets_meant
from labopt.tables.reading.header.block import read_header
from labopt.tables.reading.header.layout import find_header
from labopt.tables.reading.header.stray_units import with_cells_units
from labopt.tables.reading.questions import Answers
from labopt.tables.starting import relations, traits
from labopt.tables.starting.found import Found
from labopt.tables.values import read_value, unit_after, yes_or_no
from labopt.tables.vocabulary import tidy

_USUAL_NAMES = ("Yield", "Conversion", "Temperature", "Time", "Solvent", "Catalyst", "Run", "Entry")


@dataclass(frozen=True)
class Survey:
    sheet: Sheet  # with a row for each run
    header_row: int
    columns: tuple[Found, ...]
    other_sheets: tuple[str, ...] = ()  # that hold such a table too

    @property
    def size(self) -> int:
        return len(self.columns[0].texts) if self.columns else 0


def survey(book: Book, answers: Answers, responses: Sequence[str] = ()) -> Survey:
    """`responses` are names that the user expects in the header, perhaps also of factors."""
    names = [Response(name) for name in (*filter(tidy, responses), *_USUAL_NAMES)]
    found = [_survey(sheet, answers, names) for sheet in sheets_meant(book, answers)]

    def promise(each: Survey) -> tuple[bool, bool, bool, int]:
        is_table = bool(each.header_row and each.size > 1 and len(each.columns) > 1)
        has_result = any(
            c.is_numeric and (vocabulary.WANTED_RESULT.search(c.heading) or c.name in responses)
            for c in each.columns
        )
        return is_table, has_result, not each.sheet.is_hidden, each.size

    best, *others = sorted(found, key=promise, reverse=True)
    if not promise(best)[0]:
        problem = next((each.sheet.problem for each in found if each.sheet.problem), "")
        raise InputError(
            problem or "No table was found: it needs a header, and at least two runs below it."
        )
    rivals = [
        each.sheet.name
        for each in others
        if promise(each)[:3] == promise(best)[:3] and each.sheet.rows != best.sheet.rows
    ]
    return Survey(best.sheet, best.header_row, best.columns, tuple(rivals))


def _survey(sheet: Sheet, answers: Answers, names: Sequence[Quantity]) -> Survey:
    header_row = find_header(sheet, names, answers.skipped_rows)
    if has_a_run_a_column(sheet, names) or (not header_row and _has_names_down(sheet)):
        sheet = grid.turned(sheet)
        header_row = find_header(sheet, names, answers.skipped_rows)
    header_row = header_row if answers.header_row is None else answers.header_row
    sheet = with_indicators_joined(sheet, header_row, [part.name for part in names])
    header = read_header(sheet, header_row)
    sheet = with_cells_units(sheet, header, range(sheet.width))
    rows = [
        r for r in header.body if r not in answers.skipped_rows and _may_be_a_run(sheet.rows[r])
    ]
    columns = _columns(sheet, header.headings, rows)
    if blanks := relations.absent_parts([c for c in columns if not traits.is_result(c)]):
        sheet = _with_zeros(sheet, [(rows[line], column.index) for column, line in blanks])
        columns = _columns(sheet, header.headings, rows)
    return Survey(sheet, header_row, columns)


def _columns(sheet: Sheet, headings: Sequence[str], rows: Sequence[int]) -> tuple[Found, ...]:
    columns = (
        Found(at, title, tuple(sheet.cell(r, at) or sheet.merged.get((r, at), "") for r in rows))
        for at, title in enumerate(headings)
    )
    return tuple(column for column in columns if column.heading or column.filled)


def _with_zeros(sheet: Sheet, places: Sequence[grid.Place]) -> Sheet:
    width = sheet.width
    rows = {row: [sheet.cell(row, at) for at in range(width)] for row, _ in places}
    for row, at in places:
        rows[row][at] = "0"
    return replace(sheet, rows=sheet.rows | rows)


def _has_names_down(sheet: Sheet) -> bool:
    kinds = {read_value(sheet.cell(row, 0)).kind for row in sheet.rows}
    return grid.can_turn(sheet) and "number" not in kinds


def _may_be_a_run(cells: Sequence[str]) -> bool:
    first = next(cell for cell in cells if cell.strip())
    has_value = any(read_value(cell, unit_after(cell)).kind in ("number", "ask") for cell in cells)
    has_value = has_value or any(yes_or_no(cell) is not None for cell in cells)
    return has_value and not vocabulary.SUMMARY.fullmatch(first.strip().casefold())
