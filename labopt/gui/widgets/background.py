"""Slow work, kept off the window's thread."""

import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QObject, QTimer, Signal
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from labopt.errors import Cancelled
from labopt.gui.widgets.basic import button, label
from labopt.gui.widgets.layouts import row, stack
from labopt.strategies.interface import Progress

Result = TypeVar("Result")
Job = Callable[[Progress], Result]

_UNNOTICED_SECONDS = 0.03
_SHOW_AFTER_MS = 400
_POLL_MS = 10
_BAR_STEPS = 100


def keep_window_responsive() -> None:
    """Painting takes the interpreter's lock hundreds of times, and may wait this long for each."""
    sys.setswitchinterval(0.0002)


def run_with_progress(parent: QWidget, title: str, job: Job[Result]) -> Result:
    """Run `job` in a thread while the window goes on painting, and return its result.

    Its error is raised here. After Cancel, its next call of the progress callback raises
    `Cancelled`. Keys and clicks wait their turn, so nothing can change under the job.
    """
    progress = _Progress()
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(job, progress)
        if not wait([future], _UNNOTICED_SECONDS).done:
            _wait_quietly(future)
        if not future.done():
            dialog = _ProgressDialog(parent, title, future, progress)
            dialog.exec()
            dialog.deleteLater()
    return future.result()


class _Progress:
    """The callback through which a job and its dialog speak."""

    def __init__(self) -> None:
        self.share = 0.0
        self.is_cancelled = False

    def __call__(self, share: float) -> None:
        self.share = share
        if self.is_cancelled:
            raise Cancelled("Cancelled. Nothing was changed.")


def _wait_quietly(future: Future[Any]) -> None:
    loop, poll, patience = QEventLoop(), QTimer(), QTimer()
    poll.timeout.connect(lambda: loop.quit() if future.done() else None)
    patience.timeout.connect(loop.quit)
    poll.start(_POLL_MS)
    patience.start(_SHOW_AFTER_MS)
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    poll.stop()
    patience.stop()


class _ProgressDialog(QDialog):
    def __init__(
        self, parent: QWidget, title: str, future: Future[Any], progress: _Progress
    ) -> None:
        super().__init__(parent)
        self.setObjectName("progress")
        self.setWindowTitle("labopt")
        self.setMinimumWidth(360)
        self._future, self._progress = future, progress
        self._bar = QProgressBar(maximum=0)
        self._bar.setAccessibleName(title)
        self._cancel = button("Cancel", self.reject)
        self.setLayout(stack(label(title), self._bar, row(None, self._cancel)))
        self._timer = QTimer(self, interval=_POLL_MS * 3)
        self._timer.timeout.connect(self._poll)
        self._timer.start()

    def reject(self) -> None:
        """The dialog stays until the job has stopped."""
        self._progress.is_cancelled = True
        self._cancel.setText("Stopping…")
        self._cancel.setEnabled(False)

    def _poll(self) -> None:
        if self._progress.share > 0:
            self._bar.setMaximum(_BAR_STEPS)
            self._bar.setValue(round(self._progress.share * _BAR_STEPS))
        if self._future.done():
            self._timer.stop()
            self.accept()


class LatestJob(QObject):
    """Runs one job at a time in the background, skipping those that a newer one has overtaken."""

    finished = Signal(object)  # the job's result

    def __init__(self, parent: QObject, delay_ms: int = 0) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1)
        self._running: Future[object] | None = None
        self._waiting: Callable[[], object] | None = None
        self._delay_ms = delay_ms
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._poll)

    @property
    def is_idle(self) -> bool:
        return self._running is None and self._waiting is None

    def request(self, job: Callable[[], object]) -> None:
        self._waiting = job
        self._timer.start(self._delay_ms)

    def stop(self) -> None:
        self._timer.stop()
        self._waiting = self._running = None
        self._pool.shutdown(wait=False)

    def _poll(self) -> None:
        self._timer.setInterval(_POLL_MS)
        if self._running is not None and not self._running.done():
            return
        ended, self._running = self._running, None
        if self._waiting is not None:
            self._running, self._waiting = self._pool.submit(self._waiting), None
            return
        self._timer.stop()
        if ended is not None:
            self.finished.emit(ended.result())
