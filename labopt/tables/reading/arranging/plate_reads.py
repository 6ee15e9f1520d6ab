"""The reads in a sheet, each a value for every well, as plate readers and people lay them out."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

from labopt.setup.definition import PLATE_ROWS
from labopt.setup.parts import MAX_PLATE
from labopt.tables import vocabulary
from labopt.tables.formats.grid import Place, Sheet
from labopt.tables.reading.wells import well_in
from labopt.tables.values import is_numeric, read_value
from labopt.tables.vocabulary import tidy

_Across = dict[int, int]  # for each column of the sheet, that of the plate, from 1
_NEAR = 3  # how many rows from a grid's top its caption and its first letter may stand
_PLATE = re.compile(r"plate( ?(number|name|id))?:?", re.IGNORECASE)  # the next cell names it
_TEMPERATURE = re.compile(r"temp|t ?°", re.IGNORECASE)
_LAYOUT = re.compile(r"layout|well id|conc/dil", re.IGNORECASE)


@dataclass
class Read:
    label: str
    places: dict[str, Place] = field(default_factory=dict)  # by well
    problem: str = ""
    plate: str = ""  # its name, if the file gives one

    def add_row(self, letter: str, row: int, across: _Across) -> None:
        self.places |= {f"{letter}{column}": (row, at) for at, column in across.items()}


def reads_in(sheet: Sheet) -> list[Read]:
    """Without the plate's layout, which a reader may print in the same way."""
    rows, reads, plate_line = list(sheet.rows), [], ["", ""]
    tops = [at for at, row in enumerate(rows) if _is_top(sheet, row)]
    for previous, top, end in zip([-1, *tops], tops, [*tops[1:], len(rows)], strict=False):
        above = [sheet.rows[row] for row in rows[previous + 1 : top]]
        named = [cells for cells in above if cells[1:] and _PLATE.fullmatch(cells[0].strip())]
        plate_line = named[-1] if named else plate_line
        for read in _reads_under(sheet, rows[top], rows[top + 1 : end], plate_line):
            if _holds_results(sheet, read):
                problem = read.problem or _broken_off(sheet, read)
                reads.append(replace(read, plate=tidy(plate_line[1]), problem=problem))
    return reads


def _is_top(sheet: Sheet, row: int) -> bool:
    """Whether it numbers the plate's columns, or names its wells."""
    cells, above = sheet.rows[row], sheet.rows.get(row - 1, [])
    if _wells_across(cells):
        return not any(cell.strip() in PLATE_ROWS for cell in (*cells[:2], *above[:2]))
    if not (grids := _numbers_across(cells)):
        return False
    first, after = min(grids[0]), max(grids[0]) + 1
    is_labelled_line = sheet.cell(row, after).strip() and "".join(above[first:after]).strip()
    if is_labelled_line or _side(sheet, [row], first) is not None:
        return False
    return grids[0][first] == 1 or _side(sheet, range(row, row + _NEAR + 1), first) is not None


def _wells_across(cells: Sequence[str]) -> dict[int, str]:
    wells = {at: well for at, cell in enumerate(cells) if (well := well_in(cell))}
    if len(wells) < 3 or len(set(wells.values())) < len(wells) or any(map(is_numeric, cells)):
        return {}
    return {} if "".join(cells[max(wells) + 1 :]).strip() else wells


def _numbers_across(cells: Sequence[str]) -> list[_Across]:
    """One for each of the grids that stand side by side."""
    grids: list[_Across] = []
    for at, cell in enumerate(cells):
        if (number := read_value(cell).value) is None:
            continue
        if number not in range(1, MAX_PLATE[1] + 1):
            break
        if not grids or at - 1 not in grids[-1]:
            grids.append({})
        elif grids[-1][at - 1] != number - 1:
            return []
        grids[-1][at] = int(number)
    return grids if all(len(across) > 1 for across in grids) else []


def _side(sheet: Sheet, rows: Sequence[int], first: int) -> int | None:
    """The column of letters. It is that of the first number if the grid has lost its corner."""
    columns = (at for row in rows for at in (first - 1, first) if _letter(sheet, row, at))
    return next(columns, None)


