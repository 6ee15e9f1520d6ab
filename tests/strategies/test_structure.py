"""The structure search at the bench, worked by hand."""

import numpy as np
import pytest

from labopt import LabOptError
from labopt.search.structures import flatness
from labopt.strategies import levels, sentences
from labopt.strategies.stage_description import describe
from tests.helpers import TEMPERATURE, TIME, fill, hill, new_campaign, play
from tests.strategies.line import answer, line, moves, pivoting_on_66, planned


def test_the_first_round_is_the_cross_with_its_centre_three_times():
    assert planned(line()) == [34, 50, 50, 50, 66]


@pytest.mark.parametrize(("kind", "count"), [("simplex", 3), ("S_A", 9), ("S_B", 17)])
def test_the_other_structures(kind, count):
    factors = [TEMPERATURE | {"step": 5}, TIME | {"step": 0.5}]
    campaign = new_campaign(factor=factors, search={"structure": kind}, runs_per_round=50)
    assert len({run.point for run in campaign.state.pending}) == count


def test_an_expansion_doubles_the_step():
    campaign = line({"high": 300})
    answer(campaign, {34: 30, 50: 40, 66: 50})
    answer(campaign, {82: 60, 98: 70})
    sentence = answer(campaign, {130: 80})  # 98 is measured already
    assert "80.0 % at x 130" in sentence and "doubled" in sentence
    assert (moves(campaign), campaign.state.stage.level) == (["expand"], 0)
    # At level 0 no expansion can be taken, so none is measured.
    answer(campaign, {162: 90, 194: 85})
    assert moves(campaign)[:2] == ["expand", "reflect"]


def test_a_reflection_keeps_the_step():
    campaign = pivoting_on_66()
    answer(campaign, {82: 70, 98: 50})
    answer(campaign, {100: 40})  # 130, run at the bound
    move = campaign.state.moves[0].made
    assert (move.kind, move.pivot_after, move.level_after) == ("reflect", (82,), 1)


def test_a_contraction_is_centred_on_the_pivot_and_spoken_with_true_signs():
    campaign = line(response={"goal": "minimize"})
    answer(campaign, {34: 70, 50: 60, 66: 40})
    assert answer(campaign, {82: 50, 98: 80}).startswith("No reflected point beat 40.0 % at x 66")
    assert (moves(campaign), set(planned(campaign))) == (["contract"], {58, 66, 74})


def test_a_target_is_approached_from_either_side():
    campaign = line(response={"goal": "target", "target": 7, "replicate_sd": 0.05, "unit": ""})
    play(campaign, lambda settings: settings["x"] / 10)
    assert campaign.state.stage.pivot == (70,)


def test_levels_ask_for_1_5_and_22_replicates():
    setup = line().setup
    assert [levels.replicates_at(setup, n, 2, capped=False) for n in range(4)] == [1, 1, 5, 22]
    assert levels.replicates_at(setup, 3, 2) == 6


def test_start_sigma_sets_the_first_level_outright():
    campaign = line(search={"start_sigma": 1, "textbook": True}, runs_per_round=50)
    assert planned(campaign) == [34] * 4 + [50] * 4 + [66] * 4


def test_a_new_estimate_of_the_scatter_changes_what_open_points_need():
    campaign = line(search={"start_sigma": 2})
    assert "1 replicate" in sentences.task(campaign.state)
    scattered = iter([34, 40, 46])  # s² = (72 + 4 × 4) / 6, and s² / σ² = 3.7
    fill(campaign, lambda settings: next(scattered) if settings["x"] == 50 else 40)
    assert {need.wanted for need in describe(campaign.state).needs} == {4}


def test_a_cap_that_keeps_sigma_out_of_reach_is_said():
    campaign = pivoting_on_66(search={"max_replicates": 2})
    answer(campaign, {82: 50, 98: 40})
    assert "(5 replicates); the cap of 2 reaches only 1.2 %" in sentences.task(campaign.state)
    play(campaign, lambda settings: 60)
    counts = [len(runs) for point, runs in campaign.state.replicates.items() if point != (50,)]
    assert max(counts) == 2


