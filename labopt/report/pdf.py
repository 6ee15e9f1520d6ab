"""The report and the bench sheet on paper or as PDF files. Neither needs a display."""

import sys
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from PySide6.QtCore import QBuffer, QCoreApplication, QEventLoop, QLocale, QMarginsF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFontDatabase,
    QImage,
    QPagedPaintDevice,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
)
from PySide6.QtWidgets import QApplication

from labopt import __version__
from labopt.analysis.findings import Interval
from labopt.charts.drawing.marks import Size
from labopt.charts.drawing.palette import LIGHT
from labopt.errors import InputError, LabOptError
from labopt.files import PathLike, exporting
from labopt.record.fold import Journal
from labopt.record.state import State
from labopt.report.bench_sheet import bench_sheet
from labopt.report.blocks import MUTED, Document, Picture
from labopt.report.contents import report
from labopt.report.drawing import FONT, font_files, pixels_of
from labopt.report.pages import MARGIN, Piece, lay_out
from labopt.report.rich_text import DOTS, font_of
from labopt.strategies.interface import Progress
from labopt.wording import isolated

_FIGURE_DPI = 200
_ON_LETTER_PAPER = QLocale.Country.UnitedStates, QLocale.Country.Canada, QLocale.Country.Mexico


def write_report(
    journal: Journal,
    path: PathLike,
    progress: Progress = lambda _: None,
    wanted: Mapping[int, Interval] | None = None,
) -> None:
    with exporting(path) as draft:
        _write(with_figures_drawn(report(journal, wanted), progress), draft)
        progress(1.0)  # the last chance to cancel


def write_bench_sheet(state: State, path: PathLike) -> None:
    document = bench_sheet(state)
    with exporting(path) as draft:
        _write(document, draft)


@cache
def qt_application() -> QCoreApplication:
    """Qt sets no text without one. Windows always has a desktop, and no fonts off it."""
    platform = "windows" if sys.platform == "win32" else "offscreen"
    application = QApplication.instance() or QApplication(["labopt", "-platform", platform])
    if not QFontDatabase.hasFamily(FONT):
        for file in font_files():
            QFontDatabase.addApplicationFont(file)
    return application


def _write(document: Document, path: Path) -> None:
    qt_application()
    QEventLoop()  # gives a worker thread the timers that Qt's text layout starts
    # Into memory first: QPdfWriter does not tell when it fails to write a file.
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(document.title)
    writer.setCreator(f"labopt {__version__}")
    writer.setResolution(72 * DOTS)
    writer.setPageLayout(_page_layout(document.landscape))
    paint_pages(document, writer)
    path.write_bytes(buffer.data().data())


def with_figures_drawn(document: Document, progress: Progress = lambda _: None) -> Document:
    """The slow part, and so the one that can be cancelled."""
    blocks = list(document.blocks)
    undrawn = [(n, b) for n, b in enumerate(blocks) if isinstance(b, Picture) and b.pixels is None]
    for done, (index, picture) in enumerate(undrawn, start=1):
        blocks[index] = replace(picture, pixels=pixels_of(picture.chart, _FIGURE_DPI))
        progress(done / len(undrawn))
    return replace(document, blocks=blocks)


def paint_pages(document: Document, device: QPagedPaintDevice) -> None:
    """On a printer or a PDF writer, with the paper and the range of pages that it is set to.

    All is drawn before the job begins: one that is broken off still prints its first pages.
    """
    qt_application()
    layout, wanted = device.pageLayout(), device.pageRanges()
    sheet = layout.fullRect(QPageLayout.Unit.Point)
    paper = Size(sheet.width(), sheet.height())
    pages = lay_out(with_figures_drawn(document), paper)
    numbers = [n for n in range(1, len(pages) + 1) if wanted.isEmpty() or wanted.contains(n)]
    if not numbers:
        raise InputError(f"Nothing was printed: the document ends with page {len(pages)}.")
    painter = QPainter()
    if not painter.begin(device):
        raise LabOptError("The printer did not take the job. Check that it is switched on.")
    with painter:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        painter.scale(device.logicalDpiX() / (72 * DOTS), device.logicalDpiY() / (72 * DOTS))
        # A printer counts from its own margins, but the pages bring theirs.
        origin = layout.paintRect(QPageLayout.Unit.Point)
        painter.translate(DOTS * (MARGIN - origin.left()), DOTS * (MARGIN - origin.top()))
        width, height = (DOTS * (side - 2 * MARGIN) for side in paper)
        for number in numbers:
            if number != numbers[0]:
                device.newPage()
            for piece in pages[number - 1]:
                _paint(painter, piece, QRectF(0, DOTS * piece.top, width, DOTS * piece.height))
            foot = QRectF(0, height + DOTS * MUTED.size, width, DOTS * MUTED.line)
            _paint_footer(painter, foot, document.footer, f"Page {number} of {len(pages)}")


def _paint(painter: QPainter, piece: Piece, place: QRectF) -> None:
    if isinstance(piece.content, Picture):
        pixels = piece.content.pixels
        assert pixels is not None
        height, width, _ = pixels.shape
        image = QImage(pixels.tobytes(), width, height, 3 * width, QImage.Format.Format_RGB888)
        spare = (place.width() - place.height() * width / height) / 2
        painter.drawImage(place.adjusted(spare, 0, -spare, 0), image.copy())
        return
    shown = QRectF(0, DOTS * piece.skipped, place.width(), place.height())
    painter.save()
    painter.translate(place.topLeft() - shown.topLeft())
    piece.content.drawContents(painter, shown if piece.content.pageCount() > 1 else QRectF())
    painter.restore()


def _paint_footer(painter: QPainter, place: QRectF, words: str, count: str) -> None:
    painter.setFont(font_of(MUTED))
    painter.setPen(QColor(*LIGHT.rgb(MUTED.colour)))
    room = round(0.78 * place.width())
    cut = painter.fontMetrics().elidedText(words, Qt.TextElideMode.ElideRight, room)
    painter.drawText(place, Qt.AlignmentFlag.AlignLeft, isolated(cut))
    painter.drawText(place, Qt.AlignmentFlag.AlignRight, count)


def _page_layout(landscape: bool) -> QPageLayout:
    is_letter = QLocale.system().territory() in _ON_LETTER_PAPER
    size = QPageSize(QPageSize.PageSizeId.Letter if is_letter else QPageSize.PageSizeId.A4)
    turn = QPageLayout.Orientation.Landscape if landscape else QPageLayout.Orientation.Portrait
    return QPageLayout(size, turn, QMarginsF())
