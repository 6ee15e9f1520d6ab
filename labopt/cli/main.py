"""Where labopt starts: the window, or one command. No traceback gets past here."""

import difflib
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from labopt import log
from labopt.cli import console, message_box
from labopt.cli.arguments import UsageError, parser
from labopt.cli.commands import COMMANDS
from labopt.errors import LabOptError
from labopt.files import cause
from labopt.wording import listed, quoted

_REFUSED, _MISUSED, _INTERRUPTED = 1, 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    wants_window = not words or not (words[0] in COMMANDS or words[0].startswith("-"))
    complain = _complain_visibly if wants_window else console.complain
    try:
        if wants_window:
            return _window(words)
        arguments = parser().parse_args(words)
        COMMANDS[arguments.command](arguments)
    except SystemExit as ended:  # after --help or --version
        return int(ended.code or 0)
    except LabOptError as error:
        complain(str(error))
        return _MISUSED if isinstance(error, UsageError) else _REFUSED
    except KeyboardInterrupt:
        console.complain("Interrupted. A change is stored whole or not at all.")
        return _INTERRUPTED
    except MemoryError:
        complain("There is not enough memory. A change is stored whole or not at all.")
        return _REFUSED
    except Exception as error:
        what = cause(error) if isinstance(error, OSError) else type(error).__name__
        complain(f"Something went wrong inside labopt ({what}).{_logged(error)}")
        return _REFUSED
    return 0


def _logged(error: Exception) -> str:
    path = log.write_crash(error)
    return f" The details are in {path}." if path else ""


def _complain_visibly(text: str) -> None:
    """Started by a double click, labopt has no console that anyone reads."""
    console.complain(text)
    if sys.stderr is None or Path(sys.argv[0]).stem == "labopt-window" or _is_from_a_menu():
        message_box.show(text)


def _is_from_a_menu() -> bool:
    """Linux desktops name the entry that they started. A terminal inherits its own."""
    entry = os.environ.get("GIO_LAUNCHED_DESKTOP_FILE", "")
    return Path(entry).name == "labopt.desktop"


def _window(words: list[str]) -> int:
    path = Path(words[0]) if words else None
    if path and (len(words) > 1 or not (path.suffix or os.path.lexists(path))):
        near = difflib.get_close_matches(words[0].lower(), COMMANDS, 1)
        hint = f"Did you mean “{near[0]}”?" if near else f"Use {listed(COMMANDS, 'or', 20)}."
        raise UsageError(f"There is no command {quoted(words[0])}. {hint}")
    displays = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform not in ("win32", "darwin") and not any(map(os.environ.get, displays)):
        raise LabOptError(
            "There is no display here, so the window cannot open. "
            "The command line needs none: see labopt --help."
        )
    try:
        from labopt.gui import app
        from labopt.gui.start.fatal import last_words_to
    except ImportError as error:
        raise LabOptError(
            f"The window cannot open, as a library that Qt needs is missing: {error}. "
            "The command line does without: see labopt --help." + _logged(error)
        ) from error
    with last_words_to(_give_up):
        _application = app.Application.instance() or app.Application(sys.argv[:1])
    return app.run(path)


def _give_up(qt_said: str) -> None:
    error = LabOptError(f"The window cannot open. {qt_said}")
    _complain_visibly(f"{error}{_logged(error)}")
    os._exit(_REFUSED)  # or else Qt aborts, and the system reports a crash
