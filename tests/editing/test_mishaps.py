import pytest

from labopt import LabOptError
from tests.helpers import fill, play
from tests.strategies.line import answer, line, moves, pivoting_on_66, planned, run_at


def status(campaign, run):
    return campaign.state.run(run).standing


def test_a_spoiled_run_is_planned_again_and_its_value_does_not_count():
    campaign = pivoting_on_66()
    spoiled = run_at(campaign, 82)
    campaign.record(spoiled, 99)
    campaign.amend(spoiled, status="spoiled", note="The vial cracked")
    answer(campaign, {82: 50, 98: 40})
    assert moves(campaign) == ["contract"]
    run = campaign.runs[spoiled - 1]
    assert (run.status, run.values, run.note) == ("spoiled", {"Yield": 99}, "The vial cracked")


def test_a_repeat_keeps_to_the_budget_but_one_of_the_chemists_own_needs_none():
    campaign = line(budget=5)
    campaign.amend(run_at(campaign, 34), status="spoiled")
    campaign.amend(campaign.add_run({"x": 7}), status="spoiled")
    assert planned(campaign) == [7, 50, 50, 50, 66]


def test_an_impossible_point_loses_its_other_runs_and_cannot_be_added():
    campaign = line()
    campaign.amend(run_at(campaign, 50), status="impossible")
    assert planned(campaign) == [34, 66]
    with pytest.raises(LabOptError, match="marked impossible"):
        campaign.add_run({"x": 50})


def test_the_pivot_turning_out_impossible_hands_over_to_the_next_best():
    campaign = pivoting_on_66()
    campaign.amend(run_at(campaign, 66), status="impossible")
    answer(campaign, {82: 10, 98: 10})
    assert campaign.state.stage.pivot == (50,)


def test_an_exclusion_needs_a_reason_and_can_be_lifted():
    campaign = pivoting_on_66()
    run = run_at(campaign, 66)
    with pytest.raises(LabOptError, match="Give a reason"):
        campaign.amend(run, status="excluded")
    campaign.amend(run, status="excluded", reason="Wrong standard")
    assert (66,) not in campaign.state.replicates
    campaign.amend(run, status="valid")
    assert (66,) in campaign.state.replicates


@pytest.mark.parametrize(
    ("as_run", "counts_at", "still_open"), [(83.6, 82, [98]), (83.7, 83.7, [82, 98])]
)
def test_a_slip_within_a_tenth_of_the_step_is_still_a_replicate(as_run, counts_at, still_open):
    campaign = pivoting_on_66()
    run = run_at(campaign, 82)
    campaign.record(run, 55)
    campaign.amend(run, as_run={"x": as_run})
    assert planned(campaign) == still_open
    assert [r.id for r in campaign.state.replicates[(counts_at,)]] == [run]
    view = campaign.runs[run - 1]
    assert (view.settings, view.as_run) == ({"x": 82}, {"x": as_run})


def test_an_outlier_is_pointed_out_and_still_counts():
    campaign = line()
    runs = [campaign.add_run({"x": 5}, value) for value in (14.0, 17.2, 32.6, 17.1, 17.7)]
    (warning,) = campaign.warnings
    assert warning.startswith(f"Run {runs[2]}: Yield 32.6 % is far from")
    assert len(campaign.state.replicates[(5,)]) == 5


def test_an_added_replicate_joins_its_point_despite_float_noise_and_is_off_the_budget():
    campaign = line({"low": 0, "high": 1, "start": 0.3, "step": 0.2, "resolution": 0.1})
    fill(campaign, lambda _: 50)
    campaign.add_run({"x": 0.1 + 0.2}, 51)
    assert (len(campaign.state.replicates[(0.3,)]), campaign.state.spent) == (4, 5)


def test_going_on_without_open_runs_is_a_choice_whose_cost_is_told():
    campaign = line()
    late = run_at(campaign, 50)
    for run in campaign.pending:
        if run.id != late:
            campaign.record(run.id, run.settings["x"])
    with pytest.raises(LabOptError, match=rf"run {late} is still open.*leaves P\d at σ = 1.3 %"):
        campaign.step()
    assert "Going on without 1 open run" in campaign.step(skip_open=True)
    assert (status(campaign, late), planned(campaign)) == ("skipped", [82, 98])
    campaign.record(late, 49)
    assert status(campaign, late) == "done"


def contracted_on_a_typo():
    campaign = pivoting_on_66()
    answer(campaign, {82: 7.5, 98: 40})
    fill(campaign, lambda _: 60)
    return campaign, run_at(campaign, 82)


def test_a_correction_that_changes_no_move_raises_no_doubt():
    campaign, typo = contracted_on_a_typo()
    campaign.record(typo, 57)
    assert campaign.warnings == []
    with pytest.raises(LabOptError, match="No past move"):
        campaign.go_back()


def test_going_back_decides_again_and_keeps_the_runs_made_since():
    campaign, typo = contracted_on_a_typo()
    data = [run.id for run in campaign.state.data]
    campaign.record(typo, 75, reason="Decimal point")
    assert "would have gone otherwise: x 82 comes out best, not x 66" in campaign.warnings[0]
    assert moves(campaign) == ["contract"]
    campaign.go_back()
    assert (moves(campaign), planned(campaign), campaign.warnings) == ([], [100], [])
    assert [run.id for run in campaign.state.data] == data
    answer(campaign, {100: 10})
    assert campaign.state.stage.pivot == (82,)


def test_a_move_can_be_left_to_stand():
    campaign, typo = contracted_on_a_typo()
    campaign.record(typo, 75)
    campaign.keep_course()
    assert (moves(campaign), campaign.warnings) == (["contract"], [])


def test_a_result_that_comes_in_after_its_move_can_put_it_in_doubt():
    campaign = pivoting_on_66()
    campaign.record(run_at(campaign, 98), 40)
    campaign.step(skip_open=True)
    campaign.record(run_at(campaign, 82), 75)
    assert "x 82 comes out best" in campaign.warnings[0]


def test_narrower_bounds_withdraw_what_they_bar_and_may_leave_the_start_behind():
    campaign = pivoting_on_66()
    campaign.change_setup({"factor": [{"name": "x", "low": 70, "high": 90}]})
    assert planned(campaign) == [82]
    before = len(campaign.runs)
    play(campaign, lambda settings: settings["x"])
    assert all(70 <= run.settings["x"] <= 90 for run in campaign.runs[before:])
    assert campaign.state.stage.pivot == (90,)


def test_a_lower_budget_withdraws_open_runs_but_cannot_unmake_any():
    campaign = pivoting_on_66()
    with pytest.raises(LabOptError, match="paid for 5 runs"):
        campaign.change_setup({"budget": 4})
    campaign.change_setup({"budget": 6})
    assert len(campaign.pending) == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"factor": [{"name": "x", "unit": "K"}]}, "cannot be changed"),
        ({"factor": [{"name": "y"}]}, "must be named x"),
        ({"factor": 5}, "must be a list"),
        ({"search": {"textbook": True}}, "cannot be changed"),
        ({"factor": [{"name": "x", "start": 101}]}, "outside the bounds"),
    ],
)
def test_changes_that_are_refused(changes, message):
    with pytest.raises(LabOptError, match=message):
        line().change_setup(changes)
