"""Choosing the factors that a whole round shares, such as a heating block's temperature."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from labopt.analysis.modelling import candidates, peak
from labopt.analysis.modelling.model import Model
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.space import Space
from labopt.strategies.interface import Planned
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


def in_round(state: State, runs: Sequence[Planned], shared: Array | None) -> list[Planned]:
    """Those that fit a round with these shared settings. A scout adopts them, if it may."""
    if shared is None:
        return list(runs)
    space, fitting = state.setup.space, []
    for run, row in zip(runs, space.rows(run.point for run in runs), strict=True):
        adopted = np.where(space.is_shared, shared, row)
        if agrees(space, row[None], shared)[0]:
            fitting.append(run)
        elif run.purpose == "scout" and space.feasible(adopted[None])[0]:
            point = space.nearest(adopted)
            if point not in state.impossible:
                fitting.append(Planned(point, "scout"))
    return fitting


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

    def choose(self, own: Sequence[Planned], asked: Sequence[Planned]) -> Array:
        """A row with the settings at which a whole round would teach most.

        `own` are the structure's runs, and `asked` those of the open questions.
        """
        space, posterior = self._space, self._model.joint_posterior(self._rows)
        ranks = (-posterior.knowledge_gradient(self._rng)(), -posterior.upper_bounds(self._kappa))
        tops = [self._rows[np.argsort(rank)[:_OPTIONS]] for rank in ranks]
        rows = np.vstack([space.rows(run.point for run in own[:1]), self._rows[:1], *tops])
        _, firsts = np.unique(rows[:, space.is_shared], axis=0, return_index=True)
        best = max(rows[np.sort(firsts)], key=self._worth_of_round)
        if self._is_fresh(best):
            return np.asarray(best)
        # One round shows the model one value of a shared factor: too few for it to doubt the rest.
        # So rather than go near a setting that a round had, settle a question, or let the
        # structure have its runs.
        fresh = [row for row in space.rows(run.point for run in asked) if self._is_fresh(row)]
        repeats = space.rows(run.point for run in asked if run.purpose != "scout")
        near = [row for row in space.rows(run.point for run in own) if self._is_near(row, best)]
        return np.asarray([*fresh, *repeats, *near, best][0])

    def rows_at(self, shared: Array) -> Array:
        """The most hopeful rows that have these shared settings."""
        space = self._space
        others = candidates.throughout(space, 100, self._rng)
        coded = np.vstack([space.code(shared), space.code(self._rows), others])
        rows = candidates.allowed(space, coded, self._rng, shared)
        return peak.highest_upper_bounds(
            self._model, rows, max(_LEAST_ROWS, 2 * self._size), self._kappa
        )

    def _is_fresh(self, row: Array) -> bool:
        """Whether it has a shared setting that no round came near."""
        space = self._space
        apart = np.abs(space.code(space.rows(self._state.replicates)) - space.code(row)).min(axis=0)
        return bool((apart[space.is_shared] >= _SAME_SETTING).any())

    def _is_near(self, row: Array, other: Array) -> bool:
        apart = np.abs(self._space.code(row) - self._space.code(other))
        return bool((apart[self._space.is_shared] < _SAME_SETTING).all())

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
