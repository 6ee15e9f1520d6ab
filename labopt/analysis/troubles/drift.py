"""Rounds that lie off as a whole: a new lot of a reagent, or one bad day."""

import numpy as np

from labopt.analysis.modelling.model import Model
from labopt.analysis.modelling.response_model import ResponseModel
from labopt.stats.robust import Shift
from labopt.wording import figure, with_unit


def shifted_rounds(model: Model) -> dict[int, str]:
    """By round, a sentence on its shift."""
    found: dict[int, str] = {}
    for part in model.learnt.values():
        for shift in part.fit.shifts:
            found.setdefault(shift.round, _sentence(part, shift))
    return dict(sorted(found.items()))


def open_shift(model: Model) -> int | None:
    """The latest round, if it lies off in a response that counts."""
    shifts = (shift for part in model.judged for shift in part.fit.shifts)
    return next((shift.round for shift in shifts if shift.is_open), None)


def _sentence(part: ResponseModel, shift: Shift) -> str:
    rounds, response = part.fit.results.rounds, part.response
    hit = part.fit.kept[shift.hits(rounds[part.fit.kept])]
    typical = float(np.median(part.values[hit]))
    size = typical - float(part.scale.back(part.scale.forward(typical) - shift.size))
    unit = "percentage points" if response.unit == "%" else response.unit
    off = (
        f"{response.name} is about {with_unit(figure(abs(size)), unit)} "
        f"{'higher' if size > 0 else 'lower'}"
    )
    if not shift.lasts:
        said = (
            f"In round {shift.round}, {off} than the other rounds suggest for the same settings. "
            "Was that day different? Settings are compared with this allowed for."
        )
        outlook = " Only another round can show whether it lasts, so the intervals are wider."
        return said + outlook * shift.is_open
    before = "in the earlier data" if (rounds[rounds < shift.round] == 0).all() else "before"
    return (
        f"From round {shift.round} on, {off} than {before} for the same settings. Did a lot, a "
        "stock solution or the assay change? Settings are compared with this allowed for, and "
        "estimates are for the way things are now."
    )
