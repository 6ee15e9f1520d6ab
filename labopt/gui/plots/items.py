"""A pyqtgraph item for each kind of mark. An item is made once and given new marks."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QPen
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem

from labopt.charts.drawing.marks import (
    DASHES,
    OUTLINES,
    Areas,
    Dots,
    Image,
    Labels,
    Lines,
    Mark,
    Panel,
    Symbol,
)
from labopt.charts.drawing.palette import Colour, Palette
from labopt.search.structures import Array
from labopt.wording import isolated

_SHADES = 48  # dots of one shade share a picture in pyqtgraph's atlas
_FAR = 1e5  # pixels: Qt draws nothing at all of a path that strays much farther
_EVERYWHERE = QRectF(0, 0, _FAR, _FAR)
_ALIGN = {"left": 0.0, "center": 0.5, "right": 1.0}


@lru_cache(maxsize=1024)
def colour_of(palette: Palette, colour: Colour) -> QColor:
    return QColor(*palette.rgb(colour))


@lru_cache(maxsize=1024)
def _brush(palette: Palette, colour: Colour | None) -> QBrush:
    return QBrush() if colour is None else QBrush(colour_of(palette, colour))


@lru_cache(maxsize=1024)
def pen_of(
    palette: Palette, colour: Colour | None, width: float = 1, dashes: tuple[float, ...] = ()
) -> QPen:
    if colour is None:
        return QPen(Qt.PenStyle.NoPen)
    pen = QPen(colour_of(palette, colour), width)
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    if dashes:
        pen.setDashPattern(list(dashes))
    return pen


@lru_cache(maxsize=32)
def font_of(size: float, bold: bool = False) -> QFont:
    font = QFont()
    font.setPixelSize(round(size))
    font.setBold(bold)
    return font


def width_on_screen(words: str, size: float, bold: bool) -> float:
    return QFontMetricsF(font_of(size, bold)).horizontalAdvance(words)


@lru_cache(maxsize=1024)
def _edge(palette: Palette, colour: Colour | None, width: float) -> QPen:
    pen = QPen(pen_of(palette, colour, width))
    pen.setCosmetic(True)
    return pen


@lru_cache(maxsize=16)
def _symbol(symbol: Symbol) -> QPainterPath | str:
    if symbol not in OUTLINES:
        return "o"
    # pyqtgraph cuts a symbol off at its size, so the outline is shrunk here and the size enlarged.
    corners = OUTLINES[symbol] * (1, -1) / _overhang(symbol)
    path = _path(corners)
    path.closeSubpath()
    return path


def _overhang(symbol: Symbol) -> float:
    return 2 * float(np.abs(OUTLINES[symbol]).max()) if symbol in OUTLINES else 1.0


def _path(pixels: Array) -> QPainterPath:
    x, y = np.clip(pixels, -_FAR, _FAR).T
    path: QPainterPath = pg.arrayToQPath(x, y, connect="finite")
    return path


class _Text(pg.GraphicsObject):  # type: ignore[misc]
    """Many short texts in one item. They are painted as they are, never read as markup."""

    def __init__(self) -> None:
        super().__init__()
        self._placed: list[tuple[QPointF, str, QRectF]] = []
        self._bounds = QRectF()

    def show_labels(self, labels: Labels, panel: Panel, palette: Palette) -> None:
        self._labels, self._palette = labels, palette
        metrics = QFontMetricsF(font_of(labels.size, labels.bold))
        rise, height = metrics.capHeight() / 2, labels.size + 2
        self._placed, bounds = [], QRectF()
        for (x, y), words in zip(panel.to_pixels(labels.at).tolist(), labels.texts, strict=True):
            width = metrics.horizontalAdvance(words)
            patch = QRectF(-_ALIGN[labels.align] * width, -height / 2, width, height)
            if labels.upright:
                bounds |= QRectF(x - height, y - width, 2 * height, 2 * width)
                x, y = -y, x
            else:
                bounds |= patch.translated(x, y).adjusted(-3, -3, 3, 3)
            self._placed.append(
                (QPointF(x + patch.left(), y + rise), words, patch.translated(x, y))
            )
        self.prepareGeometryChange()
        self._bounds = bounds
        self.update()

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, *_: object) -> None:
        labels = self._labels
        painter.setFont(font_of(labels.size, labels.bold))
        painter.setPen(colour_of(self._palette, labels.colour))
        if labels.upright:
            painter.rotate(-90)
        backing = QColor(colour_of(self._palette, "paper"))
        backing.setAlphaF(0.75)
        for start, words, patch in self._placed:
            if labels.backed:
                painter.fillRect(patch.adjusted(-1, 0, 1, 0), backing)
            painter.drawText(start, isolated(words))


class _Scatter(pg.ScatterPlotItem):  # type: ignore[misc]
    """Its panel clips it, which spares pyqtgraph's costly search for its bounds."""

    def boundingRect(self) -> QRectF:
        return _EVERYWHERE


class _Picture(pg.ImageItem):  # type: ignore[misc]
    def paint(self, painter: QPainter, *others: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        super().paint(painter, *others)


MAKERS: dict[type[Mark], Callable[[], QGraphicsItem]] = {
    Dots: lambda: _Scatter(antialias=True),
    Lines: QGraphicsPathItem,
    Areas: QGraphicsPathItem,
    Image: lambda: _Picture(axisOrder="row-major"),
    Labels: _Text,
}


def show_mark(
    item: pg.GraphicsObject, mark: Mark, panel: Panel, palette: Palette, pixel_ratio: float
) -> None:
    match mark:
        case Dots():
            _show_dots(item, mark, panel, palette, pixel_ratio)
        case Lines():
            item.setPen(pen_of(palette, mark.colour, mark.width, DASHES[mark.dash]))
            item.setPath(_path(panel.to_pixels(mark.at)))
        case Areas():
            pattern = Qt.BrushStyle.BDiagPattern if mark.hatched else Qt.BrushStyle.SolidPattern
            item.setPen(pen_of(palette, None))
            item.setBrush(QBrush(colour_of(palette, mark.colour), pattern))
            path = _path(panel.to_pixels(mark.at))
            path.setFillRule(Qt.FillRule.WindingFill)
            item.setPath(path)
        case Image():
            left, right, bottom, top = mark.extent
            start, end = panel.to_pixels(np.array([(left, top), (right, bottom)])).tolist()
            item.setImage(np.ascontiguousarray(mark.rgba()[::-1]), autoLevels=False)
            item.setRect(QRectF(QPointF(*start), QPointF(*end)))
        case Labels():
            item.show_labels(mark, panel, palette)
    if not isinstance(mark, Image):
        item.setOpacity(mark.opacity)


def _show_dots(
    item: pg.ScatterPlotItem, dots: Dots, panel: Panel, palette: Palette, pixel_ratio: float
) -> None:
    brush: QBrush | list[QBrush] = _brush(palette, dots.fill)
    if dots.shades is not None:
        shades = np.round(np.nan_to_num(dots.shades) * _SHADES) / _SHADES
        brush = [_brush(palette, shade) for shade in shades.tolist()]
    x, y = np.clip(panel.to_pixels(dots.at), -_FAR, _FAR).T
    item.setData(
        x=x,
        y=y,
        symbol=_symbol(dots.symbol),
        size=dots.size * _overhang(dots.symbol),
        # pyqtgraph counts this width in the screen's own pixels.
        pen=_edge(palette, dots.edge, dots.edge_width * pixel_ratio),
        brush=brush,
    )
