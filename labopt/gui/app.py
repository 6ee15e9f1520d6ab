"""Starting the window, and keeping it up whatever goes wrong."""

import gc
import sys
from pathlib import Path
from types import TracebackType

from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

import labopt
from labopt import log
from labopt.errors import LabOptError
from labopt.gui.frame.window import MainWindow
from labopt.gui.widgets import prompts

_QUIET_MS = 3000


class Application(QApplication):
    file_opened = Signal(Path)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):  # how macOS passes a double-clicked file
            self.file_opened.emit(Path(event.file()))
            return True
        return super().event(event)


class CrashGuard(QObject):
    """An exception hook that logs the error and tells the user, one dialog at a time."""

    _caught = Signal(str)

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._told = window, set[str]()
        # Queued, since the error may come from a paint event or another thread.
        self._caught.connect(self._tell, Qt.ConnectionType.QueuedConnection)

    def __call__(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        if isinstance(error, KeyboardInterrupt):
            QTimer.singleShot(0, self._window, self._window.close)
            return
        text = str(error)
        if not isinstance(error, LabOptError):
            text = (
                "Something went wrong inside labopt. The results that it had stored are safe, "
                "and you can carry on."
            )
            if path := log.write_crash(error):
                text += f"\n\nThe details are in {path}."
        if text not in self._told:
            self._told.add(text)
            self._caught.emit(text)

    def _tell(self, text: str) -> None:
        prompts.tell(self._window, text.strip())
        # An error in painting comes again when the dialog closes; it must not trap the user.
        # The context is the window: given a callable one, Qt would call that and not the lambda.
        QTimer.singleShot(_QUIET_MS, self._window, lambda: self._told.discard(text))


def collect_on_this_thread() -> GarbageCollector:
    """Left alone, Python may collect a dropped widget in a worker thread, which crashes Qt."""
    gc.freeze()  # what is loaded by now stays, and need not be searched each time
    return GarbageCollector()


def run(path: Path | None = None) -> int:
    application = QApplication.instance() or Application(sys.argv[:1])
    QApplication.setApplicationName("labopt")
    QApplication.setApplicationVersion(labopt.__version__)
    QApplication.setDesktopFileName("labopt")
    window = MainWindow()
    QApplication.setWindowIcon(window.windowIcon())
    sys.excepthook = CrashGuard(window)
    if isinstance(application, Application):
        application.file_opened.connect(window.open_path)
    collector = collect_on_this_thread()
    window.show()
    if path is not None:
        QTimer.singleShot(0, window, lambda: window.open_path(path))
    status = application.exec()
    collector.timer.stop()
    return status
