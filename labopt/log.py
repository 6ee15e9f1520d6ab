"""Where labopt keeps its own files, and the log of unforeseen errors."""

import os
import platform
import traceback
from datetime import datetime
from pathlib import Path

_MAX_LOG_BYTES = 1_000_000


def home() -> Path:
    """The folder for settings and the log. LABOPT_HOME overrides the system's usual place."""
    from platformdirs import user_data_path

    return Path(os.environ.get("LABOPT_HOME") or user_data_path("labopt", appauthor=False))


def write_crash(error: BaseException) -> Path | None:
    """Append the traceback to the log, and return its path; None if it cannot be written."""
    path = home() / "labopt.log"
    heading = f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S %z} {platform.platform()}\n"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _MAX_LOG_BYTES:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
            log.writelines([heading, *traceback.format_exception(error), "\n"])
    except OSError:
        return None
    return path
