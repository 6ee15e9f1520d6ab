"""The controls that scrub, step and play through the timeline."""

import math

from PySide6.QtCore import QElapsedTimer, QEvent, QPointF, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QIcon, QPainter, QPalette, QPixmap, QPolygonF
from PySide6.QtWidgets import QSlider, QToolButton, QWidget

from labopt.gui.widgets.basic import label, tooltip
from labopt.gui.widgets.layouts import flush, row

SECONDS_A_STEP = 4.0
_PAUSE = 0.5  # seconds on each step while playing, to read its sentence
_NOTCHES = 40  # of the slider for each step, so that dragging it animates the move
_FRAME_MS = 16
_LONGEST_CATCH_UP = 6.0  # seconds, however many moves arrive at once
# The style's own handle has the window's colour, which is lost on a dark theme.
_SLIDER = """
    QSlider { min-height: 18px; }
    QSlider::groove { height: 4px; border-radius: 2px; background: palette(mid); }
    QSlider::handle { width: 12px; margin: -6px 0; border-radius: 8px;
        border: 2px solid palette(link); background: palette(link); }
    QSlider::handle:focus { border-color: palette(text); }
    QSlider::handle:disabled { border-color: palette(mid); background: palette(mid); }
"""

_AHEAD = ((4, 3), (4, 13), (11, 8))
_BAR = ((11, 3), (13, 3), (13, 13), (11, 13))
_CHEVRON = ((6, 3), (11, 8), (6, 13), (4.5, 11.5), (8, 8), (4.5, 4.5))
_Shape = tuple[tuple[float, float], ...]


def _mirrored(*shapes: _Shape) -> list[_Shape]:
    return [tuple((16 - x, y) for x, y in shape) for shape in shapes]


_ICONS: dict[str, list[_Shape]] = {
    "First": _mirrored(_AHEAD, _BAR),
    "Previous": _mirrored(_CHEVRON),
    "Play": [((4, 2), (4, 14), (14, 8))],
    "Pause": [((4, 3), (7, 3), (7, 13), (4, 13)), ((9, 3), (12, 3), (12, 13), (9, 13))],
    "Next": [_CHEVRON],
    "Last": [_AHEAD, _BAR],
}


class Player(QWidget):
    moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.position = 0.0
        self._last = 0
        self._goal = 0
        self._speed = 1.0  # steps a second
        self._pause = self._resting = 0.0
        self._clock = QElapsedTimer()
        self._timer = QTimer(self, interval=_FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._advance)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setStyleSheet(_SLIDER)
        self.slider.setSingleStep(_NOTCHES)
        self.slider.setPageStep(_NOTCHES)
        self.slider.setAccessibleName("Timeline")
        self.slider.setToolTip(tooltip("Drag to watch the search move, forwards or backwards."))
        self.slider.valueChanged.connect(lambda notch: self.go_to(notch / _NOTCHES))
        self.slider.sliderReleased.connect(lambda: self.glide_to(round(self.position)))
        self._count = label(role="muted", wrap=False)
        self.buttons: dict[str, QToolButton] = {}
        layout = flush(row(spacing=2))
        self.setLayout(layout)
        for name, tip, action in (
            ("First", "Go to the start", lambda: self.go_to(0)),
            ("Previous", "Go back one move", lambda: self.go_to(math.ceil(self.position) - 1)),
            ("Play", "Play or pause the search, move by move", self.toggle),
            ("Next", "Show the next move", self._next),
            ("Last", "Go to where the search stands now", lambda: self.go_to(self._last)),
        ):
            button = self.buttons[name] = QToolButton(autoRaise=True)
            button.setAccessibleName(tip)
            button.setToolTip(tip)
            button.clicked.connect(action)
            layout.addWidget(button)
        layout.addSpacing(6)
        layout.addWidget(self.slider, 1)
        layout.addSpacing(8)
        layout.addWidget(self._count)
        self._paint_icons()

    @property
    def is_playing(self) -> bool:
        return self._timer.isActive()

    def set_last(self, last: int, *, animate: bool) -> None:
        """Whoever is watching the end goes on watching it; a new move is played to everyone."""
        was_last, self._last = self._last, last
        follows = self._goal == was_last
        with QSignalBlocker(self.slider):
            self.slider.setMaximum(last * _NOTCHES)
        if animate:
            # The old end has become the first new step, so that step is played from its start.
            start = max(min(was_last, last) - 1, 0)
            self.position = min(self.position, start) if self.is_playing and follows else start
            self.glide_to(last)
        elif self._goal > last or (follows and last != was_last):
            self.go_to(last)
        self._show()

    def go_to(self, position: float) -> None:
        self._run(False)
        self.position = min(max(position, 0), self._last)
        self._goal = math.ceil(self.position)
        self._show()

    def glide_to(self, step: int, *, pause: float = 0.0) -> None:
        self._goal, self._pause, self._resting = min(step, self._last), pause, 0.0
        distance = abs(self._goal - self.position)
        self._speed = 1 / SECONDS_A_STEP
        if not pause:
            self._speed = max(self._speed, distance / _LONGEST_CATCH_UP)
        self._run(distance > 0)
        self._show()

    def toggle(self) -> None:
        if self.is_playing:
            self.go_to(self.position)
            return
        if self.position >= self._last:
            self.position = 0
        self.glide_to(self._last, pause=_PAUSE)

    def finish(self) -> None:
        """Skip what is left of an animation, or pause a playback."""
        if self.is_playing:
            self.go_to(math.ceil(self.position) if self._pause else self._goal)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._paint_icons()

    def _next(self) -> None:
        if self.is_playing:
            self.position = math.ceil(self.position)
        self.glide_to(math.floor(self.position) + 1)

    def _run(self, running: bool) -> None:
        was_running = self.is_playing
        if running:
            self._clock.start()
            self._timer.start()
        else:
            self._timer.stop()
        if running != was_running:
            self._paint_icons()

    def _advance(self) -> None:
        seconds = min(self._clock.restart() / 1000, 0.1)  # a stall must not skip the move
        if self._resting > 0:
            self._resting -= seconds
            return
        stride = seconds * self._speed
        if self._goal < self.position:
            self.position = max(self.position - stride, self._goal)
        else:
            stop = math.floor(self.position) + 1 if self._pause else self._goal
            self.position = min(self.position + stride, stop)
            self._resting = self._pause if self.position == stop else 0.0
        if self.position == self._goal:
            self._run(False)
        self._show()

    def _show(self) -> None:
        with QSignalBlocker(self.slider):
            self.slider.setValue(round(self.position * _NOTCHES))
        count = self._last + 1
        self._count.setText(f"{math.ceil(self.position) + 1} of {count}")
        widest = self._count.fontMetrics().horizontalAdvance(f"{count} of {count}")
        self._count.setMinimumWidth(widest + 4)
        self.setEnabled(self._last > 0)
        self.setToolTip("" if self._last else "There is no move to replay yet.")
        self.moved.emit()

    def _paint_icons(self) -> None:
        ink = self.palette().brush(QPalette.ColorGroup.Active, self.foregroundRole())
        for name, button in self.buttons.items():
            pixmap = QPixmap(64, 64)
            pixmap.fill(Qt.GlobalColor.transparent)
            with QPainter(pixmap) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(ink)
                for shape in _ICONS["Pause" if name == "Play" and self.is_playing else name]:
                    painter.drawPolygon(QPolygonF([QPointF(4 * x, 4 * y) for x, y in shape]))
            button.setIcon(QIcon(pixmap))
