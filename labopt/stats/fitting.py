"""The hyperparameters that the data support, and how loosely: Laplace's approximation.

A set of hyperparameters is the log amplitude, the log noise SD, and then the factor map's own.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from labopt.search.structures import Array
from labopt.stats.kernel import FactorMap, correlation, correlation_slope

OFFSET_VARIANCE = 0.1  # of the level that the response returns to, far from all data
JITTER = 1e-7
_AMPLITUDE, _AMPLITUDE_SPREAD = 1.3, 0.7  # in SDs of the results, which seldom span the response
_FARTHEST = 5.0  # prior SDs: beyond that the exponentials overflow before the data object
_MOST_STEPS = 15
_LONGEST_STEP = 1.5
_SMALL_GAIN = 0.03  # in log posterior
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


@dataclass(frozen=True, eq=False)
class _Trial:
    parameters: Array
    loss: float
    places: Array
    signal: Array
    noise: Array
    whitener: Array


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
    """Fisher scoring, which takes a few steps and ends with the curvature in hand.

    `noise` is the prior's median for the SD of one run, and the SD of its logarithm.
    """
    centre = np.concatenate([np.log([_AMPLITUDE, noise[0]]), factors.prior[0]])
    spread = np.concatenate([[_AMPLITUDE_SPREAD, noise[1]], factors.prior[1]])
    lowest, highest = centre - _FARTHEST * spread, centre + _FARTHEST * spread

    def tried(parameters: Array) -> _Trial:
        parameters = np.clip(parameters, lowest, highest)
        places = factors.apply(parameters[None, 2:], sample.coded)[0]
        signal = np.exp(2 * parameters[0]) * correlation(places, places)
        variances = np.exp(2 * parameters[1]) / sample.counts
        inverse = whitener(signal + OFFSET_VARIANCE + np.diag(variances + JITTER))
        squares = np.square(inverse @ sample.means).sum()
        squares += np.square((parameters - centre) / spread).sum()
        loss = squares / 2 - np.log(inverse.diagonal()).sum()
        return _Trial(parameters, loss, places, signal, variances, inverse)

    current = tried(centre)
    for _ in range(_MOST_STEPS):
        tick()
        gradient, curvature = _derivatives(factors, sample, current)
        gradient += (current.parameters - centre) / spread**2
        curvature += np.diag(spread**-2.0)
        step = -np.linalg.solve(curvature, gradient)
        step /= max(1.0, np.abs(step).max() / _LONGEST_STEP)
        if -gradient @ step < _SMALL_GAIN:
            break
        trials = (tried(current.parameters + share * step) for share in (1, 0.4, 0.1))
        better = next((trial for trial in trials if trial.loss < current.loss), None)
        if better is None:
            break
        current = better
    precision = current.whitener.T @ current.whitener
    variances = 1 / precision.diagonal()
    misses = precision @ sample.means * variances
    return Fit(current.parameters, whitener(curvature).T, misses, variances)


def _derivatives(factors: FactorMap, sample: Sample, at: _Trial) -> tuple[Array, Array]:
    """The gradient of the negative log likelihood, and its Fisher information."""
    count = len(at.parameters)
    nudged = at.parameters[2:] + _NUDGE * np.eye(count - 2)
    motion = (factors.apply(nudged, sample.coded) - at.places) / _NUDGE
    half = (motion * at.places).sum(axis=-1)[:, :, None] - motion @ at.places.T
    changes = np.empty((count, *at.signal.shape))  # of the covariance, by each parameter
    changes[0], changes[1] = 2 * at.signal, np.diag(2 * at.noise)
    np.add(half, half.swapaxes(1, 2), out=changes[2:])
    changes[2:] *= 2 * np.exp(2 * at.parameters[0]) * correlation_slope(at.places)
    precision = at.whitener.T @ at.whitener
    weights = precision @ sample.means
    relative = precision @ changes
    gradient = np.trace(relative, axis1=1, axis2=2) - changes @ weights @ weights
    information = relative.reshape(count, -1) @ relative.swapaxes(1, 2).reshape(count, -1).T
    return gradient / 2, information / 2
