"""The scales on which a response can be modelled. On the right one, it is simplest."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from labopt import tuning
from labopt.search.structures import Array

_PERCENT_ROOM = 10.0  # beyond 0 and 100, so that the ends scatter a third as much as the middle
_LARGEST_EXPONENT = 230.0  # keeps a wild extrapolation, and its square, finite
_KNEE_SLOPE = float(np.hypot(1, 1 / tuning.KNEE))  # makes the slope 1 at the highest result


@dataclass(frozen=True)
class Scale:
    """log: of the value plus `offset`. percent: a logit, which stretches both ends of 0 to 100.

    Those two make the scatter even. product: like a log above `offset`, and linear below it. It is
    for effects that multiply, under scatter that is even in the lab's units.
    """

    kind: Literal["linear", "log", "percent", "product"] = "linear"
    offset: float = 0.0

    def forward(self, values: ArrayLike) -> Array:
        if self.kind == "product":
            exponent = np.arcsinh(np.divide(values, self.offset))
            return np.asarray(self.offset * _KNEE_SLOPE * exponent)
        shifted = np.asarray(values, dtype=float) + self.offset
        if self.kind == "percent":
            return np.asarray(np.log(shifted / (100 + 2 * self.offset - shifted)))
        return np.asarray(np.log(shifted) if self.kind == "log" else shifted)

    def back(self, scaled: ArrayLike) -> Array:
        if self.kind == "linear":
            return np.asarray(scaled, dtype=float)
        if self.kind == "product":
            exponent = np.divide(scaled, self.offset * _KNEE_SLOPE)
            exponent = exponent.clip(-_LARGEST_EXPONENT, _LARGEST_EXPONENT)
            return np.asarray(self.offset * np.sinh(exponent))
        grown = np.exp(np.clip(scaled, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))
        if self.kind == "percent":
            return np.asarray((100 + 2 * self.offset) * grown / (1 + grown) - self.offset)
        return np.asarray(grown - self.offset)

    def limit(self, value: float) -> float:
        """Like `forward`, but for any value: one beyond the scale's ends is infinitely far."""
        lowest, highest = self.back([-np.inf, np.inf])
        if self.kind == "linear" or lowest < value < highest:
            return float(self.forward(value))
        return -np.inf if value <= lowest else np.inf

    def holds(self, values: Array) -> bool:
        """Whether the values keep well clear of the scale's ends."""
        lowest, highest = self.back([-np.inf, np.inf])
        return bool(
            lowest + self.offset / 2 < values.min() <= values.max() < highest - self.offset / 2
        )

    def stretch(self, values: ArrayLike) -> Array:
        """The slope of `forward`."""
        if self.kind == "product":
            return np.asarray(_KNEE_SLOPE / np.hypot(1, np.divide(values, self.offset)))
        shifted = np.asarray(values, dtype=float) + self.offset
        if self.kind == "percent":
            return np.asarray(1 / shifted + 1 / (100 + 2 * self.offset - shifted))
        return np.asarray(1 / shifted if self.kind == "log" else np.ones_like(shifted))

    def noise_growth(self, scaled: ArrayLike) -> Array:
        """A run's noise SD at these scaled values, as a multiple of that at the highest result."""
        if self.kind == "product":
            return self.stretch(self.back(scaled))
        return np.ones(np.shape(scaled))

    def with_even_noise(self, scaled: Array) -> Array:
        """The scaled values, in the units in which every run scatters alike."""
        return self.back(scaled) if self.kind == "product" else scaled


LINEAR = Scale()
PERCENT = Scale("percent", _PERCENT_ROOM)


def log_scale(values: Array) -> Scale:
    """A result of 0 is taken to lie just under the least that was seen, as a detection limit."""
    if values.min() > 0:
        return Scale("log")
    sizes = np.abs(values[values != 0])
    return Scale("log", float(-2 * values.min() + (sizes.min() if len(sizes) else 1.0)))


def product_scale(values: Array) -> Scale:
    return Scale("product", tuning.KNEE * float(values.max()))
