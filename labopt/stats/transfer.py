"""Learning from a related response: Bayesian model averaging over how alike the two are.

Under each hypothesis, our response is `a + s (ρ u + √(1 − ρ²) v)`. Here `u` is the source's
response, standardised and known as well as its own runs tell, and `v` is independent of it. The
offset `a` has a flat prior. The scale `s`, the correlation `ρ` and the kernel of `v` lie on a grid,
and each hypothesis is weighed by the marginal likelihood of our own results.

Hypotheses that borrow nothing hand their weight to the process that knows no source, so that a
source which misleads ends by changing nothing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from labopt.search.structures import Array
from labopt.stats.fitting import JITTER, whitener

CORRELATIONS = np.array([-0.7, 0.0, 0.5, 0.75, 0.9, 0.98])  # equally likely beforehand
_SCALES = 2.0 ** np.arange(-1, 3.5, 0.5)  # in SDs of our results, which may all lie near the top
_OFFSET_VARIANCE = 25.0  # in units of s²: wide enough to pass for flat
_KEPT = 16  # hypotheses that predict, drawn by their weights

Indices = NDArray[np.intp]
Kernel = Callable[[Array, Array], Array]


class Trend(NamedTuple):
    """A source's standardised response at some rows."""

    coded: Array
    means: Array
    optimistic_means: Array
    effects: Array  # each factor's main effect: (rows, factors)
    stretch: Array  # from the source's own scale to that of the means
    explained: Array  # whitened covariances with the source's runs: (runs, rows)


class Source(Protocol):
    spread: float  # the SD by which it is standardised
    variance: float  # of the standardised response, before any run

    def at(self, coded: Array) -> Trend: ...

    def covariance(self, first: Trend, second: Trend) -> Array:
        """Of the errors of its means."""

    def error_variances(self, trend: Trend) -> Array: ...

    def correlation(self, first: Array, second: Array) -> Array:
        """Its kernel."""


@dataclass(frozen=True, eq=False)
class OwnData:
    """Our own points, and what the process that knows no source has made of them."""

    coded: Array
    means: Array
    errors: Array  # their covariance
    spread: float
    correlation: Kernel
    features: Callable[[Array], Array]  # with linear effects, whose slopes are standard normal


class Transfer:
    """`likenesses` has, for each source, the posterior chance of each of `CORRELATIONS`."""

    def __init__(self, own: OwnData, sources: Sequence[Source], tick: Callable[[], None]) -> None:
        grids = [_Grid(own, source, tick) for source in sources]
        self.likenesses = [grid.likeness for grid in grids]
        weights = _normalised(np.concatenate([grid.log_weights for grid in grids]))
        # Systematic resampling, so that a few hypotheses stand for all.
        drawn = np.searchsorted(np.cumsum(weights), (np.arange(_KEPT) + 0.5) / _KEPT)
        shares = np.bincount(drawn, minlength=len(weights)).reshape(len(grids), -1) / _KEPT
        shares = shares * [grid.borrows for grid in grids]
        self._parts = [
            _Hypotheses(grid, share)
            for grid, share in zip(grids, shares, strict=True)
            if any(share)
        ]
        self._own_share = 1 - float(shares.sum())

    def predict(
        self, coded: Array, means: Array, optimistic: Array, sds: Array
    ) -> tuple[Array, Array, Array]:
        """Given the prediction that knows no source."""
        own = self._own_share, means[None], optimistic[None], self._own_share * sds**2
        weights, each, optimistic, variances = _gathered(
            own, [part.predict(coded) for part in self._parts]
        )
        means = weights @ each
        return means, weights @ optimistic, np.sqrt(variances + weights @ (each - means) ** 2)

    def joint(
        self, coded: Array, means: Array, optimistic: Array, covariance: Array
    ) -> tuple[Array, Array, Array]:
        own = self._own_share, means[None], optimistic[None], self._own_share * covariance
        weights, each, optimistic, within = _gathered(
            own, [part.joint(coded) for part in self._parts]
        )
        means = weights @ each
        return means, weights @ optimistic, within + (each - means).T * weights @ (each - means)

    def leave_one_out_errors(self, miss: float, surprise: float) -> tuple[float, float]:
        """RMS errors, plain and in SDs, given those of the process that knows no source."""
        squares = self._own_share * np.array([miss, surprise]) ** 2
        squares = sum((part.leave_one_out_squares() for part in self._parts), squares)
        return float(squares[0] ** 0.5), float(squares[1] ** 0.5)


