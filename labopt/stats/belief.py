"""What the model believes about a few settings together, and which runs would teach it most."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from labopt.search.structures import Array
from labopt.stats.desirability import Objective
from labopt.stats.process import Process

_DRAWS = 256
_LEVEL_SHARE = 0.01  # the worth of knowing how good the winner is, beside knowing which it is


class Belief:
    def __init__(self, processes: Sequence[Process], objective: Objective, coded: Array) -> None:
        self._objective = objective
        self._noise = np.array([process.noise_sd for process in processes])
        joints = [process.joint(coded) for process in processes]
        self._means = np.array([mean for mean, _ in joints])
        self._covariances = np.array([covariance for _, covariance in joints])

    def worlds(self, rng: np.random.Generator, widening: float = 1.0) -> Array:
        """True responses that fit the data, in mirrored pairs: (worlds, settings, responses)."""
        normal = rng.normal(size=(*self._means.shape, _DRAWS // 2))
        offsets = widening * np.linalg.cholesky(self._covariances) @ normal
        return np.asarray(self._means[..., None] + np.concatenate([offsets, -offsets], axis=-1)).T

    def most_telling(
        self,
        count: int,
        allowance: NDArray[np.int_],
        rng: np.random.Generator,
        tick: Callable[[], None],
    ) -> list[int]:
        """Settings to run, each at most as often as its allowance.

        Each world has its winner. A run is worth the spread that its result would put between
        those winners' scores: a smooth form of the knowledge gradient. Each pick then counts as
        measured, so that the next one asks another question.
        """
        worlds = self.worlds(rng)
        winners = self._objective.score(worlds).argmax(axis=1)
        slopes = self._slopes(worlds[np.arange(len(worlds)), winners])
        shares = np.eye(len(allowance))[winners] / len(worlds)
        mean_slope, mean_square = (slopes @ shares)[:, None], (slopes**2 @ shares)[:, None]
        covariances = self._covariances / self._noise[:, None, None] ** 2
        picks: list[int] = []
        left = allowance.copy()
        while len(picks) < count and (left > 0).any():
            tick()
            shifts = covariances / np.sqrt(covariances.diagonal(axis1=1, axis2=2) + 1)[:, None]
            spread = mean_square @ shifts**2 - (1 - _LEVEL_SHARE) * (mean_slope @ shifts) ** 2
            pick = int(np.where(left > 0, spread.sum(axis=(0, 1)), -np.inf).argmax())
            covariances -= shifts[:, :, [pick]] * shifts[:, None, :, pick]
            picks.append(pick)
            left[pick] -= 1
        return picks

    def _slopes(self, values: Array) -> Array:
        """How the score answers to each response, per replicate SD: (responses, worlds)."""
        nudge, score = 0.01, self._objective.score
        nudged = values + nudge * np.diag(self._noise)[:, None]
        return np.asarray((score(nudged) - score(values)) / nudge)
