"""What else a column's numbers may be in, and how they become the campaign's."""

import re
from collections.abc import Callable

from labopt.setup import units
from labopt.setup.parts import Factor, Quantity
from labopt.tables.values import read_value
from labopt.wording import number

Converter = Callable[[float], float]

PLAIN = "plain"  # the unit of a quantity that has none
_CODED = re.compile(r"(?:coded:? ?)?(.+?) ?(?:to|\.\.|and|;) ?(.+)", re.IGNORECASE)
_USUAL_UNITS = (
    *(units.FRACTION, "%", "mol%", "equiv", "h", "min", "s", "d", "K", "°C", "°F", "M", "mM"),
    *("mL", "µL", "L", "mg", "g", "mmol", "mol", "bar", "psi", "kPa", "MPa", "mL/min", "µL/min"),
)
# From, to and the factor: units of different kinds, that measure one thing at the bench.
_AT_THE_BENCH = (("equiv", "mol%", 100), ("mol%", "equiv", 0.01), ("%", "", 0.01))


def own_unit(part: Quantity) -> str:
    """The answer that takes the numbers as they stand."""
    return part.unit or PLAIN


def converter(written: str, part: Quantity) -> Converter | None:
    """`written` is a unit, or what coded levels of −1 and +1 stand for: "coded 40 to 100"."""
    if written == own_unit(part):
        return float
    if known := units.converter(written, part.unit):
        return known
    for theirs, ours, factor in _AT_THE_BENCH:
        if units.same_unit(written, theirs) and units.same_unit(part.unit, ours):
            return lambda value: float(number(value * factor))
    if ends := coded_ends(written):
        middle, half = (ends[0] + ends[1]) / 2, (ends[1] - ends[0]) / 2
        return lambda value: float(number(middle + value * half))
    return None


def coded_ends(written: str) -> tuple[float, float] | None:
    found = _CODED.fullmatch(written.strip())
    low, high = (read_value(end).value for end in found.groups()) if found else (None, None)
    return None if low is None or high is None or low == high else (low, high)


def coded_over_bounds(factor: Factor) -> str:
    return f"coded {number(factor.low)} to {number(factor.high)}"


def other_units(part: Quantity) -> list[str]:
    """Those that people write, and that can be converted to this one's."""
    return [
        unit for unit in _USUAL_UNITS if (convert := converter(unit, part)) and convert(1.0) != 1
    ]
