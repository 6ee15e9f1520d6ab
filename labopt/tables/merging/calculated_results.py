"""What labopt calculates from a table's rows, set against what the table itself says."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from labopt.analysis.troubles.warnings import impossible_percentage
from labopt.record.calculating import completed
from labopt.record.events import RunAdded
from labopt.record.state import RunRecord, State
from labopt.setup.definition import Setup
from labopt.tables.reading.questions import Review
from labopt.tables.reading.rows import Row
from labopt.tables.run_table import ResponseColumn, run_columns
from labopt.wording import number, quoted

_AGREEMENT = 0.005  # a chemist's own sheet rounds its constants


def check_calculated(review: Review, state: State, rows: Sequence[Row]) -> None:
    columns = [c for c in run_columns(state) if isinstance(c, ResponseColumn) and c.part.formula]
    if not columns:
        return
    runs = completed(state.setup, [_as_it_would_be(state.setup, row) for row in rows])
    for column in columns:
        is_typed_too = any(column.part.name in row.results.get(1, {}) for row in rows)
        but = ", except where a row lacks what that needs" if is_typed_too else ""
        for row, run in zip(rows, runs, strict=True):
            if column.part.name not in row.results.get(1, {}):
                _compare(review, column, row, run, but)
                _doubt(review, column, row, run)


def _as_it_would_be(setup: Setup, row: Row) -> RunRecord:
    cells = row.settings | row.results.get(1, {})
    said = {name: cell.value for name, cell in cells.items() if cell.value is not None}
    point = tuple(said[f.name] for f in setup.factors if f.name in said)
    run = row.run or RunRecord.blank(setup, RunAdded(0, point, "earlier"), 0, 0)
    given = run.given(setup) | said
    results = (given[response.name] for response in setup.responses)
    actual = zip(setup.factors, run.actual, strict=True)
    return replace(
        run,
        as_run=tuple(said.get(factor.name, was) for factor, was in actual),
        entered=tuple(value if isinstance(value, float) else None for value in results),
        observations=tuple(given[observation.name] for observation in setup.observations),
    )


def _compare(review: Review, column: ResponseColumn, row: Row, run: RunRecord, but: str) -> None:
    name, ours = column.part.name, column.value(run)
    for place in review.layout.columns.get(name, ()):
        text = review.layout.sheet.cell(row.number, place.index).strip()
        reading = column.read(text)
        if reading.kind in ("blank", "no_result"):
            continue
        if not row.is_exported:
            review.notice(f"{name} is calculated by its formula, so its column is not stored{but}.")
        # A plan's cost stands for its planned settings, whatever was typed over those.
        stored = column.value(row.run) if row.run and column.part.kind == "exact" else None
        theirs = reading.options if reading.value is None else [reading.value]
        if any(_agree(each, value) for each in theirs for value in (ours, stored)):
            continue
        if ours is None:
            alike = f"{name} is not typed, and the row lacks what it is calculated from."
            review.warn(row.number, place.index, f"{quoted(text)} is not stored: {alike}", alike)
        else:
            said = f"the table says {text}, but by its formula {column.sentence(run)} That counts."
            alike = f"the table's {name} differs from the calculated one, which counts."
            review.warn(row.number, place.index, said, alike)


def _agree(theirs: float, ours: float | None) -> bool:
    """To the digits that the table gives."""
    last_digit = 10.0 ** int(Decimal(number(theirs)).as_tuple().exponent)
    rounding = last_digit * 0.501
    return ours is not None and math.isclose(theirs, ours, rel_tol=_AGREEMENT, abs_tol=rounding)


def _doubt(review: Review, column: ResponseColumn, row: Row, run: RunRecord) -> None:
    """Of a new value. It is said at the row's first number."""
    value, cells = column.value(run), row.results.get(1, {}).values()
    place = next((cell.column for cell in cells if isinstance(cell.value, float)), None)
    is_known = row.run and row.run.given(column.setup) == run.given(column.setup)
    if place is None or is_known:
        return
    if column.index in run.no_value:
        review.warn(row.number, place, column.sentence(run))
    elif value is not None and impossible_percentage(column.part, value):
        alike = f"the calculated {column.part.name} is no possible percentage."
        review.warn(row.number, place, f"{column.sentence(run)} That is not possible.", alike)
