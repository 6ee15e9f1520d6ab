"""Which rows break the constraints, and the way back inside: of sums, formulas and counts."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from labopt.search.structures import Array
from labopt.setup.calculations import calculated, inputs, lookup
from labopt.setup.formula import parse
from labopt.setup.grid import SLACK, Lattice
from labopt.setup.parts import Constraint, Factor, Response
from labopt.setup.projection import Region

_RELATIVE_SLACK = 1e-12  # room for the error of binary floats
_NUDGE = 1e-6  # of a range, to take a slope over
_LONGEST_STEP = 0.5  # of a range
_NEWTON_STEPS = 8


class Constraints:
    def __init__(
        self,
        constraints: Sequence[Constraint],
        lattice: Lattice,
        factors: Sequence[Factor],
        responses: Sequence[Response],
    ) -> None:
        rules = list(enumerate(constraints))
        self.sums = [at for at, rule in rules if rule.weights]
        self.region = Region.of(lattice, factors, [constraints[at] for at in self.sums])
        self._curves = {at: Curve(rule, factors, responses) for at, rule in rules if rule.formula}
        self._counts = {at: Count(rule, factors) for at, rule in rules if rule.among}
        self.others: dict[int, Curve | Count] = {**self._curves, **self._counts}

    def broken(self, rows: Array) -> NDArray[np.bool_]:
        found = np.zeros((*rows.shape[:-1], len(self.sums) + len(self.others)), dtype=bool)
        found[..., self.sums] = self.region.broken(rows)
        for index, rule in self.others.items():
            found[..., index] = rule.broken(rows)
        return found

    def pulled(self, rows: Array, low: Array, high: Array) -> Array:
        """Counts narrow the bounds. Then steps towards the formulas alternate with projections."""
        low, high = (np.broadcast_to(end, rows.shape) for end in (low, high))
        for rule in self._counts.values():
            rows, low, high = rule.narrowed(rows, low, high)
        rows = self.region.project(rows, low, high)
        for _ in range(_NEWTON_STEPS if self._curves else 0):
            beyond = np.any([curve.broken(rows) for curve in self._curves.values()], axis=0)
            if not beyond.any():
                break
            moved, ends = rows[beyond], (low[beyond], high[beyond])
            for curve in self._curves.values():
                moved = curve.stepped_inside(moved, *ends)
            rows[beyond] = self.region.project(moved, *ends)
        return rows


class Curve:
    """A formula of the settings, or an exact response, that must stay within bounds."""

    def __init__(
        self, rule: Constraint, factors: Sequence[Factor], responses: Sequence[Response]
    ) -> None:
        named = inputs(rule.formula, responses)
        self._formula, self._factors = parse(rule.formula), factors
        self._responses = [response for response in responses if response.name in named]
        self._least, self._most = rule.ends
        self.involved = [index for index, factor in enumerate(factors) if factor.name in named]
        self._numeric = [index for index in self.involved if not factors[index].choices]
        self._spans = np.array([factors[i].high - factors[i].low for i in self._numeric])

    def broken(self, rows: Array) -> NDArray[np.bool_]:
        """Where the formula has no value, it is not known to be within its bounds."""
        values = self._values(rows)
        return np.asarray(~(np.abs(self._excess(values)) <= _RELATIVE_SLACK * np.abs(values)))

    def stepped_inside(self, rows: Array, low: Array, high: Array) -> Array:
        """One Newton step towards the bound, for each row that is beyond it."""
        values = self._values(rows)
        excess = np.nan_to_num(self._excess(values))[..., None]
        nudges = np.eye(rows.shape[-1])[self._numeric] * self._spans[:, None] * _NUDGE
        rises = self._values(rows[..., None, :] + nudges) - values[..., None]
        slopes = np.nan_to_num(rises) / _NUDGE
        now, low, high = (each[..., self._numeric] for each in (rows, low, high))
        is_stuck = np.where(excess * slopes > 0, now <= low, now >= high)
        slopes = np.where(is_stuck, 0.0, slopes)
        steepness = (slopes**2).sum(axis=-1, keepdims=True)
        steps = excess * slopes / np.where(steepness > 0, steepness, np.inf)
        moved = rows.copy()
        moved[..., self._numeric] = np.clip(
            now - steps.clip(-_LONGEST_STEP, _LONGEST_STEP) * self._spans, low, high
        )
        return moved

    def _values(self, rows: Array) -> Array:
        known = calculated(self._factors, self._responses, rows, {}) if self._responses else {}
        values = self._formula.evaluate(lookup(self._factors, rows, known))
        return np.broadcast_to(values, rows.shape[:-1])

    def _excess(self, values: Array) -> Array:
        return np.asarray(values - np.clip(values, self._least, self._most))


class Count:
    """How many of some factors may be above zero."""

    def __init__(self, rule: Constraint, factors: Sequence[Factor]) -> None:
        self.involved = [index for index, f in enumerate(factors) if f.name in rule.among]
        self._least, self._most = rule.ends
        lattice = Lattice([factors[index] for index in self.involved])
        self._slack = SLACK * lattice.spacing
        nearest = lattice.nearest(np.zeros(len(self.involved)))
        last_absent = nearest - (lattice.rows(nearest) > self._slack)
        # Of each factor: the settings on either side of being there, and the highest.
        self._absent = lattice.rows(last_absent.clip(0, lattice.last))
        self._present = lattice.rows((last_absent + 1).clip(0, lattice.last))
        self._top = np.maximum(lattice.rows(lattice.last), lattice.spacing)

    def broken(self, rows: Array) -> NDArray[np.bool_]:
        count = (rows[..., self.involved] > self._slack).sum(axis=-1)
        return np.asarray((count < self._least) | (count > self._most))

    def narrowed(self, rows: Array, low: Array, high: Array) -> tuple[Array, Array, Array]:
        """The rows, and bounds within which they keep the rule: the largest shares stay.

        Those sink by the largest share that goes. Else rows from all over the space would be left
        with large amounts only.
        """
        rows, low, high = rows.copy(), low.copy(), high.copy()
        floor, ceiling = low[..., self.involved], high[..., self.involved]
        now = rows[..., self.involved].clip(floor, ceiling)
        must_stay, must_go = floor > self._slack, ceiling <= self._slack
        shares = now / self._top
        priority = np.select([must_stay, must_go], [np.inf, -np.inf], shares)
        rank = np.argsort(np.argsort(-priority, axis=-1, kind="stable"), axis=-1)
        goes = (rank >= self._most) & ~must_stay
        is_needed = (rank < self._least) & ~must_go
        sunk = np.where(goes, shares, 0.0).max(axis=-1, keepdims=True).clip(0, 1 - SLACK)
        lowered = np.where(now > 0, (shares - sunk).clip(0) / (1 - sunk) * self._top, now)
        floor = np.where(is_needed, np.maximum(floor, self._present), floor)
        ceiling = np.where(goes, self._absent.clip(floor, ceiling), ceiling)
        low[..., self.involved], high[..., self.involved] = floor, ceiling
        rows[..., self.involved] = np.where(sunk > 0, lowered, now).clip(floor, ceiling)
        return rows, low, high
