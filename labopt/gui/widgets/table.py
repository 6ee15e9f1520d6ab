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
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QPainter, QResizeEvent
from PySide6.QtWidgets import (
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from labopt.gui.widgets import theme
from labopt.gui.widgets.basic import tooltip
from labopt.setup.parts import Point, Quantity

Index = QModelIndex | QPersistentModelIndex

_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
_LEFT = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
_RIGHT = int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
_HEADING_LETTERS = 13
_MEASURED_ROWS = 12
_MARGIN = 8
_PADDING = 2 * _MARGIN + 4
_ELIDE = Qt.TextElideMode.ElideRight
_ONE_LINE = int(Qt.TextFlag.TextSingleLine)


@dataclass(frozen=True)
class Column:
    title: str
    tip: str = ""
    is_text: bool = False
    least_letters: int = 3
    most_letters: int = 22

    @staticmethod
    def of(quantity: Quantity, prefix: str = "", least_letters: int = 3) -> "Column":
        first, *rest = textwrap.wrap(prefix + quantity.name, _HEADING_LETTERS)
        lines = (first, *([_shortened(" ".join(rest))] if rest else []), _shortened(quantity.unit))
        is_text = bool(getattr(quantity, "choices", ()))
        return Column("\n".join(lines).strip(), quantity.heading, is_text, least_letters)


@dataclass(frozen=True)
class Cell:
    text: str = ""
    tip: str = ""
    tone: str = ""  # a colour of the theme
    is_entry: bool = False


class _Rows(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.columns: Sequence[Column] = ()
        self.keys: Sequence[Any] = ()
        self.build: Callable[[Any], Sequence[Cell]] = lambda _: ()
        self.built: dict[int, Sequence[Cell]] = {}
        self.row_title: Callable[[Any], str] = str

    def cell(self, row: int, column: int) -> Cell:
        if row not in self.built:
            self.built[row] = self.build(self.keys[row])
        return self.built[row][column]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.keys)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        is_entry = index.isValid() and self.cell(index.row(), index.column()).is_entry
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
            return tooltip(column.tip)
        return column.title if role == _Role.DisplayRole else None


_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_ENTRY_FLAGS = _FLAGS | Qt.ItemFlag.ItemIsEditable
_CELL_ROLES = frozenset(map(int, (_Role.DisplayRole, _Role.TextAlignmentRole, _Role.ToolTipRole)))


class Table(QTableView):
    point_selected = Signal(object)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.rows = _Rows(self)
        self._is_following = False
        self._widths: dict[int, int] = {}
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

    @property
    def current_key(self) -> Any:
        index = self.currentIndex()
        return self.rows.keys[index.row()] if index.isValid() else None

    @property
    def cursor_column(self) -> int:
        """Where the cursor goes in a row that is chosen for it."""
        return max(self.currentIndex().column(), 0)

    def point_of(self, key: Any) -> Point | None:
        return None

    def show_rows(
        self,
        columns: Sequence[Column],
        keys: Sequence[Hashable],
        build: Callable[[Any], Sequence[Cell]],
    ) -> None:
        """The cursor stays on its row, if that is still there."""
        rows, was, column = self.rows, self.current_key, self.currentIndex().column()
        if (columns, keys) == (rows.columns, rows.keys):
            self._refresh_rows(build)
            return
        rows.beginResetModel()
        rows.columns, rows.keys, rows.build, rows.built = columns, keys, build, {}
        rows.endResetModel()
        if was in keys:
            self.setCurrentIndex(rows.index(keys.index(was), min(column, len(columns) - 1)))
        self._widths.clear()
        first, everything = max(self.rowAt(0), 0), range(len(keys))
        self._widen_columns([*everything[first : first + _MEASURED_ROWS], *everything[-3:]])

    def _refresh_rows(self, build: Callable[[Any], Sequence[Cell]]) -> None:
        """Painting is the slow part, so only rows that differ are painted again."""
        rows, old = self.rows, self.rows.built
        first, last = max(self.rowAt(0), 0), self.rowAt(self.viewport().height())
        in_sight = range(first, len(rows.keys) if last < 0 else last + 1)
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
        key = self.current_key
        self.point_selected.emit(None if key is None else self.point_of(key))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.scrollTo(self.currentIndex())

    def _widen_columns(self, sample: Sequence[int]) -> None:
        """Columns only grow, so that none jumps while results are typed."""
        metrics = self.fontMetrics()
        letter = metrics.horizontalAdvance("0")
        header = self.horizontalHeader()
        for index, column in enumerate(self.rows.columns):
            texts = {*column.title.split("\n"), *(self.rows.cell(r, index).text for r in sample)}
            widest = max(metrics.horizontalAdvance(text[:80]) for text in texts)
            width = min(max(widest, column.least_letters * letter), column.most_letters * letter)
            if width > self._widths.get(index, 0):
                self._widths[index] = width
                header.resizeSection(index, width + _PADDING)


def _shortened(text: str) -> str:
    """The end is kept, since long names often differ only there."""
    return text if len(text) <= _HEADING_LETTERS else f"{text[:5]}…{text[-7:]}"


class CellDelegate(QStyledItemDelegate):
    """Draws a cell in one call. Qt's own would ask the model, in Python, seven times for each."""

    def __init__(self, table: Table) -> None:
        super().__init__(table)
        self._rows = table.rows

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        column, colours, area = index.column(), theme.colours(), option.rect
        cell = self._rows.cell(index.row(), column)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(area, QColor(colours.selection))
        if cell.text:
            area = area.adjusted(_MARGIN, 0, -_MARGIN, 0)
            text = option.fontMetrics.elidedText(cell.text[:200], _ELIDE, area.width())
            painter.setPen(QColor(getattr(colours, cell.tone or "text")))
            alignment = _LEFT if self._rows.columns[column].is_text else _RIGHT
            painter.drawText(area, alignment | _ONE_LINE, text)
