"""A region in which runs scatter much more than elsewhere: one end of a factor, or one choice."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labopt.search.structures import Array

_LEAST_RUNS = 5  # inside the region, and outside
_MOST_EDGES = 20  # for each factor


@dataclass(frozen=True)
class ErraticRegion:
    """Where a factor's coded setting lies from `low` to `high`."""

    factor: int
    low: float
    high: float
    times: float = 1.0  # the noise SD elsewhere

    def holds(self, coded: Array) -> NDArray[np.bool_]:
        return np.asarray(
            (self.low <= coded[:, self.factor]) & (coded[:, self.factor] <= self.high)
        )

    def noise_factors(self, coded: Array) -> Array:
        return np.where(self.holds(coded), self.times, 1.0)


def likeliest_region(
    coded: Array, choice_counts: NDArray[np.int_], residuals: Array
) -> tuple[float, ErraticRegion | None]:
    """With the log likelihood ratio of two variances against one, for standardised residuals."""
    squares = np.square(residuals) + 1e-12
    strongest, best = 0.0, None
    for region in _regions(coded, choice_counts):
        is_inside = region.holds(coded)
        inside, outside = squares[is_inside], squares[~is_inside]
        if min(len(inside), len(outside)) >= _LEAST_RUNS and inside.mean() > outside.mean():
            apart = len(inside) * np.log(inside.mean()) + len(outside) * np.log(outside.mean())
            strength = float(len(squares) * np.log(squares.mean()) - apart) / 2
            if strength > strongest:
                strongest, best = strength, region
    return strongest, best


def _regions(coded: Array, choice_counts: NDArray[np.int_]) -> Iterator[ErraticRegion]:
    for factor, count in enumerate(choice_counts):
        settings = np.unique(coded[:, factor])
        if count:
            yield from (ErraticRegion(factor, choice, choice) for choice in settings.tolist())
            continue
        edges = (settings[1:] + settings[:-1]) / 2
        for edge in edges[:: len(edges) // _MOST_EDGES + 1].tolist():
            yield ErraticRegion(factor, -np.inf, edge)
            yield ErraticRegion(factor, edge, np.inf)
