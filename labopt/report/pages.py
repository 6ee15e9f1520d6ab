"""Lays blocks out on pages: wrapped text, tables that repeat their heads, and page numbers."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby

from labopt.charts.drawing.marks import Chart, Rect, Size
from labopt.charts.drawing.palette import Role
from labopt.report.blocks import MUTED, Block, Document, Picture, Style, Table, Text

Measure = Callable[[str, Style], float]
MARGIN = 48.0
_PAD, _PAD_DOWN = 5.0, 2.4  # inside a cell
_INSET = 7.0  # of a text in its box
_WORD, _WORDS, _PROSE = 72.0, 100.0, 130.0  # the most that a head, a cell and prose insist on
_HAIR = 0.5
_ROWS_LOOKED_AT = 40


@dataclass(frozen=True)
class Written:
    left: float
    baseline: float
    words: str
    style: Style


@dataclass(frozen=True)
class Filled:
    rect: Rect
    colour: Role
    strength: float = 1.0


@dataclass(frozen=True)
class Pictured:
    rect: Rect
    chart: Chart


Page = list[Written | Filled | Pictured]


def lay_out(document: Document, paper: Size, measure: Measure) -> list[Page]:
    flow = _Flow(paper, lru_cache(maxsize=None)(measure))
    blocks = document.blocks
    for number, block in enumerate(blocks, start=1):
        match block:
            case Text():
                flow.text(
                    block, flow.start_of(blocks[number : number + 3]) if block.style.leads else 0
                )
            case Table():
                flow.table(block)
            case Picture():
                flow.picture(block)
    flow.number_pages(document.footer)
    return flow.pages


class _Flow:
    def __init__(self, paper: Size, measure: Measure) -> None:
        self.pages: list[Page] = [[]]
        self._measure = measure
        self._width, self._bottom = paper.width - 2 * MARGIN, paper.height - MARGIN - 6
        self._y = MARGIN

    def start_of(self, blocks: Sequence[Block]) -> float:
        """The room that these blocks need before they can begin."""
        block = blocks[0] if blocks else None
        if isinstance(block, Picture):
            return self._picture_height(block) + 24
        if isinstance(block, Text):
            return self._opening(block)[1] + block.style.above
        if block is None:
            return 0
        part, widths = next(self._parts(replace(block, rows=block.rows[:_ROWS_LOOKED_AT])))
        rows = part.rows if block.is_whole else part.rows[:2]
        heights = [self._height(self._cells(row, widths, part.style), part) for row in rows]
        following = self.start_of(blocks[1:]) if block.style.leads and blocks[1:] else 0
        return min(self._head(part, widths)[1] + sum(heights) + 8 + following, self._bottom / 1.3)

    def text(self, block: Text, following: float) -> None:
        style, inset = block.style, _INSET * bool(block.style.tint)
        lines, height = self._opening(block)
        self._make_room(height + following, style.above)
        if style.tint:
            self.pages[-1].append(
                Filled(Rect(MARGIN, self._y, self._width, height), style.tint, 0.13)
            )
        self._y += 0.7 * inset
        for line in lines:
            self._make_room(style.line)
            self.pages[-1].append(Written(MARGIN + inset, self._y + style.size, line, style))
            self._y += style.line
        self._y += 0.7 * inset

    def picture(self, block: Picture) -> None:
        height = self._picture_height(block)
        self._make_room(height + 14, 8)
        self.pages[-1].append(Written(MARGIN + 8, self._y + MUTED.size, block.label, MUTED))
        self.pages[-1].append(
            Pictured(Rect(MARGIN, self._y + 11, self._width, height), block.chart)
        )
        self._y += height + 14

    def table(self, table: Table) -> None:
        for number, (part, widths) in enumerate(self._parts(table)):
            if number:
                first, last = part.columns[1].heading, part.columns[-1].heading
                words = f"Continued: {first}" + f" to {last}" * (len(part.columns) > 2)
                self.text(Text(words, replace(MUTED, above=12)), self.start_of([part]))
            self._make_room(self.start_of([part]) - 8, 6)
            self._rows(part, widths)

    def number_pages(self, footer: str) -> None:
        baseline = self._bottom + 26
        lines = self._wrapped(footer, self._width - 110, MUTED)
        for number, page in enumerate(self.pages, start=1):
            count = f"Page {number} of {len(self.pages)}"
            left = MARGIN + self._width - self._measure(count, MUTED)
            page.append(Written(MARGIN, baseline, lines[0] + "…" * (len(lines) > 1), MUTED))
            page.append(Written(left, baseline, count, MUTED))

    def _make_room(self, height: float, above: float = 0) -> None:
        if self._y > MARGIN and self._y + above + height > self._bottom:
            self.pages.append([])
            self._y = MARGIN
        self._y += above * (self._y > MARGIN)

    def _opening(self, block: Text) -> tuple[list[str], float]:
        """Its lines, and the height that must share a page: three lines, or all of a box."""
        inset = _INSET * bool(block.style.tint)
        lines = self._wrapped(block.words, self._width - 2 * inset, block.style)
        return lines, len(lines if inset else lines[:3]) * block.style.line + 1.4 * inset

    def _picture_height(self, block: Picture) -> float:
        return self._width * block.chart.size.height / block.chart.size.width

    def _wrapped(self, words: str, room: float, style: Style) -> list[str]:
        if "\n" not in words and self._measure(words, style) <= room + 0.01:
            return [words]
        lines = []
        for paragraph in words.splitlines():
            line = ""
            # A number stays with its per cent or degree sign.
            for word in re.split(r"\s+(?![%°]|\s)", paragraph.strip()):
                longer = f"{line} {word}".lstrip()
                if self._measure(longer, style) <= room + 0.01:
                    line = longer
                    continue
                lines += [line] if line else []
                line = ""
                for character in word:  # it may be longer than a line, or Chinese with no spaces
                    if line and self._measure(line + character, style) > room + 0.01:
                        lines, line = [*lines, line], ""
                    line += character
            lines.append(line)
        return lines

    def _parts(self, table: Table) -> Iterator[tuple[Table, list[float]]]:
        """The table in as few parts as fit the page, with their columns' widths."""
        head, least, most = replace(table.style, size=MUTED.size, bold=True), [], []
        for index, column in enumerate(table.columns):
            cells = {row[index] for row in table.rows}
            widest = max((self._measure(cell, table.style) for cell in cells), default=0)
            word = max((self._measure(each, head) for each in column.heading.split()), default=0)
            whole = self._measure(column.heading, head)
            cap = widest if column.is_number else _PROSE if column.is_prose else _WORDS
            needed = max(min(widest, cap), min(max(word, whole / 5), _WORD), column.least)
            least.append(needed + 2 * _PAD)
            most.append(max(widest, min(whole, _PROSE), needed) + 2 * _PAD)
        groups = [[0]]
        for index in range(1, len(least)):
            if len(groups[-1]) > 1 and sum(least[n] for n in [*groups[-1], index]) > self._width:
                groups.append([0])
            groups[-1].append(index)
        for group in groups:
            columns = [table.columns[n] for n in group]
            widths = _shared(self._width, [least[n] for n in group], [most[n] for n in group])
            stretch = [1.0 + 5 * column.is_prose for column in columns]
            spare = (self._width - sum(widths)) / sum(stretch)
            rows = [[row[n] for n in group] for row in table.rows]
            if group is not groups[0] and len(columns) == 2 and columns[1].is_prose:
                rows, widths, spare = _merged(rows), [_WORD, self._width - _WORD], 0
            yield (
                replace(table, columns=columns, rows=rows),
                [w + spare * s for w, s in zip(widths, stretch, strict=True)],
            )

    def _cells(self, row: Sequence[str], widths: list[float], style: Style) -> list[list[str]]:
        return [self._wrapped(c, w - 2 * _PAD, style) for c, w in zip(row, widths, strict=True)]

    def _height(self, cells: list[list[str]], table: Table) -> float:
        return max(max(map(len, cells)) * table.style.line + 2 * _PAD_DOWN, table.row_height)

    def _head(self, table: Table, widths: list[float]) -> tuple[list[list[str]], float, Table]:
        head = replace(table, style=replace(table.style, size=MUTED.size, bold=True), row_height=0)
        cells = self._cells([column.heading for column in table.columns], widths, head.style)
        return cells, self._height(cells, head), head

    def _rows(self, table: Table, widths: list[float]) -> None:
        head_cells, head_height, head = self._head(table, widths)
        most_lines = max(int((self._bottom - MARGIN - head_height) / table.style.line) - 2, 1)
        page = None
        for row in table.rows:
            cells = self._cells(row, widths, table.style)
            for first in range(0, max(map(len, cells)), most_lines):  # a note may outgrow a page
                piece = [lines[first : first + most_lines] for lines in cells]
                self._make_room(self._height(piece, table) + head_height * (page is None))
                if page is not self.pages[-1]:
                    page = self.pages[-1]
                    page.append(Filled(Rect(MARGIN, self._y, self._width, head_height), "grid"))
                    self._row(head_cells, widths, head)
                self._row(piece, widths, table)

    def _row(self, cells: list[list[str]], widths: list[float], table: Table) -> None:
        page, style, height = self.pages[-1], table.style, self._height(cells, table)
        left = MARGIN
        for lines, width, column in zip(cells, widths, table.columns, strict=True):
            for number, line in enumerate(lines):
                spare = (width - 2 * _PAD - self._measure(line, style)) * column.is_number
                baseline = self._y + _PAD_DOWN + style.size + number * style.line
                page += [Written(left + _PAD + spare, baseline, line, style)] if line else []
            left += width
            if table.row_height:
                page.append(Filled(Rect(left - _HAIR, self._y, _HAIR, height), "muted"))
        if table.row_height:
            page.append(Filled(Rect(MARGIN, self._y, _HAIR, height), "muted"))
        self._y += height
        rule = Rect(MARGIN, self._y - _HAIR, self._width, _HAIR)
        page.append(Filled(rule, "muted") if table.row_height else Filled(rule, "rule", 0.6))


def _merged(rows: list[list[str]]) -> list[list[str]]:
    """Remarks that stand alone need no empty rows, and no row that repeats the one before."""
    merged = []
    for remark, alike in groupby(rows, key=lambda row: row[1]):
        first, *others = (name for name, _ in alike)
        merged += [[f"{first} to {others[-1]}" if others else first, remark]] if remark else []
    return merged


def _shared(room: float, least: list[float], most: list[float]) -> list[float]:
    """Each gets its least; the rest goes first to those that are nearest to being content."""
    widths, spare = list(least), max(room - sum(least), 0)
    order = sorted(range(len(least)), key=lambda n: most[n] - least[n])
    for done, index in enumerate(order):
        given = min(most[index] - least[index], spare / (len(order) - done))
        widths[index] += given
        spare -= given
    return widths
