"""The resolution of a factor that states none."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from labopt.setup import units
from labopt.setup.grid import SLACK, Grid
from labopt.setup.mixtures import mixtures_of
from labopt.setup.parts import Constraint, Factor
from labopt.wording import number

_FINEST_SHARE = 1e-8  # of the largest value
_DIALLED_STEPS = 15  # at least, across the range
_EXTRA_DIGITS = 3  # that the parts of a mixture may take on, so as to add up
# The coarsest step that is worth keeping to, and the finest that is set by hand, in these units.
_USUAL_STEPS = {"°C": (1, 1), "K": (1, 1), "°F": (1, 1), "min": (5, 0), "s": (5, 0), "%": (1, 0)}


def power_of_ten(low: float, high: float, scale: str) -> float:
    """The default of a setup file or a script: it gives 50 settings or more."""
    fine_enough = min((high - low) / 50, low / 10 if scale == "log" else math.inf)
    return 10.0 ** math.floor(math.log10(max(fine_enough, max(-low, high) * _FINEST_SHARE)))


def dialable(low: float, high: float, unit: str = "", scale: str = "linear") -> float:
    """What a person would dial between these bounds: 1 °C, 5 min, 0.05 equiv."""
    usual = (steps for name, steps in _USUAL_STEPS.items() if units.same_unit(unit, name))
    coarsest, finest = next(usual, (math.inf, 0))
    span = high - low
    widest = min(span / _DIALLED_STEPS, max(coarsest, span / 200))
    if scale == "log":
        widest = min(widest, low / 2)
    if span >= 5 * finest:
        widest = max(widest, finest)
    widest = max(widest, max(-low, high) * _FINEST_SHARE) * (1 + SLACK)
    decade = math.floor(math.log10(widest))
    steps = [float(f"{digit}e{power}") for power in (decade, decade - 1) for digit in (5, 1)]
    fitting = [step for step in steps if widest / 10 <= step <= widest]
    reaching = (step for step in fitting if _is_multiple(low, step) and _is_multiple(high, step))
    return next(reaching, fitting[0])


def fitted_to_mixtures(
    factors: Sequence[Factor], constraints: Sequence[Constraint], stated: Collection[int]
) -> tuple[Factor, ...]:
    """Parts that state no resolution get one that can make up for any step of another part."""
    fitted = list(factors)
    mixtures = mixtures_of(factors, constraints)
    for parts, total in mixtures * len(mixtures):  # a part of two mixtures passes its step on
        free = [i for i in parts if i not in stated and not fitted[i].levels]
        if not free:
            continue
        amounts = [total, *(fitted[i].low for i in free)]
        for factor in (fitted[i] for i in parts):
            amounts += factor.levels or (factor.resolution, Grid(factor).first)
        decade = math.floor(math.log10(min(fitted[i].resolution for i in parts)) + SLACK)
        steps = [float(f"1e{decade - digits}") for digits in range(_EXTRA_DIGITS + 1)]
        step = next((s for s in steps if all(_is_multiple(a, s) for a in amounts)), steps[0])
        for i in free:
            if step >= max(-fitted[i].low, fitted[i].high) * _FINEST_SHARE:
                fitted[i] = replace(fitted[i], resolution=step)
    return tuple(fitted)


def _is_multiple(value: float, step: float) -> bool:
    return float(number(value / step)).is_integer()
