"""A table whose result cells are filled in by keyboard: type, Enter, type, Enter."""

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QFocusEvent, QKeyEvent, QPainter, QPen
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QLineEdit,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from labopt.gui.widgets import theme
from labopt.gui.widgets.basic import ENTER_KEYS, is_typing
from labopt.gui.widgets.table import CellDelegate, Index, Table

_LOOKING_AWAY = (Qt.FocusReason.ActiveWindowFocusReason, Qt.FocusReason.PopupFocusReason)


def _ends_value(event: QKeyEvent) -> bool:
    # A balance that types its readings may end them with a line feed.
    return event.key() in (*ENTER_KEYS, Qt.Key.Key_Tab) or event.text() == "\n"


class EntryTable(Table):
    """Subclasses say what a cell's text is, and what to do with what was typed."""

    ran_out = Signal()  # Enter was pressed, and no empty cell is left

    def __init__(self, name: str, entry_columns: range) -> None:
        super().__init__(name)
        self.verticalHeader().show()
        self.entry_columns = entry_columns
        self._editor: QLineEdit | None = None
        self._editing: tuple[int, int] = (0, 0)  # key, and position among the entry columns
        self._closed: list[tuple[QLineEdit, tuple[int, int]]] = []  # their text is yet to be taken
        delegate = _EntryDelegate(self)
        for column in entry_columns:
            self.setItemDelegateForColumn(column, delegate)
        # New rows would do away with the editor and its text.
        self.rows.modelAboutToBeReset.connect(self._take_soon)
        self.verticalHeader().sectionClicked.connect(self.go_to_entry)
        trigger = QTableView.EditTrigger
        self.setEditTriggers(trigger.AnyKeyPressed | trigger.DoubleClicked | trigger.EditKeyPressed)

    def entry_text(self, key: int, position: int) -> str:
        raise NotImplementedError

    def is_wanted(self, key: int, position: int) -> bool:
        """Whether this cell waits for a value."""
        raise NotImplementedError

    def take(self, key: int, position: int, text: str) -> bool:
        """Store the text; say whether the cursor may move on."""
        raise NotImplementedError

    def erase(self, key: int, position: int) -> None:
        raise NotImplementedError

    def typed_elsewhere(self, key: int, text: str) -> None:
        """In a cell that takes no entry: it may be meant as a result, a setting or a note."""
        raise NotImplementedError

    def typing_changed(self, is_under_way: bool) -> None:
        raise NotImplementedError

    @property
    def cursor_column(self) -> int:
        return self.entry_columns[self.entry_position]

    def go_to_entry(self, row: int) -> None:
        self.setCurrentIndex(self.rows.index(row, self.cursor_column))

    @property
    def entry_position(self) -> int:
        column = self.currentIndex().column()
        return column - self.entry_columns.start if column in self.entry_columns else 0

    def finish_typing(self) -> bool:
        """Store what is being typed, as Enter would; say whether all is well."""
        self._close_editor()
        return self._take_closed()

    def _close_editor(self) -> None:
        editor, self._editor = self._editor, None
        if editor is not None:
            self._closed.append((editor, self._editing))
            super().closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def go_to_wanted(self, *, after_cursor: bool = False) -> bool:
        cells = [(r, c) for r in range(len(self.rows.keys)) for c in self.entry_columns]
        cursor = (self.currentIndex().row(), self.currentIndex().column())
        if after_cursor:
            cells = [c for c in cells if c > cursor] + [c for c in cells if c <= cursor]
        for row, column in cells:
            if self.is_wanted(self.rows.keys[row], column - self.entry_columns.start):
                self.setCurrentIndex(self.rows.index(row, column))
                return True
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self._take_closed()
        key = self.current_key
        if key is None:
            super().keyPressEvent(event)
        elif event.key() in ENTER_KEYS:
            self.move_on()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            if self.currentIndex().column() in self.entry_columns:
                self.erase(key, self.entry_position)
        elif is_typing(event) and self.currentIndex().column() not in self.entry_columns:
            self.typed_elsewhere(key, event.text())
        else:
            super().keyPressEvent(event)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        # The text may raise a question, which must not open in the middle of a change of focus.
        if editor is self._editor:
            if hint == QAbstractItemDelegate.EndEditHint.RevertModelCache:  # Escape
                self._editor.setModified(False)
            self._take_soon()

    def _take_soon(self) -> None:
        self._close_editor()
        QTimer.singleShot(0, self, self._take_closed)

    def _take_closed(self) -> bool:
        is_well = True
        while self._closed:
            editor, cell = self._closed.pop(0)
            self.typing_changed(self._editor is not None)
            try:
                is_well &= not editor.isModified() or self.take(*cell, editor.text())
            finally:
                editor.deleteLater()  # not before: a dialog could delete it under its own key
        return is_well

    def begin_typing(self, editor: QLineEdit, index: Index) -> None:
        self._editor = editor
        self._editing = self.rows.keys[index.row()], index.column() - self.entry_columns.start
        editor.setText(self.entry_text(*self._editing))
        editor.setModified(self.is_wanted(*self._editing) and bool(editor.text()))
        editor.setAccessibleName(self.rows.columns[index.column()].tip)
        self.typing_changed(True)

    def end_with_enter(self) -> None:
        is_taken = self.finish_typing()
        self.setFocus()
        if is_taken:
            self.move_on()

    def move_on(self) -> None:
        if not self.go_to_wanted(after_cursor=True):
            self.ran_out.emit()


class _EntryDelegate(CellDelegate):
    def __init__(self, table: EntryTable) -> None:
        super().__init__(table)
        self._table = table

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = QLineEdit(parent, alignment=Qt.AlignmentFlag.AlignRight)
        self._table.begin_typing(editor, index)
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Done once, on creation: a repaint must not wipe what is being typed."""

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        """The table hands the text to the campaign; the model only shows."""

    def destroyEditor(self, editor: QWidget, index: Index) -> None:
        """The table deletes it, once its text is taken."""

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        # Qt would commit on a later turn of the event loop, by when a fast typist's next digit
        # has joined this number.
        is_press = event.type() == QEvent.Type.KeyPress
        if is_press and isinstance(event, QKeyEvent) and _ends_value(event):
            self._table.end_with_enter()
            return True
        if isinstance(event, QFocusEvent) and event.lostFocus() and event.reason() in _LOOKING_AWAY:
            return False  # the number is not finished: its next digit is in the other window
        return super().eventFilter(editor, event)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        colours = theme.colours()
        is_cursor = index == self._table.currentIndex() and self._table.hasFocus()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(colours.accent if is_cursor else colours.line), 1 + is_cursor))
        painter.drawRoundedRect(QRectF(option.rect).adjusted(3.5, 2.5, -2.5, -2.5), 3, 3)
        painter.restore()
