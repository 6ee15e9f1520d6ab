"""Units that stand outside the header: in a column of their own, a comment or a line of text."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from labopt.setup import units
from labopt.setup.parts import Quantity
from labopt.tables.formats.grid import Exact, Sheet
from labopt.tables.reading.header import matching
from labopt.tables.reading.header.block import Header, unit_in_comment
from labopt.tables.values import is_numeric
from labopt.tables.vocabulary import tidy

_OF_UNITS = re.compile(r"(.*[ _])?(units?|einheit)|", re.IGNORECASE)
_SAYS_A_UNIT = re.compile(  # "times are in h", "Time unit: h", "time h, catalyst mol%"
    r"\b(?=([^\W\d]{1,30}?)s?(?: (?:is|are|was|were|given|recorded|reported|all|units?))*"
    r"(?: in | ?[:=] ?| (?=\S+(?:[,;]|$)))([^\s,;.)]+))"
)
_ONLY_A_UNIT = re.compile(
    r"(?i)^(?:[*†‡]+ ?(?:in )?|\W?[a-e]\W? in |(?:all )?in )(\w+)\.?$"
)  # "* in h"


def with_cells_units(sheet: Sheet, header: Header, columns: Iterable[int]) -> Sheet:
    """Each number of these columns gets the unit in its comment, or in a column of units."""
    rows = dict(sheet.rows)
    for at in columns:
        has_units = at + 1 < len(header.headings) and _OF_UNITS.fullmatch(header.headings[at + 1])
        for row in header.body if has_units or sheet.comments else ():
            number, beside = sheet.cell(row, at), sheet.cell(row, at + 1) if has_units else ""
            unit = unit_in_comment(sheet.comments.get((row, at), "")) or beside.strip()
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
        if len(texts) > 2 or any(map(is_numeric, texts)):
            continue
        line = tidy(" ".join(texts))
        for part in parts:
            named = (
                unit for name, unit in _SAYS_A_UNIT.findall(line) if matching.match(name, part)
            )
            for unit in (*named, *_ONLY_A_UNIT.findall(line)):
                if units.converter(unit, part.unit) not in (None, float):
                    found[part.name] = unit
    return found
