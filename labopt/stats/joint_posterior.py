"""The joint posterior at a few hundred settings, and the acquisition functions on it."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from labopt import tuning
from labopt.search.structures import Array
from labopt.stats.desirability import Objective
from labopt.stats.process import GaussianProcess
from labopt.stats.propagation import reachable

_DRAWS = 256


class JointPosterior:
    """About the responses that bear on the score, each on its own scale.

    `in_lab_units` takes rows, and the processes' values there on the last axis, to what
    `objective` is asked with. `coded` are the same rows as the processes' inputs.
    """

    def __init__(
        self,
        processes: Sequence[GaussianProcess],
        objective: Objective,
        in_lab_units: Callable[[Array, Array], Array],
        rows: Array,
        coded: Array,
    ) -> None:
        self._objective, self._in_lab_units, self._rows = objective, in_lab_units, rows
        self._noise = np.array([process.noise_sd for process in processes])
        self._directions = np.array([process.direction for process in processes])
        joints = [process.joint(coded) for process in processes]
        both_means = np.array([joint[:2] for joint in joints])
        self.means, self._optimistic_means = both_means.transpose(1, 2, 0)
        # In variances of one run. A last row stands for the error that a round's runs share.
        self._covariances = np.zeros((len(processes), len(coded) + 1, len(coded) + 1))
        for block, process, joint in zip(self._covariances, processes, joints, strict=True):
            block[:-1, :-1] = joint[2] / process.noise_sd**2
            block[-1, -1] = (process.batch_sd / process.noise_sd) ** 2

    @property
    def scores(self) -> Array:
        return self._score(self._rows, self.means)

    @property
    def relative_sds(self) -> Array:
        """The SD of each value, in SDs of one run: (settings, responses)."""
        return np.asarray(np.sqrt(self._covariances.diagonal(axis1=1, axis2=2)[:, :-1].clip(0)).T)

    def fantasize(self, index: int, shortfall: float = 0.0) -> None:
        """Count a run as made: whatever it gives, this much less doubt will be left.

        The upper bounds sink around it, as if it fell `shortfall` SDs short of its prediction.
        """
        links = self._covariances[:, index] + self._covariances[:, -1]
        shifts = links / np.sqrt(links[:, [index]] + links[:, [-1]] + 1)
        self._covariances -= shifts[:, :, None] * shifts[:, None, :]
        self._optimistic_means -= shortfall * self._directions * self._noise * shifts[:, :-1].T

    def upper_bounds(self, kappa: float) -> Array:
        """The upper confidence bound of the score, `kappa` SDs from the optimistic means."""
        reach = kappa * self.relative_sds * self._noise
        ends = reachable(partial(self._in_lab_units, self._rows), self._optimistic_means, reach)
        return self._objective.best_between(*ends)

    def standardised_gaps(self, leader: int) -> Array:
        """How far each score lies behind the leader's, in SDs of their difference."""
        slopes = self._slopes(self._rows, self.means)
        own = (slopes * self.relative_sds.T) ** 2
        shared = slopes * slopes[:, [leader]] * self._covariances[:, leader, :-1]
        variances = (own + own[:, [leader]] - 2 * shared).sum(axis=0)
        gaps = self.scores[leader] - self.scores
        return np.asarray(gaps / np.sqrt(np.maximum(variances, 1e-12 * gaps**2 + 1e-300)))

    def pairwise_gains(self) -> Array:
        """The score that a run at each setting is expected to gain, by changing which one leads.

        The first setting leads, and each other is its rival. Its own is the best well-known one.
        """
        from scipy.special import ndtr

        scores, slopes = self.scores, self._slopes(self._rows, self.means)
        settings, rivals = np.arange(len(scores)), np.zeros(len(scores), dtype=int)
        is_known = (self.relative_sds.max(axis=1) <= 1) & (settings > 0)
        rivals[0] = np.where(is_known, scores, -np.inf).argmax()
        shared = self._covariances[:, -1]
        own = slopes * (self._covariances[:, settings, settings] + shared[:, settings])
        other = slopes[:, rivals] * (self._covariances[:, settings, rivals] + shared[:, rivals])
        swings = np.sqrt((np.square(own - other) / self._result_variances).sum(axis=0))
        challengers = np.where(settings > 0, settings, rivals)
        gaps = scores[0] - scores[challengers]
        standardised_gaps = gaps.clip(0) / np.maximum(swings, 1e-12 * np.abs(gaps) + 1e-300)
        density = np.exp(-(standardised_gaps**2) / 2) / np.sqrt(2 * np.pi)
        return np.asarray(swings * (density - standardised_gaps * ndtr(-standardised_gaps)))

    def draws(
        self, rng: np.random.Generator, widening: float = 1.0, optimistic: bool = False
    ) -> Array:
        """Posterior draws, in antithetic pairs: (draws, settings, responses)."""
        return self._in_lab_units(self._rows, self._scaled_draws(rng, widening, optimistic))

    def knowledge_gradient(self, rng: np.random.Generator) -> Callable[[], Array]:
        """A measure of what a run at each setting would teach, after those assumed by then.

        Each draw has its winner. A run is worth the spread that its result would put between
        those winners' scores: a smooth form of the knowledge gradient.
        """
        draws = self._scaled_draws(rng, 1.0, False)
        winners = self._score(self._rows, draws).argmax(axis=1)
        slopes = self._slopes(self._rows[winners], draws[np.arange(len(draws)), winners])
        contenders, which = np.unique(winners, return_inverse=True)
        shares = np.eye(len(contenders))[which] / len(draws)
        mean_slope, mean_square = (slopes @ shares)[:, None], (slopes**2 @ shares)[:, None]

        def gradient_now() -> Array:
            among, variances = self._covariances[:, contenders], self._result_variances
            shifts = (among[..., :-1] + among[..., -1:]) / np.sqrt(variances)[:, None]
            spread = mean_square @ shifts**2 - (1 - tuning.LEVEL_SHARE) * (mean_slope @ shifts) ** 2
            return np.asarray(spread.sum(axis=(0, 1)))

        return gradient_now

    @property
    def _result_variances(self) -> Array:
        """Of what a run would give, in variances of one run: (responses, settings)."""
        shared = self._covariances[:, -1]
        return np.asarray(self.relative_sds.T**2 + 2 * shared[:, :-1] + shared[:, -1:] + 1)

    def _scaled_draws(self, rng: np.random.Generator, widening: float, optimistic: bool) -> Array:
        normal = rng.normal(size=(*self.means.T.shape, _DRAWS // 2))
        roots = np.linalg.cholesky(self._covariances[:, :-1, :-1])
        offsets = widening * self._noise * (roots @ normal).T
        centre = self._optimistic_means if optimistic else self.means
        return np.asarray(centre + np.concatenate([offsets, -offsets]))

    def _score(self, rows: Array, scaled: Array) -> Array:
        return self._objective.score(self._in_lab_units(rows, scaled))

    def _slopes(self, rows: Array, scaled: Array) -> Array:
        """How the score answers to each response, per SD of one run: (responses, rows)."""
        nudge = 0.01
        nudged = scaled + nudge * np.diag(self._noise)[:, None]
        return np.asarray((self._score(rows, nudged) - self._score(rows, scaled)) / nudge)
