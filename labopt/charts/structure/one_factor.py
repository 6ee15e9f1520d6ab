"""The structure along a single factor: it moves in lanes beneath the results."""

from dataclasses import replace

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import extent, factor_axis, number_axis, places, places_of
from labopt.charts.drawing.marks import (
    NOWHERE,
    Areas,
    Labels,
    Lines,
    Mark,
    Panel,
    band,
    box,
    segments,
    xy,
)
from labopt.charts.drawing.tags import OFF_THE_LINE
from labopt.charts.shared import backdrop
from labopt.charts.shared.dots import point_dots
from labopt.charts.shared.modelled import Slices
from labopt.charts.shared.sheet import Sheet, below, beside
from labopt.charts.structure.cast import Cast
from labopt.charts.structure.scene import Part
from labopt.search.structures import Array

_LANES = 112.0  # pixels
_SIZE = 19.0


def draw_one_factor(sheet: Sheet, cast: Cast, window: Array, has_curve: bool) -> None:
    subject, results, space = cast.subject, cast.results, cast.results.setup.space
    curves = subject.ask_for_list(Slices(None, subject.truth is not None), has_curve)
    low, high = extent(results.today.overall, *(curve.values for curve in curves), margin=0.12)
    across, guess = (window[0], window[1]), sheet.area.width - beside()
    foot = below(factor_axis(space, 0, across, guess, upright=False), guess)
    height = max(sheet.area.height - foot, 20)
    lanes = min(_LANES, 0.6 * height)
    y = number_axis(results.overall.heading, (low, high), height - lanes, upright=True)
    floor = low - (high - low) * lanes / (height - lanes)
    y = replace(y, low=floor, ticks=y.ticks if subject.state.data else ())
    rect = sheet.area.inset(beside(y), 0, 0, foot)
    panel = Panel(rect, factor_axis(space, 0, across, rect.width, upright=False), y)

    marks: list[Mark] = [
        Areas(box(window[0], window[1], floor, low), "grid", 0.7),
        replace(styles.BOUNDS, at=panel.uprights([0, 1])),
    ]
    for curve in curves:
        shape = band(
            curve.at, np.maximum(curve.values - curve.spread, low), curve.values + curve.spread
        )
        marks.append(replace(styles.SURFACE, at=shape, opacity=0.2))
        marks.append(Lines(xy(curve.at, curve.values), styles.SURFACE.colour, 2))
    if space.constraints:
        first, last = places(space, space.pulled_inside([space.low, space.high]))[:, 0]
        marks += backdrop.outside(first, last, (floor, high))
    if not subject.state.data and height > 160:
        marks.append(
            Labels(xy(window.mean(), (low + high) / 2), ["Results will appear here."], "muted")
        )
    marks += [*_results(cast), *_lanes(cast, panel, floor, low)]
    marks += cast.optima(lambda point, value: xy(places_of(space, [point])[:, 0], value), 15)
    sheet.add(panel, marks)


def _results(cast: Cast) -> list[Mark]:
    """Every measured point at the height of its mean."""
    scene, results = cast.scene, cast.results
    means = scene.tally.overall
    indices = np.r_[scene.earlier, scene.indices]
    indices = indices[~np.isnan(means[indices])]
    at = xy(results.places[indices, 0], means[indices])
    error = xy(0, results.sds[0] / np.sqrt(scene.tally.counts[indices, 0]))
    visited = results.indices(scene.step.path)
    visited = visited[~np.isnan(means[visited])]
    return [
        Lines(segments(at - error, at + error) if len(results.sds) == 1 else NOWHERE, "muted", 1.2),
        replace(styles.PATH, at=xy(results.places[visited, 0], means[visited])),
        cast.earlier(indices, at, 10),
    ]


def _lanes(cast: Cast, panel: Panel, floor: float, ceiling: float) -> list[Mark]:
    """The structure in the upper one, and what is tested against it in the lower."""
    scene, results = cast.scene, cast.results
    upper, lower = (floor + (ceiling - floor) * share for share in (0.68, 0.28))

    def bracket(corners: Array, lane: float) -> Array:
        return xy([corners.min(), corners.max()], lane) if corners.size else NOWHERE

    at = xy(scene.at[:, 0], np.where(scene.parts >= Part.TRIAL, lower, upper))
    measured = ~np.isnan(cast.means)
    stems = segments(at[measured], xy(scene.at[measured, 0], cast.means[measured]))
    span = scene.structure if scene.reach is None else scene.reach
    return [
        Lines(stems, "rule", 1, "dotted", scene.rest),
        replace(styles.EDGE, at=bracket(span, upper), width=3),
        replace(cast.tested_edge, at=bracket(scene.tested, lower), width=2),
        point_dots(
            results, styles.IMPOSSIBLE, cast.barred, xy(results.places[cast.barred, 0], lower)
        ),
        *cast.dots(np.arange(len(at)), at, _SIZE),
        cast.ring(xy(scene.ring[0], upper), _SIZE),
        cast.tags(panel, at, _SIZE + 6, np.full(len(at), True), at, sides=OFF_THE_LINE),
    ]
