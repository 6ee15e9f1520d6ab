"""Columns whose numbers, taken together, seem to be on another scale than the campaign's."""

import statistics
from collections.abc import Sequence

from labopt.analysis.troubles.warnings import sizes_of
from labopt.record.state import State
from labopt.setup import units
from labopt.setup.parts import Factor, Response
from labopt.tables.merging.new_and_known import Outcome
from labopt.tables.reading.cells import conversions
from labopt.tables.reading.cells.column_values import Cell
from labopt.tables.reading.header import matching
from labopt.tables.reading.questions import Key, Option, Review
from labopt.tables.reading.rows import Row
from labopt.wording import number

_ABOUT_ONE = 1.2
_FARTHEST_CODED = 2.5  # the star points of a central composite design
_SLACK = 0.02  # of a bound: weighed 0.498, meant 0.5
_ENOUGH_ROWS = 3  # with fewer, only a conversion that fits casts doubt
_CORNER = 1 / 50  # of the range; values that all huddle there have hardly explored it


_Doubt = tuple[str, list[Option]]  # its cause, and the answers on offer
_Bare = list[tuple[int, int, float]]  # row, column, and the number as it was written


def ask_about_scales(review: Review, state: State, rows: Sequence[Row], outcome: Outcome) -> None:
    fresh = {name for _, name, cell in outcome.fresh if cell.bare}
    for index, response in enumerate(state.setup.responses):
        cells = _bare([(r, each.get(response.name)) for r in rows for each in r.results.values()])
        if cells and response.name in fresh and units.is_percent(response.unit):
            usual = statistics.median(sizes_of(state, index) or [0])
            _ask(review, response, cells, _if_fractions(review, response, cells, usual))
    for factor in state.setup.factors:
        cells = _bare([(r, r.settings.get(factor.name)) for r in rows if not r.is_exported])
        if cells and factor.name in fresh:
            _ask(review, factor, cells, _if_misplaced(review, factor, cells))


def _bare(cells: Sequence[tuple[Row, Cell | None]]) -> _Bare:
    return [(row.number, c.column, c.bare) for row, c in cells if c and c.bare is not None]


def _ask(review: Review, part: Factor | Response, cells: _Bare, doubt: _Doubt | None) -> None:
    key: Key = ("unit", part.name)
    if doubt and key not in review.questions:
        for row, column, _ in cells:
            review.ask(key, *doubt, row=row, column=column)
        if not conversions.converter(review.questions[key].answer or "?", part):
            review.questions[key].answer = None


def _if_fractions(review: Review, response: Response, cells: _Bare, usual: float) -> _Doubt | None:
    # An impurity is often below 1 %, so only earlier results, or a lost format, cast doubt on it.
    limit = response.target or response.at_most or 100
    is_small = (response.goal == "minimize" or limit < 5) and usual < 5
    if is_small and not review.layout.sheet.lacks_formats:
        return None
    if any(abs(value) > _ABOUT_ONE for _, _, value in cells):
        return None
    most = max(value for _, _, value in cells)
    cause = f"no value is above {number(most)}, but {response.name} is in {response.unit}."
    return f"{cause} Are they fractions?", [
        (units.FRACTION, f"Yes: {number(most)} means {response.show(most * 100)}"),
        (response.unit, f"No: {number(most)} means {response.show(most)}"),
    ]


def _if_misplaced(review: Review, factor: Factor, cells: _Bare) -> _Doubt | None:
    values = [value for _, _, value in cells]
    least, most = min(values), max(values)
    heading = review.layout.headings[cells[0][1]]
    # A spreadsheet shows 0.05 as 5 % under a heading in %, so that heading proves little.
    is_stated = bool(factor.unit and matching.name_and_unit(heading)[1])
    may_be_fractions = units.is_percent(factor.unit) and least >= 0 and most <= 1
    outside = [value for value in values if not _is_within(factor, value)]
    offers = _conversions(factor, values)
    if 2 * len(outside) > len(values):
        is_far = all(not factor.low / 2 <= value <= factor.high * 2 for value in outside)
        has_cause = offers and (may_be_fractions or (is_far and not is_stated))
        if len(outside) < _ENOUGH_ROWS and not has_cause:
            return None
        where = "mostly outside"
    elif _look_coded(values) and (outside or most - least < 0.1 * (factor.high - factor.low)):
        where = "not spread over"
    elif _huddle(factor, values) and (may_be_fractions or not is_stated):
        where = "all in one corner of"
    else:
        return None
    span = number(least) if least == most else f"{number(least)} to {number(most)}"
    bounds = f"{number(factor.low)} to {factor.show(factor.high)}"
    guess = "coded levels" if _look_coded(values) else "in another unit"
    guess = "fractions" if may_be_fractions else guess
    cause = (
        f"the values, {span}, are {where} the bounds of {factor.name}, {bounds}. Are they {guess}?"
    )
    as_they_stand = conversions.own_unit(factor), f"No: {number(most)} means {factor.show(most)}"
    return cause, [*offers, as_they_stand]


def _conversions(factor: Factor, values: Sequence[float]) -> list[Option]:
    """Those that bring most of the values within the bounds."""
    if _look_coded(values):
        ends = f"{number(factor.low)} and {factor.show(factor.high)}"
        return [(conversions.coded_over_bounds(factor), f"Coded: −1 and +1 mean {ends}")]
    offers, most = [], max(values)
    for unit in conversions.other_units(factor):
        convert = conversions.converter(unit, factor) or float
        if 2 * sum(_is_within(factor, convert(value)) for value in values) > len(values):
            kind = "Fractions" if unit == units.FRACTION else f"In {unit}"
            meant = factor.show(float(f"{convert(most):.4g}"))
            offers.append((unit, f"{kind}: {number(most)} means {meant}"))
    return offers


def _is_within(factor: Factor, value: float) -> bool:
    return factor.low - _SLACK * abs(factor.low) <= value <= factor.high + _SLACK * abs(factor.high)


def _look_coded(values: Sequence[float]) -> bool:
    is_around_zero = -_FARTHEST_CODED <= min(values) < 0 <= max(values) <= _FARTHEST_CODED
    return is_around_zero and (-1 in values or 1 in values)


def _huddle(factor: Factor, values: Sequence[float]) -> bool:
    is_varied = len(values) >= _ENOUGH_ROWS and len(set(values)) > 1
    reach = _CORNER * (factor.high - factor.low)
    return (
        is_varied
        and factor.scale == "linear"
        and not factor.levels
        and max(map(abs, values)) <= reach
    )
