"""With several goals: a handful of options along the Pareto front, all within the limits."""

from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.analysis.findings import Option, paired
from labopt.analysis.limits import is_weighed
from labopt.analysis.modelling import candidates, peak, tolerances
from labopt.analysis.modelling.model import Model
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.stats.propagation import reachable

_OPTIONS = 5
_LEADERS = 30
_LEAST_STEP = 0.02  # of the span of a goal's results
_SIDE_SHARE = 0.03  # of the other goals in each: a hair of one is not worth any amount of another


@lru_cache(maxsize=2)
def options_of(model: Model) -> tuple[Option, ...]:
    """By the first goal's value. The best settings are among them, if sure of the limits."""
    goals, best = model.objective.goals, peak.best_point(model)
    if len(goals) < 2 or model.lacking or best is None:
        return ()

    rows = _front(model, best, -tuning.CAUTION)
    if not len(rows):
        return ()
    rows = rows[_spread(_merits(model, rows, -tuning.CAUTION)[0], _OPTIONS, _LEAST_STEP)]
    options = []
    for row, drift in zip(rows, model.drift(rows), strict=True):
        point, (low, estimates, high) = model.space.nearest(row), model.outlook(row)
        intervals = paired(low, high)
        reach = paired(low + drift.clip(max=0), high + drift.clip(min=0))
        options.append(Option(point, tuple(estimates.tolist()), intervals, reach, point == best))
    return tuple(sorted(options, key=lambda option: option.estimates[goals[0]]))


def to_scout(model: Model, best: Point, kappa: float) -> Array:
    """The front by upper confidence bounds, while the chemist has not said how the goals weigh."""
    if len(model.objective.goals) < 2 or is_weighed(model.state.setup):
        return model.space.rows([])
    return _front(model, best, kappa)


def _front(model: Model, best: Point, kappa: float) -> Array:
    """Sound rows that no other beats, after the best settings if those are sound."""

    def leaders(rows: Array) -> Array:
        merits, is_sound = _merits(model, rows, kappa)
        if is_sound.any():
            rows, merits = rows[is_sound], merits[is_sound]
        front = np.flatnonzero(_is_unbeaten(merits))
        return np.asarray(rows[front[_spread(merits[front], _LEADERS, 0.0)]])

    rows = candidates.distinct(np.vstack([model.space.rows([best]), peak.search(model, leaders)]))
    merits, is_sound = _merits(model, rows, kappa)
    is_listed = is_sound.copy()
    is_listed[is_sound] = _is_unbeaten(merits[is_sound])
    is_listed[0] = is_sound[0]
    return np.asarray(rows[is_listed])


def _is_unbeaten(merits: Array) -> NDArray[np.bool_]:
    """For each row of merits, whether no other is as high in every column and higher in one."""
    gaps = merits[None] - merits[:, None]
    is_beaten_by = (gaps.min(axis=2) >= 0) & (gaps.max(axis=2) > 0)
    return np.asarray(~is_beaten_by.any(axis=1))


def _merits(model: Model, rows: Array, kappa: float) -> tuple[Array, NDArray[np.bool_]]:
    """Each goal's best within so many SDs, or worst if that is negative; and which rows are sound.

    To be offered, a row must be near runs and sure of the limits. To be scouted, likely will do.
    """
    means, sds = model.predict(rows)
    ends = reachable(partial(model.in_lab_units, rows), means, abs(kappa) * sds) + model.drift(rows)
    columns, pick = [], np.max if kappa > 0 else np.min
    for index in model.objective.goals:
        criterion, (low, high) = model.objective.criteria[index], ends[..., index]
        values = np.array([low, high, np.clip(criterion.ideal, low, high)])
        columns.append(pick(criterion.progress(values), axis=0))
    merits, chances = np.transpose(columns), model.chance_throughout(rows)
    is_sure = (chances >= peak.SURE_OF_LIMITS) & (peak.remoteness(model, sds) <= peak.FAR)
    is_promising = chances >= 0.5 if kappa > 0 else is_sure
    is_sound = is_promising & tolerances.keeps_rules(model.space, rows)
    return merits + _SIDE_SHARE * merits.sum(axis=1, keepdims=True), is_sound


def _spread(merits: Array, count: int, least_step: float) -> list[int]:
    """The first row, and then each time the one that is farthest from those picked."""
    places = merits / np.maximum(np.ptp(merits, axis=0), _LEAST_STEP)
    picked = [0]
    while len(picked) < count:
        distances = np.abs(places[:, None] - places[picked]).sum(axis=2).min(axis=1)
        steps = np.abs(merits[:, None] - merits[picked]).max(axis=2).min(axis=1)
        if not (steps > least_step).any():
            break
        picked.append(int(np.where(steps > least_step, distances, -1).argmax()))
    return picked
