"""Sentences on the targets that the best settings miss."""

from collections.abc import Sequence

import numpy as np

from labopt.analysis.findings import Interval
from labopt.analysis.modelling.model import Model
from labopt.search.structures import Array
from labopt.setup.definition import Setup
from labopt.setup.parts import Response
from labopt.wording import rounded, with_unit

_WITHIN_REACH = 0.1  # the share of posterior draws in which a target is met anywhere


def missed_by_model(model: Model, row: Array, draws: Array, is_final: bool) -> list[str]:
    said = []
    for index in model.objective.goals:
        response = model.responses[index].response
        low, estimate, high = (float(end[0]) for end in model.band(row[None], index))
        if response.target is not None and not low <= response.target <= high:
            side = np.sign(response.target - estimate)
            is_reached = (side * (draws[..., index] - response.target) >= 0).any(axis=1)
            is_hopeless = is_final and is_reached.mean() <= _WITHIN_REACH
            said.append(_sentence(model.state.setup, response, estimate, is_hopeless))
    return said


def missed_by_means(
    setup: Setup, means: Sequence[float], intervals: Sequence[Interval], is_settled: bool
) -> list[str]:
    return [
        _sentence(setup, response, mean, is_settled)
        for response, mean, (low, high) in zip(setup.responses, means, intervals, strict=True)
        if response.target is not None and (response.target < low or response.target > high)
    ]


def _sentence(setup: Setup, response: Response, estimate: float, is_hopeless: bool) -> str:
    assert response.target is not None
    target = f"The target of {response.show(response.target)} for {response.name}"
    gap = abs(response.target - estimate)
    nearest = with_unit(rounded(estimate, min(gap, abs(estimate) or gap)), response.unit)
    if not is_hopeless:
        return f"{target} is not reached yet. These settings give about {nearest}."
    if sum(other.goal != "none" or other.has_limit for other in setup.responses) > 1:
        return f"{target} is out of reach beside the rest. This gives about {nearest}."
    return f"{target} is out of reach within these bounds. The nearest is about {nearest}."
