"""Settings worth considering: allowed by the setup, and clear of impossible points."""

import numpy as np
from numpy.typing import NDArray

from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.setup.space import Space

_ROUNDINGS = 6
_OVERSHOOT = 0.1  # of a range, clipped off again, so that faces and corners come up
_DESIGNS = 40
_DESIGN_WIDTH = 0.9  # of each range
_MOST_AVOIDED = 200


def allowed(space: Space, coded: Array, rng: np.random.Generator) -> Array:
    """Distinct allowed rows near these coded ones. A few may be lost in a thin region."""
    wanted = _inside(space, coded)
    rows = space.snap(wanted)
    for _ in range(_ROUNDINGS if space.constraints else 0):
        broken = ~space.feasible(rows)
        jitter = rng.uniform(-0.7, 0.7, wanted[broken].shape) * (space.choice_counts == 0)
        rows[broken] = space.snap(wanted[broken] + jitter * space.resolution)
    return distinct(rows[space.feasible(rows)])


def distinct(rows: Array) -> Array:
    """In their first order."""
    return np.array(list(dict.fromkeys(map(tuple, rows.tolist())))).reshape(-1, rows.shape[1])


def anywhere(space: Space, count: int, rng: np.random.Generator) -> Array:
    """Coded rows all over the space."""
    shares = rng.random((count, len(space.factors)))
    numeric = shares * (1 + 2 * _OVERSHOOT) - _OVERSHOOT
    return np.where(space.choice_counts, np.floor(shares * space.choice_counts), numeric)


def around(space: Space, centres: Array, widths: Array, rng: np.random.Generator) -> Array:
    """A coded row near each coded centre. A width is also the chance that a choice changes."""
    # A coarse factor would otherwise always round back to where it was.
    notch = 0.5 / np.array([max(grid.size - 1, 1) for grid in space.grids])
    moved = centres + np.maximum(widths, notch) * rng.normal(size=centres.shape)
    changes = rng.random(centres.shape) < widths
    choices = np.where(changes, anywhere(space, len(centres), rng), centres)
    return np.where(space.choice_counts, choices, moved)


def spread_out(
    space: Space, count: int, avoided: Array, rng: np.random.Generator
) -> tuple[Point, ...]:
    """Of some Latin hypercubes, the one that keeps farthest from itself and the avoided rows."""
    size = len(space.factors)
    ranks = rng.random((_DESIGNS if count <= 50 else 1, count, size)).argsort(axis=1)
    coded = 0.5 + ((ranks + 0.5) / count - 0.5) * _DESIGN_WIDTH
    for index in np.flatnonzero(space.choice_counts):
        for design, rank in zip(coded, ranks, strict=True):
            in_turn = _least_used(avoided[:, index], space.choice_counts[index], rng)
            design[:, index] = in_turn[rank[:, index] % len(in_turn)]
    designs = _inside(space, coded.reshape(-1, size)).reshape(coded.shape)
    others = space.code(avoided[-_MOST_AVOIDED:])

    def crowding(design: Array) -> float:
        own = space.code(space.snap(design))
        return float(((_gaps(space, own, np.vstack([own, others])) + 1e-3) ** -2).sum())

    return tuple(space.nearest(row) for row in min(designs, key=crowding))


class Hazards:
    """An impossible point warns of its surroundings, as far as the runs that did work allow."""

    def __init__(self, state: State) -> None:
        self._space = space = state.setup.space
        self._impossible = space.code(space.rows(state.impossible))
        worked = [point for point in state.replicates if point not in state.impossible]
        self._worked = space.code(space.rows(worked if state.impossible else []))

    def clear(self, rows: Array, margin: float) -> NDArray[np.bool_]:
        """Whether each row is `margin` times as far from an impossible point as from a result."""
        if not len(self._impossible):
            return np.ones(len(rows), dtype=bool)
        coded = self._space.code(rows)
        danger, safety = (self._nearest(coded, rows) for rows in (self._impossible, self._worked))
        return np.asarray(danger > (margin**2 * safety if margin else 0) + 1e-18)

    def _nearest(self, coded: Array, others: Array) -> Array:
        least = np.full(len(coded), np.inf)
        for start in range(0, len(others), _MOST_AVOIDED):
            gaps = _gaps(self._space, coded, others[start : start + _MOST_AVOIDED])
            least = np.minimum(least, gaps.min(axis=1))
        return least


def _gaps(space: Space, first: Array, second: Array) -> Array:
    """Squared distances between coded rows. Another choice counts as half a range."""
    total = np.zeros((len(first), len(second)))
    for index, choices in enumerate(space.choice_counts):
        apart = np.subtract.outer(first[:, index], second[:, index])
        total += 0.25 * (apart != 0) if choices else np.minimum(np.abs(apart), 1e3) ** 2
    return total


def _inside(space: Space, coded: Array) -> Array:
    rows = space.decode(np.where(space.choice_counts, coded, np.clip(coded, 0, 1)))
    return space.pulled_inside(rows) if space.constraints else rows


def _least_used(used: Array, count: int, rng: np.random.Generator) -> NDArray[np.intp]:
    return np.argsort(np.bincount(used.astype(int), minlength=count) + rng.random(count))
