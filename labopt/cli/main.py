"""Where labopt starts: the window, or one command. No traceback gets past here."""

import difflib
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from labopt import log
from labopt.cli import console
from labopt.cli.arguments import UsageError, parser
from labopt.cli.commands import COMMANDS
from labopt.errors import LabOptError
from labopt.files import cause
from labopt.wording import listed, quoted

_REFUSED, _MISUSED, _INTERRUPTED = 1, 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        if not words or not (words[0] in COMMANDS or words[0].startswith("-")):
            return _window(words)
        arguments = parser().parse_args(words)
        if argv is None:  # the process is labopt's own
            console.keep_output_clean()
        COMMANDS[arguments.command](arguments)
    except SystemExit as ended:  # after --help or --version
        return int(ended.code or 0)
    except LabOptError as error:
        console.complain(str(error))
        return _MISUSED if isinstance(error, UsageError) else _REFUSED
    except KeyboardInterrupt:
        console.complain("Interrupted. A change is stored whole or not at all.")
        return _INTERRUPTED
    except MemoryError:
        console.complain("There is not enough memory. A change is stored whole or not at all.")
        return _REFUSED
    except Exception as error:
        path = log.write_crash(error)
        what = cause(error) if isinstance(error, OSError) else type(error).__name__
        details = f" The details are in {path}." if path else ""
        console.complain(f"Something went wrong inside labopt ({what}).{details}")
        return _REFUSED
    return 0


def _window(words: list[str]) -> int:
    path = Path(words[0]) if words else None
    if path and (len(words) > 1 or not (path.suffix or path.exists())):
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
        from labopt.gui.app import run
    except ImportError as error:
        raise LabOptError(
            f"The window cannot open, as a library that Qt needs is missing: {error}. "
            "The command line does without: see labopt --help."
        ) from error
    return run(path)
