"""Draws a chart's marks with matplotlib."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from functools import cache
from itertools import zip_longest
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from numpy.typing import NDArray

from labopt.charts.drawing import text
from labopt.charts.drawing.marks import (
    DASHES,
    OUTLINES,
    Areas,
    Chart,
    Dots,
    Image,
    Labels,
    Lines,
    Panel,
    look_alike,
    pieces_of,
)
from labopt.charts.drawing.palette import LIGHT, Colour, ramp
from labopt.wording import isolated

FONT = "DejaVu Sans"  # it comes with matplotlib, so it is on every machine
PIXELS_PER_INCH = 96
_POINTS = 72 / PIXELS_PER_INCH
# For the scripts that DejaVu Sans lacks; those that are installed are tried in turn.
_FALLBACK_FONTS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "Source Han Sans", "Droid Sans Fallback"),
    *("WenQuanYi Zen Hei", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI"),
    *("Hiragino Sans", "PingFang SC", "Apple SD Gothic Neo", "Arial Unicode MS"),
)
_lock = threading.RLock()
# It reports each fallback font that has no bold, which is no concern of the chemist's.
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)


@contextmanager
def style() -> Iterator[None]:
    """Figures are made and saved inside this. matplotlib's settings are global, hence the lock."""
    with _lock, matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        matplotlib.rcParams.update(
            {
                "font.family": _fonts(),
                "text.parse_math": False,
                "pdf.fonttype": 42,  # journals refuse the default, Type 3
                "svg.fonttype": "none",
                "hatch.linewidth": 0.6,
            }
        )
        yield


def paper_lettering() -> AbstractContextManager[None]:
    """Charts that are drawn here are laid out inside this."""
    return text.measured_by(_width)


def _width(words: str, size: float, bold: bool) -> float:
    font = font_manager.FontProperties(
        family=_fonts(), weight="bold" if bold else "normal", size=size
    )
    with _lock, warnings.catch_warnings(action="ignore"):  # of glyphs that no font has
        return float(text_to_path.get_text_width_height_descent(words, font, ismath=False)[0])


def figure_of(chart: Chart, dpi: float) -> Figure:
    width, height = chart.size
    figure = Figure((width / PIXELS_PER_INCH, height / PIXELS_PER_INCH), dpi)
    for panel in chart.panels:
        left, top, across, up = panel.rect
        axes = figure.add_axes((left / width, 1 - (top + up) / height, across / width, up / height))
        _frame(axes, panel)
        _draw_marks(axes, panel)
    return figure


def pixels_of(chart: Chart, dpi: float) -> NDArray[np.uint8]:
    """Rows of red, green and blue."""
    with style():
        return np.array(_drawn_canvas(chart, dpi).buffer_rgba())[..., :3]


def _drawn_canvas(chart: Chart, dpi: float) -> Any:
    canvas: Any = FigureCanvasAgg(figure_of(chart, dpi))  # its methods have no annotations
    canvas.draw()
    return canvas


class Camera:
    """As `pixels_of`, for frames: axes, titles and legend are reused while they stay the same."""

    def __init__(self, dpi: float) -> None:
        self._dpi = dpi
        self._chart: Chart | None = None

    def pixels(self, chart: Chart) -> NDArray[np.uint8]:
        *inner, over = chart.panels
        with style():
            if self._chart is None or not _have_one_frame(self._chart, chart):
                bare = replace(chart, panels=(*(replace(p, marks=()) for p in inner), over))
                self._canvas = _drawn_canvas(bare, self._dpi)
                self._background = self._canvas.copy_from_bbox(self._canvas.figure.bbox)
            self._chart = chart
            self._canvas.restore_region(self._background)
            for axes, panel in zip(self._canvas.figure.axes, inner, strict=False):
                _draw_marks(axes, panel)
                drawn = [*axes.collections, *axes.images, *axes.texts]
                for artist in sorted(drawn, key=Artist.get_zorder):
                    axes.draw_artist(artist)
                    artist.remove()
        return np.array(self._canvas.buffer_rgba())[..., :3]


def _have_one_frame(one: Chart, other: Chart) -> bool:
    layouts = [[(panel.rect, panel.x, panel.y) for panel in c.panels] for c in (one, other)]
    overlays = one.panels[-1].marks, other.panels[-1].marks
    return layouts[0] == layouts[1] and all(
        type(mark) is type(rival) and look_alike(mark, rival)
        for mark, rival in zip_longest(*overlays)
    )


