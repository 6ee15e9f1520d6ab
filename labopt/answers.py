"""The analysis's findings as scripts and the command line are handed them: by name."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from labopt.analysis.best import assess
from labopt.analysis.findings import Assessment, Option, Ranges
from labopt.analysis.prediction import predict
from labopt.analysis.quoting import goals
from labopt.analysis.ranges import with_ranges
from labopt.editing.entries import observations_apart, point_from
from labopt.errors import InputError
from labopt.record.public import Best, Measured, OperatingRanges, Prediction
from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.setup.mixtures import in_proportion
from labopt.setup.parts import Point

_T = TypeVar("_T")


def best_of(state: State) -> Best:
    return best_view(state.setup, _assessed(state))


def ranges_of(state: State) -> tuple[Assessment, Ranges]:
    found = with_ranges(_assessed(state), only_stated=True)
    if found.ranges is None:
        raise InputError(found.no_ranges and found.no_ranges.reason)
    return found, found.ranges


def operating_ranges(state: State) -> OperatingRanges:
    _, found = ranges_of(state)
    named = {state.setup.factors[index].name: ends for index, ends in found.ends.items()}
    return OperatingRanges(named, found.chance, found.failure_rate)


def options_of(state: State) -> tuple[Option, ...]:
    if len(goals(state.setup)) < 2:
        raise InputError("Trade-offs need two responses or more with a goal.")
    found = _assessed(state)
    if not found.options:
        has_model = found.model is not None and not found.model.lacking
        lack = "settings that surely keep the limits" if has_model else "a model of every goal"
        raise InputError(f"There are no options yet: they need {lack}. More rounds may give that.")
    return found.options


def trade_offs(state: State) -> list[Prediction]:
    named = state.setup.space.named
    return [prediction_at(state, named(option.point)) for option in options_of(state)]


def _assessed(state: State) -> Assessment:
    found = assess(state)
    if found is None:
        raise InputError("Nothing is best yet: there is no result at allowed settings.")
    return found


def best_view(setup: Setup, found: Assessment) -> Best:
    measured, worst = None, found.worst_case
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
        worst_case=None if worst is None else _by_response(setup, worst, found.estimates),
    )


def prediction_at(state: State, settings: object) -> Prediction:
    setup = state.setup
    settings, observed = observations_apart(setup, settings)
    point = _completed(state, settings)
    found = predict(state, point, observed)
    return Prediction(
        settings=setup.space.named(point),
        estimate=found.estimates[0],
        interval=found.intervals[0],
        estimates=_by_response(setup, found.estimates, found.estimates),
        intervals=_by_response(setup, found.intervals, found.estimates),
        note=found.note,
    )


def _completed(state: State, settings: object) -> Point:
    """Factors that are not named are at their best. Parts of a mixture make up its total."""
    setup, space = state.setup, state.setup.space
    is_given = [isinstance(settings, Mapping) and f.name in settings for f in setup.factors]
    best = None if all(is_given) else tuple(best_of(state).settings.values())
    point = list(point_from(setup, settings, best))
    (row,) = space.rows([tuple(point)])
    for parts, total in space.mixtures:
        rest = [part for part in parts if not is_given[part]]
        if 0 < len(rest) < len(parts):
            left = total - sum(row[part] for part in parts if is_given[part])
            (row[rest],) = in_proportion(
                row[rest], np.array([left]), space.low[rest], space.high[rest]
            )
            for part in rest:
                point[part] = float(f"{row[part]:.12g}")
    return tuple(point)


def _by_response(setup: Setup, items: Sequence[_T], estimates: Sequence[float]) -> dict[str, _T]:
    """Without the responses of which nothing is known."""
    triples = zip(setup.responses, items, estimates, strict=True)
    return {response.name: item for response, item, value in triples if not math.isnan(value)}
