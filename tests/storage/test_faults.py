"""The disk, the folder and the process fail for real."""

import errno
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path

import pytest

from labopt import Campaign, LabOptError
from labopt.files import exporting
from labopt.storage import file
from labopt.storage.errors import StorageError
from tests.helpers import new_campaign
from tests.storage import kills
from tests.storage.holding import hold

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits and modes")
NOBODY = 65534


@contextmanager
def room_for(size):
    """The system refuses every write past this size of file, as a full disk does."""
    import resource

    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        signal.signal(signal.SIGXFSZ, handler)


@contextmanager
def as_an_ordinary_user():
    """Modes do not bind root."""
    user = os.geteuid()
    os.seteuid(user or NOBODY)
    try:
        yield
    finally:
        os.seteuid(user)


def assert_it_goes_on_elsewhere(campaign, path):
    campaign.save_as(path)
    campaign.record(2, 60)
    assert [run.values for run in Campaign.open(path).runs[:2]] == [{"Yield": 50}, {"Yield": 60}]


def test_kills_lose_nothing_that_was_confirmed(tmp_path):
    kills.kill_many(5, tmp_path)


DIES_MID_WRITE = """
import os, sqlite3, sys
database = sqlite3.connect(sys.argv[1], isolation_level=None)
database.executescript("PRAGMA cache_size = 1; BEGIN; UPDATE events SET body = zeroblob(99999);")
os._exit(1)
"""


def test_a_write_that_was_cut_off_is_rolled_back(campaign):
    campaign.record(1, 50)
    whole = campaign.path.read_bytes()
    subprocess.run([sys.executable, "-c", DIES_MID_WRITE, campaign.path], check=False)
    assert campaign.path.read_bytes() != whole
    assert Campaign.open(campaign.path).runs == campaign.runs


def test_the_journal_of_a_deleted_campaign_is_not_played_into_a_new_one(campaign):
    subprocess.run([sys.executable, "-c", DIES_MID_WRITE, campaign.path], check=False)
    campaign.path.unlink()
    fresh = new_campaign(campaign.path, name="Fresh")
    assert Campaign.open(campaign.path).journal == fresh.journal


@posix_only
@pytest.mark.parametrize("share", [0, 0.5, 1], ids=["no journal", "half", "no growth"])
def test_a_full_disk(campaign, tmp_path, share):
    campaign.record(1, 50)
    path, before = campaign.path, campaign.journal
    with pytest.raises(StorageError, match="full"), room_for(int(share * path.stat().st_size)):
        campaign.amend(2, note="x" * 9000)
    assert campaign.journal is before and Campaign.open(path).journal == before
    assert_it_goes_on_elsewhere(campaign, tmp_path / "elsewhere.labopt")


@posix_only
def test_creating_on_a_full_disk_leaves_nothing_behind(tmp_path):
    with pytest.raises(StorageError, match="full"), room_for(5000):
        new_campaign(tmp_path / "c.labopt")
    assert list(tmp_path.iterdir()) == []


def test_a_read_only_file_opens_and_refuses_changes(campaign, tmp_path):
    campaign.record(1, 50)
    campaign.path.chmod(0o444)
    campaign = Campaign.open(campaign.path)
    with pytest.raises(StorageError, match="read-only"):
        campaign.record(2, 60)
    assert_it_goes_on_elsewhere(campaign, tmp_path / "elsewhere.labopt")


@posix_only
def test_a_read_only_folder(tmp_path):
    with tempfile.TemporaryDirectory() as folder:  # tmp_path is closed to other users
        campaign = new_campaign(Path(folder, "c.labopt"))
        campaign.record(1, 50)
        campaign.path.chmod(0o666)
        Path(folder).chmod(0o555)
        with pytest.raises(StorageError, match="read-only"), as_an_ordinary_user():
            campaign.record(2, 60)
    assert_it_goes_on_elsewhere(campaign, tmp_path / "elsewhere.labopt")


def test_a_folder_that_vanishes(campaign, tmp_path):
    campaign.record(1, 50)
    shutil.rmtree(campaign.path.parent)
    with pytest.raises(StorageError, match="does not exist"):
        campaign.record(2, 60)
    assert not campaign.path.parent.exists()
    assert_it_goes_on_elsewhere(campaign, tmp_path / "elsewhere.labopt")


def test_a_folder_that_comes_back(campaign, tmp_path):
    away = campaign.path.parent.rename(tmp_path / "away")
    with pytest.raises(StorageError):
        campaign.record(1, 50)
    away.rename(campaign.path.parent)
    campaign.record(1, 50)
    assert Campaign.open(campaign.path).runs[0].values == {"Yield": 50}


