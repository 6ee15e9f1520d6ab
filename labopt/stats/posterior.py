"""A Gaussian process given its data, for several sets of hyperparameters at once. Standardised."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.search.structures import Array
from labopt.stats.fitting import JITTER, SIZES, Sample, whitener
from labopt.stats.kernel import InputWarping, covariance

MOST_EXACT = 600  # points; with more, this many inducing points carry them all
_BLOCK = 200_000  # kernel entries worked on at once


class _Warped(NamedTuple):
    coded: Array
    warped: Array  # for each set of hyperparameters


class Posterior:
    """`ranked` lists the points, those that most deserve to be inducing points first.

    A row's *data weight* is 1 where the data settle its mean, and 0 where that is the prior's.
    """

    def __init__(
        self,
        factors: InputWarping,
        parameter_sets: Array,
        sample: Sample,
        ranked: NDArray[np.intp],
        tick: Callable[[], None],
    ) -> None:
        self._factors, self._maps = factors, parameter_sets[:, SIZES:]
        smooth, rough, noises, batches, own = np.exp(2 * parameter_sets[:, :SIZES]).T
        self._smooth, self._rough = smooth[:, None, None], rough[:, None, None]
        total = smooth + rough + own * factors.choice_share + tuning.OFFSET_VARIANCE
        self._total = total[:, None]
        self._own = own[:, None, None]
        targets = np.column_stack([sample.means, np.ones(len(sample.means))])
        if len(ranked) <= MOST_EXACT:
            self._inducing = self._warp(sample.coded)
            priors = zip(self._prior(self._inducing, self._inducing), noises, batches, strict=True)
            self._whitening = np.array([whitener(p + sample.errors(n, b)) for p, n, b in priors])
            self._weights = (self._whitening @ targets).swapaxes(1, 2) @ self._whitening
        else:
            self._inducing = self._warp(sample.coded[ranked[:MOST_EXACT]])
            errors = noises[0] * sample.noise_shares + JITTER
            self._condition_sparsely(sample.coded, targets, errors, tick)

    def predict(self, coded: Array) -> tuple[Array, Array, Array]:
        """The mean, the data weight and the variance at each row."""
        means, data_weights, variances = np.empty((3, len(coded)))
        for block in self._blocks(len(coded)):
            _, each, data_weights[block], explained = self._at(coded[block])
            left = self._variances(coded[block]) - np.square(explained).sum(axis=1)
            means[block], variances[block] = each.mean(axis=0), left.mean(axis=0) + each.var(axis=0)
        return means, data_weights, np.maximum(variances, JITTER)

    def joint(self, coded: Array) -> tuple[Array, Array, Array]:
        """The means, the data weights and the covariance, for a few hundred rows at most."""
        warped, each, data_weights, explained = self._at(coded)
        mean, explained = each.mean(axis=0), explained.reshape(-1, len(coded))
        prior = self._prior(warped, warped).mean(axis=0)
        # Rounding leaves a row a hair away from itself, which the rough part would notice.
        np.fill_diagonal(prior, self._variances(coded).mean(axis=0))
        joint = prior + ((each - mean).T @ (each - mean) - explained.T @ explained) / len(each)
        return mean, data_weights, joint + JITTER * self._total.mean() * np.eye(len(coded))

    def _warp(self, coded: Array) -> _Warped:
        return _Warped(coded, self._factors.apply(self._maps, coded))

    def _prior(self, first: _Warped, second: _Warped) -> Array:
        result = covariance(first.warped, second.warped, self._smooth, self._rough)
        if self._factors.choice_share:
            result += self._own * self._factors.shared_choices(first.coded, second.coded)
        features = self._factors.features
        result += tuning.OFFSET_VARIANCE + features(first.coded) @ features(second.coded).T
        return result

    def _variances(self, coded: Array) -> Array:
        """The prior's: (sets, rows)."""
        return np.asarray(self._total + np.square(self._factors.features(coded)).sum(axis=1))

    def _at(self, coded: Array) -> tuple[_Warped, Array, Array, Array]:
        """The warped rows, each set's means, the data weights, and the whitened covariances."""
        warped = self._warp(coded)
        links = self._prior(self._inducing, warped)
        means, data_weights = (self._weights @ links).swapaxes(0, 1)
        return warped, means, data_weights.mean(axis=0), self._whitening @ links

    def _blocks(self, count: int) -> list[slice]:
        size = _BLOCK // (len(self._maps) * max(self._inducing.warped.shape[1:]))
        return [slice(start, start + size) for start in range(0, count, size)]

    def _condition_sparsely(
        self, coded: Array, targets: Array, errors: Array, tick: Callable[[], None]
    ) -> None:
        """FITC: what the inducing points cannot carry of a point counts as its further noise."""
        eye, total = np.eye(MOST_EXACT), self._total.item()
        white = whitener(self._prior(self._inducing, self._inducing)[0] + JITTER * total * eye)
        precision, residual_term = eye.copy(), np.zeros((MOST_EXACT, targets.shape[1]))
        for block in self._blocks(len(errors)):
            tick()
            warped = self._warp(coded[block])
            links = white @ self._prior(self._inducing, warped)[0]
            unexplained = (self._variances(coded[block])[0] - np.square(links).sum(axis=0)).clip(0)
            weighted = links / (errors[block] + unexplained)
            precision += weighted @ links.T
            residual_term += weighted @ targets[block]
        gains, axes = np.linalg.eigh(precision)
        self._weights = (white.T @ (axes @ (axes.T @ residual_term / gains[:, None]))).T[None]
        self._whitening = ((axes * np.sqrt(np.maximum(1 - 1 / gains, 0))).T @ white)[None]
