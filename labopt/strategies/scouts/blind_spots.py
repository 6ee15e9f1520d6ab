"""Scouts that the model would not pick, for the two ways in which it goes blind."""

import math

import numpy as np

from labopt import tuning
from labopt.analysis import effects, verdict
from labopt.analysis.modelling import candidates
from labopt.analysis.modelling.model import Model
from labopt.analysis.unexplored import FarSide
from labopt.record.state import State
from labopt.search.structures import Array

_AMPLE_POINTS = 8  # for each factor
_CLOSE_BY = 0.05  # of a range


def placed_rows(
    state: State, model: Model, contenders: Array, size: int, rng: np.random.Generator
) -> list[Array]:
    """For a round of this size. The first of the contenders is the best."""
    if not candidates.is_range(state.setup.space).any():
        return []
    count = math.ceil(tuning.PLACED_SHARE * size)
    if model.distrust:
        return _close_by(state, contenders[0], count, rng)
    is_last = state.budget_left <= size
    return [] if is_last else _far_off(state, model, contenders, count, rng)


def _close_by(state: State, best: Array, count: int, rng: np.random.Generator) -> list[Array]:
    """If many runs show the model no pattern, the best may be a peak too narrow for it."""
    space = state.setup.space
    if len(state.replicates) < _AMPLE_POINTS * len(space.factors):
        return []
    centres = np.tile(space.code(best), (4 * count, 1))
    coded = candidates.around(space, centres, np.array(_CLOSE_BY), rng)
    rows = candidates.allowed(space, coded, rng, best)
    taken = [*state.replicates, *state.impossible, *(run.point for run in state.pending)]
    return list(rows[~candidates.is_among(rows, space.rows(taken))][:count])


def _far_off(
    state: State, model: Model, contenders: Array, count: int, rng: np.random.Generator
) -> list[Array]:
    """Once little is left to gain near the best, there may still be a second peak."""
    far_side = FarSide(model, contenders[0], rng)
    count = min(count, far_side.runs_lacking(state))
    if not count:
        return []
    gains = verdict.gains_left(model, effects.possible_worlds(model, contenders, 0, rng))
    is_near_done = np.median(gains) < tuning.FAR_SIDE_GAIN * model.worth_having(contenders[0])
    return far_side.most_hopeful(count) if is_near_done else []
