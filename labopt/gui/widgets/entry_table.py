"""A table whose result cells are filled in by keyboard: type, Enter, type, Enter."""

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QPainter, QPen
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QLineEdit,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from labopt.gui.widgets import theme
from labopt.gui.widgets.basic import ENTER_KEYS, is_typing
from labopt.gui.widgets.table import CellDelegate, Index, Slot, Table

_LOOKING_AWAY = (Qt.FocusReason.ActiveWindowFocusReason, Qt.FocusReason.PopupFocusReason)


def _ends_value(event: QKeyEvent) -> bool:
    # A balance that types its readings may end them with a line feed.
    return event.key() in (*ENTER_KEYS, Qt.Key.Key_Tab) or event.text() == "\n"


class EntryTable(Table):
    """Subclasses say what a cell's text is, and what to do with what was typed."""

    ran_out = Signal()  # Enter was pressed, and no empty cell is left

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.verticalHeader().show()
        self._editor: QLineEdit | None = None
        self._editing: Slot = (0, 0)
        self._closed: list[tuple[QLineEdit, Slot]] = []  # their text is yet to be taken
        self.setItemDelegate(EntryDelegate(self))
        # New rows would do away with the editor and its text.
        self.rows.modelAboutToBeReset.connect(self._take_soon)
        trigger = QTableView.EditTrigger
        self.setEditTriggers(trigger.AnyKeyPressed | trigger.DoubleClicked | trigger.EditKeyPressed)

    def entry_text(self, key: int, position: int) -> str:
        raise NotImplementedError

    def is_wanted(self, key: int, position: int) -> bool:
        """Whether this cell waits for a value."""
        raise NotImplementedError

    def is_boxed(self, key: int, position: int) -> bool:
        """Whether this cell is there to be filled in. Others are typed over only now and then."""
        raise NotImplementedError

    def take(self, key: int, position: int, text: str) -> bool:
        """Store the text; say whether the cursor may move on."""
        raise NotImplementedError

    def erase(self, key: int, position: int) -> None:
        raise NotImplementedError

    def typed_elsewhere(self, text: str) -> None:
        """In a cell that takes no entry: it may be meant as a result, a setting or a note."""
        raise NotImplementedError

    def typing_changed(self, is_under_way: bool) -> None:
        raise NotImplementedError

    def slot_at(self, index: Index) -> Slot | None:
        return self.rows.cell(index.row(), index.column()).slot if index.isValid() else None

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
        """Along the rows, and from the last cell round to the first."""
        width, here = len(self.rows.columns), self.currentIndex()
        count = width * len(self.rows.keys)
        first = 0
        if after_cursor and here.isValid():
            first = here.row() * width + here.column() + 1
        for place in range(first, first + count):
            row, column = divmod(place % count, width)
            slot = self.rows.cell(row, column).slot
            if slot and self.is_wanted(*slot):
                self.setCurrentIndex(self.rows.index(row, column))
                return True
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self._take_closed()
        slot = self.slot_at(self.currentIndex())
        if self.current_key is None:
            super().keyPressEvent(event)
        elif event.key() in ENTER_KEYS:
            self.move_on()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            if slot:
                self.erase(*slot)
        elif is_typing(event) and not slot:
            self.typed_elsewhere(event.text())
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
                if editor.isModified() and not self.take(*cell, editor.text()):
                    is_well = False
            finally:
                editor.deleteLater()  # not before: a dialog could delete it under its own key
        return is_well

    def begin_typing(self, editor: QLineEdit, index: Index) -> None:
        slot = self.slot_at(index)
        assert slot is not None, "no other cell is editable"
        self._editor, self._editing = editor, slot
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


class EntryDelegate(CellDelegate):
    _table: EntryTable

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
        slot = self._table.slot_at(index)
        if slot and (self._table.is_boxed(*slot) or index == self._table.currentIndex()):
            self.paint_box(painter, QRectF(option.rect).adjusted(2.5, 2.5, -2.5, -2.5), index)

    def paint_box(self, painter: QPainter, box: QRectF, index: Index) -> None:
        is_cursor = index == self._table.currentIndex() and self._table.hasFocus()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        tone, width = ("accent", 2) if is_cursor else ("line", 1)
        painter.setPen(QPen(theme.tint(tone), width))
        painter.drawRoundedRect(box, 3, 3)
        painter.restore()
