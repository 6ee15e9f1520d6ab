"""Failures where no console shows them."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

from labopt.cli.main import main
from labopt.gui import app
from tests.helpers import new_campaign


@pytest.fixture
def box(tmp_path, monkeypatch, qapp):
    """The file into which a stand-in for the desktop's message box writes what it is given."""
    if sys.platform == "win32":
        pytest.skip("needs a shell")
    (tmp_path / "zenity").write_text(f'#!/bin/sh\necho "$*" > "{tmp_path}/shown"\n')
    (tmp_path / "zenity").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    return tmp_path / "shown"


def test_a_crash_at_the_start_is_shown_and_logged(box, monkeypatch, labopt_home):
    monkeypatch.setattr(app, "run", lambda _: 1 / 0)
    monkeypatch.setattr(sys, "stderr", None)
    assert main([]) == 1
    assert str(labopt_home / "labopt.log") in box.read_text()
    assert "ZeroDivisionError" in (labopt_home / "labopt.log").read_text()


@pytest.mark.parametrize("program", ["labopt-window", "labopt"])
def test_a_qt_that_does_not_load_is_shown_unless_there_is_a_console(
    box, monkeypatch, labopt_home, capsys, program
):
    monkeypatch.setitem(sys.modules, "labopt.gui.start.fatal", None)
    monkeypatch.setattr(sys, "argv", [program])
    assert main([]) == 1
    assert "library that Qt needs" in capsys.readouterr().err
    assert box.exists() == (program == "labopt-window")
    assert "labopt.gui.start.fatal" in (labopt_home / "labopt.log").read_text()


def test_qt_giving_up_is_shown_and_logged(box, labopt_home, pytestconfig):
    script = "import sys; from labopt.cli.main import main; sys.stderr = None; main([])"
    broken = os.environ | {"QT_QPA_PLATFORM": "absent"}
    ended = subprocess.run([sys.executable, "-c", script], cwd=pytestconfig.rootpath, env=broken)
    assert ended.returncode == 1
    assert 'plugin "absent"' in box.read_text()
    assert 'plugin "absent"' in (labopt_home / "labopt.log").read_text()


def test_a_file_on_a_lost_share_still_reaches_the_window(qapp, monkeypatch):
    def gone(*_, **__):
        raise OSError(errno.EHOSTDOWN, "Host is down")

    opened = []
    monkeypatch.setattr(app, "run", lambda path: opened.append(path) or 0)
    with monkeypatch.context() as patch:
        patch.setattr(os, "stat", gone)
        patch.setattr(os, "lstat", gone)
        statuses = main(["share/a.labopt"]), main(["share/a"])
    assert (statuses, opened) == ((0, 2), [Path("share/a.labopt")])


def test_a_pipe_that_closes_as_on_windows(tmp_path, monkeypatch, capsys):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    path = new_campaign(tmp_path / "a.labopt").path
    monkeypatch.setattr(sys, "stdout", Closed())
    assert main(["plan", str(path)]) == 0
    assert capsys.readouterr().err == ""
