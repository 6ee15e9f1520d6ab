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
    # Each start is a step. With no structure to move, so is each round.
    starts = []
    for index, stage in enumerate(state.stages):
        is_round = not method_of(stage.opened).has_structure and index in last_runs
        has_a_step = index == state.open_stage or index in after_moves
        if (stage.opened.kind == "start" or is_round) and not has_a_step:
            starts.append(index)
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
        if not path or path[-1] != pivot:
            path += (pivot,)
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
    if abandoned:
        title += " (set aside)"
    shown_before = steps[-1].last_run if steps else math.inf
    return Step(
        "start",
        title,
        sentence,
        stage,
        stage.level,
        before=(),
        after=stage.trial,
        path=_path(steps, abandoned, stage.pivot),
        came_from=stage.pivot,
        last_run=last.id if last else shown_before,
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
    title, sentence = f"Move {number}: {MOVE_NAMES[made.kind]}", made.sentence
    if move.abandoned:
        title += " (set aside by going back)"
    if made.kind != "leap" and describe(state, move.stage).stored_predictions:
        sentence += _ON_PREDICTIONS
    first_stage, halfway = move.stage, move.last_run
    if stage.kind == "expansion":  # which follows a reflection
        first_stage -= 1
        halfway = last_runs.get(first_stage, 0)
    last_run, last_stage = move.last_run, move.stage
    opened = _opened_by(state, move)
    if opened and state.stages[opened].opened.kind not in ("reflection", "expansion"):
        # Its points are measured only after the move; show them with their results.
        last_run, last_stage = max(last_run, last_runs.get(opened, 0)), opened
    return Step(
        made.kind,
        title,
        sentence,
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
        halfway=halfway,
        stages=range(first_stage, last_stage + 1),
    )


def _now(state: State, steps: list[Step]) -> Step:
    stage, structure = state.stage, state.stage.structure
    trial = tuple(point for point in stage.trial if point not in structure)
    if state.ended:
        trial = tuple(point for point in trial if point in state.replicates)
    is_shown_already = bool(steps) and steps[-1].after == structure
    is_new_round = not method_of(stage).asks_sigma and not is_shown_already
    title, sentence = _words_for_now(state, steps)
    return Step(
        "now",
        title,
        sentence,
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


def _words_for_now(state: State, steps: list[Step]) -> tuple[str, str]:
    """The title and the sentence."""
    stage, method = state.stage, method_of(state.stage)
    if state.ended:
        where = state.setup.space.describe(stage.pivot)
        how = "with its pivot at" if method.asks_sigma else "near"
        return "End of the search", f"The search ended {how} {where}."
    if method.has_structure:
        has_leapt = bool(steps) and steps[-1].kind == "leap" and stage.kind == "start"
        doing = "after the leap" if has_leapt else _DOING[stage.kind]
        explained = _EXPLAINED[stage.kind]
        if method.has_scouts:
            explained += _RIVALS
    elif method.asks_sigma:
        doing, explained = "the contenders", _CONTEST
    else:
        doing, explained = "the model's picks", _PICKS
    if method.asks_sigma and any(run.purpose == "scout" for run in state.pending):
        explained += _SCOUTING
    return f"Round {state.round}: {doing}", explained


def _running(state: State) -> tuple[Point, ...]:
    """Those with a result stay until the round is over, so that nothing shifts while typing."""
    runs = list(state.pending)
    if not state.ended:
        runs += [run for run in state.data if run.round == state.round and run.origin == "planned"]
    return tuple(dict.fromkeys(run.replicate_of for run in runs if run.purpose != "scout"))
