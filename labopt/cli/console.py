"""Printing to whatever there is: a legacy console, a pipe that closes early, or nothing."""

import codecs
import errno
import os
import re
import sys
from contextlib import suppress
from typing import TextIO

from labopt.errors import LabOptError
from labopt.files import cause

_PLAIN = dict(zip("“”’−–×µμ·", '""\'--xuu.', strict=True)) | {
    "σ": "sigma",
    "±": "+/-",
    "°": "deg",
    "…": "...",
    "≤": "<=",
    "≥": ">=",
}
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")  # a table's text must not steer a terminal


def say(*lines: str) -> None:
    _write(sys.stdout, _CONTROL.sub("", "\n".join(lines)) + "\n")


def complain(*lines: str) -> None:
    with suppress(LabOptError):
        _write(sys.stderr, _CONTROL.sub("", "\n".join(lines)) + "\n")


def send(text: str) -> None:
    """Data for a file or another program is UTF-8, whatever the console can show."""
    if sys.stdout is not None and sys.stdout.isatty():
        say(text.removesuffix("\n"))
    else:
        _write(sys.stdout, text, "utf-8")


def _write(stream: TextIO | None, text: str, encoding: str | None = None) -> None:
    if stream is None:
        return
    try:
        if encoding and hasattr(stream, "buffer"):
            stream.flush()
            stream.buffer.write(text.encode(encoding))
        else:
            own = stream.encoding or "utf-8"
            stream.write(text.encode(own, "labopt.plain").decode(own))
        stream.flush()
    except OSError as error:
        # What is left in the buffer would fail again at exit, with a traceback.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())
        # A reader such as `head` has had enough. Windows reports that as an invalid argument.
        if not (isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL):
            raise LabOptError(f"Could not write the output: {cause(error)}.") from error


def _plainly(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_PLAIN.get(c, "?") for c in error.object[error.start : error.end]), error.end


codecs.register_error("labopt.plain", _plainly)
