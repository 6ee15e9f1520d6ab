"""Ordinary troubles at the bench, and whether the conclusions survive them."""

from itertools import product

import numpy as np
import pytest

from labopt.analysis.best import assess
from labopt.analysis.modelling.hazards import Hazards
from labopt.analysis.troubles.warnings import impossible_percentage
from labopt.analysis.unexplored import FarSide
from labopt.editing.entries import Entry
from tests.analysis.test_best import plain_assessment, said, surveyed
from tests.helpers import TEMPERATURE, TIME, YIELD, fill, hill, new_campaign, noisy, play

both = pytest.mark.parametrize("strategy", ["pooled", "guided"])
LIGAND = {"name": "Ligand", "choices": list("ABCDEFGHIJ")}


def nearest_the_top(campaign):
    return max((run for run in campaign.runs if run.values), key=lambda run: hill(run.settings))


@pytest.mark.parametrize("typo", [18, 898, 8.9])
def test_a_typo_without_a_replicate_is_named_and_does_not_move_the_best(typo):
    campaign = surveyed(noisy(hill))
    run = nearest_the_top(campaign)
    campaign.record(run.id, typo)
    (warning,) = campaign.warnings
    best = campaign.best()
    assert warning.startswith(f"Run {run.id}:") and "leaves it out" in warning
    assert hill(best.settings) > 89 and best.estimate == pytest.approx(90, abs=2)


def test_two_typos_do_not_hide_each_other():
    campaign = surveyed(noisy(hill))
    first, second = (run.id for run in campaign.runs[-2:])
    campaign.record(first, 812)
    campaign.record(second, 774)
    assert set(assess(campaign.state).suspects) == {first, second}


def test_a_lone_peak_counts_once_a_repeat_agrees():
    campaign, spot = surveyed(noisy(lambda s: hill(s) / 2)), {"Temperature": 80, "Time": 5}
    run = campaign.add_run(spot, 85)
    assert list(assess(campaign.state).suspects) == [run]
    assert campaign.best().measured.runs == (run,)
    campaign.add_run(spot, 84)
    best = campaign.best()
    assert best.settings == pytest.approx(spot, rel=0.05) and best.estimate == pytest.approx(
        84.5, abs=4
    )
    assert not campaign.warnings


def test_the_best_does_not_contradict_a_peak_among_poor_neighbours():
    campaign = new_campaign(response=[{"name": "Yield", "unit": "%"}])
    results = [(40, 2, y) for y in (11, 9, 12)] + [(40, 6, 30), (70, 2, 45), (30, 2, 6)]
    results += [(100, 1, 48), (100, 6, 28), (120, 2, 19), (100, 2, 76), (120, 9, 1)]
    for heat, time, value in results:
        campaign.add_run({"Temperature": heat, "Time": time}, value)
    best = campaign.best()
    assert best.estimate == pytest.approx(76, abs=7) and best.interval[1] > 76


def test_a_hopeful_place_far_from_the_runs_is_not_called_the_best():
    campaign = new_campaign()
    for heat, time in product((30, 40, 50, 60), (1, 2, 3)):
        campaign.add_run({"Temperature": heat, "Time": time}, heat - 25 + 4 * time)
    best = campaign.best()
    assert best.settings["Temperature"] < 75 and best.estimate < 62 and best.verdict == "continue"


@pytest.mark.parametrize(("rounds", "words"), [({3}, "In round 3,"), ({4, 5}, "From round 4 on,")])
@both
def test_shifted_rounds_are_named_and_allowed_for(strategy, rounds, words):
    campaign, measure = new_campaign(strategy=strategy, budget=40), noisy(hill, seed=1)
    while not campaign.finished:
        off = 14 * (campaign.state.round in rounds)
        fill(campaign, lambda settings, off=off: measure(settings) - off)
        campaign.step()
    (warning,), best = campaign.warnings, campaign.best()
    assert warning.startswith(words) and "lower" in warning
    assert hill(best.settings) > 88.5
    assert best.estimate == pytest.approx(90 - 14 * (5 in rounds), abs=3)


