"""A plate's reads as a table, with a row for each well and a column for each read."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from labopt.errors import InputError
from labopt.setup import units
from labopt.setup.definition import PLATE_ROWS, Setup
from labopt.setup.parts import Quantity
from labopt.tables import own_columns as own
from labopt.tables.formats.grid import Place, Sheet
from labopt.tables.reading.arranging.plate_reads import Read, reads_in
from labopt.tables.reading.header import matching
from labopt.tables.reading.wells import place_on_plate
from labopt.tables.values import is_numeric, read_value
from labopt.tables.vocabulary import tidy


def by_well(sheet: Sheet, setup: Setup, *, only_named_plates: bool = False) -> Sheet | None:
    """None if the sheet has no reads."""
    reads, responses = reads_in(sheet) or list(_bare_plates(sheet, setup)), own.awaited(setup)
    if sheet.separator and not reads:
        spaced = {row: c if c[1:] else c[0].split() for row, c in sheet.rows.items()}
        sheet = replace(sheet, rows=spaced)
        reads = reads_in(sheet) or list(_bare_plates(sheet, setup))
    if not reads or (only_named_plates and not reads[0].plate):
        return None
    reads = _without_copies(sheet, reads)
    titles = _titles(reads)
    is_named = any(matching.match(title, part) for title in titles for part in responses)
    if len(reads) == len(responses) == 1 and not is_named:
        # A reader's own caption names no response, though it may give a unit.
        unit = matching.other_unit_in(titles[0], responses[0].unit)
        is_unit = units.is_known(unit) and units.converter(unit, responses[0].unit)
        titles = [f"{responses[0].name} ({unit})" if is_unit else responses[0].heading]
    problems = {at: read.problem for at, read in enumerate(reads, start=1)}
    return replace(_table(sheet, reads, titles), reads=problems)


def block_by_well(sheet: Sheet, first_well: str, response: Quantity) -> Sheet:
    """Bare cells, of which the top left one is for `first_well`."""
    top, left = place_on_plate(first_well)
    if top + max(sheet.rows) > len(PLATE_ROWS):
        raise InputError("Could not paste that. It has more rows than a plate.")
    return _table(sheet, [_block(sheet, top - 1, left)], [response.heading])


def _block(sheet: Sheet, rows_down: int, left: int) -> Read:
    read = Read("")
    for row, cells in sheet.rows.items():
        read.add_row(PLATE_ROWS[row + rows_down], row, {at: left + at for at in range(len(cells))})
    return read


def _bare_plates(sheet: Sheet, setup: Setup) -> Iterator[Read]:
    """Numbers in just the plate's shape, perhaps after its letters, with no header above them."""
    height, width = setup.plate or (0, 0)
    for rows in _blocks_of_numbers(sheet, height):
        columns = [
            at for row in rows for at, text in enumerate(sheet.rows[row]) if is_numeric(text)
        ]
        top, left = rows[0], min(columns)
        above = next((sheet.rows[row] for row in reversed(sheet.rows) if row < top), [])
        caption = [] if _is_bare(above) else [cell for cell in above if cell.strip()]
        is_header = len(caption) >= width
        if is_header or (rows[-1] - top + 1, max(columns) - left + 1) != (height, width):
            continue
        letters = {row: PLATE_ROWS[row - top] for row in rows}
        if all(tidy("".join(sheet.rows[r][:left])).upper() in ("", letters[r]) for r in rows):
            read = Read(tidy(" ".join(caption)))
            for row, letter in letters.items():
                read.add_row(letter, row, {left + at: at + 1 for at in range(width)})
            yield read


def _blocks_of_numbers(sheet: Sheet, height: int) -> list[list[int]]:
    """An empty line parts two blocks, unless all would fit on one plate."""
    lines = [row for row, cells in sheet.rows.items() if _is_bare(cells)]
    if lines and lines[-1] - lines[0] < height:
        return [lines]
    blocks: list[list[int]] = []
    for row in lines:
        if not blocks or blocks[-1][-1] != row - 1:
            blocks.append([])
        blocks[-1].append(row)
    return blocks


def _is_bare(cells: Sequence[str]) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    values = filled[1:] if filled and filled[0].upper() in PLATE_ROWS else filled
    return bool(values) and all(map(is_numeric, values))


def _without_copies(sheet: Sheet, reads: Sequence[Read]) -> list[Read]:
    """A reader may print a plate twice under one name, raw and reduced, with nothing changed."""

    def shown(place: Place) -> str:
        value = read_value(sheet.cell(*place), decimal=",").value
        return sheet.cell(*place).strip() if value is None else f"{value:.9g}"

    kept: dict[tuple[str, ...], Read] = {}
    for read in reads:
        values = (f"{well} {shown(place)}" for well, place in read.places.items())
        kept.setdefault((read.plate, read.label, *values), read)
    return list(kept.values())


def _titles(reads: Sequence[Read]) -> list[str]:
    """The file's own labels, with whatever more it takes to tell them apart."""
    has_several_plates = len({read.plate for read in reads}) > 1
    titles, seen = [], Counter[str]()
    for count, read in enumerate(reads, start=1):
        plate = read.plate if has_several_plates or not read.label else ""
        title = ", ".join(filter(None, (plate, read.label))) or f"Grid {count}"
        seen[title] += 1
        titles.append(f"{title}, grid {seen[title]}" if seen[title] > 1 else title)
    return titles


def _table(sheet: Sheet, reads: Sequence[Read], titles: Sequence[str]) -> Sheet:
    """Its header is row 0, as that of any table that labopt puts together."""
    rows, labels, struck = {0: [own.WELL, *titles]}, {}, set[Place]()
    comments: dict[Place, str] = {}
    for well in sorted({well for read in reads for well in read.places}, key=place_on_plate):
        places = [read.places.get(well, (0, 0)) for read in reads]
        cells = [sheet.cell(*place) for place in places]
        if "".join(cells).strip():
            number = len(rows)
            labels[number], rows[number] = well, [well, *cells]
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
        row_noun="well",
        row_labels=labels,
    )
