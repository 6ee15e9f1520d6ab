"""The settings that a setup allows, and the ways of writing them.

A *point* is a tuple in the lab's units. A *row* is the same as floats, a choice being its index.
*Coded* rows run from 0 at low to 1 at high, through the logarithm on a log scale; a choice stays
its index. Array methods take one row or many.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labopt.errors import InputError
from labopt.search.structures import Array
from labopt.setup import projection
from labopt.setup.parts import Constraint, Factor, Point, Value
from labopt.wording import number

_REMEMBERED_ROWS = 1000
_SLACK = 1e-6  # of a grid step: room for the error of binary floats
_RELATIVE_SLACK = 2e-11  # room for settings being cut to the 12 digits that are shown


class Grid:
    """The values that one factor can be dialled to, numbered from 0.

    They count from low if that lands on high, and are whole multiples of the resolution otherwise.
    """

    def __init__(self, factor: Factor) -> None:
        self._factor = factor
        self._spacing = Decimal(number(factor.resolution))
        steps = (factor.high - factor.low) / factor.resolution
        if abs(steps - round(steps)) < _SLACK:
            self._first = Decimal(repr(factor.low))
            self.size = len(factor.choices) or round(steps) + 1
        else:
            first = math.ceil(factor.low / factor.resolution - _SLACK)
            self._first = first * self._spacing
            self.size = math.floor(factor.high / factor.resolution + _SLACK) - first + 1
        self.first = float(self._first)

    def value(self, position: int) -> Value:
        """One position always gives one float, so equal points are equal grid positions."""
        factor = self._factor
        if factor.choices:
            return factor.choices[position]
        exact = float(number(float(self._first + position * self._spacing)))
        return min(max(exact, factor.low), factor.high)

    def canonical(self, value: float) -> Value:
        """The grid's own float for a value on the grid, such as 0.1 + 0.2; any other as given."""
        position = (value - self.first) / self._factor.resolution
        is_on_grid = abs(position - round(position)) < _SLACK and 0 <= round(position) < self.size
        return self.value(round(position)) if is_on_grid else value


