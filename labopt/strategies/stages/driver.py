"""Asking the paper's engine for points, and telling it their values.

`structure` and `pooled` both drive it from here. They differ in which points are run.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np

from labopt.analysis.means import evidence_of
from labopt.record.events import MoveMade, StageJudged, StageKind, StageOpened
from labopt.record.fold import preview
from labopt.record.state import State
from labopt.search import engine
from labopt.search.engine import Search
from labopt.setup.definition import Setup
from labopt.setup.parts import Point, SearchOptions
from labopt.strategies import levels
from labopt.strategies.interface import Decision
from labopt.strategies.stages import move_sentences
from labopt.strategies.stages import structure_points as points
from labopt.strategies.stages.memory import Memory, limits_of
from labopt.strategies.stages.point_values import Valued, counted_runs, open_needs, valued

_MOST_STAGES = 200  # in one step, whatever the values do


def first_stage(
    setup: Setup, around: Point, rng: np.random.Generator, level: int = levels.START_LEVEL
) -> StageOpened:
    return _stage(setup, "start", engine.begin(points.built(setup, around, level, rng), level))


def repairs(state: State, rng: np.random.Generator) -> list[Decision]:
    """A fresh stage, if a changed setup or an impossible pivot has spoilt the open one."""
    setup, stage = state.setup, state.stage
    memory = Memory.of(stage)
    if not memory.fits(setup):
        return [first_stage(setup, setup.space.nearest_to(stage.pivot), rng, stage.level)]
    if stage.pivot in state.impossible and stage.kind in ("reflection", "expansion"):
        # Its structure's other points are still good, so choose among them again.
        return [_stage(setup, "start", replace(memory.search, phase="structure"))]
    return []


def proceed(
    state: State,
    opening: list[Decision],
    rng: np.random.Generator,
    lacks_rivals: Callable[[State], bool] = lambda _: False,
) -> tuple[list[Decision], State]:
    """Judge stages until one needs runs, or the step can shrink no more."""
    decisions, state = opening, preview(state, opening)
    for _ in range(_MOST_STAGES):
        if is_finest(state) or any(need.more for need in open_needs(state)) or lacks_rivals(state):
            break
        judged = _judge(state, rng)
        decisions, state = [*decisions, *judged], preview(state, judged)
    return decisions, state


def is_finest(state: State) -> bool:
    stage = state.stage
    is_new = stage.kind in ("start", "contraction")
    return is_new and levels.is_below_resolution(state.setup, stage.level, stage.pivot)


def _judge(state: State, rng: np.random.Generator) -> list[Decision]:
    """Tell the engine the open stage's values, and open the stage that it asks for next."""
    setup, stage = state.setup, state.stage
    memory = Memory.of(stage)
    search = memory.search
    results = _in_stage(state, *points.dialled(setup, engine.ask(search)[0]))
    top = max(results, key=lambda result: result.score)
    (pivot,) = _in_stage(state, stage.pivot)
    holder = _record_holder(state, memory)
    reflected = _reflected_best(state, memory) if search.phase == "expansion" else top
    # What the trial has to beat: the pivot for a reflection, and b for an expansion.
    rivals = {"structure": [], "reflection": [pivot], "expansion": [reflected, holder]}
    rival = max(rivals[search.phase], key=lambda result: result.score, default=None)
    record = max(holder.score, rival.score) if rival else holder.score
    if rival:
        search = replace(search, pivot_value=-rival.score, record=-record)

    eta = _eta(state)
    after, move = engine.tell(
        search,
        np.array([-result.score for result in results]),
        eta=eta,
        contraction=points.contraction(setup, stage.pivot, rng),
        try_futile_expansion=False,
    )
    accepted = not rival or move == "expand" or (stage.kind == "reflection" and move != "contract")
    changes: dict[str, Any] = {}
    if accepted:
        changes["leader_since"] = state.open_stage
        if top.score >= record:
            changes["record"] = top.point, top.contender.runs
    if after.phase == "reflection":
        after = points.on_pivot(setup, after)
        changes["pivot_since"] = changes.get("leader_since", memory.leader_since)
    elif after.phase == "structure":
        changes["pivot_since"] = None

    contenders = tuple(dict.fromkeys(r.contender for r in ([rival] if rival else []) + results))
    judged = StageJudged(
        contenders,
        contenders.index(top.contender) if accepted else 0,
        eta if stage.kind == "expansion" else 0.0,
        levels.precision(state, stage.sigma_level).sigma if stage.is_pooled else None,
    )
    kind: StageKind = "contraction" if after.phase == "structure" else after.phase
    kept = msgspec.structs.replace(memory, **changes)
    opened = _stage(setup, kind, after, kept, stage.pivot if move == "contract" else None)
    if move is None:
        return [judged, opened]
    if stage.is_pooled and not _rests_on_results(state, opened.pivot):
        return [judged, first_stage(setup, opened.pivot, rng, after.level)]
    made = MoveMade(
        kind=move,
        sentence=move_sentences.move(state, move, pivot, top if move == "expand" else reflected),
        level_before=stage.level,
        level_after=after.level,
        pivot_before=stage.pivot,
        pivot_after=opened.pivot,
        before=stage.structure,
        after=opened.structure,
        rejected=() if accepted else stage.trial,
    )
    return [judged, made, opened]


