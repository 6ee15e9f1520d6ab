"""A Gaussian process given its data, for several sets of hyperparameters at once. Standardised."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.search.structures import Array
from labopt.stats.fitting import JITTER, SIZES, Sample, whitener
from labopt.stats.kernel import FactorMap, covariance

MOST_EXACT = 600  # points; with more, this many anchors carry them all
_BLOCK = 200_000  # kernel entries worked on at once


class _Placed(NamedTuple):
    coded: Array
    places: Array  # for each member


class Posterior:
    """`ranked` lists the points, those that most deserve to be anchors first.

    A row's *grip* is 1 where the data settle its mean, and 0 where that is the prior's.
    """

    def __init__(
        self,
        factors: FactorMap,
        members: Array,
        sample: Sample,
        ranked: NDArray[np.intp],
        tick: Callable[[], None],
    ) -> None:
        self._factors, self._maps = factors, members[:, SIZES:]
        smooth, rough, noises, batches, own = np.exp(2 * members[:, :SIZES]).T
        self._smooth, self._rough = smooth[:, None, None], rough[:, None, None]
        total = smooth + rough + own * factors.choice_share + tuning.OFFSET_VARIANCE
        self._total = total[:, None]
        self._own = own[:, None, None]
        targets = np.column_stack([sample.means, np.ones(len(sample.means))])
        if len(ranked) <= MOST_EXACT:
            self._anchors = self._placed(sample.coded)
            priors = zip(self._prior(self._anchors, self._anchors), noises, batches, strict=True)
            self._explainer = np.array([whitener(p + sample.errors(n, b)) for p, n, b in priors])
            self._weights = (self._explainer @ targets).swapaxes(1, 2) @ self._explainer
        else:
            self._anchors = self._placed(sample.coded[ranked[:MOST_EXACT]])
            errors = noises[0] * sample.noise_shares + JITTER
            self._condition_on_anchors(sample.coded, targets, errors, tick)

    def predict(self, coded: Array) -> tuple[Array, Array, Array]:
        """The mean, the grip and the variance at each row."""
        means, grips, variances = np.empty((3, len(coded)))
        for block in self._blocks(len(coded)):
            _, each, grips[block], explained = self._at(coded[block])
            left = self._total - np.square(explained).sum(axis=1)
            means[block], variances[block] = each.mean(axis=0), left.mean(axis=0) + each.var(axis=0)
        return means, grips, np.maximum(variances, JITTER)

    def joint(self, coded: Array) -> tuple[Array, Array, Array]:
        """The means, the grips and the covariance, for a few hundred rows at most."""
        places, each, grips, explained = self._at(coded)
        mean, explained = each.mean(axis=0), explained.reshape(-1, len(coded))
        prior = self._prior(places, places).mean(axis=0)
        # Rounding leaves a place a hair away from itself, which the rough part would notice.
        np.fill_diagonal(prior, self._total.mean())
        joint = prior + ((each - mean).T @ (each - mean) - explained.T @ explained) / len(each)
        return mean, grips, joint + JITTER * self._total.mean() * np.eye(len(coded))

    def _placed(self, coded: Array) -> _Placed:
        return _Placed(coded, self._factors.apply(self._maps, coded))

    def _prior(self, first: _Placed, second: _Placed) -> Array:
        result = covariance(first.places, second.places, self._smooth, self._rough)
        if self._factors.choice_share:
            result += self._own * self._factors.shared_choices(first.coded, second.coded)
        result += tuning.OFFSET_VARIANCE
        return result

    def _at(self, coded: Array) -> tuple[_Placed, Array, Array, Array]:
        """The members' places and means, the grips, and roots of the variance that data explain."""
        places = self._placed(coded)
        links = self._prior(self._anchors, places)
        means, grips = (self._weights @ links).swapaxes(0, 1)
        return places, means, grips.mean(axis=0), self._explainer @ links

    def _blocks(self, count: int) -> list[slice]:
        size = _BLOCK // (len(self._maps) * max(self._anchors.places.shape[1:]))
        return [slice(start, start + size) for start in range(0, count, size)]

    def _condition_on_anchors(
        self, coded: Array, targets: Array, errors: Array, tick: Callable[[], None]
    ) -> None:
        """FITC: what the anchors cannot carry of a point counts as further noise on it."""
        eye, total = np.eye(MOST_EXACT), self._total.item()
        white = whitener(self._prior(self._anchors, self._anchors)[0] + JITTER * total * eye)
        precision, pull = eye.copy(), np.zeros((MOST_EXACT, targets.shape[1]))
        for block in self._blocks(len(errors)):
            tick()
            places = self._placed(coded[block])
            links = white @ self._prior(self._anchors, places)[0]
            unexplained = np.maximum(total - np.square(links).sum(axis=0), 0)
            weighted = links / (errors[block] + unexplained)
            precision += weighted @ links.T
            pull += weighted @ targets[block]
        gains, axes = np.linalg.eigh(precision)
        self._weights = (white.T @ (axes @ (axes.T @ pull / gains[:, None]))).T[None]
        self._explainer = ((axes * np.sqrt(np.maximum(1 - 1 / gains, 0))).T @ white)[None]
