"""Where the profiler's parts stand: a row of panels a response, and a column a factor."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from labopt.analysis import quoting
from labopt.analysis.prediction import Prediction
from labopt.charts.drawing import text
from labopt.charts.drawing.axes import factor_axis, unnumbered
from labopt.charts.drawing.marks import Areas, Axis, Dial, Labels, Panel, Rect, box, xy
from labopt.charts.drawing.palette import Role
from labopt.charts.shared.layout import BELOW, Layout, below, beside
from labopt.charts.shared.results import ResultArrays
from labopt.setup.definition import Setup
from labopt.setup.parts import Point
from labopt.setup.space import Space
from labopt.wording import cell

_GUTTER, _BETWEEN, _FIELD, _WIDEST_FIELD = 14.0, 7.0, 24.0, 110.0  # pixels
_HEADING = 27.0  # a prediction's line, with the gap beneath it
_NAME_LINE, _TICKS = 13.0, 22.0
_LEAST_PANEL = 50.0  # in height, for all responses to be drawn unasked
_INTERVAL = " (95 % interval "
_TITLES_AND_LEGEND = 110.0


def write_prediction(
    layout: Layout, results: ResultArrays, index: int, found: Prediction | None, top: float
) -> None:
    """A line across the chart, which also names the panels beneath it."""
    response, (left, _, width, _) = results.setup.responses[index], layout.area
    value, remarks, misses = "", [], False
    if found and not math.isnan(estimate := found.estimates[index]):
        quoted = quoting.result(response, estimate, found.intervals[index])
        number, _, ends = quoted.partition(_INTERVAL)
        value, misses = f": {number}", response.misses_limit(estimate)
        if response.kind == "exact":
            remarks.append("exact")
        elif ends:
            remarks.append(f"95 %: {ends.removesuffix(')')}")
    if misses:
        remarks.append("misses its limit")
    if results.ruler(index).knee:
        remarks.append("log scale")
    remark = " · ".join(remarks)
    room = width - 30 - text.width(value, 13, bold=True) - text.width(remark, 10)
    name = text.elide(response.name if value else response.heading, room, 13, bold=True)
    colour: Role = "rejected" if misses else "accent"
    layout.write(
        Areas(box(left + 4, left + width + 4, top, top + _HEADING - 5), colour, 0.11),
        Labels(xy(left + 10, top + 11), [name + value], size=13, align="left", bold=True),
        Labels(xy(left + width - 2, top + 11), [remark], "muted", 10, "right"),
    )


def write_other_predictions(
    layout: Layout, results: ResultArrays, drawn: Sequence[int], found: Prediction | None
) -> None:
    """Of the responses that get no curves. They take their room from the top of the area."""
    for index in range(len(results.setup.responses)):
        if index not in drawn and layout.area.height > 4 * BELOW:
            write_prediction(layout, results, index, found, layout.area.top)
            layout.area = layout.area.inset(0, _HEADING - 2, 0, 0)


def has_room_for_all(setup: Setup, width: float, height: float) -> bool:
    """Whether every response can have its curves in a chart of this size."""
    area = Rect(0, 0, width - 70, height - _TITLES_AND_LEGEND)
    count = len(setup.responses)
    _, panel_height = _panel_size(setup.space, area, count, _columns(setup.space, area, count))
    return panel_height >= _LEAST_PANEL


def dials(
    layout: Layout,
    results: ResultArrays,
    responses: Sequence[int],
    spans: Sequence[tuple[float, float]],
    point: Point,
    found: Prediction | None,
) -> list[Dial]:
    """In bands, each of which shares its upright axes. A factor's setting is written beneath it."""
    space, rulers = results.setup.space, [results.ruler(n) for n in responses]
    # By the results alone, so that no panel shifts under the mouse.
    seen = [
        ruler.axis("", ruler.span(results.values[:, n]), 200, upright=True)
        for ruler, n in zip(rulers, responses, strict=True)
    ]
    area = layout.area.inset(beside(*seen) - 12, 0, 4 - _GUTTER, 0)
    columns = _columns(space, area, len(responses))
    width, height = _panel_size(space, area, len(responses), columns)
    ys = [r.axis("", span, height, upright=True) for r, span in zip(rulers, spans, strict=True)]
    made, top = [], area.top
    for band in _bands(space, columns):
        tops = top + _HEADING + (_HEADING + height + _BETWEEN) * np.arange(len(responses))
        for response, at in zip(responses, tops.tolist(), strict=True):
            write_prediction(layout, results, response, found, at - _HEADING)
        top = tops[-1] + height + max(_foot(space, index, width) for index in band)
        for column, index in enumerate(band):
            left, x = area.left + column * (width + _GUTTER), _axis(space, index, width)
            panels = [
                Panel(Rect(left, at, width, height), unnumbered(x), unnumbered(y) if column else y)
                for at, y in zip(tops.tolist(), ys, strict=True)
            ]
            panels[-1] = replace(panels[-1], x=replace(x, label=""))
            wide = min(width + 8, _WIDEST_FIELD)
            field = Rect(left + (width - wide) / 2, top - _FIELD - 6, wide, _FIELD)
            _write_setting(layout, field, _name(x, width), cell(point[index]))
            made.append(Dial(index, tuple(panels), field))
    return made


def _write_setting(layout: Layout, field: Rect, name: Sequence[str], setting: str) -> None:
    middle, up = field.left + field.width / 2, _NAME_LINE * np.arange(len(name))[::-1]
    shown = text.elide(setting, field.width, bold=True)
    layout.write(
        Labels(xy(middle, field.top - 9 - up), name),
        Labels(xy(middle, field.top + _FIELD / 2), [shown], "select", text.SIZE, bold=True),
    )


def _bands(space: Space, columns: int) -> list[range]:
    every = range(len(space.factors))
    return [every[first : first + columns] for first in every[::columns]]


def _axis(space: Space, index: int, width: float) -> Axis:
    margin = 0 if space.choice_counts[index] else 7 / width
    return factor_axis(space, index, (-margin, 1 + margin), width, upright=False)


def _name(axis: Axis, width: float) -> tuple[str, ...]:
    return text.wrap(axis.label, width + _GUTTER - 3, 3, text.SMALL)


def _foot(space: Space, index: int, width: float) -> float:
    """The pixels beneath a factor's panels: for its ticks, its name and its field."""
    axis = _axis(space, index, width)
    ticks = _TICKS + below(axis, width) - BELOW
    return ticks + _NAME_LINE * len(_name(axis, width)) + _FIELD + 8


def _panel_size(space: Space, area: Rect, responses: int, columns: int) -> tuple[float, float]:
    width, bands = max(area.width / columns - _GUTTER, 8), _bands(space, columns)
    feet = sum(max(_foot(space, index, width) for index in band) - _BETWEEN for band in bands)
    return width, max((area.height - feet) / len(bands) / responses - _HEADING - _BETWEEN, 8)


@text.cached
def _columns(space: Space, area: Rect, responses: int) -> int:
    """The number that makes the panels largest, at a pleasant shape and with no name cut."""
    count = len(space.factors)

    def merit(columns: int) -> float:
        width, height = _panel_size(space, area, responses, columns)
        names = (_name(_axis(space, index, width), width) for index in range(count))
        is_cut = any("…" in line for lines in names for line in lines)
        return min(width / 1.1, height) * (0.5 if is_cut else 1)

    evenly_filled = {math.ceil(count / bands) for bands in range(1, count + 1)}
    return max(sorted(evenly_filled), key=merit)
