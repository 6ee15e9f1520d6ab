"""The settings that a setup allows, and the ways of writing them.

A *point* is a tuple in the lab's units. A *row* is the same as floats, a choice being its index.
*Coded* rows run from 0 at low to 1 at high, through the logarithm on a log scale; a choice stays
its index. Array methods take one row or many.
"""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import count

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labopt.errors import InputError
from labopt.search.structures import Array
from labopt.setup.constraints import Constraints
from labopt.setup.forbidden import Zone
from labopt.setup.formula import written
from labopt.setup.grid import RELATIVE_SLACK, SLACK, Lattice
from labopt.setup.mixtures import in_proportion, mixtures_of
from labopt.setup.parts import Condition, Constraint, Factor, Forbidden, Point, Response, Value
from labopt.setup.projection import Box, GaveUp, small_moves

_REMEMBERED_ROWS = 1000
_MOST_BOXES = 5000
_SCATTERED_ROWS = 4000
_MOST_DESCENTS = 200


class Space:
    def __init__(
        self,
        factors: Sequence[Factor],
        constraints: Sequence[Constraint],
        forbidden: Sequence[Forbidden] = (),
        responses: Sequence[Response] = (),
    ) -> None:
        self.factors = tuple(factors)
        exact = [r for r in responses if r.kind == "exact" and r.has_limit]
        limits = [Constraint((), r.at_least, r.at_most, written(r.name)) for r in exact]
        self.constraints = (*constraints, *limits)  # an exact response's limit is one more
        self.forbidden = tuple(forbidden)
        self.mixtures = tuple(mixtures_of(factors, constraints))
        self._lattice = Lattice(factors)
        self.grids = self._lattice.grids
        self.choice_counts = np.array([len(factor.choices) for factor in factors])
        self.is_log = np.array([factor.scale == "log" for factor in factors])
        self.is_shared = np.array([factor.same_in_round for factor in factors])
        self.low = np.array([factor.low for factor in factors])
        self.high = np.array([len(f.choices) - 1.0 if f.choices else f.high for f in factors])
        self.resolution = self._lattice.spacing
        self._rules = Constraints(self.constraints, self._lattice, factors, responses)
        self.weights = np.zeros((len(self.constraints), len(factors)))  # 0 for what is no sum
        self.weights[self._rules.sums] = self._rules.region.weights
        self.at_least, self.at_most = np.array([c.ends for c in self.constraints]).reshape(-1, 2).T
        self._whole: Box = np.zeros(len(factors)), self._lattice.last
        retired = [Forbidden((Condition(f.name, f.retired),)) for f in factors if f.retired]
        self._zones = [Zone(rule, factors) for rule in (*forbidden, *retired)]
        self._stand_ins = {index: _stand_ins(f) for index, f in enumerate(factors) if f.retired}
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
        """Rows that each factor can be set to. A mixture keeps its sum, as far as it can."""
        rows = np.asarray(rows, dtype=float)
        snapped = self._each_snapped(rows)
        for parts, _ in self.mixtures:
            is_loose = np.abs(snapped - rows) > SLACK * self.resolution
            owed = np.zeros(rows.shape[:-1])  # what rounding has taken from the parts so far
            for part in sorted(parts, key=lambda part: -self.resolution[part]):
                made_up = self._each_snapped(rows + owed[..., None])[..., part]
                snapped[..., part] = np.where(is_loose[..., part], made_up, snapped[..., part])
                owed = np.asarray(owed + rows[..., part] - snapped[..., part])
        return snapped

    def _each_snapped(self, rows: ArrayLike) -> Array:
        positions = self._lattice.nearest(rows)
        for index, stand_ins in self._stand_ins.items():
            positions[..., index] = stand_ins[positions[..., index].astype(int)]
        return self._lattice.rows(positions)

    def beside(self, rows: ArrayLike, steps: ArrayLike) -> Array:
        """Rows with each factor so many settings up or down, as far as its bounds allow."""
        positions = self._lattice.nearest(rows) + np.asarray(steps)
        return self._lattice.rows(positions.clip(*self._whole))

    def varied(self, row: ArrayLike, index: int, values: ArrayLike) -> Array:
        """A row for each value of one factor. The rest of its mixture follows in proportion."""
        row, values = np.asarray(row, dtype=float), np.asarray(values, dtype=float)
        rows = np.tile(row, (len(values), 1))
        rows[:, index] = values
        for parts, total in self.mixtures:
            if index in parts:
                rest = [part for part in parts if part != index]
                bounds = self.low[rest], self.high[rest]
                rows[:, rest] = in_proportion(row[rest], total - values, *bounds)
        return rows

    def tolerances(self, rows: ArrayLike) -> Array:
        """By how much each setting may be off in practice, either way."""
        settings = np.moveaxis(np.asarray(rows, dtype=float), -1, 0)
        return np.stack([f.leeway(at) for f, at in zip(self.factors, settings, strict=True)], -1)

    def broken(self, rows: ArrayLike) -> NDArray[np.bool_]:
        """For each constraint, whether the row breaks it."""
        return self._rules.broken(np.asarray(rows, dtype=float))

    def involved(self, constraint: int) -> list[int]:
        """The indices of the factors that a constraint bears on."""
        rule = self._rules.others.get(constraint)
        return rule.involved if rule else np.flatnonzero(self.weights[constraint]).tolist()

    def forbids(self, rows: ArrayLike) -> NDArray[np.bool_]:
        """For each forbidden combination, whether the row is one."""
        rows = np.asarray(rows, dtype=float)
        found = np.zeros((*rows.shape[:-1], len(self.forbidden)), dtype=bool)
        for index, zone in enumerate(self._zones[: len(self.forbidden)]):
            found[..., index] = zone.holds(rows)
        return found

    def obeys(self, rows: ArrayLike) -> NDArray[np.bool_]:
        """Within the constraints, not forbidden and with no retired choice; on the grid or not."""
        rows = np.asarray(rows, dtype=float)
        barred = self.broken(rows).any(axis=-1)
        for zone in self._zones:
            barred = barred | zone.holds(rows)
        return np.asarray(~barred)

    def feasible(self, rows: ArrayLike) -> NDArray[np.bool_]:
        """The one check: within the bounds, on the grid, and obeying every rule."""
        slack = SLACK * self.resolution + RELATIVE_SLACK * np.abs(rows)
        on_grid = (np.abs(self._each_snapped(rows) - np.asarray(rows)) <= slack).all(axis=-1)
        return np.asarray(on_grid & self.obeys(rows))

    def allows(self, point: Point) -> bool:
        return bool(self.feasible(self.rows([point]))[0])

    def nearest(self, row: ArrayLike) -> Point:
        """The allowed point nearest to one row.

        Factors that a round shares, and then choices, change only if nothing else will do.
        """
        row = np.asarray(row, dtype=float)
        point = self._nearest.get(row.tobytes())
        if point is None:
            if len(self._nearest) > _REMEMBERED_ROWS:
                self._nearest.clear()
            positions = self._nearest_positions(row)
            # None only if the search gave up: reading the setup proved that there is room.
            point = self.start if positions is None else self._point(positions)
            self._nearest[row.tobytes()] = point
        return point

    def nearest_to(self, point: Point) -> Point:
        return self.nearest(self.rows([point])[0])

    def pulled_inside(self, rows: ArrayLike, held: ArrayLike = False) -> Array:
        """Near rows within bounds and constraints, before any rounding to the grid.

        `held` says for each factor whether it must stay as it is. No choice changes, so a row may
        still break a formula.
        """
        rows = np.asarray(rows, dtype=float)
        low, high = (np.where(held, rows, self._lattice.rows(end)) for end in self._whole)
        return self._rules.pulled(rows, low, high)

    def has_room(self) -> bool:
        """Whether at least two points are allowed."""
        start = self._start_positions
        if start is None:
            return False
        near = self._lattice.rows((start + small_moves(len(start))).clip(*self._whole))
        row = self._lattice.rows(start)
        if (near[self.feasible(near)] != row).any():
            return True
        return any(self._search(row, box) is not None for box in self._boxes_beside(start))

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

    def _point(self, positions: Array) -> Point:
        return tuple(grid.value(int(at)) for grid, at in zip(self.grids, positions, strict=True))

    def _boxes_beside(self, position: Array) -> Iterator[Box]:
        low, high = self._whole
        for index, axis in enumerate(np.eye(len(position), dtype=bool)):
            if position[index] < high[index]:
                yield np.where(axis, position + 1, low), high
            if position[index] > low[index]:
                yield low, np.where(axis, position - 1, high)

    def _nearest_positions(self, row: Array) -> Array | None:
        if self.is_shared.any():
            kept = self._lattice.nearest(row)
            low, high = (np.where(self.is_shared, kept, end) for end in self._whole)
            if (found := self._search(row, (low, high))) is not None:
                return found
        return self._search(row, self._whole)

    def _search(self, row: Array, box: Box) -> Array | None:
        found = self._search_boxes(row, box)
        if found is None or not self._rules.others or self.obeys(self._lattice.rows(found)):
            return found
        return self._descend(row, box)

    def _descend(self, row: Array, box: Box) -> Array | None:
        """For rules that are no sums: find some allowed position, and walk towards the row."""
        lattice, moves = self._lattice, small_moves(len(row))
        wanted, ends = lattice.nearest(row).clip(*box), [lattice.rows(end) for end in box]

        def pulled(positions: Array) -> Array:
            return lattice.nearest(self.snap(self._rules.pulled(lattice.rows(positions), *ends)))

        def closest(positions: Array) -> Array | None:
            positions = positions.clip(*box)
            allowed = positions[self.obeys(lattice.rows(positions))]
            return allowed[np.argmin(self._distances(row, allowed))] if len(allowed) else None

        best = closest(pulled(wanted) + moves)
        if best is None:
            shares = np.random.default_rng(0).uniform(-0.1, 1.1, (_SCATTERED_ROWS, len(row)))
            scattered = np.round(box[0] + shares * (box[1] - box[0])).clip(*box)
            with_same_choices = np.where(self.choice_counts, wanted, scattered[::8])
            scattered = np.vstack([scattered, with_same_choices])
            best = closest(np.vstack([scattered, pulled(scattered)]))
        for _ in range(_MOST_DESCENTS):
            if best is None:
                break
            # All the way, half of it, a quarter ... along each factor and along all at once.
            ways = np.vstack([np.diag(wanted - best), wanted - best])
            strides = np.round(np.vstack([ways / 2**halvings for halvings in range(12)]))
            best, before = closest(np.vstack([best, best + strides, best + moves])), best
            if best is not None and (best == before).all():
                break
        return best

    def _search_boxes(self, row: Array, box: Box) -> Array | None:
        """Nearest first: where a box's nearest position is forbidden, try the boxes around that."""
        order = count()
        queue: list[tuple[float, int, Box, Array | None]] = [(0.0, 0, box, None)]
        wanted = self._lattice.nearest(row)
        while queue and next(order) < _MOST_BOXES:
            *_, box, found = heapq.heappop(queue)
            if found is None:
                with suppress(GaveUp):
                    found = self._rules.region.nearest_whole(row, box)
                if found is None:
                    continue
                if queue:  # another box may be nearer after all
                    distance = float(self._distances(row, found))
                    heapq.heappush(queue, (distance, -next(order), box, found))
                    continue
            settings = self._lattice.rows(found)
            zone = next((zone for zone in self._zones if zone.holds(settings)), None)
            if zone is None:
                return found
            for way in zone.ways_out(found, box):
                at_best = float(self._distances(row, wanted.clip(*way)))
                heapq.heappush(queue, (at_best, -next(order), way, None))
        return None

    def _distances(self, row: Array, positions: Array) -> Array:
        inside = np.clip(row, self.low, self.high)
        shares = (self._lattice.rows(positions) - inside) / self._lattice.span
        is_other = positions != self._lattice.nearest(row)
        return np.asarray(np.where(self.choice_counts, is_other * len(row), shares**2).sum(axis=-1))

    @cached_property
    def _start_positions(self) -> Array | None:
        middle = self.decode(np.where(self.choice_counts, 0.0, 0.5))
        row = [
            f.choices.index(f.start) if isinstance(f.start, str) else _or(f.start, centre)
            for f, centre in zip(self.factors, middle, strict=True)
        ]
        return self._nearest_positions(np.array(row, dtype=float))


def _stand_ins(factor: Factor) -> NDArray[np.intp]:
    """For each choice, itself; or, if it is retired, one that is not, taken in turn."""
    is_retired = np.isin(factor.choices, factor.retired)
    stand_ins = np.arange(len(factor.choices))
    stand_ins[is_retired] = np.resize(stand_ins[~is_retired], is_retired.sum())
    return stand_ins


def _or(value: float | None, default: float) -> float:
    return default if value is None else value
