"""The paper's engine at the bench.

The engine works on ideal points along each factor's axis. Each is run at the nearest allowed
settings, and the structure shifts onto the pivot's real settings; so it keeps its shape, and its
full dimension, however hard it is pressed against a bound.
"""

from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from labopt.analysis.means import Summary, evidence_of
from labopt.record.events import Contender, MoveMade, StageJudged, StageKind, StageOpened
from labopt.record.fold import preview
from labopt.record.state import State
from labopt.search import engine
from labopt.search.engine import Search
from labopt.search.structures import Array, offsets
from labopt.setup.definition import Setup
from labopt.setup.parts import Point
from labopt.strategies import levels, sentences
from labopt.strategies.interface import Decision, Plan, Progress
from labopt.strategies.point_needs import Need, stage_needs, stage_summaries


class StructureStrategy:
    def begin(self, state: State, around: Point, room: int, rng: np.random.Generator) -> Plan:
        return _proceed(state, [first_stage(state.setup, around, rng)], room, rng)

    def advance(
        self, state: State, room: int, rng: np.random.Generator, progress: Progress
    ) -> Plan:
        stage, space = state.stage, state.setup.space
        if stage.pivot in state.impossible and stage.kind in ("reflection", "expansion"):
            # Its structure's other points are still good, so choose among them again.
            search = replace(_recall(stage.memory), phase="structure")
            return _proceed(state, [_stage(state.setup, "start", search, {})], room, rng)
        if stage.memory["limits"] != _limits(state.setup):
            pivot = space.nearest_to(stage.pivot)
            return _proceed(state, [first_stage(state.setup, pivot, rng, stage.level)], room, rng)
        return _proceed(state, [], room, rng)


def first_stage(
    setup: Setup, around: Point, rng: np.random.Generator, level: int = levels.START_LEVEL
) -> StageOpened:
    return _stage(setup, "start", engine.begin(_built(setup, around, level, rng), level), {})


def _proceed(state: State, opening: list[Decision], room: int, rng: np.random.Generator) -> Plan:
    """Judge stages until one needs runs. Several can pass at once on points already measured."""
    decisions, state = opening, preview(state, opening)
    while True:
        stage = state.stage
        if stage.kind in ("start", "contraction") and levels.is_below_resolution(
            state.setup, stage.level, stage.pivot
        ):
            measured = any(summary.count for summary in evidence_of(state).points.values())
            return Plan(tuple(decisions), (), end="resolution" if measured else "nowhere")
        needs = stage_needs(state)
        if any(need.more for need in needs):
            return Plan(tuple(decisions), _next_runs(state, needs, room))
        judged = _judge(state, rng)
        decisions, state = [*decisions, *judged], preview(state, judged)


def _next_runs(state: State, needs: list[Need], room: int) -> tuple[Point, ...]:
    """Least measured first. A point's count at most doubles, so that losers drop out early."""
    queues = []
    for need in sorted(needs, key=lambda need: (need.summary.count, -need.summary.score)):
        never_dropped = state.setup.search.textbook or (
            state.stage.kind == "start" and need.point == state.stage.pivot
        )
        count = need.more if never_dropped else min(need.more, max(need.summary.count, 1))
        queues.append([need.point] * min(count, room))
    return tuple(point for turn in zip_longest(*queues) for point in turn if point)[:room]


def _judge(state: State, rng: np.random.Generator) -> list[Decision]:
    """Tell the engine the open stage's means, and open the stage that it asks for next."""
    setup, stage = state.setup, state.stage
    search, memory = _recall(stage.memory), dict(stage.memory)
    asked = _dialled(setup, engine.ask(search)[0])
    results = stage_summaries(state, asked)
    rival = _rival(state, search)
    if rival:
        # Values are never stored, so that corrections and extra replicates take effect.
        value, record = -rival[1].score, -_record_holder(state)[1].score
        search = replace(search, pivot_value=value, record=min(value, record))

    def contraction(old: Search) -> Array:
        if not setup.search.textbook:
            return _built(setup, stage.pivot, old.level + 1, rng)
        if not setup.search.perturb:
            return engine.plain_contraction(old)
        widest = levels.step_at(setup, 0)
        return engine.perturbed_contraction(setup.search.structure, widest, rng)(old)

    values = np.array([-result.score for result in results])
    after, move = engine.tell(
        search, values, eta=setup.search.eta, contraction=contraction, try_futile_expansion=False
    )
    best = int(np.argmin(values))
    top = asked[best], results[best]
    accepted = not rival or move == "expand" or (stage.kind == "reflection" and move != "contract")
    if accepted:
        memory["leader_since"] = state.open_stage
        record = search.record if rival else -_record_holder(state)[1].score
        if values[best] <= record:
            memory["record"] = [list(top[0]), list(top[1].runs)]
    judged = _judgement(setup, stage, rival, list(zip(asked, results, strict=True)), best, accepted)

    kind: StageKind = "contraction" if after.phase == "structure" else after.phase
    if after.phase == "reflection":
        after, memory["pivot_since"] = _on_pivot(setup, after), memory["leader_since"]
    elif after.phase == "structure":
        memory["pivot_since"] = None
    opened = _stage(setup, kind, after, memory, stage.pivot if move == "contract" else None)
    if move is None:
        return [judged, opened]
    assert rival is not None
    reflected = _reflected_best(state, search) if stage.kind == "expansion" else top
    new_pivot = top if move == "expand" else reflected
    made = MoveMade(
        kind=move,
        sentence=sentences.move(state, move, _pivot(state), new_pivot),
        level_before=stage.level,
        level_after=after.level,
        pivot_before=stage.pivot,
        pivot_after=opened.pivot,
        before=stage.structure,
        after=opened.structure,
        rejected=() if accepted else stage.trial,
    )
    return [judged, made, opened]


