"""A related campaign's response, as `transfer.py` needs it: standardised, and on our scale."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from labopt.search.structures import Array
from labopt.stats.fitting import whitener
from labopt.stats.process import GaussianProcess
from labopt.stats.transfer import Trend

_SETTINGS = np.linspace(0, 1, 9)  # of a numeric factor, between which its effect is interpolated
_BACKGROUNDS = 24  # settings of the other factors, over which a main effect is averaged
_NUDGE = 1e-3


class SourceTrend:
    """`rescale` takes values from the process's scale to one of the same kind as ours.

    The source says nothing of a factor that it never varied.
    """

    def __init__(
        self,
        process: GaussianProcess,
        rescale: Callable[[Array], Array],
        choice_counts: NDArray[np.int_],
    ) -> None:
        self._process, self._rescale = process, rescale
        self._runs, means, errors = process.fitted_points
        self._is_known = np.ptp(self._runs, axis=0) > 0
        self._amplitude = process.amplitude
        prior = self._amplitude**2 * process.correlation(self._runs, self._runs)
        self._whitener = whitener(prior + errors)
        rescaled = rescale(means)
        self._centre = float(rescaled.mean())
        self.spread = float(max(rescaled.std(), _NUDGE * process.spread))
        self.variance = (self._amplitude / process.spread) ** 2
        self._settings = [np.arange(count) if count else _SETTINGS for count in choice_counts]
        self._effects = [self._main_effect(*each) for each in enumerate(self._settings)]

    def at(self, coded: Array) -> Trend:
        seen = self._as_seen(coded)
        means, optimistic, _ = self._process.predict_with_optimism(seen)
        nudge = _NUDGE * self._process.spread
        stretch = (self._standardised(means + nudge) - self._standardised(means)) / nudge
        effects = map(np.interp, coded.T, self._settings, self._effects)
        links = self._amplitude**2 * self._process.correlation(self._runs, seen)
        return Trend(
            coded,
            self._standardised(means),
            self._standardised(optimistic),
            np.transpose(list(effects)),
            stretch,
            self._whitener @ links,
        )

    def covariance(self, first: Trend, second: Trend) -> Array:
        prior = self._process.correlation(self._as_seen(first.coded), self._as_seen(second.coded))
        left = self._amplitude**2 * prior - first.explained.T @ second.explained
        return np.asarray(np.outer(first.stretch, second.stretch) * left)

    def error_variances(self, trend: Trend) -> Array:
        left = self._amplitude**2 - np.square(trend.explained).sum(axis=0)
        return np.asarray(trend.stretch**2 * left)

    def correlation(self, first: Array, second: Array) -> Array:
        count = len(self._is_known)
        return self._process.correlation(first[:, :count], second[:, :count])

    def _as_seen(self, coded: Array) -> Array:
        """Our inputs as the source's. All its runs stand at one setting of an unknown factor."""
        return np.where(self._is_known, coded[:, : len(self._is_known)], self._runs[0])

    def _standardised(self, values: Array) -> Array:
        return (self._rescale(values) - self._centre) / self.spread

    def _main_effect(self, index: int, settings: Array) -> Array:
        backgrounds = np.random.default_rng(0).permutation(self._runs)[:_BACKGROUNDS]
        coded = np.tile(backgrounds, (len(settings), 1))
        coded[:, index] = np.repeat(settings, len(backgrounds))
        means = self._standardised(self._process.predict(self._as_seen(coded))[0])
        effect = means.reshape(len(settings), -1).mean(axis=1)
        return np.asarray(effect - effect.mean())
