"""Amounts as one would weigh them or measure them out."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from labopt.record.state import RunRecord, State
from labopt.setup.recipe import Amount

UNITS = {"mg": ("mg", "g", "kg"), "µL": ("µL", "mL", "L")}  # each a thousand times the last
_DIGITS = {"mg": 4, "µL": 3}  # a balance is read more finely than a pipette is set
_LEAST_DIGITS = 2
_FINEST_DECIMALS = 1  # 0.1 mg, 0.1 µL


def size_of(unit: str) -> int:
    """In mg or µL."""
    return int(1000 ** next(units.index(unit) for units in UNITS.values() if unit in units))


def suited_unit(amounts: Sequence[Amount]) -> str:
    """One for them all, which are all masses or all volumes. No number gets five digits."""
    values = [amount.value for amount in amounts if amount.value] or [0.0]
    units = UNITS[amounts[0].unit]
    suited = [u for u in units if min(values) >= size_of(u) or max(values) >= size_of(u) * 10]
    return suited[-1] if suited else units[0]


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
            sums[reagent][amount._replace(value=0)] += amount.value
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
