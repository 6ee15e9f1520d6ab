"""The Response view of two responses: what gaining on one costs in the other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from labopt.analysis import quoting
from labopt.analysis.findings import Assessment, Option
from labopt.charts.drawing import styles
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
from labopt.charts.shared.layout import BELOW, Layout, Spread, message, spread_panel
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
        means, scale = self._at(results, results.today.means), results.scale(self.responses[0])
        options = found.options if found else ()
        offered = self._at(results, [option.estimates for option in options])
        has_options = len(options) > 1
        is_missing = results.misses(results.today.means) & ~np.isnan(means).any(axis=1)
        has_target = "target" in (across.goal, up.goal)
        keys = [
            Key("Option, as predicted", _OPTION, when=has_options),
            Key("Mean that none beats on both", _UNBEATEN),
            Key("Mean of another point", styles.EARLIER),
            Key("Best so far, 95 % intervals", styles.BEST, when=found is not None),
            Key("Stated range", _RANGE, when=bool(_range(across) or _range(up))),
            Key("Target", styles.TARGET, when=has_target),
            Key("Limit", styles.LIMIT, when=across.has_limit or up.has_limit),
            Key("Misses a limit", styles.MISSES, when=bool(is_missing.any())),
        ]
        layout = Layout(size, title, _CAPTION, keys, scale=scale, simulated=subject.simulated)
        x, y = (_spread(subject, index) for index in self.responses)
        panel = spread_panel(layout.area.inset(0, 0, 0, BELOW), x, y)

        marks = self._stated_lines(results, panel)
        marks.append(replace(styles.MISSES, at=means[is_missing], size=15))
        goals = quoting.goals(results.setup)
        # The front would zigzag across a target, or if a third goal shapes it.
        if not has_target and len(goals) < 3:
            are_on_front = has_options and set(self.responses) == set(goals)
            line = offered[np.argsort(offered[:, 0])] if are_on_front else means[front]
            marks.append(Lines(line, "accent", 1.6))
        for style, chosen in ((styles.EARLIER, rest), (_UNBEATEN, front)):
            shades = scale.shades(results.today.means[chosen, self.responses[0]])
            marks.append(point_dots(results, replace(style, shades=shades), chosen, means[chosen]))
        if found:
            marks += self._best(
                results, found, _AROUND_AN_OPTION if has_options else styles.BEST.size
            )
        if has_options:
            marks += _option_marks(results.setup, options, offered)
        else:
            tagged, best = front[:_MOST_TAGS], self._at(results, [found.estimates] if found else [])
            names = [subject.state.point_names[results.points[index]] for index in tagged]
            marks.append(name_tags(panel, means[tagged], names, 12, np.vstack([best, means[:200]])))
        layout.add(panel, marks)
        return layout.finish()

    def _at(self, results: ResultArrays, values: ArrayLike) -> Array:
        """From rows with a value for every response to positions."""
        rows = np.reshape(values, (-1, len(results.setup.responses)))
        return np.column_stack([results.ruler(n).at(rows[:, n]) for n in self.responses])

    def _stated_lines(self, results: ResultArrays, panel: Panel) -> list[Mark]:
        across, up = (_stated(results, index) for index in self.responses)
        x, y = map(results.ruler, self.responses)
        marks: list[Mark] = []
        for style in across:
            lines = panel.uprights(x.at(across[style])), panel.levels(y.at(up[style]))
            marks.append(replace(style, at=np.vstack(lines)))
        return marks

    def _best(self, results: ResultArrays, found: Assessment, size: float) -> list[Mark]:
        """Its star, with an arm for each interval."""
        best = self._at(results, found.estimates)
        ends = self._at(results, np.transpose(found.intervals))
        arms = joined([xy(ends[:, 0], best[0, 1]), xy(best[0, 0], ends[:, 1])])
        return [Lines(arms, "ink", 1.4), best_star(results.setup, found, best, size)]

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


def _option_marks(setup: Setup, options: Sequence[Option], at: Array) -> list[Mark]:
    """Each has its number inside its square: beside it, that could pass for the next one's."""

    def tip(dot: int) -> str:
        where, values = (
            setup.space.describe(options[dot].point),
            quoting.goal_values(setup, options[dot]),
        )
        return f"Option {dot + 1}\n{where}\nPredicted: {values}"

    numbers = [str(dot + 1) for dot in range(len(options))]
    return [
        replace(_OPTION, at=at, size=_NUMBERED, tip=tip),
        Labels(at, numbers, size=10, bold=True),
    ]


def _spread(subject: Subject, index: int) -> Spread:
    """All that the axis of this response is to hold."""
    results, found = subject.results, subject.assessment
    response = results.setup.responses[index]
    values: list[ArrayLike] = [results.today.means[:, index], *_stated(results, index).values()]
    if found:
        values += [found.intervals[index], [option.estimates[index] for option in found.options]]
    label = ", ".join(filter(None, [response.heading, _GOALS.get(response.goal, response.limit)]))
    return Spread(label, results.ruler(index), np.hstack(values))


def _stated(results: ResultArrays, index: int) -> dict[Lines, list[float]]:
    """The values that the setup names for a response, by the line that marks them."""
    return {
        _RANGE: _range(results.setup.responses[index]),
        styles.TARGET: results.target(index),
        styles.LIMIT: results.limits(index),
    }


def _range(response: Response) -> list[float]:
    """The ends of its desirability, as far as they are stated."""
    return [end for end in (response.low, response.high) if end is not None]
