"""Doubts about what a table would add, taken as a whole."""

import statistics
from collections import defaultdict
from collections.abc import Sequence

from labopt.analysis.warnings import beyond_bounds, sizes_of, warning_among
from labopt.record.state import State
from labopt.setup import units
from labopt.tables.merging.new_and_known import Outcome
from labopt.tables.reading.cell_warnings import rows_named
from labopt.tables.reading.questions import Key, Review
from labopt.tables.reading.rows import Row
from labopt.wording import number

_ABOUT_ONE = 1.2
_COPIES = 2  # rows beyond the first of their kind, from which on chance is unlikely
_COPIES_BY_CHANCE = 4  # the same, where repeats are expected to agree: planned ones, and zeros


def check(review: Review, state: State, rows: Sequence[Row], outcome: Outcome) -> None:
    _ask_about_fractions(review, state, rows, outcome)
    _warn_of_results(review, state, outcome)
    _warn_of_settings(review, state, outcome)
    _warn_of_copies(review, rows, outcome)


def _ask_about_fractions(
    review: Review, state: State, rows: Sequence[Row], outcome: Outcome
) -> None:
    for index, response in enumerate(state.setup.responses):
        key: Key = ("unit", response.name)
        if not units.is_percent(response.unit) or key in review.questions:
            continue
        # An impurity is often below 1 %, so only earlier results can cast doubt on it.
        usual = statistics.median(sizes_of(state, index) or [0])
        is_small = response.goal == "minimize" or (response.target or 100) < 5
        cells = [
            (row.number, cell.column, cell.bare)
            for row in rows
            for replicate in row.results.values()
            if (cell := replicate.get(response.name)) and cell.bare is not None
        ]
        is_new = any(name == response.name and cell.bare for _, name, cell in outcome.fresh)
        if (is_small and usual < 5) or not is_new:
            continue
        if all(abs(value) <= _ABOUT_ONE for _, _, value in cells):
            most = max(value for _, _, value in cells)
            cause = (
                f"no value is above {number(most)}, but {response.name} is in {response.unit}. "
                "Are they fractions?"
            )
            options = [
                (units.FRACTION, f"Yes: {number(most)} means {response.show(most * 100)}"),
                (response.unit, f"No: {number(most)} means {response.show(most)}"),
            ]
            for row, column, _ in cells:
                review.ask(key, cause, options, row=row, column=column)


def _warn_of_results(review: Review, state: State, outcome: Outcome) -> None:
    for index, response in enumerate(state.setup.responses):
        fresh = [
            (row, cell.column, cell.value)
            for row, name, cell in outcome.fresh
            if name == response.name and isinstance(cell.value, float)
        ]
        sizes = sorted(sizes_of(state, index) + [abs(value) for _, _, value in fresh])
        for row, column, value in fresh:
            if warning := warning_among(response, value, sizes):
                alike = warning.replace(f" {response.show(value)}", "", 1)
                review.warn(row, column, warning, alike, value)


def _warn_of_settings(review: Review, state: State, outcome: Outcome) -> None:
    factors = {factor.name: factor for factor in state.setup.factors}
    settings: dict[int, dict[str, tuple[int, float]]] = defaultdict(dict)
    for row, name, cell in outcome.fresh:
        if name in factors and isinstance(cell.value, float):
            settings[row][name] = cell.column, cell.value
    for row, given in settings.items():
        for name, (column, value) in given.items():
            factor = factors[name]
            if beyond := beyond_bounds(factor, value):
                message = f"{name} {factor.show(value)} {beyond} It is kept as data."
                review.warn(row, column, message, f"{name} {beyond} They are kept as data.", value)
        if state.setup.constraints:
            _warn_of_constraints(review, state, row, given)


def _warn_of_constraints(
    review: Review, state: State, row: int, given: dict[str, tuple[int, float]]
) -> None:
    setup = state.setup
    broken = setup.space.broken([given.get(f.name, (0, 0.0))[1] for f in setup.factors])
    for constraint, is_broken in zip(setup.constraints, broken, strict=True):
        if is_broken and all(name in given for name, _ in constraint.weights):
            column = given[constraint.weights[0][0]][0]
            review.warn(row, column, f"the settings break {constraint}. They are kept as data.")


def _warn_of_copies(review: Review, rows: Sequence[Row], outcome: Outcome) -> None:
    alike: dict[str, list[int]] = defaultdict(list)
    for number_, content in outcome.runs:
        alike[content].append(number_)
    may_agree = {
        row.number
        for row in rows
        if row.run or not any(c.value for cells in row.results.values() for c in cells.values())
    }
    groups = [
        group
        for group in alike.values()
        if len(group) >= (_COPIES_BY_CHANCE if group[0] in may_agree else 2)
    ]
    if sum(len(group) - 1 for group in groups) >= _COPIES:
        numbers = sorted({row for group in groups for row in group})
        review.cautions.append(
            f"{rows_named(numbers, most=10).capitalize()}: identical settings and results "
            "look like copies. They are kept, but if they are not real repeats they make the "
            "replicate SD too small: leave them out."
        )
