"""The factors that a plane leaves out: a strip for each, on which the structure also moves."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from labopt.charts.drawing import styles, text
from labopt.charts.drawing.axes import factor_axis
from labopt.charts.drawing.marks import Axis, Labels, Lines, Mark, Panel, Rect, joined, segments, xy
from labopt.charts.shared.layout import Layout
from labopt.charts.shared.results import Indices
from labopt.charts.structure.cast import Cast
from labopt.charts.structure.scene import Part
from labopt.search.structures import Array

_WIDTH, _GAP = 150.0, 14.0  # pixels
_LEAST_PITCH, _MOST_PITCH = 50.0, 70.0
_LEAST_PLANE = 260.0  # pixels that the plane must keep
_NAME, _TRACK, _LANE, _NUMBERS = 7.0, 23.0, 33.0, 44.0  # pixels from a strip's top
_SIZE = 11.0


def room_for_strips(layout: Layout, count: int) -> Rect | None:
    """Takes their column from the layout's area, if there are any and it can be spared."""
    area = layout.area
    if not count or area.width < _LEAST_PLANE + _WIDTH or area.height < 2 * _LEAST_PITCH:
        return None
    layout.area = area.inset(0, 0, _WIDTH + _GAP - 8, 0)
    return Rect(area.left + area.width - _WIDTH + 8, area.top, _WIDTH, area.height)


def draw_strips(
    layout: Layout, cast: Cast, rect: Rect, factors: Sequence[int], window: Callable[[int], Array]
) -> None:
    """Those that come last are left out if they do not all fit."""
    fitting = int(rect.height // _LEAST_PITCH)
    if len(factors) > fitting:
        fitting = int((rect.height - text.LINE) // _LEAST_PITCH)
        words = f"and {len(factors) - fitting} more factors"
        at = xy(rect.left, rect.top + rect.height - 8)
        layout.write(Labels(at, [words], "muted", 10, "left"))
        rect = rect.inset(0, 0, 0, text.LINE)
    shown = sorted(factors[:fitting])
    pitch = min(rect.height / len(shown), _MOST_PITCH)
    # Across, each strip runs from 0 to 1; downwards, the panel counts pixels.
    panel = Panel(rect, Axis(-0.07, 1.07), Axis(rect.height, 0), framed=False)
    tops = pitch * np.arange(len(shown), dtype=float)
    low, high = np.transpose([window(factor) for factor in shown])

    def across(at: Array) -> Array:
        return np.asarray(np.clip((np.atleast_2d(at)[:, shown] - low) / (high - low), 0, 1))

    def extents(corners: Array, lane: float) -> Array:
        if not len(corners):
            return joined([])
        ends = across(corners)
        return segments(xy(ends.min(axis=0), tops + lane), xy(ends.max(axis=0), tops + lane))

    scene = cast.scene
    which, at = _fronts(cast, across(scene.at), tops)
    marks: list[Mark] = [
        Lines(segments(xy(0, tops + _TRACK), xy(1, tops + _TRACK)), "rule", 1.2),
        *_lettering(cast, panel, shown, tops, np.transpose([low, high])),
        replace(cast.tested_edge, at=extents(scene.tested, _LANE)),
        replace(
            styles.EDGE,
            at=extents(scene.structure if scene.reach is None else scene.reach, _TRACK),
            width=4,
        ),
        *cast.dots(which, at, _SIZE),
        cast.ring(xy(across(scene.ring)[0], tops + _TRACK), _SIZE - 1),
    ]
    layout.add(panel, marks, grid=False)


def _fronts(cast: Cast, across: Array, tops: Array) -> tuple[Indices, Array]:
    """The point in front at each spot of each strip, and where it stands. Scouts are left out."""
    scene = cast.scene
    seen: dict[tuple[float, float], int] = {}
    for number in scene.front_to_back.tolist():
        if scene.parts[number] != Part.SCOUT:
            lane = _LANE if scene.is_tested[number] else _TRACK
            for x, top in zip(across[number].round(5).tolist(), tops.tolist(), strict=True):
                seen.setdefault((x, top + lane), number)
    return np.array(list(seen.values())), np.array(list(seen))


def _lettering(
    cast: Cast, panel: Panel, factors: Sequence[int], tops: Array, windows: Array
) -> list[Labels]:
    """Each factor's name with the pivot's setting, and numbers beneath its strip."""
    space, pivot = cast.results.setup.space, cast.scene.points[0]
    names, spots, numbers = [], [], []
    for index, top, (low, high) in zip(factors, tops, windows.tolist(), strict=True):
        factor = space.factors[index]
        setting = text.elide(f": {factor.show(pivot[index])}", 0.7 * _WIDTH, text.SMALL)
        room = _WIDTH - 2 - text.width(setting, text.SMALL)
        names.append(text.elide(factor.name, room, text.SMALL) + setting)
        if not factor.choices:
            for at, name in factor_axis(space, index, (low, high), _WIDTH, upright=False).ticks:
                spots.append(((at - low) / (high - low), top + _NUMBERS))
                numbers.append(name)
    return [
        Labels(xy(panel.x.low, tops + _NAME), names, align="left"),
        Labels(np.reshape(spots, (-1, 2)), numbers, "muted", 9),
    ]
