"""How alike two settings are expected to be: a Matérn kernel on learnt, warped inputs.

The kernel has a *smooth* part (Matérn 5/2) and a *rough* one (Matérn 1/2). The rough part takes up
cliffs, narrow peaks and the quirks of single combinations, which would otherwise pass for noise.

The warping has three parts. Each numeric factor is *bent*, because time and concentration act on
something like a log scale. It is divided by its *length scale*. And the axes are *sheared*,
because factors trade off: hotter and shorter is much like cooler and longer.

A choice also has an effect of its *own*, whatever the other settings are: a poor ligand is poor
with every base.

Any columns beyond the factors' are features with a linear effect, whose slopes have a standard
normal prior.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.search.structures import Array

_MOST_SHEARED = 6  # factors; beyond that the pairs outnumber what a campaign can tell apart
_FARTHEST = 5.0  # ranges outside the bounds; earlier data may lie anywhere


@dataclass(frozen=True, eq=False)
class InputWarping:
    """Its parameters are the log lengths, then the bends, then the shears."""

    choice_counts: NDArray[np.int_]  # 0 for a numeric factor
    ratios: Array | float = 1.0  # of high to low, for the factors that may act on a log scale
    is_screen: bool = False

    @cached_property
    def prior(self) -> Array:
        """A row for each parameter: its mode, and its SDs below and above that."""
        along_a_range = tuning.LENGTH * len(self.choice_counts) ** 0.5
        # A screen's few levels mostly show a trend, so their ends are as alike as two choices.
        length = tuning.CHOICE_LENGTH if self.is_screen else along_a_range
        numeric = np.log(length), *tuning.LENGTH_SPREADS
        choice = np.log(tuning.CHOICE_LENGTH), *tuning.CHOICE_LENGTH_SPREADS
        lengths = [choice if count else numeric for count in self.choice_counts]
        # A bend by the logarithm of high over low is exactly a log scale.
        ratios = np.broadcast_to(self.ratios, self.choice_counts.shape)[self._numeric]
        expected = tuning.LOG_LEANING * np.log(np.minimum(ratios, tuning.MOST_RATIO))
        bends = [(bend, tuning.BEND_SPREAD, tuning.BEND_SPREAD) for bend in expected]
        # A factor trades off as much in all, however many partners share that between them.
        shear_spread = tuning.SHEAR_SPREAD / max(len(self._numeric) - 1, 1) ** 0.5
        shears = [(0.0, shear_spread, shear_spread)] * len(self._pairs[0])
        return np.array([*lengths, *bends, *shears])

    def apply(self, parameters: Array, coded: Array) -> Array:
        """Coded rows warped, for each row of parameters: (sets, rows, dimensions)."""
        count, numeric = len(self.choice_counts), self._numeric
        shrink = np.exp(-parameters[:, None, :count])
        bends = parameters[:, None, count : count + len(numeric)]
        warped = _bent(coded[:, numeric], bends) * shrink[..., numeric]
        if len(self._pairs[0]):
            shear = np.zeros((len(parameters), len(numeric), len(numeric)))
            shear[:, self._pairs[0], self._pairs[1]] = parameters[:, count + len(numeric) :]
            shear += shear.swapaxes(1, 2)
            # The start of exp(shear): unlike 1 + shear, it never flattens the space.
            warped = warped @ (np.eye(len(numeric)) + shear + shear @ shear / 2)
        corners = [
            (coded[:, [index]] == np.arange(size)) * shrink[..., [index]] * 0.5**0.5
            for index, size in enumerate(self.choice_counts)
            if size
        ]
        return np.concatenate([warped, *corners], axis=-1)

    def shared_choices(self, first: Array, second: Array) -> Array:
        """For each pair of coded rows, the share of the factors at which they make one choice."""
        shared = np.zeros((len(first), len(second)))
        for index in np.flatnonzero(self.choice_counts):
            shared += np.equal.outer(first[:, index], second[:, index])
        return shared / len(self.choice_counts)

    def features(self, coded: Array) -> Array:
        return coded[:, len(self.choice_counts) :]

    @cached_property
    def choice_share(self) -> float:
        return float(np.mean(self.choice_counts > 0))

    def blend(self, for_numbers: float, for_choices: float) -> float:
        """A prior's mode, between that for numeric factors alone and that for choices alone."""
        return float(for_numbers ** (1 - self.choice_share) * for_choices**self.choice_share)

    @cached_property
    def _numeric(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.choice_counts == 0)

    @cached_property
    def _pairs(self) -> tuple[NDArray[np.intp], ...]:
        count = len(self._numeric)
        return np.triu_indices(count if count <= _MOST_SHEARED else 0, 1)


def squared_distances(first: Array, second: Array) -> Array:
    squares = first @ second.swapaxes(-1, -2)
    squares *= -2
    squares += (first * first).sum(axis=-1)[..., :, None]
    squares += (second * second).sum(axis=-1)[..., None, :]
    return np.asarray(np.abs(squares, out=squares))


def covariance(first: Array, second: Array, smooth: Array | float, rough: Array | float) -> Array:
    """Between two sets of warped rows, given the variance of each part.

    It works in place: most of the model's time is spent here.
    """
    result = squared_distances(first, second)
    result *= 5 / 3
    decay = np.sqrt(result)
    decay *= -(3**0.5)
    result -= decay
    result += 1
    result *= smooth
    result += rough
    result *= np.exp(decay, out=decay)
    return result


def covariance_slope(warped: Array, smooth: float, rough: float) -> Array:
    """The derivative of the covariance by the squared distance."""
    distance = np.sqrt(5 * squared_distances(warped, warped))
    # The rough part has a cusp where two rows coincide. No parameter can part those.
    cusp = np.where(distance > 1e-5, 2.5 / np.maximum(distance, 1e-5), 0.0)
    return np.asarray(-(smooth * 5 / 6 * (1 + distance) + rough * cusp) * np.exp(-distance))


def _bent(coded: Array, bends: Array) -> Array:
    """A shifted logarithm that stretches the low end, or the high one for a negative bend."""
    bends = np.where(np.abs(bends) < 1e-6, 1e-6, bends)
    inside = np.clip(coded, 0, 1)
    growth = np.expm1(np.abs(bends))
    from_end = np.where(bends > 0, inside, 1 - inside)
    bent = (np.log1p(growth * from_end) - np.log1p(growth / 2)) / bends
    return np.asarray(bent + np.clip(coded - inside, -_FARTHEST, _FARTHEST))
