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
from labopt.strategies.interface import Plan, Planned, Progress, Strategy
from labopt.strategies.pooled import PooledStrategy
from labopt.strategies.structure import StructureStrategy
from labopt.wording import runs_named

STRATEGIES: dict[str, Strategy] = {
    "pooled": PooledStrategy(),
    "structure": StructureStrategy(),
    "guided": PooledStrategy(),
}
_SIDESTEPS = 10
_TICKS_TO_HALF = 20  # of the progress bar, for each response and for each 8 runs


def begin(state: State, around: Point) -> list[ev.Event]:
    """Start the search, or start it afresh. Open runs are withdrawn."""
    if around in state.impossible:
        raise InputError("The search cannot start at a point that is marked impossible.")
    closed = set_aside(state.pending, "withdrawn", "The search was started afresh")
    state = preview(state, closed)
    rng = _generator(state)
    plan = STRATEGIES[state.setup.strategy].begin(state, around, _room(state), rng)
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


def step(
    state: State, *, skip_open: bool, progress: Progress, keep_open: bool = False
) -> list[ev.Event]:
    if state.pending and keep_open:
        return _further_round(state, progress)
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
    return [*closed, *_next_round(preview(state, closed) if closed else state, progress)]


def replan(state: State) -> list[ev.Event]:
    """Withdraw the planned runs that have no result yet, and plan them again."""
    untouched = state.not_begun
    if not untouched:
        raise InputError("No planned run is waiting, so there is nothing to plan again.")
    closed = set_aside(untouched, "withdrawn", "Planned again")
    after = preview(state, closed)
    if after.data or after.pending:
        return [*closed, *_next_round(after, lambda _: None)]
    start = after.setup.space.start
    return begin(state, after.stage.pivot if start in after.impossible else start)


def go_back(state: State, stage: int) -> list[ev.Event]:
    """Judge a past stage again, on today's values. The runs made since stay as data."""
    closed = set_aside(state.pending, "withdrawn", "Went back to an earlier move")
    events = [*closed, ev.WentBack(stage)]
    return [*events, *step(preview(state, events), skip_open=False, progress=lambda _: None)]


def set_aside(runs: Iterable[RunRecord], status: ev.Status, reason: str) -> list[ev.Event]:
    return [ev.StatusSet(run.id, status, run.status, reason) for run in runs]


def fresh_ids(state: State) -> Iterator[int]:
    return count(max([0, *state.runs, *state.undone_runs]) + 1)


def _further_round(state: State, progress: Progress) -> list[ev.Event]:
    if not state.budget_left:
        raise InputError("The open runs take up the rest of the budget. Raise it to plan more.")
    events = _next_round(state, progress)
    if isinstance(events[-1], ev.SearchEnded):
        hint = " The pooled search would scout meanwhile." * (state.setup.strategy == "structure")
        raise InputError(f"Nothing more is worth planning until the open runs are back.{hint}")
    return events


def _next_round(state: State, progress: Progress) -> list[ev.Event]:
    setup, rng, room = state.setup, _generator(state), _room(state)
    ticks, half = count(1), _TICKS_TO_HALF * (len(setup.responses) + room // 8)
    strategy = STRATEGIES[setup.strategy]
    if state.stage.strategy == setup.strategy:
        plan = strategy.advance(state, room, rng, lambda: progress(1 - half / (half + next(ticks))))
    else:
        plan = strategy.begin(state, setup.space.nearest_to(state.stage.pivot), room, rng)
    progress(1.0)  # the last chance to cancel
    return _round(state, plan, rng)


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
    told = " ".join(dict.fromkeys(moves[-2:])) or plan.sentence
    if not plan.runs:
        reason = plan.end or ("nowhere" if state.budget_left else "budget")
        sentence = f"{' '.join(moves[-1:])} {sentences.ending(after, reason)}".strip()
        return [*plan.decisions, ev.SearchEnded(reason, sentence)]
    if not told:
        told = sentences.stage_begun(after) if plan.decisions else sentences.stage_continued(after)
    shuffled = [plan.runs[index] for index in rng.permutation(len(plan.runs))]
    return [*plan.decisions, ev.RoundOpened(told), *_new_runs(after, shuffled, rng)]


def _new_runs(state: State, runs: Sequence[Planned], rng: np.random.Generator) -> list[ev.RunAdded]:
    """A run that undo took back returns under its id, so that a printed plan stays true."""
    returning: dict[Point, list[int]] = {}
    for run, point in sorted(state.undone_runs.items()):
        returning.setdefault(point, []).append(run)
    fresh, added = fresh_ids(state), []
    wells = state.setup.wells[: len(runs)] or ("",) * len(runs)
    seen = {run.replicate_of for run in state.runs.values() if run.is_live}
    for (point, purpose), place in zip(runs, rng.permutation(len(runs)), strict=True):
        run = returning[point].pop(0) if returning.get(point) else next(fresh)
        why = "replicate" if point in seen and purpose != "check" else purpose
        added.append(ev.RunAdded(run, point, purpose=why, well=wells[place]))
        seen.add(point)
    return sorted(added, key=lambda event: event.run)
