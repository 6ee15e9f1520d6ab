"""What formulas give, at rows of settings."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from graphlib import TopologicalSorter

import numpy as np
from numpy.typing import ArrayLike

from labopt.search.structures import Array
from labopt.setup.formula import Lookup, Reference, parse
from labopt.setup.parts import Factor, Response


def lookup(factors: Sequence[Factor], rows: Array, known: Mapping[str, ArrayLike]) -> Lookup:
    """A name's values: a setting or a choice's property from the rows, or else what is known."""
    places = {factor.name: index for index, factor in enumerate(factors)}

    def values(reference: Reference) -> ArrayLike:
        if reference.name not in places:
            return known.get(reference.name, np.nan)
        factor, settings = factors[places[reference.name]], rows[..., places[reference.name]]
        if not factor.choices:
            return settings
        table = [factor.properties.get(c, {}).get(reference.property) for c in factor.choices]
        return np.array(table, dtype=float).take(np.rint(settings).astype(int), mode="clip")

    return values


def in_order(responses: Sequence[Response]) -> list[Response]:
    """Those with a formula, each after those that it names. Raises CycleError on a circle."""
    return list(_in_order(tuple(responses)))


@lru_cache(maxsize=64)  # planning asks hundreds of times
def _in_order(responses: tuple[Response, ...]) -> list[Response]:
    by_name = {response.name: response for response in responses if response.formula}
    named = {name: parse(response.formula).names for name, response in by_name.items()}
    return [by_name[name] for name in TopologicalSorter(named).static_order() if name in by_name]


def calculated(
    factors: Sequence[Factor],
    responses: Sequence[Response],
    rows: ArrayLike,
    known: Mapping[str, ArrayLike],
) -> dict[str, Array]:
    """All that is known, and every other response that has a formula. NaN stands for no value."""
    rows = np.asarray(rows, dtype=float)
    found = {name: np.asarray(values, dtype=float) for name, values in known.items()}
    values = lookup(factors, rows, found)
    for response in in_order(responses):
        if response.name not in found:
            result = parse(response.formula).evaluate(values)
            found[response.name] = result + np.zeros(rows.shape[:-1])
    return found


def inputs(formula: str, responses: Sequence[Response]) -> set[str]:
    """Every name that a formula rests on, also by way of other responses."""
    names = set(parse(formula).names)
    for response in reversed(in_order(responses)):
        if response.name in names:
            names.update(parse(response.formula).names)
    return names
