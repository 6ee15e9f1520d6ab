"""Limits that labopt proposes: the least acceptable result, and those that aim at an option."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from labopt.analysis.findings import Interval, Option
from labopt.analysis.modelling.model import Model
from labopt.record.state import RunRecord
from labopt.search.structures import Array
from labopt.setup.definition import Setup
from labopt.setup.parts import Response
from labopt.wording import number

_RARE = 0.01  # the share of runs at the best settings that would miss a proposed limit
_LEAST_ROOM = 0.05  # of the span of the results
_DRAWS = 2000


def leading_goal(model: Model) -> int | None:
    """The index of the first that does not simply follow from the settings."""
    responses = model.state.setup.responses
    return next((i for i in model.objective.goals if responses[i].kind != "exact"), None)


def proposed_limit(model: Model, row: Array) -> Response | None:
    """The leading goal, if it has no limit, with one that nearly every run here would keep."""
    index = leading_goal(model)
    if index is None or model.responses[index].response.has_limit:
        return None
    part, criterion = model.responses[index], model.objective.criteria[index]
    has_scatter = part.response.scale != "pass_fail"  # a limit on passes is one on their chance
    runs = part.draws(row[None], np.random.default_rng(0), _DRAWS, single_runs=has_scatter)
    estimate = float(part.band(row[None])[1][0])
    least_room = min(_LEAST_ROOM * (criterion.high - criterion.low), abs(estimate) / 2 or math.inf)
    if not np.isfinite(runs).all():
        return None  # its formula has no value for some of what a run may give
    low, high = np.quantile(runs, [_RARE, 1 - _RARE]).tolist()
    low, high = min(low, estimate - least_room), max(high, estimate + least_room)
    return _limited(part.response, low, high)


def aimed_at(setup: Setup, option: Option) -> list[Response]:
    """The goals but the first, each with a limit that the option keeps.

    Each is fully satisfied at its limit, so the best is the most of the first goal within them.
    """
    goals = [index for index, response in enumerate(setup.responses) if response.goal != "none"]
    aimed = []
    for index in goals[1:]:
        low, high = option.reach[index]
        response = _limited(setup.responses[index], low, high)
        reach = max(abs(low), abs(high)) or 1.0
        if response.goal == "maximize" and response.at_least is not None:
            ends = response.at_least - reach, response.at_least
        elif response.goal == "minimize" and response.at_most is not None:
            ends = response.at_most, response.at_most + reach
        else:  # a target stays a little better than its limits
            ends = (response.target or 0) - 10 * reach, (response.target or 0) + 10 * reach
        aimed.append(replace(response, low=_tidy(ends[0]), high=_tidy(ends[1])))
    return aimed


def is_weighed(setup: Setup) -> bool:
    """Whether the chemist has said how the goals weigh: by weights, by ends, or by aiming."""
    goals = [response for response in setup.responses if response.goal != "none"]
    have_ends = [None not in (goal.low, goal.high) for goal in goals]
    is_aimed = all(have_ends[1:]) and all(goal.has_limit for goal in goals[1:])
    return is_aimed or all(have_ends) or len({goal.weight for goal in goals}) > 1


def ends_of(response: Response) -> Interval:
    """Its limits; infinite where it has none."""
    least, most = response.at_least, response.at_most
    return -math.inf if least is None else least, math.inf if most is None else most


def misses_a_limit(run: RunRecord, limits: Iterable[tuple[int, Response]]) -> bool:
    """`limits` are responses with their indices. They may hold a limit that is only proposed."""
    results = ((response, run.values[index]) for index, response in limits)
    return any(value is not None and response.misses_limit(value) for response, value in results)


def as_changes(responses: Iterable[Response]) -> dict[str, object]:
    """For `Campaign.change_setup`."""
    keys = ("name", "at_least", "at_most", "low", "high")
    return {"response": [{key: getattr(each, key) for key in keys} for each in responses]}


def _limited(response: Response, low: float, high: float) -> Response:
    """With limits on its poor side, or sides, rounded outwards. None is loosened."""
    if response.target is not None:
        reach = max(response.target - low, high - response.target)
        low, high = response.target - reach, response.target + reach
    if high > low:
        digit = 10.0 ** math.floor(math.log10((high - low) / 2))
        low, high = math.floor(low / digit) * digit, math.ceil(high / digit) * digit
    least, most = ends_of(response)
    if response.goal != "minimize":
        response = replace(response, at_least=max(_tidy(low), least))
    if response.goal != "maximize":
        response = replace(response, at_most=min(_tidy(high), most))
    return response


def _tidy(value: float) -> float:
    return float(number(value))
