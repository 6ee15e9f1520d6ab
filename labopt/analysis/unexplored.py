"""What has not been looked at: untried choices, gaps in a shared factor, and far settings.

The model cannot doubt what it has seen nothing of. These rule out stopping, and scouts go there.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.analysis.modelling import candidates
from labopt.analysis.modelling.hazards import TO_TRY, Hazards
from labopt.analysis.modelling.model import Model
from labopt.analysis.modelling.response_model import ResponseModel
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.setup.space import Space

_MOST_FAILURES = 3  # impossible runs, after which a choice counts as tried
_PROBES = 400


def untried_choices(state: State) -> dict[int, list[str]]:
    """By factor, the choices that could be run and have no result."""
    space, untried = state.setup.space, {}
    has_obstacles = bool(space.forbidden or space.constraints or state.impossible)
    for index, factor in enumerate(space.factors):
        failures = Counter(point[index] for point in state.impossible)
        done = {point[index] for point in state.replicates} | set(factor.retired)
        lacking = [c for c in factor.choices if c not in done and failures[c] < _MOST_FAILURES]
        if has_obstacles and lacking:
            hazards, rng = Hazards(state), np.random.default_rng(0)
            coded = candidates.anywhere(space, _PROBES, rng)
            lacking = [c for c in lacking if len(with_choice(space, hazards, coded, index, c, rng))]
        if lacking:
            untried[index] = lacking
    return untried


def first_tries(
    model: Model,
    contenders: Array,
    untried: dict[int, list[str]],
    planned: Sequence[Point],
    rng: np.random.Generator,
) -> Iterator[Point]:
    """A run for each untried choice that is in no planned run, the most hopeful first.

    Each choice is offered with the best's other settings, as far as the rules allow.
    """
    space = model.space
    coded = np.vstack([space.code(contenders[:8]), candidates.anywhere(space, 40, rng)])
    lacking = [(index, choice) for index, choices in untried.items() for choice in choices]
    offered = [with_choice(space, model.hazards, coded, *each, rng)[:1] for each in lacking]
    rows = candidates.distinct(np.vstack([contenders, *offered]))
    posterior, points = model.joint_posterior(rows), [space.nearest(row) for row in rows]
    has_choice = np.array([[p[index] == choice for index, choice in lacking] for p in points])
    is_untried = np.array([all(p[index] != choice for p in planned) for index, choice in lacking])
    while (is_new := (has_choice & is_untried).any(axis=1)).any():
        pick = int(np.where(is_new, posterior.upper_bounds(tuning.MOST_KAPPA), -np.inf).argmax())
        yield points[pick]
        posterior.fantasize(pick, tuning.FANTASY_SHORTFALL)
        is_untried &= ~has_choice[pick]


def choices_run(state: State, times: int) -> list[tuple[int, str]]:
    """The choices in use that have just so many results, each with its factor."""
    found = []
    for index, factor in enumerate(state.setup.factors):
        counts = Counter(run.actual[index] for run in state.data) if factor.choices else {}
        in_use = (choice for choice in factor.choices if choice not in factor.retired)
        found += [(index, choice) for choice in in_use if counts.get(choice, 0) == times]
    return found


def second_looks(model: Model, best: Array, rng: np.random.Generator) -> dict[str, Array]:
    """A row to try for each choice that would otherwise be written off too soon.

    One run along a range may have missed where a choice works, or been mistyped. And a choice
    that was impossible elsewhere may be possible at the best settings.
    """
    state, space, looks = model.state, model.space, {}
    if candidates.is_screen(space):
        return {}
    for index, choice in choices_run(state, 1):
        coded = candidates.anywhere(space, _PROBES, rng)
        coded = np.where(space.choice_counts, space.code(best), coded)
        rows = with_choice(space, model.hazards, coded, index, choice, rng)
        if len(rows):
            looks[choice] = rows[_short_length_bounds(model, rows).argmax()]
    for index, choice in choices_run(state, 0):
        row = best.copy()
        row[index] = space.factors[index].choices.index(choice)
        failures = sum(point[index] == choice for point in state.impossible)
        is_open = (
            space.feasible(row[None])[0] and model.hazards.risk(row[None])[0] < tuning.HOPELESS_RISK
        )
        if is_open and failures <= _MOST_FAILURES:
            looks[choice] = row
    return looks


def _short_length_bounds(model: Model, rows: Array) -> Array:
    """The scores within reach, if the response turns more sharply than it seems to."""
    return model.confidence_bound(
        rows, *model.predict_with_short_lengths(rows), tuning.SHORT_LENGTHS_KAPPA
    )


def with_choice(
    space: Space, hazards: Hazards, coded: Array, index: int, choice: str, rng: np.random.Generator
) -> Array:
    """These coded rows with that choice, as far as they are then allowed and fairly safe."""
    coded = coded.copy()
    coded[:, index] = space.factors[index].choices.index(choice)
    rows = candidates.allowed(space, coded, rng)
    return np.asarray(rows[hazards.risk(rows) < TO_TRY / 2])


def shared_gaps(state: State) -> dict[int, float]:
    """For each numeric factor that rounds share, a setting in a wide untried stretch."""
    space, gaps = state.setup.space, {}
    tried = space.code(space.rows([*state.replicates, *state.impossible]))
    for index in np.flatnonzero(space.is_shared & (space.choice_counts == 0)).tolist():
        coded = np.zeros((41, len(space.factors)))
        coded[:, index] = np.linspace(0, 1, len(coded))
        rows = space.snap(space.decode(coded))
        away = np.abs(space.code(rows)[:, [index]] - tried[:, index]).min(axis=1, initial=np.inf)
        if away.max() > tuning.WIDEST_GAP / 2:
            gaps[index] = float(rows[away.argmax(), index])
    return gaps


def is_sketchy(model: Model, rng: np.random.Generator) -> bool:
    """Whether the response is still largely a guess, over the space as a whole.

    Then the model's word that nothing better is left rests on its prior, and not on runs.
    """
    space, is_range = model.space, candidates.is_range(model.space)
    rows = _safe_rows(model, candidates.anywhere(space, _PROBES, rng), rng)
    share = np.exp(np.log(np.where(is_range, *tuning.SKETCHY)).mean())
    for part in model.learnt_for(model.objective.goals):
        has_room = _hills_that_fit(part, space) >= 1
        allowed_sd = max(share * part.process.spread, part.process.run_sd)
        if len(rows) and has_room and part.predict(rows)[1].mean() > allowed_sd:
            return True
    return False


def _safe_rows(model: Model, coded: Array, rng: np.random.Generator) -> Array:
    rows = candidates.allowed(model.space, coded, rng)
    return np.asarray(rows[model.hazards.risk(rows) < TO_TRY])


def _hills_that_fit(part: ResponseModel, space: Space) -> float:
    """Into the ranges, if they are as wide as those seen so far."""
    return float(1 / part.hill_widths[candidates.is_range(space)].prod())


class FarSide:
    """The part of the ranges that is far from the best settings, where a second peak would be."""

    def __init__(self, model: Model, best: Array, rng: np.random.Generator) -> None:
        self._model, self._space = model, model.space
        space = model.space
        self._is_range = candidates.is_range(space)
        self._radius = tuning.FAR_SIDE * math.sqrt(max(self._is_range.sum(), 1))
        self._best = best
        coded = candidates.anywhere(space, _PROBES, rng)
        coded = np.where(
            self._is_range, coded.clip(tuning.FAR_SIDE_INSET, 1 - tuning.FAR_SIDE_INSET), coded
        )
        rows = _safe_rows(model, coded, rng)
        self._rows = rows[self._is_far(rows, best, 1.0)]
        self._share = len(self._rows) / max(len(rows), 1)

    def runs_lacking(self, planned: Sequence[Point] = ()) -> int:
        state = self._model.state
        points = {*state.replicates, *state.impossible, *planned}
        made = int(self._is_far(self._space.rows(points), self._best, 1.0).sum())
        hills = max(_hills_that_fit(part, self._space) for part in self._model.judged)
        wanted = np.clip(tuning.RUNS_A_HILL * hills, *tuning.FAR_SIDE_RUNS)
        return max(min(int(wanted * min(2 * self._share, 1)), len(self._rows)) - made, 0)

    def runs(self, planned: Sequence[Point]) -> Iterator[Array]:
        """The rows still lacking: the most hopeful, and well apart."""
        rows = self._rows[np.argsort(-_short_length_bounds(self._model, self._rows))]
        for _ in range(self.runs_lacking(planned)):
            if len(rows):
                yield rows[0]
                rows = rows[self._is_far(rows, rows[0], 0.8)]

    def _is_far(self, rows: Array, other: Array, radii: float) -> NDArray[np.bool_]:
        apart = (self._space.code(rows) - self._space.code(other)) * self._is_range
        return np.asarray(np.linalg.norm(apart, axis=1) > radii * self._radius)
