"""What follows when a run had more or less of a reagent than was planned."""

import math
from collections.abc import Callable
from functools import partial

from labopt.record.state import RunRecord, State
from labopt.setup.parts import Factor
from labopt.setup.recipe import Recipe

_NUDGE = 0.01  # of a factor's range, to see whether the amount follows it
_SECANT_STEPS = 30


def setting_for(
    state: State, run: RunRecord, reagent: str, weighed: float
) -> tuple[Factor, float] | None:
    """The as-run setting, if one factor follows from what was weighed, in mg or µL."""
    recipe = state.recipe(run)
    if any(each.name == reagent and each.fill_to_molarity for each in recipe.reagents):
        return None  # it takes up what the others leave, and sets nothing
    drivers = []
    for index, (factor, setting) in enumerate(zip(state.setup.factors, run.actual, strict=True)):
        if isinstance(setting, float):
            amount = partial(_amount, recipe, run, reagent, index)
            nudged = setting + _NUDGE * (factor.high - factor.low)
            if amount(nudged) != amount(setting):
                drivers.append((factor, _solved(amount, weighed, setting, nudged)))
    if len(drivers) != 1 or math.isnan(drivers[0][1]):
        return None
    factor, value = drivers[0]
    return factor, float(f"{value:.4g}")


def _amount(recipe: Recipe, run: RunRecord, reagent: str, index: int, setting: float) -> float:
    found = recipe.amounts((*run.actual[:index], setting, *run.actual[index + 1 :])).get(reagent)
    return found.value if found else math.nan


def _solved(amount: Callable[[float], float], wanted: float, one: float, other: float) -> float:
    """By the secant method; NaN if no setting was found that gives it."""
    for _ in range(_SECANT_STEPS):
        if math.isclose(amount(other), wanted, rel_tol=1e-9):
            return other
        rise = amount(other) - amount(one)
        if not rise or math.isnan(rise):
            break
        step = (wanted - amount(other)) * (other - one) / rise
        one, other = other, round(other + step, 12)
    return math.nan
