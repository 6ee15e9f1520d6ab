"""What the search is doing and why, in the chemist's units."""

from functools import partial

from labopt.analysis.means import Summary, evidence_of
from labopt.record.events import EndReason
from labopt.record.state import State
from labopt.search.engine import MoveKind
from labopt.setup.parts import Point
from labopt.strategies import levels
from labopt.strategies.point_needs import Need, stage_needs
from labopt.wording import counted, listed, rounded, with_unit

_LONGEST_PLACE = 60
_TASKS = {
    "start": "Measuring the first structure around {}.",
    "reflection": "Testing the reflection around {}.",
    "expansion": "Testing a doubled step from {}.",
    "contraction": "Measuring the half-size structure around {}.",
    "guided": "Running the points that the model chose, with the pivot at {}.",
}
_ENDINGS = {
    "budget": "The budget of {} is spent. Raise it to go on.",
    "resolution": "The step is now finer than any factor can be set, so the search has ended. "
    "Restart around the best point, or set finer resolutions, to go on.",
    "nowhere": "No point is left that can be run. Restart elsewhere, change the bounds, "
    "or raise the replicate cap.",
}


def place(state: State, point: Point) -> str:
    """The point's settings, or its name in the tables if they would swamp a sentence."""
    settings = state.setup.space.describe(point)
    if len(settings) > _LONGEST_PLACE and any(run.point == point for run in state.runs.values()):
        return f"point {state.point_names[point]}"
    return settings


def move(
    state: State, kind: MoveKind, old: tuple[Point, Summary], new: tuple[Point, Summary]
) -> str:
    show, describe = evidence_of(state).show, partial(place, state)
    if kind == "contract":
        if not old[1].count or old[0] in state.impossible:
            return f"No point around {describe(old[0])} has a result, so the step is halved."
        beaten = f"{show(old[1])} at {describe(old[0])}"
        return f"No reflected point beat {beaten}, so the step is halved."
    gain = f"gave {show(new[1])} at {describe(new[0])}, against {show(old[1])} at the pivot"
    if kind == "expand":
        return f"The expansion {gain}, so the structure moves there and the step is doubled."
    return f"The reflection {gain}, so the structure moves there and keeps its step."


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
    needs = stage_needs(state)
    waiting = sum(need.more > 0 for need in needs)
    beaten = sum(need.standing == "beaten" for need in needs)
    dropped = f"; {beaten} clearly beaten {'gets' if beaten == 1 else 'get'} no more" * bool(beaten)
    verb = "needs" if waiting == 1 else "need"
    return f"No move yet: {counted(waiting, 'point')} still {verb} runs{dropped}."


def ending(state: State, reason: EndReason) -> str:
    return _ENDINGS[reason].format(counted(state.setup.budget, "run"))


def task(state: State) -> str:
    """What the open stage is for, and the precision that it asks."""
    setup, stage = state.setup, state.stage
    purpose = _TASKS[stage.kind].format(place(state, stage.pivot))
    if stage.kind == "guided":
        return purpose
    scatter = evidence_of(state).scatter[0]
    sigma = _sigma(state, levels.sigma_at(setup, stage.sigma_level, scatter.sd))
    count = levels.replicates_at(setup, stage.sigma_level, scatter.sd)
    uncapped = levels.replicates_at(setup, stage.sigma_level, scatter.sd, capped=False)
    if count < uncapped:
        return (
            f"{purpose} This level asks for σ ≤ {sigma} ({counted(uncapped, 'replicate')}); "
            f"the cap of {count} reaches only {_sigma(state, scatter.error(count))}."
        )
    needed = f"{purpose} Each point needs σ ≤ {sigma}: {counted(count, 'replicate')}."
    if state.open_stage == 0 and count < levels.START_REPLICATES:
        return f"{needed} The start is run {levels.START_REPLICATES} times, to learn the scatter."
    if count > 1 and not setup.search.textbook:
        return f"{needed} They go out a few at a time, so that a beaten point can be dropped."
    return needed


def capped_precision(state: State) -> str:
    """What the latest stage asks and reaches, if the replicate cap stands between the two."""
    setup, stage, sd = state.setup, state.stage, evidence_of(state).scatter[0].sd
    capped, asked = (
        levels.replicates_at(setup, stage.sigma_level, sd, capped=c) for c in (True, False)
    )
    if stage.kind == "guided" or capped == asked:
        return ""
    return f"{'The last stage' if state.ended else 'Now'}: {task(state)}"


def cost_of_skipping(state: State) -> str:
    """The precision that is left if the chemist goes on without the open runs."""
    waiting = {run.point for run in state.pending}
    needs = [need for need in stage_needs(state) if need.point in waiting]
    outcomes = [_left_with(state, need) for need in needs if need.summary.count]
    unmeasured = [need for need in needs if not need.summary.count]
    for has_some, lack in ((True, "with a response missing"), (False, "with no result")):
        points = {need.point for need in unmeasured if any(need.summary.counts) == has_some}
        if names := [name for point, name in state.point_names.items() if point in points]:
            outcomes.insert(0, f"{listed(names)} {lack}")
    without = f"Going on without {counted(len(state.pending), 'open run')}"
    if not outcomes:
        return f"{without} does not change the precision of the points being compared."
    return f"{without} leaves {listed(outcomes)}."


def _left_with(state: State, need: Need) -> str:
    name = state.point_names[need.point]
    required = f" (required {_sigma(state, need.sigma_required)})" if need.sigma_required else ""
    return f"{name} at σ = {_sigma(state, need.summary.errors[0])}{required}"


def _sigma(state: State, sigma: float) -> str:
    return with_unit(rounded(sigma, sigma), state.setup.responses[0].unit)
