"""The structure along a single factor: it moves in lanes beneath the results."""

from dataclasses import replace

import numpy as np

from labopt.search.structures import Array
from labopt.setup.model import Point
from labopt.views import backdrop, symbols
from labopt.views.axes import extent, factor_axis, number_axis, places
from labopt.views.marks import Areas, Labels, Lines, Mark, Panel, band, box, joined, segments, xy
from labopt.views.modelled import Slices, TruePeak
from labopt.views.results import Scale
from labopt.views.scene import Part, Scene
from labopt.views.sheet import BELOW, Sheet, beside
from labopt.views.subject import Subject

_LANES = 96.0  # pixels
_SIZE = 19.0


def draw_one_factor(
    sheet: Sheet, subject: Subject, scene: Scene, scale: Scale, window: Array, behind: bool
) -> None:
    results, space, area = subject.results, subject.state.setup.space, sheet.area
    curves = subject.ask(Slices(None, subject.truth is not None)) if behind else None
    low, high = extent(
        results.today.overall, *(curve.values for curve in curves or ()), margin=0.12
    )
    height = max(area.height - BELOW, 20)
    lanes = min(_LANES, 0.6 * height)
    y = number_axis(results.overall.heading, (low, high), height - lanes, upright=True)
    floor = low - (high - low) * lanes / (height - lanes)
    y = replace(y, low=floor, ticks=y.ticks if subject.state.data else ())
    rect = area.inset(beside(y), 0, 0, BELOW)
    panel = Panel(rect, factor_axis(space, 0, (window[0], window[1]), rect.width, upright=False), y)
    main, second = (floor + (low - floor) * share for share in (0.62, 0.24))

    marks: list[Mark] = [
        Areas(box(window[0], window[1], floor, low), "grid", 0.7),
        Lines(segments(xy([0, 1], floor), xy([0, 1], high)), "rule", 1.4),
    ]
    for curve in curves or ():
        shape = band(curve.at, curve.values - curve.spread, curve.values + curve.spread)
        shape[:, 1] = np.maximum(shape[:, 1], low)
        marks += [Areas(shape, 0.55, 0.2), Lines(xy(curve.at, curve.values), 0.55, 2)]
    if space.constraints:
        first, last = places(space, space.pulled_inside([space.low, space.high]))[:, 0]
        forbidden = joined([box(0, first, floor, high), box(last, 1, floor, high)])
        marks += backdrop.constraint_marks(forbidden, forbidden[:0])

    def bracket(corners: Array, lane: float) -> Array:
        return xy([corners.min(), corners.max()], lane) if corners.size else np.empty((0, 2))

    edge = symbols.REJECTED_EDGE if Part.REJECTED in scene.parts else symbols.TRIAL_EDGE
    lane = np.where(scene.parts >= Part.TRIAL, second, main)
    means = scene.tally.overall[scene.indices]
    at, tops = xy(scene.at[:, 0], lane), xy(scene.at[:, 0], means)
    measured = ~np.isnan(means)
    visited = results.indices(scene.step.path)
    path = xy(results.places[visited, 0], scene.tally.overall[visited])[visited >= 0]
    # The same points stand above their lanes, at the height of their means.
    indices = np.r_[scene.earlier, scene.indices[measured]]
    dots = xy(results.places[indices, 0], scene.tally.overall[indices])
    if len(results.sds) == 1:
        error = xy(0, results.sds[0] / np.sqrt(scene.tally.counts[indices, 0]))
        marks.append(Lines(segments(dots - error, dots + error), "muted", 1.2))
    barred = [point for point in subject.state.impossible if point not in scene.points]

    def along(points: list[Point]) -> Array:
        return places(space, space.rows(points))[:, 0]

    marks += [
        Lines(segments(at, tops)[np.repeat(measured, 3)], "rule", 1, "dotted", scene.rest),
        replace(symbols.PATH, at=path),
        replace(
            symbols.EDGE,
            at=bracket(scene.structure if scene.reach is None else scene.reach, main),
            width=3,
        ),
        replace(edge, at=bracket(scene.tested, second), width=2, opacity=scene.tested_opacity),
        *symbols.earlier(results, scene, indices, dots, scale, 10),
        symbols.impossible(results, barred, xy(along(barred), second), 9),
        *symbols.cast(results, scene, np.arange(len(at)), at, scale, _SIZE),
        replace(symbols.PIVOT, at=xy(scene.ring[0], main), size=_SIZE + 10),
        symbols.scene_tags(panel, results, scene, at, _SIZE, at),
    ]
    if not subject.state.data and height > 160:
        marks.append(
            Labels(xy(window.mean(), (low + high) / 2), ["Results will appear here."], "muted")
        )
    if subject.assessment is not None and scene.step.kind == "now":
        value = results.overall_of(np.array(subject.assessment.estimates))
        marks.append(symbols.best(subject, xy(along([subject.assessment.point]), value)))
    if peak := subject.ask(TruePeak()) if subject.truth else None:
        marks.append(symbols.true_best(subject, peak, xy(along([peak[0]]), peak[1]), 13))
    sheet.add(panel, marks)
