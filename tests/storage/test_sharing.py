"""Several programs have one file open, or a sync program replaces it."""

import subprocess
import sys

import pytest

from labopt import Campaign, LabOptError
from labopt.editing.entries import Entry
from labopt.storage.errors import ChangedMeanwhile
from tests.helpers import fill, new_campaign, play

WRITER = """
import sys, labopt
campaign = labopt.Campaign.open(sys.argv[1])
print(flush=True), sys.stdin.read()
for count in range(25):
    campaign.add_run({"Temperature": 50, "Time": 5}, int(sys.argv[2]) + count)
"""


def yields(campaign):
    return {run.id: run.values["Yield"] for run in campaign.runs if run.values}


def test_two_processes_writing_at_once_lose_nothing(campaign):
    commands = [[sys.executable, "-c", WRITER, campaign.path, first] for first in ("0", "25")]
    writers = [subprocess.Popen(c, stdin=subprocess.PIPE, stdout=subprocess.PIPE) for c in commands]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        writer.stdin.close()
    for writer in writers:
        with writer:
            assert writer.wait() == 0
    assert campaign.refresh() and not campaign.refresh()
    assert sorted(yields(campaign).values()) == list(range(50))


def test_a_table_row_that_two_programs_add_is_stored_once(campaign):
    row = Entry(None, {"Yield": 50}, settings={"Temperature": 41, "Time": 2}, source="row 1")
    Campaign.open(campaign.path).enter([row], "Import")
    assert campaign.enter([row], "Import") == [] and list(yields(campaign).values()) == [50]


def test_nobody_overwrites_a_result_that_they_have_not_seen(campaign):
    Campaign.open(campaign.path).record(1, 50)
    with pytest.raises(ChangedMeanwhile, match="run 1 “50"):
        campaign.record(1, 60)
    campaign.record(1, 60)
    assert yields(Campaign.open(campaign.path)) == {1: 60}


def test_a_round_is_not_planned_twice_nor_an_unseen_one_skipped(campaign):
    fill(campaign)
    Campaign.open(campaign.path).step()
    with pytest.raises(LabOptError, match="still open"):
        campaign.step(skip_open=True)
    assert campaign.state.round == 2


def test_undo_does_not_take_back_an_unseen_change(campaign):
    campaign.record(1, 50)
    Campaign.open(campaign.path).record(2, 60)
    with pytest.raises(ChangedMeanwhile):
        campaign.undo()
    assert yields(campaign) == {1: 50, 2: 60}


def put_in_place(path, content):
    arriving = path.with_name("arriving")
    arriving.write_bytes(content)
    arriving.replace(path)


def elsewhere(campaign, tmp_path):
    """The same campaign on another computer."""
    (tmp_path / "other.labopt").write_bytes(campaign.path.read_bytes())
    return Campaign.open(tmp_path / "other.labopt")


def test_a_newer_version_is_taken_in(campaign, tmp_path):
    other = play(elsewhere(campaign, tmp_path), rounds=1)
    put_in_place(campaign.path, other.path.read_bytes())
    assert campaign.refresh()
    assert (campaign.journal, campaign.take_notices()) == (other.journal, [])


def test_an_older_version_gets_back_all_that_it_lacks(campaign):
    older = campaign.path.read_bytes()
    journal = play(campaign, rounds=2).journal
    put_in_place(campaign.path, older)
    assert campaign.refresh() and "older version" in campaign.take_notices()[0]
    assert Campaign.open(campaign.path).journal == journal


def test_an_older_version_that_came_while_it_was_closed_is_noticed(campaign):
    older = campaign.path.read_bytes()
    play(campaign, rounds=1)
    assert Campaign.open(campaign.path).take_notices() == []
    put_in_place(campaign.path, older)
    (notice,) = Campaign.open(campaign.path).take_notices()
    assert "holds changes that this file lacks" in notice


