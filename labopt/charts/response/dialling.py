"""What becomes of the profiler's settings when one factor is dragged or typed."""

import numpy as np

from labopt.charts.drawing.axes import rows_at
from labopt.charts.shared.cuts import is_mixed
from labopt.charts.shared.modelled import slice_through
from labopt.errors import InputError
from labopt.setup.parts import Point, Value
from labopt.setup.space import Space
from labopt.wording import number


def dragged(space: Space, point: Point, index: int, place: float) -> Point:
    """As near to that place as the rules allow. Of the other factors, only a mixture follows."""
    held, factor = space.rows([point])[0], space.factors[index]
    value = rows_at(space, np.full(len(held), np.clip(place, 0, 1)))[index]
    wanted = space.varied(held, index, [value])
    if is_mixed(space, index):
        return space.nearest(wanted[0])
    rows = np.vstack([wanted, slice_through(space, point, index)[1]])
    rows = np.vstack([held, space.snap(rows)])
    rows = rows[space.feasible(rows)]
    if factor.choices:
        rows = rows[rows[:, index] == value]
    if not len(rows):
        return point
    return space.nearest(rows[np.argmin(np.abs(rows[:, index] - value))])


def typed(space: Space, point: Point, index: int, value: Value) -> Point:
    """Rounded to what can be dialled. What is not allowed is refused, with the cause."""
    factor = space.factors[index]
    if isinstance(value, str):
        if value in factor.retired:
            raise InputError(f"{factor.name} {value} is retired.")
        value = factor.choices.index(value)
    elif not factor.low <= value <= factor.high:
        span = f"{number(factor.low)} to {factor.show(factor.high)}"
        raise InputError(f"{factor.name} runs from {span}, so nothing is predicted beyond that.")
    row = space.varied(space.rows([point])[0], index, [value])[0]
    if not is_mixed(space, index):
        row = space.snap(row)
    rules = (*space.constraints, *space.forbidden)
    is_broken = np.r_[space.broken(row), space.forbids(row)]
    if is_broken.any():
        raise InputError(
            f"With the other settings, that is ruled out by: {rules[is_broken.argmax()]}."
        )
    return space.nearest(row)
