"""A campaign's results as arrays, and what hovering says about them."""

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
from labopt.wording import counted, plus_minus, rounded, with_unit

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
        return self.response.heading + ", passes" * self.ruler.is_chance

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
        return (
            1 - self.shares(values)
            if response.goal == "minimize" or is_capped
            else self.shares(values)
        )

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
    has_run = any(point in (run.point, run.replicate_of) for run in state.runs.values())
    return state.point_names[point] if has_run else ""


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
        _, points, counts = np.unique(
            self.run_points[known], return_inverse=True, return_counts=True
        )
        off, dof = logs - (np.bincount(points, logs) / counts)[points], len(logs) - len(counts)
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
        return [
            *self.target(response),
            *self.limits(response),
            *[0, 1] * self.ruler(response).is_chance,
        ]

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
        rulers = []
        for index, (response, values) in enumerate(
            zip(self.setup.responses, self.values.T, strict=True)
        ):
            positive = values[values > 0]
            is_log = response.scale == "log"
            most = _DECADES if response.is_modelled else _DECADES_OF_A_FORMULA
            if self._scales and response.is_modelled:
                is_log = self._scales[index] == "log"
            elif response.scale == "auto" and len(positive) and not is_percentage(response):
                is_log = positive.max() > most * positive.min() and not (values < 0).any()
            # Where there are zeros, they lie just beneath the least of the other results.
            share = 0.5 if (values <= 0).any() else 0.05
            knee = share * float(positive.min()) if is_log and len(positive) else 0
            rulers.append(Ruler(knee, response.scale == "pass_fail"))
        return rulers

    def scale(self, response: int, *also: ArrayLike) -> ColourScale:
        """Over today's means, so that a colour keeps its meaning along the timeline."""
        ruler = self.ruler(response)
        span = ruler.span(self.today.means[:, response], *also, [0, 1] * ruler.is_chance, margin=0)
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

    def point_tip(
        self, point: Point, tally: Tally, role: str = "", lack: str = "No result yet"
    ) -> str:
        index = self.index.get(point, -1)
        name = self.state.point_names.get(point, "Not a planned point")
        lines = [f"{name} · {role}" if role else name, self.setup.space.describe(point)]
        numbers = enumerate(
            zip(tally.means[index].tolist(), tally.counts[index].tolist(), strict=True)
        )
        lines += [self._mean_line(at, mean, count) for at, (mean, count) in numbers if count]
        lines += self._misses(tally.means[index].tolist())
        if point in self.state.impossible:
            lines.append("Marked as impossible")
        elif not tally.counts[index].any():
            lines.append(lack)
        return "\n".join(lines)

    def _mean_line(self, index: int, mean: float, count: int) -> str:
        response, bar = self.setup.responses[index], self.bar(index)
        if response.kind == "exact":
            return f"{response.name}: {_one_result(response, mean)}"
        if response.scale == "pass_fail":
            return f"{response.name}, measured: {round(mean * count)} of {count} passed"
        shown = with_unit(
            plus_minus(mean, bar / count**0.5) if bar else f"{mean:.4g}", response.unit
        )
        return f"{response.name}, measured: {shown} ({counted(count, 'run')})"

    def run_tip(self, run: RunRecord) -> str:
        name = self.state.point_names[run.replicate_of]
        lines = [f"Run {run.id} · {name}", self.setup.space.describe(run.actual)]
        pairs = zip(self.setup.responses, run.values, strict=True)
        lines += [f"{r.name}: {_one_result(r, value)}" for r, value in pairs if value is not None]
        noted = zip(self.setup.observations, run.observations, strict=True)
        lines += [f"{each.name}: {each.show(value)}" for each, value in noted if value is not None]
        lines += self._misses(run.values)
        if not run.is_data and run.status != "valid":
            lines.append(": ".join(filter(None, [run.status.capitalize(), run.reason])))
        return "\n".join([*lines, *filter(None, [run.note[:200]])])

    def _misses(self, values: Sequence[float | None]) -> list[str]:
        return [
            f"Misses the limit on {response.name}: {response.limit}"
            for response, value in zip(self.setup.responses, values, strict=True)
            if value is not None and response.misses_limit(value)
        ]


def _one_result(response: Response, value: float) -> str:
    if response.scale == "pass_fail":
        return "pass" if value else "fail"
    return response.show(float(f"{value:.4g}") if response.formula else value)
