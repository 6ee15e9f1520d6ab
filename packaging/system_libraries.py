"""The libraries that Qt expects a Linux system to have. Its wheels hold all else."""

from __future__ import annotations

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

# Each library with its Debian package.
FOR_DRAWING = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libxkbcommon.so.0": "libxkbcommon0",
}
FOR_A_WINDOW = FOR_DRAWING | {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-glx.so.0": "libxcb-glx0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}
_FONT_FOLDER = Path("/usr/share/fonts")


def ensure(libraries: dict[str, str]) -> None:
    """Install what is missing if this is root; otherwise stop, with the command that does."""
    if not sys.platform.startswith("linux"):
        return
    missing = {name: package for name, package in libraries.items() if not _loads(name)}
    lacks_font = not any(_FONT_FOLDER.rglob("*.[ot]t[fc]"))
    if not (missing or lacks_font):
        return
    if shutil.which("apt-get"):
        install_with_apt([*missing.values(), *["fonts-dejavu-core"] * lacks_font])
    elif manager := next(filter(shutil.which, ["dnf", "zypper"]), None):
        wanted = [f"{name}()(64bit)" for name in missing] + ["font(dejavusans)"] * lacks_font
        _install([[manager, "install", "-y", *wanted]])
    elif missing:
        sys.exit(f"Install these libraries with your package manager: {', '.join(missing)}")


def install_with_apt(packages: list[str]) -> None:
    install = ["apt-get", "install", "-y", "--no-install-recommends", *packages]
    _install([["apt-get", "update"], install])


def _install(commands: list[list[str]]) -> None:
    by_hand = " && ".join(f"sudo {shlex.join(command)}" for command in commands)
    advice = f"Some system packages are missing. Install them, and try again:\n\n  {by_hand}\n"
    if sys.platform == "win32" or os.geteuid() != 0:
        sys.exit(advice)
    print("Installing the missing system packages.", file=sys.stderr)
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    # Only the last must succeed: one broken source fails an update whose other lists are good.
    codes = [subprocess.call(command, env=environment, stdout=sys.stderr) for command in commands]
    if codes[-1]:
        sys.exit(advice)


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
