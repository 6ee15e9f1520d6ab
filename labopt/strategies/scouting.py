"""The runs that the model picks: all of a guided round, and the scouts of a pooled one."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.analysis import candidates, effects, peak, unexplored, verdict
from labopt.analysis.hazards import TO_TRY
from labopt.analysis.model import Model
from labopt.analysis.outliers import runs_to_check
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.stats.belief import Belief
from labopt.strategies.interface import Planned, Tick

_CONTENDERS, _MOST_CONTENDERS = 150, 600
_CLEAR_LOSER = 3.0  # SDs behind the best: no repeat can change that
_AMPLE_POINTS = 8  # for each factor
_CLOSE_BY = 0.05  # of a range
_SAME_SETTING = 0.1  # of a range
_SHARED_OPTIONS = 3  # of each kind of pick


class Scouting:
    """For one round. `best` is the model's best point, and `reach` bounds the runs around it."""

    def __init__(
        self,
        state: State,
        model: Model,
        best: Point,
        size: int,
        rng: np.random.Generator,
        tick: Tick,
        reach: Array | None = None,
    ) -> None:
        self._state, self._model, self._size, self._rng, self._tick = state, model, size, rng, tick
        self._space = space = state.setup.space
        count = min(max(_CONTENDERS, 3 * size), _MOST_CONTENDERS)
        self._is_last = state.budget_left <= size
        self._exploring_share, self._daring = _boldness(state, self._is_last)
        self._rows = peak.contenders(model, space.rows([best])[0], count, self._daring, rng, reach)
        self._untried = {
            index: {space.factors[index].choices.index(choice) for choice in choices}
            for index, choices in unexplored.untried_choices(state).items()
        }
        self._rows = candidates.distinct(np.vstack([self._rows, self._with_untried_choices()]))
        self._shared: Array | None = None
        self._best = space.rows([best])[0]

    def share_settings(self, preferred: Point | None = None) -> None:
        """Set the factors that the whole round shares, to where a whole round would teach most."""
        space = self._space
        if not space.is_shared.any():
            return
        belief = self._model.belief(self._rows)
        ranks = (-belief.worth(self._rng)(), -belief.hopes(self._daring))
        tops = [self._rows[np.argsort(rank)[:_SHARED_OPTIONS]] for rank in ranks]
        rows = np.vstack([space.rows([preferred] if preferred else []), self._rows[:1], *tops])
        options = rows[np.sort(np.unique(rows[:, space.is_shared], axis=0, return_index=True)[1])]
        worths = np.array([self._worth_of_round(option) for option in options])
        worths[0] *= tuning.SHARED_FAVOUR if preferred else 1
        self._shared = self._instead_of(options[worths.argmax()])
        self._rows = candidates.distinct(np.vstack([self._rows, self._moved_to(self._shared)]))

    def fits(self, point: Point) -> bool:
        """Whether the point can be run in this round."""
        return bool(self._fit(self._space.rows([point]), self._shared)[0])

    def checks(self) -> list[Planned]:
        """Repeats of the doubtful results on which the answer depends."""
        state = self._state
        points = [state.runs[run].actual for run in runs_to_check(self._model)]
        waiting = {run.point for run in state.pending}
        due = [
            Planned(point, "check") for point in points if self.fits(point) and point not in waiting
        ]
        return due[: math.ceil(self._size / 4)]

    def fill(self, given: Sequence[Planned], offered: Sequence[Planned] = ()) -> list[Planned]:
        """The given runs, and then the best of the offered ones and the model's own picks.

        Some picks explore: they go where the hope is highest. The others tell the contenders
        apart. Each counts as made, so that the next one asks another question.
        """
        state, space = self._state, self._space
        given = [*given, *self._placed_scouts()][: self._size]
        made = space.rows([*(run.point for run in state.pending), *(run.point for run in given)])
        wished = space.rows(run.point for run in offered)
        rows = candidates.distinct(np.vstack([self._rows, made[-_MOST_CONTENDERS:], wished]))
        places = {tuple(row): at for at, row in enumerate(rows.tolist())}
        belief = self._model.belief(rows)
        worth = belief.worth(self._rng)
        safety = (1 - self._model.hazards.risk(rows) / TO_TRY).clip(0.01)
        left = self._allowance(rows, belief.lags(0)) * self._fit(rows, self._shared)
        left[len(self._rows) :] = 0
        for row in made[-_MOST_CONTENDERS:].tolist():
            belief.assume_run(places[tuple(row)])
            left[places[tuple(row)]] -= 1
            self._note_tried(row)
        offers = [
            (places[tuple(row)], run) for row, run in zip(wished.tolist(), offered, strict=True)
        ]

        runs = list(given)
        exploring = math.ceil(self._exploring_share * self._size)
        while len(runs) < self._size and ((left > 0).any() or offers):
            self._tick()
            favour = np.where(left > 0, safety, 0.0)
            favour[[at for at, _ in offers]] = tuning.STRUCTURE_FAVOUR
            pick = (
                self._explore(rows, belief, favour.clip(max=1)) if len(runs) < exploring else None
            )
            if pick is None:
                pick = int(np.where(favour > 0, worth() * favour, -np.inf).argmax())
            offer = next((offer for offer in offers if offer[0] == pick), None)
            if offer:
                offers.remove(offer)
            runs.append(offer[1] if offer else Planned(space.nearest(rows[pick]), "scout"))
            belief.assume_run(pick)
            left[pick] -= 1
            self._note_tried(rows[pick])
        return runs

    def _placed_scouts(self) -> list[Planned]:
        """Scouts that the model would not pick, for the two ways in which it goes blind."""
        if self._untried or not candidates.is_range(self._space).any():
            return []
        count = math.ceil(tuning.PLACED_SHARE * self._size)
        rows = self._close_by(count) if self._model.distrust else self._far_off(count)
        return [
            Planned(point, "scout") for point in map(self._space.nearest, rows) if self.fits(point)
        ]

    def _close_by(self, count: int) -> list[Array]:
        """If many runs show the model no pattern, the best may be a peak too narrow for it."""
        state, space = self._state, self._space
        if len(state.replicates) < _AMPLE_POINTS * len(space.factors):
            return []
        centres = np.tile(space.code(self._best), (4 * count, 1))
        coded = candidates.around(space, centres, np.array(_CLOSE_BY), self._rng)
        rows = candidates.allowed(space, coded, self._rng, self._shared)
        taken = space.rows(
            [*state.replicates, *state.impossible, *(r.point for r in state.pending)]
        )
        return list(rows[~candidates.is_among(rows, taken)][:count])

    def _far_off(self, count: int) -> list[Array]:
        """Once little is left to gain near the best, there may still be a second peak."""
        model, rng = self._model, self._rng
        if self._is_last:
            return []
        far_side = unexplored.FarSide(model, self._best, rng)
        count = min(count, far_side.runs_lacking(self._state))
        if not count:
            return []
        gains = verdict.gains_left(model, effects.possible_worlds(model, self._rows, 0, rng))
        is_near_done = np.median(gains) < tuning.FAR_SIDE_GAIN * model.worth_having(self._best)
        return far_side.most_hopeful(count) if is_near_done else []

    def _explore(self, rows: Array, belief: Belief, favour: Array) -> int | None:
        """An untried choice, or else the little-known row with most hope of beating the best."""
        gains = belief.hopes(self._daring) - belief.scores[0]
        is_novel = (favour > 0.5) & self._novelty(rows)
        if is_novel.any():
            return int(np.where(is_novel, gains, -np.inf).argmax())
        gains = gains * favour * (belief.spreads.max(axis=1) > 1)
        return int(gains.argmax()) if gains.max() > 0 else None

    def _allowance(self, rows: Array, lags: Array) -> NDArray[np.int_]:
        """How often each row may be picked. Only a contender that has results is repeated."""
        state, space = self._state, self._space
        tried = Counter(map(tuple, space.snap(space.rows(allowed_results(state))).tolist()))
        done = np.array([tried[tuple(row)] for row in rows.tolist()])
        repeats = np.where(lags > _CLEAR_LOSER, 0, state.setup.search.max_replicates - done)
        return np.where(done, repeats, 1)

    def _with_untried_choices(self) -> Array:
        """Each with the leading contenders' other settings, as far as the rules allow."""
        space, found = self._space, [self._rows[:0]]
        coded = np.vstack([space.code(self._rows[:8]), candidates.anywhere(space, 40, self._rng)])
        for index, choices in self._untried.items():
            for choice in (space.factors[index].choices[at] for at in sorted(choices)):
                hazards = self._model.hazards
                found.append(
                    unexplored.with_choice(space, hazards, coded, index, choice, self._rng)[:1]
                )
        rows = np.vstack(found)
        return peak.most_hopeful(self._model, rows, _CONTENDERS, self._daring)

    def _novelty(self, rows: Array) -> NDArray[np.bool_]:
        has_untried = [np.isin(rows[:, at], list(choices)) for at, choices in self._untried.items()]
        return np.asarray(np.any([np.zeros(len(rows)), *has_untried], axis=0))

    def _note_tried(self, row: Sequence[float] | Array) -> None:
        for index, choices in self._untried.items():
            choices.discard(int(row[index]))

    def _fit(self, rows: Array, shared: Array | None) -> NDArray[np.bool_]:
        if shared is None:
            return np.ones(len(rows), dtype=bool)
        is_same = np.isclose(rows, shared, rtol=1e-9, atol=0) | ~self._space.is_shared
        return np.asarray(is_same.all(axis=1))

    def _moved_to(self, shared: Array) -> Array:
        space = self._space
        coded = np.vstack([space.code(self._rows), candidates.throughout(space, 100, self._rng)])
        rows = candidates.allowed(space, np.vstack([space.code(shared), coded]), self._rng, shared)
        return peak.most_hopeful(
            self._model, rows, max(_CONTENDERS // 2, 2 * self._size), self._daring
        )

    def _instead_of(self, shared: Array) -> Array:
        """An untried choice, or the middle of a wide gap, comes before a setting that a round had.

        One round shows the model one value of a shared factor: too few for it to doubt the rest.
        """
        space, wanted = self._space, shared.copy()
        tried = space.code(space.rows(self._state.replicates))
        apart = np.abs(tried - space.code(shared)).min(axis=0)
        fresh = {index: float(min(choices)) for index, choices in self._untried.items()}
        for index, setting in (fresh | unexplored.shared_gaps(self._state)).items():
            if space.is_shared[index] and apart[index] < _SAME_SETTING and not self._is_last:
                wanted[index] = setting
        return wanted if len(self._moved_to(wanted)) else shared

    def _worth_of_round(self, shared: Array) -> float:
        rows = candidates.distinct(np.vstack([self._rows, self._moved_to(shared)]))
        belief, total = self._model.belief(rows), 0.0
        worth = belief.worth(np.random.default_rng(0))
        is_open = self._fit(rows, shared) & (self._allowance(rows, belief.lags(0)) > 0)
        for _ in range(min(self._size, int(is_open.sum()))):
            self._tick()
            worths = np.where(is_open, worth(), -np.inf)
            total += worths.max()
            belief.assume_run(int(worths.argmax()))
            is_open[worths.argmax()] = False
        return total


def _boldness(state: State, is_last: bool) -> tuple[float, float]:
    """The share of a round that explores, and how many SDs count as hope."""
    is_range = candidates.is_range(state.setup.space)
    # With many runs left and few ranges to climb, a long shot is worth more.
    runs_a_range = state.budget_left / max(int(is_range.sum()), 1)
    daring = min(tuning.DARING * math.sqrt(runs_a_range), tuning.HOPE)
    if is_last:
        # A find along a range needs following up. A good combination of choices is its own reward.
        return tuning.LAST_EXPLORING * float(1 - is_range.mean()), daring
    return min(runs_a_range / tuning.RUNS_TO_EXPLORE, 1), daring


def allowed_results(state: State) -> list[Point]:
    """The point of each run that has data, as often as it was run, if it is still allowed."""
    points, space = [run.replicate_of for run in state.data], state.setup.space
    return [p for p, ok in zip(points, space.feasible(space.rows(points)), strict=True) if ok]
