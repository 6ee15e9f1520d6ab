"""A chart as plain marks. The window and the kept figures only draw what is described here.

Sizes are in pixels of 1/96 inch. Positions are rows of (x, y) along their panel's axes.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labopt.charts.drawing import text
from labopt.charts.drawing.palette import Colour, ramp
from labopt.search.structures import Array
from labopt.setup.parts import Point

NOWHERE = np.empty((0, 2))  # the positions of a mark that serves as a style
Flags = NDArray[np.bool_]
Symbol = Literal["circle", "square", "diamond", "up", "down", "cross", "plus", "star"]
Align = Literal["left", "center", "right"]
Dash = Literal["solid", "dashed", "dotted"]
DASHES: dict[Dash, tuple[float, ...]] = {"solid": (), "dashed": (4, 2.5), "dotted": (1.2, 2)}


def _corners(radii: Sequence[float], turn: float = 0.0) -> Array:
    angles = 2 * np.pi * (np.arange(len(radii)) / len(radii) + turn)
    return np.asarray(np.column_stack([np.sin(angles), np.cos(angles)]) * np.c_[radii] / 2)


_PLUS = np.array([(-1, 5), (1, 5), (1, 1), (5, 1), (5, -1), (1, -1)]) / 9
# The outline of each symbol but the circle, at size 1.
OUTLINES: dict[Symbol, Array] = {
    "square": _corners([1.3] * 4, 1 / 8),
    "diamond": _corners([1.2] * 4),
    "up": _corners([1.25] * 3),
    "down": _corners([1.25] * 3, 1 / 2),
    "cross": np.vstack([_PLUS, -_PLUS]) @ np.array([(1, 1), (-1, 1)]) / 2**0.5,
    "plus": np.vstack([_PLUS, -_PLUS]),
    "star": _corners([1.25, 0.55] * 5),
}


@dataclass(frozen=True, eq=False)
class Dots:
    at: Array
    symbol: Symbol = "circle"
    size: float = 8
    fill: Colour | None = None
    edge: Colour | None = None
    edge_width: float = 1
    opacity: float = 1
    shades: Array | None = None  # of the ramp, in place of `fill`
    points: Sequence[Point] = ()  # what a click on each dot selects
    tip: Callable[[int], str] | None = None  # what hovering over a dot says


@dataclass(frozen=True, eq=False)
class Lines:
    at: Array  # a row of NaN lifts the pen
    colour: Colour = "ink"
    width: float = 1
    dash: Dash = "solid"
    opacity: float = 1


@dataclass(frozen=True, eq=False)
class Areas:
    at: Array  # polygons, with a row of NaN between them
    colour: Colour = "accent"
    opacity: float = 0.15
    hatched: bool = False


@dataclass(frozen=True, eq=False)
class Image:
    shades: Array  # rows from bottom to top
    opacity: Array | float
    extent: tuple[float, float, float, float]  # left, right, bottom, top

    def rgba(self) -> NDArray[np.uint8]:
        alpha = np.broadcast_to(255 * np.asarray(self.opacity), self.shades.shape)
        return np.dstack([ramp(self.shades), alpha.astype(np.uint8)])


@dataclass(frozen=True, eq=False)
class Labels:
    """Single lines of plain text, each centred on its position's height."""

    at: Array
    texts: Sequence[str]
    colour: Colour = "ink"
    size: float = text.SMALL
    align: Align = "center"
    bold: bool = False
    upright: bool = False  # turned to read from bottom to top
    backed: bool = False  # by a patch of paper, to stand out from lines
    opacity: float = 1


Mark = Dots | Lines | Areas | Image | Labels


def look_alike(one: Mark, other: Mark) -> bool:
    """Whether two marks of one kind would be drawn the same."""
    for (name, value), rival in zip(vars(one).items(), vars(other).values(), strict=True):
        if value is rival or name in ("points", "tip"):
            continue
        if isinstance(value, np.ndarray) or isinstance(rival, np.ndarray):
            if np.asarray(value).tobytes() != np.asarray(rival).tobytes():
                return False
        elif value != rival:
            return False
    return True


class Size(NamedTuple):
    width: float
    height: float


