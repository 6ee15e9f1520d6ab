"""Sentences on the observations that the model allows for."""

from collections.abc import Iterator, Mapping

import numpy as np

from labopt.analysis.modelling.data_set import Covariate
from labopt.analysis.modelling.model import Model
from labopt.search.structures import Array
from labopt.wording import counted, figure, number, with_unit


def allowances(model: Model, row: Array) -> Iterator[str]:
    """At which values the estimates hold, and what each covariate does at these settings."""
    for covariate in model.inputs.covariates:
        observation, known = covariate.observation, covariate.known
        if len(set(known.tolist())) < 2:
            yield f"{observation.name} cannot be allowed for until runs differ in it."
            continue
        usual = f"{observation.name} {observation.show(covariate.usual)}"
        yield f"Estimates are for {usual}, its usual value."
        yield _effect(model, covariate, row)
        if lacking := len(covariate.noted) - len(known):
            yield f"That value stands in for {counted(lacking, 'run')} without one."


def beyond_experience(model: Model, observed: Mapping[str, float]) -> Iterator[str]:
    for covariate in model.inputs.covariates:
        name, known = covariate.observation.name, covariate.known
        if name not in observed:
            continue
        if not len(known):
            yield f"No run has a value of {name}, so its effect is unknown."
        elif not known.min() <= observed[name] <= known.max():
            side = "low" if observed[name] < known.min() else "high"
            yield f"No run had {name} as {side} as that."


def _effect(model: Model, covariate: Covariate, row: Array) -> str:
    """On the first response that is learnt, over the values that were noted."""
    observation, part = covariate.observation, model.judged[0]
    ends = np.array([covariate.known.min(), covariate.known.max()])
    rows = model.inputs.under(np.array([row, row]), {observation.name: ends})
    change = np.diff(part.draws(rows, np.random.default_rng(0), 400), axis=1)
    low, middle, high = np.quantile(change, [0.025, 0.5, 0.975])
    span, response = f"From {number(ends[0])} to {observation.show(ends[1])}", part.response
    if low <= 0 <= high:
        return f"{span}, it has shown no clear effect on {response.name}."
    size = with_unit(figure(abs(middle)), "points" if response.unit == "%" else response.unit)
    return f"{span}, it {'raises' if middle > 0 else 'lowers'} {response.name} by about {size}."
