"""The scales on which a response can be modelled. On the right one, it is simplest."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from labopt import tuning
from labopt.search.structures import Array

Kind = Literal["linear", "log", "percent", "product", "log_odds"]

_PERCENT_ROOM = 10.0  # beyond 0 and 100, so that the ends scatter a third as much as the middle
_LARGEST_EXPONENT = 230.0  # keeps a wild extrapolation, and its square, finite
_MOST_LOG_ODDS = 3.5  # beyond a chance of 97 %, a run is taken to tell no less
_KNEE_SLOPE = float(np.hypot(1, 1 / tuning.KNEE))  # makes the slope 1 at the highest result


@dataclass(frozen=True)
class ResponseScale:
    """The lab's own units. The other scales say how they differ from it."""

    kind: ClassVar[Kind] = "linear"

    def forward(self, values: ArrayLike) -> Array:
        return np.asarray(values, dtype=float)

    def back(self, scaled: ArrayLike) -> Array:
        return np.asarray(scaled, dtype=float)

    def stretch(self, values: ArrayLike) -> Array:
        """The slope of `forward`."""
        return np.ones(np.shape(values))

    def noise_growth(self, scaled: ArrayLike) -> Array:
        """A run's noise SD at these scaled values, as a multiple of that at the highest result."""
        return np.ones(np.shape(scaled))

    def with_even_noise(self, scaled: Array) -> Array:
        """The scaled values, in the units in which every run scatters alike."""
        return scaled

    def limit(self, value: float) -> float:
        """Like `forward`, but for any value: one beyond the scale's ends is infinitely far."""
        lowest, highest = self.back([-np.inf, np.inf])
        if lowest < value < highest:
            return float(self.forward(value))
        return -np.inf if value <= lowest else np.inf


@dataclass(frozen=True)
class LogScale(ResponseScale):
    """For scatter that grows with the value."""

    kind: ClassVar[Kind] = "log"
    offset: float

    def forward(self, values: ArrayLike) -> Array:
        return np.asarray(np.log(np.add(values, self.offset)))

    def back(self, scaled: ArrayLike) -> Array:
        return np.asarray(np.exp(_finite_exponent(scaled)) - self.offset)

    def stretch(self, values: ArrayLike) -> Array:
        return np.asarray(1 / np.add(values, self.offset))


@dataclass(frozen=True)
class PercentScale(ResponseScale):
    """A logit, for scatter that shrinks towards 0 and 100."""

    kind: ClassVar[Kind] = "percent"

    def forward(self, values: ArrayLike) -> Array:
        below, above = self._room(values)
        return np.asarray(np.log(below / above))

    def back(self, scaled: ArrayLike) -> Array:
        odds = np.exp(_finite_exponent(scaled))
        return np.asarray((100 + 2 * _PERCENT_ROOM) * odds / (1 + odds) - _PERCENT_ROOM)

    def stretch(self, values: ArrayLike) -> Array:
        below, above = self._room(values)
        return np.asarray(1 / below + 1 / above)

    def holds(self, values: Array) -> bool:
        """Whether the values keep well clear of the scale's ends."""
        return bool(np.min(self._room(values)) > _PERCENT_ROOM / 2)

    @staticmethod
    def _room(values: ArrayLike) -> tuple[Array, Array]:
        """Between each value and the two ends."""
        below = np.add(values, _PERCENT_ROOM)
        return below, 100 + 2 * _PERCENT_ROOM - below


@dataclass(frozen=True)
class ProductScale(ResponseScale):
    """For effects that multiply, under scatter that is even in the lab's units.

    It is like a log above `knee`, and linear below it.
    """

    kind: ClassVar[Kind] = "product"
    knee: float

    def forward(self, values: ArrayLike) -> Array:
        return np.asarray(self.knee * _KNEE_SLOPE * np.arcsinh(np.divide(values, self.knee)))

    def back(self, scaled: ArrayLike) -> Array:
        exponent = _finite_exponent(np.divide(scaled, self.knee * _KNEE_SLOPE))
        return np.asarray(self.knee * np.sinh(exponent))

    def stretch(self, values: ArrayLike) -> Array:
        return np.asarray(_KNEE_SLOPE / np.hypot(1, np.divide(values, self.knee)))

    def noise_growth(self, scaled: ArrayLike) -> Array:
        return self.stretch(self.back(scaled))

    def with_even_noise(self, scaled: Array) -> Array:
        return self.back(scaled)


@dataclass(frozen=True)
class LogOddsScale(ResponseScale):
    """For the chance of a pass. The results themselves, 0 and 1, lie at its infinite ends."""

    kind: ClassVar[Kind] = "log_odds"

    def forward(self, values: ArrayLike) -> Array:
        return np.asarray(np.log(values) - np.log1p(np.negative(values)))

    def back(self, scaled: ArrayLike) -> Array:
        return np.asarray((1 + np.tanh(np.divide(scaled, 2))) / 2)

    def noise_growth(self, scaled: ArrayLike) -> Array:
        return np.asarray(np.cosh(np.minimum(np.abs(scaled), _MOST_LOG_ODDS) / 2))


LINEAR = ResponseScale()
LOG_ODDS = LogOddsScale()
PERCENT = PercentScale()


def log_scale(values: Array) -> ResponseScale:
    """A result of 0 is taken to lie just under the least that was seen, as a detection limit."""
    if values.min() > 0:
        return LogScale(0.0)
    sizes = np.abs(values[values != 0])
    return LogScale(float(-2 * values.min() + (sizes.min() if len(sizes) else 1.0)))


def product_scale(values: Array) -> ResponseScale:
    return ProductScale(tuning.KNEE * float(values.max()))


def _finite_exponent(exponent: ArrayLike) -> Array:
    return np.asarray(np.clip(exponent, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))
