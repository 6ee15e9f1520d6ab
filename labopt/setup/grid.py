"""The values that factors can be set to. A value's *position* is its number among them, from 0."""

import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike

from labopt.search.structures import Array
from labopt.setup.parts import Factor, Value
from labopt.wording import number

SLACK = 1e-6  # of a grid step: room for the error of binary floats
RELATIVE_SLACK = 2e-11  # room for settings being cut to the 12 digits that are shown


class Grid:
    """One factor's choices, its levels, or else evenly spaced values.

    Those count from low if that lands on high, and are whole multiples of the resolution otherwise.
    """

    def __init__(self, factor: Factor) -> None:
        self._factor = factor
        self._listed = factor.choices or factor.levels
        self._spacing = Decimal(number(factor.resolution))
        steps = (factor.high - factor.low) / factor.resolution
        if self._listed or abs(steps - round(steps)) < SLACK:
            self._first = Decimal(repr(factor.low))
            self.size = len(self._listed) or round(steps) + 1
        else:
            first = math.ceil(factor.low / factor.resolution - SLACK)
            self._first = first * self._spacing
            self.size = math.floor(factor.high / factor.resolution + SLACK) - first + 1
        self.first = float(self._first)

    def value(self, position: int) -> Value:
        """One position always gives one float, so equal points are equal grid positions."""
        if self._listed:
            return self._listed[position]
        exact = float(number(float(self._first + position * self._spacing)))
        return min(max(exact, self._factor.low), self._factor.high)

    def position(self, value: float) -> float:
        """Between two settings it is a fraction. Beyond the ends it goes on by the resolution."""
        levels, spacing = self._factor.levels, self._factor.resolution
        if not levels:
            return (value - self.first) / spacing
        beyond = value - min(max(value, levels[0]), levels[-1])
        return float(np.interp(value, levels, range(self.size))) + beyond / spacing

    def holds(self, value: float) -> bool:
        position = self.position(value)
        return abs(position - round(position)) < SLACK and 0 <= round(position) < self.size

    def canonical(self, value: float) -> Value:
        """The grid's own float for a value on the grid, such as 0.1 + 0.2; any other as given."""
        return self.value(round(self.position(value))) if self.holds(value) else value


class Lattice:
    """The grids of all factors at once, for arrays of rows."""

    def __init__(self, factors: Sequence[Factor]) -> None:
        self.grids = [Grid(factor) for factor in factors]
        self.first = np.array([grid.first for grid in self.grids])
        self.spacing = np.array([factor.resolution for factor in factors])
        self.last = np.array([grid.size - 1.0 for grid in self.grids])  # position
        self.levels = {index: np.array(f.levels) for index, f in enumerate(factors) if f.levels}
        self._is_log = [factor.scale == "log" for factor in factors]
        self.span = self.rows(self.last) - self.first

    def nearest(self, rows: ArrayLike) -> Array:
        """Whole positions, within the bounds."""
        rows = np.asarray(rows, dtype=float)
        positions = np.clip((rows - self.first) / self.spacing, 0, self.last)
        for index, levels in self.levels.items():
            values = np.maximum(rows[..., index], levels[0])
            if self._is_log[index]:
                values, levels = np.log(values), np.log(levels)
            positions[..., index] = np.interp(values, levels, np.arange(len(levels)))
        return np.asarray(np.round(positions))

    def rows(self, positions: Array) -> Array:
        rows = self.first + positions * self.spacing
        for index, levels in self.levels.items():
            rows[..., index] = np.interp(positions[..., index], np.arange(len(levels)), levels)
        return np.asarray(rows)
