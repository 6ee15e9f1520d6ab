"""Users' files must open for ever. Never make the sample again: add one for each new version."""

import errno
import json
import os
import re
import shutil
import sqlite3
from collections import Counter
from contextlib import closing
from dataclasses import fields
from pathlib import Path
from typing import get_args

import pytest

from labopt import Campaign, LabOptError
from labopt.record.events import Event
from labopt.record.history import history
from labopt.storage import backups, format

MANUAL = (Path(__file__).parents[2] / "docs" / "file-format.md").read_text("utf-8")
SINCE_3 = {"ObservationRecorded", "ValueVouched", "RecipeKept", "LearntFrom"}


@pytest.fixture
def sample(tmp_path):
    return Path(shutil.copyfile(sample_of(1), tmp_path / "c.labopt"))


def sample_of(version):
    return Path(__file__).with_name(f"version-{version}.labopt")


@pytest.mark.parametrize("version", range(1, format.VERSION + 1))
def test_each_sample_holds_every_kind_of_event(version):
    changes = Campaign.open(sample_of(version)).journal.changes
    kinds = {kind.__name__ for kind in get_args(Event)} - (SINCE_3 if version < 3 else set())
    assert {type(event).__name__ for change in changes for event in change.events} == kinds


def test_the_sample_reads_as_it_was_written(sample):
    stored = sample.read_bytes()
    campaign = Campaign.open(sample)
    setup, state, first = campaign.setup, campaign.state, campaign.runs[0]
    assert (setup.name, setup.strategy, setup.budget) == ("Sample of format 1", "guided", 26)
    assert str(setup.constraints[0]) == "Temperature + 10 × Time ≤ 190"
    assert (first.settings, first.as_run["Temperature"]) == ({"Temperature": 60, "Time": 4}, 60.5)
    assert (first.values, first.note) == ({"Yield": 65, "Impurity": 1.2}, "5 µL short")
    assert (state.runs[8].origin, state.runs[8].typed) == ("earlier", ("55,5 %", ""))
    assert (state.runs[9].values, state.runs[2].reason) == ((42, 1.8), "Wet solvent")
    assert Counter(run.status for run in campaign.runs) == Counter(
        done=25, skipped=2, excluded=1, withdrawn=1, spoiled=1, impossible=1, open=1
    )
    assert [(move.made.kind, move.abandoned) for move in state.moves] == [
        ("reflect", True),
        ("reflect", False),
        ("contract", False),
        ("contract", False),
    ]
    assert (state.round, state.ended.reason) == (8, "budget")
    assert history(campaign.journal)[-1].what == "Undo: Edit run 3"
    assert sample.read_bytes() == stored


def test_the_second_sample_reads_as_it_was_written_and_goes_on(tmp_path):
    campaign = Campaign.open(shutil.copyfile(sample_of(2), tmp_path / "c.labopt"))
    state, (first, _, slipped, *_, last) = campaign.state, campaign.runs
    assert str(state.setup.forbidden[0]) == "Solvent THF with Temperature above 66"
    assert list(first.settings.values()) == ["Dioxane", 50, 30, 0.5, 99.5, 0]
    assert (first.values, state.runs[1].readings) == ({"Assay": 41}, {0: (41.2, 40.8)})
    assert (slipped.status, slipped.well, slipped.as_run["Time"]) == ("done", "B3", 33)
    assert (last.purpose, last.values) == ("structure", {"Assay": 88.9, "Dimer": 1.78, "Cost": 12})
    assert Counter(run.status for run in campaign.runs) == Counter(done=48, withdrawn=8, spoiled=1)
    assert [m.made.kind for m in state.moves] == ["leap", "contract", "leap", "expand", "contract"]
    assert state.former_names == {"Yield": "Assay"}
    campaign.change_setup({"budget": 56})
    campaign.step()
    assert len({run.well for run in campaign.pending}) == 8


def test_the_third_sample_reads_as_it_was_written_and_goes_on(tmp_path):
    campaign = Campaign.open(shutil.copyfile(sample_of(3), tmp_path / "c.labopt"))
    state, first, own = campaign.state, campaign.runs[0], campaign.runs[-1]
    assert first.observations == {"Product area": 900, "Standard": 2000, "Page": "B-12"}
    assert first.values == {"Yield": 45, "Cost": 10} and state.runs[2].vouched.keys() == {0}
    assert first.amounts == {"Bromide": (40, "mg"), "Toluene": (2000, "µL")}
    assert own.amounts == {"Bromide": (200, "mg"), "Toluene": (10000, "µL")}
    assert state.sources[0].settings == ((80, 6),) and state.sources[0].values == (
        (77, None, None),
    )
    with closing(sqlite3.connect(campaign.path)) as database:
        assert set(database.execute("SELECT run, observation, value FROM observations")) == {
            (run.id, *noted) for run in campaign.runs for noted in run.observations.items()
        }
    campaign.change_setup({"budget": 60})
    campaign.step()
    assert campaign.pending


