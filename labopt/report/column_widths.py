"""Cuts a table that is too wide for the page into parts, and shares out each part's width."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from labopt.report.blocks import Style, Table

Measure = Callable[[str, Style], float]
PAD = 5.0  # on each side of a cell's text
_WORD, _WORDS, _PROSE = 72.0, 100.0, 130.0  # the most that a head, a cell and prose insist on
_SMALLER_TYPE = (7.8, 7.0)  # tried in turn, to spare a table its second part
_SLACK = 0.5  # so that rounding never wraps a text that was measured to fit


def parts_of(table: Table, room: float, measure: Measure) -> Iterator[tuple[Table, list[float]]]:
    """As few parts as fit, each beginning with the first column, and their columns' widths."""
    table, least, most = _sized(table, room, measure)
    # A form has as much as it can in its first part.
    groups = _groups(least, room) if table.is_form else _even_groups(least, room)
    for group in groups:
        columns = [table.columns[n] for n in group]
        widths = _shared(room, [least[n] for n in group], [most[n] for n in group])
        stretch = [6 if column.is_prose else 1 for column in columns]
        spare = (room - sum(widths)) / sum(stretch)
        rows = [[row[n] for n in group] for row in table.rows]
        if group is not groups[0] and len(columns) == 2 and columns[1].is_prose:
            rows = [row for row in rows if row[1]]  # remarks that stand alone need no empty rows
        stretched = [width + spare * share for width, share in zip(widths, stretch, strict=True)]
        yield replace(table, columns=columns, rows=rows), stretched


def _sized(table: Table, room: float, measure: Measure) -> tuple[Table, list[float], list[float]]:
    """In the largest type that needs the fewest parts, with each column's least and most width."""
    trials = []
    smaller = () if table.is_form else _SMALLER_TYPE
    for size in (table.style.size, *smaller):
        sized = replace(table, style=replace(table.style, size=size))
        needs = [_least_and_most(sized, index, measure) for index in range(len(table.columns))]
        least, most = [need for need, _ in needs], [wish for _, wish in needs]
        trials.append((sized, least, most))
        if sum(least) <= room:
            break
    return min(trials, key=lambda trial: len(_groups(trial[1], room)))


def _groups(least: list[float], room: float) -> list[list[int]]:
    groups = [[0]]
    for index in range(1, len(least)):
        if len(groups[-1]) > 1 and sum(least[n] for n in [*groups[-1], index]) > room:
            groups.append([0])
        groups[-1].append(index)
    return groups


def _even_groups(least: list[float], room: float) -> list[list[int]]:
    """As few as fit, and none nearly empty."""
    tighter = (_groups(least, room * percent / 100) for percent in range(50, 101, 5))
    return min(tighter, key=len)


def _least_and_most(table: Table, index: int, measure: Measure) -> tuple[float, float]:
    column, cells = table.columns[index], {row[index] for row in table.rows}

    def widest_of(texts: Iterable[str], style: Style) -> float:
        return max((measure(words, style) for words in texts), default=0) + _SLACK

    cell = widest_of(cells, table.style)
    word = widest_of(column.heading.split(), table.head_style)
    heading = widest_of([column.heading], table.head_style)
    for_cells = cell
    if not column.is_number:  # it may wrap
        for_cells = min(cell, _PROSE if column.is_prose else _WORDS)
    for_heading = min(max(word, heading / 5), _WORD)
    least = max(for_cells, for_heading, column.least)
    most = max(cell, min(heading, _PROSE), least)
    return least + 2 * PAD, most + 2 * PAD


def _shared(room: float, least: list[float], most: list[float]) -> list[float]:
    """Each gets its least; the rest goes first to those that are nearest to being content."""
    widths, spare = list(least), max(room - sum(least), 0)
    order = sorted(range(len(least)), key=lambda n: most[n] - least[n])
    for done, index in enumerate(order):
        given = min(most[index] - least[index], spare / (len(order) - done))
        widths[index] += given
        spare -= given
    return widths
