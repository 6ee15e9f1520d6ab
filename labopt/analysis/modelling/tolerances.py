"""Settings are never quite as dialled. These are the worst that their tolerances allow."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from labopt.analysis.modelling import boxes
from labopt.search.structures import Array
from labopt.setup.space import Space
from labopt.stats.desirability import Objective

_MOST_CORNERS = 8


def has_any(space: Space) -> bool:
    return any(factor.tolerance for factor in space.factors)


def box(space: Space, rows: Array) -> Array:
    """The low and the high ends. No amount falls below zero, and to add none is exact."""
    is_amount = (space.low >= 0) & [not factor.unit.startswith("°") for factor in space.factors]
    reach = np.where(is_amount & (rows == 0), 0, space.tolerances(rows))
    return np.array([np.maximum(rows - reach, np.where(is_amount, 0, -np.inf)), rows + reach])


def keeps_rules(space: Space, rows: Array) -> NDArray[np.bool_]:
    """For allowed rows, whether they stay so throughout their tolerances."""
    if not has_any(space):
        return np.ones(len(rows), dtype=bool)
    return boxes.is_clear_of_rules(space, *box(space, rows))


def probes(space: Space, rows: Array, estimates: Callable[[Array], Array]) -> Array:
    """For each row, itself and then corners of its tolerances: (rows, probes, factors)."""
    low, high = box(space, rows)
    is_loose = np.array([bool(factor.tolerance) for factor in space.factors])
    corners = boxes.corners(int(is_loose.sum()), _MOST_CORNERS)
    is_high = np.zeros((len(corners), len(is_loose)), dtype=bool)
    is_high[:, is_loose] = corners
    found = [rows[:, None], np.where(is_high, high[:, None], low[:, None])]
    if 2 ** is_loose.sum() > _MOST_CORNERS:
        found.append(boxes.extreme_corners(estimates, low, high))
    probed = np.concatenate(found, axis=1)
    for parts, total in space.mixtures:  # too much of one part dilutes the others
        sums = probed[..., parts].sum(axis=-1, keepdims=True)
        probed[..., parts] *= np.divide(total, sums, out=np.ones_like(sums), where=sums != 0)
    return probed


def worst(objective: Objective, values: Array) -> Array:
    """Each response at its worst, of (rows, probes, responses). The first probe is the row itself.

    That is past a limit, or else farthest from the ideal; for a response that is merely recorded,
    farthest from the row's own value.
    """
    lows, highs, found = values.min(axis=1), values.max(axis=1), values[:, 0].copy()
    for index, criterion in enumerate(objective.criteria):
        low, high = lows[:, index], highs[:, index]
        ideal = criterion.ideal if index in objective.judged else found[:, index]
        is_under, is_over = low < criterion.at_least, high > criterion.at_most
        is_low = is_under | (~is_over & (ideal > (low + high) / 2))
        found[:, index] = np.where(is_low, low, high)
    return found
