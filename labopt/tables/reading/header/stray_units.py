"""Units that stand outside the header: in a column of their own, a title or a footnote."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from labopt.setup import units
from labopt.setup.parts import Quantity
from labopt.tables.formats.grid import Exact, Sheet
from labopt.tables.reading.header import matching
from labopt.tables.reading.header.block import Header
from labopt.tables.values import is_numeric
from labopt.tables.vocabulary import tidy

_OF_UNITS = re.compile(r"(.*[ _])?(units?|einheit)|", re.IGNORECASE)
_SAYS_A_UNIT = re.compile(r"([^\W\d]{1,30}?)s?(?: (?:is|are|were|given|all))* in ([^\s,;.)]+)")


def with_units_beside(sheet: Sheet, header: Header, columns: Iterable[int]) -> Sheet:
    """Where one of these columns is followed by a column of units, each number gets its own."""
    rows = sheet.rows
    for at in columns:
        if at + 1 < len(header.headings) and _OF_UNITS.fullmatch(header.headings[at + 1]):
            rows = dict(rows)
            for row in header.body:
                number, unit = sheet.cell(row, at), sheet.cell(row, at + 1).strip()
                if number.rstrip()[-1:].isdigit() and units.is_known(unit):
                    rows[row] = [*rows[row][:at], _with_unit(number, unit), *rows[row][at + 1 :]]
    return replace(sheet, rows=rows)


def _with_unit(number: str, unit: str) -> str:
    if not isinstance(number, Exact):
        return f"{number} {unit}"
    shown = Exact(number)
    shown.shown_unit = unit
    return shown


def remarked_units(sheet: Sheet, parts: Sequence[Quantity]) -> dict[str, str]:
    """By name, another unit than its own that a line such as "Times are in hours" gives it."""
    found = {}
    for cells in sheet.rows.values():
        texts = [cell for cell in cells if cell]
        if len(texts) == 1 and not is_numeric(texts[0]):
            for name, unit in _SAYS_A_UNIT.findall(tidy(texts[0])):
                for part in parts:
                    if matching.match(name, part) and units.converter(unit, part.unit) not in (
                        None,
                        float,
                    ):
                        found[part.name] = unit
    return found
