"""Campaigns that 1.0 wrote open whole and go on, and the structure search takes 1.0's runs."""

import shutil

import pytest

import labopt
from tests.release import campaigns
from tests.release.campaigns import PLAYED_TO_THE_END, SAMPLES, STOPPED_IN_MID_ROUND, recorded


def copy_of(name, folder):
    return shutil.copyfile(SAMPLES / f"{name}.labopt", folder / "c.labopt")


def holds(now, then):
    """Later versions may add keys to a setup, but change none."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


@pytest.mark.parametrize("name", STOPPED_IN_MID_ROUND)
def test_a_sample_opens_whole_and_is_not_rewritten(name, tmp_path):
    path = copy_of(name, tmp_path)
    setup, pending, *runs = recorded(name)
    campaign = labopt.Campaign.open(path)
    assert holds(campaign.setup.to_dict(), setup)
    assert campaigns.runs_of(campaign) == runs
    assert [run.id for run in campaign.pending] == pending != []
    assert not campaign.finished
    assert campaign.best().estimate > 70
    assert path.read_bytes() == (SAMPLES / f"{name}.labopt").read_bytes()


@pytest.mark.parametrize("name", STOPPED_IN_MID_ROUND)
def test_a_sample_goes_on_for_two_rounds(name, tmp_path):
    path = copy_of(name, tmp_path)
    campaign = labopt.Campaign.open(path)
    settled = [run for run in campaign.runs if run.status != "open"]
    last_round = campaign.pending[-1].round
    campaigns.play(campaign, 2)
    reopened = labopt.Campaign.open(path)
    assert reopened.runs == campaign.runs
    assert all(run in reopened.runs for run in settled)
    assert {run.round for run in reopened.pending} == {last_round + 2}
    if name != "guided":  # the model may improve
        assert campaigns.plans_of(reopened) == recorded(f"{name}-going-on")


@pytest.mark.parametrize("name", STOPPED_IN_MID_ROUND)
def test_the_changes_that_a_sample_holds_can_still_be_taken_back(name, tmp_path):
    campaign = labopt.Campaign.open(copy_of(name, tmp_path))
    runs, waiting = campaign.runs, len(campaign.pending)
    campaign.undo()
    assert len(campaign.pending) == waiting + 1
    campaign.redo()
    assert labopt.Campaign.open(campaign.path).runs == runs


@pytest.mark.parametrize("name", PLAYED_TO_THE_END)
def test_the_structure_search_takes_the_same_runs(name):
    campaign = campaigns.play(campaigns.begin(name))
    assert campaigns.plans_of(campaign) == recorded(f"{name}-to-the-end")
