"""The guided strategy: each round is one stage, whose points the response model chooses."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import count

import numpy as np

from labopt.analysis import candidates, model
from labopt.analysis.means import evidence_of
from labopt.record.events import MoveMade, StageOpened
from labopt.record.state import State
from labopt.search.engine import MoveKind
from labopt.setup.definition import Setup
from labopt.setup.parts import Point
from labopt.stats.threads import one_thread
from labopt.strategies import levels
from labopt.strategies.interface import Decision, Plan, Progress
from labopt.wording import counted, rounded, with_unit

_LEAST_ROUNDS = 6
_TICKS_TO_HALF = 20  # of the progress bar, for each response
_LAST_RESORTS = 2000

_REACH_WORDS: dict[MoveKind, str] = {
    "expand": "Settings farther off could be better, so the reach is doubled.",
    "reflect": "The pivot moves there and the reach stays.",
    "contract": "The runs worth making all lie close to it, so the reach is halved.",
}


class GuidedStrategy:
    def begin(self, state: State, around: Point, room: int, rng: np.random.Generator) -> Plan:
        size = round_size(state.setup, room)
        fresh = around not in state.replicates and around not in state.impossible
        first = (around,) if fresh and size else ()
        if _is_ready(state) and size > len(first):
            try:
                _, _, chosen, _ = _choose(state, levels.START_LEVEL, size, rng, lambda: None, first)
            except model.FAILURES:
                chosen = ()
            if chosen:
                told = f"The model chose these runs from the {counted(len(state.data), 'result')}"
                stage = _stage(levels.START_LEVEL, around, chosen)
                return Plan((stage,), chosen, f"{told} so far.")
        runs = _explore(state, first, size, rng)
        where = state.setup.space.describe(around)
        told = f"The search starts at {where}, with runs spread over the ranges for the model."
        return Plan((_stage(levels.START_LEVEL, around, runs),), runs, told)

    def advance(
        self, state: State, room: int, rng: np.random.Generator, progress: Progress
    ) -> Plan:
        size = round_size(state.setup, room)
        if not size:
            return Plan((), ())
        if not _is_ready(state):
            enough = model.points_with_results(state) >= model.LEAST_POINTS
            why = "All results so far are equal" if enough else "The model needs more results"
            return _without_model(state, why, size, rng)
        ticks, half = count(1), _TICKS_TO_HALF * len(state.setup.responses)
        try:
            pivot, level, runs, verdict = _choose(
                state,
                state.stage.level,
                size,
                rng,
                lambda: progress(1 - half / (half + next(ticks))),
            )
        except model.FAILURES:
            return _without_model(state, "The model could not be fitted", size, rng)
        if pivot is None or not runs:
            return _without_model(state, "The model found nothing left to run nearby", size, rng)
        opened = _stage(level, pivot, runs)
        if (pivot, level) == (state.stage.pivot, state.stage.level):
            return Plan((opened,), runs, f"{verdict} The pivot and the reach stay.")
        return Plan((_move(state.stage, opened, verdict), opened), runs)


def round_size(setup: Setup, room: int) -> int:
    """A small budget goes out in rounds of down to half size, so that the model can learn."""
    return min(room, math.ceil(max(setup.budget / _LEAST_ROUNDS, setup.runs_per_round / 2)))


def _is_ready(state: State) -> bool:
    return model.points_with_results(state) >= model.LEAST_POINTS and model.has_contrast(state)


def _choose(
    state: State,
    level: int,
    size: int,
    rng: np.random.Generator,
    tick: Callable[[], None],
    first: tuple[Point, ...] = (),
) -> tuple[Point | None, int, tuple[Point, ...], str]:
    """The new pivot, level and runs, and what the model makes of that pivot."""
    setup, space = state.setup, state.setup.space
    with one_thread(), np.errstate(over="raise", invalid="raise", divide="raise"):
        fitted = model.Model(state, tick)
        pivot = fitted.best_point()
        if pivot is None:
            return None, level, (), ""
        peak = space.rows([pivot])[0]
        widest = max(level - 1, levels.START_LEVEL)
        rows = fitted.contenders(peak, rng, levels.reach(setup, widest))
        counts = Counter(map(tuple, space.snap(space.rows(_repeats(state))).tolist()))
        done = np.array([counts[tuple(row)] for row in rows.tolist()])
        allowance = setup.search.max_replicates - done
        picks = fitted.belief(rows).most_telling(size - len(first), allowance, rng, tick)
        verdict = _verdict(fitted, pivot)
    needed = np.abs(space.code(rows[picks]) - space.code(peak)).max(axis=0, initial=0.0)
    needed[space.choice_counts > 0] = 0
    narrowest = level + 1 if (space.choice_counts == 0).any() else widest
    holding = [n for n in range(widest, narrowest + 1) if (needed <= levels.reach(setup, n)).all()]
    runs = (*first, *(space.nearest(row) for row in rows[picks]))
    return pivot, max(holding, default=widest), runs, verdict


def _repeats(state: State) -> list[Point]:
    """The allowed point of each run that has data, as often as it was run."""
    points = [run.replicate_of for run in state.data]
    space = state.setup.space
    return [p for p, ok in zip(points, space.feasible(space.rows(points)), strict=True) if ok]


def _verdict(fitted: model.Model, pivot: Point) -> str:
    low, means, high = fitted.outlook(pivot).tolist()
    if len(means) > 1:
        outcome = f"a desirability of about {float(fitted.objective.desirability(means)):.2f}"
    else:
        unit = fitted.state.setup.responses[0].unit
        outcome = f"about {with_unit(rounded(means[0], high[0] - low[0]), unit)}"
    return f"The model's best guess is now {fitted.space.describe(pivot)}, with {outcome}."


def _without_model(state: State, why: str, size: int, rng: np.random.Generator) -> Plan:
    space, points = state.setup.space, evidence_of(state).points
    runs = _explore(state, (), size, rng)
    if not runs:
        return Plan((), (), end="nowhere")
    best = max(points, key=lambda point: points[point].score, default=state.stage.pivot)
    stage = _stage(levels.START_LEVEL, space.nearest_to(best), runs)
    return Plan((stage,), runs, f"{why}, so this round is spread over the ranges.")


def _explore(
    state: State, first: tuple[Point, ...], size: int, rng: np.random.Generator
) -> tuple[Point, ...]:
    """Runs that keep away from all that was tried, and repeat a point only if they must."""
    if size <= len(first):
        return first
    space = state.setup.space
    tried = [*state.replicates, *sorted(state.impossible), *first]
    design = candidates.spread_out(space, size - len(first), space.rows(tried), rng)
    known = set(tried)
    runs = [*first, *(point for point in dict.fromkeys(design) if point not in known)]
    if len(runs) < size:
        rows = candidates.allowed(space, candidates.anywhere(space, _LAST_RESORTS, rng), rng)
        spare = dict.fromkeys([*design, space.start, *(space.nearest(row) for row in rows)])
        counts = Counter([*_repeats(state), *runs])
        possible = [point for point in spare if point not in state.impossible]
        while possible and len(runs) < size:
            point = min(possible, key=counts.__getitem__)
            if counts[point] >= state.setup.search.max_replicates:
                break
            counts[point] += 1
            runs.append(point)
    return tuple(runs)


def _stage(level: int, pivot: Point, runs: Sequence[Point]) -> StageOpened:
    trial = tuple(dict.fromkeys(runs))
    return StageOpened("guided", level, level, pivot, trial, trial)


def _move(old: StageOpened, new: StageOpened, verdict: str) -> Decision:
    kind: MoveKind = "reflect"
    if new.level != old.level:
        kind = "expand" if new.level < old.level else "contract"
    sentence = f"{verdict} {_REACH_WORDS[kind]}"
    return MoveMade(
        kind, sentence, old.level, new.level, old.pivot, new.pivot, old.trial, new.trial
    )
