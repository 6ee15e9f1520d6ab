"""Through Qt's own print dialog, to its "Print to File"."""

import re
import sys
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit

from labopt.gui.frame import printing
from labopt.gui.widgets import background
from tests.gui.user import CTRL, Key
from tests.helpers import hill

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the dialog is native")


OLDER = b"%PDF of last week"


def print_to(user, target, first=lambda dialog: None, button="Print"):
    def choose(dialog):
        first(dialog)
        printers = dialog.findChild(QComboBox, "printers")
        printers.setCurrentIndex(printers.count() - 1)
        assert "PDF" in printers.currentText()
        assert ":" not in dialog.findChild(QLineEdit, "filename").text()  # as some drives refuse it
        dialog.findChild(QLineEdit, "filename").setText(str(target))
        user.click(button)

    user.expect(choose)


def pages_in(target):
    return len(re.findall(rb"/Type /Page\b", target.read_bytes()))


def test_ctrl_p_prints_the_plan(chemist, tmp_path):
    print_to(chemist, tmp_path / "plan.pdf")
    chemist.press(Key.Key_P, CTRL)
    assert pages_in(tmp_path / "plan.pdf") == 1
    assert chemist.message == f"The plan went to {tmp_path / 'plan.pdf'}."


def test_the_report_is_printed(chemist, tmp_path):
    chemist.type_round(hill)
    print_to(chemist, tmp_path / "report.pdf")
    chemist.menu("Print report…")
    assert pages_in(tmp_path / "report.pdf") > 1


def test_cancel_prints_nothing(chemist, tmp_path):
    target = tmp_path / "plan.pdf"
    target.write_bytes(OLDER)
    print_to(chemist, target, button="Cancel")
    chemist.click("Print")
    assert chemist.message == "Nothing was printed."
    assert target.read_bytes() == OLDER


@pytest.mark.parametrize("command", ["Print report…", "Save report…"])
def test_cancel_while_the_pages_are_drawn_leaves_an_older_pdf(chemist, monkeypatch, path, command):
    monkeypatch.setattr(background, "_SHOW_AFTER_MS", 0)  # or a quick computer is done before
    chemist.type_round(hill)
    target = path.with_name("report.pdf")
    target.write_bytes(OLDER)
    before = set(path.parent.iterdir())

    def cancel():
        dialog = QApplication.activeModalWidget()
        if dialog and dialog.objectName() == "progress":
            timer.stop()
            chemist.click("Cancel", dialog)

    timer = QTimer(interval=1)
    timer.timeout.connect(cancel)
    timer.start()
    if command == "Save report…":  # when printing, the printer's dialog must never come
        chemist.expect(chemist.pick_file(target), "Yes")
    chemist.menu(command)
    assert chemist.message == "Cancelled. Nothing was changed."
    assert (target.read_bytes(), set(path.parent.iterdir())) == (OLDER, before)


def test_the_job_is_over_before_the_next_event_is_handled(chemist, tmp_path):
    """Which is when macOS opens the preview."""
    target, seen = tmp_path / "report.pdf", []
    chemist.type_round(hill)

    def look_next(dialog):
        dialog.accepted.connect(
            lambda: QTimer.singleShot(0, lambda: seen.append(target.read_bytes()[-8:]))
        )

    print_to(chemist, target, look_next)
    chemist.menu("Print report…")
    QApplication.processEvents()
    assert b"%%EOF" in seen[0]


def test_with_no_printer_a_pdf_is_offered(chemist, monkeypatch, tmp_path):
    monkeypatch.setattr(printing, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(printing.QPrinterInfo, "availablePrinterNames", list)
    chemist.expect("Save as PDF…", chemist.pick_file(tmp_path / "plan.pdf"))
    chemist.press(Key.Key_P, CTRL)
    assert pages_in(tmp_path / "plan.pdf") == 1
