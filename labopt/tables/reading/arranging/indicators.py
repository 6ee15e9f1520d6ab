"""Columns of 0 and 1 that say which choice was used, as one column of choices."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from labopt.tables import reservations, vocabulary
from labopt.tables.formats.grid import Sheet
from labopt.tables.reading.header.block import read_header
from labopt.tables.values import is_numeric, read_value
from labopt.wording import listed

_NONE = "none"  # the choice of a row with no 1
_Ticks = dict[int, set[int]]  # for each column, the rows in which it has a 1


def with_indicators_joined(sheet: Sheet, header_row: int, spared: Collection[str] = ()) -> Sheet:
    """The choices stand in the first of their columns, and the others are left empty."""
    header = read_header(sheet, header_row)
    body = [row for row in header.body if not _is_summary(sheet.rows[row])]
    with_numbers = {row for row in body if any(map(is_numeric, sheet.rows[row]))}
    ticks: _Ticks = {}
    runs: set[int] = set()
    for at, heading in enumerate(header.headings):
        cells = {row: text for row in body if (text := sheet.cell(row, at).strip())}
        flags = {row: _flag(text) for row, text in cells.items()}
        if heading and heading not in spared and set(flags.values()) == {0, 1}:
            ticks[at] = {row for row, flag in flags.items() if flag}
            runs |= cells.keys()
        elif heading and heading not in spared and _are_ticks(cells.values(), heading):
            ticks[at] = set(cells)
            runs |= with_numbers
    rows = dict(sheet.rows)
    for group in _groups(ticks, header.headings, runs) if header_row else ():
        headings = [header.headings[at] for at in group]
        stem = _stem(headings)
        choices = [heading.removeprefix(stem).strip(" ])") for heading in headings]
        named = {
            row: choice for at, choice in zip(group, choices, strict=True) for row in ticks[at]
        }
        named[header_row] = stem.rstrip(" _.:=-[(") or listed(choices, "or")
        for row in (header_row, *runs):
            joined = dict.fromkeys(group, "") | {group[0]: named.get(row, _NONE)}
            joined = dict(enumerate(rows[row])) | joined
            rows[row] = [joined.get(at, "") for at in range(max(joined) + 1)]
    return replace(sheet, rows=rows)


def _is_summary(cells: Sequence[str]) -> bool:
    return any(vocabulary.SURE_SUMMARY.fullmatch(cell.strip().casefold()) for cell in cells)


def _are_ticks(texts: Collection[str], heading: str) -> bool:
    """All the same mark, with blanks for the rest; but not one that sets runs aside."""
    is_marked = len(set(texts)) == 1 and all(map(reservations.YES.fullmatch, texts))
    return is_marked and not reservations.flag_in(heading)


def _flag(text: str) -> float | None:
    return {"true": 1, "false": 0}.get(text.casefold(), read_value(text).value)


def _stem(headings: Sequence[str]) -> str:
    """The words that they all begin with, such as "Ligand_"."""
    stems = (headings[0][: gap.end()] for gap in re.finditer(r"[ _.:=\[(-]", headings[0]))
    shared = [stem for stem in stems if all(each.startswith(stem) for each in headings)]
    return max(shared, key=len, default="")


def _groups(ticks: _Ticks, headings: Sequence[str], runs: set[int]) -> Iterator[list[int]]:
    """Those that never have a 1 together. Unless named alike, one of them always has."""
    left = list(ticks)
    while left:
        group: list[int] = []
        ticked: set[int] = set()
        for at in left:
            if not ticked.isdisjoint(ticks[at]):
                break
            group.append(at)
            ticked |= ticks[at]
        while ticked != runs and group[1:] and not _stem([headings[each] for each in group]):
            group.pop()
        if group[1:]:
            yield group
        left = left[len(group) :]
