"""The nearest whole-numbered position in a box cut by linear constraints."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from labopt.search.structures import Array

_SWEEPS = 200
# The count of nodes is the limit that is meant to bite: it is the same on every machine.
_SOLVER_NODES = 300
_SOLVER_SECONDS = 5.0
_INFEASIBLE = 2


class GaveUp(Exception):
    """The region is so thin that the solver neither found a position nor ruled one out."""


@cache
def _small_moves(dimension: int) -> Array:
    """No move, and one grid step in up to two factors."""
    singles = np.vstack([np.eye(dimension), -np.eye(dimension)])
    moves = [np.zeros(dimension), *singles, *(a + b for a, b in combinations(singles, 2))]
    return np.unique(np.array(moves), axis=0)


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
        lengths = np.abs(normals).max(axis=1, initial=0.0)  # divided out first, against overflow
        units = normals / lengths[:, None]
        least, most = self.at_least / lengths, self.at_most / lengths
        squares = (units**2).sum(axis=1)
        current = wanted / self.last
        # What each constraint, and the box, took off in the last sweep.
        excess, clipped = np.zeros((len(units), *current.shape[:-1])), np.zeros(current.shape)
        for _ in range(_SWEEPS):
            excess_before, clipped_before = excess.copy(), clipped
            for index, unit in enumerate(units):
                total = current @ unit + excess[index]
                now = total - np.minimum(np.maximum(total, least[index]), most[index])
                if (change := now - excess[index]).any():
                    current = current - np.multiply.outer(change / squares[index], unit)
                    excess[index] = now
            shifted = current + clipped
            current = shifted.clip(0.0, 1.0)
            clipped = shifted - current
            changes = (excess - excess_before, clipped - clipped_before)
            if max(np.abs(change).max(initial=0.0) for change in changes) < 1e-10:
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
        candidates = position + _small_moves(len(position))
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
        if solution.x is None and solution.status != _INFEASIBLE:
            raise GaveUp
        if solution.x is None:
            return None
        found = np.round(solution.x[:count])
        return found if self.accepts(found) else None
