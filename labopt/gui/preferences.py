"""What the window remembers between sittings. No result is ever kept here."""

import os
from pathlib import Path

from PySide6.QtCore import QByteArray, QLocale, QSettings, QStandardPaths

from labopt import log

_RECENT_KEPT = 8


class Preferences:
    def __init__(self) -> None:
        self._settings = QSettings(str(log.home() / "settings.ini"), QSettings.Format.IniFormat)

    def text(self, key: str, default: str = "") -> str:
        value = self._settings.value(key)
        return value if isinstance(value, str) else default

    def layout(self, key: str) -> QByteArray:
        value = self._settings.value(f"layout/{key}")
        return value if isinstance(value, QByteArray) else QByteArray()

    def set(self, key: str, value: str) -> None:
        self._settings.setValue(key, value)

    def set_layout(self, key: str, value: QByteArray) -> None:
        self._settings.setValue(f"layout/{key}", value)

    @property
    def recent(self) -> list[Path]:
        return [Path(line) for line in self.text("recent").split("\n") if line]

    def remember(self, path: Path) -> None:
        paths = list(dict.fromkeys([path, *self.recent]))[:_RECENT_KEPT]
        self.set("recent", "\n".join(map(str, paths)))

    @property
    def folder(self) -> Path:
        """Where a file dialog starts: beside the last campaign, or among the documents."""
        documents = QStandardPaths.writableLocation(
            QStandardPaths.StandardLocation.DocumentsLocation
        )
        folders = [*(path.parent for path in self.recent[:1]), Path(documents)]
        return next(filter(is_reachable, folders), Path.home())


def is_reachable(path: Path) -> bool:
    """Where `Path.exists` would raise, as it does on a network share that has gone away."""
    return os.path.exists(path)  # noqa: PTH110


def uses_decimal_comma() -> bool:
    return QLocale().decimalPoint() == ","
