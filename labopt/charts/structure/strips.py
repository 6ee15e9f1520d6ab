"""The factors that a plane leaves out: a strip for each, on which the structure also moves."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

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
    xy,
)
from labopt.charts.drawing.tags import ABOVE_OR_BESIDE
from labopt.charts.shared.layout import Layout
from labopt.charts.structure.cast import Cast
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
    pitch = min(rect.height / max(len(shown), 1), _ROOMY_PITCH)
    shape = _ROOMY if pitch == _ROOMY_PITCH else _TIGHT
    for row, factor in enumerate(shown):
        low, high = window(factor).tolist()
        margin = 0.04 * (high - low)
        # Downwards, the panel counts pixels.
        x, y = Axis(low - margin, high + margin), Axis(pitch, 0)
        panel = Panel(rect._replace(top=rect.top + row * pitch, height=pitch), x, y, framed=False)
        marks = [
            Lines(xy(np.clip([low, high], 0, 1), shape.track), "rule", 1.2),
            *_lettering(cast, panel, factor, (low, high), shape),
            *_marks(cast, panel, factor, shape),
        ]
        layout.add(panel, marks, grid=False)


def _marks(cast: Cast, panel: Panel, factor: int, shape: _Shape) -> list[Mark]:
    """Scouts are left out. Where there is room, points that the plane may hide are named."""
    scene, space, size = cast.scene, cast.results.setup.space, shape.size

    def span(corners: Array, lane: float) -> Array:
        places = corners[:, factor]
        return xy([places.min(), places.max()], lane) if len(places) else NOWHERE

    at = xy(scene.at[:, factor], np.where(scene.parts >= Part.TRIAL, shape.lane, shape.track))
    order = scene.front_to_back[scene.parts[scene.front_to_back] != Part.SCOUT]
    fronts = order[np.unique(at[order].round(5), axis=0, return_index=True)[1]]
    stars = cast.optima(
        lambda point, _: xy(places_of(space, [point])[:, factor], shape.track), size
    )
    structure = scene.structure if scene.reach is None else scene.reach
    marks: list[Mark] = [
        replace(cast.tested_edge, at=span(scene.tested, shape.lane)),
        replace(styles.EDGE, at=span(structure, shape.track), width=4),
        *(cast.peeping_out(star, at[fronts], fronts, size - 4, panel.pixel) for star in stars),
        *cast.dots(fronts, at[fronts], size),
        cast.ring(xy(scene.ring[factor], shape.track), size - 1),
    ]
    if shape is _ROOMY:
        is_named = scene.is_running & (at[:, 0] != at[0, 0]) & np.isin(range(len(at)), fronts)
        marks += cast.gauges(np.flatnonzero(is_named), at[is_named], size - 4, panel.pixel)
        marks.append(cast.tags(panel, at, size, is_named, at[fronts], sides=ABOVE_OR_BESIDE))
    return marks


def _lettering(
    cast: Cast, panel: Panel, index: int, window: tuple[float, float], shape: _Shape
) -> list[Labels]:
    """The factor's name with the pivot's setting, and numbers beneath its strip."""
    space, room = cast.results.setup.space, panel.rect.width - 2
    factor = space.factors[index]
    setting = factor.show(cast.scene.points[0][index])
    name = f"{factor.name}: {setting}"
    if text.width(name, text.SMALL) > room:
        name = setting if factor.choices else factor.heading  # numbers tell the other settings
    ticks = factor_axis(space, index, window, room, upright=False).ticks
    return [
        Labels(xy(panel.x.low, _NAME), [text.elide(name, room, text.SMALL)], align="left"),
        Labels(xy([at for at, _ in ticks], shape.numbers), [n for _, n in ticks], "muted", 9),
    ]
