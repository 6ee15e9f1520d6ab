"""Rebuilding the structure where the scouts found better. The landing is run before any move."""

import math
from collections.abc import Sequence

import numpy as np

from labopt.analysis.best import best_by_means
from labopt.analysis.means import evidence_of
from labopt.analysis.modelling.model import Model
from labopt.record.events import MoveMade
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.strategies.interface import Decision
from labopt.strategies.stages import driver, move_sentences


def leap(
    state: State, model: Model, peak: Point, own: Sequence[Point], rng: np.random.Generator
) -> list[Decision]:
    """If the best settings beat the structure's `own` points by one replicate SD."""
    found = _by_means(state, model, own) if model.distrust else _by_model(state, model, peak, own)
    if found is None:
        return []
    stage, (point, sentence) = state.stage, found
    new = driver.first_stage(state.setup, state.setup.space.nearest_to(point), rng, stage.level)
    if new.structure == stage.structure:
        return []
    ends = stage.pivot, new.pivot, stage.structure, new.structure
    return [MoveMade("leap", sentence, stage.level, stage.level, *ends), new]


def predicted(state: State, model: Model, row: Array) -> str:
    """As a sentence would quote it."""
    low, estimates, high = model.outlook(row)
    errors = (high - low) / 4  # from a 95 % interval
    return evidence_of(state).show_values(estimates.tolist(), errors.tolist(), model.objective)


def _by_model(
    state: State, model: Model, peak: Point, own: Sequence[Point]
) -> tuple[Point, str] | None:
    rows = model.space.rows([peak, *(point for point in own if point not in state.impossible)])
    scores = model.scores(rows)
    if scores[0] - scores[1:].max(initial=-np.inf) <= model.worth_having(rows[0]):
        return None
    there = predicted(state, model, rows[0])
    here = predicted(state, model, rows[1 + scores[1:].argmax()]) if len(rows) > 1 else ""
    return peak, move_sentences.leap(state, peak, there, here, is_predicted=True)


def _by_means(state: State, model: Model, own: Sequence[Point]) -> tuple[Point, str] | None:
    found, evidence = best_by_means(state, model.suspects), evidence_of(state)
    if found is None:
        return None
    point, best = found
    measured = [evidence.points[each] for each in own if each in evidence.points]
    leader = max(measured, key=lambda summary: summary.score, default=None)
    if leader and best.score - leader.score <= evidence.score_error(best) * math.sqrt(best.count):
        return None
    here = evidence.show(leader) if leader and leader.score > -math.inf else ""
    return point, move_sentences.leap(state, point, evidence.show(best), here, is_predicted=False)
