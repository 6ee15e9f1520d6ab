"""The names of a factor's choices along an axis. Numbers can be thinned out; names cannot."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from os.path import commonprefix

import numpy as np

from labopt.charts.drawing import text
from labopt.charts.drawing.marks import Labels, xy
from labopt.search.structures import Array

_SMALLEST = 6.0  # pixels of type
_ROW = 13.0
_LONGEST = 76.0  # pixels, for a name that is turned on end


@dataclass(frozen=True)
class Lettering:
    """For names beneath an axis: in one row, in two by turns, or turned on end."""

    names: tuple[str, ...]
    size: float
    rows: int = 1
    is_turned: bool = False

    @property
    def depth(self) -> float:
        """The pixels that it needs beyond one row."""
        if self.is_turned:
            return max(max(text.width(name, self.size) for name in self.names) - _ROW + 2, 0)
        return _ROW * (self.rows - 1)

    def labels(self, across: Array, top: float) -> Labels:
        if self.is_turned:
            return Labels(xy(across, top), self.names, "muted", self.size, "right", upright=True)
        down = top + _ROW * (0.5 + np.arange(len(across)) % self.rows)
        return Labels(xy(across, down), self.names, "muted", self.size)


@text.cached
def lettering(
    names: tuple[str, ...], pitch: float, size: float = text.SMALL, longest: float = _LONGEST
) -> Lettering:
    """`pitch` is the pixels from one choice to the next."""
    widest = max((text.width(name, size) for name in names), default=0)
    if not names or widest + 4 <= pitch or pitch >= 2 * longest:
        return Lettering(shortened(names, pitch - 4, size), size)
    if widest + 6 <= 2 * pitch or 2 * pitch >= longest:
        return Lettering(shortened(names, 2 * pitch - 6, size), size, rows=2)
    size = size_for(pitch, size)
    return Lettering(shortened(names, longest, size), size, is_turned=True)


def size_for(pitch: float, size: float = text.SMALL) -> float:
    """For lines of text that lie this far apart."""
    return min(max(math.floor(pitch), _SMALLEST), size)


def shortened(names: Sequence[str], room: float, size: float) -> tuple[str, ...]:
    """No two come out alike: if need be, what all have in common is cut, or they are numbered."""
    head = _shared_start(names)
    tail = _shared_start([name[head:][::-1] for name in names])
    before = "…" if head else ""
    after = "…" if tail else ""
    cores = [before + name[head : len(name) - tail] + after for name in names]
    for forms in (names, cores):
        short = tuple(text.elide(name, room, size) for name in forms)
        if len(set(short)) == len(short):
            return short
    numbered = []
    for count, name in enumerate(names, start=1):
        rest = text.elide(name, room - text.width(f"{count} ", size), size)
        numbered.append(f"{count} {rest}".removesuffix(" …"))
    return tuple(numbered)


def _shared_start(names: Sequence[str]) -> int:
    """How many letters, up to the last word that they have in common."""
    shared = commonprefix(names)  # noqa: RUF071 (these are no paths)
    return len(re.sub(r"[^\W_]+$", "", shared))
