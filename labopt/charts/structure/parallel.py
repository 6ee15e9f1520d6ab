"""Parallel coordinates: a scale for each factor and one for the result, and a line for each point.

The scales lie on their sides, which leaves room for long names and for twenty of them.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from labopt.charts.drawing import text
from labopt.charts.drawing.axes import factor_axis, places_of, tick_text
from labopt.charts.drawing.choice_labels import shortened
from labopt.charts.drawing.marks import (
    Axis,
    Labels,
    Lines,
    Mark,
    Panel,
    centred,
    joined,
    segments,
    xy,
)
from labopt.charts.shared.layout import Layout
from labopt.charts.structure.cast import Cast
from labopt.charts.structure.scene import Part
from labopt.search.structures import Array

MOST_EARLIER = 200  # segments of line
_SHADES = 5  # lines are drawn in groups of one colour
_ROOMY = 30.0  # pixels from scale to scale


def draw_parallel(layout: Layout, cast: Cast) -> None:
    scene, results, scale = cast.scene, cast.results, cast.scale
    space, count = results.setup.space, len(results.setup.factors)
    names = [factor.heading for factor in space.factors]
    if cast.subject.state.data:
        names.append(scale.label)
    panel = _lay_out(layout, names, count)
    heights, is_roomy = np.arange(count, -1, -1.0), 1 / panel.pixel[1] > _ROOMY

    def threads(at: Array, means: ArrayLike) -> Array:
        return xy(np.column_stack([at, scale.shares(means)]), heights)

    earlier = scene.earlier[~np.isnan(cast.own_means[scene.earlier])][: MOST_EARLIER // count]
    old = threads(results.places[earlier], cast.own_means[earlier])
    current = threads(scene.at, cast.means)
    turn = scene.front_to_back[::-1]
    measured, size = np.flatnonzero(~np.isnan(cast.means)), 7 if is_roomy else 5
    marks = [
        Lines(segments(xy(0, heights[: len(names)]), xy(1, heights[: len(names)])), "rule", 1.2),
        Lines(joined(old), "muted", opacity=0.12),
        *_lines(cast, current),
        *_ticks(cast, panel, is_roomy),
        *cast.earlier(earlier, old[:, -1], 7),
        *cast.dots(np.repeat(turn, count), current[turn, :-1].reshape(-1, 2), size),
        *cast.dots(measured, current[measured, -1], 15 if len(measured) < 10 else 9),
        cast.ring(current[0, :-1], size),
        *cast.optima(lambda point, value: threads(places_of(space, [point]), [value])[0], 13),
    ]
    layout.add(panel, marks, grid=False)


def _lay_out(layout: Layout, names: list[str], top: int) -> Panel:
    """The scales lie at the heights `top`, `top` - 1 and so on."""
    room = min(max(map(text.width, names)), 0.3 * layout.area.width)
    rect = layout.area.inset(room + 8, 0, 0, 0)
    pitch = max(rect.height - 40, 8) / (len(names) - 1)
    y = Axis(top - len(names) + 1 - 26 / pitch, top + 14 / pitch)
    margin = (24 if pitch > _ROOMY else 64) / rect.width
    panel = Panel(rect, Axis(-margin, 1 + margin), y, framed=False)
    for index, name in enumerate(names):
        lines = text.wrap(name, room, 2 if pitch > _ROOMY else 1)
        middle = panel.to_pixels(xy(0, top - index))[0, 1]
        down = middle + 14 * centred(len(lines))
        size = text.SIZE if pitch > 14 else 10
        layout.write(Labels(xy(rect.left - 4, down), lines, size=size, align="right"))
    return panel


def _lines(cast: Cast, threads: Array) -> list[Mark]:
    parts = cast.scene.parts
    shades = np.round(cast.scale.shades(cast.means) * _SHADES) / _SHADES
    members, is_measured = parts == Part.STRUCTURE, ~np.isnan(shades)
    return [
        replace(cast.tested_edge, at=joined(threads[cast.scene.is_tested]), width=1),
        Lines(joined(threads[parts == Part.SCOUT]), "scout", 0.9, opacity=0.6),
        Lines(joined(threads[members & ~is_measured]), "accent"),
        *(
            Lines(joined(threads[members & (shades == shade)]), shade, 1.8)
            for shade in np.unique(shades[members & is_measured]).tolist()
        ),
        Lines(joined(threads[:1]), "ink", 2.6),
    ]


def _ticks(cast: Cast, panel: Panel, is_roomy: bool) -> list[Mark]:
    """Beneath each scale; where they lie close together, only their ends are named."""
    space, scale = cast.results.setup.space, cast.scale
    count, width = len(space.factors), 0.8 * panel.rect.width
    ticks, ends = [], []
    for index, factor in enumerate(space.factors):
        if is_roomy or factor.choices:
            axis = factor_axis(space, index, (0, 1), width, upright=False)
            names = shortened(axis.choices, axis.pitch(1 / panel.pixel[0]) - 2, 10)
            for number, (place, words) in enumerate(axis.ticks):
                ticks.append((place, count - index, names[number] if names else words))
        else:
            ends.append((count - index, tick_text(factor.low), tick_text(factor.high)))
    if cast.subject.state.data:
        low, high = scale.span
        values = scale.ruler.axis("", scale.span, width, upright=False).ticks
        ticks += [((value - low) / (high - low), 0, name) for value, name in values]
    at, down = np.reshape([tick[:2] for tick in ticks], (-1, 2)), xy(0, -panel.pixel[1])
    drop = np.where(at[:, 1:] == 0, 17, 12 if is_roomy else 8)
    heights, gap = [height for height, *_ in ends], 10 * panel.pixel[0]
    return [
        Lines(segments(at, at + 4 * down), "rule"),
        Labels(at + drop * down, [name for *_, name in ticks], "muted", 10, backed=is_roomy),
        Labels(xy(-gap, heights), [low for _, low, _ in ends], "muted", 10, "right"),
        Labels(xy(1 + gap, heights), [high for *_, high in ends], "muted", 10, "left"),
    ]
