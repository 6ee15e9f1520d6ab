"""What the replicates say, before any model: means, scatter and scores."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from labopt import tuning
from labopt.analysis.possible_values import is_percentage
from labopt.record.state import RunRecord, State
from labopt.setup.parts import Point, Response
from labopt.stats import replicates
from labopt.stats.desirability import Criterion, Objective
from labopt.wording import listed, shown_mean, with_unit

_USUAL_PERCENT_SD = 3.0  # repeats of a reaction scatter by 1 to 6 points of yield
_EVEN_CHANCE_SD = 0.5  # of a result that is 1 or 0: it is never more


@dataclass(frozen=True)
class Summary:
    """Some runs taken together. Each tuple has an entry for each response."""

    runs: tuple[int, ...]
    counts: tuple[int, ...]
    means: tuple[float, ...]  # NaN without a value
    errors: tuple[float, ...]  # of the means, from the pooled SD
    score: float  # higher is better; -inf unless `count` is above 0
    count: int  # the least of the counts, among the responses with a goal or a limit


class Evidence:
    """Get one from `evidence_of`, which shares it between all who look at a state."""

    def __init__(self, state: State) -> None:
        self.state = state
        self._responses = state.setup.responses

    @cached_property
    def scatter(self) -> tuple[replicates.Scatter, ...]:
        return tuple(
            _scatter(response, self._values(index), _in_sources(self.state, index))
            for index, response in enumerate(self._responses)
        )

    @cached_property
    def objective(self) -> Objective:
        criteria = (
            _criterion(response, [*chain(*self._values(index))], self.scatter[index].sd)
            for index, response in enumerate(self._responses)
        )
        return Objective(tuple(criteria))

    @cached_property
    def in_use(self) -> Objective:
        """The objective without the responses that were added later and have no result yet."""
        data = self.state.data
        added = {index for run in data for index in run.excused}
        rest = self.objective.ignoring([i for i in added if all(r.values[i] is None for r in data)])
        return rest if rest.judged else self.objective

    @cached_property
    def points(self) -> Mapping[Point, Summary]:
        """Every point with data. An impossible one scores -inf."""
        groups = self.state.replicates
        return dict(zip(groups, self.summaries(groups.items()), strict=True))

    @cached_property
    def outliers(self) -> Mapping[int, str]:
        """For each run that lies far from its fellow replicates, a sentence that says so."""
        found: dict[int, str] = {}
        if any(observation.allow_for for observation in self.state.setup.observations):
            return found  # it sets replicates apart by an amount that only the model knows
        for index, response in enumerate(self._responses):
            if not response.is_modelled or response.scale == "pass_fail":
                continue
            groups, values = self._groups[index], self._values(index)
            prior = response.replicate_sd, _usual_sd(response)
            for group, far in replicates.outliers(values, *prior):
                if index in groups[group][far].vouched:
                    continue
                fellows = [f"{v:g}" for at, v in enumerate(values[group]) if at != far]
                run = groups[group][far].id
                found[run] = (
                    f"Run {run}: {response.name} {response.show(values[group][far])} is far from "
                    f"the other results at its point ({', '.join(fellows[:8])}). "
                    "It counts until you correct or exclude it."
                )
        return found

    def summaries(self, groups: Iterable[tuple[Point, Sequence[RunRecord]]]) -> list[Summary]:
        """A summary of the given runs at each point."""
        pairs = list(groups)
        indices = range(len(self._responses))
        columns = [
            [[value for run in runs if (value := run.values[i]) is not None] for i in indices]
            for _, runs in pairs
        ]
        means = [tuple(replicates.mean(c) if c else math.nan for c in cs) for cs in columns]
        table = np.array(means).reshape(-1, len(indices))
        judged = list(self.in_use.judged)
        is_lacking = np.isnan(table[:, judged]).any(axis=1)
        scores = np.where(is_lacking, -np.inf, self.in_use.score(table))
        return [
            Summary(
                tuple(run.id for run in runs),
                tuple(map(len, cs)),
                mean,
                tuple(s.error(len(c)) for s, c in zip(self.scatter, cs, strict=True)),
                -math.inf if point in self.state.impossible else score,
                min(len(cs[index]) for index in judged),
            )
            for (point, runs), cs, mean, score in zip(
                pairs, columns, means, scores.tolist(), strict=True
            )
        ]

    def score_error(self, summary: Summary) -> float:
        if not summary.count:
            return math.inf
        return float(self.in_use.score_error(summary.means, summary.errors))

    def show(self, summary: Summary) -> str:
        """The result as a sentence would quote it: in the response's unit, with its true sign."""
        if not summary.count:
            return "no result"
        return self.show_values(summary.means, summary.errors, self.in_use)

    def show_values(
        self, values: Sequence[float], errors: Sequence[float], objective: Objective
    ) -> str:
        def value(index: int) -> str:
            return with_unit(shown_mean(values[index], errors[index]), self._responses[index].unit)

        shown = value(objective.judged[0])
        if len(objective.goals) > 1:
            shown = listed(f"{self._responses[i].name} {value(i)}" for i in objective.goals)
        return shown if objective.is_within_limits(values) else f"{shown} (beyond a limit)"

    @cached_property
    def _groups(self) -> list[list[list[RunRecord]]]:
        """For each response and each point, the runs that have a value."""
        points = self.state.replicates.values()
        return [
            [[run for run in runs if run.values[index] is not None] for runs in points]
            for index in range(len(self._responses))
        ]

    def _values(self, index: int) -> list[list[float]]:
        groups = self._groups[index]
        return [[v for run in runs if (v := run.values[index]) is not None] for runs in groups]


