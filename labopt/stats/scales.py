"""The scales on which a response can be modelled. On the right one, its scatter is even."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from labopt.search.structures import Array

_PERCENT_ROOM = 10.0  # beyond 0 and 100, so that the ends scatter a third as much as the middle
_LARGEST_EXPONENT = 230.0  # keeps a wild extrapolation, and its square, finite


@dataclass(frozen=True)
class Scale:
    """log: of the value plus `offset`. percent: a logit, which stretches both ends of 0 to 100."""

    kind: Literal["linear", "log", "percent"] = "linear"
    offset: float = 0.0

    def forward(self, values: ArrayLike) -> Array:
        shifted = np.asarray(values, dtype=float) + self.offset
        if self.kind == "percent":
            return np.asarray(np.log(shifted / (100 + 2 * self.offset - shifted)))
        return np.asarray(np.log(shifted) if self.kind == "log" else shifted)

    def back(self, scaled: ArrayLike) -> Array:
        if self.kind == "linear":
            return np.asarray(scaled, dtype=float)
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
        shifted = np.asarray(values, dtype=float) + self.offset
        if self.kind == "percent":
            return np.asarray(1 / shifted + 1 / (100 + 2 * self.offset - shifted))
        return np.asarray(1 / shifted if self.kind == "log" else np.ones_like(shifted))


LINEAR = Scale()
PERCENT = Scale("percent", _PERCENT_ROOM)


def log_scale(values: Array) -> Scale:
    """A result of 0 is taken to lie just under the least that was seen, as a detection limit."""
    if values.min() > 0:
        return Scale("log")
    sizes = np.abs(values[values != 0])
    return Scale("log", float(-2 * values.min() + (sizes.min() if len(sizes) else 1.0)))
