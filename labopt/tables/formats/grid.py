"""A table as a grid of text, before any meaning is given to it, and the limits on its size."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from labopt.errors import InputError
from labopt.wording import listed

MAX_BYTES = 20_000_000
MAX_UNPACKED_BYTES = 60_000_000
MAX_ROWS = 20_000
MAX_COLUMNS = 500
MAX_CELLS = 1_000_000
MAX_SHEETS = 200
BOUND_SIGN = re.compile(r"[<>]=?|[≤≥≦≧~≈]")  # that a format may show before a number

Place = tuple[int, int]  # row from 1, as a spreadsheet counts; column from 0
Area = tuple[int, int, int]  # of merged cells: the first and last row, and the first column


class Exact(str):
    """A workbook's own number: its point is a decimal point."""

    shown_unit = ""  # what its number format writes after it


class Dated(str):
    """A workbook's date or time."""


class Uncomputed(str):
    """A formula whose result the workbook does not hold."""


@dataclass(frozen=True)
class Sheet:
    name: str = ""
    rows: dict[int, list[str]] = field(default_factory=dict)  # by number; none is empty
    separator: str = ""  # empty for a workbook
    merged: dict[Place, str] = field(default_factory=dict)  # what covered cells show
    struck: frozenset[Place] = frozenset()
    comments: dict[Place, str] = field(default_factory=dict)
    hidden_rows: frozenset[int] = frozenset()
    is_hidden: bool = False
    lacks_formats: bool = False  # the file has them, but they could not be read
    ends_mid_line: bool = False
    problem: str = ""  # why it cannot be read; another sheet may still do
    # Where labopt has rearranged the cells: what each row was in the file, such as column C.
    row_noun: str = "row"
    row_labels: dict[int, str] = field(default_factory=dict)
    # The columns that are a plate's reads, each with what is wrong with it, if anything.
    reads: dict[int, str] = field(default_factory=dict)

    def cell(self, row: int, column: int) -> str:
        cells = self.rows.get(row, ())
        return cells[column] if column < len(cells) else ""

    @property
    def width(self) -> int:
        return max(map(len, self.rows.values()), default=0)

    def row_label(self, row: int) -> str:
        return self.row_labels.get(row, str(row))

    def rows_named(self, rows: Sequence[int], most: int = 40) -> str:
        labels = listed(map(self.row_label, rows), most=most)
        return f"{self.row_noun}{'s' * (len(rows) > 1)} {labels}"

    def opening(self, rows: Sequence[int], most: int = 40) -> str:
        """The same, to begin a sentence."""
        named = self.rows_named(rows, most)
        return named[0].upper() + named[1:]


@dataclass(frozen=True)
class Book:
    sheets: tuple[Sheet, ...]
    guessed_encoding: str = ""  # set if the file does not say how its letters are stored


class TooLarge(InputError):
    pass


def too_many(what: str, limit: int) -> TooLarge:
    return TooLarge(f"It has more than {limit:,} {what}, which is the limit for a table.")


def is_said_instead(shown: str) -> bool:
    """Whether a format shows a bound or a word for a number, which then is not meant as it is."""
    is_word = any(map(str.isalpha, shown)) and not any(map(str.isdigit, shown))
    is_nil = "-" in shown  # as accountants write it, beside their currency
    return (is_word and not is_nil) or bool(BOUND_SIGN.match(shown))


def cell_text(value: object, shown_unit: str = "", *, is_percentage: bool = False) -> str:
    """A workbook's value as a cell."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, int | float):
        return Dated(str(value).removesuffix(" 00:00:00"))
    bound = shown_unit if BOUND_SIGN.fullmatch(shown_unit) else ""
    if is_percentage:
        return Exact(f"{bound}{float(Decimal(repr(value)) * 100):.15g}%")
    text = Exact(f"{bound}{value:.15g}")  # a spreadsheet's precision; the rest is formulas' noise
    if shown_unit and not bound:
        text.shown_unit = shown_unit
    return text


def filled_rows(found: Iterable[tuple[int, Mapping[int, str]]]) -> dict[int, list[str]]:
    """From each row's cells by column, within the limits."""
    rows: dict[int, list[str]] = {}
    total = 0
    for number, texts in found:
        width = max((at + 1 for at, text in texts.items() if text.strip()), default=0)
        total += width
        for what, count, limit in (
            ("columns", width, MAX_COLUMNS),
            ("rows", len(rows) + bool(width), MAX_ROWS),
            ("cells", total, MAX_CELLS),
        ):
            if count > limit:
                raise too_many(what, limit)
        if width:
            rows[number] = [texts.get(at, "") for at in range(width)]
    return rows


def covered_cells(rows: dict[int, list[str]], areas: Iterable[Area]) -> dict[Place, str]:
    """Only downwards: settings that are written once for several rows."""
    covered: dict[Place, str] = {}
    budget = MAX_CELLS
    for first, last, column in areas:
        top = rows.get(first, [])
        budget -= last - first
        if column < len(top) and budget > 0:
            covered |= {(row + 1, column): top[column] for row in range(first, last)}
    return covered


def column_letters(index: int) -> str:
    """As a spreadsheet names its columns: A to Z, then AA."""
    before, letter = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)


def can_turn(sheet: Sheet) -> bool:
    return 0 < max(sheet.rows, default=0) <= MAX_COLUMNS


def turned(sheet: Sheet) -> Sheet:
    """With its columns as rows."""
    height = max(sheet.rows, default=0)
    columns = {
        at + 1: [sheet.cell(row, at) for row in range(1, height + 1)] for at in range(sheet.width)
    }
    return Sheet(
        sheet.name,
        {number: cells for number, cells in columns.items() if "".join(cells).strip()},
        sheet.separator,
        struck=frozenset((column + 1, row - 1) for row, column in sheet.struck),
        comments={(column + 1, row - 1): text for (row, column), text in sheet.comments.items()},
        is_hidden=sheet.is_hidden,
        lacks_formats=sheet.lacks_formats,
        row_noun="column",
        row_labels={number: column_letters(number - 1) for number in columns},
    )