def test_a_change_of_working_folder_does_not_lose_the_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    campaign = new_campaign("c.labopt")
    monkeypatch.chdir(tmp_path.parent)
    campaign.record(1, 50)
    assert Campaign.open(tmp_path / "c.labopt").runs == campaign.runs


def test_a_file_that_another_program_holds(campaign, monkeypatch):
    monkeypatch.setattr(file, "_LOCK_WAIT_SECONDS", 0.01)
    with closing(sqlite3.connect(campaign.path, isolation_level=None)) as browser:
        browser.execute("BEGIN EXCLUSIVE")
        with pytest.raises(StorageError, match="holding it"):
            campaign.record(1, 50)


def test_a_brief_hold_is_outwaited_and_a_lasting_one_is_named(campaign, monkeypatch):
    hold(monkeypatch, Path, "open", times=3)
    campaign.record(1, 50)
    hold(monkeypatch, Path, "open", times=99)
    with pytest.raises(StorageError, match="held by another program, such as a virus scanner"):
        campaign.record(2, 60)
    assert [run.values for run in campaign.runs[:2]] == [{"Yield": 50}, {}]


@pytest.mark.parametrize("times", [3, 99])
def test_a_held_file_that_sqlite_opens_for_reading_only(campaign, monkeypatch, times):
    connect, refusals = sqlite3.connect, iter(range(times))

    def as_on_windows(name, **options):
        is_held = next(refusals, None) is not None
        return connect(name.replace("mode=rw", "mode=ro") if is_held else name, **options)

    hold(monkeypatch, Path, "open", times=0)
    monkeypatch.setattr(sqlite3, "connect", as_on_windows)
    with pytest.raises(StorageError, match="held by") if times == 99 else nullcontext():
        campaign.add_run({"Temperature": 50, "Time": 2}, 50)
    results = [run for run in Campaign.open(campaign.path).runs if run.values]
    assert len(results) == (times == 3)


def test_a_new_file_that_stays_held_leaves_its_name_free(tmp_path, monkeypatch):
    hold(monkeypatch, os, "link", times=99)
    hold(monkeypatch, Path, "replace", times=99)
    with pytest.raises(StorageError, match="held by"):
        new_campaign(tmp_path / "c.labopt")
    assert list(tmp_path.iterdir()) == []


def test_a_share_that_has_gone_is_named_and_the_campaign_goes_on(campaign, tmp_path, monkeypatch):
    def on_the_share(usual):
        def call(path, *arguments, **options):
            if str(path).startswith(str(share)):
                raise OSError(errno.EHOSTDOWN, "Host is down")
            return usual(path, *arguments, **options)

        return call

    campaign.record(1, 50)
    share, old = campaign.path.parent, campaign.path
    for name in ("stat", "lstat", "listdir", "open", "mkdir"):
        monkeypatch.setattr(os, name, on_the_share(getattr(os, name)))
    for attempt in (
        lambda: campaign.record(2, 60),
        lambda: Campaign.open(old),
        lambda: new_campaign(share / "new.labopt"),
    ):
        with pytest.raises(StorageError, match="network drive cannot be reached"):
            attempt()
    assert_it_goes_on_elsewhere(campaign, tmp_path / "elsewhere.labopt")


def test_a_disk_without_links_takes_a_campaign(tmp_path, monkeypatch):
    def unsupported(*_):
        raise PermissionError

    monkeypatch.setattr(os, "link", unsupported)
    assert new_campaign(tmp_path / "c.labopt").runs == Campaign.open(tmp_path / "c.labopt").runs


def test_nothing_overwrites_a_campaign(campaign):
    renamed = Path(shutil.copy(campaign.path, campaign.path.with_suffix(".csv")))
    whole = renamed.read_bytes()
    for path in (campaign.path, renamed):
        with pytest.raises(LabOptError, match="never overwrites"):
            new_campaign(path)
        with pytest.raises(LabOptError, match="campaign file"), exporting(path) as draft:
            draft.write_text("Run")
        assert path.read_bytes() == whole


@posix_only
def test_an_export_that_fails_halfway_leaves_the_old_file_whole(tmp_path):
    target = tmp_path / "plan.csv"
    target.write_text("old")
    with pytest.raises(LabOptError, match="full"), room_for(100), exporting(target) as draft:
        draft.write_text("new" * 100)
    assert (target.read_text(), list(tmp_path.iterdir())) == ("old", [target])


def test_an_export_onto_a_file_that_cannot_be_replaced(tmp_path):
    target = tmp_path / "plan.xlsx"
    target.write_text("old")
    target.chmod(0o444)
    with pytest.raises(LabOptError, match="read-only"), exporting(target) as draft:
        draft.write_text("new")
    assert target.read_text() == "old"
