"""Messages and questions."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QApplication,
    QMessageBox,
    QWidget,
)

from labopt.gui.widgets.basic import ENTER_KEYS, is_typing, menu_text
from labopt.wording import isolated


class _TypingGuard(QObject):
    """Someone who copies from a notebook types on without seeing the box.

    Their Enter must not answer it, or every later value would land in the wrong run.
    """

    def __init__(self, box: QMessageBox, typed: str) -> None:
        super().__init__(box)
        self._box, self._text, self._typed = box, box.text(), ""
        for watched in (box, *box.buttons()):
            watched.installEventFilter(self)
        if typed:
            self._collect(typed)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress):
            return False
        if is_typing(event):
            self._collect(event.text())
            return True
        if self._typed and event.key() in ENTER_KEYS:
            self._collect("; ")
            QApplication.beep()
            return True
        return False

    def _collect(self, text: str) -> None:
        self._typed += text
        lost = self._typed.strip("; ")[-200:]
        self._box.setText(f"{self._text}\n\nNot stored: {lost}\nClick a button, or press Esc.")


def tell(parent: QWidget | None, text: str, typed: str = "") -> None:
    ask(parent, text, [], "OK", QMessageBox.Icon.Warning, typed=typed)


def ask(
    parent: QWidget | None,
    text: str,
    answers: Sequence[str],
    refusal: str = "Cancel",
    icon: QMessageBox.Icon = QMessageBox.Icon.Question,
    *,
    typed: str = "",
    is_risky: bool = False,
) -> str | None:
    """The answer that was chosen, or None for the refusal, which is the default if `is_risky`.

    `typed` is a key that raised the question, and went nowhere.
    """
    box = QMessageBox(icon, "labopt", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(isolated(text))
    role = QMessageBox.ButtonRole
    buttons = {box.addButton(menu_text(answer), role.AcceptRole): answer for answer in answers}
    refuse = box.addButton(refusal, role.RejectRole)
    box.setEscapeButton(refuse)
    box.setDefaultButton(refuse if is_risky else next(iter(buttons), refuse))
    _TypingGuard(box, typed)
    box.exec()
    chosen = next((text for each, text in buttons.items() if each is box.clickedButton()), None)
    box.deleteLater()
    return chosen
