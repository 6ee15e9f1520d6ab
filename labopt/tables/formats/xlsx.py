"""From an XLSX workbook, strict or not, to its cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.datetime import from_excel

from labopt.strategies.interface import Progress
from labopt.tables.formats import grid, number_formats, xlsx_looks
from labopt.tables.formats.grid import Sheet, TooLarge, too_many
from labopt.tables.formats.other_workbooks import Looks
from labopt.tables.formats.xlsx_looks import FilledRow

_ESCAPE = re.compile(r"_x(00[0-9A-F]{2}|FFF[EF])_", re.IGNORECASE)
_STRICT_NAME = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/(main|relationships)")
_USUAL_NAME = rb"http://schemas.openxmlformats.org/\1/2006/\2"
# Names have no bearing on values, and openpyxl fails on print titles such as #N/A.
_DEFINED_NAMES = re.compile(rb"<((?:\w+:)?definedName)\s[^<>]*>[^<>]*</\1>")
# Given their numbers, openpyxl walks through every empty row, and skips rows that are out of order.
_ROW_NUMBER = re.compile(rb"""(<(?:\w+:)?row\b[^<>]*?)\sr=["'][^"'<>]*["']""")


def read(parts: Mapping[str, bytes], progress: Progress) -> tuple[Sheet, ...]:
    parts = {name: _STRICT_NAME.sub(_USUAL_NAME, content) for name, content in parts.items()}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, _ROW_NUMBER.sub(rb"\1", _DEFINED_NAMES.sub(b"", content)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about features that have no bearing on values
        # Its other mode fails on some charts, and builds every cell of a merged column.
        book = load_workbook(packed, read_only=True, data_only=True, keep_links=False)
        if len(book.worksheets) > grid.MAX_SHEETS:
            raise too_many("sheets", grid.MAX_SHEETS)
        return tuple(
            _sheet(sheet, *xlsx_looks.read(parts, sheet.title, progress), progress)
            for sheet in book.worksheets
        )


def _sheet(sheet: Any, looks: Looks, filled: Sequence[FilledRow], progress: Progress) -> Sheet:
    def texts() -> Iterator[tuple[int, dict[int, str]]]:
        width = 1 + max((at for _, columns in filled for at in columns), default=0)
        rows = sheet.iter_rows(max_row=len(filled), max_col=width)
        for (row, columns), cells in zip(filled, rows, strict=False):
            progress(0.0)
            looks.struck.update((row, at) for at in columns if _is_struck(cells[at]))
            yield row, {at: looks.texts.get((row, at)) or _text(cells[at]) for at in columns}

    try:
        return looks.sheet(sheet.title, grid.filled_rows(texts()), sheet.sheet_state != "visible")
    except TooLarge as error:
        return Sheet(sheet.title, problem=str(error))


def _is_struck(cell: Any) -> bool:
    with suppress(IndexError):  # the workbook lacks its styles
        return bool(cell.value is not None and cell.font.strike)
    return False


def _text(cell: Any) -> str:
    value, format_id, shown_as = cell.value, 0, ""
    if value is None or isinstance(value, str):
        return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), value or "")
    with suppress(IndexError):
        format_id, shown_as = cell.style_array.numFmtId, cell.number_format or ""
    if cell.data_type == "n" and number_formats.is_east_asian_date(format_id, shown_as):
        with suppress(OverflowError):  # too large to be a date
            value = from_excel(value, cell.parent.parent.epoch)
    if type(value) in (int, float):
        shown_as = number_formats.section_for(shown_as, value)
        if instead := number_formats.text_in(shown_as):
            return instead
    unit, is_percentage = number_formats.unit_in(shown_as), number_formats.is_percentage(shown_as)
    return grid.cell_text(value, unit, is_percentage=is_percentage)
