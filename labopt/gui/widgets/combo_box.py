"""The drop-down list of the whole window."""

from collections.abc import Sequence

from PySide6.QtCore import QLocale, QModelIndex, QPersistentModelIndex, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QComboBox,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionComboBox,
    QStyleOptionViewItem,
    QStylePainter,
    QWidget,
)

from labopt.wording import isolated

_WIDEST_LIST = 600  # pixels
_AROUND_AN_ITEM = QSize(30, 8)


class _IsolatingDelegate(QStyledItemDelegate):
    def displayText(self, value: object, locale: QLocale | QLocale.Language) -> str:
        return isolated(str(value))

    def sizeHint(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QSize:
        return super().sizeHint(option, index) + _AROUND_AN_ITEM


class ComboBox(QComboBox):
    """Items are isolated and cut only as they are painted, so `currentText` is the user's own."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setItemDelegate(_IsolatingDelegate(self))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    @property
    def texts(self) -> list[str]:
        return [self.itemText(index) for index in range(self.count())]

    def show_texts(self, texts: Sequence[str], chosen: int) -> None:
        """Without telling anyone."""
        with QSignalBlocker(self):
            if list(texts) != self.texts:
                self.clear()
                self.addItems(texts)
            self.setCurrentIndex(chosen)

    def painted(self) -> QStyleOptionComboBox:
        """How the closed box looks. Qt would break a long text off in mid-letter."""
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        field = self.style().subControlRect(
            QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField, self
        )
        words, cut = isolated(self.currentText()), Qt.TextElideMode.ElideRight
        option.currentText = self.fontMetrics().elidedText(words, cut, field.width())
        return option

    def paintEvent(self, event: QPaintEvent) -> None:
        option, painter = self.painted(), QStylePainter(self)
        with painter:
            painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    def showPopup(self) -> None:
        view = self.view()
        view.setMinimumWidth(min(view.sizeHintForColumn(0), _WIDEST_LIST))
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling past it must not change it
