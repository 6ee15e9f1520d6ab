"""Small widgets in labopt's style. All of them show users' text as text, never as markup."""

import html
import re
from collections.abc import Callable

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QLabel, QPushButton, QSizePolicy, QWidget

from labopt.wording import isolated

Offers = dict[str, Callable[[], object]]  # what each button or entry of a menu does, by its text

ENTER_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_WORD = re.compile(r"\S{1,20}\s*")  # a path, or text in Chinese, goes in pieces
_BROKEN_WORD = re.compile(r"(?<= )\S{1,12}…$")


def is_typing(event: QKeyEvent) -> bool:
    """Whether the key writes a visible character."""
    is_shortcut = event.modifiers() in (
        Qt.KeyboardModifier.ControlModifier,
        Qt.KeyboardModifier.AltModifier,
    )
    return event.text().isprintable() and bool(event.text().strip()) and not is_shortcut


class _Label(QLabel):
    def __init__(self, role: str, *, wrap: bool) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
        self.setProperty("role", role)

    def setText(self, text: str) -> None:
        super().setText(isolated(text))


def label(text: str = "", role: str = "", *, wrap: bool = True) -> QLabel:
    """`role` picks a style of the theme: such as title, heading, muted or problem."""
    made = _Label(role, wrap=wrap)
    made.setText(text)
    return made


class _Remark(_Label):
    def setText(self, text: str) -> None:
        super().setText(text)
        self.setVisible(bool(text))


def remark_label(role: str = "") -> QLabel:
    """A label that takes up room only while it has a text."""
    made = _Remark(role, wrap=True)
    made.hide()
    return made


def button(text: str, action: Callable[[], object], tip: str = "", role: str = "") -> QPushButton:
    made = QPushButton(isolated(text), autoDefault=False)
    made.clicked.connect(lambda: action())
    made.setToolTip(tooltip(tip))
    made.setProperty("role", role)
    return made


def tooltip(text: str) -> str:
    """Escaped, and marked as rich text so that it wraps."""
    markup = html.escape(isolated(text)).replace("\n", "<br>")
    return f"<qt>{markup}</qt>" if text else ""


def menu_text(text: str) -> str:
    """For buttons, menus and tabs, where & would mark a shortcut."""
    return isolated(text).replace("&", "&&")


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


class ElidedLabel(_Label):
    """One line that never widens the window; the tooltip has it whole."""

    def __init__(self, role: str = "", cut: Qt.TextElideMode = Qt.TextElideMode.ElideRight) -> None:
        super().__init__(role, wrap=False)
        self._cut = cut
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_text(self, text: str, tip: str = "") -> None:
        self.setText(text)
        self.setToolTip(tooltip(f"{text}\n\n{tip}".strip()))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    @property
    def painted_text(self) -> str:
        """The start of a word, or of a number, could pass for another."""
        text = self.fontMetrics().elidedText(self.text(), self._cut, self.contentsRect().width())
        return text if text == self.text() else _BROKEN_WORD.sub("…", text)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawText(self.contentsRect(), int(self.alignment()), self.painted_text)


class WrappedLabel(_Label):
    """A few lines, cut short so that tables keep their room; the tooltip has it whole."""

    def __init__(self, role: str, most_lines: int) -> None:
        super().__init__(role, wrap=True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop)
        self._most_lines, self.whole_text, self._tip = most_lines, "", ""

    def show_text(self, text: str, tip: str = "") -> None:
        if (text, tip) != (self.whole_text, self._tip):
            self.whole_text, self._tip = text, tip
            self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._fit()

    def fits(self, text: str) -> bool:
        return self._lines_of(text) <= self._most_lines

    def _lines_of(self, text: str) -> int:
        self.ensurePolished()
        metrics, room = self.fontMetrics(), QRect(0, 0, max(self.width(), 50), 0)
        height = metrics.boundingRect(room, int(Qt.TextFlag.TextWordWrap), text).height()
        return max(round(height / metrics.lineSpacing()), 1)

    def _fit(self) -> None:
        # The middle goes: it lists settings, while the end says what follows from them.
        text, words = self.whole_text, _WORD.findall(self.whole_text)
        keep = len(words) // 2
        while keep > 1 and not self.fits(text):
            keep = keep * 9 // 10
            text = f"{''.join(words[:keep])}… {''.join(words[-keep:])}"
        self.setText(text)
        # In whole lines: a pixel more for some letter would lay out and paint the window again.
        self.setFixedHeight(self._lines_of(text) * self.fontMetrics().lineSpacing() + 3)
        whole = self.whole_text if text != self.whole_text else ""
        self.setToolTip(tooltip(f"{whole}\n\n{self._tip}".strip()))
