"""Cuts a table that is too wide for the page into parts, and shares out each part's width."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from labopt.report.blocks import COLUMN_HEAD, Style, Table

Measure = Callable[[str, Style], float]
PAD = 5.0  # on each side of a cell's text
_WORD, _WORDS, _PROSE = 72.0, 100.0, 130.0  # the most that a head, a cell and prose insist on
_SLACK = 0.5  # so that rounding never wraps a text that was measured to fit


def parts_of(table: Table, room: float, measure: Measure) -> Iterator[tuple[Table, list[float]]]:
    """As few parts as fit, each beginning with the first column, and their columns' widths."""
    needs = [_least_and_most(table, index, measure) for index in range(len(table.columns))]
    least, most = zip(*needs, strict=True)
    groups = [[0]]
    for index in range(1, len(least)):
        if len(groups[-1]) > 1 and sum(least[n] for n in [*groups[-1], index]) > room:
            groups.append([0])
        groups[-1].append(index)
    for group in groups:
        columns = [table.columns[n] for n in group]
        widths = _shared(room, [least[n] for n in group], [most[n] for n in group])
        stretch = [1.0 + 5 * column.is_prose for column in columns]
        spare = (room - sum(widths)) / sum(stretch)
        rows = [[row[n] for n in group] for row in table.rows]
        if group is not groups[0] and len(columns) == 2 and columns[1].is_prose:
            rows = [row for row in rows if row[1]]  # remarks that stand alone need no empty rows
        yield (
            replace(table, columns=columns, rows=rows),
            [width + spare * share for width, share in zip(widths, stretch, strict=True)],
        )


def _least_and_most(table: Table, index: int, measure: Measure) -> tuple[float, float]:
    column, cells = table.columns[index], {row[index] for row in table.rows}
    widest = max((measure(cell, table.style) for cell in cells), default=0) + _SLACK
    word = max((measure(each, COLUMN_HEAD) for each in column.heading.split()), default=0) + _SLACK
    heading = measure(column.heading, COLUMN_HEAD) + _SLACK
    cap = widest if column.is_number else _PROSE if column.is_prose else _WORDS
    least = max(min(widest, cap), min(max(word, heading / 5), _WORD), column.least)
    return least + 2 * PAD, max(widest, min(heading, _PROSE), least) + 2 * PAD


def _shared(room: float, least: list[float], most: list[float]) -> list[float]:
    """Each gets its least; the rest goes first to those that are nearest to being content."""
    widths, spare = list(least), max(room - sum(least), 0)
    order = sorted(range(len(least)), key=lambda n: most[n] - least[n])
    for done, index in enumerate(order):
        given = min(most[index] - least[index], spare / (len(order) - done))
        widths[index] += given
        spare -= given
    return widths
