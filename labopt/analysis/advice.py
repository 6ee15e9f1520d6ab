"""The findings about the best settings, as sentences."""

from collections.abc import Sequence

import numpy as np

from labopt.analysis import quoting
from labopt.analysis.findings import Effect, Option, Verdict
from labopt.analysis.limits import is_weighed
from labopt.analysis.means import evidence_of
from labopt.analysis.modelling import tolerances
from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.setup.parts import Point
from labopt.wording import cell, counted, listed

_CONFIRMING_RUNS = 3
_AT_BOUND = 0.01  # of a range


def findings(state: State, point: Point, effects: Sequence[Effect], verdict: Verdict) -> list[str]:
    return [
        *_what_matters(effects),
        *_tied(effects),
        *_good_alone(state.setup, effects),
        *pressed_bounds(state.setup, point, effects),
        *_confirmation(state, point, verdict),
    ]


def pressed_bounds(setup: Setup, point: Point, effects: Sequence[Effect]) -> list[str]:
    """The bounds, constraints and rules that the best settings press against."""
    space, idle = setup.space, [effect.factor for effect in effects if effect.standing == "idle"]
    row = space.rows([point])[0]
    room = _AT_BOUND * space.axis_span
    lower, upper = (space.from_axes(space.to_axes(row) + sign * room) for sign in (-1, 1))
    lower = np.minimum(lower, row - 0.999 * space.resolution)
    upper = np.maximum(upper, row + 0.999 * space.resolution)
    pressed, nudged = [], [row]
    leeway = space.tolerances(row)
    for index, (factor, below, above) in enumerate(zip(setup.factors, lower, upper, strict=True)):
        if factor.choices:
            continue
        ends = below - leeway[index], above + leeway[index]
        nudged += [np.where(np.arange(len(row)) == index, end, row) for end in ends]
        if factor in idle:
            continue
        if above > factor.high:
            pressed.append(f"the upper bound of {factor.name} ({factor.show(factor.high)})")
        elif below < factor.low and factor.low != 0:  # there is no less than none
            pressed.append(f"the lower bound of {factor.name} ({factor.show(factor.low)})")
    pressed += [
        f"the constraint {constraint}"
        for constraint, broken in zip(space.constraints, space.broken(nudged).T, strict=True)
        if broken.any() and constraint.at_least != constraint.at_most
    ]
    pressed += [
        f"the rule against {rule}"
        for rule, broken in zip(setup.forbidden, space.forbids(nudged).T, strict=True)
        if broken.any()
    ]
    if not tolerances.keeps_rules(space, row[None])[0]:
        return ["No settings were found that keep every rule throughout their tolerances."]
    if not pressed:
        return []
    return [
        f"The best settings lie at {listed(pressed)}. If it is safe to widen "
        f"{'that' if len(pressed) == 1 else 'those'}, better results may lie beyond."
    ]


def open_wishes(setup: Setup) -> list[str]:
    if is_weighed(setup):
        return []
    unstated = [r.name for r in setup.responses if r.goal != "none" and None in (r.low, r.high)]
    return [
        f"The setup does not say between which values {listed(unstated)} should be scored. They "
        "are taken from the results so far, so the compromise shifts as those come in. Aiming at "
        "one of the options settles it."
    ]


def unacceptable(state: State, estimates: Sequence[float]) -> tuple[str, ...]:
    """With several goals, those that give the best settings a desirability of 0."""
    objective = evidence_of(state).objective
    missed = [
        state.setup.responses[index].name
        for index in objective.goals
        if objective.criteria[index].progress(np.array(estimates[index])) <= 0
    ]
    if len(objective.goals) < 2 or not missed:
        return ()
    return (
        "No settings are known to be acceptable for every response. These come closest, but miss "
        f"the limit for {listed(missed)}. Go on, widen the factors' ranges, or relax a limit.",
    )


