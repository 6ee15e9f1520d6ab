"""XLS, XLSB and ODS. calamine gives their values, and nothing of how they look."""

import io
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from labopt.strategies.interface import Progress
from labopt.tables.formats import grid
from labopt.tables.formats.grid import Area, Place, Sheet, TooLarge, too_many

__all__ = ["Looks", "PasswordError", "check_binary_extent", "check_extent", "read"]

# calamine sets memory aside for every cell up to the farthest one, and aborts if there is none.
_MAX_EXTENT = 5 * grid.MAX_CELLS
_ROW_RECORD, _VALUE_RECORDS = 0, range(2, 12)  # of XLSB


@dataclass
class Looks:
    """What a sheet shows besides its values."""

    units: dict[Place, str] = field(default_factory=dict)
    percentages: set[Place] = field(default_factory=set)
    struck: set[Place] = field(default_factory=set)
    comments: dict[Place, str] = field(default_factory=dict)
    texts: dict[Place, str] = field(default_factory=dict)  # in place of the value, such as an error
    hidden_rows: set[int] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)

    def sheet(self, name: str, rows: dict[int, list[str]], is_hidden: bool) -> Sheet:
        return Sheet(
            name,
            rows,
            merged=grid.covered_cells(rows, self.merged),
            struck=frozenset(self.struck),
            comments=self.comments,
            hidden_rows=frozenset(self.hidden_rows),
            is_hidden=is_hidden,
        )


def read(
    raw: bytes, progress: Progress, looks: Mapping[str, Looks] | None = None
) -> tuple[Sheet, ...]:
    """`looks` are by the sheet's name."""
    sheets = []
    with CalamineWorkbook.from_filelike(io.BytesIO(raw)) as book:
        if len(book.sheet_names) > grid.MAX_SHEETS:
            raise too_many("sheets", grid.MAX_SHEETS)
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                progress(0.0)
                is_hidden = about.visible != SheetVisibleEnum.Visible
                sheet = book.get_sheet_by_name(about.name)
                sheets.append(_sheet(sheet, (looks or {}).get(about.name), is_hidden))
    return tuple(sheets)


def _sheet(sheet: CalamineSheet, known: Looks | None, is_hidden: bool) -> Sheet:
    looks = known or Looks()
    try:
        check_extent(sheet.height * sheet.width)
        rows = grid.filled_rows(_texts(sheet, looks))
    except TooLarge as error:
        return Sheet(sheet.name, problem=str(error))
    ranges = sheet.merged_cell_ranges or ()
    looks.merged = looks.merged or [(top + 1, end + 1, left) for (top, left), (end, _) in ranges]
    return replace(looks.sheet(sheet.name, rows, is_hidden), lacks_formats=known is None)


def _texts(sheet: CalamineSheet, looks: Looks) -> Iterator[tuple[int, dict[int, str]]]:
    top, left = sheet.start or (0, 0)
    for row, values in enumerate(sheet.to_python(), start=top + 1):
        cells = {}
        for column, value in enumerate(values, start=left):
            place = row, column
            if place in looks.texts:
                cells[column] = looks.texts[place]
            elif value != "":
                unit, is_percentage = looks.units.get(place, ""), place in looks.percentages
                cells[column] = grid.cell_text(value, unit, is_percentage=is_percentage)
        yield row, cells


def check_extent(cells: int) -> None:
    """Those up to the farthest one, empty or not."""
    if cells > _MAX_EXTENT:
        raise TooLarge(
            f"A cell lies so far out that it spans more than {_MAX_EXTENT:,} cells, "
            "which is the limit for a table."
        )


def check_binary_extent(parts: Mapping[str, bytes]) -> None:
    """Before calamine opens an XLSB workbook."""
    for name, content in parts.items():
        if name.startswith("xl/worksheets/") and name.endswith(".bin"):
            row = rows = columns = 0
            for kind, start in _records(content):
                if kind == _ROW_RECORD:
                    (row,) = struct.unpack_from("<I", content, start)
                elif kind in _VALUE_RECORDS:
                    (column,) = struct.unpack_from("<I", content, start)
                    rows, columns = max(rows, row + 1), max(columns, column + 1)
            check_extent(rows * columns)


def _records(content: bytes) -> Iterator[tuple[int, int]]:
    """The kind of each record, and where its data starts."""
    at = 0
    while at < len(content):
        kind, at = _seven_bit_number(content, at)
        size, at = _seven_bit_number(content, at)
        yield kind, at
        at += size


def _seven_bit_number(content: bytes, at: int) -> tuple[int, int]:
    """Its value and its end. Each byte's top bit says that another follows."""
    value = 0
    for shift in (0, 7, 14, 21):
        value |= (content[at] & 0x7F) << shift
        at += 1
        if content[at - 1] < 0x80:
            break
    return value, at
