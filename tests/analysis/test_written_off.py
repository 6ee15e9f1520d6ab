"""One result, or one impossible run, must not settle the answer."""

from itertools import product

import numpy as np
import pytest

from labopt.analysis.best import assess
from labopt.analysis.troubles.outliers import runs_to_check
from labopt.analysis.unexplored import second_looks
from tests.analysis.test_best import said, surveyed
from tests.helpers import TEMPERATURE, YIELD, hill, new_campaign, noisy

LIGAND = {"name": "Ligand", "choices": list("ABCD")}
YIELDS = {"A": 70, "B": 82, "C": 55, "D": 40}


def by_heat(settings):
    return hill(settings | {"Time": 7})


def three_ligands_mapped():
    """Ligand D has no run yet."""
    campaign, measure = (
        new_campaign(strategy="pooled", factor=[LIGAND, TEMPERATURE]),
        noisy(by_heat),
    )
    for ligand, heat in product("ABC", (*range(30, 121, 10), 100)):
        settings = {"Ligand": ligand, "Temperature": heat}
        campaign.add_run(settings, measure(settings) - 20 * "ABC".index(ligand))
    return campaign


def impossible(campaign, **settings):
    campaign.amend(campaign.add_run(settings), status="impossible")


def test_a_choice_with_one_poor_result_gets_a_second_look():
    campaign = three_ligands_mapped()
    campaign.add_run({"Ligand": "D", "Temperature": 100}, 38)
    assert campaign.best().verdict == "continue" and "D may have been written off" in said(campaign)
    campaign.add_run({"Ligand": "D", "Temperature": 70}, 30)
    assert campaign.best().verdict == "stop"


def test_a_choice_that_was_impossible_elsewhere_is_tried_at_the_best_settings():
    campaign = three_ligands_mapped()
    for heat in (30, 40, 50):
        impossible(campaign, Ligand="D", Temperature=heat)
    found, space = assess(campaign.state), campaign.setup.space
    looks = second_looks(found.model, space.rows([found.point])[0], np.random.default_rng(0))
    assert found.verdict == "continue" and space.nearest(looks["D"]) == ("D", found.point[1])
    impossible(campaign, Ligand="D", Temperature=100)
    assert campaign.best().verdict == "stop" and "Nothing is known of D" in said(campaign)


def test_a_doubted_result_that_would_win_is_outvoted_only_by_two_repeats():
    campaign, spot = surveyed(noisy(lambda s: hill(s) / 2)), {"Temperature": 80, "Time": 5}
    run = campaign.add_run(spot, 85)
    repeat = campaign.add_run(spot, 41)
    (warning,) = campaign.warnings
    assert warning.startswith(f"Run {run}:") and str(repeat) not in warning.split(":")[0]
    assert runs_to_check(assess(campaign.state).model) == [run]
    campaign.add_run(spot, 40)
    assert runs_to_check(assess(campaign.state).model) == []


def test_an_absurd_result_in_any_unit_is_not_the_best_measured():
    campaign = surveyed(noisy(hill), response=[{"name": "Yield", "unit": "mg"}])
    campaign.record(campaign.runs[-1].id, 8120)
    assert campaign.best().measured.values["Yield"] < 95


def test_the_good_range_ends_before_settings_that_were_impossible():
    def flat_in_time(settings):
        return hill(settings | {"Time": 7})

    campaign, measure = new_campaign(), noisy(flat_in_time, 1)
    for heat, time in product(range(30, 121, 10), (1, 3, 5, 6)):
        settings = {"Temperature": heat, "Time": time}
        campaign.add_run(settings, measure(settings))
    for heat in (90, 100, 110):
        impossible(campaign, Temperature=heat, Time=9)
    time = assess(campaign.state).effects[1]
    assert time.good[0] == 1 and 5 < time.good[-1] < 9


def tried_throughout(repeats, **changes):
    campaign = new_campaign(strategy="pooled", factor=[LIGAND], **changes)
    measure = noisy(lambda settings: YIELDS[settings["Ligand"]], 1)
    for ligand in "ABCD" + repeats:
        campaign.add_run({"Ligand": ligand}, measure({"Ligand": ligand}))
    return campaign


@pytest.mark.parametrize(("repeats", "is_said"), [("BBA", True), ("BBACD", False)])
def test_a_stop_says_when_the_losers_rest_on_one_result(repeats, is_said):
    campaign = tried_throughout(repeats)
    assert campaign.best().verdict == "stop"
    assert ("check their results for a typo" in said(campaign)) == is_said


def test_a_target_out_of_reach_is_said_without_a_model_too():
    campaign = tried_throughout("BBA", response=[YIELD | {"goal": "target", "target": 95}])
    assert campaign.best().basis == "means"
    assert "95 % for Yield is out of reach within these bounds" in said(campaign)
    assert "The nearest is about 82 %" in said(campaign)