def test_a_version_that_went_its_own_way_gets_our_results_and_ours_is_kept(campaign, tmp_path):
    other = elsewhere(campaign, tmp_path)
    other.record(1, 11)
    other.record(2, 20)
    campaign.record(1, 10)
    campaign.record(3, 30)
    own = campaign.add_run({"Temperature": 41, "Time": 2}, 40)
    ours = campaign.journal
    put_in_place(campaign.path, other.path.read_bytes())
    campaign.record(4, 45)
    assert yields(Campaign.open(campaign.path)) == {1: 11, 2: 20, 3: 30, 4: 45, own: 40}
    (notice,) = campaign.take_notices()
    (kept,) = campaign.path.parent.glob("*before it was replaced*")
    assert str(kept) in notice and "Check run 1" in notice
    assert Campaign.open(kept).journal == ours
    assert Campaign.open(campaign.path).take_notices() == []


def test_results_are_carried_into_a_version_with_other_names_and_factors(campaign, tmp_path):
    other = elsewhere(campaign, tmp_path)
    water = {"name": "Water", "low": 0, "high": 8, "so_far": 1}
    other.change_setup({"factor": [water], "response": [{"name": "Yield", "rename": "Assay"}]})
    campaign.change_setup({"factor": [water | {"name": "Salt"}], "response": [{"name": "ee"}]})
    campaign.record(1, {"Yield": 10})
    campaign.record(2, {"Yield": 20, "ee": 90})
    salted = campaign.add_run({"Temperature": 41, "Time": 2, "Salt": 5}, {"Yield": 30})
    put_in_place(campaign.path, other.path.read_bytes())
    campaign.refresh()
    results = {run.id: run.values for run in campaign.runs if run.values}
    assert results == {1: {"Assay": 10}, 2: {"Assay": 20}}
    assert f"Only that file has all of runs 2 and {salted}" in campaign.take_notices()[0]


def test_versions_swapped_back_and_forth_double_no_result(campaign, tmp_path):
    other = elsewhere(campaign, tmp_path)
    other.add_run({"Temperature": 42, "Time": 2}, 20)
    campaign.add_run({"Temperature": 41, "Time": 2}, 10)
    versions = [other.path.read_bytes(), campaign.path.read_bytes()]
    for version in versions * 2:
        put_in_place(campaign.path, version)
        campaign.refresh()
        assert sorted(yields(campaign).values()) == [10, 20]


def test_a_different_campaign_in_its_place_is_left_alone(campaign, tmp_path):
    stranger = new_campaign(tmp_path / "stranger.labopt").path.read_bytes()
    put_in_place(campaign.path, stranger)
    with pytest.raises(LabOptError, match="a different campaign"):
        campaign.record(1, 50)
    assert campaign.path.read_bytes() == stranger


def test_a_result_for_a_response_that_another_program_has_just_added(campaign):
    Campaign.open(campaign.path).change_setup({"response": [{"name": "Dimer", "goal": "none"}]})
    campaign.record(1, {"Yield": 50, "Dimer": 2})
    assert Campaign.open(campaign.path).runs[0].values == {"Yield": 50, "Dimer": 2}


OBSERVING = {
    "observation": [{"name": "Area"}, {"name": "Page", "text": True}],
    "response": [{"name": "Yield", "formula": "Area / 10"}],
}


def test_nobody_overwrites_an_observation_that_they_have_not_seen(campaign):
    campaign.change_setup(OBSERVING)
    Campaign.open(campaign.path).record(1, {"Area": 500})
    with pytest.raises(ChangedMeanwhile, match="run 1 “500"):
        campaign.record(1, {"Area": 600})


def test_observations_are_carried_over_like_results(campaign, tmp_path):
    campaign.change_setup(OBSERVING)
    other = elsewhere(campaign, tmp_path)
    other.change_setup({"observation": [{"name": "Area", "rename": "Peak"}]})
    other.record(2, {"Peak": 210})
    campaign.record(1, {"Area": 100, "Page": "B-12"})
    campaign.record(2, {"Area": 200})
    put_in_place(campaign.path, other.path.read_bytes())
    campaign.refresh()
    assert yields(campaign) == {1: 10, 2: 21}
    assert campaign.runs[0].observations == {"Peak": 100, "Page": "B-12"}
    assert "Check run 2" in campaign.take_notices()[0]
