"""Filling a round: the runs that open questions ask for, and then the model's own picks."""

import math
from collections.abc import Sequence
from itertools import islice

import numpy as np

from labopt import tuning
from labopt.analysis import confirmation, trade_offs
from labopt.analysis.modelling import candidates, peak
from labopt.analysis.modelling.hazards import TO_TRY
from labopt.analysis.modelling.model import Model
from labopt.analysis.open_questions import Inquiry
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.stats.joint_posterior import JointPosterior
from labopt.strategies.interface import Planned, Tick
from labopt.strategies.scouts.repeats import allowance
from labopt.strategies.scouts.shared_settings import SharedChoice, agrees, in_round

_CONTENDERS, _MOST_CONTENDERS = 150, 600


class Scouting:
    """For one round. `best` is the model's best point."""

    def __init__(
        self,
        state: State,
        model: Model,
        best: Point,
        size: int,
        rng: np.random.Generator,
        tick: Tick,
    ) -> None:
        self._state, self._model, self._size, self._rng, self._tick = state, model, size, rng, tick
        self._space = space = state.setup.space
        self._is_last = state.is_last_round(size)
        count = min(max(_CONTENDERS, 3 * size), _MOST_CONTENDERS)
        self._exploring_share, self._kappa = self._boldness()
        self._rows = peak.contenders(model, space.rows([best])[0], count, self._kappa, rng)
        self._front = trade_offs.to_scout(model, best, self._kappa)
        self._rows = candidates.distinct(np.vstack([self._rows, self._front]))
        if self._is_last and self._exploring_share:
            finalists = space.rows(confirmation.leaders(model)[: min(size, _CONTENDERS)])
            self._rows = candidates.distinct(np.vstack([self._rows, finalists]))

    def fill(self, own: Sequence[Planned]) -> list[Planned]:
        """A whole round, around the structure's `own` runs."""
        asked, shared = self._asked(own), None
        if self._space.is_shared.any():
            choice = SharedChoice(
                self._state, self._model, self._rows, self._size, self._kappa, self._rng, self._tick
            )
            shared = choice.choose(own, asked)
            self._rows = candidates.distinct(np.vstack([self._rows, choice.rows_at(shared)]))
        checks = [run for run in asked if run.purpose == "check"]
        others = [run for run in asked if run.purpose != "check"]
        given = in_round(self._state, [*checks, *own, *others], shared)[: self._size]
        return self._with_picks(given, shared, len(own))

    def _asked(self, own: Sequence[Planned]) -> list[Planned]:
        """The open questions share a part of the round, the weightiest first."""
        planned = [*(run.point for run in self._state.pending), *(run.point for run in own)]
        inquiry = Inquiry(self._model, self._rows, self._rng, planned)
        room, asked = math.ceil(tuning.QUESTIONS_SHARE * self._size), list[Planned]()
        for question in inquiry.questions(self._is_last):
            self._tick()
            if self._is_last and question.purpose == "scout" and not question.is_urgent:
                continue  # no round would follow up its find
            if question.is_urgent:
                most = self._size
            else:
                most = room if question.purpose == "check" else max(room - len(asked), 0)
            asked += [Planned(point, question.purpose) for point in islice(question.runs, most)]
        return asked

    def _with_picks(self, given: list[Planned], shared: Array | None, own: int) -> list[Planned]:
        """Some picks explore, by the upper confidence bound. The others tell the contenders apart.

        Each counts as made, so that the next one asks another question.
        """
        state, space = self._state, self._space
        planned = [*(run.point for run in state.pending), *(run.point for run in given)]
        made = space.rows(planned[-_MOST_CONTENDERS:])
        rows = candidates.distinct(np.vstack([self._rows, made]))
        places = {tuple(row): at for at, row in enumerate(rows.tolist())}
        posterior = self._model.joint_posterior(rows)
        knowledge_gradient = posterior.knowledge_gradient(self._rng)
        safety = (1 - self._model.hazards.risk(rows) / TO_TRY).clip(0.01)
        left = allowance(state, rows, posterior) * agrees(space, rows, shared)
        left[len(self._rows) :] = 0

        def take(at: int) -> None:
            posterior.fantasize(at, tuning.FANTASY_SHORTFALL)
            left[at] -= 1

        for row in made.tolist():
            take(places[tuple(row)])
        runs, is_on_front = list(given), candidates.is_among(rows, self._front)
        exploring = own + math.ceil(self._exploring_share * self._size)
        while len(runs) < self._size and (left > 0).any():
            self._tick()
            favour = np.where(left > 0, safety, 0.0)
            pick = self._cover(posterior, favour * is_on_front)
            if pick is None and len(runs) < exploring:
                pick = self._explore(posterior, favour)
            if pick is None:
                pick = int(np.where(favour > 0, knowledge_gradient() * favour, -np.inf).argmax())
            runs.append(Planned(space.nearest(rows[pick]), "scout"))
            take(pick)
        return runs

    def _cover(self, posterior: JointPosterior, favour: Array) -> int | None:
        """The least known row of the front between the goals, if that is being scouted."""
        doubts = posterior.relative_sds.max(axis=1) * favour
        return int(doubts.argmax()) if doubts.max() > 0 else None

    def _explore(self, posterior: JointPosterior, favour: Array) -> int | None:
        """The little-known row with most hope of beating the best, if any has some.

        No round follows up the last one's finds, so there a run must win by its own result.
        """
        if self._is_last:
            gains = posterior.pairwise_gains()
        else:
            is_little_known = posterior.relative_sds.max(axis=1) > 1
            gains = (posterior.upper_bounds(self._kappa) - posterior.scores[0]) * is_little_known
        gains = gains * favour
        return int(gains.argmax()) if gains.max() > 0 else None

    def _boldness(self) -> tuple[float, float]:
        """The share of the scouts that explore, and the SDs of their upper confidence bound."""
        is_range = candidates.is_range(self._space)
        # With many runs left and few ranges to climb, a long shot is worth more.
        runs_a_range = self._state.budget_left / max(int(is_range.sum()), 1)
        kappa = min(tuning.KAPPA_PER_RUN * runs_a_range, tuning.MOST_KAPPA)
        if self._is_last:
            # No round follows. A find along a range would need one; a good combination does not.
            return float(1 - is_range.mean()), kappa
        return min(runs_a_range / tuning.RUNS_TO_EXPLORE, 1), kappa
