"""Choices run out, factors and responses join, and names are put right."""

import json
import sqlite3
from contextlib import closing

import pytest

from labopt import Campaign, LabOptError, Setup
from labopt.editing.entries import Entry
from labopt.record.history import history
from tests.helpers import TEMPERATURE, TIME, fill, hill, new_campaign, play, setup_keys

BASE = {"name": "Base", "choices": ["DBU", "TEA", "KOH"], "start": "DBU"}
WATER = {"name": "Water", "low": 0, "high": 8, "resolution": 1, "so_far": 0}
BOILS = {"Base": ["TEA"], "Temperature": {"above": 89}}
RENAMING = {
    "factor": [
        {"name": "Base", "rename": "Amine"},
        {"name": "Base", "rename": {"TEA": "Et3N", "DBU": "dbu"}},
        {"name": "Temperature", "rename": "Bath"},
    ],
    "response": [{"name": "Yield", "rename": "Assay"}],
}


def screen(path=None, **keys):
    limit = {"weights": {"Temperature": 1, "Time": 1}, "at_most": 125}
    rules = {"forbidden": [BOILS], "constraint": [limit], "strategy": "guided"}
    return new_campaign(path, factor=[BASE, TEMPERATURE, TIME], **rules | keys)


def stored_points(state):
    for stage in state.stages:
        yield from (stage.opened.pivot, *stage.opened.structure, *stage.opened.trial)
        yield from (each.point for each in (stage.judged.contenders if stage.judged else ()))
    for made in (move.made for move in state.moves):
        yield from (made.pivot_before, made.pivot_after, *made.before, *made.after, *made.rejected)


def test_a_retired_choice_withdraws_its_open_runs_and_keeps_its_results():
    campaign = screen()
    done, *waiting = (run for run in campaign.pending if run.settings["Base"] == "DBU")
    campaign.record(done.id, 99)
    campaign.change_setup({"factor": [{"name": "Base", "retired": ["DBU"]}]})
    assert waiting and {campaign.runs[run.id - 1].status for run in waiting} == {"withdrawn"}
    fill(campaign)
    assert campaign.state.run(done.id).is_data and campaign.best().settings["Base"] != "DBU"


def test_a_new_factor_reaches_every_stored_point_and_the_search_goes_on_with_it():
    campaign = play(new_campaign(), rounds=5)
    campaign.amend(1, as_run={"Time": 4.05})
    before = campaign.state
    campaign.change_setup({"factor": [WATER]})
    assert before.moves
    assert list(stored_points(campaign.state)) == [(*at, 0) for at in stored_points(before)]
    assert campaign.runs[0].as_run["Water"] == 0 and campaign.state.so_far == {"Water": 0}
    play(campaign, lambda settings: hill(settings) + settings["Water"], rounds=2)
    assert any(run.settings["Water"] for run in campaign.runs)


def test_only_open_runs_wait_for_a_new_response():
    campaign = new_campaign()
    campaign.record(1, 50)
    waiting = [run.id for run in campaign.pending]
    campaign.change_setup({"response": [{"name": "Cost", "goal": "none"}]})
    campaign.record(2, {"Yield": 60})
    assert [run.id for run in campaign.pending] == waiting and not campaign.outdated_runs()
    campaign.record(1, {"Cost": 3})
    assert (campaign.runs[0].status, campaign.runs[0].values) == ("done", {"Yield": 50, "Cost": 3})


def test_new_names_reach_runs_and_rules_and_the_old_ones_are_remembered():
    campaign = screen()
    run = next(run for run in campaign.pending if run.settings["Base"] == "TEA")
    campaign.record(run.id, 50)
    campaign.change_setup(RENAMING)
    assert not campaign.outdated_runs()
    campaign.change_setup({"response": [{"name": "Assay", "rename": "HPLC"}]})
    state, now = campaign.state, campaign.runs[run.id - 1]
    assert (now.settings["Amine"], now.values) == ("Et3N", {"HPLC": 50})
    assert str(state.setup.forbidden[0]) == "Amine Et3N with Bath above 89"
    assert str(state.setup.constraints[0]) == "Bath + Time ≤ 125"
    former = {"Base": "Amine", "Temperature": "Bath", "Yield": "HPLC", "Assay": "HPLC"}
    assert state.former_names == former
    assert state.former_choices == {"Amine": {"TEA": "Et3N", "DBU": "dbu"}}
    campaign.change_setup({"response": [{"name": "HPLC", "rename": "Yield"}]})
    assert "Yield" not in campaign.state.former_names


