"""All that follows from what was entered of a run: its calculated responses, and what it lacks."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from labopt.record.state import RunRecord, State
from labopt.setup.calculations import in_order, lookup
from labopt.setup.definition import Setup
from labopt.setup.formula import parse
from labopt.wording import listed, number


def completed(setup: Setup, runs: Sequence[RunRecord]) -> list[RunRecord]:
    values = [list(run.entered) for run in runs]
    no_value: list[dict[int, str]] = [{} for _ in runs]
    if runs and any(response.formula for response in setup.responses):
        _calculate(setup, runs, values, no_value)
    return [_completed(setup, *each) for each in zip(runs, values, no_value, strict=True)]


def _calculate(
    setup: Setup,
    runs: Sequence[RunRecord],
    values: list[list[float | None]],
    no_value: list[dict[int, str]],
) -> None:
    """A value that was entered stands in where the formula lacks something."""
    rows = setup.space.rows(run.actual for run in runs)
    entered = np.array([run.entered for run in runs], dtype=float)
    known = {response.name: entered[:, at] for at, response in enumerate(setup.responses)}
    for at in setup.needed_observations:
        noted = [run.observations[at] for run in runs]
        known[setup.observations[at].name] = np.array(noted, dtype=float)
    for response in in_order(setup.responses):
        formula, index = parse(response.formula), setup.responses.index(response)
        inputs = lookup(setup.factors, rows, known)
        is_complete = np.ones(len(runs), dtype=bool)
        for reference in formula.references:
            is_complete &= ~np.isnan(inputs(reference))
        results = np.where(is_complete, formula.evaluate(inputs), known[response.name])
        known[response.name] = results
        for at, result in enumerate(results.tolist()):
            values[at][index] = None if math.isnan(result) else float(number(result))
            if math.isnan(result) and is_complete[at]:
                own = lookup(setup.factors, rows[at], {name: v[at] for name, v in known.items()})
                no_value[at][index] = formula.why_no_value(own)


def _completed(
    setup: Setup, run: RunRecord, values: list[float | None], no_value: dict[int, str]
) -> RunRecord:
    responses, needed = list(enumerate(setup.responses)), setup.needed_observations
    unseen = [at for at in needed if run.observations[at] is None and at not in run.not_observed]
    untyped = [at for at, response in responses if not response.formula and values[at] is None]
    awaited = [setup.observations[at].name for at in unseen]
    awaited += [setup.responses[at].name for at in untyped if at not in run.excused]
    is_measured = any(values[at] is not None and r.kind != "exact" for at, r in responses)
    is_observed = any(run.observations[at] is not None for at in needed)
    return run.but(
        values=tuple(values),
        no_value=no_value,
        awaited=tuple(awaited),
        is_measured=is_measured,
        has_result=is_measured or is_observed,
        vouched={at: value for at, value in run.vouched.items() if values[at] == value},
    )


def missing_values(state: State) -> dict[int, str]:
    """By run with results, why a formula gives it no value."""
    made = (run for run in state.runs.values() if run.status == "valid" and run.has_result)
    sentences = {run.id: " ".join(_why_missing(state.setup, run)) for run in made}
    return {run: sentence for run, sentence in sentences.items() if sentence}


def _why_missing(setup: Setup, run: RunRecord) -> Iterator[str]:
    unseen = [setup.observations[i].name for i in run.not_observed if run.observations[i] is None]
    for at, response in enumerate(setup.responses):
        if at in run.no_value:
            yield f"Run {run.id} has no {response.name}: its formula {run.no_value[at]}."
        elif response.formula and run.values[at] is None and at not in run.excused:
            lacking = [name for name in parse(response.formula).names if name in unseen]
            if lacking:
                yield f"Run {run.id} has no {response.name}: it lacks {listed(lacking)}."