@pytest.mark.parametrize(("undone", "strategy"), [(0, "guided"), (8, "structure")])
def test_both_strategies_go_on_from_the_sample(sample, undone, strategy):
    campaign = Campaign.open(sample)
    for _ in range(undone):
        campaign.undo()
    assert campaign.setup.strategy == strategy
    campaign.change_setup({"budget": 60})
    campaign.step(skip_open=True)
    assert campaign.pending


def version_of(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


def test_a_migration_converts_old_events_and_leaves_them_as_stored(sample, monkeypatch):
    monkeypatch.setitem(format.MIGRATIONS, 1, lambda e: (e[0], e[1].replace("short", "too little")))
    Campaign.open(sample).amend(2, note="short")
    assert [run.note for run in Campaign.open(sample).runs[:2]] == ["5 µL too little", "short"]


def test_an_old_file_is_copied_once_before_its_first_change(sample):
    stored, campaign = sample.read_bytes(), Campaign.open(sample)
    campaign.best(), campaign.refresh(), campaign.back_up()
    assert list(sample.parent.iterdir()) == [sample] and sample.read_bytes() == stored
    for _ in range(backups.KEPT + 1):
        campaign.add_run({"Temperature": 50, "Time": 2}, {"Yield": 1, "Impurity": 1})
        campaign.back_up()
    (copy,) = sample.parent.rglob("*format*")
    assert (copy.name, copy.read_bytes()) == ("c (format 1).labopt", stored)
    assert version_of(sample) == 3 and Campaign.open(sample).journal == campaign.journal


def test_the_copy_goes_beside_a_file_that_can_have_no_folder_of_backups(sample):
    stored = sample.read_bytes()
    backups.folder_of(sample).write_text("in the way")
    Campaign.open(sample).amend(2, note="new")
    assert sample.with_name("c (format 1).labopt").read_bytes() == stored


def test_the_copy_takes_a_short_name_where_its_path_would_be_too_long(sample, monkeypatch):
    path = sample.rename(sample.with_name(f"{'Suzuki coupling ' * 4}14a.labopt"))
    stored, replace = path.read_bytes(), Path.replace

    def as_on_windows(source, target):
        if len(str(target)) > len(str(path)) + len("-backups/0001.labopt"):
            raise FileNotFoundError(errno.ENOENT, "The system cannot find the path specified")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    Campaign.open(path).amend(2, note="new")
    assert path.with_name("Suzuki coupling (format 1).labopt").read_bytes() == stored


def test_an_old_file_stays_old_if_it_cannot_be_copied(sample, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    stored, campaign = sample.read_bytes(), Campaign.open(sample)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(LabOptError, match=r"format 1.*disk is full"):
        campaign.amend(2, note="new")
    assert sample.read_bytes() == stored and campaign.runs[1].note != "new"


def test_an_old_campaign_saved_elsewhere_is_still_of_its_own_version(sample):
    Campaign.open(sample).save_as(sample.with_name("d.labopt"))
    assert version_of(sample.with_name("d.labopt")) == 1


def test_the_manuals_queries(sample):
    with closing(sqlite3.connect(sample)) as database:
        results, setup, corrections = (
            database.execute(query).fetchall()
            for query in re.findall(r"```sql\n(.*?)```", MANUAL, re.DOTALL)
        )
    campaign = Campaign.open(sample)
    assert set(results) == {
        (run.id, (run.as_run or run.settings)["Temperature"], *result)
        for run in campaign.runs
        for result in run.values.items()
        if run.status == "done"
    }
    assert json.loads(setup[0][0]) == campaign.setup.to_dict()
    assert [row[:4] for row in corrections] == [
        (9, 86.4, 41, "Misread"),
        (9, 41, 42, "Misread again"),
    ]


@pytest.mark.parametrize("kind", get_args(Event))
def test_the_manual_lists_each_event_with_its_keys(kind):
    (row,) = re.findall(rf"^\| `{kind.__name__}` \|(.*)", MANUAL, re.MULTILINE)
    assert re.findall(r"`(\w+)`", row) == [field.name for field in fields(kind)]