def test_undo_redo_the_history_and_plain_sql_follow_every_change_of_shape(tmp_path):
    campaign = screen(tmp_path / "c.labopt")
    states = [campaign.state]
    own = {"Base": "TEA", "Temperature": 50, "Time": 2}
    vessel = {"name": "Vessel", "choices": ["vial", "flask"], "so_far": "vial"}
    again = [
        {"name": "Amine", "rename": {"Et3N": "NEt3"}},
        {"name": "Vessel", "rename": {"vial": "tube"}},
    ]
    for action in (
        lambda: campaign.add_run(own, 40),
        lambda: campaign.amend(1, as_run={"Base": "TEA"}),
        lambda: campaign.change_setup({"factor": [WATER, vessel], "response": [{"name": "ee"}]}),
        lambda: campaign.change_setup(RENAMING),
        lambda: campaign.record(9, {"Assay": 41, "ee": 90}),
        lambda: campaign.change_setup({"factor": again}),
    ):
        action()
        states.append(campaign.state)
    with closing(sqlite3.connect(campaign.path)) as database:
        rows = database.execute("SELECT planned, response, value FROM results WHERE run = 9")
        found = {(*json.loads(planned), *result) for planned, *result in rows}
    assert found == {("NEt3", 50, 2, 0, "tube", *result) for result in (("Assay", 41), ("ee", 90))}
    told = {(entry.what, entry.old, entry.new) for entry in history(campaign.journal)}
    assert {("Run 9: added (own)", "", "TEA, 50 °C, 2 min"), ("Water: so far", "", "0")} <= told
    assert ("Assay: name", "Yield", "Assay") in told
    for state in reversed(states[2:-1]):
        campaign.undo()
        assert campaign.state == state
    for state in states[3:]:
        campaign.redo()
        assert campaign.state == state
    assert Campaign.open(campaign.path).journal == campaign.journal


def test_an_undone_run_takes_the_new_shape_and_one_that_cannot_keeps_only_its_id():
    campaign = new_campaign()
    dry = campaign.add_run({"Temperature": 50, "Time": 2})
    campaign.undo()
    campaign.change_setup({"factor": [WATER]})
    wet = campaign.add_run({"Temperature": 50, "Time": 2, "Water": 3})
    campaign.undo()
    assert campaign.state.undone_runs == {dry: (50, 2, 0), wet: (50, 2, 3)}
    campaign.undo()
    assert campaign.state.undone_runs == {dry: (50, 2), wet: ()}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"factor": [WATER | {"so_far": None}]}, "give so_far"),
        ({"factor": [WATER | {"so_far": "none"}]}, "so_far does not fit"),
        ({"factor": [{"name": "Time", "so_far": 3}]}, "exists already"),
        ({"factor": [{"name": "Time", "rename": "Bath"}]}, "used twice"),
        ({"factor": [{"name": "Time", "rename": 5}]}, "rename must be text"),
        ({"factor": [{"name": "Time", "rename": "temperature"}]}, "stands for “Bath”"),
        ({"response": [{"name": "Yield"}]}, "stands for “Assay”"),
        ({"response": [{"name": "Purity", "rename": "Area"}]}, "must be named Assay"),
        ({"factor": [{"name": "Amine", "rename": {"NaH": "KH"}}]}, "cannot rename “NaH”"),
        ({"factor": [{"name": "Amine", "rename": {"KOH": "TEA"}}]}, "stands for “Et3N”"),
        ({"factor": [{"name": "Amine", "rename": {"KOH": "dbu", "dbu": "KOH"}}]}, "stands for"),
        ({"factor": [{"name": "Amine", "choices": ["dbu", "Et3N"]}]}, "runs rest on those"),
        ({"factor": [{"name": "Amine", "retired": ["dbu", "Et3N", "KOH"]}]}, "every choice"),
        ({"forbidden": [{"Time": {"above": 0}}]}, "no room"),
        ({"plate": [2, 2], "runs_per_round": 8}, "cannot hold"),
    ],
)
def test_a_refused_change_changes_nothing(changes, message):
    campaign = screen()
    campaign.change_setup(RENAMING)
    before = campaign.journal
    with pytest.raises(LabOptError, match=message):
        campaign.change_setup(changes)
    assert campaign.journal is before


