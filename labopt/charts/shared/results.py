"""A campaign's results as arrays, and the scales that they are drawn on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labopt.analysis.means import evidence_of
from labopt.analysis.possible_values import is_percentage
from labopt.charts.drawing.axes import Ruler, places
from labopt.charts.drawing.marks import Flags
from labopt.record.state import RunRecord, State
from labopt.search.structures import Array
from labopt.setup.parts import Point, Response
from labopt.strategies.stage_description import method_of
from labopt.wording import rounded

Indices = NDArray[np.intp]
_MOST_TALLIES = 8  # playback asks for one at every step
_DECADES = 1000  # from the least result to the largest: without a model, that makes an axis log
_DECADES_OF_A_FORMULA = 30  # a ratio soars where its divisor is small


@dataclass(frozen=True)
class ColourScale:
    """From values to shades: the better, the brighter."""

    response: Response
    ruler: Ruler
    span: tuple[float, float]  # along the ruler

    @property
    def label(self) -> str:
        heading = self.response.heading
        return f"{heading}, passes" if self.ruler.is_chance else heading

    def shares(self, values: ArrayLike) -> Array:
        """From 0 at the lowest to 1 at the highest."""
        low, high = self.span
        return np.asarray(np.clip((self.ruler.at(values) - low) / (high - low), 0, 1))

    def shades(self, values: ArrayLike) -> Array:
        response = self.response
        if response.goal == "target":
            target = self.ruler.at(response.target or 0.0)
            reach = np.abs(self.span - target).max()
            return np.asarray(np.clip(1 - np.abs(self.ruler.at(values) - target) / reach, 0, 1))
        is_capped = response.goal == "none" and response.at_most is not None
        if response.goal == "minimize" or is_capped:
            return 1 - self.shares(values)
        return self.shares(values)

    def brief(self, value: float) -> str:
        """To about a hundredth of the span."""
        if self.ruler.is_chance:
            return f"{100 * value:.0f} %"
        size = abs(value) if self.ruler.knee else (self.span[1] - self.span[0]) / 2
        return rounded(value, size).replace("-", "−")


@dataclass(frozen=True, eq=False)
class Tally:
    """The replicates up to some run. A row for each point, a column for each response."""

    counts: Indices
    means: Array  # NaN without a value
    scores: Array  # higher is better; -inf without a value for every response


def lasting_name(state: State, point: Point) -> str:
    """Empty until the point has a run: till then its number may still go to other settings."""
    return state.point_names[point] if point in state.points_with_runs else ""


def less_group_means(values: Array, groups: Indices) -> Array:
    """Each value's distance from the mean of those in its group."""
    _, group, counts = np.unique(groups, return_inverse=True, return_counts=True)
    return np.asarray(values - (np.bincount(group, values) / counts)[group])


def beats_all_before(scores: Array) -> Flags:
    """For each score. One of -inf never does."""
    best_before = np.maximum.accumulate(np.r_[-np.inf, scores])[:-1]
    return np.asarray(scores > best_before)