def test_clean_campaigns_stay_quiet():
    assert sum(bool(surveyed(noisy(hill, seed=n), 30, n).warnings) for n in range(12)) == 0


@pytest.mark.parametrize("least", [0, 2], ids=["with zeros", "without"])
def test_an_impurity_over_decades_is_modelled_on_a_log_scale(least):
    def truth(settings):
        return 3 * 10 ** ((90 - hill(settings)) / 15)

    rng, dimer = np.random.default_rng(0), {"name": "Dimer", "unit": "ppm", "goal": "minimize"}

    def measure(settings):
        value = truth(settings) * rng.lognormal(0, 0.1)
        return {"Dimer": value if least or value > 3.6 else 0}

    best = surveyed(measure, response=[dimer]).best()
    assert "log scale" in best.advice[0] and truth(best.settings) < 4.5
    assert 0 <= best.interval[0] <= best.estimate < best.interval[1] < 8


def test_a_stated_scale_is_kept_and_even_scatter_stays_linear():
    assert assess(surveyed(noisy(hill), response=[YIELD | {"scale": "log"}]).state).scales == (
        "log",
    )
    assert plain_assessment().scales == ("linear",)


def test_yields_that_scatter_less_at_the_ends_get_the_percent_scale():
    rng = np.random.default_rng(0)
    campaign = surveyed(lambda s: 100 / (1 + np.exp((72 - hill(s)) / 5 + rng.normal(0, 0.25))), 60)
    assert assess(campaign.state).scales == ("percent",)


def test_an_assay_may_top_out_above_100():
    campaign = new_campaign()
    for heat, time in product(range(60, 121, 10), (1, 2, 3, 4, 10)):
        settings = {"Temperature": heat, "Time": time}
        campaign.add_run(settings, hill(settings) + 18)
    best = campaign.best()
    assert best.interval[0] < hill(best.settings) + 18 < best.interval[1]


@pytest.mark.parametrize("value", [0, 100])
def test_results_all_at_one_end_leave_the_interval_a_width(value):
    low, high = surveyed(lambda _: value).best().interval
    assert 0 <= low < high <= 100


@pytest.mark.parametrize("strategy", ["structure", "pooled", "guided"])
def test_the_runs_do_not_depend_on_the_unit(strategy):
    def runs(unit):
        factors = [TEMPERATURE | {"start": 35, "step": 6}, TIME | {"start": 1.5, "step": 0.6}]
        campaign = new_campaign(
            strategy=strategy, factor=factors, response=[{"name": "y"}], budget=24
        )
        measure = noisy(hill, 0.5)
        return [run.settings for run in play(campaign, lambda s: unit * measure(s)).runs]

    assert runs(1) == runs(1e-12)


def test_an_impossible_run_says_little_of_other_choices_and_far_settings():
    campaign = new_campaign(strategy="pooled", factor=[LIGAND, TEMPERATURE])
    campaign.amend(campaign.add_run({"Ligand": "A", "Temperature": 120}), status="impossible")
    rows = campaign.setup.space.rows([("A", 120.0), ("A", 115.0), ("A", 30.0), ("B", 120.0)])
    same, near, far, other = Hazards(campaign.state).risk(rows)
    assert same == 1 and near > 0.8 and far < 0.1 and other <= 0.1 + 1e-9


@both
def test_the_best_ligand_is_found_although_the_first_is_impossible(strategy):
    campaign = new_campaign(strategy=strategy, factor=[LIGAND, TEMPERATURE], budget=32)
    measure = noisy(lambda s: hill(s | {"Time": 7}) - 35 * (s["Ligand"] != "H"))
    while not campaign.finished:
        marks = [
            Entry(r.id, mark="impossible") for r in campaign.pending if r.settings["Ligand"] == "A"
        ]
        campaign.enter(marks, "Does not dissolve")
        fill(campaign, measure)
        campaign.step()
    assert campaign.best().settings["Ligand"] == "H"


