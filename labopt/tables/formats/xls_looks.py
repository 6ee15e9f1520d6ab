"""How the cells of an XLS workbook look: units, percentages, struck-out text and comments."""

import io
from typing import Any

import xlrd

from labopt.tables.formats import number_formats
from labopt.tables.formats.grid import Dated, Place
from labopt.tables.formats.other_workbooks import Looks, PasswordError


def read(raw: bytes) -> dict[str, Looks] | None:
    """By sheet. None if they cannot be read: the values may still be."""
    try:
        with xlrd.open_workbook(
            file_contents=raw, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        ) as book:
            return {sheet.name: _looks(book, sheet) for sheet in book.sheets()}
    except Exception as error:  # xlrd has no one error for a file that it does not understand
        if "encrypted" in str(error):  # calamine would call it no workbook at all
            raise PasswordError from error
        return None


def _looks(book: Any, sheet: Any) -> Looks:
    looks = Looks(
        comments={(row + 1, at): note.text for (row, at), note in sheet.cell_note_map.items()},
        hidden_rows={row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden},
    )
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                _add_cell(looks, (row + 1, column), cell, book)
    return looks


def _add_cell(looks: Looks, place: Place, cell: Any, book: Any) -> None:
    style = book.xf_list[cell.xf_index]
    shown_as = getattr(book.format_map.get(style.format_key), "format_str", "") or ""
    if book.font_list[style.font_index].struck_out:
        looks.struck.add(place)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        looks.texts[place] = xlrd.error_text_from_code.get(cell.value, "#N/A")
    elif cell.ctype == xlrd.XL_CELL_TEXT:
        return
    elif number_formats.is_east_asian_date(style.format_key, shown_as):
        day = xlrd.xldate_as_datetime(cell.value, book.datemode)
        looks.texts[place] = Dated(str(day).removesuffix(" 00:00:00"))
    else:
        shown_as = number_formats.section_for(shown_as, cell.value)
        if instead := number_formats.text_in(shown_as):
            looks.texts[place] = instead
        looks.units[place] = number_formats.unit_in(shown_as)
        if number_formats.is_percentage(shown_as):
            looks.percentages.add(place)
