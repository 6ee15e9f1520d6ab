"""A plate's grid (letters down, numbers across) as a table with a row for each well."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from labopt.errors import InputError
from labopt.setup import units
from labopt.setup.definition import PLATE_ROWS
from labopt.setup.parts import MAX_PLATE, Response
from labopt.tables import own_columns as own
from labopt.tables import vocabulary
from labopt.tables.formats.grid import Place, Sheet
from labopt.tables.reading.header import matching
from labopt.tables.values import is_numeric, read_value
from labopt.tables.vocabulary import tidy

Well = tuple[int, int]  # its row and its column on the plate, from 0
_CAPTION_ROWS = 3  # how far above a grid its caption may stand


@dataclass(frozen=True)
class _Grid:
    caption: str
    places: dict[Well, Place]
    problem: str = ""


def by_well(sheet: Sheet, responses: Sequence[Response]) -> Sheet | None:
    """With a column for each of the sheet's grids; None if it has none."""
    if sheet.separator and not any(_grids(sheet)):
        spaced = {
            row: cells if cells[1:] else cells[0].split() for row, cells in sheet.rows.items()
        }
        sheet = replace(sheet, rows=spaced)
    grids = [grid for grid in _grids(sheet) if _holds_results(sheet, grid)]
    titles = [grid.caption or f"Grid {n}" for n, grid in enumerate(grids, start=1)]
    is_named = any(matching.match(title, part) for title in titles for part in responses)
    if len(grids) == len(responses) == 1 and not is_named:
        # A reader's own caption names no response, though it may give a unit.
        unit = matching.other_unit_in(titles[0], responses[0].unit)
        is_unit = units.is_known(unit) and units.converter(unit, responses[0].unit)
        titles = [f"{responses[0].name} ({unit})" if is_unit else responses[0].heading]
    return _table(sheet, grids, titles) if grids else None


def block_by_well(sheet: Sheet, first_well: str, response: Response) -> Sheet:
    """Bare cells, of which the top left one is for `first_well`."""
    letters = first_well.rstrip("0123456789")
    top, left = PLATE_ROWS.index(letters), int(first_well[len(letters) :]) - 1
    places = {
        (top + row - 1, left + at): (row, at)
        for row, cells in sheet.rows.items()
        for at in range(len(cells))
    }
    if max(row for row, _ in places) >= len(PLATE_ROWS):
        raise InputError("Could not paste that. It has more rows than a plate.")
    return _table(sheet, [_Grid("", places)], [response.heading])


def _table(sheet: Sheet, grids: Sequence[_Grid], titles: Sequence[str]) -> Sheet:
    """Its header is row 0, as that of any table that labopt puts together."""
    rows, labels, struck = {0: [own.WELL, *titles]}, {}, set[Place]()
    comments: dict[Place, str] = {}
    for well in sorted({well for grid in grids for well in grid.places}):
        places = [grid.places.get(well, (0, 0)) for grid in grids]
        cells = [sheet.cell(*place) for place in places]
        if "".join(cells).strip():
            number = len(rows)
            labels[number] = f"{PLATE_ROWS[well[0]]}{well[1] + 1}"
            rows[number] = [labels[number], *cells]
            for at, place in enumerate(places, start=1):
                struck |= {(number, at)} if place in sheet.struck else set()
                comments |= {(number, at): sheet.comments[place]} if place in sheet.comments else {}
    return replace(
        sheet,
        rows=rows,
        merged={},
        struck=frozenset(struck),
        comments=comments,
        hidden_rows=frozenset(),
        ends_mid_line=False,
        problem=next((grid.problem for grid in grids if grid.problem), ""),
        row_noun="well",
        row_labels=labels,
    )


def _grids(sheet: Sheet) -> Iterator[_Grid]:
    numbers = list(sheet.rows)
    for position, row in enumerate(numbers[:-1]):
        below = sheet.rows[numbers[position + 1]]
        side = next((at for at, cell in enumerate(below) if cell.strip().upper() in PLATE_ROWS), -1)
        if side >= 0 and (across := _numbers_across(sheet.rows[row], side)):
            yield _grid(sheet, row, numbers[position + 1 :], side, across)


def _numbers_across(cells: Sequence[str], side: int) -> dict[int, int]:
    """For each column of the sheet, that of the plate. Its corner may have been lost."""
    numbers = [read_value(cell).value for cell in cells]
    first = next((at for at, number in enumerate(numbers) if number is not None), -1)
    corner = "".join(cells[side : side + 1]).strip().upper()
    if first < 0 or numbers[first] not in range(1, MAX_PLATE[1]) or corner in PLATE_ROWS:
        return {}
    start, count = int(numbers[first] or 0), 0
    while first + count < len(numbers) and numbers[first + count] == start + count:
        count += 1
    if count < 2 or first not in (side, side + 1):
        return {}
    return {side + 1 + step: start - 1 + step for step in range(count)}


def _grid(sheet: Sheet, top: int, rows: Sequence[int], side: int, across: dict[int, int]) -> _Grid:
    places: dict[Well, Place] = {}
    last, problem, beyond = -1, "", set()
    for row in rows:
        letter = sheet.cell(row, side).strip().upper()
        if letter not in PLATE_ROWS or PLATE_ROWS.index(letter) <= last:
            has_values = any(is_numeric(sheet.cell(row, at)) for at in across)
            if has_values and not letter and not _numbers_across(sheet.rows[row], side):
                problem = f"Row {row} has numbers in the grid of wells, but no letter."
            break
        last = PLATE_ROWS.index(letter)
        places |= {(last, column): (row, at) for at, column in across.items()}
        beyond.add(tuple(cell for cell in sheet.rows[row][max(across) + 1 :] if is_numeric(cell)))
    # A reader may end every row with its wavelength; other numbers there have been shifted.
    if len(beyond) > 1 and not sheet.cell(top, max(across) + 1).strip():
        problem = "Some rows of the grid have more numbers than there are wells across."
    is_last = letter in PLATE_ROWS and row == max(sheet.rows)
    if is_last and sheet.ends_mid_line and len(sheet.rows[row]) <= max(across):
        problem = f"It breaks off in row {row}."
    return _Grid(_caption(sheet, top, side), places, problem)


def _caption(sheet: Sheet, top: int, side: int) -> str:
    corner = tidy(sheet.cell(top, side))
    if re.match(r"[^\W\d].", corner) and not vocabulary.BOOKKEEPING.fullmatch(corner):
        return corner
    for row in range(top - 1, top - 1 - _CAPTION_ROWS, -1):
        if cells := sheet.rows.get(row):
            return "" if sheet.cell(row, side).strip() in PLATE_ROWS else tidy(" ".join(cells))
    return ""


def _holds_results(sheet: Sheet, grid: _Grid) -> bool:
    """A reader may also print the plate's layout, with a sample's name in each well."""
    kinds = [read_value(sheet.cell(*place)).kind for place in grid.places.values()]
    return kinds.count("refused") <= kinds.count("number")
