"""From an XLSX workbook to its cells."""

import io
import re
import warnings
import zipfile
from decimal import Decimal
from functools import cache
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import FORMULA_TAG, INLINE_STRING, WorkSheetParser
from openpyxl.xml.constants import SHEET_MAIN_NS

from labopt.errors import InputError, LabOptError
from labopt.strategies.interface import Progress
from labopt.tables.formats import grid
from labopt.tables.formats.grid import Dated, Exact, Place, Sheet, Uncomputed, too_many

_MAX_SHEETS = 200
_MAX_TAGS = 4 * grid.MAX_CELLS  # a cell takes two to five; parsing costs memory for each
_PLAIN_TEXT = f"{INLINE_STRING}/{{{SHEET_MAIN_NS}}}t"
_ESCAPE = re.compile(r"_x(00[0-9A-F]{2}|FFF[EF])_", re.IGNORECASE)
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')  # in a number format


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


def read_workbook(raw: bytes, progress: Progress) -> tuple[Sheet, ...]:
    try:
        _check_archive(raw)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about features that have no bearing on values
            book = load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
            if len(book.worksheets) > _MAX_SHEETS:
                raise too_many("sheets", _MAX_SHEETS)
            return tuple(_sheet(book, sheet, progress) for sheet in book.worksheets)
    except LabOptError:
        raise
    except Exception as error:  # a damaged file can make openpyxl raise nearly anything
        raise InputError("It is damaged, or is not an XLSX workbook.") from error


def _check_archive(raw: bytes) -> None:
    """zipfile never unpacks more than a part declares, so the declared sizes can be trusted."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        names = archive.namelist()
        if "content.xml" in names or any(n.endswith((".iwa", "workbook.bin")) for n in names):
            raise InputError("It is a kind of workbook that labopt cannot read. Save it as XLSX.")
        if sum(part.file_size for part in archive.infolist()) > grid.MAX_UNPACKED_BYTES:
            limit = grid.MAX_UNPACKED_BYTES // 10**6
            raise InputError(f"It unpacks to more than {limit} MB, the limit for a workbook.")
        tags = cells = 0
        for part in archive.infolist():
            with archive.open(part) as packed:
                content = packed.read(part.file_size)
            tags += content.count(b"<")
            cells += sum(map(content.count, (b"<c ", b"<c>", b"<c/")))
        if tags > _MAX_TAGS or cells > grid.MAX_CELLS:
            raise too_many("cells", grid.MAX_CELLS)


def _sheet(book: Any, sheet: Any, progress: Progress) -> Sheet:
    @cache
    def is_percentage(style: int) -> bool:
        shown_as = ReadOnlyCell(sheet, 1, 1, None, style_id=style).number_format
        return "%" in _LITERAL.sub("", shown_as or "")

    rows: dict[int, list[str]] = {}
    total = 0
    with sheet._get_source() as source:
        parser = _Parser(
            source,
            sheet._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
        )
        for number, found in parser.parse():
            progress(0.0)
            texts = {
                cell["column"] - 1: _text(cell["value"], is_percentage(cell["style_id"] or 0))
                for cell in found
                if cell["value"] is not None
            }
            width = max((at + 1 for at, text in texts.items() if text.strip()), default=0)
            total += width
            for what, count, limit in (
                ("columns", width, grid.MAX_COLUMNS),
                ("rows", len(rows) + bool(width), grid.MAX_ROWS),
                ("cells", total, grid.MAX_CELLS),
            ):
                if count > limit:
                    return Sheet(sheet.title, problem=str(too_many(what, limit)))
            if width:
                rows[number] = [texts.get(at, "") for at in range(width)]
    merged = _merged(rows, parser.merged_cells)
    return Sheet(sheet.title, rows, merged=merged, is_hidden=sheet.sheet_state != "visible")


def _text(value: object, is_percentage: bool) -> str:
    if isinstance(value, Uncomputed):
        return value
    if isinstance(value, str):
        return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), value)
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, int | float):
        return Dated(str(value).removesuffix(" 00:00:00"))
    if is_percentage:
        return Exact(f"{float(Decimal(repr(value)) * 100):.15g}%")
    return Exact(f"{value:.15g}")  # a spreadsheet's precision; the rest is noise from formulas


def _merged(rows: dict[int, list[str]], ranges: Any) -> dict[Place, str]:
    """Only downwards: settings that are written once for several rows."""
    covered: dict[Place, str] = {}
    budget = grid.MAX_CELLS
    for area in ranges.mergeCell if ranges else ():
        top, column = rows.get(area.min_row, []), area.min_col - 1
        budget -= area.max_row - area.min_row
        if column < len(top) and budget > 0:
            covered |= {(r + 1, column): top[column] for r in range(area.min_row, area.max_row)}
    return covered