def _letter(sheet: Sheet, row: int, side: int) -> str:
    letter = sheet.cell(row, side).strip().upper() if side >= 0 else ""
    return letter if letter in PLATE_ROWS else ""


def _reads_under(
    sheet: Sheet, top: int, rows: Sequence[int], plate_line: Sequence[str]
) -> Iterator[Read]:
    if wells := _wells_across(sheet.rows[top]):
        yield from _lines_of_wells(sheet, top, rows, wells)
        return
    grids, side = _numbers_across(sheet.rows[top]), None
    stated = (cell.split() for cell in plate_line if re.fullmatch(r"\d{3}( \d{3})+ *", cell))
    wavelengths = next((each for each in stated if len(each) == len(grids)), [])
    for count, across in enumerate(grids):
        own_side = _side(sheet, rows[:_NEAR], min(across))
        side = side if own_side is None else own_side
        if side is None:
            lead = min(grids[0])
            name = f"{wavelengths[count]} nm" if wavelengths else _caption(sheet, top, across)
            yield from _without_letters(sheet, top, rows, across, lead, name)
        else:
            yield from _with_letters(sheet, top, rows, across, side)


def _with_letters(
    sheet: Sheet, top: int, rows: Sequence[int], across: _Across, side: int
) -> list[Read]:
    """A row of the plate may have a line for each read, with the read's label at its end."""
    caption = _caption(sheet, top, across)
    across = {at + (side in across): column for at, column in across.items()}
    lines, after = _lines_by_letter(sheet, rows, across, side), max(across) + 1
    # A heading after the grid, or another grid, leaves no room for labels.
    has_ends = not (sheet.cell(top, after).strip() or is_numeric(sheet.cell(top, after + 1)))
    ends = {row: tidy(sheet.cell(row, after)) if has_ends else "" for row in rows}
    labels = [ends[row] for row in next(iter(lines.values()), [])]
    are_labelled = all(labels) and len(set(labels)) == len(labels) > 1
    is_even = len(set(map(len, lines.values()))) == 1
    reads: dict[str, Read] = {}
    strays = [row for row in rows[:_NEAR] if row < min(map(min, lines.values()), default=0)]
    for letter, its_lines in lines.items():
        keys = [ends[row] if are_labelled else f"line {n}" for n, row in enumerate(its_lines, 1)]
        for key, row in zip(keys, its_lines, strict=True):
            reads.setdefault(key, Read(key)).add_row(letter, row, across)
        if len(set(keys) - {""}) < len(keys) or not (are_labelled or is_even):
            strays += its_lines[1:]
    found = [read for read in reads.values() if _holds_results(sheet, read)]
    problem = _problem([row for row in strays if _count_numbers(sheet, row, across)], found, ends)
    if not are_labelled:
        name = labels[0] if any(labels) and caption in ("", "Results") else caption
        numbered = [replace(read, label=f"{name} {read.label}".strip()) for read in found]
        found = (
            numbered if found[1:] and not problem else [replace(r, label=name) for r in found[:1]]
        )
    return [] if _LAYOUT.fullmatch(caption) else [replace(r, problem=problem) for r in found]


def _problem(strays: Sequence[int], reads: Sequence[Read], ends: dict[int, str]) -> str:
    if strays:
        return f"Row {strays[0]} has numbers in the grid, but no letter or label of its own."
    for read in reads:
        # A reader may end every row with its wavelength; other numbers there have been shifted.
        beyond = {ends[row] for row, _ in read.places.values()}
        if len(beyond) > 1 and any(map(is_numeric, beyond)):
            return "Some rows of the grid have more numbers than there are wells across."
    return ""


def _lines_by_letter(
    sheet: Sheet, rows: Sequence[int], across: _Across, side: int
) -> dict[str, list[int]]:
    lines: dict[str, list[int]] = {}
    letter, is_interrupted = "", False
    for row in rows:
        written, is_adjacent = _letter(sheet, row, side), letter and row - 1 in lines[letter]
        # After other text, a letter must be the next one, or have a full line of values.
        is_next = written and len(lines) == PLATE_ROWS.index(written)
        is_full = _count_numbers(sheet, row, across) == len(across)
        if written and (is_next or is_full or not is_interrupted):
            letter, is_interrupted = written, False
            lines.setdefault(letter, []).append(row)
        elif sheet.cell(row, side).strip() or is_interrupted:
            is_interrupted = True
        elif letter and (is_adjacent or _count_numbers(sheet, row, across)):
            lines[letter].append(row)
    return lines