def test_a_key_takes_the_place_of_those_that_cannot_stand_beside_it():
    campaign = screen()
    campaign.change_setup({"factor": [{"name": "Time", "levels": [1, 2, 8]}], "plate": [3, 4]})
    assert (campaign.setup.factors[2].high, campaign.setup.runs_per_round) == (8, 12)
    campaign.change_setup({"factor": [{"name": "Time", "levels": None}], "plate": None})
    assert campaign.setup.space.allows(("DBU", 50, 7.5)) and not campaign.setup.wells


@pytest.mark.parametrize(
    "keys", [{"plate": [2, 4]}, {"factor": [TEMPERATURE | {"same_in_round": True}, TIME]}]
)
def test_a_batch_gets_no_lone_repeat(keys):
    campaign = new_campaign(strategy="guided", **keys)
    first, second, *_ = planned = campaign.pending
    campaign.amend(first.id, status="spoiled")
    campaign.amend(second.id, as_run={"Temperature": 10})
    assert [run.id for run in campaign.pending] == [run.id for run in planned[1:]]


@pytest.mark.parametrize("slips", [[40], [2, -3, 1]])
def test_runs_as_they_were_really_made_do_not_replace_their_round(slips):
    campaign = new_campaign(strategy="guided")
    planned = campaign.pending
    made = [
        run.settings | {"Temperature": run.settings["Temperature"] + slip}
        for run, slip in zip(planned, slips, strict=False)
    ]
    news = [Entry(None, {"Yield": 70}, settings=settings, origin="earlier") for settings in made]
    campaign.enter(news, "Import", replan=True)
    assert campaign.pending == planned


def test_readings_are_averaged_and_kept_until_the_result_is_corrected():
    campaign = new_campaign()
    campaign.enter([Entry(1, readings={"Yield": (81.2, 80.8, 80.4)})])
    assert (campaign.runs[0].values, campaign.state.run(1).readings) == (
        {"Yield": 80.8},
        {0: (81.2, 80.8, 80.4)},
    )
    assert history(campaign.journal)[-1].new == "80.8 (the mean of 81.2, 80.8 and 80.4)"
    assert campaign.enter([Entry(1, {"Yield": 80.8})]) == []
    campaign.record(1, 79)
    assert campaign.state.run(1).readings == {}


def test_a_campaign_from_earlier_runs_begins_at_their_best_and_withdraws_nothing():
    tried = [{"Temperature": heat, "Time": 7} for heat in (40, 100, 70)]
    earlier = [Entry(None, {"Yield": hill(at)}, settings=at, origin="earlier") for at in tried]
    campaign = Campaign.in_memory(Setup.from_dict(setup_keys()), earlier=earlier)
    assert [run.settings for run in campaign.runs[:3]] == tried
    assert (campaign.state.stage.pivot, campaign.state.round) == ((100, 7), 1)
    assert {run.status for run in campaign.runs[3:]} == {"open"}


@pytest.mark.parametrize(("typed", "shown"), [("88.0", "88"), ("~88", "88 (typed “~88”)")])
def test_the_history_quotes_what_was_typed_only_if_that_says_more(typed, shown):
    campaign = new_campaign()
    campaign.enter([Entry(1, {"Yield": 88}, {"Yield": typed})])
    assert history(campaign.journal)[-1].new == shown