def test_nobody_is_told_to_stop_while_a_choice_is_untried():
    campaign = new_campaign(strategy="pooled", factor=[LIGAND, TEMPERATURE])
    measure = noisy(lambda s: hill(s | {"Time": 7}))
    for ligand, heat in product("ABCDEFGHI", range(60, 121, 10)):
        settings = {"Ligand": ligand, "Temperature": heat}
        campaign.add_run(settings, measure(settings))
    assert campaign.best().verdict == "continue" and "J is not tried yet" in said(campaign)
    campaign.change_setup({"factor": [{"name": "Ligand", "retired": ["J"]}]})
    assert campaign.best().verdict in ("confirm", "stop")


def test_a_target_out_of_reach_is_said_with_the_nearest():
    campaign = surveyed(noisy(hill), 60, response=[YIELD | {"goal": "target", "target": 99}])
    assert "target of 99 % for Yield is out of reach" in said(campaign)
    assert campaign.best().estimate == pytest.approx(90, abs=2)


def test_the_best_measured_point_is_the_best_mean_not_the_best_run():
    campaign, here, there = (
        new_campaign(),
        {"Temperature": 50, "Time": 5},
        {"Temperature": 90, "Time": 5},
    )
    for settings, value in [(here, 80), (here, 70), (there, 77)]:
        run = campaign.add_run(settings, value)
    measured = campaign.best().measured
    assert (measured.settings, measured.values, measured.runs) == (there, {"Yield": 77}, (run,))


def test_left_out_predictions_hold_most_results():
    (check,) = plain_assessment().left_out
    is_held = (check.low < check.measured) & (check.measured < check.high)
    assert is_held.mean() >= 0.85 and 1.5 < np.std(check.measured - check.predicted) < 3.5


@pytest.mark.parametrize(
    ("value", "is_asked"), [(108, False), (812, True), (-3, False), (-40, True)]
)
def test_only_an_impossible_percentage_is_questioned(value, is_asked):
    assert bool(impossible_percentage(new_campaign().setup.responses[0], value)) == is_asked


def test_a_lone_result_that_would_be_the_best_is_checked_first():
    campaign = surveyed(noisy(hill))
    run = campaign.add_run({"Temperature": 30, "Time": 1}, 95)
    best = campaign.best()
    assert hill(best.settings) > 89 and best.verdict == "continue"
    assert f"The answer depends on run {run}" in said(campaign)


def test_an_impossible_percentage_is_not_the_best_measured():
    campaign = surveyed(noisy(hill))
    campaign.record(campaign.runs[-1].id, 812)
    assert campaign.best().measured.values["Yield"] < 95


def test_an_amount_is_never_estimated_below_zero():
    tar = {"name": "Tar", "unit": "ppm", "goal": "minimize", "scale": "linear"}
    best = surveyed(lambda s: {"Tar": 40 * max(80 - hill(s), 0)}, 16, response=[tar]).best()
    assert 0 == best.interval[0] <= best.estimate < best.interval[1]


def test_a_target_is_not_called_out_of_reach_after_one_round():
    campaign = new_campaign(strategy="pooled", response=[YIELD | {"goal": "target", "target": 99}])
    assert "out of reach" not in said(play(campaign, noisy(hill), rounds=1))


def test_a_response_added_without_results_leaves_the_best_standing():
    campaign = surveyed(noisy(lambda _: 50), strategy="pooled")
    before = campaign.best()
    campaign.change_setup({"response": [{"name": "Tar", "at_most": 1}]})
    after = campaign.best()
    assert after.measured.settings == before.measured.settings and after.verdict == "continue"


