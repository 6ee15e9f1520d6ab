"""A campaign's results as arrays, and what hovering says about them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labopt.analysis.means import evidence_of
from labopt.charts.drawing.axes import extent, places
from labopt.record.state import RunRecord, State
from labopt.search.structures import Array
from labopt.setup.parts import Point, Response
from labopt.wording import counted, plus_minus, rounded, with_unit

Indices = NDArray[np.intp]
_DESIRABILITY = Response("Desirability")
_MOST_TALLIES = 8  # playback asks for one at every step


@dataclass(frozen=True)
class Scale:
    """From values to shades: the better, the brighter."""

    response: Response
    low: float
    high: float

    @property
    def label(self) -> str:
        return self.response.heading

    def shades(self, values: ArrayLike) -> Array:
        given, target = np.asarray(values, dtype=float), self.response.target
        if self.response.goal == "target" and target is not None:
            reach = max(abs(self.high - target), abs(self.low - target))
            return np.asarray(np.clip(1 - np.abs(given - target) / reach, 0, 1))
        share = np.clip((given - self.low) / (self.high - self.low), 0, 1)
        return np.asarray(1 - share if self.response.goal == "minimize" else share)


@dataclass(frozen=True, eq=False)
class Tally:
    """The replicates up to some run. A row for each point, a column for each response."""

    counts: Indices
    means: Array  # NaN without a value
    overall: Array  # the only response, or the desirability
    scores: Array  # higher is better; -inf without a value for every response


class Results:
    """Points are numbered as in `points`, which has every one that was planned or run."""

    def __init__(self, state: State) -> None:
        self.state, self.setup = state, state.setup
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
    def sds(self) -> Array:
        return np.array([scatter.sd for scatter in self.evidence.scatter])

    @property
    def today(self) -> Tally:
        return self.tally(np.inf)

    @property
    def overall(self) -> Response:
        """What the search goes by."""
        return self.setup.responses[0] if len(self.setup.responses) == 1 else _DESIRABILITY

    def overall_of(self, values: Array) -> Array:
        several = len(self.setup.responses) > 1
        return self.evidence.objective.desirability(values) if several else values[..., 0]

    def target(self, response: int) -> list[float]:
        """Empty for a response that has none."""
        wanted = self.setup.responses[response]
        return [wanted.target or 0.0] if wanted.goal == "target" else []

    def scores_of(self, means: Array) -> Array:
        scores = self.evidence.objective.score(means)
        return np.where(np.isnan(means).any(axis=-1), -np.inf, scores)

    def scale(self, response: int | None = None, *also: ArrayLike) -> Scale:
        """Over today's means, so that a colour keeps its meaning along the timeline."""
        if response is None:
            return Scale(self.overall, *extent(self.today.overall, *also, margin=0))
        means = self.today.means[:, response]
        return Scale(self.setup.responses[response], *extent(means, *also, margin=0))

    def turns(self, run_ids: ArrayLike) -> Array:
        """Each run's place among all runs, from 1. Ids have gaps where Undo took runs back."""
        return np.asarray(np.searchsorted(self.every_run, run_ids, "right"), dtype=float)

    def indices(self, points: Sequence[Point]) -> Indices:
        """-1 for a point that was never planned."""
        return np.array([self.index.get(point, -1) for point in points], dtype=np.intp)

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
            scores = self.scores_of(means)
            self._tallies[last_run] = Tally(counts, means, self.overall_of(means), scores)
        return self._tallies[last_run]

    def brief(self, value: float) -> str:
        """An overall value, with no decimals that its scatter does not support."""
        error = min(10 * self.sds[0], 10) if len(self.sds) == 1 else 0.1
        return rounded(value, error).replace("-", "−")

    def point_tip(self, point: Point, tally: Tally, role: str = "") -> str:
        index = self.index.get(point, -1)
        name = self.state.point_names.get(point, "Not a planned point")
        lines = [f"{name} · {role}" if role else name, self.setup.space.describe(point)]
        numbers = zip(self.setup.responses, tally.counts[index], tally.means[index], strict=True)
        for (response, count, mean), sd in zip(numbers, self.sds, strict=True):
            if count:
                result = with_unit(plus_minus(mean, sd / count**0.5), response.unit)
                lines.append(f"{response.name}: {result} ({counted(int(count), 'replicate')})")
        if self.overall is _DESIRABILITY and tally.counts[index].all():
            lines.append(f"Desirability: {tally.overall[index]:.2f}")
        if point in self.state.impossible:
            lines.append("Marked as impossible")
        elif not tally.counts[index].any():
            lines.append("No result yet")
        return "\n".join(lines)

    def run_tip(self, run: RunRecord) -> str:
        name = self.state.point_names[run.replicate_of]
        lines = [f"Run {run.id} · {name}", self.setup.space.describe(run.actual)]
        pairs = zip(self.setup.responses, run.values, strict=True)
        lines += [f"{r.name}: {r.show(value)}" for r, value in pairs if value is not None]
        if not run.is_data and run.status != "valid":
            lines.append(": ".join(filter(None, [run.status.capitalize(), run.reason])))
        return "\n".join([*lines, *filter(None, [run.note[:200]])])
