"""The report and the bench sheet on paper or as PDF files. Neither needs a display."""

import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path

from PySide6.QtCore import QBuffer, QCoreApplication, QLocale, QMarginsF, QPointF, QRectF
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontDatabase,
    QFontMetricsF,
    QImage,
    QPagedPaintDevice,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
)
from PySide6.QtWidgets import QApplication

from labopt import __version__
from labopt.charts.drawing.marks import Chart, Rect, Size
from labopt.charts.drawing.palette import LIGHT
from labopt.errors import InputError, LabOptError
from labopt.files import PathLike, exporting
from labopt.record.fold import Journal
from labopt.record.state import State
from labopt.report.bench_sheet import bench_sheet
from labopt.report.blocks import Document, Style
from labopt.report.contents import report
from labopt.report.drawing import FONT, font_files
from labopt.report.figures import pixels_of
from labopt.report.pages import Filled, Page, Pictured, Written, lay_out
from labopt.strategies.interface import Progress

_DOTS = 10  # a point; fonts come in whole dots only
_FIGURE_DPI = 200
_PREPARING = 0.25  # of the progress bar
_ON_LETTER_PAPER = QLocale.Country.UnitedStates, QLocale.Country.Canada, QLocale.Country.Mexico


def write_report(journal: Journal, path: PathLike, progress: Progress | None = None) -> None:
    tell = progress or (lambda _: None)
    with exporting(path) as draft:
        tell(0.0)
        _write(report(journal), draft, lambda done: tell(_PREPARING + (1 - _PREPARING) * done))


def write_bench_sheet(state: State, path: PathLike) -> None:
    document = bench_sheet(state)
    with exporting(path) as draft:
        _write(document, draft, lambda _: None)


@cache
def _application() -> QCoreApplication:
    """Qt sets no text without one. Windows always has a desktop, and no fonts off it."""
    platform = "windows" if sys.platform == "win32" else "offscreen"
    application = QApplication.instance() or QApplication(["labopt", "-platform", platform])
    if not QFontDatabase.hasFamily(FONT):
        for file in font_files():
            QFontDatabase.addApplicationFont(file)
    return application


def _write(document: Document, path: Path, progress: Progress) -> None:
    _application()
    # Into memory first: QPdfWriter does not tell when it fails to write a file.
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(document.title)
    writer.setCreator(f"labopt {__version__}")
    writer.setResolution(72 * _DOTS)
    writer.setPageLayout(_page_layout(document.landscape))
    paint_pages(document, writer, progress)
    path.write_bytes(buffer.data().data())


def paint_pages(
    document: Document, device: QPagedPaintDevice, progress: Progress = lambda _: None
) -> None:
    """On a printer or a PDF writer, with the paper and the range of pages that it is set to."""
    _application()

    @cache
    def font(style: Style) -> tuple[QFont, QFontMetricsF]:
        made = QFont(FONT)
        made.setPixelSize(round(style.size * _DOTS))
        made.setBold(style.bold)
        made.setFeature(QFont.Tag("liga"), 0)  # so that a search for "confirm" finds it
        return made, QFontMetricsF(made, device)

    def measure(words: str, style: Style) -> float:
        return font(style)[1].horizontalAdvance(words) / _DOTS

    layout, wanted = device.pageLayout(), device.pageRanges()
    paper = layout.fullRect(QPageLayout.Unit.Point)
    every_page = lay_out(document, Size(paper.width(), paper.height()), measure)
    pages = [
        page
        for number, page in enumerate(every_page, start=1)
        if wanted.isEmpty() or wanted.contains(number)
    ]
    if not pages:
        last = len(every_page)
        raise InputError(f"Nothing was printed: the document ends with page {last}.")
    painter = QPainter()
    if not painter.begin(device):
        raise LabOptError("The printer did not take the job. Check that it is switched on.")
    with painter:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        painter.scale(device.logicalDpiX() / (72 * _DOTS), device.logicalDpiY() / (72 * _DOTS))
        # A printer counts from its own margins, but the pages bring theirs.
        origin = layout.paintRect(QPageLayout.Unit.Point)
        painter.translate(-_DOTS * origin.left(), -_DOTS * origin.top())
        for done, (page, share) in enumerate(zip(pages, _shares(pages), strict=True)):
            progress(share)
            if done:
                device.newPage()
            _paint(painter, page, lambda style: font(style)[0])


def _paint(painter: QPainter, page: Page, font: Callable[[Style], QFont]) -> None:
    for piece in page:
        match piece:
            case Written(left, baseline, words, style):
                painter.setFont(font(style))
                painter.setPen(QColor(*LIGHT.rgb(style.colour)))
                painter.drawText(QPointF(left * _DOTS, baseline * _DOTS), words)
            case Filled(rect, colour, strength):
                tint = (round(255 + (part - 255) * strength) for part in LIGHT.rgb(colour))
                painter.fillRect(_dots(rect), QColor(*tint))
            case Pictured(rect, chart):
                painter.drawImage(_dots(rect), _image(chart))


def _page_layout(landscape: bool) -> QPageLayout:
    is_letter = QLocale.system().territory() in _ON_LETTER_PAPER
    size = QPageSize(QPageSize.PageSizeId.Letter if is_letter else QPageSize.PageSizeId.A4)
    turn = QPageLayout.Orientation.Landscape if landscape else QPageLayout.Orientation.Portrait
    return QPageLayout(size, turn, QMarginsF())


def _shares(pages: list[Page]) -> list[float]:
    """Of the work that is done when each page begins. A figure costs as much as ten pages."""
    costs = [1 + 10 * sum(isinstance(piece, Pictured) for piece in page) for page in pages]
    return [sum(costs[:done]) / sum(costs) for done in range(len(costs))]


def _dots(rect: Rect) -> QRectF:
    return QRectF(*(_DOTS * part for part in rect))


def _image(chart: Chart) -> QImage:
    pixels = pixels_of(chart, _FIGURE_DPI)
    height, width, _ = pixels.shape
    return QImage(pixels.tobytes(), width, height, 3 * width, QImage.Format.Format_RGB888).copy()
