"""Doubts about what a table would add, taken as a whole."""

from collections import defaultdict
from collections.abc import Sequence

from labopt.analysis.troubles.warnings import beyond_bounds, sizes_of, warning_among
from labopt.record.state import State
from labopt.tables.merging.new_and_known import Outcome
from labopt.tables.reading.questions import Review
from labopt.tables.reading.rows import Row

_NEAR_THE_MIDDLE = 0.2  # of a factor's range in the table
_COPIES = 2  # rows beyond the first of their kind, from which on chance is unlikely
_COPIES_BY_CHANCE = 4  # the same, where repeats are expected to agree: planned ones, and zeros


def warn_of_doubts(review: Review, state: State, rows: Sequence[Row], outcome: Outcome) -> None:
    _warn_of_results(review, state, outcome)
    _warn_of_settings(review, state, outcome)
    _warn_of_copies(review, rows, outcome)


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
    in_doubt = {q.key[1] for q in review.questions.values() if q.key[0] == "unit" and not q.answer}
    factors = {f.name: f for f in state.setup.factors if f.name not in in_doubt}
    settings: dict[int, dict[str, tuple[int, float]]] = defaultdict(dict)
    for row, name, cell in outcome.fresh:
        if name in factors and isinstance(cell.value, float) and cell.text:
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
    for index, constraint in enumerate(setup.constraints):
        names = [setup.factors[at].name for at in setup.space.involved(index)]
        if broken[index] and all(name in given for name in names):
            column = given[names[0]][0]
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
    centres = _centre_points(rows)
    groups = [
        group
        for group in alike.values()
        if len(group) >= (_COPIES_BY_CHANCE if group[0] in may_agree else 2)
        and group[0] not in centres
    ]
    if sum(len(group) - 1 for group in groups) >= _COPIES:
        numbers = sorted({row for group in groups for row in group})
        review.cautions.append(
            f"{review.layout.sheet.opening(numbers, most=10)}: identical settings and results "
            "look like copies. They are kept, but if they are not real repeats they make the "
            "replicate SD too small: leave them out."
        )
    if len(centres) > 2 and any(set(group) == centres for group in alike.values()):
        review.cautions.append(
            f"{review.layout.sheet.opening(sorted(centres), most=10)}: the centre points all have "
            "the same result. If that is one value written several times, keep only one row."
        )


def _centre_points(rows: Sequence[Row]) -> set[int]:
    """A design repeats its centre on purpose, and rounded results there may well agree."""
    columns: dict[str, dict[int, float]] = defaultdict(dict)
    for row in rows:
        for name, cell in row.settings.items():
            if isinstance(cell.value, float) and not row.run:
                columns[name][row.number] = cell.value
    inner = []
    for values in columns.values():
        low, high = min(values.values()), max(values.values())
        near = _NEAR_THE_MIDDLE * (high - low)
        if near:
            inner.append({row for row, v in values.items() if abs(v - (low + high) / 2) <= near})
    return set.intersection(*inner) if inner else set()
