"""One score to maximise, from one response or from several (Derringer and Suich, 1980)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from labopt.search.structures import Array

_FURTHEST = 1e100  # so that the square of a score stays finite
_SURPLUS = 0.01  # how much exceeding a limit counts: enough to break ties, no more


@dataclass(frozen=True)
class Wish:
    goal: str  # "maximize", "minimize" or "target"
    low: float
    high: float
    target: float = 0.0
    weight: float = 1.0

    def progress(self, values: Array) -> Array:
        """0 at the limit of what is acceptable, 1 where fully satisfied, and linear throughout."""
        if self.goal == "maximize":
            return (values - self.low) / (self.high - self.low)
        if self.goal == "minimize":
            return (self.high - values) / (self.high - self.low)
        rising = (values - self.low) / (self.target - self.low)
        return np.minimum(rising, (self.high - values) / (self.high - self.target))


@dataclass(frozen=True)
class Objective:
    """The last axis of `values` runs over the responses."""

    wishes: tuple[Wish, ...]

    def desirability(self, values: ArrayLike) -> Array:
        """The weighted geometric mean of the responses' desirabilities, from 0 to 1."""
        return np.asarray((np.clip(self._progress(values), 0, 1) ** self._shares).prod(axis=-1))

    def score(self, values: ArrayLike) -> Array:
        """Higher is better. A single response keeps its own unit.

        With several it is the desirability, which is flat at 0 and at 1. There the score
        goes on sloping, so that a search among unacceptable results still finds its way.
        """
        if len(self.wishes) == 1:
            wish, only = self.wishes[0], np.asarray(values, dtype=float)[..., 0]
            if wish.goal == "target":
                return np.asarray(-np.abs(only - wish.target))
            return only if wish.goal == "maximize" else -only
        progress = self._progress(values)
        shortfall = np.minimum(progress, 0) @ self._shares
        surplus = np.tanh(np.maximum(progress - 1, 0)) @ self._shares
        return np.asarray(self.desirability(values) * (1 + _SURPLUS * surplus) + shortfall)

    def score_error(self, values: ArrayLike, errors: ArrayLike) -> Array:
        """The score's standard error, from those of the responses."""
        centre, spread = np.asarray(values, dtype=float), np.asarray(errors, dtype=float)
        here, error = self.score(centre), np.zeros(centre.shape[:-1])
        for axis in np.eye(len(self.wishes)):
            up, down = self.score(centre + axis * spread), self.score(centre - axis * spread)
            error = np.hypot(error, np.maximum(np.abs(up - here), np.abs(down - here)))
        return error

    @property
    def _shares(self) -> Array:
        weights = np.array([wish.weight for wish in self.wishes])
        return np.asarray(weights / weights.sum())

    def _progress(self, values: ArrayLike) -> Array:
        columns = np.moveaxis(np.asarray(values, dtype=float), -1, 0)
        pairs = zip(self.wishes, columns, strict=True)
        with np.errstate(over="ignore"):
            progress = np.stack([wish.progress(column) for wish, column in pairs], axis=-1)
        return np.asarray(progress.clip(-_FURTHEST, _FURTHEST))
