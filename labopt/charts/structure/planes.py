"""Where a cut lies in a chart: alone, or in the matrix of all pairs."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from labopt.charts.drawing import text
from labopt.charts.drawing.axes import factor_axis, tick_text
from labopt.charts.drawing.choice_labels import Lettering, lettering, shortened, size_for
from labopt.charts.drawing.marks import Axis, Flags, Labels, Panel, Rect, xy
from labopt.charts.maps.triangle import triangle_panel
from labopt.charts.shared.cuts import Cut, onto, shares_at
from labopt.charts.shared.layout import Layout, factor_panel
from labopt.search.structures import Array
from labopt.setup.parts import Factor
from labopt.setup.space import Space

_CELL = 0.84  # of the matrix's pitch
_GAP = (1 - _CELL) / 2
_WIDEST = 60.0  # pixels, of a choice's name
_ROOMY = 52.0  # pixels of pitch from which the cells get ticks


@dataclass(frozen=True, eq=False)
class Planes:
    """In each plane, the bounds are a square, or a mixture's triangle within it."""

    space: Space
    panel: Panel
    cuts: Sequence[Cut]
    corners: Array  # of the squares, along the panel's axes
    side: float
    window: Array  # the lowest and highest position of a dot, from its square's corner

    @property
    def is_single(self) -> bool:
        return len(self.cuts) == 1

    @property
    def side_pixels(self) -> float:
        return float((self.side / self.panel.pixel).min())

    @property
    def links(self) -> list[tuple[Rect, Cut]]:
        """Each square of the matrix, in pixels, with its cut."""
        tops = self.panel.to_pixels(self.corners + np.array([0, self.side]))
        rects = [Rect(*top, *self.side / self.panel.pixel) for top in tops]
        return list(zip(rects, self.cuts, strict=True))

    def of(self, at: Array) -> Array:
        """From rows of places to (plane, row, x and y)."""
        rows = np.atleast_2d(at)
        if self.is_single:
            return self.each(onto(self.space, self.cuts[0], rows))
        return self.each(rows[:, np.array(self.cuts)].transpose(1, 0, 2))

    def shows(self, at: Array) -> Flags:
        """For rows of places. One that is not shown would stand beside a close-up's triangle, or
        in the matrix's next cell. The panel itself cuts off the others.
        """
        if not self.is_single:
            return np.asarray((np.abs(at - 0.5) < 0.51).all(axis=1))
        if len(self.cuts[0]) == 2:
            return np.full(len(at), True)
        within = (self.of(at)[0] - self.window[0]) / (self.window[1] - self.window[0])
        return np.asarray(shares_at(within).min(axis=1) > -0.02)

    def each(self, at: Array) -> Array:
        """From positions within the square from 0 to 1, in every plane."""
        return np.asarray(self.corners[:, None] + self.side * at)


def single_plane(layout: Layout, space: Space, cut: Cut, window: Array) -> Planes:
    if len(cut) == 3:
        return Planes(space, triangle_panel(layout, window), (cut,), np.zeros((1, 2)), 1.0, window)
    panel = factor_panel(layout, space, cut, window)
    inside = np.clip(window + 9 * panel.pixel * [[1], [-1]], -0.01, 1.01)
    return Planes(space, panel, (cut,), np.zeros((1, 2)), 1.0, inside)


def all_pairs(count: int) -> tuple[Cut, ...]:
    return tuple(combinations(range(count), 2))


def matrix(layout: Layout, space: Space) -> Planes:
    """The lower triangle. A factor's name stands on the diagonal, for its row and its column."""
    area, cells, pairs = layout.area, len(space.factors) - 1, all_pairs(len(space.factors))
    is_roomy = min(area.width - 150, area.height - 50) / cells >= _ROOMY
    right = min(text.width(space.factors[-1].heading), 0.2 * area.width) + _GAP * area.width / cells
    left = _WIDEST if space.choice_counts[1:].any() else 36
    rect = area.inset(left, 20, right, 20) if is_roomy else area.inset(4, 14, right, 2)
    if is_roomy:
        width = _CELL * rect.width / cells
        rect = rect.inset(0, 0, 0, max(_lettering(f, width).depth for f in space.factors[:-1]))
    panel = Panel(rect, Axis(0, cells), Axis(0, cells), framed=False)
    for index, factor in enumerate(space.factors):
        x, y = panel.to_pixels(xy(index + _GAP, cells - index + _GAP))[0]
        room = area.left + area.width + 8 - x
        if is_roomy:
            lines = text.wrap(factor.heading, room, 3 if index else 1)
        else:
            lines = (_brief(factor, room),)
        down = y - 14 * np.arange(len(lines))[::-1] - 4
        layout.write(Labels(xy(x, down), lines, size=text.SIZE if is_roomy else 10, align="left"))
        if is_roomy:
            layout.write(*_ticks(space, panel, index))
    corners = np.array([(across + _GAP, cells - up + _GAP) for across, up in pairs])
    return Planes(space, panel, pairs, corners, _CELL, xy([0, _CELL], [0, _CELL]))


def _brief(factor: Factor, room: float) -> str:
    """With its range in place of ticks, if that fits."""
    with_range = f"{factor.heading}: {tick_text(factor.low)} to {tick_text(factor.high)}"
    fits = not factor.choices and text.width(with_range, 10) <= room
    return with_range if fits else text.elide(factor.heading, room, 10)


def _lettering(factor: Factor, width: float) -> Lettering:
    return lettering(factor.choices, width / max(len(factor.choices), 1), 10, _WIDEST)


def _ticks(space: Space, panel: Panel, index: int) -> list[Labels]:
    """Under the factor's column, and beside its row."""
    cells, (width, height), factor = panel.x.high, _CELL / panel.pixel, space.factors[index]

    def along(pixels: float, *, upright: bool) -> tuple[Array, list[str]]:
        ticks = factor_axis(space, index, (0, 1), pixels, upright=upright).ticks
        return _GAP + _CELL * np.array([at for at, _ in ticks]), [name for _, name in ticks]

    marks = []
    if index < cells:
        across, numbers = along(width, upright=False)
        letters = _lettering(factor, width) if factor.choices else Lettering(tuple(numbers), 10)
        bottom = panel.to_pixels(xy(0, _GAP))[0, 1]
        marks.append(letters.labels(panel.to_pixels(xy(index + across, 0))[:, 0], bottom + 6))
    if index > 0:
        up, numbers = along(height, upright=True)
        size = size_for(height / len(factor.choices), 10) if factor.choices else 10
        at = panel.to_pixels(xy(_GAP, cells - index + up)) - xy(7, 0)
        names = shortened(factor.choices, _WIDEST, size) or numbers
        marks.append(Labels(at, names, "muted", size, "right"))
    return marks