def _rests_on_results(state: State, new_pivot: Point) -> bool:
    """Only impossible points can leave a move without. The structure is then built afresh."""
    stage, summaries = state.stage, evidence_of(state).points
    measured = {point for point, own in summaries.items() if own.score > -np.inf}
    rivals = {*stage.structure, *stage.trial} - {stage.pivot}
    return {stage.pivot, new_pivot} <= measured and bool(rivals & measured)


def _eta(state: State) -> float:
    """The default only breaks ties, so it counts in replicate SDs: no unit can then matter."""
    eta, evidence = state.setup.search.eta, evidence_of(state)
    goals = evidence.objective.goals
    is_relative = eta == SearchOptions.eta and len(goals) == 1
    return eta * evidence.scatter[goals[0]].sd if is_relative else eta


def _in_stage(state: State, *asked: Point) -> list[Valued]:
    return [valued(state, point, counted_runs(state, point)) for point in asked]


def _reflected_best(state: State, memory: Memory) -> Valued:
    runs = tuple(run.id for run in state.runs.values() if run.stage == memory.leader_since)
    return _earlier(state, memory.reflected_point(state.setup), runs)


def _record_holder(state: State, memory: Memory) -> Valued:
    return _earlier(state, *(memory.record or (state.stage.pivot, ())))


def _earlier(state: State, point: Point, textbook_runs: tuple[int, ...]) -> Valued:
    runs = state.replicates.get(point, ())
    if state.setup.search.textbook:
        runs = tuple(run for run in runs if run.id in textbook_runs)
    return valued(state, point, runs)


def _stage(
    setup: Setup,
    kind: StageKind,
    search: Search,
    earlier: Memory | None = None,
    pivot: Point | None = None,
) -> StageOpened:
    structure = points.dialled(setup, search.points)
    pivot = pivot or structure[search.pivot]
    ideal, sigma_level = engine.ask(search)
    trial = dict.fromkeys(points.dialled(setup, ideal))
    if search.phase != "structure":
        trial.pop(pivot, None)  # it keeps its value, even where a bound folds a point onto it
    memory = Memory(
        search.phase,
        search.level,
        search.pivot,
        search.reflected_best,
        search.points.tolist(),
        limits_of(setup),
        *((earlier.leader_since, earlier.pivot_since, earlier.record) if earlier else ()),
    )
    return StageOpened(
        kind,
        search.level,
        sigma_level,
        pivot,
        structure,
        tuple(trial),
        memory.stored(),
        is_pooled=setup.strategy == "pooled",
    )
