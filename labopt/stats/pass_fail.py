"""A Gaussian process for the log odds of a pass.

Each point's passes and fails are stood in for by one Gaussian result, its *site*. The sites are
found by conjugate-computation variational inference, in turn with the hyperparameters.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from labopt.search.structures import Array
from labopt.stats.fitting import NOISE, Sample, priors
from labopt.stats.kernel import InputWarping
from labopt.stats.posterior import Posterior
from labopt.stats.process import GaussianProcess, grouped
from labopt.stats.replicates import KNOWN_DOF
from labopt.stats.scales import LOG_ODDS

_RUN_SD = 2.0  # in log odds, at an even chance: 1 / sqrt(p (1 - p))
_LEAST_DIFFERENCE = 0.5  # in log odds: 12 points around an even chance
_FITS, _SWEEPS = 2, 4
_DAMPING = 0.7
_LEAST_PRECISION = 1e-3
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(15)


class PassFailProcess(GaussianProcess):
    """Far from all data it expects an even chance. Its noise is known, and is not fitted."""

    def __init__(
        self,
        coded: Array,
        passes: Array,
        factors: InputWarping,
        direction: float = 0.0,
        tick: Callable[[], None] = lambda: None,
        batches: NDArray[np.int_] | None = None,
    ) -> None:
        self._factors, self.direction, self._tick = factors, direction, tick
        self.spread, self._centre, self._prior_offset = _RUN_SD, 0.0, 0.0
        firsts, self._groups, counts, self._shares = grouped(coded, passes, batches)
        nothing = np.zeros(len(counts))
        self._noise_factors = nothing + 1
        shared = None if batches is None else batches[firsts]
        self._sample = Sample(coded[firsts], nothing, counts, nothing, nothing + 1, shared)
        self._prior, self._prior_dof = priors(factors, 1.0, 1.0, False), KNOWN_DOF
        self._prior[NOISE, 1:] = 1e-3
        self._shuffled = np.random.default_rng(0).permutation(len(counts))
        parameters = self._prior[:, 0]
        for _ in range(_FITS):
            self._update_sites(parameters)
            self._fit_hyperparameters()
            parameters = self._fit.parameters
        self._update_sites(parameters)

    @property
    def least_difference(self) -> float:
        return _LEAST_DIFFERENCE

    def _update_sites(self, parameters: Array) -> None:
        for _ in range(_SWEEPS):
            self._tick()
            sample = self._sample
            posterior = Posterior(
                self._factors, parameters[None], sample, self._shuffled, self._tick
            )
            means, _, variances = posterior.predict(sample.coded)
            nodes = means[:, None] + np.sqrt(variances)[:, None] * _NODES
            chances, weights = LOG_ODDS.back(_RUN_SD * nodes), _WEIGHTS / _WEIGHTS.sum()
            # The expected slope and curvature of one run's log likelihood.
            slope = _RUN_SD * (self._shares - chances @ weights)
            curvature = _RUN_SD**2 * (chances * (1 - chances)) @ weights + _LEAST_PRECISION
            kept = (1 - _DAMPING) / sample.noise_ratio
            precision = kept + _DAMPING * curvature
            sites = (kept * sample.means + _DAMPING * (curvature * means + slope)) / precision
            self._sample = replace(sample, means=sites, noise_ratio=1 / precision)
