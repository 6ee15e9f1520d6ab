"""What needs the chemist's attention, shown above the tabs until it is dealt with."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout, QWidget

from labopt.gui.widgets.basic import WrappedLabel, button

Remedy = tuple[str, Callable[[], object]]  # a button's text, and what it does


@dataclass(frozen=True)
class Notice:
    text: str
    remedies: tuple[Remedy, ...] = ()


class NoticeBar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.texts: list[str] = []
        self._frames: list[QFrame] = []
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(4)
        self.hide()

    def show_notices(self, notices: list[Notice]) -> None:
        if [notice.text for notice in notices] == self.texts:
            return
        self.texts = [notice.text for notice in notices]
        for frame in self._frames:
            frame.hide()
            frame.deleteLater()
        self._frames = [_frame(notice) for notice in notices]
        for frame in self._frames:
            self._layout.addWidget(frame)
            frame.show()
        self.setVisible(bool(notices))


def notice_frame(text: WrappedLabel) -> tuple[QFrame, QHBoxLayout]:
    frame = QFrame()
    frame.setProperty("role", "notice")
    layout = QHBoxLayout(frame)
    layout.setContentsMargins(10, 4, 6, 4)
    layout.addWidget(text, 1)
    text.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    return frame, layout


def _frame(notice: Notice) -> QFrame:
    text = WrappedLabel("", most_lines=2)
    text.show_text(f"⚠ {notice.text}")
    frame, layout = notice_frame(text)
    for caption, remedy in notice.remedies:
        choice = button(caption, remedy)
        choice.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # after a click, typing goes on where it was
        layout.addWidget(choice)
    return frame
