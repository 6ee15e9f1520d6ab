"""One score to maximise, from one response or from several (Derringer and Suich, 1980)."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labopt.search.structures import Array

_FURTHEST = 1e100  # so that the square of a score stays finite
_SURPLUS = 0.01  # how much exceeding an end counts: enough to break ties, no more
_STEEPNESS = 5.0  # missing a limit by a third of itself costs the whole range of the score


@dataclass(frozen=True)
class Criterion:
    goal: str  # "maximize", "minimize", "target" or "none"
    low: float
    high: float
    target: float = 0.0
    weight: float = 1.0
    at_least: float = -math.inf
    at_most: float = math.inf
    is_exact: bool = False  # so that a margin within its limits is worth nothing

    @property
    def has_limit(self) -> bool:
        return math.isfinite(self.at_least) or math.isfinite(self.at_most)

    @property
    def ideal(self) -> float:
        """The value that is liked best. It may be infinite."""
        if self.goal == "none":
            return (self.at_least + self.at_most) / 2 if self.has_limit else 0.0
        wanted = {"maximize": math.inf, "minimize": -math.inf, "target": self.target}[self.goal]
        return min(max(wanted, self.at_least), self.at_most)

    @property
    def unacceptable(self) -> float:
        """A value well beyond the end that is disliked, to stand in for one that does not exist."""
        ends = self.low, self.high, self.at_least, self.at_most
        finite = [end for end in ends if math.isfinite(end)]
        span = self.high - self.low
        is_low_bad = self.goal == "maximize" or math.isfinite(self.at_least)
        return min(finite) - span if is_low_bad else max(finite) + span

    def progress(self, values: Array) -> Array:
        """0 at the end of what is acceptable, 1 where fully satisfied, and linear throughout."""
        if self.goal == "maximize":
            return (values - self.low) / (self.high - self.low)
        if self.goal == "minimize":
            return (self.high - values) / (self.high - self.low)
        rising = (values - self.low) / (self.target - self.low)
        return np.minimum(rising, (self.high - values) / (self.high - self.target))

    def margin(self, values: Array) -> Array:
        """How far inside the limits, in shares of the limit's own size. Negative outside."""
        sizes = (abs(self.at_least), abs(self.at_most), self.at_most - self.at_least)
        size = min(self.high - self.low, *(size for size in sizes if size))
        with np.errstate(over="ignore"):
            inside = np.minimum(values - self.at_least, self.at_most - values) / size
        return np.asarray(inside.clip(-_FURTHEST, _FURTHEST))


@dataclass(frozen=True)
class Objective:
    """The last axis of `values` runs over the responses. Those merely recorded may be NaN."""

    criteria: tuple[Criterion, ...]

    @cached_property
    def goals(self) -> tuple[int, ...]:
        """The responses that are optimised."""
        return tuple(
            index for index, criterion in enumerate(self.criteria) if criterion.goal != "none"
        )

    @cached_property
    def limited(self) -> tuple[int, ...]:
        return tuple(index for index, criterion in enumerate(self.criteria) if criterion.has_limit)

    @cached_property
    def judged(self) -> tuple[int, ...]:
        """The responses that bear on the score, those with a goal first."""
        return tuple(dict.fromkeys([*self.goals, *self.limited]))

    def ignoring(self, responses: Collection[int]) -> "Objective":
        criteria = enumerate(self.criteria)
        return Objective(
            tuple(Criterion("none", 0, 1) if i in responses else w for i, w in criteria)
        )

    @cached_property
    def without_limits(self) -> "Objective":
        """The goals alone. If there are none, the limits are the goal."""
        free = (
            replace(criterion, at_least=-math.inf, at_most=math.inf) for criterion in self.criteria
        )
        return Objective(tuple(free)) if self.goals else self

    def desirability(self, values: ArrayLike) -> Array:
        """The weighted geometric mean of the goals' desirabilities, from 0 to 1."""
        if not self.goals:
            return np.asarray(1.0 * self.is_within_limits(values))
        return np.asarray((np.clip(self._progress(values), 0, 1) ** self._shares).prod(axis=-1))

    def is_within_limits(self, values: ArrayLike) -> NDArray[np.bool_]:
        return np.asarray((self._margins(values) >= 0).all(axis=-1))

    def score(self, values: ArrayLike) -> Array:
        """Higher is better. A single goal keeps its own unit.

        With several it is the desirability, which is flat at 0 and at 1. There the score goes on
        sloping, as it does beyond a limit, so that a search among poor results still finds its way.
        """
        if not self.limited:
            return self._gain(np.asarray(values, dtype=float))
        margins = self._margins(values)
        cost = np.log1p(_STEEPNESS * np.maximum(-margins, 0)).sum(axis=-1)
        if not self.goals:
            is_exact = [self.criteria[index].is_exact for index in self.limited]
            least = np.where(is_exact, np.inf, margins).min(axis=-1)
            return np.asarray(np.where(cost > 0, 0.0, np.tanh(least)) - cost)
        only = self.criteria[self.goals[0]]
        span = only.high - only.low if len(self.goals) == 1 else 1.0
        return np.asarray(self._gain(np.asarray(values, dtype=float)) - span * cost)

    def score_error(self, values: ArrayLike, errors: ArrayLike) -> Array:
        """The score's standard error, from those of the responses."""
        centre, spread = np.asarray(values, dtype=float), np.asarray(errors, dtype=float)
        here, error = self.score(centre), np.zeros(centre.shape[:-1])
        for index in self.judged:
            nudge = np.where(np.arange(len(self.criteria)) == index, spread, 0.0)
            up, down = self.score(centre + nudge), self.score(centre - nudge)
            error = np.hypot(error, np.maximum(np.abs(up - here), np.abs(down - here)))
        return error

    def best_between(self, low: Array, high: Array) -> Array:
        """The highest score, if each response may lie anywhere from `low` to `high`."""
        return self.score(np.clip(self._ideals, low, high))

    def worst_between(self, low: Array, high: Array) -> Array:
        return self.score(np.where(self._ideals > (low + high) / 2, low, high))

    @cached_property
    def _ideals(self) -> Array:
        return np.array([criterion.ideal for criterion in self.criteria])

    def _gain(self, values: Array) -> Array:
        if len(self.goals) == 1:
            criterion, only = self.criteria[self.goals[0]], values[..., self.goals[0]]
            if criterion.goal == "target":
                return np.asarray(-np.abs(only - criterion.target))
            return only if criterion.goal == "maximize" else -only
        progress = self._progress(values)
        shortfall = np.minimum(progress, 0) @ self._shares
        surplus = np.tanh(np.maximum(progress - 1, 0)) @ self._shares
        return np.asarray(self.desirability(values) * (1 + _SURPLUS * surplus) + shortfall)

    @cached_property
    def _shares(self) -> Array:
        weights = np.array([self.criteria[index].weight for index in self.goals])
        return np.asarray(weights / weights.sum())

    def _progress(self, values: ArrayLike) -> Array:
        table = np.asarray(values, dtype=float)
        with np.errstate(over="ignore"):
            columns = [self.criteria[index].progress(table[..., index]) for index in self.goals]
        return np.asarray(np.stack(columns, axis=-1).clip(-_FURTHEST, _FURTHEST))

    def _margins(self, values: ArrayLike) -> Array:
        table = np.asarray(values, dtype=float)
        margins = np.empty((*table.shape[:-1], len(self.limited)))
        for column, index in enumerate(self.limited):
            margins[..., column] = self.criteria[index].margin(table[..., index])
        return margins
