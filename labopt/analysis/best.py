"""What is best so far, how sure that is, and whether to go on."""

from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from labopt.analysis import advice, covariates, targets, verdict
from labopt.analysis.effects import effects_at
from labopt.analysis.findings import Assessment, Effect, Interval, Measured
from labopt.analysis.likeness import likenesses
from labopt.analysis.limits import proposed_limit
from labopt.analysis.means import Summary, evidence_of
from labopt.analysis.modelling import candidates, tolerances
from labopt.analysis.modelling.formula_model import exact_values
from labopt.analysis.modelling.model import UNKNOWN_CHANCE, Model, NoModel, carefully, model_of
from labopt.analysis.modelling.peak import NOWHERE_SAFE, best_point
from labopt.analysis.possible_values import Ends, is_percentage, is_possible
from labopt.analysis.trade_offs import options_of
from labopt.analysis.troubles import drift, erratic, outliers
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.wording import counted, listed

_LEAST_PERCENT_DOF = 3  # a percentage scatters by a few points, even where none has been repeated
_SCALE_NOTES = {
    "log": "{} is modelled on a log scale: its scatter grows with its value.",
    "percent": "{} is modelled on a scale on which results near 0 and 100 % scatter less.",
    "log_odds": "The estimate of {} is the chance of a pass.",
    "product": "{} is modelled on a scale on which the factors' effects multiply.",
}


def assess(state: State) -> Assessment | None:
    """None until there is something to recommend. May be slow; it is pure."""
    try:
        model = model_of(state)
        with carefully():
            found = _from_model(model) or _from_means(state, model.distrust or NOWHERE_SAFE, model)
            suspects, shifts = outliers.suspects(model), drift.shifted_rounds(model)
    except NoModel as why:
        return _from_means(state, str(why), None)
    if found is None:
        return None
    basis_note = " ".join([found.basis_note, *(each.sentence for each in likenesses(model))])
    return replace(found, suspects=suspects, shifts=shifts, basis_note=basis_note)


def best_by_means(
    state: State, doubted: frozenset[int] = frozenset(), *, to_recommend: bool = False
) -> tuple[Point, Summary] | None:
    """The point with the best mean, within the limits if any is. The doubted runs are left out.

    One to recommend keeps the rules throughout its tolerances, if any does.
    """
    summaries, objective = _recommendable(state, doubted), evidence_of(state).in_use
    space = state.setup.space
    is_clear = tolerances.keeps_rules(space, space.rows(summaries))
    clear = set(compress(summaries, is_clear))

    def standing(point: Point) -> tuple[bool, bool, float]:
        is_within = bool(objective.is_within_limits(summaries[point].means))
        return to_recommend and point in clear, is_within, summaries[point].score

    best = max(summaries, key=standing, default=None)
    return None if best is None else (best, summaries[best])


def _from_model(model: Model) -> Assessment | None:
    point = None if model.distrust else best_point(model)
    if point is None:
        return None
    state, row = model.state, model.space.rows([point])[0]
    low, estimates, high = model.outlook(row).tolist()
    rng = np.random.default_rng([state.setup.seed, 0])
    effects, ruling = effects_at(model, row, rng), verdict.by_model(model, row, rng)
    parts = [model.learnt.get(index) for index in range(len(estimates))]
    chance = float(model.chance_throughout(row[None])[0])
    has_tolerances, options = tolerances.has_any(model.space), options_of(model)
    if trade := advice.compromise(state.setup, options):
        ruling = replace(ruling, sentences=(*ruling.sentences, trade))
    return replace(
        _assessment(state, point, estimates, list(zip(low, high, strict=True)), ruling, effects),
        measured=_measured(state, model),
        basis="model",
        basis_note=_basis_note(model, row),
        chance=chance if evidence_of(state).objective.limited else None,
        scales=tuple(part.scale.kind if part else "linear" for part in parts),
        left_out=tuple(map(outliers.left_out, parts)),
        worst_case=tuple(model.worst_case(row).tolist()) if has_tolerances else None,
        options=options,
        proposal=proposed_limit(model, row),
        band=model.band,
        model=model,
    )


def _basis_note(model: Model, row: Array) -> str:
    results, left_out = len(model.state.data), len(model.suspects)
    used = f"{results - left_out:,} of the" if left_out else "all"
    notes = [f"This rests on a model of {used} {counted(results, 'result')}."]
    parts = model.learnt.values()
    notes += [
        _SCALE_NOTES[p.scale.kind].format(p.response.name)
        for p in parts
        if p.scale.kind in _SCALE_NOTES
    ]
    notes += [*covariates.allowances(model, row), *erratic.sentences(model)]
    if lacking := [model.state.setup.responses[index].name for index in model.lacking]:
        notes.append(f"There are too few results of {listed(lacking)} to take into account.")
    return " ".join(notes)


