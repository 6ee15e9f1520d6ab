"""Allowed settings to choose from: all over the space, near a centre, or spread out."""

import math

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.search.structures import Array
from labopt.setup.parts import Factor, Point
from labopt.setup.space import Space

_ROUNDINGS = 6
_OVERSHOOT = 0.1  # of a range, clipped off again, so that faces and corners come up
_DESIGNS = 40
_MOST_AVOIDED = 200
_MOST_LISTED = 2000
_FEW_LEVELS = 4


def allowed(
    space: Space, coded: Array, rng: np.random.Generator, shared: Array | None = None
) -> Array:
    """Distinct allowed rows near these coded ones. Those that break a rule may be lost.

    `shared` is a row that gives the factors which a round has in common.
    """
    held = space.is_shared & (shared is not None)
    if shared is not None:
        coded = np.where(held, space.code(shared), coded)
    wanted = _inside(space, coded, held)
    rows, can_move = space.snap(wanted), (space.choice_counts == 0) & ~held
    for _ in range(_ROUNDINGS if space.constraints else 0):
        broken = ~space.feasible(rows)
        jitter = rng.uniform(-0.7, 0.7, wanted[broken].shape) * can_move
        rows[broken] = space.snap(wanted[broken] + jitter * space.resolution)
    return distinct(rows[space.feasible(rows)])


def distinct(rows: Array) -> Array:
    """In their first order."""
    return np.array(list(dict.fromkeys(map(tuple, rows.tolist())))).reshape(-1, rows.shape[1])


def is_among(rows: Array, others: Array) -> NDArray[np.bool_]:
    """For each row, whether it is one of the others, but for the error of binary floats."""
    found = np.zeros(len(rows), dtype=bool)
    for other in others:
        found |= (np.abs(rows - other) <= 1e-11 * np.abs(other)).all(axis=1)
    return found


def anywhere(space: Space, count: int, rng: np.random.Generator) -> Array:
    """Coded rows all over the space."""
    shares = rng.random((count, len(space.factors)))
    numeric = shares * (1 + 2 * _OVERSHOOT) - _OVERSHOOT
    return np.where(space.choice_counts, np.floor(shares * space.choice_counts), numeric)


def throughout(space: Space, count: int, rng: np.random.Generator) -> Array:
    """Coded rows for every point of a small space; of a large one, `count` at random."""
    if point_count(space) > _MOST_LISTED:
        return anywhere(space, count, rng)
    settings = [[grid.value(at) for at in range(grid.size)] for grid in space.grids]
    axes = [
        np.arange(len(s)) if n else s for s, n in zip(settings, space.choice_counts, strict=True)
    ]
    return space.code(np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(axes)))


def is_range(space: Space) -> NDArray[np.bool_]:
    """The factors with enough settings to climb along. The others are searched like choices."""
    sizes = np.array([grid.size for grid in space.grids])
    return np.asarray((space.choice_counts == 0) & (sizes > _FEW_LEVELS))


def is_screen(space: Space) -> bool:
    """Whether it is a table of combinations, with choices and no range to climb along."""
    return bool(space.choice_counts.any() and not is_range(space).any())


def point_count(space: Space) -> float:
    """Of the grid, before any rule takes some away."""
    return math.prod(float(grid.size) for grid in space.grids)


def around(space: Space, centres: Array, widths: Array, rng: np.random.Generator) -> Array:
    """A coded row near each coded centre. A width is also the chance that a choice changes."""
    # A coarse factor would otherwise always round back to where it was.
    notch = 0.5 / np.array([max(grid.size - 1, 1) for grid in space.grids])
    moved = centres + np.maximum(widths, notch) * rng.normal(size=centres.shape)
    changes = rng.random(centres.shape) < widths
    choices = np.where(changes, anywhere(space, len(centres), rng), centres)
    return np.where(space.choice_counts, choices, moved)


def spread_out(
    space: Space, count: int, avoided: Array, rng: np.random.Generator, shared: Array | None = None
) -> tuple[Point, ...]:
    """Of some Latin hypercubes, the one that keeps farthest from itself and the avoided rows.

    Factors that a round shares are those of the row `shared`, or else of each design's first row.
    """
    size = len(space.factors)
    ranks = rng.random((_DESIGNS if count <= 50 else 1, count, size)).argsort(axis=1)
    coded = 0.5 + ((ranks + 0.5) / count - 0.5) * tuning.DESIGN_WIDTH
    for index in np.flatnonzero(space.choice_counts):
        for design, rank in zip(coded, ranks, strict=True):
            in_turn = _least_used(avoided[:, index], space.factors[index], rng)
            design[:, index] = in_turn[rank[:, index] % len(in_turn)]
    coded = np.where(space.is_shared, coded[:, :1] if shared is None else space.code(shared), coded)
    designs = _inside(space, coded.reshape(-1, size), space.is_shared).reshape(coded.shape)
    others = space.code(avoided[-_MOST_AVOIDED:])

    def crowding(design: Array) -> float:
        own = space.code(space.snap(design))
        return float(((_gaps(space, own, np.vstack([own, others])) + 1e-3) ** -2).sum())

    return tuple(space.nearest(row) for row in min(designs, key=crowding))


def _gaps(space: Space, first: Array, second: Array) -> Array:
    """Squared distances between coded rows. Another choice counts as half a range."""
    total = np.zeros((len(first), len(second)))
    for index, choices in enumerate(space.choice_counts):
        apart = np.subtract.outer(first[:, index], second[:, index])
        total += 0.25 * (apart != 0) if choices else np.minimum(np.abs(apart), 1e3) ** 2
    return total


def _inside(space: Space, coded: Array, held: NDArray[np.bool_]) -> Array:
    rows = space.decode(np.where(space.choice_counts, coded, np.clip(coded, 0, 1)))
    return space.pulled_inside(rows, held) if space.constraints else rows


def _least_used(used: Array, factor: Factor, rng: np.random.Generator) -> NDArray[np.intp]:
    count = len(factor.choices)
    order = np.argsort(np.bincount(used.astype(int), minlength=count) + rng.random(count))
    return np.asarray(order[[factor.choices[at] not in factor.retired for at in order]])
