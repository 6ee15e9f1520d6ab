"""Warnings about cells, with those of one kind gathered so that they do not drown the others."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from labopt.tables.formats.grid import Sheet
from labopt.wording import number

_LEAST_GATHERED = 3
_MOST_VALUES = 20


@dataclass(frozen=True)
class Remark:
    row: int
    column: str  # in words
    message: str
    alike: str  # the message, as it is put for several rows
    value: float | None


def gathered(remarks: Iterable[Remark], sheet: Sheet) -> list[str]:
    """Those that stand alone come first."""
    groups: dict[tuple[str, str], list[Remark]] = defaultdict(list)
    for remark in remarks:
        groups[remark.column, remark.alike].append(remark)
    few = [each for group in groups.values() if len(group) < _LEAST_GATHERED for each in group]
    return [
        *(
            f"{sheet.opening([r.row])}, {r.column}: {r.message}"
            for r in sorted(few, key=lambda r: r.row)
        ),
        *(_as_one(group, sheet) for group in groups.values() if len(group) >= _LEAST_GATHERED),
    ]


def _as_one(group: list[Remark], sheet: Sheet) -> str:
    said = f"{group[0].column}: {group[0].alike}"
    rows_with: dict[float, list[int]] = defaultdict(list)
    for remark in group:
        if remark.value is not None:
            rows_with[remark.value].append(remark.row)
    if not rows_with:
        return f"{sheet.opening([remark.row for remark in group])}, {said}"
    values = [
        f"{number(value)} ({sheet.rows_named(rows)})" for value, rows in sorted(rows_with.items())
    ]
    if len(values) > _MOST_VALUES + 1:  # the ends are kept: that is where a typo would be
        half = _MOST_VALUES // 2
        values[half:-half] = [f"{len(values) - 2 * half:,} more values"]
    return f"{len(group):,} {sheet.row_noun}s, {said} They hold {'; '.join(values)}."
