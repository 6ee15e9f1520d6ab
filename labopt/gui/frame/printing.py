"""Sending the plan or the report to a printer, through the system's dialog."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial

from PySide6.QtGui import QPageLayout
from PySide6.QtPrintSupport import QPrintDialog, QPrinter, QPrinterInfo
from PySide6.QtWidgets import QWidget

from labopt.errors import Cancelled, LabOptError
from labopt.gui.widgets.background import run_with_progress
from labopt.gui.widgets.file_pickers import file_stem
from labopt.report.blocks import Document
from labopt.report.pdf import paint_pages, with_figures_drawn


def can_print() -> bool:
    """The dialogs of Windows and macOS do not open without a printer. Qt's own offers a file."""
    return sys.platform not in ("win32", "darwin") or bool(QPrinterInfo.availablePrinterNames())


def print_document(parent: QWidget, compose: Callable[[], Document]) -> str:
    """Say where it went. Raises `Cancelled` if the user thinks better of it."""
    document = run_with_progress(
        parent, "Preparing the pages…", lambda tell: with_figures_drawn(compose(), tell)
    )
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setDocName(file_stem(document.title))  # "Print to file" names the file after it
    turn = QPageLayout.Orientation
    printer.setPageOrientation(turn.Landscape if document.landscape else turn.Portrait)
    dialog = QPrintDialog(printer, parent)
    send_once = cache(partial(paint_pages, document, printer))

    def send_now() -> None:
        """macOS opens its preview as soon as events are handled again: the job must be over."""
        with suppress(LabOptError):
            send_once()

    dialog.accepted.connect(send_now)
    is_accepted = dialog.exec()
    dialog.deleteLater()
    if not is_accepted:
        raise Cancelled("Nothing was printed.")
    send_once()  # a refusal, which a slot cannot pass on, is raised here
    return printer.outputFileName() or printer.printerName()