def _from_means(state: State, why: str, model: Model | None) -> Assessment | None:
    """The model, though not fit to be quoted, still knows which results are doubtful."""
    found = best_by_means(state, model.suspects if model else frozenset(), to_recommend=True)
    if found is None:
        return None
    measured, best = found
    point, chance = state.setup.space.nearest_to(measured), _chance(state, best)
    exact = exact_values(state.setup, state.setup.space.rows([point])[0])
    best = replace(best, means=tuple(np.where(np.isnan(exact), best.means, exact).tolist()))
    ruling, intervals = verdict.by_means(state, best, chance, model), _intervals(state, best)
    missed = targets.missed_by_means(state.setup, best.means, intervals, ruling.verdict == "stop")
    ruling = replace(ruling, sentences=(*ruling.sentences, *missed))
    return replace(
        _assessment(state, point, list(best.means), intervals, ruling, ()),
        measured=_measured(state, model),
        basis_note=f"{why}, so this is the best mean of replicates, which tends to flatter.",
        chance=chance,
    )


def _assessment(
    state: State,
    point: Point,
    estimates: list[float],
    intervals: list[Interval],
    ruling: verdict.Ruling,
    effects: tuple[Effect, ...],
) -> Assessment:
    setup, objective = state.setup, evidence_of(state).objective
    if refusal := advice.unacceptable(state, estimates):
        ruling = verdict.Ruling("continue", "no settings suit every response yet", refusal)
        findings = advice.pressed_bounds(setup, point, ())
    else:
        findings = advice.findings(state, point, effects, ruling.verdict)
    sentences = [*advice.failed_confirmation(state, point), *ruling.sentences, *findings]
    unknown = np.flatnonzero(np.isnan(estimates)).tolist()
    desirability = objective.ignoring(unknown).desirability(estimates)
    return Assessment(
        point,
        tuple(estimates),
        tuple(intervals),
        "means",
        "",
        (*sentences, *advice.open_wishes(setup)),
        float(desirability) if len(objective.goals) > 1 else None,
        verdict=ruling.verdict,
        reason=ruling.reason,
        effects=effects,
    )


def _measured(state: State, model: Model | None) -> Measured | None:
    responses = state.setup.responses
    absurd = model.absurd if model else frozenset()
    absurd |= frozenset(
        run.id
        for run in state.data
        for response, value in zip(responses, run.values, strict=True)
        if value is not None
        and is_percentage(response)
        and not is_possible(np.array(value))
        and not run.vouched
    )
    found = best_by_means(state, absurd) or best_by_means(state)
    if found is None or not evidence_of(state).in_use.is_within_limits(found[1].means):
        return None
    return Measured(found[0], found[1].means, found[1].runs)


def _recommendable(state: State, doubted: frozenset[int]) -> dict[Point, Summary]:
    evidence, space = evidence_of(state), state.setup.space
    summaries = dict(evidence.points)
    for point in {state.runs[run].replicate_of for run in doubted}:
        others = [run for run in state.replicates[point] if run.id not in doubted]
        (summaries[point],) = evidence.summaries([(point, others)])
    dialled = compress(summaries.items(), _can_be_dialled(state, space.rows(summaries)))
    return {point: own for point, own in dialled if own.count and point not in state.impossible}


def _can_be_dialled(state: State, rows: Array) -> NDArray[np.bool_]:
    """Earlier data are often off the grid: half a step is as close as anyone could dial."""
    space = state.setup.space
    dialled = space.snap(rows)
    is_near = (np.abs(dialled - rows) <= 0.500001 * space.resolution).all(axis=1)
    barred = space.rows(state.impossible)
    is_barred = candidates.is_among(dialled, barred)
    return np.asarray(is_near & space.feasible(dialled) & ~is_barred)


def _dofs(state: State) -> list[float]:
    pairs = zip(state.setup.responses, evidence_of(state).scatter, strict=True)
    return [max(s.dof, _LEAST_PERCENT_DOF) if is_percentage(r) else s.dof for r, s in pairs]


def _intervals(state: State, best: Summary) -> list[Interval]:
    from scipy.special import ndtri, stdtrit

    evidence = evidence_of(state)
    # The best of several close means is likely a lucky one: the more there are, the luckier.
    close = best.score - 3 * evidence.score_error(best)
    rivals = max(sum(summary.score >= close for summary in evidence.points.values()), 1)
    luck = float(ndtri(1 - 0.025 / rivals) - ndtri(0.975))
    intervals = []
    for index, (response, dof) in enumerate(zip(state.setup.responses, _dofs(state), strict=True)):
        mean, error = best.means[index], best.errors[index]
        if not best.counts[index]:
            intervals.append((mean, mean))  # NaN
            continue
        plain = float(stdtrit(dof, 0.975)) * error
        below = plain + luck * error * (response.goal in ("maximize", "target"))
        above = plain + luck * error * (response.goal in ("minimize", "target"))
        results = [value for run in state.data if (value := run.values[index]) is not None]
        low, _, high = Ends.of(response, results).hold(
            *np.array([mean - below, mean, mean + above])
        )
        intervals.append((float(low), float(high)))
    return intervals


def _chance(state: State, best: Summary) -> float | None:
    from scipy.special import stdtr

    objective, dofs, chance = evidence_of(state).objective, _dofs(state), 1.0
    for index in objective.limited:
        criterion, mean, error = objective.criteria[index], best.means[index], best.errors[index]
        if not error:
            chance *= criterion.at_least <= mean <= criterion.at_most
            continue
        under, over = stdtr(
            dofs[index], (np.array([criterion.at_least, criterion.at_most]) - mean) / error
        )
        chance *= float(over - under) if best.counts[index] else UNKNOWN_CHANCE
    return chance if objective.limited else None
