"""The part of the smoke test that no command reaches, and so runs inside the bundle."""

import sys
from pathlib import Path

from PySide6.QtCore import QLibraryInfo, QTimer
from PySide6.QtPrintSupport import QPrinter

from labopt import Campaign
from labopt.charts.progress.view import ProgressView
from labopt.charts.shared.subject import Subject
from labopt.cli.main import main
from labopt.gui.app import Application
from labopt.gui.frame.manual import Manual
from labopt.gui.frame.window import MainWindow
from labopt.report.bench_sheet import bench_sheet
from labopt.report.figures import write_figure
from labopt.report.pdf import paint_pages

_LOOK_AFTER_MS = 3000  # time for the model and the plots, which come from another thread


def run(campaign: Path) -> int:
    """Open the window as a double click does, and leave what it shows beside the campaign."""
    application = Application(["labopt"])

    def look() -> None:
        try:
            (window,) = (w for w in application.topLevelWidgets() if isinstance(w, MainWindow))
            window.grab().save(str(campaign.with_name("window.png")))
            campaign.with_name("title.txt").write_text(window.windowTitle(), "utf-8")
            Manual(window).grab().save(str(campaign.with_name("manual.png")))
            window.close()
        finally:
            application.exit()

    QTimer.singleShot(_LOOK_AFTER_MS, look)
    status = main([str(campaign)])
    subject = Subject(Campaign.open(campaign).state)
    for ending in ("svg", "pdf", "png"):
        write_figure(ProgressView(), subject, campaign.with_name(f"figure.{ending}"))
    _print_plan(campaign)
    return status


def _print_plan(campaign: Path) -> None:
    """To a file, by the way that a real printer takes."""
    plugins = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath))
    if sys.platform == "linux" and not any(plugins.glob("printsupport/*cups*")):
        raise FileNotFoundError("Qt's plugin for printers is not in the bundle")
    printer = QPrinter()
    printer.setOutputFileName(str(campaign.with_name("printed.pdf")))
    paint_pages(bench_sheet(Campaign.open(campaign).state), printer)
