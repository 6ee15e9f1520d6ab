"""Results that are kept as given, but deserve a second look."""

from collections.abc import Collection, Mapping, Sequence
from itertools import compress

import numpy as np

from labopt.analysis.means import evidence_of
from labopt.analysis.modelling.model import Model, NoModel, model_of
from labopt.analysis.possible_values import (
    OVERRUN,
    is_percentage,
    is_possible,
    is_signed,
    typo_size,
    usual_size,
)
from labopt.analysis.troubles import drift, outliers
from labopt.analysis.troubles.moves_in_doubt import first_doubt
from labopt.record.calculating import missing_values
from labopt.record.state import State
from labopt.setup.parts import Factor, Response
from labopt.setup.units import is_percent
from labopt.wording import listed, number, runs_named, with_unit

_MOST_CAVEATS = 5  # of one kind
_KEPT = " It is kept as given."


def warning_for(state: State, response_index: int, value: float, run_id: int | None = None) -> str:
    """A sentence, or "" if the value looks ordinary. `run_id` is the run that it is for."""
    others = sizes_of(state, response_index, run_id)
    return warning_among(
        state.setup.responses[response_index], value, sorted([*others, abs(value)])
    )


def doubtful_values(
    state: State, on_log: Collection[int] = (), explained: Collection[tuple[int, int]] = ()
) -> dict[int, str]:
    """By run, what is odd about the results that count. The sentences do not name the run.

    `on_log` are the responses found to span decades, where a large value is nothing odd.
    `explained` are results to pass over, each a run and a response.
    """
    found: dict[int, str] = {}
    for index, response in enumerate(state.setup.responses):
        sizes = [] if index in on_log else sorted(sizes_of(state, index))
        for run in state.data:
            value = run.values[index]
            if value is None or index in run.vouched or (run.id, index) in explained:
                continue
            if warning := warning_among(response, value, sizes):
                found[run.id] = f"{found.get(run.id, '').removesuffix(_KEPT)} {warning}".lstrip()
    return dict(sorted(found.items()))


def caveats(state: State) -> list[str]:
    """All that should be looked into before the best result is believed. It fits the model."""
    try:
        model = model_of(state)
    except NoModel:
        return _caveats(state, {}, {}, [], set())
    on_log = [index for index, part in model.learnt.items() if part.scale.kind == "log"]
    suspects, shifts = outliers.suspects(model), drift.shifted_rounds(model)
    suspects |= dict.fromkeys(model.dead_runs, "")  # one sentence serves them all
    found = _caveats(state, suspects, shifts, on_log, _explained_overruns(model))
    return [outliers.dead_rounds(model), *found] if model.dead_runs else found


def _caveats(
    state: State,
    suspects: Mapping[int, str],
    shifts: Mapping[int, str],
    on_log: Collection[int],
    overruns: Collection[tuple[int, int]],
) -> list[str]:
    odd = doubtful_values(state, on_log, overruns)
    doubtful = {run: f"Run {run}: {why}" for run, why in odd.items()}
    for run in filter(suspects.get, suspects):
        is_odd = run in doubtful
        doubtful[run] = f"{doubtful[run]} The model leaves it out." if is_odd else suspects[run]
    lone = odd_replicates(state, shifts, on_log)
    # Of a pair that disagrees, the model has said which is wrong.
    explained = {state.runs[run].replicate_of for run in suspects}
    lone = {run: why for run, why in lone.items() if state.runs[run].replicate_of not in explained}
    return [
        *_first_few(dict(sorted(doubtful.items())), "Also to be checked"),
        *_first_few(_odd_covariates(state), "Also with an odd observation"),
        *_first_few(missing_values(state), "Also without a value"),
        *_first_few(_strays(state), "Also outside the bounds"),
        *shifts.values(),
        *_conflicts(state, lone),
    ]


def _odd_covariates(state: State) -> dict[int, str]:
    """One that is far beyond the others hides the effect that they show."""
    found = {}
    for index, observation in enumerate(state.setup.observations):
        runs = state.data if observation.allow_for else ()
        noted = {run.id: v for run in runs if isinstance(v := run.observations[index], float)}
        sizes = sorted(map(abs, noted.values()))
        for run, value in noted.items():
            if abs(value) > typo_size(sizes):
                shown, reach = observation.show(value), observation.show(usual_size(sizes))
                found[run] = (
                    f"Run {run}: {observation.name} {shown} may be a typo: other runs reach about "
                    f"{reach}. The model allows for it as given."
                )
    return dict(sorted(found.items()))


