"""Parallel coordinates: a scale for each factor and one for the result, and a line for each point.

The scales lie on their sides, which leaves room for long names and for twenty of them.
"""

from dataclasses import replace

import numpy as np

from labopt.search.structures import Array
from labopt.views import symbols, text
from labopt.views.axes import factor_axis, number_axis, places
from labopt.views.marks import Axis, Dots, Labels, Lines, Mark, Panel, joined, segments, xy
from labopt.views.modelled import TruePeak
from labopt.views.results import Scale
from labopt.views.scene import Part, Scene
from labopt.views.sheet import Sheet
from labopt.views.subject import Subject

_MOST_EARLIER_SEGMENTS = 160
_SHADES = 6  # lines are drawn in groups of one colour
_SPREAD = 14.0  # pixels over which the lines are parted, so that equal settings stay apart


def draw_parallel(sheet: Sheet, subject: Subject, scene: Scene, scale: Scale) -> None:
    results, space, area = subject.results, subject.state.setup.space, sheet.area
    count = len(space.factors)
    names = [*(factor.heading for factor in space.factors), results.overall.heading]
    room = min(max(map(text.width, names)), 0.3 * area.width)
    rect = area.inset(room + 8, 0, 0, 0)
    pitch = max(rect.height - 44, 8) / count
    x = Axis(-24 / rect.width, 1 + 24 / rect.width)
    panel = Panel(rect, x, Axis(-28 / pitch, count + 16 / pitch), framed=False)
    heights = np.arange(count, -1, -1.0)
    for name, height in zip(names, heights, strict=True):
        lines = text.wrap(name, room, 2 if pitch > 34 else 1)
        down = panel.to_pixels(xy(0, height))[0, 1] + 14 * (
            np.arange(len(lines)) - (len(lines) - 1) / 2
        )
        sheet.write(Labels(xy(rect.left - 4, down), lines, size=text.SIZE, align="right"))

    def threads(at: Array, means: Array) -> Array:
        result = np.clip((means - scale.low) / (scale.high - scale.low), 0, 1)
        return xy(np.column_stack([at, result]), heights)

    earlier = scene.earlier[: _MOST_EARLIER_SEGMENTS // count]
    old = threads(np.clip(results.places[earlier], 0, 1), scene.tally.overall[earlier])
    means = scene.tally.overall[scene.indices]
    current = threads(scene.at, means)
    turn = np.arange(len(current))
    parted = (turn + 1) // 2 * (-1) ** turn * min(_SPREAD / len(turn), 2.5)
    current[:, :-1, 0] += parted[:, None] * panel.pixel[0]
    marks: list[Mark] = [
        Lines(segments(xy(0, heights), xy(1, heights)), "rule", 1.2),
        Lines(joined(old), "muted", 1, opacity=0.22),
    ]
    shades = np.round(scale.shades(means) * (_SHADES - 1)) / (_SHADES - 1)
    for part, style in ((Part.REJECTED, symbols.REJECTED_EDGE), (Part.TRIAL, symbols.TRIAL_EDGE)):
        at = joined(current[scene.parts == part])
        marks.append(replace(style, at=at, width=1, opacity=0.8 * scene.tested_opacity))
    members = scene.parts == Part.STRUCTURE
    marks.append(Lines(joined(current[members & np.isnan(shades)]), "accent", 1))
    for shade in np.unique(shades[members & ~np.isnan(shades)]).tolist():
        marks.append(Lines(joined(current[members & (shades == shade)]), shade, 1.8))
    marks += [Lines(joined(current[:1]), "ink", 2.6), *_ticks(subject, panel, scale, pitch)]

    which = np.repeat(turn, count)
    size = 7 if pitch > 30 else 5
    measured = np.flatnonzero(~np.isnan(means))
    marks += [
        *symbols.earlier(results, scene, earlier, old[:, -1], scale, 7),
        *symbols.cast(results, scene, which, current[:, :-1].reshape(-1, 2), scale, size),
        *symbols.cast(
            results, scene, measured, current[measured, -1], scale, 15 if len(measured) < 10 else 9
        ),
        replace(symbols.PIVOT, at=current[0, :-1], size=size + 6, edge_width=1.4),
    ]
    if subject.assessment is not None and scene.step.kind == "now":
        value = results.overall_of(np.array([subject.assessment.estimates]))
        best = threads(places(space, space.rows([subject.assessment.point])), value)[0]
        marks.append(symbols.best(subject, best, 13))
    if peak := subject.ask(TruePeak()) if subject.truth else None:
        true = threads(places(space, space.rows([peak[0]])), np.array([peak[1]]))[0]
        marks.append(symbols.true_best(subject, peak, true, 10))
    sheet.add(
        panel, [m for m in marks if not isinstance(m, Dots) or np.isfinite(m.at).all()], grid=False
    )


def _ticks(subject: Subject, panel: Panel, scale: Scale, pitch: float) -> list[Mark]:
    space = subject.state.setup.space
    count, width = len(space.factors), panel.rect.width * (0.9 if pitch > 30 else 0.4)
    spots, names = [], []
    for index in range(count):
        for at, name in factor_axis(space, index, (0, 1), width, upright=False).ticks:
            spots.append((at, count - index))
            names.append(name)
    if subject.state.data:
        for value, name in number_axis("", (scale.low, scale.high), width, upright=False).ticks:
            spots.append(((value - scale.low) / (scale.high - scale.low), 0))
            names.append(name)
    at = np.reshape(spots, (-1, 2))
    down = xy(0, panel.pixel[1])
    drop = np.where(at[:, 1:] == 0, 17, 12 if pitch > 30 else 8)
    return [
        Lines(segments(at, at - 4 * down), "rule"),
        Labels(at - drop * down, names, "muted", 10 if pitch > 30 else 9, backed=pitch > 30),
    ]
