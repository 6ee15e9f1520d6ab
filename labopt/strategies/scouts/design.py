"""Runs that cover the space: no setting is far from one, and the choices take turns."""

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.analysis.modelling import candidates
from labopt.search.structures import Array
from labopt.setup.parts import Factor, Point
from labopt.setup.space import Space
from labopt.stats.kernel import squared_distances

_DESIGNS = 40
_MOST_COMPARED = 50  # runs in a design; larger ones hardly differ
_MOST_AVOIDED = 200
_PROBES = 1500
_STEPS = 25
_FARTHEST = 1e3  # ranges; earlier data may lie anywhere


def spread_out(
    space: Space, count: int, avoided: Array, rng: np.random.Generator, shared: Array | None = None
) -> tuple[Point, ...]:
    """Points that keep away from each other and from the avoided rows.

    Factors that a round shares are those of the row `shared`, or else picked at random.
    """
    others = space.code(avoided[-_MOST_AVOIDED:])

    def crowding(design: Array) -> float:
        own = space.code(space.snap(design))
        return float(((_gaps(space, own, np.vstack([own, others])) + 1e-3) ** -2).sum())

    designs = _latin_hypercubes(space, count, avoided, rng, shared)
    # A large design has no rivals, and its crowding would take memory by the square.
    design = min(designs, key=crowding) if len(designs) > 1 else designs[0]
    return tuple(map(space.nearest, _centred(space, design, others, rng)))


def _latin_hypercubes(
    space: Space, count: int, avoided: Array, rng: np.random.Generator, shared: Array | None
) -> Array:
    size = len(space.factors)
    ranks = rng.random((_DESIGNS if count <= _MOST_COMPARED else 1, count, size)).argsort(axis=1)
    coded = 0.5 + ((ranks + 0.5) / count - 0.5) * tuning.DESIGN_WIDTH
    for index in np.flatnonzero(space.choice_counts):
        for design, rank in zip(coded, ranks, strict=True):
            in_turn = _least_used(avoided[:, index], space.factors[index], rng)
            design[:, index] = in_turn[rank[:, index] % len(in_turn)]
    coded = np.where(space.is_shared, coded[:, :1] if shared is None else space.code(shared), coded)
    return candidates.inside(space, coded.reshape(-1, size), space.is_shared).reshape(coded.shape)


def _centred(space: Space, design: Array, others: Array, rng: np.random.Generator) -> Array:
    """Lloyd's steps: each run moves to the middle of the settings that are nearest to it."""
    moves, coded = candidates.is_range(space) & ~space.is_shared, space.code(design)
    if not moves.any():
        return design
    probes = np.where(moves, rng.random((_PROBES, len(moves))), coded[0])
    probes = space.code(candidates.inside(space, probes, ~moves))[:, moves]
    places = np.vstack([coded, others.clip(-_FARTHEST, _FARTHEST)])[:, moves]
    # A range that the rules cut short must count as much as the others, or no run would vary it.
    spans = np.ptp(probes, axis=0).round(1).clip(min=0.1)
    for _ in range(_STEPS):
        nearest = squared_distances(probes / spans, places / spans).argmin(axis=1)
        for at in np.unique(nearest[nearest < len(design)]):
            places[at] = probes[nearest == at].mean(axis=0)
    coded[:, moves] = places[: len(design)]
    return candidates.inside(space, coded, space.is_shared)


def _gaps(space: Space, first: Array, second: Array) -> Array:
    """Squared distances between coded rows. Another choice counts as half a range."""
    total = np.zeros((len(first), len(second)))
    for index, choices in enumerate(space.choice_counts):
        apart = np.subtract.outer(first[:, index], second[:, index])
        total += 0.25 * (apart != 0) if choices else np.minimum(np.abs(apart), _FARTHEST) ** 2
    return total


def _least_used(used: Array, factor: Factor, rng: np.random.Generator) -> NDArray[np.intp]:
    count = len(factor.choices)
    order = np.argsort(np.bincount(used.astype(int), minlength=count) + rng.random(count))
    return np.asarray(order[[factor.choices[at] not in factor.retired for at in order]])
