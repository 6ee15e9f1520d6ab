"""What several columns for one response are: replicates, readings of one sample, or neither."""

import math
import re
import statistics
from collections.abc import Sequence
from dataclasses import replace

from labopt.setup import units
from labopt.setup.parts import Response
from labopt.tables import vocabulary
from labopt.tables.reading.cells import conversions
from labopt.tables.reading.header import matching
from labopt.tables.reading.header.pairing import Column
from labopt.tables.reading.questions import READINGS, REPLICATES, Review
from labopt.tables.values import read_value

Numbers = Sequence[float | None]  # of one column, row by row

_OF_AN_ANALYSIS = re.compile(rf"(?:{vocabulary.INSTRUMENT})[ _#-]*(?:run)?[ _#]*\d", re.IGNORECASE)
OPTIONS = (
    (REPLICATES, "Replicates: each is a run"),
    (READINGS, "Readings of one sample: average them"),
)

# Repeats of a reaction scatter by up to about 6 points, and by a modest share of their size.
_WIDEST_SCATTER_POINTS, _NARROWEST_SCATTER_POINTS, _WIDEST_SCATTER_SHARE = 11, 2, 0.25
_CLOSEST_POINTS = 0.21  # an SD that some row of true repeats exceeds
_NEGLIGIBLE_SHARE = 0.1  # a steady difference below this is drift between repeats
_STEADY = 4  # standard errors of the mean difference
_OPPOSED = -0.7  # the correlation of two products that compete


def settle_side_by_side(review: Review, responses: Sequence[Response]) -> None:
    """Number each response's columns by the answer, or by their headings if the values agree."""
    for response in responses:
        columns = review.layout.columns.get(response.name, ())
        if len(columns) < 2:
            continue
        slots = sorted({column.replicate for column in columns})
        headed_as = READINGS if len(slots) < len(columns) else REPLICATES
        doubt = _doubt(review, response, columns, slots)
        cause = doubt or f"these are taken as {headed_as} of {response.name}."
        for column in columns:
            answer = review.ask(
                ("side by side", response.name),
                cause,
                OPTIONS,
                column=column.index,
                answer=None if doubt else headed_as,
            )
        if answer and answer != headed_as:
            review.layout.columns[response.name] = tuple(
                replace(c, replicate=n, reading=1)
                if answer == REPLICATES
                else replace(c, replicate=1, reading=n)
                for n, c in enumerate(columns, start=1)
            )


def _doubt(review: Review, response: Response, columns: Sequence[Column], slots: list[int]) -> str:
    are_readings, is_bare = len(slots) < len(columns), any(column.is_bare for column in columns)
    headings = [review.layout.headings[column.index] for column in columns]
    if review.answers.is_pairing_guessed:  # a pairing makes replicates, but nobody has said so
        is_bare = any(matching.numbering_in(heading)[0].is_bare for heading in headings)
    is_chosen = response.name in review.answers.pairing and not review.answers.is_pairing_guessed
    if not (are_readings or is_chosen) and all(map(_OF_AN_ANALYSIS.search, headings)):
        return "they may number the runs, or the analyses of one sample."
    if not (is_bare or are_readings):
        return ""  # their headings or the user call them replicates
    advice = "They may be different compounds: choose the one that is meant, or say what they are."
    if is_bare and slots != list(range(1, len(slots) + 1)):
        return f"they are not numbered from 1, as replicates would be. {advice}"
    if is_bare and all(map(vocabulary.COMPOUND.search, headings)):
        return f"their numbers seem to name what was made. {advice}"
    numbers = [_numbers(review, response, column) for column in columns]
    filled = [each for each in numbers if any(value is not None for value in each)]
    if not all(agree(filled[0], each, response) for each in filled[1:]):
        return f"their values differ more than those of one {response.name} would. {advice}"
    if is_bare and not are_readings and _are_too_close(filled, response):
        return "they agree more closely than repeats of a reaction do, as readings would."
    return ""


def _are_too_close(columns: Sequence[Numbers], response: Response) -> bool:
    """Taken for replicates, readings would make every result seem far surer than it is."""
    rows = ([value for value in row if value is not None] for row in zip(*columns, strict=True))
    # Near 0 and 100 %, true repeats agree closely too.
    spreads = [statistics.stdev(row) for row in rows if row[1:] and 10 < min(row) < 90]
    closest = min(_CLOSEST_POINTS, (response.replicate_sd or math.inf) / 2)
    return units.is_percent(response.unit) and len(spreads) > 3 and max(spreads) < closest


def _numbers(review: Review, response: Response, column: Column) -> Numbers:
    layout, unit = review.layout, column.other_unit or response.unit
    convert = conversions.converter(unit, response) or float
    found = (read_value(layout.sheet.cell(row, column.index), unit) for row in layout.body)
    values = (next(iter(each.options), each.value) for each in found)
    return [None if value is None else convert(value) for value in values]


def agree(one: Numbers, other: Numbers, response: Response) -> bool:
    """Whether two columns could be repeats of the same measurements."""
    pairs = [(a, b) for a, b in zip(one, other, strict=True) if a is not None and b is not None]
    if not pairs:
        return False
    differences = [a - b for a, b in pairs]
    size = statistics.fmean(abs(value) for pair in pairs for value in pair)
    # For normal scatter the median difference is about one SD, and one mishap does not move it.
    scatter = statistics.median(map(abs, differences))
    allowed = _WIDEST_SCATTER_SHARE * size
    if units.is_percent(response.unit) and max(map(max, pairs)) > 1.2:
        allowed = min(max(allowed, _NARROWEST_SCATTER_POINTS), _WIDEST_SCATTER_POINTS)
    if scatter > max(allowed, 2 * (response.replicate_sd or 0)):
        return False
    if len(pairs) < 3:
        return True
    offset = abs(statistics.fmean(differences))
    error = statistics.stdev(differences) / len(pairs) ** 0.5
    is_steady = offset > _STEADY * error and offset > _NEGLIGIBLE_SHARE * size
    return not is_steady and not (scatter > _NEGLIGIBLE_SHARE * size and _are_opposed(pairs))


def _are_opposed(pairs: Sequence[tuple[float, float]]) -> bool:
    one, other = zip(*pairs, strict=True)
    varies = len(set(one)) > 1 and len(set(other)) > 1
    return len(pairs) > 4 and varies and statistics.correlation(one, other) < _OPPOSED
