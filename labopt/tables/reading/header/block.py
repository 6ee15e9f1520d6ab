"""All the rows of a header, folded into one heading for each column.

Names, units, symbols, replicate numbers and words such as "Predicted" may each have a row of their
own, above or below the names. What is folded in here is judged as part of the heading.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

from labopt.setup import units
from labopt.tables import reservations, vocabulary
from labopt.tables.formats.grid import Sheet
from labopt.tables.reading.header.matching import BRACKETED, is_number_label
from labopt.tables.values import is_numeric, read_value
from labopt.tables.vocabulary import tidy

_MOST_ROWS = 4  # on either side of the names
_LONGEST_UNIT = 4
_SET_OFF = re.compile(r"^[(\[](.*)[)\]]$|^(?:/|in )(.*)")
_FILLER = re.compile(r"(?i)responses?|results?|data|\b(by|from|the|doe)\b|[\W_]")
_SYMBOL_AND_UNIT = re.compile(r"\w{1,5} ?(?:[(\[](.+)[)\]]|[/,] ?(.+))")


@dataclass(frozen=True)
class Header:
    headings: tuple[str, ...]
    body: tuple[int, ...]  # the rows below it


def read_header(sheet: Sheet, names_row: int, own_units: Collection[str] = ()) -> Header:
    """`own_units` count as units, besides those that labopt knows."""
    width = sheet.width
    body = [row for row in sheet.rows if row > names_row]

    def cells_of(row: int) -> list[str]:
        return [tidy(sheet.cell(row, at)) for at in range(width)]

    titles, rows = cells_of(names_row), [names_row]
    if not names_row:  # there is no header, or labopt has put one together
        return Header(tuple(titles), tuple(body))
    for row in range(names_row - 1, names_row - 1 - _MOST_ROWS, -1):
        if row not in sheet.rows or any(_is_value(cell) for cell in cells_of(row)):
            break
        titles = _with_row_above(titles, cells_of(row), len(sheet.rows[row]) > 1)
        rows.append(row)
    for row in body[:_MOST_ROWS]:
        if not _may_be_header(titles, cells_of(row)):
            break
        if fuller := _with_row_below(titles, cells_of(row), own_units):
            titles = fuller
            rows += [each for each in body[:_MOST_ROWS] if each <= row]
    for (row, column), comment in sheet.comments.items():
        if row in rows and column < width and titles[column]:
            titles[column] = _with_comment(titles[column], tidy(comment))
    return Header(tuple(titles), tuple(row for row in body if row not in rows))


def _with_row_above(titles: list[str], tops: list[str], has_several: bool) -> list[str]:
    is_title = not any(tops[1:])  # of the whole table, such as "HPLC" or "Run 3"
    is_numbered = sum(map(is_number_label, tops)) > 1
    folded = []
    for title, top, group in zip(titles, tops, _spread(tops), strict=True):
        if is_title:
            is_qualified = _qualifies(group) and reservations.says_predicted(group)
        else:
            is_qualified = _qualifies(group) or (is_numbered and is_number_label(group))
        if not title:
            title = top if has_several and not is_numeric(top) else ""
        elif group and (is_number_label(title) or (_qualifies(title) and not is_title)):
            title = f"{group} {title}"
        elif (unit := _unit_in(top)) and top != title:
            title = f"{title} ({unit})"
        elif top and units.is_known(title.strip("()[]/")):
            title = f"{top} ({title.strip('()[]/')})"
        elif is_qualified and not vocabulary.BOOKKEEPING.fullmatch(title):
            title = f"{title} {group}"
        folded.append(title)
    return folded


def _may_be_header(titles: Sequence[str], cells: Sequence[str]) -> bool:
    """It holds no value, though it may number the columns under one heading."""
    if any(map(_is_value, cells)):
        return False
    numbers = [(at, int(cell)) for at, cell in enumerate(cells) if cell.isdecimal()]
    if not numbers:
        return True
    groups = _spread(titles)
    counts_on = [n + 1 == m and groups[at] == groups[to] for (at, n), (to, m) in pairwise(numbers)]
    starts_anew = [m == 1 for _, m in numbers[1:]]
    words = [cell for cell in cells if cell.strip("-") and not cell.isdecimal()]
    return (
        any(counts_on)
        and numbers[0][1] < 10
        and all(map(max, counts_on, starts_anew))
        and all(_unit_in(word) or _qualifies(word) for word in words)
    )


def _with_row_below(
    titles: list[str], cells: list[str], own_units: Collection[str]
) -> list[str] | None:
    """None if it says nothing about the numbers, and may as well be no part of the header."""
    filled = [cell for cell in cells if cell.strip("-") and not is_number_label(cell)]
    like_units = [c for c in filled if _SET_OFF.match(c) or units.is_known(c) or c in own_units]
    are_letters = len(filled) > 1 and all(re.fullmatch("[A-HX-Z]", cell) for cell in filled)
    is_of_units = 2 * len(like_units) >= len(filled) and not are_letters
    # A short word alone under one heading is its unit, though labopt may not know it.
    is_of_units |= len(filled) == 1 and not cells[0] and 1 < len(filled[0]) <= _LONGEST_UNIT
    is_numbered = sum(map(is_number_label, cells)) > 1
    folded, groups, divided = [], _spread(titles), _divided(titles, cells)
    for at, (title, cell) in enumerate(zip(titles, cells, strict=True)):
        unit = _SET_OFF.sub(r"\1\2", cell).strip("- ") if is_of_units else _unit_in(cell)
        if (is_numbered and is_number_label(cell)) or _qualifies(cell):
            title = f"{groups[at]} {cell}".strip()
        elif unit and title:
            title = title if f"({unit})" in title else f"{title} ({unit})"
        elif at in divided and not unit:
            title = f"{groups[at]} {cell}"
        folded.append(title)
    return folded if folded != titles or are_letters or (is_of_units and like_units) else None


def _divided(titles: Sequence[str], cells: Sequence[str]) -> set[int]:
    """The columns that share one heading, and have different words under it."""
    columns: set[int] = set()
    for at in range(1, len(titles)):
        pair = cells[at - 1], cells[at]
        are_words = all(read_value(cell).kind == "refused" for cell in pair)
        if not titles[at] and any(titles[:at]) and are_words and pair[0] != pair[1]:
            columns |= {at - 1, at}
    return columns


def _with_comment(title: str, comment: str) -> str:
    if reservations.says_predicted(comment):
        return f"{title} (predicted)"
    within = re.findall(r"\bin (\w+s)\b", comment)  # "recorded in hours since March"
    unit = unit_in_comment(comment) or next(filter(None, map(_unit_in, within)), "")
    return f"{title} ({unit})" if unit and unit not in title.split("(")[-1][: len(unit)] else title


def unit_in_comment(comment: str) -> str:
    """Of "in hours", or "hours, not minutes"; not of "checked after 2 hours"."""
    said = re.findall(r"(?:\b(?:in|is|are) |: |^)([^\s,;:]+?)[.!]*(?=$|[,;]| not)", tidy(comment))
    return next(filter(None, map(_unit_in, said)), "")


def _spread(cells: Sequence[str]) -> list[str]:
    """A cell stands for the blank ones to its right, as if they were merged."""
    left = ""
    return [left := cell or left for cell in cells]


def _is_value(cell: str) -> bool:
    is_doubtful = read_value(cell).kind == "ask" and len(cell) > 2
    return (is_numeric(cell) or is_doubtful) and not is_number_label(cell)


def _unit_in(cell: str) -> str:
    """Of "h", "(h)" or "t / h". A lone letter is more likely a symbol, such as C for a factor."""
    bare = _SET_OFF.sub(r"\1\2", cell).strip()
    if units.is_known(bare):
        return bare if bare != cell or len(bare) > 1 or bare in "hsK%M" else ""
    found = _SYMBOL_AND_UNIT.fullmatch(cell)
    unit = (found[1] or found[2]).strip() if found else ""
    is_symbol = len(cell) - len(unit) <= 6 and not re.match(r"[A-Za-z]{3}", cell)
    return unit if is_symbol and units.is_known(unit) else ""


def _qualifies(cell: str) -> bool:
    """Whether it only says which kind of number this is, such as "Predicted" or "by GC (%)"."""
    text = BRACKETED.sub(lambda said: "" if units.is_known(said[1]) else f" {said[1]} ", cell)
    kinds, rest = vocabulary.qualifiers_in(text)
    rest, others = vocabulary.OTHER_MEANING.subn("", rest)
    rest, scales = vocabulary.OTHER_SCALE.subn("", rest)
    is_telling = bool(kinds - {"reaction", "plain", "detail"} or others or scales)
    is_mean = cell.casefold() in ("mean", "average", "avg")
    return is_mean or (is_telling and not _FILLER.sub("", rest))
