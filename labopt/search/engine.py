"""Figure 2.1 of the paper as an ask/tell machine, minimising.

A `Search` is immutable and plain data, so it can be stored between `ask` and `tell`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from labopt.search.structures import Array, contract, expand, offsets, reflect

Phase = Literal["structure", "reflection", "expansion"]
MoveKind = Literal["reflect", "expand", "contract"]


@dataclass(frozen=True, slots=True)
class Search:
    phase: Phase  # what is being measured
    level: int
    points: Array  # S
    pivot: int = 0  # v(S), once S is measured
    pivot_value: float = np.inf  # F(S)
    record: float = np.inf  # b
    reflected_best: int = 0  # v(T) and F(T), while U is measured
    reflected_value: float = np.inf


Contraction = Callable[[Search], Array]


def plain_contraction(search: Search) -> Array:
    return contract(search.points, search.pivot)


def perturbed_contraction(
    kind: str, step_at_level_0: float | Array, rng: np.random.Generator
) -> Contraction:
    """A fresh perturbed structure of half the step, in which the pivot keeps place and index."""

    def contraction(search: Search) -> Array:
        step = step_at_level_0 * 2.0 ** -(search.level + 1)
        fresh = offsets(kind, search.points.shape[1], rng) * step
        return np.asarray(fresh - fresh[search.pivot] + search.points[search.pivot])

    return contraction


def required_sigma(level: int, k1: float, k2: float) -> float:
    return float(k1 * 2.0 ** (-level * (1 + k2)))


def begin(points: Array, level: int) -> Search:
    return Search("structure", level, points)


def trial(search: Search) -> Array:
    """The whole structure under test: S, T or U."""
    if search.phase == "structure":
        return search.points
    reflected = reflect(search.points, search.pivot)
    return reflected if search.phase == "reflection" else expand(reflected, search.pivot)


def ask(search: Search) -> tuple[Array, int]:
    """The points to measure, and the level whose sigma they need."""
    points = trial(search)
    if search.phase == "structure":
        return points, search.level
    others = np.concatenate([points[: search.pivot], points[search.pivot + 1 :]])
    return others, search.level - (search.phase == "expansion")


def tell(
    search: Search,
    values: Array,
    *,
    eta: float,
    contraction: Contraction = plain_contraction,
    try_futile_expansion: bool = True,
) -> tuple[Search, MoveKind | None]:
    """Take one value for each point asked; give the next state, and the move if one was made.

    The figure measures U at level 0 although it cannot be accepted there. Those who pay for
    runs turn `try_futile_expansion` off.
    """
    best = int(values.argmin())
    value = float(values[best])
    record = min(search.record, value)
    if search.phase == "structure":
        return Search("reflection", search.level, search.points, best, value, record), None

    best += best >= search.pivot  # the pivot was left out of what was asked
    if search.phase == "reflection":
        if not value < search.pivot_value:
            smaller = contraction(search)
            return Search("structure", search.level + 1, smaller, record=search.record), "contract"
        kept = search.level, search.points, search.pivot, search.pivot_value
        search = Search("expansion", *kept, record, best, value)
        if search.level > 0 or try_futile_expansion:
            return search, None
    elif search.level > 0 and value < search.record - eta:
        return Search("reflection", search.level - 1, trial(search), best, value, value), "expand"

    reflected = reflect(search.points, search.pivot)
    pivot, pivot_value = search.reflected_best, search.reflected_value
    after = Search("reflection", search.level, reflected, pivot, pivot_value, search.record)
    return after, "reflect"
