"""Observations, the responses that follow from them, and results that are pass or fail."""

import numpy as np
import pytest

from labopt import Campaign, LabOptError
from labopt.editing.entries import Entry
from labopt.record.history import history
from tests.helpers import YIELD, fill, new_campaign

OBSERVATIONS = [{"name": "Area"}, {"name": "Standard"}, {"name": "Page", "text": True}]
CALCULATED = YIELD | {"formula": "100 * Area / Standard"}
COST = {"name": "Cost", "formula": "2 * Time", "goal": "none"}
PER_POINT = {"name": "Per point", "formula": "Cost / Yield", "goal": "none"}
AT = {"Temperature": 50, "Time": 5}


@pytest.fixture
def campaign():
    return new_campaign(observation=OBSERVATIONS, response=[CALCULATED, COST, PER_POINT])


def test_only_what_a_formula_needs_keeps_a_run_open(campaign):
    run = campaign.add_run(AT, {"Page": 12})
    assert (campaign.runs[-1].values, campaign.state.data) == ({"Cost": 10}, ())
    campaign.record(run, {"Area": 4})
    assert campaign.state.runs[run].awaited == ("Standard",) and not campaign.state.data
    campaign.record(run, {"Standard": 10})
    done = campaign.runs[-1]
    assert (done.status, done.values) == ("done", {"Yield": 40, "Cost": 10, "Per point": 0.25})
    assert done.observations == {"Area": 4, "Standard": 10, "Page": "12"}


def test_values_follow_corrections_slips_and_formulas(campaign, tmp_path):
    run = campaign.add_run(AT, {"Area": 4, "Standard": 10})
    campaign.record(run, {"Area": 5}, reason="Integrated again")
    correction = history(campaign.journal)[-1]
    assert (correction.old, correction.new, correction.is_amendment) == ("4", "5", True)
    campaign.amend(run, as_run={"Time": 6})
    assert campaign.runs[-1].values == {"Yield": 50, "Cost": 12, "Per point": 0.24}
    campaign.change_setup({"response": [{"name": "Yield", "formula": "120 * Area / Standard"}]})
    campaign.save_as(tmp_path / "c.labopt")
    assert Campaign.open(campaign.path).runs[-1].values["Per point"] == 0.2
    campaign.undo()
    assert campaign.runs[-1].values["Yield"] == 50


def test_renaming_reaches_every_formula(campaign):
    campaign.change_setup({"constraint": [{"formula": "Time^2", "at_most": 90}]})
    campaign.change_setup(
        {
            "factor": [{"name": "Time", "rename": "Hold time"}],
            "observation": [{"name": "Area", "rename": "Peak"}],
            "response": [{"name": "Yield", "rename": "Assay"}],
        }
    )
    formulas = [each.formula for each in (*campaign.setup.responses, *campaign.setup.constraints)]
    assert formulas == ["100 * Peak / Standard", "2 * [Hold time]", "Cost / Assay", "[Hold time]^2"]


def test_division_by_zero_gives_no_value_and_says_so(campaign):
    run = campaign.add_run(AT, {"Area": 4, "Standard": 0})
    assert (campaign.runs[-1].status, campaign.runs[-1].values) == ("done", {"Cost": 10})
    assert f"Run {run} has no Yield: its formula divides by zero." in campaign.warnings
    assert campaign.state.runs[run].is_live and not campaign.state.data


@pytest.mark.parametrize("name", ["Yield", "Cost", "Per point"])
def test_what_is_calculated_is_not_typed(campaign, name):
    with pytest.raises(LabOptError, match="is calculated as"):
        campaign.record(1, {name: 5})


def test_earlier_data_may_give_a_yield_without_its_areas(campaign):
    campaign.enter([Entry(None, {"Yield": 20}, settings=AT, origin="earlier")], "Import")
    assert campaign.runs[-1].values == {"Yield": 20, "Cost": 10, "Per point": 0.5}


