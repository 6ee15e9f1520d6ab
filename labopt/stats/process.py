"""A Gaussian process for one response, averaged over plausible hyperparameters."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from labopt.search.structures import Array
from labopt.stats.fitting import JITTER, OFFSET_VARIANCE, Sample, fit, whitener
from labopt.stats.kernel import FactorMap, correlation
from labopt.stats.replicates import Scatter

# Runs gather where results are good, so their mean flatters the settings that nobody has tried.
_PESSIMISM = 1.0  # SDs of the results
_TEMPER = 0.7  # Laplace's approximation has tails that the true posterior lacks
_MOST_FITTED = 160  # points that the hyperparameters are learnt from
_MOST_PAIRS = 4  # of hyperparameter sets, on either side of the mode
_PAIRS_TIMES_POINTS = 400  # more points leave less doubt, and cost more: at last the mode will do
_MOST_EXACT = 600  # points; with more, this many anchors carry them all
_LEAST_NOISE = 1e-3  # SDs of the results
_BLOCK = 200_000  # kernel entries worked on at once


class Process:
    """`direction` is 1 if high values are wanted, -1 if low ones, and otherwise 0.

    Raises `numpy.linalg.LinAlgError` if the fit fails.
    """

    def __init__(
        self,
        coded: Array,
        values: Array,
        choice_counts: NDArray[np.int_],
        scatter: Scatter,
        direction: float = 0.0,
        tick: Callable[[], None] = lambda: None,
    ) -> None:
        distinct, groups, counts = np.unique(coded, axis=0, return_inverse=True, return_counts=True)
        means = np.bincount(groups.ravel(), values) / counts
        self._scale = max(float(means.std()), scatter.sd)
        self._centre = float(means.mean() - direction * _PESSIMISM * means.std())
        self._factors = FactorMap(choice_counts)
        sample = Sample(distinct, (means - self._centre) / self._scale, counts.astype(float))

        rng = np.random.default_rng(0)
        shuffled = rng.permutation(len(means))
        fitted = _part(sample, shuffled[:_MOST_FITTED])
        noise = max(scatter.sd / self._scale, _LEAST_NOISE), (2 * scatter.dof) ** -0.5
        found = fit(self._factors, fitted, noise, tick)
        self.point_count = len(means)
        self.noise_sd = float(np.exp(found.mode[1])) * self._scale
        self.lengths = np.exp(found.mode[2 : 2 + len(choice_counts)])
        # Each point's mean is predicted from the others: by the model, and by their average.
        self.miss = _rms(found.misses) * self._scale
        self.plain_miss = float(fitted.means.std() * self._scale / max(1 - 1 / len(means), 0.5))
        self.surprise = _rms(found.misses / np.sqrt(found.miss_variances))  # 1 if calibrated

        members = found.mode[None]
        if pairs := min(_MOST_PAIRS, _PAIRS_TIMES_POINTS // len(means)):
            offsets = _TEMPER * rng.normal(size=(pairs, len(found.mode))) @ found.root.T
            members = found.mode + np.vstack([offsets, -offsets])
        self._maps = members[:, 2:]
        self._variances = np.exp(2 * members[:, 0])[:, None, None]
        noises = np.exp(2 * members[:, 1:2]) / sample.counts + JITTER
        if len(means) <= _MOST_EXACT:
            self._condition(sample, noises)
        else:
            best = np.argsort(-direction * means[shuffled], kind="stable")[: _MOST_EXACT // 3]
            order = np.concatenate([shuffled[best], np.delete(shuffled, best)])
            self._condition_on_anchors(sample, noises[0], order[:_MOST_EXACT], tick)

    def predict(self, coded: Array) -> tuple[Array, Array]:
        """The mean and SD of the true response at each row."""
        means, variances = np.empty(len(coded)), np.empty(len(coded))
        for block in self._blocks(len(coded)):
            _, each, explained = self._at(coded[block])
            left = self._variances[:, 0] + OFFSET_VARIANCE - np.square(explained).sum(axis=1)
            means[block], variances[block] = each.mean(axis=0), left.mean(axis=0) + each.var(axis=0)
        sds = np.sqrt(np.maximum(variances, JITTER))
        return self._centre + self._scale * means, self._scale * sds

    def joint(self, coded: Array) -> tuple[Array, Array]:
        """The means and their covariance, for a few hundred rows at most."""
        places, each, explained = self._at(coded)
        mean, explained = each.mean(axis=0), explained.reshape(-1, len(coded))
        prior = self._prior(places, places).mean(axis=0)
        covariance = prior + ((each - mean).T @ (each - mean) - explained.T @ explained) / len(each)
        covariance += JITTER * np.eye(len(coded))
        return self._centre + self._scale * mean, self._scale**2 * covariance

    def _prior(self, first: Array, second: Array) -> Array:
        covariance = correlation(first, second)
        covariance *= self._variances
        covariance += OFFSET_VARIANCE
        return covariance

    def _at(self, coded: Array) -> tuple[Array, Array, Array]:
        """For each member: the places, the means, and a root of the variance that data explain."""
        places = self._factors.apply(self._maps, coded)
        links = self._prior(self._anchors, places)
        return places, (self._weights[:, None] @ links)[:, 0], self._explainer @ links

    def _blocks(self, count: int) -> list[slice]:
        size = _BLOCK // (self._anchors.shape[0] * max(self._anchors.shape[1:]))
        return [slice(start, start + size) for start in range(0, count, size)]

    def _condition(self, sample: Sample, noises: Array) -> None:
        self._anchors = self._factors.apply(self._maps, sample.coded)
        priors = zip(self._prior(self._anchors, self._anchors), noises, strict=True)
        self._explainer = np.array([whitener(prior + np.diag(noise)) for prior, noise in priors])
        self._weights = ((self._explainer @ sample.means)[:, None] @ self._explainer)[:, 0]

    def _condition_on_anchors(
        self, sample: Sample, noise: Array, anchors: NDArray[np.intp], tick: Callable[[], None]
    ) -> None:
        """FITC: what the anchors cannot carry of a point counts as further noise on it."""
        self._anchors = self._factors.apply(self._maps, sample.coded[anchors])
        eye, total = np.eye(len(anchors)), self._variances.item() + OFFSET_VARIANCE
        white = whitener(self._prior(self._anchors, self._anchors)[0] + JITTER * total * eye)
        precision, pull = eye.copy(), np.zeros(len(anchors))
        for block in self._blocks(len(noise)):
            tick()
            places = self._factors.apply(self._maps, sample.coded[block])
            links = white @ self._prior(self._anchors, places)[0]
            unexplained = np.maximum(total - np.square(links).sum(axis=0), 0)
            weighted = links / (noise[block] + unexplained)
            precision += weighted @ links.T
            pull += weighted @ sample.means[block]
        gains, axes = np.linalg.eigh(precision)
        self._weights = (white.T @ (axes @ (axes.T @ pull / gains)))[None]
        self._explainer = ((axes * np.sqrt(np.maximum(1 - 1 / gains, 0))).T @ white)[None]


def _part(sample: Sample, rows: NDArray[np.intp]) -> Sample:
    return Sample(sample.coded[rows], sample.means[rows], sample.counts[rows])


def _rms(values: Array) -> float:
    return float(np.sqrt(np.square(values).mean()))
