"""Factors that add up to a fixed total."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from labopt.search.structures import Array
from labopt.setup.parts import Constraint, Factor


class Mixture(NamedTuple):
    parts: tuple[int, ...]  # indices of factors, rising
    total: float


def mixtures_of(factors: Sequence[Factor], constraints: Sequence[Constraint]) -> list[Mixture]:
    return [
        Mixture(tuple(i for i, f in enumerate(factors) if f.name in dict(c.weights)), c.total)
        for c in constraints
        if c.total is not None
    ]


def in_proportion(amounts: Array, totals: Array, low: Array, high: Array) -> Array:
    """The amounts scaled to each total. One that meets a bound stays there, and the rest go on."""
    # A part at 0 has no proportion to keep: it moves only when no other can.
    shares = np.maximum(amounts, 1e-15 * (high - low))
    # The sum is a broken line in the scale, with a corner wherever a part meets a bound.
    corners = np.unique([low / shares, high / shares])
    sums = np.clip(np.outer(corners, shares), low, high).sum(axis=1)
    scaled = np.clip(np.outer(np.interp(totals, sums, corners), shares), low, high)
    return np.where(np.abs(scaled) < 1e-12 * (high - low), 0.0, scaled)
