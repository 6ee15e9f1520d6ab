"""How wide a table's columns must be, with the decimal marks of each in line."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from PySide6.QtGui import QFontMetrics

_DECIMALS = re.compile(r"-?\d+(\.?\d{0,6}\*?)")  # a star marks an as-run setting
_SHORTEST_HEADING = 11  # letters: "Temperature" stays whole


@dataclass
class ColumnWidth:
    """In pixels. It only grows, so that no column jumps while results are typed."""

    least: int
    most: int
    heading: int
    whole: int = 0  # the widest text before a decimal mark
    decimals: int = 0  # the widest from a decimal mark on

    @property
    def of_cells(self) -> int:
        return min(max(self.whole + self.decimals, self.least), self.most)

    def grow(self, metrics: QFontMetrics, texts: Iterable[str], *, is_text: bool) -> bool:
        """Say whether it did."""
        before = self.whole, self.decimals
        for text in texts:
            decimals = 0 if is_text else (decimals_width(metrics, text) or 0)
            self.whole = max(self.whole, metrics.horizontalAdvance(text[:80]) - decimals)
            self.decimals = max(self.decimals, decimals)
        return before != (self.whole, self.decimals)


def decimals_width(metrics: QFontMetrics, text: str) -> int | None:
    """None if the text is no plain number."""
    number = _DECIMALS.fullmatch(text)
    return metrics.horizontalAdvance(number[1]) if number else None


def fitted(widths: Sequence[ColumnWidth], room: int, letter: int) -> list[int]:
    """Where room is short, the longest headings give way. Cells never do.

    The last column is for remarks, which may as well be scrolled to.
    """
    if not widths:
        return []
    room += widths[-1].of_cells - widths[-1].least
    longest = max(width.heading for width in widths)
    while True:
        each = [max(width.of_cells, min(width.heading, longest)) for width in widths]
        if sum(each) <= room or longest <= _SHORTEST_HEADING * letter:
            return each
        longest -= letter
