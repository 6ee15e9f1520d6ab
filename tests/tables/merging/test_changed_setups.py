"""A plan that was exported before the setup changed still reads back."""

import pytest

from labopt.tables import export
from tests.helpers import TEMPERATURE, fill, new_campaign
from tests.tables.samples import as_text, bring, data, question, solvent_campaign, workbook

CHANGES = {
    "renamed": {
        "factor": [
            {"name": "Temperature", "rename": "Bath"},
            {"name": "Solvent", "rename": "Medium"},
        ],
        "response": [{"name": "Yield", "rename": "Assay"}],
    },
    "renamed choices": {"factor": [{"name": "Solvent", "rename": {"MeCN": "ACN", "DMSO": "Dry"}}]},
    "retired": {"factor": [{"name": "Solvent", "retired": ["MeCN"]}]},
    "a new factor": {"factor": [{"name": "Water", "low": 0, "high": 8, "so_far": 2}]},
    "a new response": {"response": [{"name": "Dimer", "unit": "%", "goal": "minimize"}]},
}


@pytest.mark.parametrize("planned", [True, False, None])
@pytest.mark.parametrize("change", CHANGES)
def test_an_older_plan(change, planned):
    campaign = solvent_campaign()
    ids = [run.id for run in campaign.pending]
    header, *rows = (line.split("\t") for line in export.plan_text(campaign.state).splitlines())
    filled = as_text([header, *([*row[:3], 50 + int(row[0]), 7, *row[5:]] for row in rows)])
    campaign.change_setup(CHANGES[change])
    bring(campaign, filled, planned=planned)
    assert {run.id: run.values[:2] for run in campaign.state.data} == {n: (50 + n, 7) for n in ids}
    assert not any(run.as_run for run in campaign.state.data)


def test_a_table_that_lacks_a_new_factor_is_not_assumed_to_be_old():
    campaign = solvent_campaign()
    campaign.change_setup(CHANGES["a new factor"])
    assert "for Water" in question(campaign, "Solvent,Temp,Yield\nDMSO,60,70").text


def test_a_setting_between_levels_is_kept_as_it_was_run():
    campaign = new_campaign(factor=[{"name": "Temperature", "unit": "°C", "levels": [0, 25, 60]}])
    bring(campaign, "Temp,Yield\n25,70\n40,75\n0,5")
    assert data(campaign) == [(25, 70), (40, 75), (0, 5)]


@pytest.mark.parametrize("strategy", ["structure", "guided"])
def test_one_run_as_it_was_made_leaves_the_rest_of_the_round(strategy):
    campaign = new_campaign(strategy=strategy)
    fill(campaign)
    campaign.step()
    first, *others = campaign.pending
    table = f"Run,Time,Yield\n{first.id},{first.settings['Time'] / 2 + 0.03},70"
    bring(campaign, table, planned=True, given={("as-run", ""): "yes"})
    assert campaign.pending[: len(others)] == others


@pytest.mark.parametrize(
    ("cell", "choice"),
    [("01:02", "1:2"), ("1:02:00 AM", "1:2"), ("04-Mar", "3-4"), ("2026-01-02", "1/2")],
)
def test_a_choice_that_a_spreadsheet_made_a_time_or_a_date(cell, choice):
    campaign = solvent_campaign(choices=["1:1", "1:2", "3-4", "1/2"])
    assert f"is taken as “{choice}”" in bring(
        campaign, workbook(A=[["Solvent", TEMPERATURE["name"], "Yield", "TON"], [cell, 60, 70, 1]])
    )
