"""With several goals: a handful of options along the Pareto front, all within the limits."""

from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.analysis.findings import Option
from labopt.analysis.modelling import candidates, peak, tolerances
from labopt.analysis.modelling.model import Model
from labopt.search.structures import Array
from labopt.stats.propagation import reachable

_OPTIONS = 5
_LEADERS = 30
_LEAST_STEP = 0.02  # of the span of a goal's results
_SIDE_SHARE = 0.03  # of the other goals in each: a hair of one is not worth any amount of another


@lru_cache(maxsize=2)
def options_of(model: Model) -> tuple[Option, ...]:
    """By the first goal's value. The best settings are among them, if sure of the limits."""
    goals, best = model.objective.goals, peak.best_point(model)
    if len(goals) < 2 or best is None:
        return ()

    def leaders(rows: Array) -> Array:
        merits, is_sound = _merits(model, rows)
        if is_sound.any():
            rows, merits = rows[is_sound], merits[is_sound]
        front = np.flatnonzero(unbeaten(merits))
        return np.asarray(rows[front[_spread(merits[front], _LEADERS, 0.0)]])

    best_row = model.space.rows([best])
    rows = candidates.distinct(np.vstack([best_row, peak.search(model, leaders)]))
    merits, is_sound = _merits(model, rows)
    is_listed = is_sound.copy()
    is_listed[is_sound] = unbeaten(merits[is_sound])
    is_listed[0] = is_sound[0]
    rows, merits = rows[is_listed], merits[is_listed]
    options = []
    for row in rows[_spread(merits, _OPTIONS, _LEAST_STEP)]:
        low, estimates, high = model.outlook(row).tolist()
        point, intervals = model.space.nearest(row), tuple(zip(low, high, strict=True))
        options.append(Option(point, tuple(estimates), intervals, point == best))
    return tuple(sorted(options, key=lambda option: option.estimates[goals[0]]))


def unbeaten(merits: Array) -> NDArray[np.bool_]:
    """For each row of merits, whether no other is as high in every column and higher in one."""
    gaps = merits[None] - merits[:, None]
    is_beaten_by = (gaps.min(axis=2) >= 0) & (gaps.max(axis=2) > 0)
    return np.asarray(~is_beaten_by.any(axis=1))


def _merits(model: Model, rows: Array) -> tuple[Array, NDArray[np.bool_]]:
    """A cautious merit for each goal, and whether the row is known well enough to be offered."""
    means, sds = model.predict(rows)
    ends = reachable(partial(model.in_lab_units, rows), means, tuning.CAUTION * sds)
    ends += model.drift(rows)
    columns = []
    for index in model.objective.goals:
        criterion = model.objective.criteria[index]
        columns.append(np.minimum(*(criterion.progress(end[:, index]) for end in ends)))
    merits = np.transpose(columns)
    is_sure = model.chance_throughout(rows) >= peak.SURE_OF_LIMITS
    is_sound = (
        is_sure
        & tolerances.keeps_rules(model.space, rows)
        & (peak.remoteness(model, sds) <= peak.FAR)
    )
    return merits + _SIDE_SHARE * merits.sum(axis=1, keepdims=True), is_sound


def _spread(merits: Array, count: int, least_step: float) -> list[int]:
    """The first row, and then each time the one that is farthest from those picked."""
    if not len(merits):
        return []
    places = merits / np.maximum(np.ptp(merits, axis=0), _LEAST_STEP)
    picked = [0]
    while len(picked) < count:
        distances = np.abs(places[:, None] - places[picked]).sum(axis=2).min(axis=1)
        steps = np.abs(merits[:, None] - merits[picked]).max(axis=2).min(axis=1)
        if not (steps > least_step).any():
            break
        picked.append(int(np.where(steps > least_step, distances, -1).argmax()))
    return picked