def test_stopping_waits_until_the_far_side_has_had_runs():
    campaign, measure = new_campaign(), noisy(hill, 0.5)
    for heat, time in product(range(80, 121, 8), range(5, 11)):
        settings = {"Temperature": heat, "Time": time}
        campaign.add_run(settings, measure(settings))
    assert campaign.best().verdict == "continue"
    for heat, time in product((30, 40, 50, 60), (1, 2, 3, 4)):
        settings = {"Temperature": heat, "Time": time}
        campaign.add_run(settings, measure(settings))
    assert campaign.best().verdict == "confirm"
    top = {"Temperature": 104, "Time": 7}
    campaign.add_run(top, measure(top))
    assert campaign.best().verdict == "stop"


@pytest.mark.parametrize(("strategy", "is_said"), [("structure", True), ("pooled", False)])
def test_a_structure_search_is_told_which_strategy_looks_far_off(strategy, is_said):
    campaign, measure = new_campaign(strategy=strategy), noisy(hill, 0.5)
    for heat, time in product(range(70, 121, 10), range(4, 11)):
        settings = {"Temperature": heat, "Time": time}
        campaign.add_run(settings, measure(settings))
    assert "far settings have had few runs" in said(campaign)
    assert ("the pooled search would" in said(campaign)) == is_said


@pytest.mark.parametrize(("spread_runs", "may_stop"), [(60, False), (150, True)])
def test_stopping_waits_until_a_hilly_response_is_mapped(spread_runs, may_stop):
    factors = [{"name": name, "low": 0, "high": 1, "resolution": 0.01} for name in "xyz"]
    campaign = new_campaign(factor=factors, response=[{"name": "r"}], budget=400)
    rng, top = np.random.default_rng(2), np.full(3, 0.2)
    around = top + 0.08 * np.vstack([np.eye(3), -np.eye(3)])
    points = np.array([*around, *rng.random((spread_runs, 3)).round(2), *[top] * 6])
    bumps = 5 * np.cos(10 * (points - top)).sum(axis=1)
    peak = 40 * np.exp(-np.square(points - top).sum(axis=1) / 0.08)
    values = 30 + bumps + peak + rng.normal(0, 2, len(points))
    entries = [
        Entry(None, {"r": value}, settings=dict(zip("xyz", point, strict=True)), origin="earlier")
        for point, value in zip(points.tolist(), values.tolist(), strict=True)
    ]
    campaign.enter(entries, "Survey")
    assert (campaign.best().verdict == "stop") == may_stop
    assert ("known only roughly" in said(campaign)) != may_stop


def test_the_top_of_a_narrow_peak_is_believed_where_its_flanks_point_to_it():
    def peak(settings):
        return 88 * np.exp(
            -((settings["Temperature"] - 75) ** 2) / 150 - (settings["Time"] - 5) ** 2
        )

    campaign = new_campaign(response=[{"name": "y"}])
    for heat, time in [*product(range(30, 121, 18), (1, 3.8, 6.2, 9)), (75, 5)]:
        settings = {"Temperature": heat, "Time": time}
        campaign.add_run(settings, peak(settings))
    assert campaign.best().estimate > 70 and not assess(campaign.state).suspects


@pytest.mark.parametrize(("width", "may_stop"), [(0.7, True), (0.15, False)])
def test_the_narrower_the_hill_the_more_far_runs_a_stop_needs(width, may_stop):
    def bell(settings):
        away = ((settings["Temperature"] - 105) / 90) ** 2 + ((settings["Time"] - 8.5) / 9) ** 2
        return 90 * np.exp(-away / (2 * width**2))

    campaign, measure = new_campaign(), noisy(bell)
    near = [*product(range(89, 121, 8), (7, 7.8, 8.5, 9.2, 10))] * 2
    for heat, time in [*near, *product((30, 43, 56, 70), (1, 2.3, 3.6, 5))]:
        settings = {"Temperature": heat, "Time": time}
        campaign.add_run(settings, measure(settings))
    found = assess(campaign.state)
    best = campaign.state.setup.space.rows([found.point])[0]
    far_side = FarSide(found.model, best, np.random.default_rng(0))
    assert (found.verdict == "stop") == (far_side.runs_lacking() == 0) == may_stop


