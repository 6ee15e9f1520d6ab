import errno
import os
import shutil
import sys
import threading
import time

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

import labopt
from labopt.errors import Cancelled
from labopt.gui import app
from labopt.gui.app import CrashGuard
from labopt.gui.widgets.background import run_with_progress
from tests.gui.user import Key, cell, column_of, wait, wait_until
from tests.helpers import fill, new_campaign


def test_a_vanished_folder_loses_nothing(chemist, path, tmp_path):
    chemist.type("50\n")
    shutil.rmtree(path.parent)
    chemist.expect("Store elsewhere", chemist.pick_file(tmp_path / "rescued.labopt"))
    chemist.type("60\n")
    runs = labopt.Campaign.open(tmp_path / "rescued.labopt").runs
    assert [run.values for run in runs[:2]] == [{"Yield": 50}, {"Yield": 60}]
    assert "rescued.labopt" in chemist.window.windowTitle()


@pytest.fixture
def lost_share(chemist, path, monkeypatch):
    """Each look at the campaign's folder fails, with an error that pathlib does not swallow."""
    real_stat = os.stat

    def stat(target, **options):
        if str(target).startswith(str(path.parent)):
            raise OSError(errno.EHOSTDOWN, "Host is down", str(target))
        return real_stat(target, **options)

    chemist.type("50\n")
    shutil.rmtree(path.parent)
    monkeypatch.setattr(os, "stat", stat)


def test_a_campaign_on_a_lost_share_can_be_stored_elsewhere(chemist, lost_share, tmp_path):
    chemist.expect(chemist.pick_file(tmp_path / "rescued.labopt"))
    chemist.menu("Store elsewhere…")
    assert labopt.Campaign.open(tmp_path / "rescued.labopt").runs[0].values == {"Yield": 50}


@pytest.mark.parametrize("entry", ["Open…", "New campaign…", "Import a table…", "Export plan…"])
def test_dialogs_open_after_the_last_campaigns_share_is_lost(chemist, lost_share, entry):
    shown = len(chemist.read)
    chemist.expect("Cancel")
    chemist.menu(entry)
    assert len(chemist.read) == shown + 1


def test_a_value_that_cannot_be_stored_waits_in_its_cell(chemist, path, tmp_path):
    path.chmod(0o444)
    wait_until(lambda: bool(chemist.workspace.notices.texts))
    assert "read-only" in chemist.workspace.notices.texts[0]
    chemist.expect("Not now")
    chemist.type("60\n")
    assert cell(chemist.bench.runs, 0, "Yield") == "⚠ 60"
    chemist.expect("Stay here")
    assert not chemist.window.close()
    assert "“60” for run 1" in chemist.read[-1]
    chemist.expect(chemist.pick_file(tmp_path / "copy.labopt"))
    chemist.click("Store elsewhere")
    assert labopt.Campaign.open(tmp_path / "copy.labopt").runs[0].values == {"Yield": 60}
    assert not chemist.workspace.notices.texts


def test_another_programs_results_come_in(chemist, path):
    labopt.Campaign.open(path).record(2, 44)
    wait_until(lambda: cell(chemist.bench.runs, 1, "Yield") == "44")
    chemist.press(Key.Key_Down)
    chemist.expect("Cancel")
    chemist.type("58\n")
    assert "already has 44 %" in chemist.read[-1]
    assert labopt.Campaign.open(path).runs[1].values == {"Yield": 44}
    chemist.click_cell(chemist.bench.runs, 1)
    chemist.expect("Replace")
    chemist.type("58\n")
    assert labopt.Campaign.open(path).runs[1].values == {"Yield": 58}


def test_a_value_stored_elsewhere_meanwhile_is_not_overwritten(chemist, path):
    chemist.type("60")
    labopt.Campaign.open(path).record(1, 44)
    chemist.expect("OK")
    chemist.type("\n")
    assert "44" in chemist.read[-1]
    assert labopt.Campaign.open(path).runs[0].values == {"Yield": 44}
    assert cell(chemist.bench.runs, 0, "Yield") == "44 stored ⚠ 60"


