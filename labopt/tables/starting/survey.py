"""A table's columns as they stand, before there is a campaign to give them a meaning."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labopt.errors import InputError
from labopt.search.structures import Array
from labopt.setup import units
from labopt.setup.parts import Quantity, Response
from labopt.tables import vocabulary
from labopt.tables.formats import grid
from labopt.tables.formats.grid import Book, Exact, Sheet
from labopt.tables.reading.arranging.indicators import with_indicators_joined
from labopt.tables.reading.arranging.likely_sheet import has_a_run_a_column, sheets_meant
from labopt.tables.reading.cells.choices import folded
from labopt.tables.reading.header import matching
from labopt.tables.reading.header.block import read_header
from labopt.tables.reading.header.layout import find_header
from labopt.tables.reading.header.stray_units import with_cells_units
from labopt.tables.reading.questions import Answers
from labopt.tables.values import read_value, unit_after, yes_or_no
from labopt.tables.vocabulary import tidy

_USUAL_NAMES = ("Yield", "Conversion", "Temperature", "Time", "Solvent", "Catalyst", "Run", "Entry")
_MOSTLY = 0.7
_CODE = re.compile(r"\d+(-\d+){2,}")  # such as a CAS number


@dataclass(frozen=True, eq=False)
class Found:
    """One column, in the rows that hold runs."""

    index: int
    heading: str
    texts: tuple[str, ...]

    @cached_property
    def _named(self) -> tuple[str, str]:
        return matching.name_and_unit(self.heading)

    @property
    def name(self) -> str:
        return self._named[0] or f"Column {grid.column_letters(self.index)}"

    @property
    def title(self) -> str:
        return self.heading or f"#{self.index + 1}"

    @cached_property
    def unit(self) -> str:
        """The heading's, or else the one that most cells state."""
        stated = [
            t.shown_unit if isinstance(t, Exact) and t.shown_unit else unit_after(t)
            for t in self.filled
        ]
        usual, count = Counter(stated).most_common(1)[0] if stated else ("", 0)
        is_unit = units.is_known(usual) or usual in {
            getattr(t, "shown_unit", "") for t in self.filled
        }
        return self._named[1] or (usual if is_unit and 2 * count > len(stated) else "")

    @cached_property
    def filled(self) -> list[str]:
        return [text for text in self.texts if text.strip()]

    @cached_property
    def numbers(self) -> tuple[float | None, ...]:
        """Roughly: the usual reading has the last word on each cell."""
        found = (
            read_value(text, unit_after(text) if units.is_known(unit_after(text)) else self.unit)
            for text in self.texts
        )
        return tuple(next(iter(each.options), each.value) for each in found)

    @cached_property
    def array(self) -> Array:
        return np.array(self.numbers, dtype=float)

    @cached_property
    def is_yes_or_no(self) -> bool:
        """Also 1 or 0, unless they are amounts. A few other words will each be asked about."""
        said = {text: yes_or_no(text) for text in set(self.filled)}
        others = {text for text, value in said.items() if value is None and not _is_no_result(text)}
        values = {*said.values()} - {None} | {read_value(text).value for text in others}
        in_words = sum(said[text] is not None for text in self.filled)
        in_others = sum(text in others for text in self.filled)
        is_mostly = in_words > _MOSTLY * (in_words + in_others) and values <= {0, 1, None}
        return (values == {0, 1} or is_mostly) and not self.unit

    @cached_property
    def is_numeric(self) -> bool:
        if 2 * sum(bool(_CODE.fullmatch(text)) for text in self.filled) > len(self.filled):
            return False
        failures = sum(map(_is_no_result, self.filled))
        count = sum(value is not None for value in self.numbers)
        return count > 0 and count >= _MOSTLY * (len(self.filled) - failures)

    @cached_property
    def keys(self) -> tuple[float | str | None, ...]:
        """Alike for cells that say the same."""
        if self.is_numeric:
            return self.numbers
        return tuple(folded(text).rstrip(".") or None for text in self.texts)

    @property
    def distinct(self) -> int:
        return len(set(self.keys) - {None})


def _is_no_result(text: str) -> bool:
    return read_value(text).kind == "no_result"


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
    columns = (
        Found(at, title, tuple(sheet.cell(r, at) or sheet.merged.get((r, at), "") for r in rows))
        for at, title in enumerate(header.headings)
    )
    return Survey(sheet, header_row, tuple(c for c in columns if c.heading or c.filled))


def _has_names_down(sheet: Sheet) -> bool:
    kinds = {read_value(sheet.cell(row, 0)).kind for row in sheet.rows}
    return grid.can_turn(sheet) and "number" not in kinds


def _may_be_a_run(cells: Sequence[str]) -> bool:
    first = next(cell for cell in cells if cell.strip())
    has_value = any(read_value(cell, unit_after(cell)).kind in ("number", "ask") for cell in cells)
    has_value = has_value or any(yes_or_no(cell) is not None for cell in cells)
    return has_value and not vocabulary.SUMMARY.fullmatch(first.strip().casefold())
