"""A response that follows from the settings and from other responses, and is as sure as those."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from labopt.analysis.modelling.response_model import ResponseModel
from labopt.analysis.possible_values import Ends
from labopt.search.structures import Array
from labopt.setup import calculations
from labopt.setup.definition import Setup

_ROUNDING = 1e-10  # relative: 3 × 0.1 keeps a limit of 0.3


def modelled_inputs(setup: Setup, index: int) -> list[int]:
    """The responses with a model of their own from which one follows: itself, if it has one."""
    response = setup.responses[index]
    if response.is_modelled:
        return [index]
    derived = [each for each in setup.responses if not each.is_modelled]
    named = calculations.inputs(response.formula, derived)
    return [
        at for at, each in enumerate(setup.responses) if each.is_modelled and each.name in named
    ]


def formula_models(setup: Setup, learnt: Mapping[int, ResponseModel]) -> dict[int, "FormulaModel"]:
    """For the exact responses, and those that follow from the learnt ones."""
    found = {}
    for index, response in enumerate(setup.responses):
        inputs = modelled_inputs(setup, index)
        if not response.is_modelled and learnt.keys() >= set(inputs):
            found[index] = FormulaModel(setup, index, {at: learnt[at] for at in inputs})
    return found


def exact_values(setup: Setup, row: Array) -> Array:
    """Of each response, before any result; NaN for those that are not exact."""
    values = np.full(len(setup.responses), np.nan)
    for index, formula in formula_models(setup, {}).items():
        values[index] = formula.value(row, {})
    return values


class FormulaModel:
    """With no `parts`, the models of the responses that it rests on, it is exact."""

    def __init__(self, setup: Setup, index: int, parts: Mapping[int, ResponseModel]) -> None:
        self._factors, self.response, self.parts = setup.factors, setup.responses[index], parts
        self.ends = Ends()
        named = calculations.inputs(self.response.formula, setup.responses)
        self._steps = [self.response, *(each for each in setup.responses if each.name in named)]

    def value(self, rows: Array, of_parts: Mapping[int, ArrayLike]) -> Array:
        """From the parts' values, whose last axis runs over the rows. NaN stands for none."""
        known = {
            part.response.name: np.maximum(of_parts[index], part.least_operand)
            for index, part in self.parts.items()
        }
        by_name = calculations.calculated(self._factors, self._steps, rows, known)
        values = by_name[self.response.name]
        for limit in (self.response.at_least, self.response.at_most):
            if limit and not self.parts:
                values = np.where(np.abs(values - limit) <= _ROUNDING * abs(limit), limit, values)
        return values

    def band(self, rows: Array) -> tuple[Array, Array, Array]:
        estimates = self.value(rows, {at: part.band(rows)[1] for at, part in self.parts.items()})
        values = self._quantiles(rows)
        values = np.where(np.isnan(values), estimates, values)
        low, high = np.quantile(values, [0.025, 0.975], axis=0, method="hazen")
        return np.minimum(low, estimates), estimates, np.maximum(high, estimates)

    def chance_between(self, rows: Array, low: float, high: float) -> Array:
        values = self._quantiles(rows)
        return np.asarray(((low <= values) & (values <= high)).mean(axis=0))

    def draws(
        self, rows: Array, rng: np.random.Generator, count: int, single_runs: bool = False
    ) -> Array:
        drawn = {at: part.draws(rows, rng, count, single_runs) for at, part in self.parts.items()}
        return np.broadcast_to(self.value(rows, drawn), (count, len(rows)))

    def _quantiles(self, rows: Array) -> Array:
        """Over a Latin hypercube of the parts' quantiles, the same at every row."""
        rng = np.random.default_rng(0)
        drawn = {at: rng.permutation(part.quantiles(rows)) for at, part in self.parts.items()}
        return np.atleast_2d(self.value(rows, drawn))
