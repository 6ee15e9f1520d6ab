"""The real program in a process of its own, opened as a double click opens it."""

import subprocess
import sys

import pytest

import labopt
from tests.helpers import new_campaign

TYPE_AND_QUIT = """
import sys
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtTest import QTest
from labopt.cli.main import main
from labopt.gui.app import Application

application, (way, path) = Application([]), sys.argv[1:]

def type_when_ready():
    cell = application.focusWidget()
    if cell and cell.accessibleName() == "Runs of this round":
        timer.stop()
        QTest.keyClicks(cell, "7")
        QTest.keyClick(application.focusWidget(), "q", Qt.KeyboardModifier.ControlModifier)

timer = QTimer(interval=10, timeout=type_when_ready)
timer.start()
if way == "event":
    QTimer.singleShot(0, lambda: application.sendEvent(application, QFileOpenEvent(path)))
sys.exit(main([path] if way == "argument" else []))
"""


@pytest.mark.parametrize("way", ["argument", "event"])
def test_a_double_clicked_file_opens_and_quitting_keeps_what_was_typed(way, path, pytestconfig):
    new_campaign(path)
    command = [sys.executable, "-c", TYPE_AND_QUIT, way, path]
    subprocess.run(command, cwd=pytestconfig.rootpath, check=True, timeout=120)
    assert labopt.Campaign.open(path).runs[0].values == {"Yield": 7}
