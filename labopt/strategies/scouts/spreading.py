"""Runs spread over the ranges, for a first look and whenever there is no model."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from labopt.analysis.modelling import candidates
from labopt.record.state import State
from labopt.setup.parts import Point
from labopt.strategies.interface import Planned
from labopt.strategies.scouts.design import spread_out
from labopt.strategies.scouts.from_sources import promising_points
from labopt.strategies.scouts.repeats import allowed_results
from labopt.strategies.scouts.shared_settings import in_round

_LAST_RESORTS = 2000


def _filled(
    state: State, given: Sequence[Planned], size: int, rng: np.random.Generator
) -> list[Planned]:
    """The given runs, and scouts that keep away from all that was tried, if they can."""
    if size <= len(given):
        return list(given)
    space, points = state.setup.space, [run.point for run in given]
    waiting = [run.point for run in state.pending]
    tried = [*state.replicates, *sorted(state.impossible), *waiting, *points]
    shared = space.rows(points)[0] if points else None
    design = spread_out(space, size - len(given), space.rows(tried), rng, shared)
    anchor, known = (points or design)[0], set(tried)
    held = np.flatnonzero(space.is_shared)

    def fits(point: Point) -> bool:
        return point not in state.impossible and all(point[at] == anchor[at] for at in held)

    points += [point for point in dict.fromkeys(design) if point not in known and fits(point)]
    if len(points) < size:
        coded = candidates.throughout(space, _LAST_RESORTS, rng)
        rows = candidates.allowed(space, rng.permutation(coded), rng, space.rows([anchor])[0])
        spare = list(filter(fits, dict.fromkeys([*design, space.start, *map(space.nearest, rows)])))
        counts = Counter([*allowed_results(state), *waiting, *points])
        while spare and len(points) < size:
            point = min(spare, key=counts.__getitem__)
            if counts[point] >= state.setup.search.max_replicates:
                break
            counts[point] += 1
            points.append(point)
    return [*given, *(Planned(point, "scout") for point in points[len(given) :])]


def without_model(
    state: State, size: int, rng: np.random.Generator, own: Sequence[Planned] = ()
) -> list[Planned]:
    """Some runs where the sources did best, then those of `own` that fit, and then a spread."""
    space = state.setup.space
    promising = [Planned(point, "scout") for point in promising_points(state, size, rng)]
    shared = space.rows([promising[0].point])[0] if promising else None
    given = [*promising, *in_round(state, own, shared)]
    return _filled(state, given[:size], size, rng)


def start_run(state: State, start: Point) -> list[Planned]:
    is_fresh = start not in state.replicates and start not in state.impossible
    return [Planned(start, "start")] if is_fresh else []
