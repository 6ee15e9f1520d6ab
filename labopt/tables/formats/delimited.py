"""From the text of a table to its cells."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from labopt.errors import InputError
from labopt.tables.formats import grid
from labopt.tables.formats.grid import Sheet, too_many
from labopt.tables.own_columns import unguarded
from labopt.tables.values import read_value

_SEPARATORS = "\t;|,"  # a comma may also be a decimal mark, so it loses a tie
_SAMPLE_CHARACTERS = 200_000
_SAMPLE_ROWS = 120


def split(text: str, names: Sequence[str], separator: str = "") -> Sheet:
    """`names` are likely to be in the header, which helps to find the separator."""
    text = text.replace("\0", "").removeprefix("\ufeff").removesuffix("\x1a")
    content = len(text.rstrip(",;\t\r\n "))
    last_break = re.compile(r"[\r\n]").search(text, content)
    text = text[: last_break.start()] if last_break else text
    if declared := re.match(r'"?sep=([^\w\r\n"])"?[,;\t ]*(?=[\r\n])', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    may_be_spaced = not separator
    separator = separator or max(_SEPARATORS, key=lambda s: _fit(text, s, names))
    if text.count(separator) > 2 * grid.MAX_CELLS:
        raise too_many("cells", grid.MAX_CELLS)
    try:
        rows = _rows_with_dittos(text, separator)
    except csv.Error:
        rows = _rows_despite_quotes(text, separator)
    if not any(len(cells) > 1 for cells in rows.values()):
        separator, rows = "\t", _split_at_spaces(rows) if may_be_spaced else rows
    return Sheet(rows=rows, separator=separator, ends_mid_line=not last_break)


def _records(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _fit(text: str, separator: str, names: Sequence[str]) -> tuple[int, int, bool]:
    """How many cells begin with a name, and how many are numbers, when split like this."""
    starts = tuple(name.casefold() for name in names)
    named = numbers = 0
    with suppress(csv.Error):
        for cells in islice(_records(text[:_SAMPLE_CHARACTERS], separator), _SAMPLE_ROWS):
            cells = cells[: grid.MAX_COLUMNS]
            count = sum(read_value(cell).kind in ("number", "ask") for cell in cells[:40])
            numbers += count
            headings = sum(cell.casefold().startswith(starts) for cell in cells)
            if headings > count:  # a heading too may read as a number, such as compound "2 (%)"
                named = max(named, headings)
    return named if named > 1 else 0, numbers, separator in text


def _rows(text: str, separator: str, strict: bool) -> dict[int, list[str]]:
    rows: dict[int, list[str]] = {}
    total = 0
    for number, cells in enumerate(_records(text, separator, strict), start=1):
        if "".join(cells).strip():
            if "".join(cells[grid.MAX_COLUMNS :]).strip():
                raise too_many("columns", grid.MAX_COLUMNS)
            rows[number] = [unguarded(cell) for cell in cells[: grid.MAX_COLUMNS]]
            total += len(rows[number])
        if len(rows) > grid.MAX_ROWS or number > 10 * grid.MAX_ROWS:
            raise too_many("rows", grid.MAX_ROWS)
        if total > grid.MAX_CELLS:
            raise too_many("cells", grid.MAX_CELLS)
    return rows


def _rows_with_dittos(text: str, separator: str) -> dict[int, list[str]]:
    """Two ditto marks look like the quotation marks of one cell that holds the rows between."""
    edge = rf"{re.escape(separator)}\r\n"
    literal = re.sub(rf'(?<![^{edge}]) ?" ?(?![^{edge}])', '""""', text)

    def has_swallowed(cell: str) -> bool:
        inner = cell.strip(" ")
        is_cut = {inner[:1], inner[-1:]} <= {separator, "\r", "\n"} and separator in inner
        return is_cut and len(inner.splitlines()) > 1 and any(map(str.isalnum, inner))

    with suppress(csv.Error):
        rows = _rows(text, separator, strict=True)
        if literal == text or not any(has_swallowed(c) for cells in rows.values() for c in cells):
            return rows
    return _rows(literal, separator, strict=True)


def _split_at_spaces(rows: dict[int, list[str]]) -> dict[int, list[str]]:
    """Only if every row then has as many cells: a blank cell would shift its neighbours."""
    for gap in (r"\s{2,}", r"\s+"):
        parts = {n: re.split(gap, c[0].strip(), maxsplit=grid.MAX_COLUMNS) for n, c in rows.items()}
        widths = set(map(len, parts.values()))
        if len(widths) == 1 and 1 < max(widths) <= min(
            grid.MAX_COLUMNS, grid.MAX_CELLS / len(rows)
        ):
            return parts
    return rows


def _rows_despite_quotes(text: str, separator: str) -> dict[int, list[str]]:
    """A stray quotation mark is harmless unless it swallows the rows below it."""
    try:
        rows = _rows(text, separator, strict=False)
    except csv.Error as error:
        raise InputError(
            "A cell is far too long. A quotation mark may be opened and never closed."
        ) from error
    for number, cells in rows.items():
        for column, cell in enumerate(cells, start=1):
            if re.search(rf"[\r\n].*{re.escape(separator)}", cell):
                raise InputError(
                    f"Row {number}, column {column}: a quotation mark is opened and not closed, "
                    "so the rows below it cannot be told apart."
                )
    return rows
