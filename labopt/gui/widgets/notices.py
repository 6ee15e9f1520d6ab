"""What needs the chemist's attention, shown above the tabs until it is dealt with."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from labopt.gui.widgets.basic import Offers, WrappedLabel, button
from labopt.gui.widgets.layouts import discard, flush, row, stack


@dataclass(frozen=True)
class Notice:
    text: str
    remedies: Offers


class NoticeBar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.texts: list[str] = []
        self._frames: list[QFrame] = []
        self._layout = flush(stack(spacing=4))
        self.setLayout(self._layout)
        self.hide()

    def show_notices(self, notices: list[Notice]) -> None:
        if [notice.text for notice in notices] == self.texts:
            return
        self.texts = [notice.text for notice in notices]
        for frame in self._frames:
            discard(frame)
        self._frames = [_frame(notice) for notice in notices]
        for frame in self._frames:
            self._layout.addWidget(frame)
            frame.show()
        self.setVisible(bool(notices))


def notice_frame(text: WrappedLabel, *buttons: QPushButton) -> QFrame:
    text.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    layout = row(text, *buttons, wide=text)
    layout.setContentsMargins(10, 4, 6, 4)
    frame = QFrame()
    frame.setProperty("role", "notice")
    frame.setLayout(layout)
    return frame


def _frame(notice: Notice) -> QFrame:
    text = WrappedLabel("", most_lines=2)
    text.show_text(f"⚠ {notice.text}")
    choices = [button(caption, remedy) for caption, remedy in notice.remedies.items()]
    for choice in choices:
        choice.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # after a click, typing goes on where it was
    return notice_frame(text, *choices)
