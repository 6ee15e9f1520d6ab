"""Amounts as one would weigh them or measure them out."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from labopt.record.state import RunRecord, State
from labopt.setup.parts import Point
from labopt.setup.recipe import Amount, Recipe
from labopt.wording import number, runs_named

UNITS = {"mg": ("mg", "g", "kg"), "µL": ("µL", "mL", "L")}  # each a thousand times the last
_DIGITS = {"mg": 4, "µL": 3}  # a balance is read more finely than a pipette is set
_LEAST_DIGITS = 2
_FINEST_DECIMALS = 1  # 0.1 mg, 0.1 µL
_LEAST = {"mg": (1.0, "weigh"), "µL": (2.0, "pipette")}
_HANDY_VOLUME = 20  # µL


def size_of(unit: str) -> int:
    """In mg or µL."""
    return int(1000 ** next(units.index(unit) for units in UNITS.values() if unit in units))


def suited_unit(amounts: Sequence[Amount]) -> str:
    """One for them all, which are all masses or all volumes. No number gets five digits."""
    values = [amount.value for amount in amounts if amount.value] or [0.0]
    units = UNITS[amounts[0].unit]
    suited = [u for u in units if min(values) >= size_of(u) or max(values) >= size_of(u) * 10]
    return suited[-1] if suited else units[0]


@lru_cache(maxsize=4096)  # the bench asks again for all in sight after each result
def digits(amount: Amount, unit: str) -> str:
    """In that unit, with as many decimals as are worth reading."""
    if not amount.value:
        return "0"
    before_point = 1 + math.floor(math.log10(amount.value))
    decimals = min(_DIGITS[amount.unit] - before_point, _FINEST_DECIMALS)
    decimals = max(decimals, _LEAST_DIGITS - before_point) + round(math.log10(size_of(unit)))
    return f"{amount.value / size_of(unit):.{max(decimals, 0)}f}"


def shown(amount: Amount) -> str:
    """'40.2 mg', or 'SPhos 8.2 mg'."""
    unit = suited_unit([amount])
    return f"{amount.choice} {digits(amount, unit)} {unit}".lstrip()


def totals(state: State, runs: Iterable[RunRecord]) -> dict[str, list[Amount]]:
    """By reagent: one for each of its choices."""
    sums: dict[str, dict[Amount, float]] = defaultdict(lambda: defaultdict(float))
    for run in runs:
        for reagent, amount in state.amounts(run).items():
            sums[reagent][Amount(0, amount.unit, amount.choice)] += amount.value
    return {
        reagent: [kind._replace(value=total) for kind, total in kinds.items() if total]
        for reagent, kinds in sums.items()
    }


def needed(state: State, runs: Iterable[RunRecord]) -> str:
    """'ArBr 321.6 mg, SPhos 32.8 mg, Toluene 15.2 mL'."""
    return ", ".join(
        shown(total._replace(choice=total.choice or reagent))
        for reagent, kinds in totals(state, runs).items()
        for total in kinds
    )


def cautions(recipe: Recipe, points: Mapping[int, Point]) -> list[str]:
    """What cannot be made as written. `points` are by run; 0 stands for an example."""
    vials = {run: recipe.vial(point) for run, point in points.items()}
    sentences = []
    for name in (reagent.name for reagent in recipe.reagents):
        if lacking := [run for run, vial in vials.items() if name not in vial.amounts]:
            sentences.append(f"{name} has no amount{_in(lacking)}: check its formulas.")
        amounts = {run: vial.amounts[name] for run, vial in vials.items() if run not in lacking}
        for unit, (least, verb) in _LEAST.items():
            small = {run: a for run, a in amounts.items() if a.unit == unit and 0 < a.value < least}
            if small:
                smallest = min(small.values())
                sentences.append(
                    f"{name} is too little to {verb}{_in([*small])} "
                    f"({'down to ' * (len(set(small.values())) > 1)}{shown(smallest)}). "
                    f"{_stock_for(smallest)}"
                )
    if overfull := {run: vial.excess for run, vial in vials.items() if vial.excess}:
        most = shown(Amount(max(overfull.values()), "µL"))
        sentences.append(
            f"The liquids exceed the volume{_in([*overfull])}, by {'up to ' * (len(overfull) > 1)}"
            f"{most}. Use a stronger stock or a lower molarity."
        )
    return sentences


def round_cautions(state: State) -> list[str]:
    """For whoever is about to weigh."""
    waiting = (run for run in state.pending if run.is_untouched)
    changed = [run.id for run in waiting if any(each.reagents for each in run.former_recipes)]
    outdated = f"The recipe has changed for {runs_named(changed)}: older plans show other amounts."
    return [*unworkable(state), *([outdated] if changed else [])]


def unworkable(state: State) -> list[str]:
    """For the runs that are yet to be made."""
    waiting = {run.id: run.point for run in state.pending if run.is_untouched}
    return cautions(state.setup.recipe, waiting) if state.setup.reagents else []


def round_figures_around(value: float) -> tuple[float, float]:
    """Of 1, 2, 5, 10 ...: the last that is no larger, and the next."""
    decade = 10.0 ** math.floor(math.log10(value))
    passed = sum(step * decade <= value for step in (2, 5))
    return decade * (1, 2, 5)[passed], decade * (2, 5, 10)[passed]


def _in(runs: list[int]) -> str:
    return f" in {runs_named(runs)}" if any(runs) else ""


def _stock_for(amount: Amount) -> str:
    """The strongest that leaves enough to pipette well."""
    if not amount.mmol > 0:
        return "Use a stock solution."
    strength = round_figures_around(1000 * amount.mmol / _HANDY_VOLUME)[0]
    volume = shown(Amount(1000 * amount.mmol / strength, "µL"))
    return f"As a stock solution of {number(strength)} mol/L it would be {volume}."