class ResultArrays:
    """Points are numbered as in `points`, which has every one that was planned or run."""

    def __init__(self, state: State, scales: Sequence[str] = ()) -> None:
        """`scales` are those that the model chose, if there is one."""
        self.state, self.setup, self._scales = state, state.setup, scales
        self.evidence = evidence_of(state)
        self.points = list(state.point_names)
        self.index = {point: n for n, point in enumerate(self.points)}
        self.run_ids = np.array([run.id for run in state.data], dtype=int)
        self.every_run = np.sort(list(state.runs))
        self.run_points = self.indices([run.replicate_of for run in state.data])
        values = np.array([run.values for run in state.data], dtype=float)
        self.values = values.reshape(-1, len(self.setup.responses))
        self._tallies: dict[float, Tally] = {}

    @cached_property
    def rows(self) -> Array:
        return self.setup.space.rows(self.points)

    @cached_property
    def places(self) -> Array:
        return places(self.setup.space, self.rows)

    @cached_property
    def scouted(self) -> Indices:
        """The points that a scout was the first to try."""
        groups = self.state.replicates.items()
        return self.indices([point for point, runs in groups if self.is_scout(runs[0])])

    def has_values(self, response: int) -> bool:
        return not np.isnan(self.values[:, response]).all()

    def is_scout(self, run: RunRecord) -> bool:
        """Where no σ is asked, every run scouts, so none stands out."""
        return run.purpose == "scout" and method_of(self.state.stages[run.stage].opened).asks_sigma

    @cached_property
    def sds(self) -> Array:
        return np.array([scatter.sd for scatter in self.evidence.scatter])

    def bar(self, response: int) -> float:
        """The replicate SD, where it can be drawn beside a result; otherwise 0.

        On a log scale no one SD holds throughout, and a pass or a fail has none.
        """
        return 0.0 if self.ruler(response) != Ruler() else float(self.sds[response])

    def relative_sd(self, response: int) -> float:
        """Of repeats on a log scale, as a share of the value; NaN while there are none."""
        known = ~np.isnan(self.values[:, response])
        logs = self.ruler(response).at(self.values[known, response])
        points = self.run_points[known]
        off, dof = less_group_means(logs, points), len(logs) - len(np.unique(points))
        return float(np.sqrt(off @ off / dof)) if dof else np.nan

    @property
    def today(self) -> Tally:
        return self.tally(np.inf)

    def target(self, response: int) -> list[float]:
        """Empty for a response that has none."""
        wanted = self.setup.responses[response]
        return [wanted.target or 0.0] if wanted.goal == "target" else []

    def limits(self, response: int) -> list[float]:
        wanted = self.setup.responses[response]
        return [limit for limit in (wanted.at_least, wanted.at_most) if limit is not None]

    def aims(self, response: int) -> list[float]:
        """What an axis should reach besides the results."""
        ends = [0.0, 1.0] if self.ruler(response).is_chance else []
        return self.target(response) + self.limits(response) + ends

    def misses(self, values: Array) -> Flags:
        """Whether any of the responses, along the last axis, is beyond its limit."""
        limits = np.array([(r.at_least, r.at_most) for r in self.setup.responses], dtype=float)
        return np.asarray(((values < limits[:, 0]) | (values > limits[:, 1])).any(axis=-1))

    @cached_property
    def missing_a_limit(self) -> set[Point]:
        return {self.points[index] for index in np.flatnonzero(self.misses(self.today.means))}

    def scores_of(self, means: Array) -> Array:
        objective = self.evidence.objective
        is_lacking = np.isnan(means[..., list(objective.judged)]).any(axis=-1)
        return np.where(is_lacking, -np.inf, objective.score(means))

    def ruler(self, response: int) -> Ruler:
        return self._rulers[response]

    @cached_property
    def _rulers(self) -> list[Ruler]:
        return [self._ruler_of(index) for index in range(len(self.setup.responses))]

    def _ruler_of(self, index: int) -> Ruler:
        values = self.values[:, index]
        positive = values[values > 0]
        if not len(positive) or not self._is_log(index, positive):
            return Ruler(is_chance=self.setup.responses[index].scale == "pass_fail")
        # Where there are zeros, they lie just beneath the least of the other results.
        share = 0.5 if (values <= 0).any() else 0.05
        return Ruler(knee=share * float(positive.min()))

    def _is_log(self, index: int, positive: Array) -> bool:
        response = self.setup.responses[index]
        if self._scales and response.is_modelled:
            return self._scales[index] == "log"
        if response.scale != "auto":
            return response.scale == "log"
        if is_percentage(response) or (self.values[:, index] < 0).any():
            return False
        ratio = _DECADES if response.is_modelled else _DECADES_OF_A_FORMULA
        return bool(positive.max() > ratio * positive.min())

    def scale(self, response: int, *also: ArrayLike) -> ColourScale:
        """Over today's means, so that a colour keeps its meaning along the timeline."""
        ruler = self.ruler(response)
        ends = [0, 1] if ruler.is_chance else []
        span = ruler.span(self.today.means[:, response], *also, ends, margin=0)
        return ColourScale(self.setup.responses[response], ruler, span)

    def turns(self, run_ids: ArrayLike) -> Array:
        """Each run's place among all runs, from 1. Ids have gaps where Undo took runs back."""
        return np.asarray(np.searchsorted(self.every_run, run_ids, "right"), dtype=float)

    def indices(self, points: Sequence[Point]) -> Indices:
        """-1 for a point that was never planned."""
        return np.array([self.index.get(point, -1) for point in points], dtype=np.intp)

    def measured_by(self, last_run: float) -> set[Point]:
        return {self.points[index] for index in self.run_points[self.run_ids <= last_run].tolist()}

    def tally(self, last_run: float) -> Tally:
        """It has one more row than there are points, for the index -1."""
        if last_run not in self._tallies:
            if len(self._tallies) > _MOST_TALLIES:
                self._tallies.clear()
            known = ~np.isnan(self.values) & (self.run_ids <= last_run)[:, None]
            shape = len(self.points) + 1, self.values.shape[1]
            counts, sums = np.zeros(shape, dtype=np.intp), np.zeros(shape)
            np.add.at(counts, self.run_points, known)
            np.add.at(sums, self.run_points, np.where(known, self.values, 0))
            means = sums / np.where(counts, counts, np.nan)
            self._tallies[last_run] = Tally(counts, means, self.scores_of(means))
        return self._tallies[last_run]
