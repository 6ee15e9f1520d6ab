"""The setup that a table's columns make, with bounds and steps that a person would choose."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from labopt.setup import units
from labopt.setup.grid import Grid
from labopt.setup.parts import Factor, Value
from labopt.setup.resolutions import dialable
from labopt.tables import vocabulary
from labopt.tables.reading.cells.choices import folded
from labopt.tables.starting import relations
from labopt.tables.starting.found import Found
from labopt.tables.starting.roles import FACTOR_ROLES, OBSERVATION_ROLES, RESPONSE_ROLES, Use
from labopt.tables.values import read_value
from labopt.wording import number

_DECADES_FOR_LOG = 2
_NEXT_TO_NONE = 1e-7  # of the highest value
_ROUNDING_STEPS = 15  # at least, across a range: no bound moves farther than one of them


def setup_keys(
    uses: Sequence[Use], understood: Mapping[str, Sequence[Value]] | None = None
) -> dict[str, Any]:
    """`understood` has each factor's settings, once the table has been read for this setup."""
    factors = [use for use in uses if use.role in FACTOR_ROLES]
    mixtures = relations.mixtures([use.first for use in factors if use.role == "number"])
    keys = {use.first: _factor(use, (understood or {}).get(use.name, ())) for use in factors}
    constraints = []
    for total, parts in mixtures:
        _fit_to_total([use for use in factors if use.first in parts], keys, total)
        weights = {keys[part]["name"]: 1 for part in parts}
        constraints.append({"weights": weights, "at_least": total, "at_most": total})
    return {
        "strategy": "pooled",
        "factor": list(keys.values()),
        # The first response is the one that the search and the plots lead with.
        "response": [
            {"name": use.name, "unit": use.unit, "goal": use.role}
            | ({"scale": "pass_fail"} if use.first.is_yes_or_no and not use.unit else {})
            for use in sorted(uses, key=lambda use: use.role == "none")
            if use.role in RESPONSE_ROLES
        ],
        "observation": [
            {"name": use.name, "unit": use.unit, "text": use.role == "label"}
            for use in uses
            if use.role in OBSERVATION_ROLES
        ],
        "constraint": constraints,
    }


def _factor(use: Use, understood: Sequence[Value]) -> dict[str, Any]:
    keys = {"name": use.name, "unit": use.unit}
    if use.role == "choice":
        return keys | {"choices": _choices(use, understood)}
    values = {value for value in understood if isinstance(value, float)}
    if len(values) < 2:
        values = {value for value in use.first.numbers if value is not None} or {0.0}
    low, high = round_bounds(min(values), max(values), use.unit)
    # Values that are spread evenly, or meant to be none, may come close to 0 by chance.
    is_skewed = np.median(list(values)) < high / 6 and low > high * _NEXT_TO_NONE
    low = 0 if 0 < low < high / 1000 and not is_skewed else low
    low, high = low if use.low is None else use.low, high if use.high is None else use.high
    is_wide = 0 < low <= high / 10**_DECADES_FOR_LOG
    scale = "log" if is_wide and (is_skewed or use.low is not None) else "linear"
    resolution = use.resolution
    if resolution is None and low < high:
        resolution = _resolution(use, values, low, high, scale)
    return keys | {"low": low, "high": high, "scale": scale, "resolution": resolution}


def _fit_to_total(parts: Sequence[Use], keys: Mapping[Found, dict[str, Any]], total: float) -> None:
    """The parts share one step, so that each can make up for any other."""
    own = [keys[use.first] for use in parts]
    amounts = [total, *(each[key] or 0 for each in own for key in ("low", "high", "resolution"))]
    for use, each in zip(parts, own, strict=True):
        each["scale"] = "linear"
        each["resolution"] = use.resolution or relations.last_place(np.array(amounts))


def _choices(use: Use, understood: Sequence[Value]) -> list[str]:
    """Each in its commonest spelling. "None" is a choice; a spreadsheet's error is not."""
    texts = [" ".join(text.split()) for text in use.first.filled]
    spellings = Counter(
        text for text in texts if not (text[0] == "#" and read_value(text).kind == "no_result")
    )
    commonest = {folded(text).rstrip("."): text for text, _ in reversed(spellings.most_common())}
    choices = sorted(commonest.values(), key=_with_numbers_in_order)
    used = [choice for choice in choices if choice in set(understood)]
    return used if len(used) > 1 else choices


def _with_numbers_in_order(text: str) -> str:
    """So that L2 comes before L10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), text.casefold())


def round_bounds(least: float, most: float, unit: str) -> tuple[float, float]:
    """Outwards to round numbers, unless they are round already."""
    if least == most:
        return least, most
    widest = (most - least) / _ROUNDING_STEPS
    decade = 10.0 ** math.floor(math.log10(widest))
    step = max(digit * decade for digit in (1, 5) if digit * decade <= widest * (1 + 1e-9))

    def rounded(value: float, outwards: int) -> float:
        if float(f"{value:.1g}") == value:
            return value
        size = step
        while size > abs(value):  # an amount that was always there is not rounded to none
            size /= 10
        return float(number(outwards * math.ceil(outwards * value / size - 1e-9) * size))

    high = rounded(most, 1)
    return rounded(least, -1), min(high, 100) if units.is_percent(unit) and most <= 100 else high


def _resolution(use: Use, values: set[float], low: float, high: float, scale: str) -> float:
    """The coarsest step with which every run can be planned again, if one can be dialled at all.

    What only ever took small whole numbers, and has no unit, may be a count.
    """
    usual = dialable(low, high, use.unit, scale)
    is_amount = use.unit or "%" in use.name or vocabulary.CONDITION.search(use.name)
    is_count = not is_amount and len(values) > 3 and all(value.is_integer() for value in values)
    usual = max(usual, 1) if is_count and high - low >= 2 else usual
    decade = math.floor(math.log10(usual))
    steps = (float(f"{digit}e{decade - finer}") for finer in range(4) for digit in (5, 2.5, 1))
    within = [value for value in values if low <= value <= high]
    for step in (step for step in steps if step <= usual):
        grid = Grid(Factor("", low=low, high=high, resolution=step))
        if all(map(grid.holds, within)):
            return step
    return usual
