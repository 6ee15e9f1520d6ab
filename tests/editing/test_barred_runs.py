"""However a run comes to be open, it is none of labopt's if it breaks a rule."""

import pytest

from labopt import Campaign, LabOptError
from labopt.editing.entries import Entry
from tests.helpers import fill, new_campaign

NEVER_HOT = {"forbidden": [{"Temperature": {"above": 70}}]}


@pytest.fixture
def campaign(tmp_path):
    campaign = new_campaign(tmp_path / "c.labopt")
    fill(campaign)
    return campaign


def hottest_open(campaign):
    return max((run.settings["Temperature"] for run in campaign.pending), default=0)


def test_confirmation_runs_are_withdrawn_and_stay_so_through_undo_and_redo(campaign):
    campaign.confirm(2)
    assert hottest_open(campaign) > 70
    campaign.change_setup(NEVER_HOT)
    campaign.undo(), campaign.redo()
    assert [run.status for run in campaign.runs[-2:]] == ["withdrawn"] * 2


def test_confirmation_heeds_a_rule_that_another_program_has_just_made(campaign):
    Campaign.open(campaign.path).change_setup(NEVER_HOT)
    campaign.confirm(2)
    assert len(campaign.pending) == 2 and hottest_open(campaign) <= 70


def test_a_withdrawn_run_comes_back_only_with_its_result(campaign):
    campaign.confirm(1)
    (run,) = campaign.pending
    campaign.change_setup(NEVER_HOT)
    with pytest.raises(LabOptError, match="no longer allows"):
        campaign.amend(run.id, status="valid")
    campaign.record(run.id, 80)
    assert campaign.runs[-1].status == "done"
    campaign.enter([Entry(run.id, {"Yield": None})])
    assert campaign.runs[-1].status == "withdrawn"


def test_a_run_of_ones_own_stays_open_with_a_warning(campaign):
    run = campaign.add_run({"Temperature": 90, "Time": 4})
    campaign.change_setup(NEVER_HOT)
    warning = f"Run {run} is still to be made, and breaks the rule against Temperature above 70."
    assert [run.id for run in campaign.pending] == [run] and warning in campaign.warnings


def test_confirmation_goes_to_the_best_that_another_program_has_just_found(campaign):
    other = Campaign.open(campaign.path)
    for value in (99, 99.5, 98.5):
        other.add_run({"Temperature": 35, "Time": 9}, value)
    assert campaign.best().settings != other.best().settings
    campaign.confirm(1)
    assert campaign.pending[0].settings == other.best().settings