class _Grid:
    """Every hypothesis about one source. Each array has an entry for each."""

    def __init__(self, own: OwnData, source: Source, tick: Callable[[], None]) -> None:
        self.own, self.source, self.trend = own, source, source.at(own.coded)
        grid = np.array(list(product(CORRELATIONS, own.spread * _SCALES, (0, 1))))
        self.rhos, self.scales, self.shares_kernel = grid.T
        self.borrows = (self.rhos > 0) | ((self.rhos == 0) & (self.shares_kernel > 0))
        everything = np.arange(len(grid))
        self.residuals = (
            own.means - own.means.mean() - self.prior_means(everything, self.trend.means)
        )
        self._among = self.kernels(self.trend, self.trend)
        # A Cauchy prior on the log of the ratio: the scales are likely alike, but may be anything.
        self.log_weights = -np.log1p(np.log(self.scales / source.spread) ** 2)
        for at in everything.tolist():
            tick()
            white = self.whitener(at)
            misfit = np.square(white @ self.residuals[at]).sum()
            # This undoes what the offset's variance adds to the determinant.
            flat_offset = np.log(self.scales[at])
            self.log_weights[at] += np.log(white.diagonal()).sum() - misfit / 2 + flat_offset

    @property
    def likeness(self) -> Array:
        return np.asarray(_normalised(self.log_weights).reshape(len(CORRELATIONS), -1).sum(axis=1))

    def prior_means(self, which: Indices, means: Array) -> Array:
        return np.outer((self.scales * self.rhos)[which], means - self.trend.means.mean())

    def kernels(self, first: Trend, second: Trend) -> Array:
        """The parts of which every hypothesis's covariance is a weighted sum."""
        own, source, ends = self.own, self.source, (first.coded, second.coded)
        # With the source's kernel, each factor may also act as it does there, by any multiple.
        borrowed = source.variance * source.correlation(*ends) + first.effects @ second.effects.T
        return np.array(
            [
                source.covariance(first, second),
                borrowed,
                source.variance * own.correlation(*ends),
                np.ones(borrowed.shape),
                own.features(first.coded) @ own.features(second.coded).T,
            ]
        )

    def variances(self, trend: Trend) -> Array:
        """The diagonals of `kernels`."""
        ones, variance = np.ones(len(trend.coded)), self.source.variance
        return np.array(
            [
                self.source.error_variances(trend),
                variance + np.square(trend.effects).sum(axis=1),
                variance * ones,
                ones,
                np.square(self.own.features(trend.coded)).sum(axis=1),
            ]
        )

    def kernel_weights(self, which: Indices | int) -> Array:
        rhos, shares = self.rhos[which], self.shares_kernel[which]
        variances = self.scales[which] ** 2
        rest = variances * (1 - rhos**2)
        borrowed, offset = variances * rhos**2, variances * _OFFSET_VARIANCE
        parts = [borrowed, rest * shares, rest * (1 - shares), offset, np.ones_like(rest)]
        return np.transpose(parts)

    def whitener(self, at: int) -> Array:
        signal = np.tensordot(self.kernel_weights(at), self._among, 1)
        return whitener(signal + self.own.errors + JITTER * np.diag(signal.diagonal()))


class _Hypotheses:
    """Those of one source that predict. Variances come back weighted, and summed over them."""

    def __init__(self, grid: _Grid, shares: Array) -> None:
        self._grid, self._which = grid, np.flatnonzero(shares)
        self._shares, self._kernel_weights = shares[self._which], grid.kernel_weights(self._which)
        self._whiteners = np.array([grid.whitener(at) for at in self._which.tolist()])
        self._white_residuals = self._whiteners @ grid.residuals[self._which, :, None]

    def predict(self, coded: Array) -> tuple[Array, Array, Array, Array]:
        trend, means, optimistic, explained = self._at(coded)
        priors = self._kernel_weights @ self._grid.variances(trend)
        left = np.maximum(priors - np.square(explained).sum(axis=1), JITTER * priors)
        return self._shares, means, optimistic, self._shares @ left

    def joint(self, coded: Array) -> tuple[Array, Array, Array, Array]:
        trend, means, optimistic, explained = self._at(coded)
        weights = self._shares @ self._kernel_weights
        prior = np.tensordot(weights, self._grid.kernels(trend, trend), 1)
        np.fill_diagonal(prior, (1 + JITTER) * weights @ self._grid.variances(trend))
        explained = (explained * np.sqrt(self._shares)[:, None, None]).reshape(-1, len(coded))
        return self._shares, means, optimistic, prior - explained.T @ explained

    def leave_one_out_squares(self) -> Array:
        precisions = np.square(self._whiteners).sum(axis=1)
        pulls = (self._whiteners * self._white_residuals).sum(axis=1)
        squares = [(pulls / precisions) ** 2, pulls**2 / precisions]
        return np.asarray(np.mean(squares, axis=2) @ self._shares)

    def _at(self, coded: Array) -> tuple[Trend, Array, Array, Array]:
        grid = self._grid
        trend = grid.source.at(coded)
        links = np.tensordot(self._kernel_weights, grid.kernels(grid.trend, trend), 1)
        explained = self._whiteners @ links
        learnt = grid.own.means.mean() + (self._white_residuals * explained).sum(axis=1)
        means = learnt + grid.prior_means(self._which, trend.means)
        optimistic = learnt + grid.prior_means(self._which, trend.optimistic_means)
        return trend, means, optimistic, explained


def _gathered(
    own: tuple[float, Array, Array, Array], parts: list[tuple[Array, Array, Array, Array]]
) -> tuple[Array, Array, Array, Array]:
    shares, means, optimistic, variances = zip(own, *parts, strict=True)
    return np.hstack(shares), np.vstack(means), np.vstack(optimistic), np.sum(variances, axis=0)


def _normalised(log_weights: Array) -> Array:
    with np.errstate(under="ignore"):
        weights = np.exp(log_weights - log_weights.max())
    return np.asarray(weights / weights.sum())
