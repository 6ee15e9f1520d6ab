"""The setup that a table's columns make, with bounds and steps that a person would choose."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

from labopt.setup import units
from labopt.setup.parts import Value
from labopt.setup.resolutions import dialable
from labopt.tables import vocabulary
from labopt.tables.reading.cells.choices import folded
from labopt.tables.starting.roles import FACTOR_ROLES, RESPONSE_ROLES, Use
from labopt.tables.values import read_value
from labopt.wording import number

_DECADES_FOR_LOG = 2
_ROUNDING_STEPS = 15  # at least, across a range: no bound moves farther than one of them
_MOST_PARTS = 6  # of a mixture


def setup_keys(
    uses: Sequence[Use], understood: Mapping[str, Sequence[Value]] | None = None
) -> dict[str, Any]:
    """`understood` has each factor's settings, once the table has been read for this setup."""
    factors = [use for use in uses if use.role in FACTOR_ROLES]
    total, parts = _mixture([use for use in factors if use.role == "number"])
    keys = {
        "strategy": "pooled",
        "factor": [
            _factor(use, (understood or {}).get(use.name, ()), is_part=use.name in parts)
            for use in factors
        ],
        # The first response is the one that the search and the plots lead with.
        "response": [
            {"name": use.name, "unit": use.unit, "goal": use.role}
            for use in sorted(uses, key=lambda use: use.role == "none")
            if use.role in RESPONSE_ROLES
        ],
    }
    mixture = {"weights": dict.fromkeys(parts, 1), "at_least": total, "at_most": total}
    return keys | ({"constraint": [mixture]} if parts else {})


def _factor(use: Use, understood: Sequence[Value], *, is_part: bool) -> dict[str, Any]:
    keys = {"name": use.name, "unit": use.unit}
    if use.role == "choice":
        return keys | {"choices": _choices(use, understood)}
    values = {value for value in understood if isinstance(value, float)}
    if len(values) < 2:
        values = {value for value in use.first.numbers if value is not None} or {0.0}
    low, high = round_bounds(min(values), max(values), use.unit)
    low, high = low if use.low is None else use.low, high if use.high is None else use.high
    scale = "log" if low > 0 and high >= low * 10**_DECADES_FOR_LOG and not is_part else "linear"
    resolution = use.resolution
    if resolution is None and low < high and not is_part:  # the setup fits a mixture's together
        resolution = _resolution(use, values, low, high, scale)
    return keys | {"low": low, "high": high, "scale": scale, "resolution": resolution}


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
    """What only ever took small whole numbers, and has no unit, may be a count."""
    resolution = dialable(low, high, use.unit, scale)
    is_amount = use.unit or "%" in use.name or vocabulary.CONDITION.search(use.name)
    is_count = not is_amount and len(values) > 3 and all(value.is_integer() for value in values)
    return max(resolution, 1) if is_count and high - low >= 2 else resolution


def _mixture(factors: Sequence[Use]) -> tuple[float, list[str]]:
    """Three or more neighbours in one unit that add up to the same in every run."""
    for first, end in combinations(range(len(factors) + 1), 2):
        parts = factors[first:end]
        if not 3 <= len(parts) <= _MOST_PARTS or len({use.unit for use in parts}) > 1:
            continue
        rows = zip(*(use.first.numbers for use in parts), strict=True)
        sums = [sum(value or 0 for value in row) for row in rows if None not in row]
        if len(sums) > len(parts) and max(sums) - min(sums) <= 0.02 * min(sums) > 0:
            return float(f"{sorted(sums)[len(sums) // 2]:.3g}"), [use.name for use in parts]
    return 0, []
