"""Run, test or bundle labopt from a checkout, with nothing installed but Python.

  python3 packaging/bootstrap.py run [ARGUMENTS]   the window, or one of labopt's commands
  python3 packaging/bootstrap.py test [ARGUMENTS]  every check; the arguments go to pytest
  python3 packaging/bootstrap.py bundle            a program for people who have no Python

The first use makes the environment .venv, which takes a minute or two.
"""

from __future__ import annotations

import sys

# Before the other imports, some of which an older Python lacks.
if sys.hexversion < 0x030B0000:
    sys.exit(f"labopt needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")

import hashlib
import importlib.util
import os
import shutil
import subprocess
import venv
from pathlib import Path

import system_libraries

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(PROGRAMS / "python")
TO_RUN = [HERE / "requirements.txt"]
TO_DEVELOP = [*TO_RUN, HERE / "requirements-dev.txt"]

NO_DISPLAY = """There is no display here, so the window cannot open.
The command line needs none: python3 packaging/bootstrap.py run --help"""


def run(arguments: list[str]) -> int:
    if not arguments or arguments[0].lower().endswith(".labopt"):
        if not _has_display():
            sys.exit(NO_DISPLAY)
        system_libraries.ensure(system_libraries.FOR_A_WINDOW)
    elif arguments[0] == "report":
        system_libraries.ensure(system_libraries.FOR_DRAWING)
    _prepare(TO_RUN)
    # In the caller's folder, so that relative paths mean what they meant there.
    return subprocess.call([str(PROGRAMS / "labopt"), *arguments])


def test(arguments: list[str]) -> int:
    system_libraries.ensure(system_libraries.FOR_DRAWING)
    _prepare(TO_DEVELOP)
    checks = [
        ["ruff", "check", "."],
        ["ruff", "format", "--check", "."],
        ["mypy"],
        ["lint-imports"],
        # A file's tests stay on one process, so that a campaign they share is played once.
        ["pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", *arguments],
    ]
    # One thread each: the tests already run side by side.
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "OMP_NUM_THREADS": "1"}
    failed = []
    for program, *options in checks:
        print("==", program, *options, flush=True)
        if subprocess.call([str(PROGRAMS / program), *options], cwd=ROOT, env=environment):
            failed.append(" ".join([program, *options]))
    if failed:
        print("Failed:", "; ".join(failed), file=sys.stderr)
    return 1 if failed else 0


def bundle(arguments: list[str]) -> int:
    system_libraries.ensure(system_libraries.FOR_A_WINDOW)
    if shutil.which("apt-get") and not shutil.which("objdump"):
        system_libraries.install_with_apt(["binutils"])  # PyInstaller reads libraries with it
    _prepare(TO_DEVELOP)
    return subprocess.call([PYTHON, str(HERE / "bundle.py"), *arguments])


def _has_display() -> bool:
    ways = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ways))


def _prepare(requirements: list[Path]) -> None:
    """Bring .venv up to date. A stamp is written last, so a broken-off attempt is made again."""
    home = _stamp(f"{ROOT} {sys.base_prefix} {sys.version}".encode(errors="replace"))
    if not home.exists():
        _create_environment()
        home.touch()
    project = (ROOT / "pyproject.toml").read_bytes()
    stamps = [_stamp(project + path.read_bytes()) for path in requirements]
    if not all(stamp.exists() for stamp in stamps):
        _install(requirements)
        for stamp in stamps:
            stamp.touch()


def _stamp(content: bytes) -> Path:
    return VENV / f"stamp-{hashlib.sha256(content).hexdigest()[:16]}"


def _create_environment() -> None:
    if not importlib.util.find_spec("ensurepip") and shutil.which("apt-get"):
        system_libraries.install_with_apt([f"python3.{sys.version_info.minor}-venv"])
    print(f"Making {VENV}. This is needed only once.", file=sys.stderr)
    try:
        venv.create(VENV, clear=True, symlinks=os.name != "nt", with_pip=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"Could not make {VENV}: {error}")


def _install(requirements: list[Path]) -> None:
    lines = [line for path in requirements for line in path.read_text("utf-8").splitlines()]
    pinned = [line for line in lines if line and not line.startswith("#")]
    print("Installing the packages that labopt needs.", file=sys.stderr)
    if _pip(pinned):
        return
    print("Trying the newest versions, in case this Python is too new for ours.", file=sys.stderr)
    if not _pip([pin.partition("==")[0] for pin in pinned]):
        sys.exit("The packages could not be installed; pip's message above says why.")


def _pip(packages: list[str]) -> bool:
    options = ["--quiet", "--disable-pip-version-check", "--only-binary=:all:"]
    command = [PYTHON, "-m", "pip", "install", *options, *packages, "--editable", str(ROOT)]
    # Standard output is labopt's alone: a plan may be going from there into a file.
    return subprocess.call(command, stdout=sys.stderr) == 0


def main(arguments: list[str]) -> int:
    commands = {"run": run, "test": test, "bundle": bundle}
    if not arguments or arguments[0] not in commands:
        asked = arguments in (["-h"], ["--help"])
        print(__doc__, file=sys.stdout if asked else sys.stderr)
        return 0 if asked else 2
    try:
        return commands[arguments[0]](arguments[1:])
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
