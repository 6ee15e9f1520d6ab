"""The runs that the model picks: all of a guided round, and the scouts of a pooled one."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.analysis import unexplored
from labopt.analysis.modelling import candidates, peak
from labopt.analysis.modelling.hazards import TO_TRY
from labopt.analysis.modelling.model import Model
from labopt.analysis.troubles.outliers import runs_to_check
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.stats.joint_posterior import JointPosterior
from labopt.strategies.interface import Planned, Tick
from labopt.strategies.scouts.blind_spots import leaders, placed_rows
from labopt.strategies.scouts.repeats import allowance
from labopt.strategies.scouts.shared_settings import SharedChoice, agrees

_CONTENDERS, _MOST_CONTENDERS = 150, 600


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
        self._exploring_share, self._kappa = _boldness(state, size)
        self._rows = peak.contenders(model, space.rows([best])[0], count, self._kappa, rng, reach)
        self._untried = {
            index: {space.factors[index].choices.index(choice) for choice in choices}
            for index, choices in unexplored.untried_choices(state).items()
        }
        self._is_last = state.is_last_round(size)
        finalists = leaders(state, model, size) if self._is_last and self._exploring_share else []
        further = [*self._with_untried_choices(), *finalists]
        self._rows = candidates.distinct(np.vstack([self._rows, *further]))
        self._shared: Array | None = None

    def share_settings(self, preferred: Point | None = None) -> None:
        """Set the factors that the whole round shares, if there are any."""
        if self._space.is_shared.any():
            plan = self._state, self._model, self._rows, self._size, self._kappa
            choice = SharedChoice(*plan, self._rng, self._tick)
            self._shared = choice.choose(preferred)
            self._rows = candidates.distinct(np.vstack([self._rows, choice.rows_at(self._shared)]))

    def fits(self, point: Point) -> bool:
        """Whether the point can be run in this round."""
        return bool(agrees(self._space, self._space.rows([point]), self._shared)[0])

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
        posterior = self._model.joint_posterior(rows)
        worth = posterior.knowledge_gradient(self._rng)
        safety = (1 - self._model.hazards.risk(rows) / TO_TRY).clip(0.01)
        left = allowance(state, rows, posterior) * agrees(space, rows, self._shared)
        left[len(self._rows) :] = 0
        for row in made[-_MOST_CONTENDERS:].tolist():
            posterior.fantasize(places[tuple(row)], tuning.FANTASY_SHORTFALL)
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
            pick = self._explore(rows, posterior, favour) if len(runs) < exploring else None
            if pick is None:
                pick = int(np.where(favour > 0, worth() * favour, -np.inf).argmax())
            offer = next((offer for offer in offers if offer[0] == pick), None)
            if offer:
                offers.remove(offer)
            runs.append(offer[1] if offer else Planned(space.nearest(rows[pick]), "scout"))
            posterior.fantasize(pick, tuning.FANTASY_SHORTFALL)
            left[pick] -= 1
            self._note_tried(rows[pick])
        return runs

    def _placed_scouts(self) -> list[Planned]:
        if self._untried:
            return []
        rows = placed_rows(self._state, self._model, self._rows, self._size, self._rng)
        return [
            Planned(point, "scout") for point in map(self._space.nearest, rows) if self.fits(point)
        ]

    def _explore(self, rows: Array, posterior: JointPosterior, favour: Array) -> int | None:
        """An untried choice, or else the little-known row with most hope of beating the best.

        No round follows up the last one's finds, so there a run must win by its own result.
        """
        is_novel = (favour > 0.5) & self._novelty(rows)
        if is_novel.any():
            return int(np.where(is_novel, posterior.upper_bounds(self._kappa), -np.inf).argmax())
        if self._is_last:
            gains = posterior.pairwise_gains()
        else:
            is_little_known = posterior.relative_sds.max(axis=1) > 1
            gains = (posterior.upper_bounds(self._kappa) - posterior.scores[0]) * is_little_known
        gains = gains * favour.clip(max=1)
        return int(gains.argmax()) if gains.max() > 0 else None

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
        return peak.highest_upper_bounds(self._model, rows, _CONTENDERS, self._kappa)

    def _novelty(self, rows: Array) -> NDArray[np.bool_]:
        has_untried = [np.isin(rows[:, at], list(choices)) for at, choices in self._untried.items()]
        return np.asarray(np.any([np.zeros(len(rows)), *has_untried], axis=0))

    def _note_tried(self, row: Sequence[float] | Array) -> None:
        for index, choices in self._untried.items():
            choices.discard(int(row[index]))


def _boldness(state: State, size: int) -> tuple[float, float]:
    """The share of a round that explores, and how many SDs count as hope."""
    is_range = candidates.is_range(state.setup.space)
    # With many runs left and few ranges to climb, a long shot is worth more.
    runs_a_range = state.budget_left / max(int(is_range.sum()), 1)
    kappa = min(tuning.KAPPA_PER_RUN * runs_a_range, tuning.MOST_KAPPA)
    if state.is_last_round(size):
        # No round follows. A find along a range would need one; a good combination does not.
        return float(1 - is_range.mean()), kappa
    return min(runs_a_range / tuning.RUNS_TO_EXPLORE, 1), kappa
