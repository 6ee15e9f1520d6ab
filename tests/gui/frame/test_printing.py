"""Through Qt's own print dialog, to its "Print to File"."""

import re
import sys
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit

from labopt.gui.frame import printing
from tests.gui.user import CTRL, Key
from tests.helpers import hill

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the dialog is native")


def print_to(user, target, first=lambda dialog: None):
    def choose(dialog):
        first(dialog)
        printers = dialog.findChild(QComboBox, "printers")
        printers.setCurrentIndex(printers.count() - 1)
        assert "PDF" in printers.currentText()
        assert ":" not in dialog.findChild(QLineEdit, "filename").text()  # as some drives refuse it
        dialog.findChild(QLineEdit, "filename").setText(str(target))
        user.click("Print")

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


def test_cancel_prints_nothing(chemist):
    chemist.expect("Cancel")
    chemist.click("Print")
    assert chemist.message == "Nothing was printed."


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
