"""The response model of a campaign: a process for each response, asked in the lab's units."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from labopt.analysis import candidates
from labopt.analysis.means import evidence_of, is_percentage
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.stats.belief import Belief
from labopt.stats.process import Process

LEAST_POINTS = 4
# What a fit or a search on hopeless numbers can raise.
FAILURES = (np.linalg.LinAlgError, FloatingPointError)
_DIRECTIONS = {"maximize": 1.0, "minimize": -1.0, "target": 0.0}

# Both in posterior SDs, and set by simulated campaigns (docs/model.md). The model's peak is
# where its errors happen to be kindest, and its SD leaves out that its own form may be wrong.
_WINNERS_CURSE = 0.4
HALF_WIDTH = 2.3
_UPSIDE = 1.5  # further SDs on the good side: far from data, the model's pessimism shows
_LOYALTY = 0.3  # of a gain worth having: what it takes to leave confirmed settings
_OVERRUN = 10.0  # percentage points past 0 or 100 that scatter can explain
_CAUTION = 0.4  # SDs taken off a score, so that of two equal settings the surer one is best
_HOPE = 3.0  # SDs added to it, to find the settings that could be best
_NARROWING = (0.25, 0.15, 0.1, 0.05, 0.03, 0.015, 0.007)
_LEADERS, _FOLLOWERS = 4, 80
_NEAR, _FAR, _CONTENDERS = 400, 200, 128
_MOST_STARTS = 300
_SAFE_MARGIN, _BOLD_MARGIN = 10.0, 3.0  # to recommend and to try; see Hazards.clear
_LEAST_DESIRABILITY = 0.02  # that is worth having


def points_with_results(state: State) -> int:
    """The number of distinct settings, for the response that has the fewest."""
    return min(
        len({run.actual for run in state.data if run.values[index] is not None})
        for index in range(len(state.setup.responses))
    )


def has_contrast(state: State) -> bool:
    """Whether any response has given two different values."""
    columns = zip(*(run.values for run in state.data), strict=True)
    return any(len(set(column) - {None}) > 1 for column in columns)


def possible(state: State, values: ArrayLike) -> Array:
    """Values, a column for each response, with a percentage held within 0 to 100.

    Results a little outside move that end to themselves. Results far outside lift it.
    """
    lowest, highest = [], []
    for index, response in enumerate(state.setup.responses):
        seen = [0, 100, *(value for run in state.data if (value := run.values[index]) is not None)]
        is_held = is_percentage(response)
        lowest.append(min(seen) if is_held and min(seen) >= -_OVERRUN else -np.inf)
        highest.append(max(seen) if is_held and max(seen) <= 100 + _OVERRUN else np.inf)
    return np.asarray(np.clip(values, lowest, highest))


class Model:
    """Every response must have a result. `tick` is called often, and may raise to cancel."""

    def __init__(self, state: State, tick: Callable[[], None] = lambda: None) -> None:
        self.state, self.space, self._tick = state, state.setup.space, tick
        evidence = evidence_of(state)
        self.objective = evidence.objective
        self._hazards = candidates.Hazards(state)
        self._rows = self.space.rows(run.actual for run in state.data)
        coded = self.space.code(self._rows)
        table = np.array([run.values for run in state.data], dtype=float)
        self.processes = [
            Process(
                coded[~np.isnan(values)],
                values[~np.isnan(values)],
                self.space.choice_counts,
                scatter,
                _DIRECTIONS[response.goal],
                tick,
            )
            for response, scatter, values in zip(
                state.setup.responses, evidence.scatter, table.T, strict=True
            )
        ]

    def estimates(self, rows: Array) -> tuple[Array, Array]:
        """Means and SDs, a column for each response."""
        self._tick()
        coded = self.space.code(rows)
        means, sds = np.transpose([process.predict(coded) for process in self.processes], (1, 2, 0))
        return means, sds

    def merit(self, rows: Array, daring: float = -_CAUTION) -> Array:
        """The expected score, plus `daring` times its SD."""
        means, sds = self.estimates(rows)
        scores = self.objective.score(means + self._deviates[:, None] * sds)
        return np.asarray(scores.mean(axis=0) + daring * scores.std(axis=0))

    def worth_having(self, row: Array) -> float:
        """The least gain in score that counts: what one repeat of a run scatters by."""
        # The model's noise also holds its own misfit, and the pooled SD may be a mere guess.
        pairs = zip(self.processes, evidence_of(self.state).scatter, strict=True)
        noise = [min(process.noise_sd, scatter.sd) for process, scatter in pairs]
        if len(noise) == 1:
            return noise[0]
        error = self.objective.score_error(self.estimates(row[None])[0][0], noise)
        return max(float(error), _LEAST_DESIRABILITY)

    def belief(self, rows: Array) -> Belief:
        return Belief(self.processes, self.objective, self.space.code(rows))

    def best_point(self) -> Point | None:
        """The peak, or confirmed settings that are nearly as good. None if nowhere is safe."""
        state, peak = self.state, self._peak()
        if peak is None:
            return None
        confirmed = dict.fromkeys(r.replicate_of for r in state.data if r.origin == "confirmation")
        points = [p for p in confirmed if p not in state.impossible and self.space.allows(p)]
        if points:
            merits = self.merit(np.vstack([peak, self.space.rows(points)]))
            if merits[1:].max() >= merits[0] - _LOYALTY * self.worth_having(peak):
                return points[int(merits[1:].argmax())]
        return self.space.nearest(peak)

    def outlook(self, best: Point) -> Array:
        """Rows: the interval's low end, the estimate and the high end. A column a response."""
        (means,), (sds,) = self.estimates(self.space.rows([best]))
        directions = np.array([_DIRECTIONS[r.goal] for r in self.state.setup.responses])
        estimates = means - _WINNERS_CURSE * directions * sds
        remoteness = np.clip(sds / [process.noise_sd for process in self.processes] - 0.5, 0, 1)
        below, above = HALF_WIDTH + _UPSIDE * remoteness * [1 - directions, 1 + directions] / 2
        return possible(self.state, [estimates - below * sds, estimates, estimates + above * sds])

    def contenders(
        self, peak: Array, rng: np.random.Generator, reach: Array | None = None
    ) -> Array:
        """The peak, and then the allowed rows within reach that have most hope of beating it."""
        space, centre = self.space, self.space.code(peak)
        lengths = np.min([process.lengths for process in self.processes], axis=0)
        widths = np.exp(rng.uniform(np.log(0.05), np.log(0.5), (_NEAR, 1)))
        widths = widths * np.minimum(lengths / lengths.mean(), 2)
        near = candidates.around(space, np.tile(centre, (_NEAR, 1)), widths, rng)
        coded = np.vstack([near, candidates.anywhere(space, _FAR, rng)])
        limit = np.where(space.choice_counts, np.inf, np.inf if reach is None else reach)
        rows = self._allowed(np.clip(coded, centre - limit, centre + limit), rng)
        keep = (np.abs(space.code(rows) - centre) <= limit + 1e-9).all(axis=1)
        rows = rows[keep & self._hazards.clear(rows, _BOLD_MARGIN)]
        count = max(_CONTENDERS, min(2 * self.state.setup.runs_per_round, _NEAR))
        hopeful = rows[np.argsort(-self.merit(rows, _HOPE))[: count - 1]]
        return candidates.distinct(np.vstack([peak, hopeful]))

    def _peak(self) -> Array | None:
        # A generator of its own, so that a round's pivot is the best that the window shows.
        space, rng = self.space, np.random.default_rng([self.state.setup.seed, 0])
        tried = candidates.distinct(self._rows)
        if len(tried) > _MOST_STARTS:
            tried = tried[np.argsort(-self.merit(tried))[:_MOST_STARTS]]
        starts = np.vstack([space.code(tried), candidates.anywhere(space, _FOLLOWERS, rng)])
        rows = self._safe(np.vstack([self._allowed(starts, rng), space.rows([space.start])]))
        if not len(rows):
            return None
        for width in _NARROWING:
            leaders = rows[np.argsort(-self.merit(rows))[:_LEADERS]]
            centres = space.code(leaders)[rng.integers(len(leaders), size=_FOLLOWERS)]
            moved = candidates.around(space, centres, np.array(width), rng)
            # Some factors stay, so that a leader on a bound is not always pulled off it.
            moved = np.where(rng.random(centres.shape) < 0.7, moved, centres)
            rows = np.vstack([leaders, self._safe(self._allowed(moved, rng))])
        return np.asarray(rows[self.merit(rows).argmax()])

    def _allowed(self, coded: Array, rng: np.random.Generator) -> Array:
        return candidates.allowed(self.space, coded, rng)

    def _safe(self, rows: Array) -> Array:
        return rows[self._hazards.clear(rows, _SAFE_MARGIN)]

    @cached_property
    def _deviates(self) -> Array:
        """Fixed draws for each response, with a mean of exactly 0 and an SD of exactly 1."""
        half = np.random.default_rng(0).normal(size=(12, len(self.processes)))
        half = np.linalg.qr(half)[0] * len(half) ** 0.5
        return np.vstack([half, -half])
