"""The nearest whole-numbered position in a box cut by linear constraints."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from labopt.search.structures import Array

_SWEEPS = 200
# The count of nodes is the limit that is meant to bite: it is the same on every machine.
_SOLVER_NODES = 2000
_SOLVER_SECONDS = 5.0


@dataclass(frozen=True)
class Region:
    """Positions from 0 to `last`. Distances are measured in shares of each range."""

    last: Array
    weights: Array
    at_least: Array
    at_most: Array
    accepts: Callable[[Array], NDArray[np.bool_]]  # has the last word on every candidate

    def project(self, wanted: Array) -> Array:
        """Dykstra's alternating projections onto each constraint and the box."""
        normals = self.weights * self.last
        lengths = np.abs(normals).max(axis=1, initial=0.0)
        current = wanted / self.last
        corrections = np.zeros((len(normals) + 1, *current.shape))
        for _ in range(_SWEEPS):
            before = corrections.copy()
            for index, (normal, length) in enumerate(zip(normals, lengths, strict=True)):
                shifted = current + corrections[index]
                total = shifted @ normal
                excess = total - np.clip(total, self.at_least[index], self.at_most[index])
                unit = normal / length
                corrections[index] = np.multiply.outer(excess / length, unit / (unit @ unit))
                current = shifted - corrections[index]
            shifted = current + corrections[-1]
            current = np.clip(shifted, 0.0, 1.0)
            corrections[-1] = shifted - current
            if np.abs(corrections - before).max(initial=0.0) < 1e-10:
                break
        return np.asarray(current * self.last)

    def nearest_whole(self, wanted: Array) -> Array | None:
        rounded: Array = np.asarray(np.clip(wanted, 0, self.last)).round()
        if self.accepts(rounded):
            return rounded
        inside = self.project(wanted)
        near = self._accepted_neighbours(np.round(inside))
        if len(near):
            return np.asarray(near[np.argmin((((near - inside) / self.last) ** 2).sum(axis=1))])
        return self._solve(inside, np.zeros_like(self.last), self.last)

    def has_other(self, position: Array) -> bool:
        """Whether any whole position besides this accepted one is accepted."""
        if len(self._accepted_neighbours(position)) > 1:
            return True
        zero = np.zeros_like(self.last)
        for axis in np.eye(len(position), dtype=bool):
            above = np.where(axis, position + 1, 0), self.last
            below = zero, np.where(axis, position - 1, self.last)
            if any(self._solve(position, *box) is not None for box in (above, below)):
                return True
        return False

    def _accepted_neighbours(self, position: Array) -> Array:
        """The position and all that differ by one grid step in up to two factors."""
        singles = np.vstack([np.eye(len(position)), -np.eye(len(position))])
        moves = [np.zeros_like(position), *singles, *(a + b for a, b in combinations(singles, 2))]
        candidates = np.unique(position + np.array(moves), axis=0)
        return np.asarray(candidates[self.accepts(candidates)])

    def _solve(self, wanted: Array, low: Array, high: Array) -> Array | None:
        """For thin regions, such as a mixture that must sum to 100: least absolute distance."""
        from scipy.optimize import Bounds, LinearConstraint, milp

        if (low > high).any():
            return None
        count = len(wanted)
        eye, zeros, ones = np.eye(count), np.zeros(count), np.ones(count)
        scale = np.abs(self.weights).max(axis=1)
        weights = np.hstack([self.weights / scale[:, None], np.zeros_like(self.weights)])
        solution = milp(
            np.concatenate([zeros, self.last.max() / self.last]),
            integrality=np.concatenate([ones, zeros]).astype(int),
            bounds=Bounds(np.concatenate([low, zeros]), np.concatenate([high, ones * np.inf])),
            constraints=[
                LinearConstraint(weights, self.at_least / scale, self.at_most / scale),
                LinearConstraint(np.hstack([eye, -eye]), -np.inf, wanted),
                LinearConstraint(np.hstack([eye, eye]), wanted, np.inf),
            ],
            options={
                "node_limit": _SOLVER_NODES,
                "time_limit": _SOLVER_SECONDS,
                "mip_rel_gap": 0.05,
            },
        )
        if solution.x is None:
            return None
        found = np.round(solution.x[:count])
        return found if self.accepts(found) else None