Result = tuple[Point, Summary]


def _pivot(state: State) -> Result:
    return state.stage.pivot, stage_summaries(state, [state.stage.pivot])[0]


def _rival(state: State, search: Search) -> Result | None:
    """What the trial has to beat: the pivot for a reflection, and b for an expansion."""
    if search.phase == "structure":
        return None
    if search.phase == "reflection":
        return _pivot(state)
    return max(_reflected_best(state, search), _record_holder(state), key=lambda r: r[1].score)


def _reflected_best(state: State, search: Search) -> Result:
    reflected = engine.trial(replace(search, phase="reflection"))
    (point,) = _dialled(state.setup, reflected[[search.reflected_best]])
    stage = state.stage.memory["leader_since"]
    return _result(state, point, [r.id for r in state.runs.values() if r.stage == stage])


def _record_holder(state: State) -> Result:
    point, runs = state.stage.memory.get("record", (state.stage.pivot, ()))
    return _result(state, tuple(point), runs)


def _result(state: State, point: Point, textbook_runs: list[int]) -> Result:
    runs = state.replicates.get(point, ())
    if state.setup.search.textbook:
        runs = tuple(run for run in runs if run.id in textbook_runs)
    return point, evidence_of(state).summaries([(point, runs)])[0]


def _judgement(
    setup: Setup,
    stage: StageOpened,
    rival: Result | None,
    results: list[Result],
    best: int,
    accepted: bool,
) -> StageJudged:
    entrants = [rival, *results] if rival else results
    contenders = [Contender(point, summary.runs) for point, summary in entrants]
    winner = contenders[best + bool(rival) if accepted else 0]
    unique = tuple(dict.fromkeys(contenders))
    margin = setup.search.eta if stage.kind == "expansion" else 0.0
    return StageJudged(unique, unique.index(winner), margin)


def _built(setup: Setup, centre: Point, level: int, rng: np.random.Generator) -> Array:
    """A structure around `centre` whose step is a whole number of grid steps, at least one."""
    space, options = setup.space, setup.search
    step, notch = levels.step_at(setup, level), levels.grid_step(setup, centre)
    step = np.where(
        space.is_log, np.maximum(step, notch), np.maximum(np.round(step / notch), 1) * notch
    )
    shape = offsets(options.structure, len(centre), rng if options.perturb else None)
    origin = space.to_axes(space.rows([centre]))
    if options.structure == "simplex":
        # Its arms all point one way, so at an upper bound they must point inwards.
        step = np.where(origin[0] + step / 2 > space.to_axes(space.high), -step, step)
    return np.asarray(origin + shape * step)


def _dialled(setup: Setup, ideal: Array) -> tuple[Point, ...]:
    return tuple(setup.space.nearest(row) for row in setup.space.from_axes(ideal))


def _on_pivot(setup: Setup, search: Search) -> Search:
    ideal = search.points[[search.pivot]]
    real = setup.space.to_axes(setup.space.rows(_dialled(setup, ideal)))
    return replace(search, points=search.points + real - ideal)


def _stage(
    setup: Setup,
    kind: StageKind,
    search: Search,
    memory: dict[str, Any],
    pivot: Point | None = None,
) -> StageOpened:
    structure = _dialled(setup, search.points)
    pivot = pivot or structure[search.pivot]
    ideal, sigma_level = engine.ask(search)
    trial = dict.fromkeys(_dialled(setup, ideal))
    if search.phase != "structure":
        trial.pop(pivot, None)  # it keeps its value, even where a bound folds a point onto it
    kept = {key: getattr(search, key) for key in ("phase", "level", "pivot", "reflected_best")}
    memory = memory | kept | {"points": search.points.tolist(), "limits": _limits(setup)}
    return StageOpened(kind, search.level, sigma_level, pivot, structure, tuple(trial), memory)


def _recall(memory: dict[str, Any]) -> Search:
    points, best = np.array(memory["points"]), memory["reflected_best"]
    return Search(memory["phase"], memory["level"], points, memory["pivot"], reflected_best=best)


def _limits(setup: Setup) -> list[Any]:
    """All that decides where an ideal point is run. If it changes, the structure is rebuilt."""
    factors = [[f.low, f.high, f.resolution, f.scale] for f in setup.factors]
    return [*factors, *map(str, setup.constraints)]
