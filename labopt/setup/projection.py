"""The nearest position on a lattice, in a box cut by linear constraints."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from labopt.search.structures import Array
from labopt.setup.grid import RELATIVE_SLACK, SLACK, Lattice
from labopt.setup.parts import Constraint, Factor
from labopt.setup.solver_chatter import silenced

Box = tuple[Array, Array]  # the lowest and the highest position of each factor

_SWEEPS = 200
# The count of nodes is the limit that is meant to bite: it is the same on every machine.
_SOLVER_NODES = 300
_SOLVER_SECONDS = 5.0
_INFEASIBLE = 2


class GaveUp(Exception):
    """The region is so thin that the search neither found a position nor ruled one out."""


@cache
def small_moves(dimension: int) -> Array:
    """No move, and one grid step in up to two factors."""
    singles = np.vstack([np.eye(dimension), -np.eye(dimension)])
    moves = [np.zeros(dimension), *singles, *(a + b for a, b in combinations(singles, 2))]
    return np.unique(np.array(moves), axis=0)


@dataclass(frozen=True)
class Region:
    """Distances are measured in shares of each range."""

    lattice: Lattice
    weights: Array
    at_least: Array
    at_most: Array

    @staticmethod
    def of(lattice: Lattice, factors: Sequence[Factor], sums: Sequence[Constraint]) -> "Region":
        weights = [[dict(each.weights).get(f.name, 0.0) for f in factors] for each in sums]
        at_least, at_most = np.array([each.ends for each in sums]).reshape(-1, 2).T
        return Region(lattice, np.array(weights).reshape(-1, len(factors)), at_least, at_most)

    def broken(self, rows: Array) -> NDArray[np.bool_]:
        """For each sum, whether the row breaks it. This has the last word on every row."""
        total = rows @ self.weights.T
        slack = RELATIVE_SLACK * (np.abs(rows) @ np.abs(self.weights).T)
        return np.asarray((total < self.at_least - slack) | (total > self.at_most + slack))

    def project(self, rows: Array, low: Array, high: Array) -> Array:
        """Dykstra's alternating projections onto each constraint, and on the rows low to high."""
        first, span = self.lattice.first, self.lattice.span
        normals = self.weights * span
        lengths = np.abs(normals).max(axis=1, initial=0.0)  # divided out first, against overflow
        units, offset = normals / lengths[:, None], self.weights @ first
        least, most = (self.at_least - offset) / lengths, (self.at_most - offset) / lengths
        squares = (units**2).sum(axis=1)
        current, floor, ceiling = ((values - first) / span for values in (rows, low, high))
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
            current = shifted.clip(floor, ceiling)
            clipped = shifted - current
            changes = (excess - excess_before, clipped - clipped_before)
            if max(np.abs(change).max(initial=0.0) for change in changes) < 1e-10:
                break
        return np.asarray(first + current * span)

    def nearest_whole(self, row: Array, box: Box) -> Array | None:
        lattice = self.lattice
        rounded: Array = lattice.nearest(row).clip(*box)
        if not self.broken(lattice.rows(rounded)).any():
            return rounded
        low, high = map(lattice.rows, box)
        if self._is_out_of_reach(low, high):
            return None
        inside = self.project(row, low, high)
        near = (lattice.nearest(inside) + small_moves(len(row))).clip(*box)
        near = near[~self.broken(lattice.rows(near)).any(axis=1)]
        if len(near):
            distances = (((lattice.rows(near) - inside) / lattice.span) ** 2).sum(axis=1)
            return np.asarray(near[np.argmin(distances)])
        return self._solve(inside, box)

    def _is_out_of_reach(self, low: Array, high: Array) -> bool:
        ends = np.array([self.weights * low, self.weights * high])
        slack = SLACK * np.abs(ends).max(axis=0).sum(axis=1)
        smallest, largest = ends.min(axis=0).sum(axis=1), ends.max(axis=0).sum(axis=1)
        return bool(((largest + slack < self.at_least) | (smallest - slack > self.at_most)).any())

    def _solve(self, row: Array, box: Box) -> Array | None:
        """For thin regions, such as a mixture that must sum to 100: least absolute distance.

        The unknowns are a position for each evenly spaced factor, a 0 or 1 for each level of the
        others, and each factor's distance. Values are counted in resolutions from the first.
        """
        from scipy.optimize import Bounds, LinearConstraint, milp

        lattice, count = self.lattice, len(row)
        owners, steps, positions, least, most = self._unknowns(box).T
        owned = owners == np.arange(count)[:, None]
        values, eye = owned * steps, np.eye(count)
        weights, offset = self.weights * lattice.spacing, self.weights @ lattice.first
        scale = np.abs(weights).max(axis=1)
        wanted = (row - lattice.first) / lattice.spacing
        widths = lattice.span / lattice.spacing

        def constraint(matrix: Array, low: Array | float, high: Array | float) -> LinearConstraint:
            return LinearConstraint(np.pad(matrix, ((0, 0), (0, count))), low, high)

        is_whole = np.r_[np.ones(len(owners)), np.zeros(count)].astype(int)
        bounds = Bounds(np.r_[least, np.zeros(count)], np.r_[most, np.full(count, np.inf)])
        ends = (self.at_least - offset) / scale, (self.at_most - offset) / scale
        constraints = [
            constraint(weights / scale[:, None] @ values, *ends),
            LinearConstraint(np.hstack([values, -eye]), -np.inf, wanted),
            LinearConstraint(np.hstack([values, eye]), wanted, np.inf),
            *(constraint(owned[[index]] * 1.0, 1, 1) for index in lattice.levels),
        ]
        with silenced():
            solution = milp(
                np.r_[np.zeros(len(owners)), widths.max() / widths],
                integrality=is_whole,
                bounds=bounds,
                constraints=constraints,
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
        found: Array = (owned * positions) @ np.round(solution.x[: len(owners)])
        return None if self.broken(lattice.rows(found)).any() else found

    def _unknowns(self, box: Box) -> Array:
        """For each: its factor, the steps and positions that one of it makes, and its bounds."""
        lattice, unknowns = self.lattice, []
        for index, (low, high) in enumerate(zip(*box, strict=True)):
            if index in lattice.levels:
                steps = (lattice.levels[index] - lattice.first[index]) / lattice.spacing[index]
                unknowns += [[index, steps[at], at, 0, 1] for at in range(int(low), int(high) + 1)]
            else:
                unknowns.append([index, 1, 1, low, high])
        return np.array(unknowns, dtype=float)
