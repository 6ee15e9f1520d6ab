"""The factors that a plane leaves out: a strip for each, on which the structure also moves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from labopt.charts.drawing import styles, text
from labopt.charts.drawing.axes import factor_axis, places_of
from labopt.charts.drawing.marks import (
    NOWHERE,
    Axis,
    Labels,
    Lines,
    Mark,
    Panel,
    Rect,
    segments,
    xy,
)
from labopt.charts.drawing.tags import ABOVE_OR_BESIDE
from labopt.charts.shared.layout import Layout
from labopt.charts.structure.cast import Cast
from labopt.charts.structure.naming import point_tags
from labopt.charts.structure.scene import Part
from labopt.search.structures import Array
from labopt.wording import counted

_LEAST_PITCH, _ROOMY_PITCH = 50.0, 98.0  # pixels


class _Shape(NamedTuple):
    """Of a strip: the size of its dots, and its parts' pixels from its top."""

    size: float
    track: float  # for the structure
    lane: float  # for the trial
    numbers: float


_TIGHT, _ROOMY = _Shape(11, 23, 33, 44), _Shape(15, 40, 63, 84)
_NAME = 7.0


def draw_strips(
    layout: Layout, cast: Cast, rect: Rect, factors: Sequence[int], window: Callable[[int], Array]
) -> None:
    """Those that come last are left out if they do not all fit."""
    fitting = int(rect.height // _LEAST_PITCH)
    if len(factors) > fitting:
        fitting = max(int((rect.height - text.LINE) // _LEAST_PITCH), 0)
        words = f"and {counted(len(factors) - fitting, 'more factor')}"
        at = xy(rect.left, rect.top + rect.height - 8)
        layout.write(Labels(at, [text.elide(words, rect.width, 10)], "muted", 10, "left"))
        rect = rect.inset(0, 0, 0, text.LINE)
    shown = sorted(factors[:fitting])
    if shown:
        pitch = min(rect.height / len(shown), _ROOMY_PITCH)
        # Across, each strip's window runs from 0 to 1; downwards, the panel counts pixels.
        panel = Panel(rect, Axis(-0.04, 1.04), Axis(rect.height, 0), framed=False)
        windows = np.transpose([window(factor) for factor in shown])
        strips = _Strips(cast, panel, shown, windows, pitch)
        layout.add(panel, [*strips.lettering(), *strips.marks()], grid=False)


@dataclass(frozen=True, eq=False)
class _Strips:
    cast: Cast
    panel: Panel
    factors: list[int]
    windows: Array  # the lowest places, and the highest
    pitch: float

    @property
    def shape(self) -> _Shape:
        return _ROOMY if self.pitch == _ROOMY_PITCH else _TIGHT

    @property
    def tops(self) -> Array:
        return self.pitch * np.arange(len(self.factors), dtype=float)

    def at(self, places: Array, down: ArrayLike) -> Array:
        """From rows of places, and pixels beneath a strip's top, to (row, strip, x and y)."""
        low, high = self.windows
        across = (np.atleast_2d(places)[:, self.factors] - low) / (high - low)
        return xy(across, np.reshape(down, (-1, 1)) + self.tops)

    def spans(self, corners: Array, down: float) -> Array:
        ends = self.at(corners, down)
        return segments(ends.min(axis=0), ends.max(axis=0)) if len(corners) else NOWHERE

    def marks(self) -> list[Mark]:
        """Scouts are left out. Where there is room, points that the plane may hide are named."""
        cast, scene, pixel = self.cast, self.cast.scene, self.panel.pixel
        space, (size, track, lane, _) = cast.results.setup.space, self.shape
        at = self.at(scene.at, np.where(scene.parts >= Part.TRIAL, lane, track))
        order = scene.front_to_back[scene.parts[scene.front_to_back] != Part.SCOUT]
        spots, first = np.unique(at[order].reshape(-1, 2).round(5), axis=0, return_index=True)
        fronts, strips = order[first // len(self.factors)], first % len(self.factors)
        stars = cast.optima(lambda point, _: self.at(places_of(space, [point]), track)[0], size)
        if self.shape is _ROOMY:
            stars = [cast.peeping_out(star, spots, fronts, size - 4, pixel) for star in stars]
        bounds = np.outer([0, 1], np.ones(len(space.factors)))
        marks: list[Mark] = [
            Lines(self.spans(bounds, track), "rule", 1.2),
            replace(cast.tested_edge, at=self.spans(scene.tested, lane)),
            replace(styles.EDGE, at=self.spans(scene.spanned, track), width=4),
            *stars,
            *cast.dots(fronts, spots, size),
            cast.ring(self.at(scene.ring, track)[0], size - 1),
        ]
        if self.shape is _TIGHT:
            return marks
        for strip in range(len(self.factors)):
            here = at[:, strip]
            is_named = np.isin(range(len(here)), fronts[strips == strip])
            is_named &= scene.is_running & (here[:, 0] != here[0, 0])
            marks += cast.gauges(np.flatnonzero(is_named), here[is_named], size - 4, pixel)
            tags = point_tags(cast, self.panel, here, size, is_named, spots, sides=ABOVE_OR_BESIDE)
            marks.append(tags)
        return marks

    def lettering(self) -> list[Mark]:
        """Each factor's name with the pivot's setting, and numbers beneath its strip."""
        space, room = self.cast.results.setup.space, self.panel.rect.width - 2
        names, spots, numbers = [], [], []
        windows = self.windows.T.tolist()
        for index, top, (low, high) in zip(self.factors, self.tops, windows, strict=True):
            factor = space.factors[index]
            setting = factor.show(self.cast.scene.points[0][index])
            name = f"{factor.name}: {setting}"
            if text.width(name, text.SMALL) > room:
                name = setting if factor.choices else factor.heading  # numbers tell the rest
            names.append(text.elide(name, room, text.SMALL))
            for at, number in factor_axis(space, index, (low, high), room, upright=False).ticks:
                if number:
                    spots.append(((at - low) / (high - low), top + self.shape.numbers))
                    numbers.append(number)
        places = np.reshape(spots, (-1, 2))
        # Past the trial's lane, or the numbers would seem to belong to the next strip.
        on_track = places - xy(0, self.shape.numbers - self.shape.track)
        return [
            Lines(segments(on_track, places - xy(0, _NAME)), "rule", 0.6),
            Labels(xy(self.panel.x.low, self.tops + _NAME), names, align="left"),
            Labels(places, numbers, "muted", 9),
        ]
