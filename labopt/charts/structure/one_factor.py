"""The structure along a single factor: it moves in lanes beneath the results."""

from dataclasses import replace

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import factor_axis, places_of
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
from labopt.charts.maps import backdrop
from labopt.charts.shared import cuts
from labopt.charts.shared.dots import point_dots
from labopt.charts.shared.layout import Layout, below, beside
from labopt.charts.shared.modelled import Slice, slice_through
from labopt.charts.structure.cast import Cast
from labopt.charts.structure.naming import point_tags
from labopt.charts.structure.scene import Part
from labopt.search.structures import Array

_LANES = 112.0  # pixels
_SIZE = 19.0


def draw_one_factor(layout: Layout, cast: Cast, window: Array, has_curve: bool) -> None:
    """The first factor, which is the only one, or the only free part of a mixture."""
    subject, results, space = cast.subject, cast.results, cast.results.setup.space
    curve = subject.ask(Slice(0, cast.response, cast.truth is not None)) if has_curve else None
    ruler, today = cast.scale.ruler, results.today.means[:, cast.response]
    low, high = ruler.span(today, curve.values if curve else [], margin=0.12)
    panel = _panel(layout, cast, (window[0], window[1]), (low, high))
    floor = panel.y.low

    marks: list[Mark] = [
        Areas(box(window[0], window[1], floor, low), "grid", 0.7),
        replace(styles.BOUNDS, at=panel.uprights([0, 1])),
    ]
    if curve:
        lower, values, upper = ruler.at([curve.low, curve.values, curve.high])
        shape = band(curve.at, np.maximum(lower, low), upper)
        marks.append(replace(styles.SURFACE, at=shape, opacity=0.2))
        marks.append(Lines(xy(curve.at, values), styles.SURFACE.colour, 2))
    at, rows = slice_through(space, space.start, 0)
    marks += backdrop.ruled_out_along(panel, at, cuts.is_allowed(space, rows))
    if not subject.state.data and panel.rect.height > 160:
        middle = xy(window.mean(), (low + high) / 2)
        marks.append(Labels(middle, ["Results will appear here."], "muted"))
    marks += [*_results(cast), *_lanes(cast, panel, floor, low)]
    marks += cast.optima(
        lambda point, value: xy(places_of(space, [point])[:, 0], ruler.at(value)), 15
    )
    layout.add(panel, marks)


def _panel(
    layout: Layout, cast: Cast, across: tuple[float, float], up: tuple[float, float]
) -> Panel:
    """Its upright axis goes on beneath the span `up` of the results, to hold the lanes."""
    space, (low, high) = cast.results.setup.space, up
    rough_width = layout.area.width - beside()
    foot = below(factor_axis(space, 0, across, rough_width, upright=False), rough_width)
    height = max(layout.area.height - foot, 20)
    lanes = min(_LANES, 0.6 * height)
    y = cast.scale.ruler.axis(cast.scale.label, up, height - lanes, upright=True)
    floor = low - (high - low) * lanes / (height - lanes)
    y = replace(y, low=floor, ticks=y.ticks if cast.subject.state.data else ())
    rect = layout.area.inset(beside(y), 0, 0, foot)
    return Panel(rect, factor_axis(space, 0, across, rect.width, upright=False), y)


def _results(cast: Cast) -> list[Mark]:
    """Every measured point at the height of its mean."""
    scene, results = cast.scene, cast.results
    ruler, response = cast.scale.ruler, cast.response
    means = ruler.at(cast.own_means)
    indices = np.r_[scene.earlier, scene.indices]
    indices = indices[~np.isnan(means[indices])]
    at = xy(results.places[indices, 0], means[indices])
    error = xy(0, results.bar(response) / np.sqrt(scene.tally.counts[indices, response]))
    visited = results.indices(scene.step.path)
    visited = visited[~np.isnan(means[visited])]
    return [
        Lines(segments(at - error, at + error), "muted", 1.2),
        replace(styles.PATH, at=xy(results.places[visited, 0], means[visited])),
        *cast.earlier(indices, at, 10, 0.9),
    ]


def _lanes(cast: Cast, panel: Panel, floor: float, ceiling: float) -> list[Mark]:
    """The structure in the upper one, and trials and scouts in the lower."""
    scene, results = cast.scene, cast.results
    upper, lower = (floor + (ceiling - floor) * share for share in (0.68, 0.28))

    def bracket(corners: Array, lane: float) -> Array:
        return xy([corners.min(), corners.max()], lane) if corners.size else NOWHERE

    at = xy(scene.at[:, 0], np.where(scene.parts >= Part.TRIAL, lower, upper))
    every = np.arange(len(at))
    measured = ~np.isnan(cast.means)
    heights = cast.scale.ruler.at(cast.means[measured])
    stems = segments(at[measured], xy(scene.at[measured, 0], heights))
    barred_at = xy(results.places[cast.barred, 0], lower)
    return [
        Lines(stems, "rule", 1, "dotted", scene.rest),
        replace(styles.EDGE, at=bracket(scene.spanned, upper), width=3),
        replace(cast.tested_edge, at=bracket(scene.tested, lower), width=2),
        point_dots(results, styles.IMPOSSIBLE, cast.barred, barred_at),
        *cast.dots(every, at, _SIZE),
        *cast.gauges(every, at, _SIZE, panel.pixel),
        cast.ring(xy(scene.ring[0], upper), _SIZE),
        point_tags(cast, panel, at, _SIZE + 6, np.full(len(at), True), at, sides=OFF_THE_LINE),
    ]
