"""The hyperparameters that the data support, and how loosely: Laplace's approximation.

A set of hyperparameters is five log SDs (the smooth part, the rough part, one run's noise, what
the runs of a batch share, and the choices' own effects), and then the input warping's own.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.search.structures import Array
from labopt.stats.kernel import InputWarping, covariance, covariance_slope

JITTER = 1e-7
SIZES = 5  # the hyperparameters that come before the warping's
NOISE = 2  # its place among them
_FARTHEST = 6.0  # prior SDs: beyond that the exponentials overflow before the data object
_MOST_STEPS = 40
_LONGEST_STEP = 1.5
_SMALL_GAIN = 0.02  # in log posterior
_NUDGE = 1e-4


@dataclass(frozen=True, eq=False)
class Sample:
    """Groups of replicates, standardised. The runs of one batch share an error of their own."""

    coded: Array
    means: Array
    counts: Array
    squares: Array  # of the replicates' departures from their mean
    noise_ratio: Array  # the noise variance at each point, as a multiple of the usual one
    batches: NDArray[np.int_] | None = None

    def part(self, rows: NDArray[np.intp]) -> "Sample":
        batches = None if self.batches is None else self.batches[rows]
        columns = self.coded, self.means, self.counts, self.squares, self.noise_ratio
        coded, means, counts, squares, noise_ratio = (column[rows] for column in columns)
        return Sample(coded, means, counts, squares, noise_ratio, batches)

    @cached_property
    def noise_shares(self) -> Array:
        """The variance of each mean, as a multiple of the usual noise variance."""
        return np.asarray(self.noise_ratio / self.counts)

    @cached_property
    def same_batch(self) -> Array | float:
        return 0.0 if self.batches is None else 1.0 * np.equal.outer(self.batches, self.batches)

    def errors(self, noise: float, batch: float) -> Array:
        """The covariance of the means' errors, from the two variances."""
        return np.asarray(np.diag(noise * self.noise_shares + JITTER) + batch * self.same_batch)


class LaplaceFit:
    """One set of hyperparameters. What only its derivatives need is worked out on demand."""

    def __init__(self, factors: InputWarping, sample: Sample, parameters: Array, prior: Array):
        self._factors, self._sample, self.parameters = factors, sample, parameters
        self._warped = factors.apply(parameters[None, SIZES:], sample.coded)[0]
        self._smooth, self._rough, self._noise, self._batch, own = np.exp(2 * parameters[:SIZES])
        self._own = own * factors.shared_choices(sample.coded, sample.coded)
        self._signal = covariance(self._warped, self._warped, self._smooth, self._rough)
        errors = sample.errors(self._noise, self._batch)
        features = factors.features(sample.coded)
        linear = tuning.OFFSET_VARIANCE + features @ features.T
        self._white = whitener(self._signal + self._own + linear + errors)
        centre, below, above = prior.T
        self._spreads = np.where(parameters < centre, below, above)
        self._prior_z = (parameters - centre) / self._spreads
        self._repeats = (sample.counts - 1).sum()
        self._repeat_misfit = (sample.squares / sample.noise_ratio).sum() / self._noise
        misfit = np.square(self._white @ sample.means).sum() + self._repeat_misfit
        log_determinant = self._repeats * parameters[NOISE] - np.log(self._white.diagonal()).sum()
        log_determinant += (sample.counts - 1) @ np.log(sample.noise_ratio) / 2
        self.loss = float((misfit + self._prior_z @ self._prior_z) / 2 + log_determinant)

    @cached_property
    def precision(self) -> Array:
        return self._white.T @ self._white

    @cached_property
    def gradient(self) -> Array:
        weights = self.precision @ self._sample.means
        residual_term = self.precision - np.outer(weights, weights)  # 2 d(loss) / d(covariance)
        by_distance, warped = residual_term * self._slope, self._warped
        by_warped = 2 * (by_distance.sum(axis=1)[:, None] * warped - by_distance @ warped)
        by_sizes = self._by_sizes.reshape(SIZES, -1) @ residual_term.ravel() / 2
        by_sizes[NOISE] += self._repeats - self._repeat_misfit
        by_map = self._warp_jacobian.reshape(len(self._warp_jacobian), -1) @ by_warped.ravel()
        return np.asarray(np.concatenate([by_sizes, by_map]) + self._prior_z / self._spreads)

    def curvature(self) -> Array:
        """Fisher's information, and the prior's: the loss's expected curvature."""
        count, jacobian, warped = len(self.parameters), self._warp_jacobian, self._warped
        half = (jacobian * warped).sum(axis=-1)[:, :, None] - jacobian @ warped.T
        changes = np.empty((count, *self._signal.shape))  # of the covariance, by each parameter
        changes[:SIZES] = self._by_sizes
        np.add(half, half.swapaxes(1, 2), out=changes[SIZES:])
        changes[SIZES:] *= 2 * self._slope
        relative = self.precision @ changes
        flat, transposed = relative.reshape(count, -1), relative.swapaxes(1, 2).reshape(count, -1)
        information = flat @ transposed.T / 2 + np.diag(self._spreads**-2.0)
        information[NOISE, NOISE] += 2 * self._repeats
        return np.asarray(information)

    @cached_property
    def _by_sizes(self) -> Array:
        """The derivatives of the covariance by the five log SDs."""
        rough = covariance(self._warped, self._warped, 0.0, self._rough)
        noise = np.diag(self._noise * self._sample.noise_shares)
        batch = np.broadcast_to(self._batch * self._sample.same_batch, rough.shape)
        return np.multiply(2, [self._signal - rough, rough, noise, batch, self._own])

    @cached_property
    def _slope(self) -> Array:
        return covariance_slope(self._warped, self._smooth, self._rough)

    @cached_property
    def _warp_jacobian(self) -> Array:
        """Of the warped inputs, by each of the warping's parameters."""
        nudged = self.parameters[SIZES:] + _NUDGE * np.eye(len(self.parameters) - SIZES)
        return np.asarray((self._factors.apply(nudged, self._sample.coded) - self._warped) / _NUDGE)