class Space:
    def __init__(self, factors: Sequence[Factor], constraints: Sequence[Constraint]) -> None:
        self.factors = tuple(factors)
        self.constraints = tuple(constraints)
        self.grids = [Grid(factor) for factor in factors]
        self.choice_counts = np.array([len(factor.choices) for factor in factors])
        self.is_log = np.array([factor.scale == "log" for factor in factors])
        self.low = np.array([factor.low for factor in factors])
        self.high = np.array([len(f.choices) - 1.0 if f.choices else f.high for f in factors])
        self.resolution = np.array([factor.resolution for factor in factors])
        self._first = np.array([grid.first for grid in self.grids])
        self._last_position = np.array([grid.size - 1.0 for grid in self.grids])
        weights = [[dict(c.weights).get(f.name, 0.0) for f in factors] for c in constraints]
        self.weights = np.array(weights).reshape(len(constraints), len(factors))
        self.at_least = np.array([_or(c.at_least, -np.inf) for c in constraints])
        self.at_most = np.array([_or(c.at_most, np.inf) for c in constraints])
        # A strategy asks for the same rows several times, and under constraints that is slow.
        self._nearest: dict[bytes, Point] = {}
        self._axis_low = self.to_axes(self.low)
        self.axis_span = np.where(self.choice_counts, 1.0, self.to_axes(self.high) - self._axis_low)

    def rows(self, points: Iterable[Point]) -> Array:
        rows = [
            [
                factor.choices.index(value) if isinstance(value, str) else value
                for factor, value in zip(self.factors, point, strict=True)
            ]
            for point in points
        ]
        return np.array(rows, dtype=float).reshape(-1, len(self.factors))

    def to_axes(self, rows: ArrayLike) -> Array:
        """Rows with log factors as their logarithm: the space in which steps are taken."""
        axes = np.array(rows, dtype=float)
        # Earlier data may hold a 0 for a log factor: it is put well below the range.
        floor = self.low[self.is_log] / 100
        axes[..., self.is_log] = np.log(np.maximum(axes[..., self.is_log], floor))
        return axes

    def from_axes(self, axes: ArrayLike) -> Array:
        rows = np.array(axes, dtype=float)
        rows[..., self.is_log] = np.exp(np.minimum(rows[..., self.is_log], 250.0))
        return rows

    def code(self, rows: ArrayLike) -> Array:
        return np.asarray((self.to_axes(rows) - self._axis_low) / self.axis_span)

    def decode(self, coded: ArrayLike) -> Array:
        return self.from_axes(self._axis_low + np.asarray(coded) * self.axis_span)

    def snap(self, rows: ArrayLike) -> Array:
        """The nearest rows on the grid and within the bounds; constraints are not considered."""
        return np.asarray(self._first + np.round(self._positions(rows)) * self.resolution)

    def broken(self, rows: ArrayLike) -> NDArray[np.bool_]:
        """For each constraint, whether the row breaks it."""
        total = np.asarray(rows) @ self.weights.T
        slack = _RELATIVE_SLACK * (np.abs(rows) @ np.abs(self.weights).T)
        return np.asarray((total < self.at_least - slack) | (total > self.at_most + slack))

    def feasible(self, rows: ArrayLike) -> NDArray[np.bool_]:
        """The one check: within the bounds, on the grid and within the constraints."""
        slack = _SLACK * self.resolution + _RELATIVE_SLACK * np.abs(rows)
        on_grid = (np.abs(self.snap(rows) - np.asarray(rows)) <= slack).all(axis=-1)
        return np.asarray(on_grid & ~self.broken(rows).any(axis=-1))

    def allows(self, point: Point) -> bool:
        return bool(self.feasible(self.rows([point]))[0])

    def nearest(self, row: ArrayLike) -> Point:
        """The allowed point nearest to one row."""
        key = np.asarray(row, dtype=float).tobytes()
        point = self._nearest.get(key)
        if point is None:
            if len(self._nearest) > _REMEMBERED_ROWS:
                self._nearest.clear()
            positions = self._nearest_positions(row)
            # None only if the solver gave up: reading the setup proved that there is room.
            point = self._nearest[key] = self.start if positions is None else self._point(positions)
        return point

    def nearest_to(self, point: Point) -> Point:
        return self.nearest(self.rows([point])[0])

    def pulled_inside(self, rows: ArrayLike) -> Array:
        """The nearest rows within bounds and constraints, before any rounding to the grid."""
        wanted = (np.asarray(rows) - self._first) / self.resolution
        return np.asarray(self._first + self._region.project(wanted) * self.resolution)

    def has_room(self) -> bool:
        start = self._start_positions
        with suppress(projection.GaveUp):
            return start is not None and self._region.has_other(start)
        return False

    @cached_property
    def start(self) -> Point:
        if self._start_positions is None:
            raise InputError("No settings that meet the constraints could be found. Loosen them.")
        return self._point(self._start_positions)

    def named(self, point: Point) -> dict[str, Value]:
        return {factor.name: value for factor, value in zip(self.factors, point, strict=True)}

    def describe(self, point: Point) -> str:
        """'92 °C, 1.4 min', with a factor's name wherever its unit does not tell it apart."""
        units = [factor.unit for factor in self.factors]
        return ", ".join(
            factor.show(value)
            if factor.choices or (factor.unit and units.count(factor.unit) == 1)
            else f"{factor.name} {factor.show(value)}"
            for factor, value in zip(self.factors, point, strict=True)
        )

    def _positions(self, rows: ArrayLike) -> Array:
        positions = (np.asarray(rows) - self._first) / self.resolution
        return np.asarray(np.clip(positions, 0, self._last_position))

    def _point(self, positions: Array) -> Point:
        return tuple(grid.value(int(at)) for grid, at in zip(self.grids, positions, strict=True))

    def _nearest_positions(self, row: ArrayLike) -> Array | None:
        wanted = (np.asarray(row) - self._first) / self.resolution
        with suppress(projection.GaveUp):
            return self._region.nearest_whole(wanted)
        return None

    @cached_property
    def _start_positions(self) -> Array | None:
        middle = self.decode(np.where(self.choice_counts, 0.0, 0.5))
        row = [
            f.choices.index(f.start) if isinstance(f.start, str) else _or(f.start, centre)
            for f, centre in zip(self.factors, middle, strict=True)
        ]
        return self._nearest_positions(row)

    @cached_property
    def _region(self) -> projection.Region:
        offset = self.weights @ self._first
        return projection.Region(
            last=self._last_position,
            weights=self.weights * self.resolution,
            at_least=self.at_least - offset,
            at_most=self.at_most - offset,
            accepts=lambda positions: self.feasible(self._first + positions * self.resolution),
        )


def _or(value: float | None, default: float) -> float:
    return default if value is None else value
