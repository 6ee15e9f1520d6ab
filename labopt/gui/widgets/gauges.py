"""Small bars that show a share, or a value and its range on a scale."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from labopt.gui.widgets import theme
from labopt.wording import isolated

_THICKNESS = 7
_DOT_RADIUS = 5.5
_TOP = 2  # so that the bar is level with the text beside it
_Align = Qt.AlignmentFlag


def paint_bar(painter: QPainter, area: QRectF, span: tuple[float, float], colour: QColor) -> None:
    """A track across the area, coloured between two shares of its length."""
    track = QRectF(area.left(), area.center().y() - _THICKNESS / 2, area.width(), _THICKNESS)
    start, end = (track.width() * _clipped(share) for share in span)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(theme.tint("line", 0.5))
    painter.drawRoundedRect(track, _THICKNESS / 2, _THICKNESS / 2)
    if end > start:
        painter.setBrush(colour)
        filled = track.adjusted(start, 0, end - track.width(), 0)
        painter.drawRoundedRect(filled, _THICKNESS / 2, _THICKNESS / 2)
    painter.restore()


class Gauge(QWidget):
    """A bar with a coloured span, perhaps a dot on it, and perhaps captions beneath it.

    All places are shares of its length. `description` says the same in words.
    """

    def __init__(
        self,
        description: str,
        span: tuple[float, float],
        dot: float | None = None,
        captions: tuple[str, str, str] | None = None,  # left, middle and right
        tone: str = "accent",
    ) -> None:
        super().__init__()
        self.span, self.dot, self.captions, self._tone = span, dot, captions, tone
        self.setAccessibleName(description)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(50)

    def sizeHint(self) -> QSize:
        return QSize(80, self.fontMetrics().height() * (2 if self.captions else 1) + _TOP)

    @property
    def track(self) -> QRectF:
        margin = _DOT_RADIUS + 1
        return QRectF(margin, _TOP, self.width() - 2 * margin, self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.track
        margin, line = area.left(), area.height()
        with QPainter(self) as painter:
            strength = 1.0 if self.dot is None else 0.45
            paint_bar(painter, area, self.span, theme.tint(self._tone, strength))
            if self.dot is not None:
                centre = QPointF(margin + area.width() * _clipped(self.dot), area.center().y())
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(QPen(theme.tint("base"), 1.5))
                painter.setBrush(theme.tint(self._tone))
                painter.drawEllipse(centre, _DOT_RADIUS, _DOT_RADIUS)
            if self.captions:
                captions = map(isolated, self.captions)
                self._paint_captions(painter, area.translated(0, line - 1), *captions)

    def _paint_captions(
        self, painter: QPainter, area: QRectF, left: str, middle: str, right: str
    ) -> None:
        painter.setFont(theme.small(self.font()))
        painter.setPen(theme.tint("muted"))
        painter.drawText(area, int(_Align.AlignLeft), left)
        painter.drawText(area, int(_Align.AlignRight), right)
        metrics = painter.fontMetrics()
        between = area.adjusted(
            metrics.horizontalAdvance(f"{left}  "), 0, -metrics.horizontalAdvance(f"  {right}"), 0
        )
        middle = metrics.elidedText(middle, Qt.TextElideMode.ElideRight, int(between.width()))
        width = metrics.horizontalAdvance(middle)
        under_span = area.left() + area.width() * sum(self.span) / 2 - width / 2
        between.setLeft(max(min(under_span, between.right() - width), between.left()))
        painter.setPen(theme.tint(self._tone))
        painter.drawText(between, int(_Align.AlignLeft | Qt.TextFlag.TextDontClip), middle)


def _clipped(share: float) -> float:
    return min(max(share, 0.0), 1.0)
