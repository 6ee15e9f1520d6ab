"""Boxes of settings, each factor between two ends: where to look in one, and whether it is allowed.

The ends are rows as `Space.rows` gives them. Functions take one box or many.
"""

from collections.abc import Callable
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from labopt.search.structures import Array
from labopt.setup.grid import SLACK
from labopt.setup.parts import Condition
from labopt.setup.space import Space

_MOST_FORMULA_CORNERS = 256


@cache
def corners(dimensions: int, most: int) -> Array:
    """Of the unit cube: all of them, or else so many at random, in opposite pairs."""
    if 2**dimensions <= most:
        return np.array(list(product((0.0, 1.0), repeat=dimensions)))
    half = np.random.default_rng(0).integers(2, size=(most // 2, dimensions))
    return np.vstack([half, 1 - half]).astype(float)


def extreme_corners(estimates: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Where the slopes across a box put each response's least and most: (..., corner, factor).

    Among many factors, corners picked at random would miss these.
    """
    count, centres = low.shape[-1], (low + high)[..., None, :] / 2
    varied = np.eye(count, dtype=bool)[(low < high).reshape(-1, count).any(axis=0)]
    faces = np.stack([np.where(varied, end[..., None, :], centres) for end in (low, high)])
    means = estimates(faces.reshape(-1, count))
    means = means.reshape(*faces.shape[:-1], means.shape[-1])
    is_rising = (means[1] > means[0]).swapaxes(-1, -2) @ varied
    is_high = np.concatenate([is_rising, ~is_rising], axis=-2)
    return np.where(is_high, high[..., None, :], low[..., None, :])


def is_clear_of_rules(space: Space, low: Array, high: Array) -> NDArray[np.bool_]:
    """Whether no part of a box is forbidden, and no corner breaks a constraint.

    A fixed total is the caller's to keep.
    """
    is_clear = np.ones(low.shape[:-1], dtype=bool)
    for index, constraint in enumerate(space.constraints):
        if constraint.at_least != constraint.at_most or constraint.among:
            is_high = _telling_corners(space, index)
            rows = np.where(is_high, high[..., None, :], low[..., None, :])
            is_clear &= ~space.broken(rows)[..., index].any(axis=-1)
    for rule in space.forbidden:
        is_met = [_is_met_within(space, condition, low, high) for condition in rule.conditions]
        is_clear &= ~np.all(is_met, axis=0)
    return is_clear


def _telling_corners(space: Space, index: int) -> NDArray[np.bool_]:
    """Which factors are high at each. A sum or a count is extreme at two; a formula at any."""
    constraint, involved = space.constraints[index], space.involved(index)
    if constraint.formula:
        shares = corners(len(involved), _MOST_FORMULA_CORNERS)
        is_high = np.zeros((len(shares), len(space.factors)), dtype=bool)
        is_high[:, involved] = shares
        return is_high
    is_rising = np.array([dict(constraint.weights).get(f.name, 1) > 0 for f in space.factors])
    return np.array([is_rising, ~is_rising])


def _is_met_within(
    space: Space, condition: Condition, low: Array, high: Array
) -> NDArray[np.bool_]:
    index = [factor.name for factor in space.factors].index(condition.factor)
    factor, least, most = space.factors[index], low[..., index], high[..., index]
    slack = SLACK * factor.resolution
    if condition.among:
        values = [factor.choices.index(v) if isinstance(v, str) else v for v in condition.among]
        return np.asarray(np.any([(least - slack <= v) & (v <= most + slack) for v in values], 0))
    above = -np.inf if condition.above is None else condition.above + slack
    below = np.inf if condition.below is None else condition.below - slack
    return np.asarray((most > above) & (least < below))
