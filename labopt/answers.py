"""The analysis's findings as scripts and the command line are handed them: by name."""

import math
from collections.abc import Sequence
from typing import TypeVar

from labopt.analysis.best import assess
from labopt.analysis.findings import Assessment
from labopt.errors import InputError
from labopt.record.public import Best, Measured
from labopt.record.state import State
from labopt.setup.definition import Setup

_T = TypeVar("_T")


def best_of(state: State) -> Best:
    found = assess(state)
    if found is None:
        raise InputError("Nothing is best yet: there is no result at allowed settings.")
    return best_view(state.setup, found)


def best_view(setup: Setup, found: Assessment) -> Best:
    measured = None
    if point := found.measured:
        means = _by_response(setup, point.values, point.values)
        measured = Measured(setup.space.named(point.point), means, point.runs)
    return Best(
        settings=setup.space.named(found.point),
        estimate=found.estimates[0],
        interval=found.intervals[0],
        estimates=_by_response(setup, found.estimates, found.estimates),
        intervals=_by_response(setup, found.intervals, found.estimates),
        desirability=found.desirability,
        basis=found.basis,
        advice=(found.basis_note, *found.advice),
        verdict=found.verdict,
        measured=measured,
        chance=found.chance,
    )


def _by_response(setup: Setup, items: Sequence[_T], estimates: Sequence[float]) -> dict[str, _T]:
    """Without the responses of which nothing is known."""
    triples = zip(setup.responses, items, estimates, strict=True)
    return {response.name: item for response, item, value in triples if not math.isnan(value)}
