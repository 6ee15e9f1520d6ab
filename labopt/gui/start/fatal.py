"""Qt ends the process on the spot if it cannot reach the display or load its plugin for it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QMessageLogContext, QtMsgType, qInstallMessageHandler


@contextmanager
def last_words_to(listener: Callable[[str], None]) -> Iterator[None]:
    """If Qt gives up within this block, `listener` first gets all that Qt has said."""
    said: list[str] = []

    def handle(kind: QtMsgType, _: QMessageLogContext, text: str) -> None:
        said.append(text.strip())
        if kind == QtMsgType.QtFatalMsg:
            listener("\n".join(said))

    qInstallMessageHandler(handle)
    try:
        yield
    finally:
        qInstallMessageHandler(None)