@pytest.mark.parametrize(("goal", "sign"), [("maximize", 1), ("minimize", -1)])
def test_between_runs_the_interval_leaves_room_for_a_sharper_top_and_a_flatter_one(goal, sign):
    campaign = new_campaign(response=[{"name": "y", "goal": goal, "scale": "linear"}])
    for heat, time in product((30, 60, 90, 120), (1, 4, 7, 10)):
        settings = {"Temperature": heat, "Time": time}
        campaign.add_run(settings, sign * hill(settings))
    found = campaign.predict({"Temperature": 105, "Time": 5.5})
    (part,) = assess(campaign.state).model.judged
    (fitted_sd,) = part.predict(campaign.setup.space.rows([(105.0, 5.5)]))[1]
    low, high = found.interval
    assert found.estimate - low == pytest.approx(high - found.estimate)
    assert high - found.estimate > 1.2 * part.half_width * fitted_sd


@pytest.mark.parametrize("top", [76, 88])
def test_the_interval_holds_a_flat_top_that_lies_between_the_runs(top):
    def mesa(settings):
        heat, time = (settings["Temperature"] - 75) / 7.5, (settings["Time"] - 5.5) / 0.75
        return min(90 - heat**2 - time**2, top)

    campaign = new_campaign(response=[YIELD | {"scale": "linear"}])
    for heat, time in product((30, 45, 60, 90, 105, 120), (1, 2.5, 4, 7, 8.5, 10)):
        settings = {"Temperature": heat, "Time": time}
        campaign.add_run(settings, mesa(settings))
    best = campaign.best()
    assert top - 5 < best.interval[0] < top - 1 and mesa(best.settings) == top


def test_a_best_that_was_never_run_is_to_be_confirmed_while_the_search_goes_on():
    campaign = surveyed(noisy(hill), 12)
    assert campaign.best().verdict == "continue" and "Confirm them" in said(campaign)


def test_advice_to_stop_does_not_also_ask_for_more_runs():
    campaign, beside = surveyed(noisy(hill), 80), {"Temperature": 93, "Time": 7.4}
    for _ in range(2):
        campaign.add_run(beside, hill(beside))
    assert campaign.best().verdict == "stop"
    assert "not been run yet" in said(campaign) and "Confirm them" not in said(campaign)


def narrow_peak(settings):
    """Nothing in nine tenths of the space."""
    heat, time = (settings["Temperature"] - 80) / 12, (settings["Time"] - 5) / 1.2
    return 88 * np.exp(-(heat**2 + time**2) / 2)


@pytest.mark.parametrize("unit", [1, 1e-10])
def test_a_narrow_peak_is_modelled_as_a_product_and_its_scatter_stays_even(unit):
    measure = noisy(narrow_peak)
    campaign = surveyed(lambda s: {"y": unit * measure(s)}, 80, response=[{"name": "y"}])
    found, best = assess(campaign.state), campaign.best()
    assert found.scales == ("product",) and "effects multiply" in said(campaign)
    assert best.interval[0] < unit * narrow_peak(best.settings) < best.interval[1]
    assert narrow_peak(best.settings) > 84 and not campaign.warnings
    (part,) = found.model.judged
    values = unit * np.array([0.0, 40.0, 85.0])
    noise = part.process.noise_sd * part.scale.noise_growth(part.scale.forward(values))
    assert noise / part.scale.stretch(values) / unit == pytest.approx([2] * 3, abs=0.5)


def test_a_typo_is_still_named_on_the_product_scale():
    campaign = surveyed(noisy(narrow_peak), 80, response=[{"name": "Yield"}])
    done = [run for run in campaign.runs if run.values]
    run = max(done, key=lambda run: narrow_peak(run.settings))
    campaign.record(run.id, run.values["Yield"] / 10)
    assert list(assess(campaign.state).suspects) == [run.id]
