"""The best measured point in words, and what it is the best of."""

import math

from labopt.analysis import quoting
from labopt.analysis.findings import Assessment
from labopt.analysis.limits import misses_a_limit
from labopt.analysis.means import evidence_of
from labopt.record.state import RunRecord, State
from labopt.wording import counted, listed, runs_named, shown_mean, with_unit

_MOST_RUNS_NAMED = 3


def in_short(state: State, found: Assessment) -> str:
    """'Best measured: 85.1 % in run 19'"""
    setup = state.setup
    if found.measured is None:
        is_unknown = quoting.unmeasured_limits(setup, found)
        return f"No run is {'known to be ' if is_unknown else ''}within the limits yet"
    goals, runs, values = quoting.goals(setup) or [0], found.measured.runs, found.measured.values
    best = "Best measured compromise" if len(goals) > 1 else "Best measured"
    best += "" if found.chance is None else " within limits"

    def shown(index: int) -> str:
        response, value = setup.responses[index], values[index]
        if response.scale == "pass_fail":
            passes = sum(state.runs[run].values[index] == 1 for run in runs)
            return f"{response.name} passed {passes} of {len(runs)}"
        error = evidence_of(state).scatter[index].error(len(runs)) if len(runs) > 1 else 0
        is_typed = response.kind == "typed" and len(runs) == 1
        told = (
            response.show(float(f"{value:.6g}"))
            if is_typed
            else with_unit(shown_mean(value, error), response.unit)
        )
        return f"{response.name} {told}" if len(goals) > 1 else told

    results = listed(shown(index) for index in goals if not math.isnan(values[index]))
    if not results:
        return f"{best}: {runs_named(runs)}"
    if len(runs) == 1:
        return f"{best}: {results} in run {runs[0]}"
    which = runs_named(runs) if len(runs) <= _MOST_RUNS_NAMED else counted(len(runs), "run")
    return f"{best}: {results}, the mean of {which}"


def in_full(state: State, found: Assessment) -> str:
    """With its settings, and why a run within the limits that gave more is not the best."""
    if found.measured is None:
        return f"{in_short(state, found)}."
    setup, measured = state.setup, found.measured
    said = f"{in_short(state, found)}, at {setup.space.describe(measured.point)}."
    index = (quoting.goals(setup) or [0])[0]
    response = setup.responses[index]
    rivals = {
        run.id: value
        for run in state.data
        if (value := run.values[index]) is not None
        and not misses_a_limit(run, enumerate(setup.responses))
    }
    top = max(rivals, key=lambda run: quoting.merit(response, rivals[run]), default=None)
    if top is None or top in measured.runs or response.scale == "pass_fail":
        return said
    if not quoting.merit(response, rivals[top]) > quoting.merit(response, measured.values[index]):
        return said
    gave = response.show(float(f"{rivals[top]:.4g}"))
    return f"{said} Run {top} gave {gave}, but {_drawback(state, found, state.runs[top])}."


def _drawback(state: State, found: Assessment, run: RunRecord) -> str:
    setup, own = state.setup, evidence_of(state).points[run.replicate_of]
    if run.id in found.suspects:
        return "that result is in doubt"
    if not own.count:
        return "it lacks another result"
    if not setup.space.allows(run.replicate_of) or run.replicate_of in state.impossible:
        return "its settings cannot be run now"
    if len(own.runs) > 1:
        return f"the mean of its {len(own.runs)} replicates is {evidence_of(state).show(own)}"
    others = [
        f"{setup.responses[at].name} {setup.responses[at].show(float(f'{own.means[at]:.4g}'))}"
        for at in quoting.goals(setup)[1:]
    ]
    return f"with {listed(others)}" if others else "that result is in doubt"
