"""Where the profiler's parts stand: the predictions on top, and a column of panels a factor."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from labopt.analysis.prediction import Prediction
from labopt.charts.drawing import text
from labopt.charts.drawing.axes import factor_axis, unnumbered
from labopt.charts.drawing.marks import Areas, Axis, Dial, Labels, Panel, Rect, box, xy
from labopt.charts.drawing.palette import Role
from labopt.charts.shared.layout import BELOW, Layout, below, beside
from labopt.charts.shared.results import ResultArrays
from labopt.setup.definition import Setup
from labopt.setup.parts import Point, Response
from labopt.setup.space import Space
from labopt.wording import cell, outcome

_GUTTER, _BETWEEN, _FIELD, _WIDEST_FIELD = 14.0, 9.0, 24.0, 110.0  # pixels
_CARD, _NARROWEST_CARD = 40.0, 170.0
_LEAST_PANEL = 62.0  # in height, for all responses to be drawn unasked
_PREDICTIONS_AND_TITLES = 150.0


def write_predictions(layout: Layout, setup: Setup, prediction: Prediction | None) -> None:
    """A card for each response, taken from the top of the area."""
    area, count = layout.area, len(setup.responses)
    rows = math.ceil(count / max(area.width // _NARROWEST_CARD, 1))
    columns = math.ceil(count / rows)
    width = min((area.width + 4) / columns, 330)
    layout.area = area.inset(0, rows * (_CARD + 4) + 4, 0, 0)
    if prediction is None or layout.area.height < 2 * BELOW:
        layout.area = layout.area if layout.area.height >= 2 * BELOW else area
        return
    for index, response in enumerate(setup.responses):
        left = area.left + 4 + width * (index % columns)
        top = area.top - 2 + (_CARD + 4) * (index // columns)
        estimate, interval = prediction.estimates[index], prediction.intervals[index]
        headline, remark = _card(response, estimate, interval)
        colour: Role = "rejected" if response.misses_limit(estimate) else "accent"
        headline = text.elide(headline, width - 18, 13, bold=True)
        remark = text.elide(remark, width - 16, 10)
        layout.write(
            Areas(box(left, left + width - 6, top, top + _CARD), colour, 0.11),
            Labels(xy(left + 7, top + 13), [headline], size=13, align="left", bold=True),
            Labels(xy(left + 7, top + 29), [remark], "muted", 10, "left"),
        )


def _card(response: Response, estimate: float, interval: tuple[float, float]) -> tuple[str, str]:
    if math.isnan(estimate):
        return f"{response.name}: –", "no result yet"
    value, _, ends = outcome(estimate, interval, response.unit).rpartition(" (95 % interval ")
    remark = f"95 %: {ends[:-1]}"
    return f"{response.name}: {value}", remark + " · misses limit" * response.misses_limit(estimate)


def has_room_for_all(setup: Setup, width: float, height: float) -> bool:
    """Whether every response can have its curves in a chart of this size."""
    area = Rect(0, 0, width, height - _PREDICTIONS_AND_TITLES)
    count = len(setup.responses)
    bands = math.ceil(len(setup.factors) / _columns(setup.space, area, count))
    return (area.height / bands - BELOW - _FIELD) / count >= _LEAST_PANEL


def dials(
    layout: Layout,
    results: ResultArrays,
    responses: Sequence[int],
    spans: Sequence[tuple[float, float]],
    point: Point,
) -> list[Dial]:
    """In bands, each of which shares its upright axes. A factor's setting is written beneath it."""
    space = results.setup.space
    count, columns = len(space.factors), _columns(space, layout.area, len(responses))
    bands = math.ceil(count / columns)

    def uprights(height: float) -> list[Axis]:
        return [
            results.ruler(n).axis(results.setup.responses[n].heading, span, height, upright=True)
            for n, span in zip(responses, spans, strict=True)
        ]

    # By the results alone, so that no panel shifts under the mouse.
    seen = [results.ruler(n).span(results.values[:, n]) for n in responses]
    axes = [
        results.ruler(n).axis("", s, 200, upright=True)
        for n, s in zip(responses, seen, strict=True)
    ]
    area = layout.area.inset(beside(*axes) + 2, 0, 4 - _GUTTER, 0)
    width = max(area.width / columns - _GUTTER, 8)
    margins = np.where(space.choice_counts, 0, 7 / width).tolist()
    axes = [factor_axis(space, n, (-m, 1 + m), width, upright=False) for n, m in enumerate(margins)]
    feet = [
        max(below(x, width) for x in axes[first : first + columns]) + _FIELD + 4
        for first in range(0, count, columns)
    ]
    pitch = max((area.height - sum(feet)) / bands + _BETWEEN, 20) / len(responses)
    height = max(pitch - _BETWEEN, 8)
    ys, found = uprights(height), []
    for index, x in enumerate(axes):
        row, column = divmod(index, columns)
        left = area.left + column * (width + _GUTTER)
        top = area.top + sum(feet[:row]) + row * (pitch * len(responses) - _BETWEEN)
        panels = [
            Panel(
                Rect(left, top + n * pitch, width, height),
                unnumbered(x),
                unnumbered(y) if column else y,
            )
            for n, y in enumerate(ys)
        ]
        panels[-1] = replace(panels[-1], x=x)
        field_top = panels[-1].rect.top + height + feet[row] - _FIELD - 6
        half = min(width + 8, _WIDEST_FIELD) / 2
        found.append(
            Dial(index, tuple(panels), Rect(left + width / 2 - half, field_top, 2 * half, _FIELD))
        )
        setting = text.elide(cell(point[index]), 2 * half, bold=True)
        middle = xy(left + width / 2, field_top + _FIELD / 2)
        layout.write(Labels(middle, [setting], "select", text.SIZE, bold=True))
    return found


def _columns(space: Space, area: Rect, responses: int) -> int:
    """The number that makes the panels largest, at a pleasant shape and with choices spelt out."""
    count = len(space.factors)
    for_choices = max(
        len(factor.choices) * (text.width(name, text.SMALL) + 3) / 2
        for factor in space.factors
        for name in factor.choices or [""]
    )

    def side(columns: int) -> float:
        height = (area.height / math.ceil(count / columns) - BELOW - _FIELD) / responses
        width = (area.width - 50) / columns - _GUTTER
        return min(width / 1.1, height) * (1 if width >= for_choices else 0.7)

    return max(range(1, count + 1), key=side)
