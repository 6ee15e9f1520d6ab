"""Sending the plan or the report to a printer, through the system's dialog."""

from collections.abc import Callable

from PySide6.QtGui import QPageLayout
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QWidget

from labopt.errors import Cancelled
from labopt.gui.widgets.background import run_with_progress
from labopt.gui.widgets.prompts import file_stem
from labopt.report.blocks import Document
from labopt.report.pdf import paint_pages


def print_document(parent: QWidget, compose: Callable[[], Document]) -> str:
    """Say where it went. Raises `Cancelled` if the user thinks better of it."""
    document = run_with_progress(parent, "Preparing the pages…", lambda _: compose())
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setDocName(file_stem(document.title))  # "Print to file" names the file after it
    turn = QPageLayout.Orientation
    printer.setPageOrientation(turn.Landscape if document.landscape else turn.Portrait)
    dialog = QPrintDialog(printer, parent)
    is_accepted = dialog.exec()
    dialog.deleteLater()
    if not is_accepted:
        raise Cancelled("Nothing was printed.")
    run_with_progress(parent, "Printing…", lambda tell: paint_pages(document, printer, tell))
    return printer.outputFileName() or printer.printerName()
