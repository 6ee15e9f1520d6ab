"""What the search is doing and why, in the chemist's units."""

import math
from collections.abc import Sequence

import numpy as np

from labopt.analysis.means import evidence_of
from labopt.analysis.modelling.model import Model
from labopt.record.events import EndReason
from labopt.record.state import RunRecord, State
from labopt.setup.definition import Setup
from labopt.setup.parts import Point
from labopt.strategies import levels
from labopt.strategies.scouts.from_sources import teachers
from labopt.strategies.stage_description import Need, describe, method_of
from labopt.strategies.stages import driver, leaps
from labopt.strategies.stages.move_sentences import place
from labopt.wording import counted, listed, rounded, with_unit

_TASKS = {
    "start": "Measuring the first structure around {}.",
    "reflection": "Testing the reflection around {}.",
    "expansion": "Testing a doubled step from {}.",
    "contraction": "Measuring the half-size structure around {}.",
    "contenders": "Replicating the contenders, led by {}.",
    "guided": "Running the points that the model chose. The lead is with {}.",
}
_ENDINGS = {
    "budget": "The budget of {} is spent. Raise it to go on.",
    "resolution": "The step is now finer than any factor can be set, so the search has ended. "
    "Restart around the best point, or set finer resolutions, to go on.",
    "settled": "The contenders are settled, and all else is clearly beaten, so more runs would "
    "change nothing. Add choices, widen a range or raise the replicate cap to go on.",
    "nowhere": "No point is left that can be run. Restart elsewhere, change the bounds, "
    "or raise the replicate cap.",
}


_QUESTIONS = {
    "start": "Which way is up from {}?",
    "contraction": "Is there better close to {}?",
    "reflection": "Is there better just beyond {}?",
    "expansion": "Does it go on improving, well beyond {}?",
    "contenders": "Is {} really the best?",
}
_PURPOSES = {
    "planned": "",
    "own": "your own",
    "earlier": "earlier data",
    "check": "check a result",
    "edge": "test an edge",
}
_ROUNDS_TO_LEARN = 3


def first_round(state: State, start: Point) -> str:
    """Where the model will pick runs, but has no result yet."""
    if names := listed(each.source.name for each in teachers(state)):
        return f"Some runs are where {names} did best, and the others are spread over the ranges."
    where = state.setup.space.describe(start)
    return f"The search starts at {where}, with scouts spread over the ranges."


def pooled_round(state: State, model: Model, peak: Point, is_new_stage: bool) -> str:
    """For a step without a move, where the model picks runs."""
    stage, method = state.stage, method_of(state.stage)
    where = place(state, stage.pivot)
    if not method.asks_sigma:
        predicted = leaps.predicted(state, model, model.space.rows([peak])[0])
        return f"The model's best guess is now {place(state, peak)}, predicted to give {predicted}."
    if not method.has_structure:
        return f"The lead is with {where}."
    if is_new_stage:
        return stage_begun(state)
    if driver.is_finest(state):
        return f"The structure can shrink no more around {where}, so the whole round scouts."
    return f"No move yet: the points around {where} still need runs to reach their σ."


def plain(state: State) -> str:
    """What the open runs are for, without the method's terms."""
    planned = (run for run in state.runs.values() if run.origin == "planned")
    runs = [run for run in planned if run.round == state.round and run.is_live]
    if state.ended or not (state.pending or runs):
        return state.sentence
    stage, method, total = state.stage, method_of(state.stage), len(runs)
    if not any(run.round < state.round or run.origin == "earlier" for run in state.data):
        if method.has_scouts and state.sources:
            return f"A first look: {counted(total, 'run')}. {state.sentence}"
        look = "spread over the ranges" if method.has_scouts else "around the start"
        return f"A first look: {counted(total, 'run')} {look}."
    if not method.asks_sigma:
        return f"Is there better than {place(state, stage.pivot)}? {_doing(total, 'look')} for it."
    compared = {need.point for need in describe(state).needs}
    tested = [run.point for run in runs if run.point in compared]
    checks = sum(run.purpose == "check" for run in runs)
    scouts = total - len(tested) - checks
    parts = [
        f"{_doing(len(tested), 'test')} it" if tested else "",
        _doing(scouts, "scout") if scouts > 0 else "",
        f"{_doing(checks, 'repeat')} a doubtful result" if checks else "",
    ]
    question = _question(state, tested) if tested else "Is there better elsewhere?"
    return f"{question} {'; '.join(filter(None, parts))}."


def purpose(run: RunRecord) -> str:
    """A word or two on why the run is there."""
    return _PURPOSES.get(run.purpose, run.purpose)


def few_rounds(setup: Setup) -> str:
    """A warning, if the budget goes out in too few rounds for the search to learn between them."""
    rounds = math.ceil(setup.budget / setup.runs_per_round)
    if (
        rounds >= _ROUNDS_TO_LEARN
        or not method_of(setup).has_scouts
        or setup.budget < _ROUNDS_TO_LEARN
    ):
        return ""
    smaller = (
        "" if setup.plate else f", or make rounds of {setup.budget // _ROUNDS_TO_LEARN} or fewer"
    )
    return (
        f"This budget makes only {counted(rounds, 'round')}, and labopt learns only between "
        f"rounds. Allow at least {_ROUNDS_TO_LEARN * setup.runs_per_round} runs{smaller}."
    )


