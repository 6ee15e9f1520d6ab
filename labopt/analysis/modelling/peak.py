"""Searching the model: for its best settings, and for those that could yet beat them."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.analysis.modelling import candidates, hazards, tolerances
from labopt.analysis.modelling.model import Model
from labopt.search.structures import Array
from labopt.setup.parts import Point

SURE_OF_LIMITS = 0.95  # the chance that the best settings must have of meeting them
FAR = 2.0  # the remoteness at which a prediction is little more than a guess
NOWHERE_SAFE = "The model found no settings clear of impossible points"
_NARROWING = (0.25, 0.15, 0.1, 0.05, 0.03, 0.015, 0.007)
_LEADERS, _FOLLOWERS, _FOLLOWERS_EACH = 4, 80, 10
_MOST_STARTS = 300
_NEAR, _FAR = 400, 400


@lru_cache(maxsize=2)
def best_point(model: Model) -> Point | None:
    """The peak, or confirmed settings that are nearly as good. None if nowhere is safe."""
    state, space, peak = model.state, model.space, _peak(model)
    if peak is None:
        return None
    confirmed = dict.fromkeys(r.replicate_of for r in state.data if r.purpose == "confirmation")
    points = [p for p in confirmed if p not in state.impossible and space.allows(p)]
    if points:
        rows = np.vstack([peak, space.rows(points)])
        handicap = (np.arange(len(rows)) == 0) * tuning.LOYALTY * model.worth_having(peak)
        peak = rows[_ranked(model, rows, handicap)[0]]
    return space.nearest(peak)


def remoteness(model: Model, sds: Array) -> Array:
    """Above 1 where the runs say much less of a setting than one run there would."""
    return np.asarray((sds / [response.supported_sd for response in model.judged]).max(axis=1))


def contenders(
    model: Model, peak: Array, count: int, kappa: float, rng: np.random.Generator
) -> Array:
    """The peak, and then the allowed rows that have most hope of beating it."""
    space, centre = model.space, model.space.code(peak)
    lengths = np.min([response.process.length_scales for response in model.judged], axis=0)
    narrowest, widest = tuning.NEAR_WIDTHS
    widths = np.exp(rng.uniform(np.log(narrowest), np.log(widest), (_NEAR, 1)))
    widths = widths * np.minimum(lengths / lengths.mean(), 2)
    near = candidates.around(space, np.tile(centre, (_NEAR, 1)), widths, rng)
    coded = np.vstack([near, candidates.throughout(space, _FAR, rng)])
    rows = candidates.allowed(space, coded, rng)
    rows = rows[tolerances.keeps_rules(space, rows) | ~tolerances.keeps_rules(space, peak[None])]
    return candidates.distinct(
        np.vstack([peak, highest_upper_bounds(model, rows, count - 1, kappa)])
    )


def highest_upper_bounds(model: Model, rows: Array, count: int, kappa: float) -> Array:
    """Some as the model has them, and some if untried ground is not held against them."""
    rows = rows[model.hazards.risk(rows) < hazards.TO_TRY]
    means, optimistic_means, sds = model.predict_with_optimism(rows)
    near = np.argsort(-model.confidence_bound(rows, means, sds, tuning.MOST_KAPPA))
    far = np.argsort(-model.confidence_bound(rows, optimistic_means, sds, kappa))
    first = near[: round(count * (1 - tuning.OPTIMISTIC_SHARE))]
    return np.asarray(rows[np.concatenate([first, far[~np.isin(far, first)]])[:count]])


def search(model: Model, leaders_of: Callable[[Array], Array]) -> Array:
    """Rows that may be recommended, bred from the leaders in ever smaller steps; perhaps none."""
    # A generator of its own, so that a round's pivot is the best that the window shows.
    state, space = model.state, model.space
    rng = np.random.default_rng([state.setup.seed, 0])
    trusted = {run.actual: None for run in state.data if run.id not in model.suspects}
    doubted = space.rows(run.actual for run in state.data if run.actual not in trusted)

    def safe(coded: Array) -> Array:
        rows = candidates.allowed(space, coded, rng)
        rows = rows[~candidates.is_among(rows, doubted)]
        return np.asarray(rows[model.hazards.risk(rows) < hazards.TO_RECOMMEND])

    tried = space.rows(trusted)
    if len(tried) > _MOST_STARTS:
        tried = tried[_ranked(model, tried)[:_MOST_STARTS]]
    starts = np.vstack([tried, space.rows([space.start])])
    rows = safe(np.vstack([space.code(starts), candidates.anywhere(space, _FOLLOWERS, rng)]))
    for width in _NARROWING if len(rows) else ():
        leaders = leaders_of(rows)
        count = max(_FOLLOWERS, _FOLLOWERS_EACH * len(leaders))
        centres = space.code(leaders)[rng.integers(len(leaders), size=count)]
        moved = candidates.around(space, centres, np.array(width), rng)
        # Some factors stay, so that a leader on a bound is not always pulled off it.
        moved = np.where(rng.random(centres.shape) < 0.7, moved, centres)
        rows = np.vstack([leaders, safe(moved)])
    return rows


def _peak(model: Model) -> Array | None:
    rows = search(model, lambda rows: rows[_ranked(model, rows)[:_LEADERS]])
    return np.asarray(rows[_ranked(model, rows)[0]]) if len(rows) else None


def _ranked(model: Model, rows: Array, handicap: Array | float = 0.0) -> NDArray[np.intp]:
    """Best first: clear of the rules, supported by runs, sure of the limits, and scoring well.

    All but the support must hold throughout the tolerances.
    """
    means, sds = model.predict(rows)
    merits = model.confidence_bound(rows, means, sds, -tuning.CAUTION) - handicap
    # In twentieths, so that among hopeless settings the score, which slopes, leads the way.
    sureness = np.floor(20 * np.minimum(model.chance_throughout(rows), SURE_OF_LIMITS) + 1e-9)
    is_clear = tolerances.keeps_rules(model.space, rows)
    return np.lexsort((-merits, -sureness, np.maximum(remoteness(model, sds), 1), ~is_clear))
