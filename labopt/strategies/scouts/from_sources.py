"""Runs where the campaigns that are learnt from did best, until this one has a model of its own."""

from contextlib import suppress

import numpy as np

from labopt import tuning
from labopt.analysis.modelling import candidates
from labopt.analysis.modelling.model import NoModel, carefully
from labopt.analysis.modelling.sources import SourceModel, source_models
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.stats.kernel import squared_distances

_APART = 0.15  # of a range. Another choice is always far enough


def teachers(state: State) -> list[SourceModel]:
    with suppress(NoModel), carefully():
        return [source for source in source_models(state) if source.can_teach]
    return []


def promising_points(state: State, size: int, rng: np.random.Generator) -> list[Point]:
    """For a round of this size: each source's best in turn, apart from every other run."""
    if sources := teachers(state):
        with suppress(NoModel), carefully():
            return _picks(state, sources, max(round(tuning.SOURCE_SHARE * size), 1), rng)
    return []


def _picks(
    state: State, sources: list[SourceModel], count: int, rng: np.random.Generator
) -> list[Point]:
    space = state.setup.space
    # Settings that were run there. A model's own best would often be a guess in a corner.
    coded = space.code(np.vstack([source.settings for source in sources]))
    is_foreign = (space.choice_counts > 0) & (coded >= space.choice_counts)
    coded = np.where(is_foreign, candidates.anywhere(space, len(coded), rng), coded)
    rows = candidates.allowed(space, coded, rng)
    if len(rows) and space.is_shared.any():
        rows = candidates.allowed(space, coded, rng, rows[_scores(sources[0], rows).argmax()])
    if not len(rows):
        return []
    scores = [_scores(source, rows) for source in sources]
    taken = [*state.replicates, *state.impossible, *(run.point for run in state.pending)]
    points: list[Point] = []
    for turn in range(count):
        distances = squared_distances(space.code(rows), space.code(space.rows([*taken, *points])))
        is_apart = distances.min(axis=1, initial=np.inf) > _APART**2
        if is_apart.any():
            pick = np.where(is_apart, scores[turn % len(sources)], -np.inf).argmax()
            points.append(space.nearest(rows[pick]))
    return points


def _scores(source: SourceModel, rows: Array) -> Array:
    return source.objective.score(source.predict(rows))
