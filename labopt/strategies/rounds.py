"""From one round to the next, whichever strategy is in use."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count

import numpy as np

from labopt.errors import InputError
from labopt.record import events as ev
from labopt.record.fold import preview
from labopt.record.state import RunRecord, State
from labopt.setup.parts import MAX_RUNS, Point
from labopt.strategies import levels, sentences
from labopt.strategies.interface import Plan, Progress, Strategy
from labopt.strategies.structure import StructureStrategy
from labopt.wording import runs_named

_SIDESTEPS = 10


def strategy_named(name: str) -> Strategy:
    if name == "guided":
        from labopt.strategies.guided import GuidedStrategy

        return GuidedStrategy()
    return StructureStrategy()


def begin(state: State, around: Point) -> list[ev.Event]:
    """Start the search, or start it afresh. Open runs are withdrawn."""
    if around in state.impossible:
        raise InputError("The search cannot start at a point that is marked impossible.")
    closed = set_aside(state.pending, "withdrawn", "The search was started afresh")
    state = preview(state, closed)
    rng = _generator(state)
    plan = strategy_named(state.setup.strategy).begin(state, around, _room(state), rng)
    return [*closed, *_round(state, plan, rng)]


def restart(state: State, around: Point) -> list[ev.Event]:
    """Begin afresh. If that would only retrace what is measured, begin a little to one side."""
    if not state.budget_left and not any(run.origin == "planned" for run in state.pending):
        raise InputError("The budget is spent. Raise it before restarting.")
    space, rng = state.setup.space, _generator(state)
    centre = space.to_axes(space.rows([around])[0])
    reach = levels.step_at(state.setup, levels.START_LEVEL) / 2
    rows = space.from_axes(centre + reach * rng.uniform(-1, 1, (_SIDESTEPS, len(centre))))
    beside = (point for point in map(space.nearest, rows) if point not in state.impossible)
    for point in chain([space.nearest_to(around)], beside):
        events = begin(state, point)
        if not isinstance(events[-1], ev.SearchEnded):
            return events
    raise InputError(
        "All that a restart here would try is measured already. Restart elsewhere, set finer "
        "resolutions, or raise the replicate cap."
    )


def step(state: State, *, skip_open: bool, progress: Progress) -> list[ev.Event]:
    if state.pending and not skip_open:
        ids = [run.id for run in state.pending]
        raise InputError(
            f"The next round cannot be planned: {runs_named(ids)} "
            f"{'is' if len(ids) == 1 else 'are'} still open. "
            f"Enter the results, or choose to go on without. {sentences.cost_of_skipping(state)}"
        )
    closed = set_aside(state.pending, "skipped", "Went on without it")
    if state.ended:
        return closed
    state = preview(state, closed) if closed else state
    rng, strategy = _generator(state), strategy_named(state.setup.strategy)
    if (state.stage.kind == "guided") == (state.setup.strategy == "guided"):
        plan = strategy.advance(state, _room(state), rng, progress)
    else:
        space = state.setup.space
        pivot = space.nearest_to(state.stage.pivot)
        plan = strategy.begin(state, pivot, _room(state), rng)
    progress(1.0)  # the last chance to cancel
    return [*closed, *_round(state, plan, rng)]


def go_back(state: State, stage: int) -> list[ev.Event]:
    """Judge a past stage again, on today's values. The runs made since stay as data."""
    closed = set_aside(state.pending, "withdrawn", "Went back to an earlier move")
    events = [*closed, ev.WentBack(stage)]
    return [*events, *step(preview(state, events), skip_open=False, progress=lambda _: None)]


def set_aside(runs: Iterable[RunRecord], status: ev.Status, reason: str) -> list[ev.Event]:
    return [ev.StatusSet(run.id, status, run.status, reason) for run in runs]


def new_runs(
    state: State, points: Sequence[Point], origin: ev.Origin = "planned"
) -> list[ev.RunAdded]:
    """A run that undo took back returns under its id, so that a printed plan stays true."""
    returning: dict[Point, list[int]] = {}
    for run, point in sorted(state.undone_runs.items()):
        returning.setdefault(point, []).append(run)
    fresh = fresh_ids(state)
    added = [
        ev.RunAdded(returning[point].pop(0) if returning.get(point) else next(fresh), point, origin)
        for point in points
    ]
    return sorted(added, key=lambda event: event.run)


def fresh_ids(state: State) -> Iterator[int]:
    return count(max([0, *state.runs, *state.undone_runs]) + 1)


def _generator(state: State) -> np.random.Generator:
    return np.random.default_rng([state.setup.seed, state.round + 1])


def _room(state: State) -> int:
    if state.budget_left and len(state.runs) >= MAX_RUNS:
        raise InputError(
            f"A campaign holds at most {MAX_RUNS:,} runs. Start a new one at the best settings."
        )
    return min(state.setup.runs_per_round, state.budget_left, MAX_RUNS - len(state.runs))


def _round(state: State, plan: Plan, rng: np.random.Generator) -> list[ev.Event]:
    after = preview(state, plan.decisions)
    moves = [decision.sentence for decision in plan.decisions if isinstance(decision, ev.MoveMade)]
    # Only the last two: earlier ones of the same step were decided on points already measured.
    told = " ".join(moves[-2:]) or plan.sentence
    if not plan.runs:
        reason = plan.end or ("nowhere" if state.budget_left else "budget")
        sentence = f"{' '.join(moves[-1:])} {sentences.ending(after, reason)}".strip()
        return [*plan.decisions, ev.SearchEnded(reason, sentence)]
    if not told:
        told = sentences.stage_begun(after) if plan.decisions else sentences.stage_continued(after)
    shuffled = [plan.runs[index] for index in rng.permutation(len(plan.runs))]
    return [*plan.decisions, ev.RoundOpened(told), *new_runs(after, shuffled)]
