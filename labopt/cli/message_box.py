"""The system's own message box, for when the window cannot open: Qt may be what is broken."""

import ctypes
import shutil
import subprocess
import sys
from contextlib import suppress

_TITLE = "labopt could not start"
_ERROR_ICON = 0x10
# The text comes as an argument, so that nothing in it can be taken for script.
_APPLESCRIPT = f'on run argv\ndisplay alert "{_TITLE}" message (item 1 of argv)\nend run'


def show(text: str) -> None:
    """Wait until it has been read. Do nothing on a system that has no such box."""
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, text, _TITLE, _ERROR_ICON)
        return
    commands = (
        ["osascript", "-e", _APPLESCRIPT, text],
        ["zenity", "--error", "--no-markup", "--title", _TITLE, "--text", text],
        ["kdialog", "--title", _TITLE, "--error", text],
        ["xmessage", "-center", f"{_TITLE}. {text}"],
    )
    for command in commands:
        if shutil.which(command[0]):
            with suppress(OSError):
                subprocess.run(command, check=False, capture_output=True)
            return