def test_a_point_that_is_clearly_beaten_gets_no_more_replicates():
    campaign = pivoting_on_66()
    answer(campaign, {82: 50, 98: 40})
    assert "1 clearly beaten" in answer(campaign, {58: 45, 66: 60, 74: 59.5})
    assert set(planned(campaign)) == {66, 74}


def test_the_textbook_contracts_towards_the_pivot_and_measures_all_afresh():
    campaign = pivoting_on_66(search={"textbook": True, "max_replicates": 2}, runs_per_round=50)
    answer(campaign, {82: 50, 98: 40})
    assert planned(campaign) == [50] * 5 + [58] * 5 + [66] * 5
    answer(campaign, {50: 40, 58: 59, 66: 58.9})  # with its old 60, the point 66 would win
    assert planned(campaign) == [50] * 5 + [66] * 5


def test_steps_on_a_log_scale_are_ratios():
    factor = {"low": 1, "high": 1000, "start": 10, "step": 10, "resolution": 0.1, "scale": "log"}
    campaign = line(factor)
    answer(campaign, {5: 10, 10: 20, 20: 30})
    assert planned(campaign) == [40, 80]


def test_points_that_a_bound_folds_together_are_run_once():
    campaign = line({"start": 80})
    answer(campaign, {64: 10, 80: 20, 96: 30})
    assert planned(campaign) == [100]


def test_it_ends_when_the_step_is_below_the_resolution_and_can_be_taken_up_again():
    def peak(settings):
        return 90 - abs(settings["x"] - 61) * 3

    campaign = play(line({"resolution": 4, "start": 48}, budget=200), peak)
    assert (campaign.state.ended.reason, campaign.state.stage.pivot) == ("resolution", (60,))
    campaign.restart({"x": 20})
    assert not campaign.finished and campaign.state.stage.level == 1
    campaign.undo()
    campaign.change_setup({"factor": [{"name": "x", "resolution": 1}]})
    assert play(campaign, peak).state.stage.pivot == (61,)


def test_a_restart_always_plans_runs_or_says_that_none_are_left():
    campaign = line({"resolution": 10}, budget=500)
    with pytest.raises(LabOptError, match="measured already"):
        for _ in range(20):
            play(campaign, lambda settings: 90 - abs(settings["x"] - 50))
            campaign.restart({"x": 50})
            assert campaign.pending
    assert "Restart" in [change.label for change in campaign.journal.changes]


@pytest.mark.parametrize("structure", ["simplex", "cross", "S_A"])
@pytest.mark.parametrize("start", [(30, 1), (120, 1), (30, 10)])
def test_pressed_against_a_constraint_it_keeps_its_dimension_and_slides(structure, start):
    campaign = new_campaign(
        factor=[TEMPERATURE | {"start": start[0]}, TIME | {"start": start[1]}],
        constraint=[{"weights": {"Temperature": 1, "Time": 10}, "at_most": 130}],
        search={"structure": structure, "max_replicates": 1},
        budget=150,
    )
    state = play(campaign).state
    assert all(flatness(np.array(stage.opened.memory["points"])) > 0 for stage in state.stages)
    assert hill(campaign.setup.space.named(state.stage.pivot)) > 81.9  # 82 at 80 °C and 5 min


@pytest.mark.parametrize("structure", ["simplex", "cross"])
def test_it_moves_within_a_mixture_that_must_sum_to_100(structure):
    campaign = new_campaign(
        factor=[{"name": name, "low": 0, "high": 100, "resolution": 1} for name in "ABC"],
        constraint=[{"weights": dict.fromkeys("ABC", 1), "at_least": 100, "at_most": 100}],
        search={"structure": structure, "max_replicates": 1},
        budget=150,
    )
    play(campaign, lambda s: 90 - ((s["A"] - 70) ** 2 + (s["B"] - 5) ** 2) / 50)
    assert campaign.state.stage.pivot == pytest.approx((70, 5, 25), abs=4)
