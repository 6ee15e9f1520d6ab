"""A Gaussian process for one response, averaged over plausible hyperparameters."""

from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.search.structures import Array
from labopt.stats.fitting import SIZES, LaplaceFit, Sample, fit, priors, whitener
from labopt.stats.kernel import InputWarping, covariance
from labopt.stats.posterior import MOST_EXACT, Posterior
from labopt.stats.replicates import GUESSED_PRIOR_DOF, Scatter, guessed_sd
from labopt.stats.scales import LINEAR, ResponseScale
from labopt.stats.transfer import OwnData, Source, Transfer

_MOST_FITTED = 160  # points that the hyperparameters are learnt from
_PAIRS_TIMES_POINTS = 400  # more points leave less doubt, and cost more: at last the mode will do
_LEAST_NOISE = 1e-3  # SDs of the results
_LEAST_DIFFERENCE = 0.01  # likewise


class GaussianProcess:
    """`scatter` is what is known of the noise before these values are seen, if anything.

    `direction` is 1 if high values are wanted, -1 if low ones, and otherwise 0. Runs with the same
    number in `batches` share an error. The values are on `scale`, which may magnify the noise of
    some, as `noise_factors` do. Raises `numpy.linalg.LinAlgError` if the fit fails.
    """

    _transfer: Transfer | None = None

    def __init__(
        self,
        coded: Array,
        values: Array,
        factors: InputWarping,
        scatter: Scatter | None,
        direction: float = 0.0,
        tick: Callable[[], None] = lambda: None,
        batches: NDArray[np.int_] | None = None,
        scale: ResponseScale = LINEAR,
        noise_factors: Array | None = None,
    ) -> None:
        self._factors, self.direction, self._tick = factors, direction, tick
        is_guess = scatter is None
        if scatter is None:
            times = self._factors.blend(tuning.GUESSED_NOISE, tuning.CHOICE_NOISE)
            guess = guessed_sd(scale.with_even_noise(values).tolist())
            scatter = Scatter(times * guess, GUESSED_PRIOR_DOF, 0)
        firsts, self._groups, counts, means = grouped(coded, values, batches)
        self._noise_factors = (
            np.ones(len(means)) if noise_factors is None else noise_factors[firsts]
        )
        self.spread = max(float(means.std()), scatter.sd)
        # Runs gather where results are good, so their mean flatters the untried settings.
        # Less so among choices, where an untried one is as likely as any to be good.
        offset_sds = tuning.PRIOR_OFFSET * (1 - self._factors.choice_share)
        self._prior_offset = float(direction * offset_sds * means.std())
        self._centre = float(means.mean()) - self._prior_offset
        self._departures = (values - means[self._groups]) / self.spread
        self._sample = Sample(
            coded[firsts],
            (means - self._centre) / self.spread,
            counts,
            np.bincount(self._groups, self._departures**2).astype(float),
            (scale.noise_growth(means) * self._noise_factors) ** 2,
            None if batches is None else batches[firsts],
        )
        self._shuffled = np.random.default_rng(0).permutation(len(means))
        noise_sd = max(scatter.sd / self.spread, _LEAST_NOISE)
        self._prior = priors(self._factors, noise_sd, (2 * scatter.dof) ** -0.5, is_guess)
        self._prior_dof = scatter.dof
        self._fit_hyperparameters()

    def _fit_hyperparameters(self) -> None:
        factors, self._fitted = self._factors, np.sort(self._shuffled[:_MOST_FITTED])
        self._fit = fit(factors, self._sample.part(self._fitted), self._prior, self._tick)
        self.point_count = len(self._shuffled)
        self.length_scales = np.exp(
            self._fit.parameters[SIZES : SIZES + len(factors.choice_counts)]
        )
        _, _, self.noise_sd, batch_sd, _ = np.exp(self._fit.parameters[:SIZES]) * self.spread
        self.batch_sd = 0.0 if self._sample.batches is None else float(batch_sd)

    def predict(self, coded: Array) -> tuple[Array, Array]:
        """The mean and SD of the true response at each row."""
        means, _, sds = self.predict_with_optimism(coded)
        return means, sds

    def predict_with_optimism(self, coded: Array) -> tuple[Array, Array, Array]:
        """The means, the optimistic means and the SDs.

        The optimistic ones take settings far from all data to be as good as the average run.
        """
        means, data_weights, variances = self._posterior.predict(coded)
        own = *self._with_optimism(means, data_weights), self.spread * np.sqrt(variances)
        return self._transfer.predict(coded, *own) if self._transfer else own

    def predict_with_short_lengths(self, coded: Array) -> tuple[Array, Array]:
        """Optimistic means and SDs, if the response can turn more sharply than was seen."""
        means, data_weights, variances = self._short_length_posterior.predict(coded)
        return self._with_optimism(means, data_weights)[1], self.spread * np.sqrt(variances)

    def joint(self, coded: Array) -> tuple[Array, Array, Array]:
        """Both kinds of means, and their covariance, for a few hundred rows at most."""
        means, data_weights, joint = self._posterior.joint(coded)
        own = *self._with_optimism(means, data_weights), self.spread**2 * joint
        return self._transfer.joint(coded, *own) if self._transfer else own

    def transfer_from(self, sources: Sequence[Source]) -> Transfer:
        def features(coded: Array) -> Array:
            return self.spread * self._factors.features(coded)

        own = OwnData(*self.fitted_points, self.spread, self.correlation, features)
        return Transfer(own, sources, self._tick)

    def informed_by(self, transfer: Transfer) -> "GaussianProcess":
        """The same process, whose predictions borrow. With very many points they need not."""
        informed = copy(self)
        if self.point_count <= _MOST_FITTED:
            informed._transfer = transfer
        return informed

    @property
    def fitted_points(self) -> tuple[Array, Array, Array]:
        """Their inputs, their means, and the covariance of those means' errors."""
        sample = self._sample.part(self._fitted)
        errors = sample.errors(
            (self.noise_sd / self.spread) ** 2, (self.batch_sd / self.spread) ** 2
        )
        return sample.coded, self._centre + self.spread * sample.means, self.spread**2 * errors

    @property
    def amplitude(self) -> float:
        """The response's prior SD, at the likeliest hyperparameters."""
        smooth, rough, _, _, own = np.exp(2 * self._fit.parameters[:SIZES])
        return float(self.spread * np.sqrt(smooth + rough + own * self._factors.choice_share))

    def correlation(self, first: Array, second: Array) -> Array:
        """The prior's, likewise."""
        factors, parameters = self._factors, self._fit.parameters
        smooth, rough, _, _, own = np.exp(2 * parameters[:SIZES])
        warped = (factors.apply(parameters[None, SIZES:], coded)[0] for coded in (first, second))
        prior = covariance(next(warped), next(warped), smooth, rough)
        prior += own * factors.shared_choices(first, second)
        return prior * (self.spread / self.amplitude) ** 2

    @property
    def run_sd(self) -> float:
        """By how much a run in another batch would differ from the truth."""
        return float(np.hypot(self.noise_sd, self.batch_sd))

    @property
    def least_difference(self) -> float:
        """What is worth telling apart: one run's scatter, unless there is next to none."""
        return max(self.run_sd, _LEAST_DIFFERENCE * self.spread)

    def log_evidence(self, stretch: Array) -> float:
        """The log probability of the results, if these values stretch them by so much."""
        is_fitted = np.isin(self._groups, self._fitted)
        return float(np.log(stretch[is_fitted] / self.spread).sum() - self._fit.loss)

    @cached_property
    def dof(self) -> float:
        """What the runs have left to tell of the noise, once the response is fitted."""
        counts = self._sample.counts[self._fitted]
        spare = self._fit.precision.diagonal() @ (self._noises[self._fitted] / counts)
        return float(self._prior_dof + (counts - 1).sum() + spare)

    @cached_property
    def leave_one_out(self) -> tuple[Array, Array]:
        """For each run, how far it lies above what all the others predict, and the SD of that."""
        groups, counts = self._groups, self._sample.counts[self._groups]
        own = (1 - 1 / counts) / self._noises[groups] + self._precision[0][groups] / counts**2
        return self.spread * self._weighted_residuals / own, self.spread / np.sqrt(own)

    def shift(self, among: NDArray[np.bool_]) -> tuple[float, float]:
        """By how much these runs lie above the others, their settings allowed for, and its SD."""
        shares = np.bincount(self._groups, among) / self._sample.counts
        within = np.square(among - shares[self._groups]) @ (1 / self._noises[self._groups])
        information = float(within + self._precision[1](shares) @ shares)
        size = float(self._weighted_residuals @ among / information)
        return self.spread * size, self.spread / information**0.5

    @property
    def leave_one_out_errors(self) -> tuple[float, float, float]:
        """When each point's mean is predicted from the other points: the RMS error of the model,
        that of their plain average, and the model's in its own SDs, which is 1 if it is honest.

        Erratic points count for less: nothing could predict them.
        """
        means, precision = self._sample.means[self._fitted], self._fit.precision
        variances = 1 / precision.diagonal()
        misses = precision @ means * variances
        weights = self._noise_factors[self._fitted] ** -2
        centred = means - np.average(means, weights=weights)
        plain = _rms(centred, weights) / max(1 - 1 / len(means), 0.5)
        miss, surprise = _rms(misses, weights) * self.spread, _rms(misses / np.sqrt(variances))
        if self._transfer:
            miss, surprise = self._transfer.leave_one_out_errors(miss, surprise)
        return miss, plain * self.spread, surprise

    @property
    def _noises(self) -> Array:
        """The variance of one run at each point."""
        return np.asarray((self.noise_sd / self.spread) ** 2 * self._sample.noise_ratio)

    def _with_optimism(self, means: Array, data_weights: Array) -> tuple[Array, Array]:
        plain = self._centre + self.spread * means
        return plain, plain + self._prior_offset * (1 - data_weights)

    @cached_property
    def _weighted_residuals(self) -> Array:
        """The runs' inverse covariance, times their values."""
        sample = self._sample
        of_points = self._precision[1](sample.means) / sample.counts
        if self.point_count > MOST_EXACT:
            of_points -= self._precision[1](self._in_sample[0]) / sample.counts
        return np.asarray(self._departures / self._noises[self._groups] + of_points[self._groups])

    @cached_property
    def _precision(self) -> tuple[Array, Callable[[Array], Array]]:
        """The inverse covariance of the points' means: its diagonal, and multiplication by it."""
        if self.point_count > MOST_EXACT:
            # Among so many, one point hardly sways the fit, so their errors count as independent.
            diagonal = 1 / (self._in_sample[2] + self._noises / self._sample.counts)
            return diagonal, diagonal.__mul__
        whole = self._fit
        if self.point_count > _MOST_FITTED:
            whole = LaplaceFit(self._factors, self._sample, whole.parameters, self._prior)
        return whole.precision.diagonal(), whole.precision.__matmul__

    @cached_property
    def _in_sample(self) -> tuple[Array, Array, Array]:
        return self._posterior.predict(self._sample.coded)

    @cached_property
    def _posterior(self) -> Posterior:
        parameter_sets = self._fit.parameters[None]
        if pairs := min(tuning.HYPERPARAMETER_PAIRS, _PAIRS_TIMES_POINTS // self.point_count):
            normal = np.random.default_rng(0).normal(size=(pairs, parameter_sets.shape[1]))
            offsets = tuning.LAPLACE_SHRINKAGE * normal @ whitener(self._fit.curvature())
            parameter_sets = parameter_sets + np.vstack([offsets, -offsets])
        return Posterior(self._factors, parameter_sets, self._sample, self._ranked, self._tick)

    @cached_property
    def _short_length_posterior(self) -> Posterior:
        parameters = self._fit.parameters.copy()
        numeric = SIZES + np.flatnonzero(self._factors.choice_counts == 0)
        parameters[numeric] += np.log(tuning.SHORT_LENGTHS)
        return Posterior(self._factors, parameters[None], self._sample, self._ranked, lambda: None)

    @cached_property
    def _ranked(self) -> NDArray[np.intp]:
        """The best points, and then the others at random."""
        shuffled = self._shuffled
        merits = self.direction * self._sample.means[shuffled]
        best = np.argsort(-merits, kind="stable")[: MOST_EXACT // 3]
        return np.concatenate([shuffled[best], np.delete(shuffled, best)])


def grouped(
    coded: Array, values: Array, batches: NDArray[np.int_] | None
) -> tuple[NDArray[np.intp], NDArray[np.intp], Array, Array]:
    """Replicates within a batch: each group's first run, each run's group, counts and means."""
    keys = coded if batches is None else np.column_stack([coded, batches])
    _, firsts, groups = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    counts = np.bincount(groups.ravel()).astype(float)
    return firsts, groups.ravel(), counts, np.bincount(groups.ravel(), values) / counts


def _rms(values: Array, weights: Array | None = None) -> float:
    return float(np.sqrt(np.average(np.square(values), weights=weights)))
