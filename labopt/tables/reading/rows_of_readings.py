"""Tables that give each reading of a sample a row of its own, numbered in a column."""

import re
from collections.abc import Sequence
from dataclasses import replace

from labopt.tables import vocabulary
from labopt.tables.reading.cells.column_values import Cell, averaged
from labopt.tables.reading.questions import READINGS, Review
from labopt.tables.reading.rows import Row
from labopt.tables.reading.side_by_side import OPTIONS

_HEADING = re.compile(
    rf"(?:{vocabulary.READING})s?\.?[ _]?(?:no\.?|nr\.?|number|#)?", re.IGNORECASE
)


def with_readings_together(review: Review, rows: Sequence[Row], response: str) -> list[Row]:
    """A sample's rows have one run or one set of settings; it ends where a number comes again."""
    layout = review.layout
    column = next((at for at in layout.unused if _HEADING.fullmatch(layout.headings[at])), None)
    if column is None or ("side by side", response) in review.questions:
        return list(rows)
    samples: list[dict[str, Row]] = []
    latest: dict[object, dict[str, Row]] = {}
    numbers = [layout.sheet.cell(row.number, column).strip() for row in rows]
    for row, number in zip(rows, numbers, strict=True):
        settings = tuple(cell.value for cell in row.settings.values())
        key = row.run.id if row.run else settings, row.mark
        if key not in latest or number in latest[key] or not number.isdecimal():
            latest[key] = {}
            samples.append(latest[key])
        latest[key][number] = row
    if len(samples) == len(rows):
        return list(rows)
    # Numbers that never start again count the analyses of the day, which may be of repeats too.
    are_per_sample = len(set(numbers)) < len(numbers) or len(samples) == 1
    answer = review.ask(
        ("side by side", response),
        "it numbers rows with the same settings, so they look like readings of one sample.",
        OPTIONS,
        column=column,
        answer=READINGS if are_per_sample else None,
    )
    return [_as_one(list(each.values())) for each in samples] if answer == READINGS else list(rows)


def _as_one(rows: list[Row]) -> Row:
    slots = {(slot, name) for row in rows for slot, cells in row.results.items() for name in cells}
    results: dict[int, dict[str, Cell]] = {}
    for slot, name in sorted(slots):
        cells = [cell for row in rows if (cell := row.results.get(slot, {}).get(name))]
        results.setdefault(slot, {})[name] = averaged(cells)
    note = "; ".join(dict.fromkeys(row.note for row in rows if row.note))
    return replace(rows[0], results=results, note=note)
