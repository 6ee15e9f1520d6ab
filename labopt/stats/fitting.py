"""The hyperparameters that the data support, and how loosely: Laplace's approximation.

A set of hyperparameters is the log amplitude, the log noise SD, and then the factor map's own.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labopt.search.structures import Array
from labopt.stats.kernel import FactorMap, correlation, correlation_slope

OFFSET_VARIANCE = 0.1  # of the level that the response returns to, far from all data
JITTER = 1e-7
# A prior is a mode, and the SDs below and above it.
_AMPLITUDE_PRIOR = (np.log(1.3), 0.7, 0.7)  # in SDs of the results, which seldom span the response
# Too little noise makes the model believe its luck, which is far worse than too much.
_NOISE_BELOW, _NOISE_ABOVE = 0.75, 3.0
_START = 0.7  # of the way by which a prior leans to one side
_FARTHEST = 6.0  # prior SDs: beyond that the exponentials overflow before the data object
_MOST_STEPS = 40
_LONGEST_STEP = 1.5
_SMALL_GAIN = 0.02  # in log posterior
_NUDGE = 1e-4


@dataclass(frozen=True, eq=False)
class Sample:
    """Distinct settings, with the standardised mean and the count of the runs at each."""

    coded: Array
    means: Array
    counts: Array


@dataclass(frozen=True, eq=False)
class Fit:
    mode: Array
    root: Array  # root @ root.T is the hyperparameters' covariance
    misses: Array  # of each mean, when it is predicted from the others
    miss_variances: Array  # that the model expects of those


class _Trial:
    """One set of hyperparameters. What only its derivatives need is worked out on demand."""

    def __init__(self, factors: FactorMap, sample: Sample, parameters: Array, penalty: float):
        self._factors, self._coded, self.parameters = factors, sample.coded, parameters
        self.places = factors.apply(parameters[None, 2:], sample.coded)[0]
        self.signal = np.exp(2 * parameters[0]) * correlation(self.places, self.places)
        self.noise = np.exp(2 * parameters[1]) / sample.counts
        self._white = whitener(self.signal + OFFSET_VARIANCE + np.diag(self.noise + JITTER))
        misfit = np.square(self._white @ sample.means).sum() / 2
        self.loss = float(misfit - np.log(self._white.diagonal()).sum() + penalty)

    @cached_property
    def precision(self) -> Array:
        return self._white.T @ self._white

    @cached_property
    def slope(self) -> Array:
        """Of the covariance, by the squared distance."""
        return np.asarray(np.exp(2 * self.parameters[0]) * correlation_slope(self.places))

    @cached_property
    def motion(self) -> Array:
        """Of the places, by each of the factor map's parameters."""
        nudged = self.parameters[2:] + _NUDGE * np.eye(len(self.parameters) - 2)
        return np.asarray((self._factors.apply(nudged, self._coded) - self.places) / _NUDGE)


def whitener(covariance: Array) -> Array:
    """The inverse of the Cholesky factor."""
    from scipy.linalg.lapack import dpotrf, dtrtri

    factor, failed = dpotrf(covariance, lower=True)
    if failed:
        raise np.linalg.LinAlgError("The covariance is not positive definite.")
    return np.asarray(dtrtri(factor, lower=True, overwrite_c=True)[0])


def fit(
    factors: FactorMap, sample: Sample, noise: tuple[float, float], tick: Callable[[], None]
) -> Fit:
    """BFGS that starts from the Fisher information, and so needs only a few steps.

    `noise` is the prior's mode for the SD of one run, and the SD of its logarithm.
    """
    noise_prior = np.log(noise[0]), _NOISE_BELOW * noise[1], _NOISE_ABOVE * noise[1]
    centre, below, above = np.vstack([_AMPLITUDE_PRIOR, noise_prior, factors.prior]).T
    lowest, highest = centre - _FARTHEST * below, centre + _FARTHEST * above

    def spread(parameters: Array) -> Array:
        return np.asarray(np.where(parameters < centre, below, above))

    def tried(parameters: Array) -> _Trial:
        parameters = np.clip(parameters, lowest, highest)
        penalty = np.square((parameters - centre) / spread(parameters)).sum() / 2
        return _Trial(factors, sample, parameters, penalty)

    def gradient_at(trial: _Trial) -> Array:
        pull = (trial.parameters - centre) / spread(trial.parameters) ** 2
        return np.asarray(_gradient(sample, trial) + pull)

    def curvature_at(trial: _Trial) -> Array:
        return np.asarray(_information(trial) + np.diag(spread(trial.parameters) ** -2.0))

    # Starting noisy and smooth avoids the false optimum that threads a wiggle through every run.
    current = tried(centre + (above - below) * _START)
    gradient, curvature = gradient_at(current), curvature_at(current)
    for _ in range(_MOST_STEPS):
        tick()
        step = -np.linalg.solve(curvature, gradient)
        step /= max(1.0, np.abs(step).max() / _LONGEST_STEP)
        if -gradient @ step < _SMALL_GAIN:
            break
        trials = (tried(current.parameters + share * step) for share in (1, 0.4, 0.1, 0.02))
        better = next((trial for trial in trials if trial.loss < current.loss), None)
        if better is None:
            break
        moved, turned = better.parameters - current.parameters, gradient_at(better) - gradient
        current, gradient = better, gradient + turned
        if moved @ turned > 1e-9:
            pushed = curvature @ moved
            curvature += np.outer(turned, turned) / (moved @ turned)
            curvature -= np.outer(pushed, pushed) / (moved @ pushed)
    variances = 1 / current.precision.diagonal()
    misses = current.precision @ sample.means * variances
    return Fit(current.parameters, whitener(curvature_at(current)).T, misses, variances)


def _gradient(sample: Sample, at: _Trial) -> Array:
    """Of the negative log likelihood."""
    weights = at.precision @ sample.means
    pull = at.precision - np.outer(weights, weights)  # twice the derivative by the covariance
    by_distance = pull * at.slope
    by_places = 2 * (by_distance.sum(axis=1)[:, None] * at.places - by_distance @ at.places)
    by_sizes = [(pull * at.signal).sum(), pull.diagonal() @ at.noise]
    return np.concatenate([by_sizes, np.tensordot(at.motion, by_places)])


def _information(at: _Trial) -> Array:
    """Fisher's: the curvature that the negative log likelihood is expected to have."""
    count = len(at.parameters)
    half = (at.motion * at.places).sum(axis=-1)[:, :, None] - at.motion @ at.places.T
    changes = np.empty((count, *at.signal.shape))  # of the covariance, by each parameter
    changes[0], changes[1] = 2 * at.signal, np.diag(2 * at.noise)
    np.add(half, half.swapaxes(1, 2), out=changes[2:])
    changes[2:] *= 2 * at.slope
    relative = at.precision @ changes
    return np.asarray(
        relative.reshape(count, -1) @ relative.swapaxes(1, 2).reshape(count, -1).T / 2
    )