def _confirmation(state: State, point: Point, verdict: Verdict) -> list[str]:
    done = len(state.replicates.get(point, ()))
    if done >= _CONFIRMING_RUNS:
        return []
    record = f"have had only {counted(done, 'run')}" if done else "have not been run yet"
    if verdict == "stop":
        return [f"These exact settings {record}, but repeats at settings as good bear this out."]
    return [f"These exact settings {record}. Confirm them with a few runs before relying on them."]


def failed_confirmation(state: State, point: Point) -> list[str]:
    """Said until a later round has results, if the best has left the settings being confirmed."""
    latest = max(run.round for run in state.data)
    checks = [run for run in state.data if run.purpose == "confirmation" and run.round == latest]
    if not checks or checks[-1].replicate_of == point:
        return []
    checked, evidence = checks[-1].replicate_of, evidence_of(state)
    (found,) = evidence.summaries([(checked, [r for r in checks if r.replicate_of == checked])])
    if not found.count:
        return []
    return [
        f"Confirmation at {state.setup.space.describe(checked)} gave {evidence.show(found)} in "
        f"{counted(found.count, 'run')}, and those settings are no longer the best."
    ]


def compromise(setup: Setup, options: Sequence[Option]) -> str:
    """What the best settings give up in the first goal, and get for it."""
    if (found := quoting.given_up(setup, options)) is None:
        return ""
    best, leader = found
    return (
        f"The best settings are a compromise: {quoting.goal_values(setup, best)}. "
        f"Going to {setup.space.describe(leader.point)} would give "
        f"{quoting.step(setup, best.estimates, leader.estimates)}."
    )


def _named(effects: Sequence[Effect], standing: str) -> list[str]:
    return [effect.factor.name for effect in effects if effect.standing == standing]


def _what_matters(effects: Sequence[Effect]) -> list[str]:
    strong = sorted((e for e in effects if e.standing == "matters"), key=lambda e: -e.size)
    said = []
    if strong:
        costs = [f"{effect.factor.name} (about {effect.cost})" for effect in strong[1:]]
        said.append(
            f"{strong[0].factor.name} matters{' most' * bool(costs)}: a poor setting of it alone "
            f"costs about {strong[0].cost}."
        )
        if costs:
            said.append(f"{'Next comes' if len(costs) == 1 else 'Next come'} {listed(costs)}.")
    if idle := _named(effects, "idle"):
        verb = "makes" if len(idle) == 1 else "make"
        said.append(f"{listed(idle)} probably {verb} little difference here.")
    if unclear := _named(effects, "unclear"):
        said.append(f"The effect of {listed(unclear)} is not clear yet.")
    return [" ".join(said)] if said else []


def _tied(effects: Sequence[Effect]) -> list[str]:
    names = listed(_named(effects, "tied"), "or")
    sentence = f"The constraints leave no room to change {names} alone, so no effect is given."
    return [sentence] if names else []


def _good_alone(setup: Setup, effects: Sequence[Effect]) -> list[str]:
    """Where there can be operating ranges, no other ranges are given."""
    has_limit = any(response.has_limit for response in setup.responses)
    good = [
        effect for effect in effects if effect.good and (effect.factor.choices or not has_limit)
    ]
    if all(len(set(effect.good)) == 1 for effect in good):
        return []
    spans = "; ".join(f"{effect.factor.name} {_span(effect)}" for effect in good)
    said = (
        "If you change one factor at a time, these are probably as good as the best, to within "
        f"the scatter of one run: {spans}."
    )
    if len(setup.factors) > 1 and not all(effect.factor.choices for effect in good):
        said += " They do not hold together, as operating ranges do."
    return [said]


def _span(effect: Effect) -> str:
    factor, good = effect.factor, effect.good
    if len(set(good)) == 1:
        return f"{factor.show(good[0])} only"
    return listed(good, "or") if factor.choices else f"{cell(good[0])} to {factor.show(good[1])}"
