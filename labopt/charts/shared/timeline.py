"""The search as a row of steps: its start, every move, and where it stands now."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from labopt.record.events import StageOpened
from labopt.record.state import Move, State
from labopt.search.engine import MoveKind
from labopt.setup.parts import Point
from labopt.strategies.stage_description import Method, describe, method_of

Kind = Literal["start", "leap", "now"] | MoveKind
MOVE_NAMES = {
    "reflect": "reflection",
    "expand": "expansion",
    "contract": "contraction",
    "leap": "leap",
}
_DOING = {
    "start": "the first structure",
    "reflection": "testing a reflection",
    "expansion": "testing an expansion",
    "contraction": "the smaller structure",
}
_EXPLAINED = {
    "start": "The best measured point of the structure becomes the pivot.",
    "reflection": "The structure is flipped through the pivot. If a trial point beats the "
    "pivot, the search moves there; if none does, the step is halved.",
    "expansion": "A reflected point beat the pivot, so a step twice as long is tried.",
    "contraction": "The step was halved. The best point of the new structure becomes the pivot.",
}
_CONTEST = (
    "No factor can be stepped along, so there is no structure. The contenders are repeated until "
    "the level's σ is reached."
)
_PICKS = (
    "The first runs are spread out. After that a model of the results picks those from which it "
    "expects to learn most."
)
_RIVALS = " Only the most hopeful points are run."
_SCOUTING = " Scouts look for better elsewhere."
_ON_PREDICTIONS = " It was decided on predicted values."


@dataclass(frozen=True)
class Step:
    kind: Kind
    title: str
    sentence: str
    stage: StageOpened  # the one that was being measured
    level: int  # at the end of the step
    before: tuple[Point, ...]
    after: tuple[Point, ...]
    path: tuple[Point, ...]  # the pivots so far; the last is this step's
    came_from: Point  # the pivot as the step before left it
    last_run: float  # later results are not shown
    trial: tuple[Point, ...] = ()
    rejected: tuple[Point, ...] = ()
    abandoned: bool = False
    scouts: tuple[Point, ...] = ()  # of its round
    running: tuple[Point, ...] = ()  # the present round's other points
    leaps: tuple[tuple[Point, Point], ...] = ()  # the legs of the path that were leaps
    round: int = 0  # whose results decided it
    decided_at: int = 0  # the last run before a move
    halfway: int = 0  # the last run of the flip, where a stretch or a contraction followed it
    stages: range = range(0)  # the indices of those whose points it compares

    @property
    def method(self) -> Method:
        return method_of(self.stage)

    @property
    def has_structure(self) -> bool:
        return self.method.has_structure

    @property
    def is_move(self) -> bool:
        return self.kind in MOVE_NAMES

    @property
    def has_level(self) -> bool:
        """Where no σ is asked, only the moves stored by earlier releases changed it."""
        return self.method.asks_sigma or self.is_move

    @property
    def compared(self) -> set[Point]:
        return {*self.after, *self.trial, *self.rejected, self.pivot}

    @property
    def pivot(self) -> Point:
        return self.path[-1]


def steps_of(state: State) -> tuple[Step, ...]:
    last_runs = {run.stage: run.id for run in state.runs.values() if run.origin == "planned"}
    after_moves = {_opened_by(state, move) for move in state.moves}
    # With no structure to move, each round is a step.
    starts = [
        index
        for index, stage in enumerate(state.stages)
        if index != state.open_stage and index not in after_moves
        if stage.opened.kind == "start"
        or (not method_of(stage.opened).has_structure and index in last_runs)
    ]
    steps: list[Step] = []
    for number, move in enumerate(state.moves, start=1):
        while starts and starts[0] <= move.stage:
            steps.append(_start(state, starts.pop(0), steps, last_runs))
        steps.append(_move(state, move, number, steps, last_runs))
    for index in starts:
        steps.append(_start(state, index, steps, last_runs))
    steps.append(_now(state, steps))
    return tuple(_with_scouts_and_leaps(state, steps))


def _with_scouts_and_leaps(state: State, steps: list[Step]) -> Iterator[Step]:
    scouts: dict[int, list[Point]] = {}
    for run in state.runs.values():
        if run.purpose == "scout" and (run.is_live or run.status == "impossible"):
            scouts.setdefault(run.round, []).append(run.replicate_of)
    waiting = [run.point for run in state.pending if run.purpose == "scout"]
    leaps = {
        (m.made.pivot_before, m.made.pivot_after) for m in state.moves if m.made.kind == "leap"
    }
    for step in steps:
        if step.kind == "now":
            seen = [] if state.ended else [*scouts.get(state.round, ()), *waiting]
        else:
            seen = scouts.get(step.round, [])
        # Where no σ is asked, every run scouts; they are drawn as the round's own points.
        own = tuple(dict.fromkeys(seen)) if step.method.asks_sigma else ()
        legs = tuple(leg for leg in pairwise(step.path) if leg in leaps)
        yield replace(step, scouts=own, leaps=legs)


def _path(steps: list[Step], abandoned: bool, *pivots: Point) -> tuple[Point, ...]:
    """A step that still stands does not carry on from those that were set aside."""
    path = next((step.path for step in reversed(steps) if abandoned or not step.abandoned), ())
    for pivot in pivots:
        path = path if path[-1:] == (pivot,) else (*path, pivot)
    return path


def _start(state: State, index: int, steps: list[Step], last_runs: dict[int, int]) -> Step:
    stage, abandoned = state.stages[index].opened, state.stages[index].abandoned
    where = state.setup.space.describe(stage.pivot)
    last = state.runs[last_runs[index]] if index in last_runs else None
    title, sentence = "Fresh start" if steps else "Start", f"The search starts around {where}."
    method = method_of(stage)
    if not method.has_structure and last and steps:
        leader = "The leader among the contenders" if method.asks_sigma else "The best guess"
        title, sentence = f"Round {last.round}", f"{leader} was {where}."
    if method.asks_sigma and any(r.purpose == "scout" and r.stage == index for r in state.data):
        sentence += _SCOUTING
    return Step(
        "start",
        title + " (set aside)" * abandoned,
        sentence,
        stage,
        stage.level,
        before=(),
        after=stage.trial,
        path=_path(steps, abandoned, stage.pivot),
        came_from=stage.pivot,
        last_run=last.id if last else steps[-1].last_run if steps else math.inf,
        abandoned=abandoned,
        round=last.round if last else 0,
        stages=range(index, index + 1),
    )


def _opened_by(state: State, move: Move) -> int | None:
    later = range(move.stage + 1, len(state.stages))
    return next((n for n in later if state.stages[n].opened.structure == move.made.after), None)


def _move(
    state: State, move: Move, number: int, steps: list[Step], last_runs: dict[int, int]
) -> Step:
    made, stage = move.made, state.stages[move.stage].opened
    has_structure = method_of(stage).has_structure
    last_run, last_stage = move.last_run, move.stage
    first_stage = move.stage - (stage.kind == "expansion")  # which follows a reflection
    was_predicted = made.kind != "leap" and bool(describe(state, move.stage).stored_predictions)
    opened = _opened_by(state, move)
    if opened and state.stages[opened].opened.kind not in ("reflection", "expansion"):
        # Its points are measured only after the move; show them with their results.
        last_run, last_stage = max(last_run, last_runs.get(opened, 0)), opened
    return Step(
        made.kind,
        f"Move {number}: {MOVE_NAMES[made.kind]}{' (set aside by going back)' * move.abandoned}",
        made.sentence + _ON_PREDICTIONS * was_predicted,
        stage,
        made.level_after,
        before=made.before if has_structure else (),
        after=made.after,
        path=_path(steps, move.abandoned, made.pivot_before, made.pivot_after),
        came_from=steps[-1].pivot if steps else made.pivot_before,
        last_run=last_run,
        rejected=made.rejected if has_structure else (),
        abandoned=move.abandoned,
        round=move.round,
        decided_at=move.last_run,
        halfway=last_runs.get(first_stage, 0) if stage.kind == "expansion" else move.last_run,
        stages=range(first_stage, last_stage + 1),
    )


def _now(state: State, steps: list[Step]) -> Step:
    stage, ended = state.stage, state.ended
    structure = stage.structure
    trial = tuple(point for point in stage.trial if point not in structure)
    method = method_of(stage)
    is_new_round = not method.asks_sigma and not (steps and steps[-1].after == structure)
    where = state.setup.space.describe(stage.pivot)
    has_leapt = bool(steps) and steps[-1].kind == "leap" and stage.kind == "start"
    if method.has_structure:
        doing = "after the leap" if has_leapt else _DOING[stage.kind]
        explained = _EXPLAINED[stage.kind] + _RIVALS * method.has_scouts
    elif method.asks_sigma:
        doing, explained = "the contenders", _CONTEST
    else:
        doing, explained = "the model's picks", _PICKS
    if method.asks_sigma and any(run.purpose == "scout" for run in state.pending):
        explained += _SCOUTING
    if ended:
        trial = tuple(point for point in trial if point in state.replicates)
    return Step(
        "now",
        "End of the search" if ended else f"Round {state.round}: {doing}",
        f"The search ended {'with its pivot at' if method.asks_sigma else 'near'} {where}."
        if ended
        else explained,
        stage,
        stage.level,
        before=() if is_new_round else structure,
        after=structure,
        path=_path(steps, False, stage.pivot),
        came_from=steps[-1].pivot if steps else stage.pivot,
        last_run=math.inf,
        trial=trial,
        running=_running(state),
        round=state.round,
        stages=range(state.open_stage, state.open_stage + 1),
    )


def _running(state: State) -> tuple[Point, ...]:
    """Those with a result stay until the round is over, so that nothing shifts while typing."""
    done = [run for run in state.data if run.round == state.round and run.origin == "planned"]
    runs = [*state.pending, *([] if state.ended else done)]
    return tuple(dict.fromkeys(run.replicate_of for run in runs if run.purpose != "scout"))