class Rect(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    def inset(self, left: float, top: float, right: float, bottom: float) -> "Rect":
        width, height = self.width - left - right, self.height - top - bottom
        return Rect(self.left + left, self.top + top, max(width, 8), max(height, 8))


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    label: str = ""
    ticks: tuple[tuple[float, str], ...] = ()
    choices: tuple[str, ...] = ()  # one for each tick, which then has no text of its own

    def pitch(self, pixels: float) -> float:
        """From one tick to the next, on an axis of this length."""
        if len(self.ticks) < 2:
            return pixels
        return (self.ticks[1][0] - self.ticks[0][0]) * pixels / (self.high - self.low)


@dataclass(frozen=True, eq=False)
class Panel:
    rect: Rect  # within the axes
    x: Axis
    y: Axis
    marks: Sequence[Mark] = ()
    framed: bool = True  # whether the axes and their ticks are drawn

    @cached_property
    def pixel(self) -> Array:
        """One pixel to the right and one up, along the axes."""
        spans = self.x.high - self.x.low, self.y.high - self.y.low
        return np.asarray(np.divide(spans, (self.rect.width, self.rect.height)))

    def uprights(self, x: ArrayLike) -> Array:
        """Lines from bottom to top."""
        return segments(xy(x, self.y.low), xy(x, self.y.high))

    def levels(self, y: ArrayLike) -> Array:
        """Lines from side to side."""
        return segments(xy(self.x.low, y), xy(self.x.high, y))

    def to_pixels(self, at: Array) -> Array:
        """From the chart's top left corner."""
        corner = self.rect.left, self.rect.top
        return np.asarray(corner + (at - (self.x.low, self.y.high)) / self.pixel * (1, -1))


@dataclass(frozen=True, eq=False)
class Dial:
    """Where a factor can be set: by dragging across its panels, or by typing in its field."""

    factor: int
    panels: tuple[Panel, ...]
    field: Rect


@dataclass(frozen=True, eq=False)
class Chart:
    size: Size
    title: str
    caption: str
    panels: tuple[Panel, ...]  # the last one covers the chart, and holds titles and legend
    links: tuple[tuple[Rect, tuple[int, ...]], ...] = ()  # where a click opens a pair of factors
    dials: tuple[Dial, ...] = ()


def xy(x: ArrayLike, y: ArrayLike) -> Array:
    at = np.empty((*(np.broadcast(x, y).shape or (1,)), 2))
    at[..., 0], at[..., 1] = x, y
    return at


def centred(count: int) -> Array:
    """So many steps of 1 around 0, as for lines of text."""
    return np.linspace(1 - count, count - 1, count) / 2


def cell_middles(count: int) -> Array:
    """Of so many equal cells between 0 and 1."""
    return (np.arange(count) + 0.5) / count


def joined(pieces: Array | Iterable[ArrayLike]) -> Array:
    """Several lines or polygons as one mark's rows."""
    if isinstance(pieces, np.ndarray):
        gaps = np.full((*pieces.shape[:-2], 1, 2), np.nan)
        return np.concatenate([pieces, gaps], axis=-2).reshape(-1, 2)
    rows = [np.vstack([np.reshape(piece, (-1, 2)), (np.nan, np.nan)]) for piece in pieces]
    return np.vstack([np.empty((0, 2)), *rows])


def pieces_of(at: Array) -> list[Array]:
    """The reverse of `joined`."""
    parts = np.split(at, np.flatnonzero(np.isnan(at).any(axis=1)))
    without_gaps = [part[~np.isnan(part).any(axis=1)] for part in parts]
    return [piece for piece in without_gaps if len(piece)]


def segments(starts: Array, ends: Array) -> Array:
    return joined(np.stack(np.broadcast_arrays(starts, ends), axis=-2))


def box(left: float, right: float, bottom: float, top: float) -> Array:
    return xy([left, right, right, left, left], [bottom, bottom, top, top, bottom])


def band(x: Array, lower: Array, upper: Array) -> Array:
    return np.vstack([xy(x, lower), xy(x, upper)[::-1]])


def stairs(edges: ArrayLike, heights: ArrayLike) -> Array:
    """A line that keeps each height from one edge to the next."""
    return xy(np.repeat(edges, 2)[1:-1], np.repeat(heights, 2))


def stepped_band(edges: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> Array:
    return np.vstack([stairs(edges, lower), stairs(edges, upper)[::-1]])