def test_no_result_is_lost_when_a_formula_comes_or_goes():
    campaign = new_campaign()
    campaign.record(1, 30)
    campaign.change_setup({"observation": OBSERVATIONS, "response": [CALCULATED]})
    campaign.record(2, {"Area": 1, "Standard": 2})
    campaign.record(1, {"Yield": 31})
    assert [run.values for run in campaign.runs[:2]] == [{"Yield": 31}, {"Yield": 50}]
    campaign.change_setup({"response": [{"name": "Yield", "formula": None}]})
    assert [run.values for run in campaign.runs[:3]] == [{"Yield": 31}, {"Yield": 50}, {}]
    assert campaign.pending[0].id == 3


def test_what_an_exact_formula_hid_comes_back():
    campaign = new_campaign(response=[YIELD, COST | {"formula": None}])
    campaign.add_run(AT, {"Yield": 30, "Cost": 11})
    for formula, cost in (("2 * Time", 10), (None, 11)):
        campaign.change_setup({"response": [{"name": "Cost", "formula": formula}]})
        assert campaign.runs[-1].values["Cost"] == cost


@pytest.mark.parametrize(("so_far", "value"), [(None, None), (2, 80)])
def test_a_formula_that_needs_more_opens_no_closed_run(campaign, so_far, value):
    campaign.record(1, {"Area": 4, "Standard": 10})
    diluted = {"name": "Yield", "formula": "100 * Area / Standard * Dilution"}
    added = {"name": "Dilution", "so_far": so_far}
    campaign.change_setup({"observation": [added], "response": [diluted]})
    assert (campaign.runs[0].status, campaign.runs[0].values.get("Yield")) == ("done", value)
    assert ("Run 1 has no Yield: it lacks Dilution." in campaign.warnings) == (value is None)


def test_a_correction_ends_what_was_vouched_for(campaign):
    campaign.record(1, {"Area": 4, "Standard": 10})
    campaign.enter([Entry(1, vouched=["Yield"])])
    campaign.record(1, {"Page": "B-12"})
    assert 0 in campaign.state.runs[1].vouched
    for area in (5, 4):
        campaign.record(1, {"Area": area})
        assert not campaign.state.runs[1].vouched
    assert not type(campaign.journal).of(campaign.journal.changes).state.runs[1].vouched
    campaign.undo(), campaign.undo()
    assert 0 in campaign.state.runs[1].vouched


def test_pass_or_fail_takes_yes_and_no_and_nothing_between():
    campaign = new_campaign(strategy="pooled", response=[{"name": "Solid", "scale": "pass_fail"}])
    for run, given in enumerate(["Yes", " no", True, np.False_, 1, 0.0], start=1):
        campaign.record(run, given)
    assert [run.values["Solid"] for run in campaign.runs[:6]] == [1, 0] * 3
    for given in (0.5, 2, "maybe"):
        with pytest.raises(LabOptError, match="yes or no"):
            campaign.record(7, given)


def test_a_change_that_would_misread_what_is_stored_is_refused(campaign):
    with pytest.raises(LabOptError, match="labels"):
        campaign.change_setup({"observation": [{"name": "Page", "text": False}]})
    typed = new_campaign()
    fill(typed)
    with pytest.raises(LabOptError, match="cannot be pass or fail"):
        typed.change_setup({"response": [{"name": "Yield", "scale": "pass_fail"}]})


@pytest.mark.parametrize("formula", ["2 * Time", "Time / Yield"])
def test_a_formula_that_only_hid_typed_results_gives_them_back(formula):
    campaign = new_campaign(response=[YIELD, {"name": "Cost"}])
    campaign.record(1, {"Yield": 40, "Cost": 7})
    for text in (formula, None):
        campaign.change_setup({"response": [{"name": "Cost", "formula": text}]})
    assert campaign.runs[0].values == {"Yield": 40, "Cost": 7}


def test_a_script_adds_earlier_data_that_lacks_its_areas(campaign):
    campaign.add_run(AT, {"Yield": 40})
    assert (campaign.runs[-1].status, campaign.runs[-1].values["Per point"]) == ("done", 0.25)
    with pytest.raises(LabOptError, match="not typed"):
        campaign.add_run(AT, {"Yield": 40, "Area": 4})


def test_observations_cannot_be_cleared_away():
    with pytest.raises(LabOptError, match="cannot be removed"):
        new_campaign(observation=OBSERVATIONS).change_setup({"observation": None})
