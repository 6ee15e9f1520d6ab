"""The search as a row of steps: its start, every move, and where it stands now."""

import math
from dataclasses import dataclass
from typing import Literal

from labopt.record.events import StageOpened
from labopt.record.state import Move, State
from labopt.search.engine import MoveKind
from labopt.setup.parts import Point

Kind = Literal["start", "leap", "now"] | MoveKind
MOVE_NAMES = {"reflect": "reflection", "expand": "expansion", "contract": "contraction"}
_DOING = {
    "start": "measuring the first structure",
    "reflection": "testing a reflection",
    "expansion": "testing an expansion",
    "contraction": "measuring the smaller structure",
    "guided": "measuring the guided points",
}
_EXPLAINED = {
    "start": "Every point of the structure is measured. The best becomes the pivot.",
    "reflection": "The structure is flipped through the pivot. If a trial point beats the "
    "pivot, the search moves there; if none does, the step is halved.",
    "expansion": "A reflected point beat the pivot, so a step twice as long is tried.",
    "contraction": "The step was halved. The best point of the new structure becomes the pivot.",
    "guided": "The first runs are spread out. After that a model of the results picks those from "
    "which it expects to learn most, within the level's reach of the pivot.",
}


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

    @property
    def is_guided(self) -> bool:
        return self.stage.kind == "guided"

    @property
    def pivot(self) -> Point:
        return self.path[-1]


def steps_of(state: State) -> tuple[Step, ...]:
    last_runs = {run.stage: run.id for run in state.runs.values() if run.origin == "planned"}
    kinds = [stage.opened.kind for stage in state.stages]
    starts = [
        index
        for index, kind in enumerate(kinds)
        if kind == "start" or (kind == "guided" and (not index or kinds[index - 1] != "guided"))
        if index != state.open_stage
    ]
    steps: list[Step] = []
    for number, move in enumerate(state.moves, start=1):
        while starts and starts[0] <= move.stage:
            steps.append(_start(state, starts.pop(0), steps, last_runs))
        steps.append(_move(state, move, number, steps, last_runs))
    for index in starts:
        steps.append(_start(state, index, steps, last_runs))
    return (*steps, _now(state, steps))


def _path(steps: list[Step], abandoned: bool, *pivots: Point) -> tuple[Point, ...]:
    """A step that still stands does not carry on from those that were set aside."""
    path = next((step.path for step in reversed(steps) if abandoned or not step.abandoned), ())
    for pivot in pivots:
        path = path if path[-1:] == (pivot,) else (*path, pivot)
    return path


def _start(state: State, index: int, steps: list[Step], last_runs: dict[int, int]) -> Step:
    stage, abandoned = state.stages[index].opened, state.stages[index].abandoned
    where = state.setup.space.describe(stage.pivot)
    return Step(
        "start",
        f"{'Fresh start' if steps else 'Start'}{' (set aside)' * abandoned}",
        f"The search starts around {where}.",
        stage,
        stage.level,
        before=(),
        after=stage.trial,
        path=_path(steps, abandoned, stage.pivot),
        came_from=stage.pivot,
        last_run=last_runs.get(index, steps[-1].last_run if steps else math.inf),
        abandoned=abandoned,
    )


def _move(
    state: State, move: Move, number: int, steps: list[Step], last_runs: dict[int, int]
) -> Step:
    made, stage = move.made, state.stages[move.stage].opened
    is_guided = stage.kind == "guided"
    last_run = move.last_run
    later = range(move.stage + 1, len(state.stages))
    opened = next((n for n in later if state.stages[n].opened.structure == made.after), None)
    if opened and state.stages[opened].opened.kind in ("contraction", "guided"):
        # Its points are measured only after the move; show them with their results.
        last_run = max(last_run, last_runs.get(opened, 0))
    return Step(
        made.kind,
        f"Move {number}: {MOVE_NAMES[made.kind]}{' (set aside by going back)' * move.abandoned}",
        made.sentence,
        stage,
        made.level_after,
        before=() if is_guided else made.before,
        after=made.after,
        path=_path(steps, move.abandoned, made.pivot_before, made.pivot_after),
        came_from=steps[-1].pivot if steps else made.pivot_before,
        last_run=last_run,
        rejected=() if is_guided else made.rejected,
        abandoned=move.abandoned,
    )


def _now(state: State, steps: list[Step]) -> Step:
    stage, ended = state.stage, state.ended
    structure = stage.structure
    trial = tuple(point for point in stage.trial if point not in structure)
    is_new_round = stage.kind == "guided" and not (steps and steps[-1].after == structure)
    where = state.setup.space.describe(stage.pivot)
    if ended:
        trial = tuple(point for point in trial if point in state.replicates)
    return Step(
        "now",
        "End of the search" if ended else f"Round {state.round}: {_DOING[stage.kind]}",
        f"The search ended with its pivot at {where}." if ended else _EXPLAINED[stage.kind],
        stage,
        stage.level,
        before=() if is_new_round else structure,
        after=structure,
        path=_path(steps, False, stage.pivot),
        came_from=steps[-1].pivot if steps else stage.pivot,
        last_run=math.inf,
        trial=trial,
    )