def whitener(covariance: Array) -> Array:
    """The inverse of the Cholesky factor."""
    from scipy.linalg.lapack import dpotrf, dtrtri

    factor, failed = dpotrf(covariance, lower=True)
    if failed:
        raise np.linalg.LinAlgError("The covariance is not positive definite.")
    return np.asarray(dtrtri(factor, lower=True, overwrite_c=True)[0])


def priors(factors: InputWarping, noise_sd: float, noise_spread: float, is_guess: bool) -> Array:
    """A row for each hyperparameter: its mode, and its SDs below and above that."""
    below, above = tuning.GUESSED_NOISE_SPREADS if is_guess else tuning.NOISE_SPREADS
    roughness = factors.blend(tuning.ROUGHNESS, tuning.CHOICE_ROUGHNESS)
    sizes = [
        (np.log(tuning.AMPLITUDE), tuning.SIZE_SPREAD, tuning.SIZE_SPREAD),
        (np.log(roughness), *tuning.ROUGHNESS_SPREADS),
        (np.log(noise_sd), below * noise_spread, max(above * noise_spread, tuning.NOISE_ROOM)),
        (np.log(noise_sd / 2), tuning.SIZE_SPREAD, tuning.SIZE_SPREAD),
        (np.log(tuning.OWN_EFFECTS), tuning.SIZE_SPREAD, tuning.SIZE_SPREAD),
    ]
    return np.vstack([sizes, factors.prior])


def fit(
    factors: InputWarping, sample: Sample, prior: Array, tick: Callable[[], None]
) -> LaplaceFit:
    """BFGS that starts from the Fisher information, and so needs only a few steps."""
    centre, below, above = prior.T
    lowest, highest = centre - _FARTHEST * below, centre + _FARTHEST * above

    def tried(parameters: Array) -> LaplaceFit:
        return LaplaceFit(factors, sample, np.clip(parameters, lowest, highest), prior)

    # Starting noisy and smooth avoids the false optimum that threads a wiggle through every run.
    current = tried(centre + (above - below) * tuning.FIT_START)
    curvature = current.curvature()
    for _ in range(_MOST_STEPS):
        tick()
        step = -np.linalg.solve(curvature, current.gradient)
        step /= max(1.0, np.abs(step).max() / _LONGEST_STEP)
        if -current.gradient @ step < _SMALL_GAIN:
            break
        trials = (tried(current.parameters + share * step) for share in (1, 0.4, 0.1, 0.02))
        better = next((trial for trial in trials if trial.loss < current.loss), None)
        if better is None:
            break
        moved, turned = better.parameters - current.parameters, better.gradient - current.gradient
        current = better
        if moved @ turned > 1e-9:
            pushed = curvature @ moved
            curvature += np.outer(turned, turned) / (moved @ turned)
            curvature -= np.outer(pushed, pushed) / (moved @ pushed)
    return current
