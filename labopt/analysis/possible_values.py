"""The values that a response can take: a percentage's, and an amount's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labopt.search.structures import Array
from labopt.setup.parts import Response

OVERRUN = 10.0  # points past 0 or 100 that scatter or a poor calibration can explain
_NEAR_ZERO = 20  # times smaller than the largest result
_TYPO_RATIO = 5  # a slipped decimal mark gives 10; real progress seldom gives 5 in one run
_SIGNED = ("ee", "de", "change", "error", "diff", "dev", "bias")


def is_percentage(response: Response) -> bool:
    return response.unit.startswith("%")


def is_signed(response: Response) -> bool:
    """Whether it is a percentage of a kind that may be negative."""
    words = f"{response.name} {response.unit}".casefold().replace("%", " ").split()
    return any(word in _SIGNED for word in words)


def is_possible(values: Array) -> NDArray[np.bool_]:
    return np.asarray(np.abs(values) <= 100 + OVERRUN)


def usual_size(sizes: Sequence[float]) -> float:
    """How far ordinary results reach, from the absolute values of all in rising order; or 0."""
    # The top tenth is passed over, so that one typo does not hide another.
    return sizes[-2 - len(sizes) // 10] if len(sizes) > 2 else 0.0


def typo_size(sizes: Sequence[float]) -> float:
    """The absolute value above which a result looks like a slipped decimal mark."""
    return _TYPO_RATIO * usual_size(sizes) or math.inf


@dataclass(frozen=True)
class Ends:
    """What a response cannot pass. An assay can read over 100 %, so that end may be soft."""

    floor: float = -math.inf
    ceiling: float = math.inf
    is_ceiling_hard: bool = False

    @staticmethod
    def of(response: Response, results: Sequence[float]) -> "Ends":
        if response.scale == "pass_fail":
            return Ends(0.0, 1.0, True)
        least, most = min(0.0, *results), max(100.0, *results)
        if not is_percentage(response):
            # Results that come close to 0 and never pass it are amounts, rates or the like.
            return Ends(0.0) if 0 <= min(results) <= max(results) / _NEAR_ZERO else Ends()
        floor = least if least >= -OVERRUN and not is_signed(response) else -math.inf
        return Ends(floor, 100 if most == 100 else math.inf, results.count(100) > 1)

    def hold(self, low: Array, estimate: Array, high: Array) -> tuple[Array, Array, Array]:
        """An estimate beyond an end is moved onto it with its interval, which so keeps a width."""
        low, held, high = self.hold_draws(estimate, np.array([low, estimate, high]))
        return low, held, high

    def hold_draws(self, estimate: Array, draws: Array) -> Array:
        """Values around an estimate, held as its interval is."""
        ceiling = np.where(self.is_ceiling_hard | (estimate <= self.ceiling), self.ceiling, np.inf)
        held = np.clip(estimate, self.floor, ceiling)
        return np.asarray(np.clip(draws + (held - estimate), self.floor, ceiling))
