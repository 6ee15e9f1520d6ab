"""Forbidden combinations: reading a rule, telling which rows break it, and getting around it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labopt.search.structures import Array
from labopt.setup.fields import Fields, finite
from labopt.setup.grid import SLACK, Grid
from labopt.setup.parts import Condition, Factor, Forbidden, Value
from labopt.setup.projection import Box
from labopt.wording import listed, number, quoted


def read_rule(fields: Fields, factors: Sequence[Factor]) -> Forbidden:
    named = [factor for factor in factors if fields.has(factor.name)]
    if not named and fields.sound:
        fields.refuse("", "name at least one factor, with the settings that are forbidden")
    return Forbidden(tuple(_condition(fields, factor) for factor in named))


def rule_keys(rule: Forbidden) -> dict[str, Any]:
    """What `read_rule` reads."""

    def keys(condition: Condition) -> Any:
        ends = {"above": condition.above, "below": condition.below}
        return list(condition.among) or {key: end for key, end in ends.items() if end is not None}

    return {condition.factor: keys(condition) for condition in rule.conditions}


def _condition(fields: Fields, factor: Factor) -> Condition:
    name, given = factor.name, fields.data[factor.name]
    if isinstance(given, Mapping) and not factor.choices:
        place, label = (*fields.place, name), f"{fields.label}, {name}"
        ends = Fields(given, ("above", "below"), place, label, fields.problems)
        above, below = ends.number("above"), ends.number("below")
        if above is None and below is None and ends.sound:
            ends.refuse("above", "give above or below")
        elif above is not None and below is not None and above >= below:
            nothing = f"nothing is both above {number(above)} and below {number(below)}"
            ends.refuse("below", f"{nothing}. To forbid either side, write two rules")
        return Condition(name, above=above, below=below)
    values = given if isinstance(given, list | tuple) else [given]
    among: list[Value] = []
    for value in values:
        if isinstance(value, str) and value.strip() in factor.choices:
            among.append(value.strip())
        elif factor.choices:
            fields.refuse(name, f"{name} is {listed(factor.choices, 'or')}, not {quoted(value)}")
        elif (setting := finite(value)) is not None and Grid(factor).holds(setting):
            among.append(Grid(factor).canonical(setting))
        else:
            fields.refuse(name, f"{name} cannot be set to {quoted(value)}; give above or below")
    if not values:
        fields.refuse(name, f"the list for {name} is empty")
    return Condition(name, tuple(dict.fromkeys(among)))


class Zone:
    """The rows that one rule forbids."""

    def __init__(self, rule: Forbidden, factors: Sequence[Factor]) -> None:
        names = [factor.name for factor in factors]
        indices = [names.index(condition.factor) for condition in rule.conditions]
        self._sides = {
            index: _Side(condition, factors[index])
            for index, condition in zip(indices, rule.conditions, strict=True)
        }

    def holds(self, rows: Array) -> NDArray[np.bool_]:
        met = [side.holds(rows[..., index]) for index, side in self._sides.items()]
        return np.asarray(np.all(met, axis=0))

    def ways_out(self, position: Array, box: Box) -> Iterator[Box]:
        """Boxes that together make up `box`, less the part of the zone around a position in it."""
        low, high = box[0].copy(), box[1].copy()
        for index, side in self._sides.items():
            first, last = side.stretch(int(position[index]))
            axis = np.arange(len(position)) == index
            if first > low[index]:
                yield low.copy(), np.where(axis, first - 1, high)
            if last < high[index]:
                yield np.where(axis, last + 1, low), high.copy()
            low[index], high[index] = max(low[index], first), min(high[index], last)


class _Side:
    """One condition, in the numbers of a row."""

    def __init__(self, condition: Condition, factor: Factor) -> None:
        self._grid, self._slack = Grid(factor), SLACK * factor.resolution
        self._among = [
            factor.choices.index(value) if isinstance(value, str) else value
            for value in condition.among
        ]
        self._positions = {round(self._grid.position(value)) for value in self._among}
        self._above = -math.inf if condition.above is None else condition.above + self._slack
        self._below = math.inf if condition.below is None else condition.below - self._slack

    def holds(self, values: Array) -> NDArray[np.bool_]:
        if self._among:
            gaps = np.abs(np.subtract.outer(values, self._among))
            return np.asarray((gaps <= self._slack).any(axis=-1))
        return np.asarray((values > self._above) & (values < self._below))

    def stretch(self, position: int) -> tuple[float, float]:
        """The first and last of the unbroken run of positions around one that meets it."""
        if not self._among:
            start, end = map(self._grid.position, (self._above, self._below))
            return min(np.floor(start) + 1, position), max(np.ceil(end) - 1, position)
        first = last = position
        while first - 1 in self._positions:
            first -= 1
        while last + 1 in self._positions:
            last += 1
        return first, last
