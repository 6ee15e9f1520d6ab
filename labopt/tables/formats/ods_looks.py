"""How the cells of an ODS workbook look: units, percentages, struck-out text and comments."""

import io
import re
from collections.abc import Iterator, Mapping
from itertools import product
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from labopt.strategies.interface import Progress
from labopt.tables.formats import grid
from labopt.tables.formats.grid import Place
from labopt.tables.formats.other_workbooks import Looks, check_extent

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
# The number may have grouped digits, a fraction or a power; the 1 of "5 1/s" is none of these.
_SHOWN_UNIT = re.compile(
    r"\D*+\d(?:[\d.,'’]|\s\d{3}(?![\d/])|(?:\s+\d+)?/\d+|E[-+]?\d+)*+\s*+\(?([^-+)].*?)\)?"
)
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")


def read(parts: Mapping[str, bytes], progress: Progress) -> dict[str, Looks]:
    """By sheet. Also refuses one whose repeated cells would be too many."""
    scan, found = _Scan(set(), 0, 0), {}
    for part in ("styles.xml", "content.xml"):
        for _, element in iterparse(io.BytesIO(parts.get(part, b"<none/>"))):
            if element.tag == f"{_STYLE}style":
                scan.add_style(element)
            elif element.tag == f"{_TABLE}table-column":
                scan.add_column(element)
            elif element.tag == f"{_TABLE}table-row":
                progress(0.0)
                scan.add_row(element)
                element.clear()
            elif element.tag == f"{_TABLE}table":
                found[element.get(f"{_TABLE}name", "")] = scan.looks
                scan = _Scan(scan.struck_styles, scan.cells, scan.extent)
    return found


class _Scan:
    """Of one sheet, from top to bottom."""

    def __init__(self, struck_styles: set[str], cells: int, extent: int) -> None:
        """Cells are counted over all sheets, as calamine holds them all at once."""
        self.looks, self.struck_styles = Looks(), struck_styles
        self.cells, self.extent, self._earlier_extent = cells, extent, extent
        self._struck_columns: list[range] = []
        self._next_row, self._next_column, self._width = 1, 0, 0

    def add_style(self, style: Element) -> None:
        lines = [each.get(f"{_STYLE}text-line-through-style") for each in style]
        is_inherited = style.get(f"{_STYLE}parent-style-name") in self.struck_styles
        if "none" not in lines and (any(lines) or is_inherited):
            self.struck_styles.add(style.get(f"{_STYLE}name", ""))

    def add_column(self, column: Element) -> None:
        columns = _repeated(column, "columns", self._next_column)
        self._next_column = columns.stop
        if column.get(f"{_TABLE}default-cell-style-name") in self.struck_styles:
            self._struck_columns.append(columns)

    def add_row(self, row: Element) -> None:
        rows = _repeated(row, "rows", self._next_row)
        self._next_row = rows.stop
        for columns, cell in _filled_cells(row):
            self._width = max(self._width, columns.stop)
            self.cells += len(rows) * len(columns)
            self.extent = self._earlier_extent + (rows.stop - 1) * self._width
            if self.cells > grid.MAX_CELLS:
                raise grid.too_many("cells", grid.MAX_CELLS)
            check_extent(self.extent)
            if row.get(f"{_TABLE}visibility", "visible") != "visible":
                self.looks.hidden_rows.update(rows)
            for place in product(rows, columns):
                self._add_cell(cell, place)

    def _add_cell(self, cell: Element, place: Place) -> None:
        looks, (row, column) = self.looks, place
        shown = " ".join(_text(line) for line in cell.iterfind(f"{_TEXT}p"))
        kind = cell.get(f"{_OFFICE}value-type")
        is_number = kind in ("float", "percentage", "currency")
        if (is_number and grid.is_said_instead(shown)) or _ERROR.fullmatch(shown):
            looks.texts[place] = shown
        elif kind == "percentage":
            looks.percentages.add(place)
        elif kind in ("float", "currency") and (unit := _SHOWN_UNIT.fullmatch(shown[:100])):
            looks.units[place] = unit[1]
        if self._is_struck(cell, column):
            looks.struck.add(place)
        if lines := cell.findall(f"{_OFFICE}annotation/{_TEXT}p"):
            looks.comments[place] = " ".join(map(_text, lines))
        if (height := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
            looks.merged.append((row, row + height - 1, column))

    def _is_struck(self, cell: Element, column: int) -> bool:
        styles = [span.get(f"{_TEXT}style-name") for span in cell.iterfind(f"{_TEXT}p/{_TEXT}span")]
        own_style = cell.get(f"{_TABLE}style-name")
        if own_style is None and any(column in columns for columns in self._struck_columns):
            return True
        return not self.struck_styles.isdisjoint([own_style, *styles])


def _filled_cells(row: Element) -> Iterator[tuple[range, Element]]:
    columns = range(0)
    for cell in row:
        columns = _repeated(cell, "columns", columns.stop)
        if len(cell) or cell.get(f"{_OFFICE}value-type"):
            yield columns, cell


def _repeated(element: Element, what: str, first: int) -> range:
    return range(first, first + int(element.get(f"{_TABLE}number-{what}-repeated", 1)))


def _text(element: Element) -> str:
    return "".join(element.itertext()).strip()
