"""Allowed settings to choose from: all over the space, or near a centre."""

import math

import numpy as np
from numpy.typing import NDArray

from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.setup.space import Space

_ROUNDINGS = 6
_OVERSHOOT = 0.1  # of a range, clipped off again, so that faces and corners come up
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
    wanted = inside(space, coded, held)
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


def all_points(state: State) -> list[Point]:
    """Of a space small enough to be tried throughout; otherwise none."""
    space, rng = state.setup.space, np.random.default_rng(0)
    if point_count(space) > 4 * len(state.runs):
        return []
    return [space.nearest(row) for row in allowed(space, throughout(space, 0, rng), rng)]


def is_range(space: Space) -> NDArray[np.bool_]:
    """The factors with enough settings to climb along. The others are searched like choices."""
    sizes = np.array([grid.size for grid in space.grids])
    return np.asarray((space.choice_counts == 0) & (sizes > _FEW_LEVELS))


def is_screen(space: Space) -> bool:
    """Whether it is a table of combinations, with no range to climb along."""
    return not is_range(space).any()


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


def inside(space: Space, coded: Array, held: NDArray[np.bool_]) -> Array:
    """Coded rows as settings within the bounds and constraints. The `held` factors stay."""
    rows = space.decode(np.where(space.choice_counts, coded, np.clip(coded, 0, 1)))
    return space.pulled_inside(rows, held) if space.constraints else rows
