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
    "guided": "measuring the guided points",
    "contenders": "the contenders",
}
_EXPLAINED = {
    "start": "Every point of the structure gets a value. The best becomes the pivot.",
    "reflection": "The structure is flipped through the pivot. If a trial point beats the "
    "pivot, the search moves there; if none does, the step is halved.",
    "expansion": "A reflected point beat the pivot, so a step twice as long is tried.",
    "contraction": "The step was halved. The best point of the new structure becomes the pivot.",
    "guided": "The first runs are spread out. After that a model of the results picks those from "
    "which it expects to learn most, within the level's reach of the pivot.",
    "contenders": "No factor can be stepped along, so there is no structure. The contenders are "
    "repeated until the level's σ is reached.",
}
_SCOUTING = " Scouts look for better elsewhere."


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
    last_stage: int = 0  # later judgements are not shown

    @property
    def has_structure(self) -> bool:
        return self.stage.kind not in ("guided", "contenders")

    @property
    def is_guided(self) -> bool:
        return self.stage.kind == "guided"

    @property
    def pivot(self) -> Point:
        return self.path[-1]


def steps_of(state: State) -> tuple[Step, ...]:
    last_runs = {run.stage: run.id for run in state.runs.values() if run.origin == "planned"}
    kinds = [stage.opened.kind for stage in state.stages]
    after_leaps = {_opened_by(state, move) for move in state.moves if move.made.kind == "leap"}
    starts = [
        index
        for index, kind in enumerate(kinds)
        if (kind == "start" and index not in after_leaps)
        or (kind == "guided" and (not index or kinds[index - 1] != kind))
        or (kind == "contenders" and index in last_runs)
        if index != state.open_stage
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
        # Every run of a guided round scouts; they are drawn as the round's own points.
        own = () if step.is_guided else tuple(dict.fromkeys(seen))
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
    if stage.kind == "contenders" and last and steps:
        title, sentence = f"Round {last.round}", f"The leader among the contenders was {where}."
    if (
        stage.is_pooled
        and last
        and any(r.purpose == "scout" and r.stage == index for r in state.data)
    ):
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
        last_stage=index,
    )


def _opened_by(state: State, move: Move) -> int | None:
    later = range(move.stage + 1, len(state.stages))
    return next((n for n in later if state.stages[n].opened.structure == move.made.after), None)


def _move(
    state: State, move: Move, number: int, steps: list[Step], last_runs: dict[int, int]
) -> Step:
    made, stage = move.made, state.stages[move.stage].opened
    has_structure = stage.kind not in ("guided", "contenders")
    last_run, last_stage = move.last_run, move.stage
    opened = _opened_by(state, move)
    if opened and state.stages[opened].opened.kind not in ("reflection", "expansion"):
        # Its points are measured only after the move; show them with their results.
        last_run, last_stage = max(last_run, last_runs.get(opened, 0)), opened
    return Step(
        made.kind,
        f"Move {number}: {MOVE_NAMES[made.kind]}{' (set aside by going back)' * move.abandoned}",
        made.sentence,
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
        last_stage=last_stage,
    )


def _now(state: State, steps: list[Step]) -> Step:
    stage, ended = state.stage, state.ended
    structure = stage.structure
    trial = tuple(point for point in stage.trial if point not in structure)
    is_new_round = stage.kind == "guided" and not (steps and steps[-1].after == structure)
    where = state.setup.space.describe(stage.pivot)
    is_scouting = stage.is_pooled and any(run.purpose == "scout" for run in state.pending)
    has_leapt = bool(steps) and steps[-1].kind == "leap" and stage.kind == "start"
    doing = "after the leap" if has_leapt else _DOING[stage.kind]
    explained = _EXPLAINED[stage.kind] + _SCOUTING * is_scouting
    if ended:
        trial = tuple(point for point in trial if point in state.replicates)
    return Step(
        "now",
        "End of the search" if ended else f"Round {state.round}: {doing}",
        f"The search ended with its pivot at {where}." if ended else explained,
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
        last_stage=state.open_stage,
    )


def _running(state: State) -> tuple[Point, ...]:
    """Those with a result stay until the round is over, so that nothing shifts while typing."""
    done = [run for run in state.data if run.round == state.round and run.origin == "planned"]
    runs = [*state.pending, *([] if state.ended else done)]
    return tuple(dict.fromkeys(run.replicate_of for run in runs if run.purpose != "scout"))