def test_waiting_text_does_not_hide_a_value_that_comes_in_later(chemist, path):
    chemist.expect("OK")
    chemist.type("6o\n")
    assert cell(chemist.bench.runs, 0, "Yield") == "⚠ 6o"
    labopt.Campaign.open(path).record(1, 44)
    wait_until(lambda: chemist.workspace.session.state.runs[1].values == (44,))
    assert cell(chemist.bench.runs, 0, "Yield") == "44 stored ⚠ 6o"
    chemist.press(Key.Key_Delete)
    assert cell(chemist.bench.runs, 0, "Yield") == "44"


def test_a_number_stops_waiting_once_another_program_has_stored_it(chemist, path):
    path.chmod(0o444)
    chemist.expect("Not now")
    chemist.type("60,5\n")
    assert cell(chemist.bench.runs, 0, "Yield") == "⚠ 60,5"
    path.chmod(0o644)
    labopt.Campaign.open(path).record(1, 60.5)
    wait_until(lambda: chemist.workspace.session.state.runs[1].values == (60.5,))
    assert cell(chemist.bench.runs, 0, "Yield") == "60.5"
    assert chemist.window.close()  # without a question about lost text


def test_a_sync_program_that_replaces_the_file_loses_neither_side(chemist, path, tmp_path):
    theirs = shutil.copy(path, tmp_path / "theirs.labopt")
    labopt.Campaign.open(theirs).record(3, 33)
    chemist.type("11\n")
    chemist.expect("OK")
    theirs.replace(path)
    wait_until(lambda: "replaced" in "".join(chemist.read[-1:]))
    assert column_of(chemist.bench.runs, "Yield")[:3] == ["11", "", "33"]


def test_a_damaged_file_is_left_alone_and_its_backup_offered(user, path):
    fill(new_campaign(path))
    damaged = path.read_bytes()[:5000]
    path.write_bytes(damaged)
    user.expect(user.pick_file(path), "Open the backup")
    user.click("Open")
    assert "cut short" in user.read[-1]
    assert len(user.campaign.state.data) == 7
    assert user.campaign.path.name == "campaign (recovered).labopt"
    assert path.read_bytes() == damaged


def test_a_foreign_file_is_refused_by_name(user, path):
    path.write_text("Run,Yield\n" * 20)
    user.expect(user.pick_file(path), "OK")
    user.click("Open")
    assert "not a labopt campaign" in user.read[-1]
    assert user.workspace is None


@pytest.mark.qt_no_exception_capture
def test_an_unforeseen_error_gives_a_dialog_and_a_log(chemist, labopt_home, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", CrashGuard(chemist.window))
    chemist.expect("OK")
    QTimer.singleShot(0, lambda: 1 / 0)
    wait_until(lambda: "went wrong" in "".join(chemist.read[-1:]))
    assert "Traceback" not in chemist.read[-1]
    assert "ZeroDivisionError" in (labopt_home / "labopt.log").read_text(encoding="utf-8")
    chemist.activate(chemist.window)
    chemist.type("50\n")
    assert chemist.campaign.runs[0].values == {"Yield": 50}


@pytest.mark.qt_no_exception_capture
def test_a_later_unforeseen_error_is_shown_too(user, monkeypatch):
    monkeypatch.setattr(app, "_QUIET_MS", 0)
    monkeypatch.setattr(sys, "excepthook", CrashGuard(user.window))
    user.expect("OK", "OK")
    for _ in range(2):
        QTimer.singleShot(0, lambda: 1 / 0)
        wait(30)
        wait_until(lambda: not QApplication.activeModalWidget())
        wait(30)
    assert ["went wrong" in text for text in user.read] == [True, True]


def test_slow_work_runs_off_the_windows_thread_and_can_be_cancelled(user):
    def endless(progress):
        assert threading.current_thread() is not threading.main_thread()
        for _ in range(3000):
            progress(0.5)
            time.sleep(0.01)

    def cancel():
        if dialog := QApplication.activeModalWidget():
            timer.stop()
            user.click("Cancel", dialog)

    timer = QTimer(interval=20)
    timer.timeout.connect(cancel)
    timer.start()
    with pytest.raises(Cancelled):
        run_with_progress(user.window, "Planning…", endless)