_latest: list[Evidence] = []


def evidence_of(state: State) -> Evidence:
    for known in tuple(_latest):
        if known.state is state:
            return known
    fresh = Evidence(state)
    _latest[:] = [fresh, *_latest[:2]]
    return fresh


def _scatter(
    response: Response, groups: replicates.Groups, elsewhere: replicates.Groups
) -> replicates.Scatter:
    if response.kind == "exact":
        return replicates.Scatter(0.0, replicates.KNOWN_DOF, 0)
    if response.scale == "pass_fail":
        # A few passes in a row do not show that a run cannot fail.
        repeats = sum(len(group) - 1 for group in groups if group)
        return replicates.Scatter(_EVEN_CHANCE_SD, replicates.KNOWN_DOF, repeats)
    guess, theirs = _usual_sd(response), replicates.pooled(elsewhere, None)
    if theirs.measured_dof > 1:
        guess = borrowed_sd(theirs.sd, guess or theirs.sd)
    return replicates.pooled(groups, response.replicate_sd, guess)


def _in_sources(state: State, index: int) -> replicates.Groups:
    """The replicates of the campaigns that this one learns from."""
    groups = defaultdict(list)
    for number, source in enumerate(state.sources):
        for settings, values in zip(source.settings, source.values, strict=True):
            if (value := values[index]) is not None:
                groups[number, settings].append(value)
    return list(groups.values())


def borrowed_sd(theirs: float, usual: float) -> float:
    """Another campaign's scatter comes before the usual one, but may be wrong, so not by far."""
    return min(max(theirs, usual / tuning.MOST_BORROWED), usual * tuning.MOST_BORROWED)


def prior_scatter(response: Response) -> replicates.Scatter | None:
    """What is known of the scatter before any result is in."""
    is_known = response.replicate_sd or _usual_sd(response)
    return replicates.pooled([], response.replicate_sd, _usual_sd(response)) if is_known else None


def _usual_sd(response: Response) -> float | None:
    # A percentage to be minimised is an impurity, whose scatter is nothing like a yield's.
    is_yield = is_percentage(response) and response.goal == "maximize"
    return _USUAL_PERCENT_SD if is_yield else None


def _criterion(response: Response, seen: list[float], sd: float) -> Criterion:
    """Ends that the chemist left open are taken from the results so far, with some room."""
    target = response.target
    anchors = [*seen, *(v for v in (response.low, response.high, target) if v is not None)] or [0.0]
    least, most = min(anchors), max(anchors)
    # A response that has not varied says nothing yet, so its noise must not sway the others.
    room = max(0.1 * (most - least) or 100 * sd or 1.0, 1e-6 * abs(most), 1e-100)
    low, high = least - room, most + room
    if target is not None:
        reach = max(target - low, high - target)
        low, high = target - reach, target + reach
    return Criterion(
        response.goal,
        low if response.low is None else response.low,
        high if response.high is None else response.high,
        target or 0.0,
        response.weight,
        -math.inf if response.at_least is None else response.at_least,
        math.inf if response.at_most is None else response.at_most,
        response.kind == "exact",
    )
