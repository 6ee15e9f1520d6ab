"""A table as a grid of text, before any meaning is given to it, and the limits on its size."""

from dataclasses import dataclass, field

from labopt.errors import InputError

MAX_BYTES = 20_000_000
MAX_UNPACKED_BYTES = 60_000_000
MAX_ROWS = 20_000
MAX_COLUMNS = 500
MAX_CELLS = 1_000_000

Place = tuple[int, int]  # row from 1, as a spreadsheet counts; column from 0


class Exact(str):
    """A workbook's own number: its point is a decimal point."""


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
    is_hidden: bool = False
    ends_mid_line: bool = False
    problem: str = ""  # why it cannot be read; another sheet may still do

    def cell(self, row: int, column: int) -> str:
        cells = self.rows.get(row, ())
        return cells[column] if column < len(cells) else ""


@dataclass(frozen=True)
class Book:
    sheets: tuple[Sheet, ...]
    guessed_encoding: str = ""  # set if the file does not say how its letters are stored


def too_many(what: str, limit: int) -> InputError:
    return InputError(f"It has more than {limit:,} {what}, which is the limit for a table.")
