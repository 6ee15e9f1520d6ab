"""Scouts that the model would not pick, for the three ways in which it goes blind."""

import math
from collections import Counter

import numpy as np

from labopt import tuning
from labopt.analysis import effects, verdict
from labopt.analysis.modelling import candidates
from labopt.analysis.modelling.model import Model
from labopt.analysis.troubles.drift import open_shift
from labopt.analysis.unexplored import FarSide, replicates_lacking, second_looks
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.strategies.scouts.repeats import allowed_results

_RUNS_FOR_A_LEVEL = 2  # at the best settings, to show whether a shift lasts
_AMPLE_POINTS = 8  # for each factor
_CLOSE_BY = 0.05  # of a range


def placed_rows(
    state: State, model: Model, contenders: Array, size: int, rng: np.random.Generator
) -> list[Array]:
    """For a round of this size. The first of the contenders is the best."""
    count = math.ceil(tuning.PLACED_SHARE * size)
    is_last = state.is_last_round(size)
    if open_shift(model):
        return [contenders[0]] * min(count, _RUNS_FOR_A_LEVEL)
    if not candidates.is_range(state.setup.space).any():
        count = min(count, replicates_lacking(model))
        is_due = count and (is_last or _awaits_only_repeats(model, contenders[0], rng))
        return leaders(state, model, count) if is_due else []
    if model.distrust:
        return _close_by(state, contenders[0], count, rng)
    return [] if is_last else _far_off(state, model, contenders, count, rng)


def _awaits_only_repeats(model: Model, best: Array, rng: np.random.Generator) -> bool:
    return verdict.by_model(model, best, rng).verdict == "confirm"


def leaders(state: State, model: Model, count: int) -> list[Array]:
    """The best rows that were run. They may be lucky, and among choices only a repeat tells."""
    runs = Counter([*allowed_results(state), *(run.point for run in state.pending)])
    most = state.setup.search.max_replicates
    points = [p for p, made in runs.items() if made < most and p not in state.impossible]
    if not points:
        return []
    rows = state.setup.space.snap(state.setup.space.rows(points))
    upper_bounds = model.confidence_bound(rows, *model.predict(rows), tuning.BEATEN_BY)
    return list(rows[np.argsort(-upper_bounds)[:count]])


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
    """Once little is left to gain near the best, another choice or a second peak may beat it."""
    far_side = FarSide(model, contenders[0], rng)
    lacking = min(count, far_side.runs_lacking(state))
    rows = list(second_looks(model, contenders[0], rng).values())
    if not (rows or lacking) or not _is_near_done(model, contenders, rng):
        return []
    return [*rows, *(far_side.highest_upper_bounds(lacking) if lacking else [])][:count]


def _is_near_done(model: Model, contenders: Array, rng: np.random.Generator) -> bool:
    draws = effects.posterior_draws(model, contenders, 0, rng)
    gains = verdict.gains_left(model, contenders, draws)
    return bool(np.median(gains) < tuning.FAR_SIDE_GAIN * model.worth_having(contenders[0]))