def font_files() -> list[str]:
    wanted = (font_manager.FontProperties([FONT], weight=weight) for weight in ("normal", "bold"))
    return [str(font_manager.findfont(properties)) for properties in wanted]


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [FONT, *(name for name in _FALLBACK_FONTS if name in installed)]


def _colour(colour: Colour | None, opacity: float = 1.0) -> tuple[float, float, float, float]:
    if colour is None:
        return 0, 0, 0, 0
    red, green, blue = LIGHT.rgb(colour)
    return red / 255, green / 255, blue / 255, opacity


def _frame(axes: Axes, panel: Panel) -> None:
    if panel.framed:
        for axis, given in ((axes.xaxis, panel.x), (axes.yaxis, panel.y)):
            names = [isolated(name) for _, name in given.ticks]
            axis.set_ticks([at for at, _ in given.ticks], names)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(_colour("rule"))
        size = text.SMALL * _POINTS
        axes.tick_params(
            color=_colour("rule"), labelcolor=_colour("muted"), labelsize=size, length=3, pad=2.5
        )
    else:
        axes.set_axis_off()
    axes.set(xlim=(panel.x.low, panel.x.high), ylim=(panel.y.low, panel.y.high), autoscale_on=False)


def _draw_marks(axes: Axes, panel: Panel) -> None:
    for order, mark in enumerate(panel.marks, start=3):  # above the axes' own lines
        match mark:
            case Dots():
                _draw_dots(axes, mark, order)
            case Lines():
                _draw_lines(axes, mark, order)
            case Areas():
                _draw_areas(axes, mark, order)
            case Image():
                _draw_image(axes, mark, order)
            case Labels():
                _draw_labels(axes, mark, order)


def _draw_lines(axes: Axes, lines: Lines, order: int) -> None:
    dashes = DASHES[lines.dash]
    collection = LineCollection(
        pieces_of(lines.at),
        colors=[_colour(lines.colour, lines.opacity)],
        linewidths=lines.width * _POINTS,
        linestyles=[(0, dashes)] if dashes else "solid",
        joinstyle="round",
        zorder=order,
    )
    axes.add_collection(collection, autolim=False)


def _draw_areas(axes: Axes, areas: Areas, order: int) -> None:
    colour = _colour(areas.colour, areas.opacity)
    collection = PolyCollection(pieces_of(areas.at), linewidths=0, zorder=order)
    if areas.hatched:
        collection.set(facecolor="none", edgecolor=colour, hatch="////")
    else:
        collection.set(facecolor=colour)
    axes.add_collection(collection, autolim=False)


def _draw_image(axes: Axes, image: Image, order: int) -> None:
    drawn = axes.imshow(image.rgba(), extent=image.extent, origin="lower", aspect="auto")
    drawn.set(interpolation="bilinear", zorder=order)


def _draw_labels(axes: Axes, labels: Labels, order: int) -> None:
    backing = {"facecolor": _colour("paper", 0.75 * labels.opacity), "linewidth": 0, "pad": 1}
    for (x, y), words in zip(labels.at, labels.texts, strict=True):
        axes.text(
            x,
            y,
            isolated(words),
            color=_colour(labels.colour, labels.opacity),
            fontsize=labels.size * _POINTS,
            fontweight="bold" if labels.bold else "normal",
            horizontalalignment=labels.align,
            verticalalignment="center_baseline",
            rotation=90 if labels.upright else 0,
            rotation_mode="anchor",
            bbox=backing if labels.backed else None,
            clip_on=True,
            zorder=order,
        )


def _draw_dots(axes: Axes, dots: Dots, order: int) -> None:
    marker, size = MarkerStyle("o"), dots.size * _POINTS
    if dots.symbol in OUTLINES:
        corners = OUTLINES[dots.symbol]
        marker = MarkerStyle(Path(np.vstack([corners, corners[:1]]), closed=True))
        size *= 2 * np.abs(corners).max()  # matplotlib scales every marker to one size
    fill = np.array([_colour(dots.fill, dots.opacity)])
    if dots.shades is not None:
        fill = np.column_stack([ramp(dots.shades) / 255, np.full(len(dots.at), dots.opacity)])
    axes.scatter(
        dots.at[:, 0],
        dots.at[:, 1],
        s=size**2,
        marker=marker,
        facecolors=fill,
        edgecolors=[_colour(dots.edge, dots.opacity)],
        linewidths=dots.edge_width * _POINTS,
        zorder=order,
    )
