"""Rounds in which nothing worked although it should have, as with a dead catalyst.

Left in, their zeros would wall off the settings that they happened to try. No shift can undo that.
"""

from collections.abc import Callable, Sequence

import numpy as np

from labopt.analysis.modelling.data_set import DataSet
from labopt.analysis.modelling.response_model import LEAST_POINTS, ResponseModel
from labopt.setup.parts import Response

_NOTHING = 0.02  # of a good result
_FALSE_ALARMS = 0.01  # the chance that a round which rightly gave nothing is called dead


def dead_rounds(
    responses: Sequence[Response], data: DataSet, tick: Callable[[], None]
) -> list[int]:
    """Judged by the first response that is to be raised. One vouched result clears a round."""
    is_raised = [
        r.goal == "maximize" and r.is_modelled and r.scale != "pass_fail" for r in responses
    ]
    if not any(is_raised):
        return []
    index = is_raised.index(True)
    data = data.with_result(index)
    values = data.results[:, index]
    if not (values > 0).any():
        return []
    nothing = _NOTHING * float(np.quantile(values[values > 0], 0.9, method="lower"))
    shows_life = (np.abs(values) > nothing) | data.is_vouched[:, index]
    numbers = np.setdiff1d(data.rounds, [0, *data.rounds[shows_life]]).tolist()
    blank = {number: data.where(data.rounds == number) for number in numbers}
    blank = {number: runs for number, runs in blank.items() if len(runs.runs) >= LEAST_POINTS}
    others = data.where(~np.isin(data.rounds, list(blank)))
    if not blank or others.point_count < LEAST_POINTS:
        return []
    model = ResponseModel(responses[index], index, others, tick)
    if model.scale.kind == "log":
        return []  # it spans decades, and a fiftieth of the best is far from nothing

    def is_contradicted(runs: DataSet) -> bool:
        chances = model.chance_between(runs.settings, -np.inf, nothing + model.usual_scatter)
        return bool(chances.min() < _FALSE_ALARMS / len(chances))

    # Blank rounds in a row have one cause.
    spells = np.split(list(blank), np.flatnonzero(np.diff(list(blank)) > 1) + 1)
    dead = (spell for spell in spells if any(is_contradicted(blank[each]) for each in spell))
    return [int(number) for spell in dead for number in spell]
