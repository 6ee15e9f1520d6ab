"""A factor's best setting between its bounds, with an operating range that can be pulled."""

import math

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent

from labopt.analysis import quoting
from labopt.analysis.findings import Interval
from labopt.gui.widgets import theme
from labopt.gui.widgets.basic import tooltip
from labopt.gui.widgets.gauges import Gauge
from labopt.setup.grid import Grid
from labopt.setup.parts import Factor
from labopt.wording import number

_PLAIN_TIP = "The dot is the best setting, between the bounds."
_PULL_TIP = (
    "Drag an end to widen or narrow this range, and the others share what is left. "
    "Keys: ← and → widen it, and with Shift narrow it."
)
_KEY_STEP = 0.02  # of the bar
_LOW, _HIGH = 0, 1  # the sides of a range
_DIRECTIONS = {Qt.Key.Key_Left.value: -1, Qt.Key.Key_Right.value: 1}


class RangeBar(Gauge):
    pulled = Signal(tuple)  # the ends that are wanted

    def __init__(self, factor: Factor, best: float) -> None:
        super().__init__("", (0, 0), None, ("", "", ""))
        self._factor, self._grid, self._best = factor, Grid(factor), best
        self.dot = self._share(best)
        self._held_side: int | None = None
        self.show_range(None)

    def show_range(self, ends: Interval | None, *, is_adjustable: bool = False) -> None:
        self._is_adjustable = is_adjustable
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus if is_adjustable else Qt.FocusPolicy.NoFocus)
        self.setCursor(
            Qt.CursorShape.SizeHorCursor if is_adjustable else Qt.CursorShape.ArrowCursor
        )
        self.setToolTip(tooltip(_PULL_TIP if is_adjustable else _PLAIN_TIP))
        self._draw(ends)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._is_adjustable and event.button() == Qt.MouseButton.LeftButton:
            self._held_side = _HIGH if self._share_at(event) > self._share(self._best) else _LOW

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held_side is not None:
            self._move(self._held_side, self._position(self._share_at(event)))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._held_side is not None and self.ends:
            self.mouseMoveEvent(event)
            self.pulled.emit(self.ends)
        self._held_side = None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in _DIRECTIONS or not self.ends:
            super().keyPressEvent(event)
            return
        direction = _DIRECTIONS[event.key()]
        ahead, behind = (_HIGH, _LOW) if direction > 0 else (_LOW, _HIGH)
        narrows = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        side = behind if narrows else ahead
        now = round(self._grid.position(self.ends[side]))
        distance = abs(self._position(self.span[side] + direction * _KEY_STEP) - now)
        self._move(side, now + direction * max(distance, 1))
        self.pulled.emit(self.ends)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._is_adjustable:
            return
        track = self.track
        with QPainter(self) as painter:
            colour = theme.tint("text" if self.hasFocus() else "accent")
            for share in self.span:
                left = track.left() + share * track.width() - 1.5
                painter.fillRect(QRectF(left, track.top() + 1, 3, track.height() - 2), colour)

    def _move(self, side: int, position: int) -> None:
        """The best setting stays within the range."""
        setting = float(self._grid.value(min(max(position, 0), self._grid.size - 1)))
        low, high = self.ends or (self._best, self._best)
        if side == _LOW:
            low = min(setting, self._best)
        else:
            high = max(setting, self._best)
        self._draw((low, high))

    def _draw(self, ends: Interval | None) -> None:
        factor, self.ends = self._factor, ends
        low, high = ends or (self._best, self._best)
        words = quoting.span(factor, ends) if ends else ""
        self.span = self._share(low), self._share(high)
        self.captions = (
            number(factor.low) if not ends or low > factor.low else "",
            words,
            number(factor.high) if not ends or high < factor.high else "",
        )
        said = f", operating range {words}" if ends else ""
        self.setAccessibleName(f"{factor.name} {factor.show(self._best)}{said}")
        self.update()

    def _share(self, setting: float) -> float:
        ends = setting, self._factor.low, self._factor.high
        value, low, high = map(math.log, ends) if self._factor.scale == "log" else ends
        return (value - low) / (high - low)

    def _position(self, share: float) -> int:
        low, high = self._factor.low, self._factor.high
        is_log = self._factor.scale == "log"
        setting = low * (high / low) ** share if is_log else low + share * (high - low)
        return round(self._grid.position(setting))

    def _share_at(self, event: QMouseEvent) -> float:
        return min(max((event.position().x() - self.track.left()) / self.track.width(), 0), 1)
