"""The widget that draws a chart, names what is under the mouse and lets it be selected."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import zip_longest

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPaintEvent, QPalette, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QGraphicsItem, QGraphicsRectItem, QToolTip

from labopt.charts.drawing import text
from labopt.charts.drawing.marks import Chart, Dial, Dots, Mark, Panel, Size, look_alike
from labopt.charts.drawing.palette import DARK, LIGHT, Palette
from labopt.gui.plots.items import MAKERS, colour_of, font_of, pen_of, show_mark, width_on_screen
from labopt.gui.widgets.basic import tooltip
from labopt.setup.parts import Point
from labopt.wording import isolated

_REACH = 6.0  # pixels beyond a dot's edge at which it still answers
_SMALLEST = Size(380, 320)
_AXIS_HEIGHT, _AXIS_WIDTH = 22, 130  # the room for the ticks' names, beneath a panel and beside it


class _Layer:
    """The items of one panel, which clip to it."""

    def __init__(self, scene: pg.GraphicsScene, order: int) -> None:
        self._scene = scene
        self._clip = QGraphicsRectItem()
        self._clip.setPen(Qt.PenStyle.NoPen)
        self._clip.setFlag(QGraphicsItem.GraphicsItemFlag.ItemClipsChildrenToShape)
        self._clip.setZValue(order)
        scene.addItem(self._clip)
        self._axes: list[pg.AxisItem] = []
        self._items: dict[tuple[type[Mark], int], QGraphicsItem] = {}
        self._shown: dict[tuple[type[Mark], int], Mark] = {}
        self._layout: object = None

    def show(self, panel: Panel | None, palette: Palette, pixel_ratio: float) -> None:
        self._clip.setVisible(panel is not None)
        layout = panel and (panel.rect, panel.x, panel.y, panel.framed, palette, pixel_ratio)
        if layout != self._layout:
            self._layout, self._shown = layout, {}
            self._frame(panel, palette)
        if panel is None:
            return
        counts: Counter[type[Mark]] = Counter()
        shown = {}
        for order, mark in enumerate(panel.marks):
            slot = type(mark), counts[type(mark)]
            counts[type(mark)] += 1
            if slot not in self._items:
                self._items[slot] = MAKERS[type(mark)]()
                self._items[slot].setParentItem(self._clip)
            if slot not in self._shown or not look_alike(self._shown[slot], mark):
                show_mark(self._items[slot], mark, panel, palette, pixel_ratio)
            self._items[slot].setZValue(order)
            shown[slot] = mark
        for slot, item in self._items.items():
            item.setVisible(slot in shown)
        self._shown = shown

    def _frame(self, panel: Panel | None, palette: Palette) -> None:
        for axis in self._axes:
            axis.setVisible(panel is not None and panel.framed)
        if panel is None:
            return
        left, top, width, height = panel.rect
        self._clip.setRect(left, top, width, height)
        if not panel.framed:
            return
        if not self._axes:
            self._axes = [self._axis("bottom"), self._axis("left")]
        beneath = QRectF(left, top + height, width, _AXIS_HEIGHT)
        beside = QRectF(left - _AXIS_WIDTH, top, _AXIS_WIDTH, height)
        for item, axis, place in zip(
            self._axes, (panel.x, panel.y), (beneath, beside), strict=True
        ):
            item.setPen(pen_of(palette, "rule"))
            item.setTextPen(pen_of(palette, "muted"))
            item.setGeometry(place)
            item.setRange(axis.low, axis.high)
            item.setTicks([[(at, isolated(name)) for at, name in axis.ticks]])

    def _axis(self, side: str) -> pg.AxisItem:
        axis = pg.AxisItem(side, maxTickLength=4)
        axis.setStyle(tickFont=font_of(text.SMALL), hideOverlappingLabels=False, tickAlpha=255)
        axis.setStyle(tickTextOffset=3, textFillLimits=[])
        if side == "bottom":
            axis.setHeight(_AXIS_HEIGHT)
        else:
            axis.setWidth(_AXIS_WIDTH)
        self._scene.addItem(axis)
        return axis


class Canvas(pg.GraphicsView):  # type: ignore[misc]
    """It asks for its chart only when it is about to be painted, so a hidden one costs nothing."""

    point_clicked = Signal(object)  # a point, or None for the background
    pair_clicked = Signal(object)
    dialled = Signal(int, float)  # a factor, and the place to which it is dragged
    laid_out = Signal()  # there is a new chart

    def __init__(
        self, source: Callable[[Size], Chart | None], name: str, smallest: Size = _SMALLEST
    ) -> None:
        self._is_stale = False
        super().__init__(background=None)
        self.chart: Chart | None = None
        self._source, self._smallest = source, smallest
        self._selected: Point | None = None
        self._dragged: Dial | None = None
        self._layers: list[_Layer] = []
        self.setAccessibleName(name)
        self.setAntialiasing(True)
        self.setViewportUpdateMode(self.ViewportUpdateMode.NoViewportUpdate)
        self.scene().setItemIndexMethod(self.scene().ItemIndexMethod.NoIndex)
        self.colours = LIGHT
        self.setBackground(colour_of(LIGHT, "paper"))

    def refresh(self) -> None:
        self._is_stale = True
        self.viewport().update()

    def select(self, point: Point | None) -> None:
        if point != self._selected:
            self._selected = point
            if not self._is_stale:
                self._show()
            self.viewport().update()

    def current_chart(self) -> Chart | None:
        self._follow_theme()
        if self._is_stale:
            self._is_stale = False
            size = np.maximum((self.width(), self.height()), self._smallest).tolist()
            with text.measured_by(width_on_screen):
                self.chart = self._source(Size(*size))
            words = f"{self.chart.title}. {self.chart.caption}" if self.chart else ""
            if words != self.accessibleDescription():
                self.setAccessibleDescription(words)
            self._show()
            self.laid_out.emit()
        return self.chart

    def dot_at(self, position: QPointF) -> tuple[Dots, int] | None:
        """The nearest dot that has something to say; of equals, the one in front."""
        found, nearest = None, np.inf
        for panel, dots in self._dots():
            if dots.tip is None or not QRectF(*panel.rect).contains(position):
                continue
            offsets = panel.to_pixels(dots.at) - (position.x(), position.y())
            distances = np.hypot(*offsets.T)
            dot = len(distances) - 1 - int(np.argmin(distances[::-1]))  # the last is in front
            distance = distances[dot]
            is_nearest = distance <= min(dots.size / 2 + _REACH, nearest + 0.5)
            # A star or a ring must not hide the point beneath it from a click.
            only_covers = found is not None and not dots.points and distance > nearest - 2
            if is_nearest and not only_covers:
                found, nearest = (dots, dot), distance
        return found

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint() * 1.3

    def minimumSizeHint(self) -> QSize:
        return QSize(*map(int, self._smallest))

    def paintEvent(self, event: QPaintEvent) -> None:
        self.current_chart()
        super().paintEvent(event)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self.refresh()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            self.viewport().update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._dragged:
            self._drag(self._dragged, event.position())
            return
        words, cursor = "", Qt.CursorShape.ArrowCursor
        if found := self.dot_at(event.position()):
            dots, index = found
            words = dots.tip(index) if dots.tip else ""
            if dots.points:
                cursor = Qt.CursorShape.PointingHandCursor
        if self._pair_at(event.position()) is not None:
            words = words or "Click to see this pair alone."
            cursor = Qt.CursorShape.PointingHandCursor
        if self._dial_at(event.position()) is not None:
            cursor = Qt.CursorShape.SizeHorCursor
        QToolTip.showText(event.globalPosition().toPoint(), tooltip(words), self)
        self.viewport().setCursor(cursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            event.ignore()
            return
        found, pair = self.dot_at(event.position()), self._pair_at(event.position())
        self._dragged = self._dial_at(event.position())
        if self._dragged:
            self._drag(self._dragged, event.position())
        elif found and found[0].points:
            self.point_clicked.emit(found[0].points[found[1]])
        elif pair is not None:
            self.pair_clicked.emit(pair)
        elif not found:
            self.point_clicked.emit(None)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._dragged = None

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The arrow keys walk through the points, for those who use no mouse."""
        steps = {Qt.Key.Key_Right: 1, Qt.Key.Key_Down: 1, Qt.Key.Key_Left: -1, Qt.Key.Key_Up: -1}
        step = steps.get(Qt.Key(event.key()))
        points = list(dict.fromkeys(point for _, dots in self._dots() for point in dots.points))
        if step is None or not points:
            event.ignore()
            return
        if self._selected in points:
            at = points.index(self._selected) + step
        else:
            at = 0 if step > 0 else -1
        self.point_clicked.emit(points[at % len(points)])

    def _dots(self) -> Iterator[tuple[Panel, Dots]]:
        chart = self.current_chart()
        for panel in chart.panels if chart else ():
            yield from ((panel, mark) for mark in panel.marks if isinstance(mark, Dots))

    def _dial_at(self, position: QPointF) -> Dial | None:
        for dial in self.chart.dials if self.chart else ():
            if any(QRectF(*panel.rect).contains(position) for panel in dial.panels):
                return dial
        return None

    def _drag(self, dial: Dial, position: QPointF) -> None:
        panel = dial.panels[0]
        place = panel.x.low + (position.x() - panel.rect.left) * panel.pixel[0]
        self.dialled.emit(dial.factor, float(place))

    def _pair_at(self, position: QPointF) -> tuple[int, ...] | None:
        links = self.chart.links if self.chart else ()
        return next((pair for rect, pair in links if QRectF(*rect).contains(position)), None)

    def _follow_theme(self) -> None:
        """Asked before each paint: under a style sheet, no event tells of a new palette."""
        paper = QApplication.palette().color(QPalette.ColorRole.Base)
        if paper != self.backgroundBrush().color():
            self.colours = (DARK if paper.lightness() < 128 else LIGHT).on(paper.name())
            self.setBackground(paper)
            self._is_stale = True

    def _show(self) -> None:
        panels = self.chart.panels if self.chart else ()
        # The last panel, with the titles, keeps its own layer however many come before it.
        panels = (*panels[-1:], *panels[:-1])
        while len(self._layers) < len(panels):
            self._layers.append(_Layer(self.scene(), 1 if self._layers else 2))
        for layer, panel in zip_longest(self._layers, panels):
            shown = _with_selection(panel, self._selected) if panel else None
            layer.show(shown, self.colours, self.devicePixelRatioF())


def _with_selection(panel: Panel, point: Point | None) -> Panel:
    if point is None:
        return panel
    frames = [
        Dots(
            mark.at[[each == point for each in mark.points]],
            "square",
            mark.size * 1.2 + 9,
            edge="select",
            edge_width=2,
        )
        for mark in panel.marks
        if isinstance(mark, Dots) and point in mark.points
    ]
    return replace(panel, marks=[*panel.marks, *frames])