def _explained_overruns(model: Model) -> set[tuple[int, int]]:
    """A covariate's effect can carry a percentage past its ends. What counts is the rest."""
    parts = (part for part in model.learnt.values() if is_percentage(part.response))
    return {
        (run, part.index)
        for part in (parts if model.inputs.covariates else ())
        for run, value in part.comparable.items()
        if run not in model.suspects and not impossible_percentage(part.response, value)
    }


def odd_replicates(
    state: State, shifted_rounds: Collection[int], on_log: Collection[int]
) -> Mapping[int, str]:
    """None where a shift, or scatter that grows with the value, sets replicates apart anyway."""
    return {} if shifted_rounds or on_log else evidence_of(state).outliers


def conflicts(state: State) -> list[str]:
    """The quick caveats that come of results set against each other."""
    return _conflicts(state, evidence_of(state).outliers)


def impossible_percentage(response: Response, value: float) -> str:
    """A sentence, if no assay could give this value; otherwise empty."""
    if not is_percentage(response):
        return ""
    if not is_possible(np.array(value)):
        return f"{response.name} {response.show(value)} is far beyond 100 %."
    if value < -OVERRUN and not is_signed(response):
        return f"{response.name} {response.show(value)} is far below zero."
    return ""


def _conflicts(state: State, far: Mapping[int, str]) -> list[str]:
    doubt = first_doubt(state)
    lines = _first_few(far, "Also far from their fellow replicates")
    return [*lines, *([doubt.sentence] if doubt else [])]


def _strays(state: State) -> dict[int, str]:
    """The chemist's own runs beyond a bound, or yet to be made against a rule.

    Earlier data had its warning when it came in.
    """
    found, space = {}, state.setup.space
    for run in state.runs.values():
        if run.origin == "own" and run.is_untouched:
            (row,) = space.rows([run.point])
            rules = (*space.constraints, *(f"the rule against {rule}" for rule in space.forbidden))
            if broken := list(compress(rules, [*space.broken(row), *space.forbids(row)])):
                found[run.id] = f"Run {run.id} is still to be made, and breaks {listed(broken)}."
        if run.origin == "own" and run.is_live:
            for factor, value in zip(state.setup.factors, run.actual, strict=True):
                if isinstance(value, float) and (beyond := beyond_bounds(factor, value)):
                    found[run.id] = f"Run {run.id}: {factor.name} {factor.show(value)} {beyond}"
    return found


def beyond_bounds(factor: Factor, value: float) -> str:
    """The end of a sentence about the value; empty if it is within them."""
    if value < factor.low:
        return f"is below the lower bound, {factor.show(factor.low)}."
    return f"is above the upper bound, {factor.show(factor.high)}." if value > factor.high else ""


def _first_few(by_run: Mapping[int, str], others: str) -> list[str]:
    lines, more = list(by_run.values()), list(by_run)[_MOST_CAVEATS:]
    return [*lines[:_MOST_CAVEATS], f"{others}: {runs_named(more)}."] if more[1:] else lines


def sizes_of(state: State, response_index: int, without: int | None = None) -> list[float]:
    values = (run.values[response_index] for run in state.data if run.id != without)
    return [abs(value) for value in values if value is not None]


def warning_among(response: Response, value: float, sizes: Sequence[float]) -> str:
    """`sizes` are the absolute values of all results, this one included, in rising order."""
    percent = is_percent(response.unit)
    if not response.is_modelled:
        return ""  # any slip is in what it follows from
    if percent and 0 <= value <= 100:
        return ""
    shown = f"{response.name} {response.show(value)}"
    if response.scale != "log" and abs(value) > max(typo_size(sizes), 100 if percent else 0):
        reach = with_unit(number(usual_size(sizes)), response.unit)
        return f"{shown} may be a typo: other results reach about {reach}.{_KEPT}"
    if percent and value > 100:
        typo = ", and may be a typo" if value > 150 else ""
        return f"{shown} is above 100 %{typo}.{_KEPT}"
    if percent and not is_signed(response):
        return f"{shown} is below zero.{_KEPT}"
    return ""
