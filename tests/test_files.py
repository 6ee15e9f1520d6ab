"""What only Windows or a network can do to a file is acted here, with their error numbers."""

import errno
import sys
from pathlib import Path

import pytest

from labopt import LabOptError, files
from tests.storage.holding import hold


def export(target):
    with files.exporting(target) as draft:
        draft.write_text("new")


@pytest.fixture
def target(tmp_path):
    (tmp_path / "plan.xlsx").write_text("old")
    return tmp_path / "plan.xlsx"


@pytest.mark.parametrize("method", ["open", "replace"])
@pytest.mark.parametrize("code", [32, 33])
def test_an_export_outwaits_a_brief_hold(target, monkeypatch, method, code):
    hold(monkeypatch, Path, method, times=3, code=code)
    export(target)
    assert (target.read_text(), list(target.parent.iterdir())) == ("new", [target])


@pytest.mark.parametrize(("platform", "is_retried"), [("win32", True), ("linux", False)])
def test_a_bare_refusal_may_be_a_hold_only_on_windows(monkeypatch, platform, is_retried):
    monkeypatch.setattr(sys, "platform", platform)
    error = PermissionError(errno.EACCES, "Permission denied", "plan.csv")
    assert files.may_be_held(error) == ("held by" in files.cause(error)) == is_retried


@pytest.mark.parametrize(
    ("lock", "holder"),
    [
        ("~$plan.xlsx", "probably Excel"),
        (".~lock.plan.xlsx#", "probably LibreOffice"),
        ("other", "such as Excel, a virus scanner or a sync program"),
    ],
)
def test_a_lasting_hold_names_the_likely_holder(target, monkeypatch, lock, holder):
    target.with_name(lock).touch()
    hold(monkeypatch, Path, "replace", times=99)
    with pytest.raises(LabOptError, match=holder) as refusal:
        export(target)
    assert "read-only" not in str(refusal.value)
    assert target.read_text() == "old"


def test_a_synced_folder_names_its_program():
    assert "OneDrive" in files.likely_holder(Path("OneDrive - Lab", "Suzuki", "a.labopt"))


@pytest.mark.parametrize("number", [errno.EHOSTDOWN, errno.ESTALE])
def test_an_export_to_a_share_that_has_gone(target, monkeypatch, number):
    def gone(*_, **__):
        raise OSError(number, "gone")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "stat", gone)
        with pytest.raises(LabOptError, match="network drive cannot be reached"):
            export(target)
