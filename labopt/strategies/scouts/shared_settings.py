"""Choosing the factors that a whole round shares, such as a heating block's temperature."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.analysis import unexplored
from labopt.analysis.modelling import candidates, peak
from labopt.analysis.modelling.model import Model
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.setup.space import Space
from labopt.strategies.scouts.repeats import allowance

_OPTIONS = 3  # of each kind of pick
_SAME_SETTING = 0.1  # of a range
_LEAST_ROWS = 75


def agrees(space: Space, rows: Array, shared: Array | None) -> NDArray[np.bool_]:
    """Whether each row can be run in a round that shares the settings of this one."""
    if shared is None:
        return np.ones(len(rows), dtype=bool)
    is_same = np.isclose(rows, shared, rtol=1e-9, atol=0) | ~space.is_shared
    return np.asarray(is_same.all(axis=1))


class SharedChoice:
    """`rows` are the contenders, the best first."""

    def __init__(
        self,
        state: State,
        model: Model,
        rows: Array,
        size: int,
        kappa: float,
        rng: np.random.Generator,
        tick: Callable[[], None],
    ) -> None:
        self._state, self._model, self._space = state, model, state.setup.space
        self._rows, self._size, self._kappa, self._rng, self._tick = rows, size, kappa, rng, tick

    def choose(self, preferred: Point | None) -> Array:
        """A row with the settings at which a whole round would teach most."""
        space, posterior = self._space, self._model.joint_posterior(self._rows)
        ranks = (-posterior.knowledge_gradient(self._rng)(), -posterior.upper_bounds(self._kappa))
        tops = [self._rows[np.argsort(rank)[:_OPTIONS]] for rank in ranks]
        rows = np.vstack([space.rows([preferred] if preferred else []), self._rows[:1], *tops])
        options = rows[np.sort(np.unique(rows[:, space.is_shared], axis=0, return_index=True)[1])]
        worths = np.array([self._worth_of_round(option) for option in options])
        worths[0] *= tuning.SHARED_FAVOUR if preferred else 1
        best = np.asarray(options[worths.argmax()])
        return best if self._state.is_last_round(self._size) else self._fresher(best)

    def rows_at(self, shared: Array) -> Array:
        """The most hopeful rows that have these shared settings."""
        space = self._space
        others = candidates.throughout(space, 100, self._rng)
        coded = np.vstack([space.code(shared), space.code(self._rows), others])
        rows = candidates.allowed(space, coded, self._rng, shared)
        return peak.highest_upper_bounds(
            self._model, rows, max(_LEAST_ROWS, 2 * self._size), self._kappa
        )

    def _fresher(self, shared: Array) -> Array:
        """An untried choice, or the middle of a wide gap, comes before a setting that a round had.

        One round shows the model one value of a shared factor: too few for it to doubt the rest.
        """
        state, space, wanted = self._state, self._space, shared.copy()
        apart = np.abs(space.code(space.rows(state.replicates)) - space.code(shared)).min(axis=0)
        fresh = {
            index: float(space.factors[index].choices.index(choices[0]))
            for index, choices in unexplored.untried_choices(state).items()
        }
        for index, setting in (fresh | unexplored.shared_gaps(state)).items():
            if space.is_shared[index] and apart[index] < _SAME_SETTING:
                wanted[index] = setting
        return wanted if len(self.rows_at(wanted)) else shared

    def _worth_of_round(self, shared: Array) -> float:
        rows = candidates.distinct(np.vstack([self._rows, self.rows_at(shared)]))
        posterior, total = self._model.joint_posterior(rows), 0.0
        worth = posterior.knowledge_gradient(np.random.default_rng(0))
        is_open = agrees(self._space, rows, shared) & (allowance(self._state, rows, posterior) > 0)
        for _ in range(min(self._size, int(is_open.sum()))):
            self._tick()
            worths = np.where(is_open, worth(), -np.inf)
            total += worths.max()
            posterior.fantasize(int(worths.argmax()))
            is_open[worths.argmax()] = False
        return total
