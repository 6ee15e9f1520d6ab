"""A table of text cells whose rows are built only when they are looked at."""

import textwrap
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QRectF,
    Qt,
    Signal,
)
from PySide6.QtGui import QPainter, QResizeEvent
from PySide6.QtWidgets import (
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from labopt.gui.widgets import theme
from labopt.gui.widgets.basic import tooltip
from labopt.gui.widgets.column_width import ColumnWidth, decimals_width, fitted
from labopt.gui.widgets.gauges import paint_bar
from labopt.setup.parts import Point, Quantity
from labopt.wording import isolated

Index = QModelIndex | QPersistentModelIndex
Slot = tuple[int, int]  # where a typed value belongs: its run, and the position of its column

_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
_LEFT = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
_RIGHT = int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
_HEADING_LETTERS = 14
_MEASURED_ROWS = 12
_MARGIN = 7
_PADDING = 2 * _MARGIN + 2
_BAR_SHARE = 0.4  # of a cell's width
_ELIDE = Qt.TextElideMode.ElideRight
_ONE_LINE = int(Qt.TextFlag.TextSingleLine)
_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_ENTRY_FLAGS = _FLAGS | Qt.ItemFlag.ItemIsEditable
_CELL_ROLES = frozenset(map(int, (_Role.DisplayRole, _Role.TextAlignmentRole, _Role.ToolTipRole)))


@dataclass(frozen=True)
class Column:
    title: str
    tip: str = ""
    is_text: bool = False
    least_letters: int = 3
    most_letters: int = 22
    name: str = ""  # whole and without its unit, where the title is not
    keeps_title: bool = False  # even where room is short

    @staticmethod
    def of(quantity: Quantity, least_letters: int = 3) -> "Column":
        words = quantity.name
        if len(words) > _HEADING_LETTERS:  # better at an underscore than within a word
            words = words.replace("_", " ").strip() or words
        first, *rest = textwrap.wrap(words, _HEADING_LETTERS)
        lines = first, _shortened(" ".join(rest)), _shortened(quantity.unit)
        title = "\n".join(filter(None, lines)).strip()
        is_text = bool(getattr(quantity, "choices", ()))
        return Column(title, quantity.heading, is_text, least_letters, name=quantity.name)


@dataclass(frozen=True)
class Cell:
    text: str = ""
    tip: str = ""
    tone: str = ""  # a colour of the theme
    slot: Slot | None = None  # if a value can be typed here
    bar: float | None = None  # a share, drawn before the text; full, it turns green


class _Rows(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.columns: Sequence[Column] = ()
        self.keys: Sequence[Any] = ()
        self.build: Callable[[Any], Sequence[Cell]] = lambda _: ()
        self.built: dict[int, Sequence[Cell]] = {}
        self.row_title: Callable[[Any], str] = str
        self.headings: Sequence[str] = ()  # the columns' titles, cut to fit

    def cell(self, row: int, column: int) -> Cell:
        if row not in self.built:
            self.built[row] = self.build(self.keys[row])
        return self.built[row][column]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.keys)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        is_entry = index.isValid() and self.cell(index.row(), index.column()).slot
        return _ENTRY_FLAGS if is_entry else _FLAGS

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role not in _CELL_ROLES:
            return None
        cell = self.cell(index.row(), index.column())
        if role == _Role.DisplayRole:
            return cell.text
        return tooltip(cell.tip or cell.text) if role == _Role.ToolTipRole else None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        if role not in _CELL_ROLES:
            return None
        if orientation == Qt.Orientation.Vertical:
            return self.row_title(self.keys[section]) if role == _Role.DisplayRole else None
        column = self.columns[section]
        if role == _Role.TextAlignmentRole:
            return _LEFT if column.is_text else _RIGHT
        if role == _Role.ToolTipRole:
            return tooltip(column.tip or column.title.replace("\n", " "))
        return isolated(self.headings[section])


class Table(QTableView):
    point_selected = Signal(object)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.rows = _Rows(self)
        self._is_following = False
        self.widths: list[ColumnWidth] = []
        self.setModel(self.rows)
        self.setItemDelegate(CellDelegate(self))
        self.setAccessibleName(name)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setCornerButtonEnabled(False)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        side = self.verticalHeader()
        side.hide()
        side.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        side.setDefaultSectionSize(self.fontMetrics().height() + 11)
        self.verticalScrollBar().valueChanged.connect(self._measure_rows_in_sight)

    @property
    def current_key(self) -> Any:
        index = self.currentIndex()
        return self.rows.keys[index.row()] if index.isValid() else None

    @property
    def current_point(self) -> Point | None:
        key = self.current_key
        return None if key is None else self.point_of(key)

    @property
    def cursor_column(self) -> int:
        """Where the cursor goes in a row that is chosen for it."""
        return max(self.currentIndex().column(), 0)

    def point_of(self, key: Any) -> Point | None:
        return None

    def height_for(self, row_count: int) -> int:
        rows = row_count * self.verticalHeader().defaultSectionSize()
        bar = self.horizontalScrollBar()
        around = self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth()
        return rows + around + (bar.sizeHint().height() if bar.maximum() else 0)

    def show_rows(
        self,
        columns: Sequence[Column],
        keys: Sequence[Hashable],
        build: Callable[[Any], Sequence[Cell]],
    ) -> None:
        """The cursor stays on its row, if that is still there."""
        rows = self.rows
        old_key, old_column = self.current_key, self.currentIndex().column()
        if (columns, keys) == (rows.columns, rows.keys):
            self._refresh_rows(build)
            return
        rows.beginResetModel()
        rows.columns, rows.keys, rows.build, rows.built = columns, keys, build, {}
        rows.headings = [column.title for column in columns]
        self.widths = [self._least_width(column) for column in columns]
        rows.endResetModel()
        if old_key in keys:
            self.setCurrentIndex(rows.index(keys.index(old_key), min(old_column, len(columns) - 1)))
        first, everything = max(self.rowAt(0), 0), range(len(keys))
        self._widen_columns([*everything[first : first + _MEASURED_ROWS], *everything[-3:]])
        self.fit_columns()

    def _refresh_rows(self, build: Callable[[Any], Sequence[Cell]]) -> None:
        """Painting is the slow part, so only rows that differ are painted again."""
        rows, old = self.rows, self.rows.built
        in_sight = self._rows_in_sight()
        rows.build, rows.built = build, {row: build(rows.keys[row]) for row in in_sight}
        changed = [row for row in in_sight if rows.built[row] != old.get(row)]
        for row in changed:
            top, height = self.rowViewportPosition(row), self.rowHeight(row)
            self.viewport().update(0, top, self.viewport().width(), height)
        if changed:
            rows.headerDataChanged.emit(Qt.Orientation.Vertical, changed[0], changed[-1])
            self._widen_columns(changed)

    def select_point(self, point: Point | None) -> None:
        """Follow a selection made elsewhere."""
        found = [row for row, key in enumerate(self.rows.keys) if self.point_of(key) == point]
        if not found:
            self.clearSelection()
            return
        self._is_following = True
        if self.currentIndex().row() not in found:
            self.setCurrentIndex(self.rows.index(found[0], self.cursor_column))
        selection, last = QItemSelection(), len(self.rows.columns) - 1
        for row in found:
            selection.select(self.rows.index(row, 0), self.rows.index(row, last))
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._is_following = False

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if self.hasFocus() and not self._is_following:
            self.announce_selection()

    def announce_selection(self) -> None:
        self.point_selected.emit(self.current_point)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._measure_rows_in_sight()
        self.fit_columns()
        self.scrollTo(self.currentIndex())

    def fit_columns(self) -> None:
        metrics, rows = self.fontMetrics(), self.rows
        room = self.viewport().width() - _PADDING * len(self.widths)
        widths = fitted(self.widths, room, metrics.horizontalAdvance("0"))
        rows.headings = []
        for column, width in zip(rows.columns, widths, strict=True):
            lines = [
                metrics.elidedText(line, _ELIDE, width + 1) for line in column.title.split("\n")
            ]
            rows.headings.append("\n".join(lines))
        for index, width in enumerate(widths):
            self.horizontalHeader().resizeSection(index, width + _PADDING)

    def _least_width(self, column: Column) -> ColumnWidth:
        advance = self.fontMetrics().horizontalAdvance
        least, most = column.least_letters * advance("0"), column.most_letters * advance("0")
        title = min(max(map(advance, column.title.split("\n"))), most)
        if column.keeps_title:
            least = max(least, title)
        return ColumnWidth(least, most, title)

    def _rows_in_sight(self) -> range:
        first, last = max(self.rowAt(0), 0), self.rowAt(self.viewport().height())
        return range(first, len(self.rows.keys) if last < 0 else last + 1)

    def _measure_rows_in_sight(self) -> None:
        self._widen_columns(self._rows_in_sight())

    def _widen_columns(self, sample: Sequence[int]) -> None:
        rows, has_grown = self.rows, False
        for index, (column, width) in enumerate(zip(rows.columns, self.widths, strict=True)):
            texts = {rows.cell(row, index).text for row in sample}
            has_grown |= width.grow(self.fontMetrics(), texts, is_text=column.is_text)
        if has_grown:
            self.fit_columns()
            self.viewport().update()


def _shortened(text: str) -> str:
    """The end is kept, since long names often differ only there."""
    return text if len(text) <= _HEADING_LETTERS else f"{text[:5]}…{text[-7:]}"


class CellDelegate(QStyledItemDelegate):
    """Draws a cell in one call. Qt's own would ask the model, in Python, seven times for each."""

    def __init__(self, table: Table) -> None:
        super().__init__(table)
        self._table = table

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        rows, column, metrics = self._table.rows, index.column(), option.fontMetrics
        cell, is_text = rows.cell(index.row(), column), rows.columns[column].is_text
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, theme.tint("selection"))
        area = option.rect.adjusted(_MARGIN, 0, -_MARGIN, 0)
        if cell.bar is not None:
            bar = QRectF(area)
            bar.setWidth(area.width() * _BAR_SHARE)
            colour = theme.tint("good" if cell.bar >= 1 else cell.tone or "accent")
            paint_bar(painter, bar, (0, cell.bar), colour)
        if not cell.text:
            return
        if not is_text and (decimals := decimals_width(metrics, cell.text)) is not None:
            to_line_up = self._table.widths[column].decimals - decimals
            spare = area.width() - metrics.horizontalAdvance(cell.text) - 1
            indent = max(min(to_line_up, spare), 0)
            area.adjust(0, 0, -indent, 0)
        text = metrics.elidedText(cell.text[:200], _ELIDE, area.width())
        painter.setPen(theme.tint(cell.tone or "text"))
        painter.drawText(area, (_LEFT if is_text else _RIGHT) | _ONE_LINE, isolated(text))