def _doing(count: int, verb: str) -> str:
    return f"{counted(count, 'run')} {verb}{'s' * (count == 1)}"


def _question(state: State, tested: Sequence[Point]) -> str:
    """It names a factor, if all the tested points lie to one side of the pivot along it."""
    stage, space = state.stage, state.setup.space
    rivals = [point for point in tested if point != stage.pivot] or tested
    away = space.code(space.rows(rivals)) - space.code(space.rows([stage.pivot]))
    clear = np.maximum(away.min(axis=0), -away.max(axis=0)) * (space.choice_counts == 0)
    if stage.kind == "contenders" or clear.max() <= 0:
        return _QUESTIONS[stage.kind].format(place(state, stage.pivot))
    index = int(clear.argmax())
    factor, side = space.factors[index], "above" if away[0, index] > 0 else "below"
    return f"Is {factor.name} better {side} {factor.show(stage.pivot[index])}?"


def stage_begun(state: State) -> str:
    """For a stage that opens without a move."""
    stage = state.stage
    if stage.kind == "expansion":
        return "A reflected point beat the pivot, so a step twice as long is tried before moving."
    where = place(state, stage.pivot)
    if stage.kind != "reflection":
        return f"The search starts around {where}."
    result = evidence_of(state).points.get(stage.pivot)
    mean = f" ({evidence_of(state).show(result)})" if result else ""
    return f"The structure's best mean is at {where}{mean}, so that point is the pivot."


def stage_continued(state: State) -> str:
    needs = describe(state).needs
    waiting = sum(need.more > 0 for need in needs)
    beaten = sum(need.standing == "beaten" for need in needs)
    gets = "gets" if beaten == 1 else "get"
    dropped = f"; {beaten} clearly beaten {gets} no more" if beaten else ""
    verb = "needs" if waiting == 1 else "need"
    return f"No move yet: {counted(waiting, 'point')} still {verb} runs{dropped}."


def ending(state: State, reason: EndReason) -> str:
    return _ENDINGS[reason].format(counted(state.setup.budget, "run"))


def task(state: State) -> str:
    """What the open stage is for, and the precision that it asks."""
    setup, stage, method = state.setup, state.stage, method_of(state.stage)
    aim = _TASKS[stage.kind].format(place(state, stage.pivot))
    if not method.asks_sigma:
        return aim
    sd, required, uncapped, count = levels.precision(state, stage.sigma_level)
    sigma = _sigma(state, required)
    if count < uncapped:
        return (
            f"{aim} This level asks for σ ≤ {sigma} ({counted(uncapped, 'replicate')}); "
            f"the cap of {count} reaches only {_sigma(state, sd / math.sqrt(count))}."
        )
    asks = f"σ ≤ {sigma}: {counted(count, 'replicate')}"
    if method.has_scouts:
        pivots = min(levels.PIVOT_REPLICATES, setup.search.max_replicates)
        if count < pivots:
            return f"{aim} One run meets σ ≤ {sigma}, but the pivot gets {pivots} in any case."
        return f"{aim} Each point that is run needs {asks}, unless it is clearly beaten."
    needed = f"{aim} Each point needs {asks}."
    if state.open_stage == 0 and count < levels.START_REPLICATES:
        return f"{needed} The start is run {levels.START_REPLICATES} times, to learn the scatter."
    if count > 1 and not setup.search.textbook:
        return f"{needed} They go out a few at a time, so that a beaten point can be dropped."
    return needed


def capped_precision(state: State) -> str:
    """What the latest stage asks and reaches, if the replicate cap stands between the two."""
    asked = levels.precision(state, state.stage.sigma_level)
    if method_of(state.stage).has_scouts or asked.replicates == asked.uncapped:
        return ""
    return f"{'The last stage' if state.ended else 'Now'}: {task(state)}"


def cost_of_skipping(state: State) -> str:
    """The precision that is left if the chemist goes on without the open runs."""
    waiting = {run.point for run in state.pending}
    needs = [n for n in describe(state).needs if n.point in waiting]
    outcomes = [_left_with(state, need) for need in needs if need.summary.count]
    unmeasured = [need for need in needs if not need.summary.count]
    for has_some, lack in ((True, "with a response missing"), (False, "with no result")):
        points = {need.point for need in unmeasured if any(need.summary.counts) == has_some}
        if names := [name for point, name in state.point_names.items() if point in points]:
            outcomes.insert(0, f"{listed(names)} {lack}")
    without = f"Going on without {counted(len(state.pending), 'open run')}"
    if method_of(state.stage).has_scouts:
        has_own = bool(needs) and method_of(state.stage).has_structure
        waits = " The structure makes no move without results of its own." if has_own else ""
        return f"{without} leaves the next round less to go on.{waits}"
    if not outcomes:
        return f"{without} does not change the precision of the points being compared."
    return f"{without} leaves {listed(outcomes)}."


def _left_with(state: State, need: Need) -> str:
    name = state.point_names[need.point]
    required = f" (required {_sigma(state, need.sigma_required)})" if need.sigma_required else ""
    return f"{name} at σ = {_sigma(state, need.sigma)}{required}"


def _sigma(state: State, sigma: float) -> str:
    setup = state.setup
    return with_unit(rounded(sigma, sigma), setup.responses[setup.sigma_response].unit)
