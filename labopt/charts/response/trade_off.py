"""The Response view of two responses: what gaining on one costs in the other."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from labopt.analysis import quoting
from labopt.analysis.findings import Option
from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import extent
from labopt.charts.drawing.marks import (
    NOWHERE,
    Chart,
    Dots,
    Labels,
    Lines,
    Mark,
    Panel,
    Size,
    joined,
    xy,
)
from labopt.charts.drawing.tags import name_tags
from labopt.charts.shared.dots import best_star, point_dots
from labopt.charts.shared.layout import BELOW, Layout, beside, message
from labopt.charts.shared.legend import Key
from labopt.charts.shared.modelled import Pair
from labopt.charts.shared.results import Indices, ResultArrays, beats_all_before
from labopt.charts.shared.subject import Subject
from labopt.search.structures import Array
from labopt.setup.definition import Setup
from labopt.setup.parts import Response

_UNBEATEN = Dots(NOWHERE, "diamond", 13, fill=0.6, edge="ink")
_OPTION = Dots(NOWHERE, "square", 10, fill="paper", edge="accent", edge_width=2)
_RANGE = Lines(NOWHERE, "muted", 1, "dotted")
_GOALS = {"maximize": "higher is better", "minimize": "lower is better", "target": "with a target"}
_CAPTION = "Along the line, within the limits, one response only gains at the other's cost."
_MOST_TAGS = 30
_NUMBERED, _AROUND_AN_OPTION = 15, 33  # pixels, of an option and of the star behind one


@dataclass(frozen=True)
class TradeOffView:
    responses: Pair = (0, 1)

    def chart(self, subject: Subject, size: Size) -> Chart:
        results, found = subject.results, subject.assessment
        across, up = (results.setup.responses[index] for index in self.responses)
        title = f"Trade-off: {up.name} against {across.name}"
        front, rest = self._front(results)
        if not len(front) + len(rest):
            words = "Once a run has every result, this shows what gaining on one costs in another."
            return message(size, title, words, simulated=subject.simulated)
        rulers = [results.ruler(index) for index in self.responses]
        scale = results.scale(self.responses[0])

        def along(values: Callable[[int], ArrayLike]) -> list[Array]:
            return [ruler.at(values(n)) for ruler, n in zip(rulers, self.responses, strict=True)]

        means = np.column_stack(along(lambda n: results.today.means[:, n]))
        ranges = along(lambda n: _range(results.setup.responses[n]))
        targets, limits = along(results.target), along(results.limits)
        intervals = along(lambda n: found.intervals[n] if found else ())
        options = found.options if found else ()
        offered = np.column_stack(along(lambda n: [option.estimates[n] for option in options]))
        is_missing = results.misses(results.today.means) & ~np.isnan(means).any(axis=1)
        keys = [
            Key("Option, as predicted", _OPTION, when=len(options) > 1),
            Key("Mean that none beats on both", _UNBEATEN),
            Key("Mean of another point", styles.EARLIER),
            Key("Best so far, 95 % intervals", styles.BEST, when=found is not None),
            Key("Stated range", _RANGE, when=any(map(len, ranges))),
            Key("Target", styles.TARGET, when=any(map(len, targets))),
            Key("Limit", styles.LIMIT, when=any(map(len, limits))),
            Key("Misses a limit", styles.MISSES, when=bool(is_missing.any())),
        ]
        layout = Layout(size, title, _CAPTION, keys, scale=scale, simulated=subject.simulated)
        spans = [
            extent(means[:, n], offered[:, n], intervals[n], ranges[n], limits[n], targets[n])
            for n in (0, 1)
        ]
        y = rulers[1].axis(_label(up), spans[1], layout.area.height - BELOW, upright=True)
        rect = layout.area.inset(beside(y), 0, 0, BELOW)
        panel = Panel(rect, rulers[0].axis(_label(across), spans[0], rect.width, upright=False), y)

        marks: list[Mark] = []
        for style, at in ((_RANGE, ranges), (styles.TARGET, targets), (styles.LIMIT, limits)):
            marks.append(replace(style, at=np.vstack([panel.uprights(at[0]), panel.levels(at[1])])))
        marks.append(replace(styles.MISSES, at=means[is_missing], size=15))
        goals = quoting.goals(results.setup)
        are_on_front = len(options) > 1 and set(self.responses) == set(goals)
        line = offered[np.argsort(offered[:, 0])] if are_on_front else means[front]
        # The front would zigzag across a target, or if a third goal shapes it.
        if not any(map(len, targets)) and len(goals) < 3:
            marks.append(Lines(line, "accent", 1.6))
        for dots, chosen in ((styles.EARLIER, rest), (_UNBEATEN, front)):
            shades = scale.shades(results.today.means[chosen, self.responses[0]])
            marks.append(point_dots(results, replace(dots, shades=shades), chosen, means[chosen]))
        best = NOWHERE
        if found:
            best = xy(*along(lambda n: found.estimates[n]))
            arms = joined([xy(intervals[0], best[0, 1]), xy(best[0, 0], intervals[1])])
            star_size = _AROUND_AN_OPTION if len(options) > 1 else styles.BEST.size
            marks += [Lines(arms, "ink", 1.4), best_star(results.setup, found, best, star_size)]
        if len(options) > 1:
            # Inside its square: beside it, a number could pass for the next option's.
            numbers = [str(at + 1) for at in range(len(options))]
            tip = partial(_tip, results.setup, options)
            marks.append(replace(_OPTION, at=offered, size=_NUMBERED, tip=tip))
            marks.append(Labels(offered, numbers, size=10, bold=True))
        else:
            tagged = front[:_MOST_TAGS]
            names = [subject.state.point_names[results.points[index]] for index in tagged]
            marks.append(name_tags(panel, means[tagged], names, 12, np.vstack([best, means[:200]])))
        layout.add(panel, marks)
        return layout.finish()

    def _front(self, results: ResultArrays) -> tuple[Indices, Indices]:
        """The points within the limits that none such beats on both, in order; and the others."""
        means = results.today.means[:, self.responses]
        measured = np.flatnonzero(~np.isnan(means).any(axis=1))
        first, second = (
            results.scale(n).shades(results.today.means[measured, n]) for n in self.responses
        )
        second = np.where(results.misses(results.today.means)[measured], -np.inf, second)
        order = np.lexsort((-second, -first))
        is_unbeaten = beats_all_before(second[order])
        return measured[order[is_unbeaten]], measured[order[~is_unbeaten]]


def _tip(setup: Setup, options: Sequence[Option], at: int) -> str:
    where = setup.space.describe(options[at].point)
    return f"Option {at + 1}\n{where}\nPredicted: {quoting.goal_values(setup, options[at])}"


def _label(response: Response) -> str:
    return ", ".join(filter(None, [response.heading, _GOALS.get(response.goal, response.limit)]))


def _range(response: Response) -> list[float]:
    """The ends of its desirability, as far as they are stated."""
    return [end for end in (response.low, response.high) if end is not None]