def _without_letters(
    sheet: Sheet, top: int, rows: Sequence[int], across: _Across, lead: int, name: str
) -> list[Read]:
    """Lines count as rows, also empty ones. A time or a wavelength before one begins a new read."""
    reads: list[Read] = []
    start = top + 1
    for row in rows:
        is_led = bool("".join(sheet.rows[row][:lead]).strip())
        if is_led and reads and not _is_line_of_values(sheet, row, across, lead):
            break
        if is_led or not reads:
            start = row if is_led else start
            reads.append(Read(", ".join(filter(None, (name, _lead(sheet, top, row, lead))))))
        if row - start >= MAX_PLATE[0]:
            break
        reads[-1].add_row(PLATE_ROWS[row - start], row, across)
    # With something before every line, it is a table whose columns happen to be numbered.
    are_grids = any(len(read.places) > len(across) for read in reads)
    has_temperature = any(map(_TEMPERATURE.match, sheet.rows[top]))
    is_bare = not "".join(cell for row in rows[:1] for cell in sheet.rows[row][:lead]).strip()
    return reads if are_grids or has_temperature or is_bare else []


def _lines_of_wells(
    sheet: Sheet, top: int, rows: Sequence[int], wells: dict[int, str]
) -> Iterator[Read]:
    """Each line is a read of every well, as in a time course or a spectrum."""
    caption = _caption(sheet, top, wells)
    for row in rows:
        if row - 1 not in sheet.rows and not _count_numbers(sheet, row, wells):
            break
        label = ", ".join(filter(None, (caption, _lead(sheet, top, row, min(wells)))))
        yield Read(label, {well: (row, at) for at, well in wells.items()})


def _is_line_of_values(sheet: Sheet, row: int, across: _Across, lead: int) -> bool:
    before = [cell for cell in sheet.rows[row][:lead] if cell.strip()]
    return is_numeric(before[0]) or _count_numbers(sheet, row, across) > 0


def _lead(sheet: Sheet, top: int, row: int, width: int) -> str:
    """What stands before a line, but for the reader's temperature."""
    columns = (at for at in range(width) if not _TEMPERATURE.match(sheet.cell(top, at).strip()))
    return tidy(" ".join(sheet.cell(row, at) for at in columns))


def _caption(sheet: Sheet, top: int, columns: Collection[int]) -> str:
    corner = tidy(sheet.cell(top, max(min(columns) - 1, 0)))
    is_title = re.match(r"[^\W\d].", corner) and not vocabulary.BOOKKEEPING.fullmatch(corner)
    if is_title and not _TEMPERATURE.match(corner) and not _wells_across(sheet.rows[top]):
        return corner
    for row in range(top - 1, top - 1 - _NEAR, -1):
        if cells := sheet.rows.get(row):
            own = cells[max(min(columns) - 1, 0) : max(columns) + 1]
            is_other = _PLATE.fullmatch(cells[0].strip()) or sum(map(is_numeric, own)) > 1
            if is_other or _letter(sheet, row, min(columns) - 1):
                break
            return tidy(" ".join(own)) or tidy(" ".join(cells))
    return ""


def _count_numbers(sheet: Sheet, row: int, columns: Collection[int]) -> int:
    return sum(is_numeric(sheet.cell(row, at)) for at in columns)


def _broken_off(sheet: Sheet, read: Read) -> str:
    row, column = max(read.places.values())
    is_cut = sheet.ends_mid_line and row == next(reversed(sheet.rows))
    return f"It breaks off in row {row}." if is_cut and len(sheet.rows[row]) <= column else ""


def _holds_results(sheet: Sheet, read: Read) -> bool:
    """Samples have many names, but a reader has one word for a signal that is too strong."""
    texts = [text for place in read.places.values() if (text := sheet.cell(*place).strip())]
    words = {text for text in texts if read_value(text).kind == "refused"}
    numbers = sum(map(is_numeric, texts))
    return bool(texts) and len(words) <= max(numbers, 1) and not _LAYOUT.fullmatch(read.label)
