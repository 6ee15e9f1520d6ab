"""Keeping the integer solver off standard output, which may be carrying a plan."""

import ctypes
import os
import re
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO

_STDOUT = 1
_CHATTER = re.compile(rb"Highs\w*::.*\n?")
_ONE_AT_A_TIME = threading.Lock()


@contextmanager
def silenced() -> Iterator[None]:
    """HiGHS prints a debugging line past Python, and no option turns that off.

    Whatever other threads print meanwhile is passed on afterwards.
    """
    with _ONE_AT_A_TIME, ExitStack() as stack:
        with suppress(OSError):  # a window has no standard output
            real = stack.enter_context(os.fdopen(os.dup(_STDOUT), "wb", buffering=0))
            caught = stack.enter_context(tempfile.TemporaryFile())
            stack.callback(_restore, real, caught)
            os.dup2(caught.fileno(), _STDOUT)
        yield


def _restore(real: IO[bytes], caught: IO[bytes]) -> None:
    with suppress(OSError):  # the line may still be in the C library's buffer
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
    os.dup2(real.fileno(), _STDOUT)
    caught.seek(0)
    with suppress(OSError):
        real.write(_CHATTER.sub(b"", caught.read()))
