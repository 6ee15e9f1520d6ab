"""The Response view along each factor: the model through the best settings, and the data."""

import math
from dataclasses import dataclass, replace

import numpy as np

from labopt.charts.drawing import styles, text
from labopt.charts.drawing.axes import extent, factor_axis, number_axis, places_of, unnumbered
from labopt.charts.drawing.marks import (
    NOWHERE,
    Chart,
    Dots,
    Labels,
    Mark,
    Panel,
    Rect,
    Size,
    band,
    box,
    joined,
    segments,
    xy,
)
from labopt.charts.shared import backdrop
from labopt.charts.shared.dots import best_star, point_dots
from labopt.charts.shared.modelled import Curve, Slices
from labopt.charts.shared.sheet import BELOW, Key, Sheet, below, beside, message
from labopt.charts.shared.subject import Subject
from labopt.search.structures import Array
from labopt.setup.space import Space

_NEAR = Dots(NOWHERE, size=7, fill="ink", edge="paper", edge_width=0.6)
_ELSEWHERE = Dots(NOWHERE, size=5, edge="muted", edge_width=0.8, opacity=0.6)
_NEARNESS = 0.1  # of every other factor's range
_MOST_DOTS = 1500  # over all panels; the nearest are kept
_GUTTER = 16.0


@dataclass(frozen=True)
class SlicesView:
    response: int = 0

    def chart(self, subject: Subject, size: Size) -> Chart:
        results, setup, found = subject.results, subject.state.setup, subject.assessment
        response, several = setup.responses[self.response], len(setup.factors) > 1
        title = f"{response.name} along {'each factor' if several else setup.factors[0].name}"
        means, target = results.today.means[:, self.response], results.target(self.response)
        if np.isnan(means).all():
            words = "Once there are results, this shows how each factor affects them."
            return message(size, title, words, simulated=subject.simulated)
        curves = subject.ask_for_list(Slices(self.response), subject.has_model)
        caption = "The model's estimate."
        caption += " One factor varies; the others stay at the best settings." if several else ""
        keys = [
            Key("Model", styles.ESTIMATE, when=subject.has_model),
            Key("95 % band", styles.BAND, when=subject.has_model),
            Key("Mean of a point near the slice" if several else "Mean of a point", _NEAR),
            Key("Elsewhere", _ELSEWHERE, when=several),
            Key("Best so far", styles.BEST, when=found is not None),
            Key("Target", styles.TARGET, when=bool(target)),
            Key("Ruled out", styles.RULED_OUT, when=any(not c.allowed.all() for c in curves)),
        ]
        sheet = Sheet(
            size, title, subject.without_model or caption, keys, simulated=subject.simulated
        )
        # A band far from data can be huge, so it is cut off rather than squash the rest.
        span = extent(means, target, *(curve.values for curve in curves), margin=0.12)
        best = places_of(setup.space, [found.point if found else subject.state.stage.pivot])[0]
        for index, panel in enumerate(_panels(sheet, setup.space, response.heading, span)):
            marks = (
                _curve(curves[index], span, bool(setup.factors[index].choices)) if curves else []
            )
            marks.append(replace(styles.TARGET, at=panel.levels(target)))
            marks += self._data(subject, index, best)
            if found:
                at = xy(best[index], found.estimates[self.response])
                marks.append(best_star(setup, found, at, 15 if panel.rect.height > 100 else 12))
            sheet.add(panel, marks)
        return sheet.finish()

    def _data(self, subject: Subject, factor: int, centre: Array) -> list[Dots]:
        results = subject.results
        means = results.today.means[:, self.response]
        measured = np.flatnonzero(~np.isnan(means))
        apart = np.abs(results.places[measured] - centre)
        apart = np.where(results.setup.space.choice_counts, apart > 0, apart)
        distance = np.delete(apart, factor, axis=1).max(axis=1, initial=0)
        closest = np.argsort(distance, kind="stable")[: _MOST_DOTS // len(centre)]
        is_near, shown = distance[closest] <= _NEARNESS, measured[closest]
        return [
            point_dots(results, style, chosen, xy(results.places[chosen, factor], means[chosen]))
            for style, chosen in ((_ELSEWHERE, shown[~is_near]), (_NEAR, shown[is_near]))
        ]


def _panels(sheet: Sheet, space: Space, label: str, span: tuple[float, float]) -> list[Panel]:
    """One for each factor, in a grid that shares its upright axis."""
    count = len(space.factors)
    columns = _columns(space, sheet.area)
    rows = math.ceil(count / columns)
    y = number_axis("", span, sheet.area.height / rows - BELOW, upright=True)
    area = sheet.area.inset(beside(y), 0, 4 - _GUTTER, 0)
    middle = xy(sheet.area.left + 9, area.top + (area.height - BELOW) / 2)
    sheet.write(
        Labels(middle, [text.elide(label, area.height - BELOW)], size=text.SIZE, upright=True)
    )
    width = max(area.width / columns - _GUTTER, 8)
    margins = np.where(space.choice_counts, 0, 7 / width).tolist()
    axes = [factor_axis(space, n, (-m, 1 + m), width, upright=False) for n, m in enumerate(margins)]
    grid = [axes[start : start + columns] for start in range(0, count, columns)]
    gaps = [max(below(x, width) for x in row) + 5 * (rows > 1) for row in grid]
    height = max((area.height - sum(gaps)) / rows, 8)
    y, top, panels = number_axis("", span, height, upright=True), area.top, []
    for row, gap in zip(grid, gaps, strict=True):
        for column, x in enumerate(row):
            rect = Rect(area.left + column * (width + _GUTTER), top, width, height)
            panels.append(Panel(rect, x, unnumbered(y) if column else y))
        top += height + gap
    return panels


def _columns(space: Space, area: Rect) -> int:
    """The number that makes the panels largest, at a pleasant shape and with choices spelt out."""
    count = len(space.factors)
    for_choices = max(
        len(factor.choices) * (text.width(name, text.SMALL) + 3)
        for factor in space.factors
        for name in factor.choices or [""]
    )

    def side(columns: int) -> float:
        height = area.height / math.ceil(count / columns) - BELOW
        width = (area.width - 50) / columns - _GUTTER
        return min(width / 1.2, height) * (1 if width >= for_choices else 0.6)

    return max(range(1, count + 1), key=side)


def _curve(curve: Curve, span: tuple[float, float], is_choice: bool) -> list[Mark]:
    lower, upper = curve.values - curve.spread, curve.values + curve.spread
    if is_choice:
        left, right = curve.at - 0.36 / len(curve.at), curve.at + 0.36 / len(curve.at)
        return [
            replace(styles.BAND, at=joined(map(box, left, right, lower, upper))),
            replace(styles.ESTIMATE, at=segments(xy(left, curve.values), xy(right, curve.values))),
        ]
    marks: list[Mark] = [
        replace(styles.BAND, at=band(curve.at, lower, upper)),
        replace(styles.ESTIMATE, at=xy(curve.at, curve.values)),
    ]
    # Constraints are linear, so what they allow along a factor is one stretch.
    allowed = curve.at[curve.allowed]
    if 0 < len(allowed) < len(curve.at):
        marks += backdrop.outside(allowed[0], allowed[-1], span)
    return marks
