"""Each kind of bad file has its own message and stays untouched; backups are the way out."""

import sqlite3
from contextlib import closing, suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labopt import Campaign
from labopt.storage import backups
from labopt.storage.errors import DamagedFile, ForeignFile, NewerFile, StorageError
from labopt.storage.format import VERSION
from tests.helpers import fill, new_campaign, play


def sql(statement):
    def spoil(path):
        with closing(sqlite3.connect(path)) as database:
            database.executescript(statement)

    return spoil


def rewritten(change):
    return lambda path: path.write_bytes(change(path.read_bytes()))


@pytest.mark.parametrize(
    ("spoil", "kind", "message"),
    [
        (rewritten(lambda old: b""), DamagedFile, "cut short"),
        (rewritten(lambda old: old[:50]), DamagedFile, "cut short"),
        (rewritten(lambda old: old[:-1]), DamagedFile, "cut short"),
        (rewritten(lambda old: old[:4096] + bytes(len(old) - 4096)), DamagedFile, "damaged"),
        (rewritten(lambda old: old.replace(b"81.5", b"31.5")), DamagedFile, "change 2 is not"),
        (sql("DELETE FROM events WHERE change = 2"), DamagedFile, "change 2 is not"),
        (sql("DELETE FROM changes WHERE number = 2"), DamagedFile, "damaged"),
        (sql("DROP TABLE events"), DamagedFile, "damaged"),
        (rewritten(lambda old: b"Run,Yield\n1,81\n"), ForeignFile, "not a labopt campaign"),
        (sql("PRAGMA application_id = 0"), ForeignFile, "another program's database"),
        (sql(f"PRAGMA user_version = {VERSION + 1}"), NewerFile, "newer labopt"),
    ],
)
def test_a_bad_file(campaign, spoil, kind, message):
    campaign.record(1, 81.5)
    spoil(campaign.path)
    content, neighbours = campaign.path.read_bytes(), set(campaign.path.parent.iterdir())
    with pytest.raises(kind, match=message) as refusal:
        Campaign.open(campaign.path)
    assert ("latest good backup" in str(refusal.value)) == (kind is not NewerFile)
    assert campaign.path.read_bytes() == content
    assert set(campaign.path.parent.iterdir()) == neighbours


def test_what_is_no_file(tmp_path):
    with pytest.raises(StorageError, match="does not exist"):
        Campaign.open(tmp_path / "missing.labopt")
    with pytest.raises(ForeignFile, match="folder"):
        Campaign.open(tmp_path)
    assert list(tmp_path.iterdir()) == []


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    return play(new_campaign(tmp_path_factory.mktemp("played") / "c.labopt"), rounds=2)


@settings(max_examples=5 * settings().max_examples)
@given(st.randoms(use_true_random=True), st.sampled_from([100, 4096, 10**6]))
def test_damage_anywhere_is_refused_or_harmless(played, tmp_path, rng, reach):
    content = bytearray(played.path.read_bytes())
    for _ in range(rng.choice([1, 1, 20])):
        content[rng.randrange(min(reach, len(content)))] ^= 1 << rng.randrange(8)
    path = tmp_path / "damaged.labopt"
    path.write_bytes(content)
    with suppress(StorageError):
        assert Campaign.open(path).journal == played.journal
    assert path.read_bytes() == content


def test_a_few_backups_roll_and_the_latest_good_one_is_offered(campaign):
    play(campaign, rounds=4)
    fill(campaign)
    kept = backups.newest_first(campaign.path)
    assert len(kept) == len(list(kept[0].parent.iterdir())) == backups.KEPT
    assert Campaign.open(kept[0]).journal == campaign.journal
    kept[0].write_bytes(b"")
    campaign.path.unlink()
    with pytest.raises(StorageError) as refusal:
        Campaign.open(campaign.path)
    assert str(kept[1]) in str(refusal.value)


def test_damage_under_an_open_campaign_does_not_spread_to_its_backups(campaign):
    campaign.record(1, 81.5)
    rewritten(lambda old: old.replace(b"81.5", b"31.5"))(campaign.path)
    play(campaign, rounds=4)
    assert Campaign.open(backups.latest_good(campaign.path)).runs == campaign.runs


def test_a_backup_that_cannot_be_made_does_not_stop_the_work(tmp_path):
    backups.folder_of(tmp_path / "c.labopt").touch()
    campaign = play(new_campaign(tmp_path / "c.labopt"), rounds=1)
    assert Campaign.open(campaign.path).journal == campaign.journal
