"""Says where pages end. Qt sets the text, but would break a row, or part a heading from it."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace

from PySide6.QtCore import QSizeF
from PySide6.QtGui import QTextDocument, QTextTable

from labopt.charts.drawing.marks import Size
from labopt.report.blocks import MUTED, Document, Picture, Style, Table, Text
from labopt.report.column_widths import parts_of
from labopt.report.rich_text import DOTS, measure, set_table, set_text

MARGIN = 44.0
_LEEWAY = 0.5  # for the rule beneath a table
_LEAST_ROWS = 2  # of a table, at the foot of a page
_LEAST_SCALE = 0.7  # to which a picture shrinks, to stay on its page
_CONTINUED = replace(MUTED, above=12, leads=True)


@dataclass
class Piece:
    content: QTextDocument | Picture
    height: float
    above: float
    leads: bool = False  # stays on one page with what follows
    top: float = 0  # on its page, from the margin
    skipped: float = 0  # of a text longer than a page: the part that is on earlier pages


Page = list[Piece]


def lay_out(document: Document, paper: Size) -> list[Page]:
    flow = _Flow(paper.width - 2 * MARGIN, paper.height - 2 * MARGIN)
    for block in document.blocks:
        match block:
            case Text():
                flow.text(block)
            case Table():
                flow.table(block)
            case Picture():
                flow.picture(block)
    return flow.pages


class _Flow:
    def __init__(self, width: float, height: float) -> None:
        self.pages: list[Page] = [[]]
        self._width, self._height = width, height

    def text(self, text: Text) -> None:
        self._add_set(set_text(text, self._width), text.style)

    def picture(self, picture: Picture) -> None:
        height = self._width * picture.chart.size.height / picture.chart.size.width
        self._make_room(_LEAST_SCALE * height, MUTED.above)
        self._add(Piece(picture, min(height, self._room(MUTED.above)), MUTED.above))

    def table(self, table: Table) -> None:
        for number, (part, widths) in enumerate(parts_of(table, self._width, measure)):
            if number and part.rows:
                first, last = part.columns[1].heading, part.columns[-1].heading
                headings = f"{first} to {last}" if len(part.columns) > 2 else first
                self.text(Text(f"Continued: {headings}", _CONTINUED))
            for rows in self._rows_of_each_page(part, widths):
                self._add_set(set_table(replace(part, rows=part.rows[rows]), widths), part.style)

    def _rows_of_each_page(self, table: Table, widths: list[float]) -> Iterator[slice]:
        edges = _row_edges(set_table(table, widths))
        head, start, count = edges[0], 0, len(table.rows)
        while start < count:
            least = min(count if table.is_whole else start + _LEAST_ROWS, count)
            self._make_room(head + edges[least] - edges[start], table.style.above)
            reach = edges[start] + self._room(table.style.above) - head
            end = max(bisect_right(edges, reach) - 1, start + 1)
            yield slice(start, end)
            start = end

    def _add_set(self, text: QTextDocument, style: Style) -> None:
        height = text.size().height() / DOTS - _LEEWAY
        self._make_room(height, style.above)
        if height > (room := self._room(style.above)):
            text.setPageSize(QSizeF(self._width, room) * DOTS)
            height = room
        for number in range(text.pageCount()):
            if number:
                self.pages.append([])
            self._add(Piece(text, height, style.above, style.leads, skipped=number * room))

    def _make_room(self, height: float, above: float) -> None:
        """Turn the page if need be, taking along the headings at its foot."""
        page = self.pages[-1]
        stays = max((n for n, piece in enumerate(page, start=1) if not piece.leads), default=0)
        if stays and height > self._room(above):
            self.pages[-1:] = page[:stays], []
            for piece in page[stays:]:
                self._add(piece)

    def _room(self, above: float) -> float:
        page = self.pages[-1]
        return self._height - (page[-1].top + page[-1].height + above if page else 0)

    def _add(self, piece: Piece) -> None:
        piece.top = self._height - self._room(piece.above)
        self.pages[-1].append(piece)


def _row_edges(document: QTextDocument) -> list[float]:
    """How far down the head ends, and then each row."""
    (table,) = document.rootFrame().childFrames()
    assert isinstance(table, QTextTable)
    starts = [table.cellAt(row, 0).firstCursorPosition().block() for row in range(table.rows())]
    first, *tops = [document.documentLayout().blockBoundingRect(block).top() for block in starts]
    return [*((top - first) / DOTS for top in tops), document.size().height() / DOTS]
