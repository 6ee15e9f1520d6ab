"""From an XLSX workbook, strict or not, to its cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from defusedxml.ElementTree import fromstring
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.packaging.relationship import get_dependents
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.worksheet._reader import FORMULA_TAG, INLINE_STRING, WorkSheetParser
from openpyxl.xml.constants import COMMENTS_NS, REL_NS, SHEET_MAIN_NS

from labopt.strategies.interface import Progress
from labopt.tables.formats import grid, number_formats
from labopt.tables.formats.grid import Place, Sheet, TooLarge, Uncomputed, too_many

_TEXT = f"{{{SHEET_MAIN_NS}}}t"
_PLAIN_TEXT = f"{INLINE_STRING}/{_TEXT}"
_ESCAPE = re.compile(r"_x(00[0-9A-F]{2}|FFF[EF])_", re.IGNORECASE)
_STRICT_NAMES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": REL_NS.encode(),
}


@dataclass(frozen=True)
class _Style:
    unit: str
    is_percentage: bool
    is_struck: bool


class _Reader(ExcelReader):
    def read_workbook(self) -> None:
        super().read_workbook()
        # Names have no bearing on values, and openpyxl fails on print titles such as #N/A.
        self.parser.assign_names = lambda: None  # type: ignore[method-assign]


class _Parser(WorkSheetParser):
    """openpyxl's public readers cannot stream merged cells, nor both a formula and its result."""

    def parse_cell(self, element: Any) -> Any:
        # openpyxl takes longer to build one rich text than to read ten numbers.
        plain = element.find(_PLAIN_TEXT) if element.get("t") == "inlineStr" else None
        if plain is not None and len(element[-1]) == 1:
            element.remove(element[-1])
            return super().parse_cell(element) | {"value": plain.text}
        cell = super().parse_cell(element)
        if cell["value"] is None and cell["data_type"] != "str":
            formula = element.find(FORMULA_TAG)
            if formula is not None:
                cell["value"] = Uncomputed(f"={formula.text or ''}")
        return cell


def transitional(parts: Mapping[str, bytes]) -> bytes | None:
    """A Strict Open XML workbook as an ordinary one, so that its formats are read too."""
    if not any(name in content for name in _STRICT_NAMES for content in parts.values()):
        return None
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for part, content in parts.items():
            for strict, usual in _STRICT_NAMES.items():
                content = content.replace(strict, usual)
            archive.writestr(part, content)
    return packed.getvalue()


def read(raw: bytes, progress: Progress) -> tuple[Sheet, ...]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about features that have no bearing on values
        reader = _Reader(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
        reader.read()
        book: Any = reader.wb
        if len(book.worksheets) > grid.MAX_SHEETS:
            raise too_many("sheets", grid.MAX_SHEETS)
        return tuple(_sheet(book, sheet, progress) for sheet in book.worksheets)


def _sheet(book: Any, sheet: Any, progress: Progress) -> Sheet:
    struck: set[Place] = set()

    @cache
    def style_of(index: int) -> _Style:
        cell = ReadOnlyCell(sheet, 1, 1, None, style_id=index)
        shown_as = cell.number_format or ""
        is_struck = bool(cell.font.strike) if book._fonts else False
        return _Style(
            number_formats.unit_in(shown_as), number_formats.is_percentage(shown_as), is_struck
        )

    def texts(parser: _Parser) -> Iterator[tuple[int, dict[int, str]]]:
        for number, found in parser.parse():
            progress(0.0)
            cells = {}
            for cell in found:
                if cell["value"] is not None:
                    column, style = cell["column"] - 1, style_of(cell["style_id"] or 0)
                    cells[column] = _text(cell["value"], style)
                    if style.is_struck:
                        struck.add((number, column))
            yield number, cells

    with sheet._get_source() as source:
        parser = _Parser(
            source,
            sheet._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats={*book._date_formats, *_other_date_styles(book, sheet)},
        )
        try:
            rows = grid.filled_rows(texts(parser))
        except TooLarge as error:
            return Sheet(sheet.title, problem=str(error))
    merged: Any = parser.merged_cells.mergeCell if parser.merged_cells else ()
    heights: Any = parser.row_dimensions
    return Sheet(
        sheet.title,
        rows,
        merged=grid.covered_cells(rows, ((a.min_row, a.max_row, a.min_col - 1) for a in merged)),
        struck=frozenset(struck),
        comments=_comments(book._archive, sheet._worksheet_path),
        hidden_rows=frozenset(
            int(row) for row, said in heights.items() if said.get("hidden") in ("1", "true")
        ),
        is_hidden=sheet.sheet_state != "visible",
    )


def _other_date_styles(book: Any, sheet: Any) -> Iterator[int]:
    for index, style in enumerate(book._cell_styles):
        shown_as = ReadOnlyCell(sheet, 1, 1, None, style_id=index).number_format or ""
        if number_formats.is_east_asian_date(style.numFmtId, shown_as):
            yield index


def _text(value: object, style: _Style) -> str:
    if type(value) is str:
        return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), value)
    return grid.cell_text(value, style.unit, is_percentage=style.is_percentage)


def _comments(archive: zipfile.ZipFile, sheet_path: str) -> dict[Place, str]:
    folder, _, name = sheet_path.rpartition("/")
    names, links = archive.namelist(), f"{folder}/_rels/{name}.rels"
    comments = {}
    for link in get_dependents(archive, links).find(COMMENTS_NS) if links in names else ():
        if link.target in names:
            for comment in fromstring(archive.read(link.target)).iterfind(".//{*}comment"):
                row, column = coordinate_to_tuple(comment.attrib["ref"].partition(":")[0])
                comments[row, column - 1] = "".join(t.text or "" for t in comment.iter(_TEXT))
    return comments
