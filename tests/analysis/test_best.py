"""best(): its settings, its interval and its advice."""

import re
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import product

import numpy as np
import pytest

from labopt.analysis.best import assess
from labopt.editing.entries import Entry
from labopt.wording import shown_mean
from tests.helpers import TEMPERATURE, TIME, YIELD, fill, hill, new_campaign, noisy, play

STIRRING = {"name": "Stirring", "unit": "rpm", "low": 100, "high": 900, "resolution": 10}


def surveyed(measure, count=40, seed=0, **changes):
    """A campaign that holds results at random settings."""
    campaign, rng = new_campaign(**changes), np.random.default_rng([seed, 1])
    entries = []
    for _ in range(count):
        settings = {f.name: rng.uniform(f.low, f.high) for f in campaign.setup.factors}
        value = measure(settings)
        values = value if isinstance(value, dict) else {"Yield": value}
        entries.append(Entry(None, values, settings=settings, origin="earlier"))
    campaign.enter(entries, "Survey")
    return campaign


@cache
def plain_assessment():
    return assess(surveyed(noisy(hill)).state)


def said(campaign):
    return " ".join(campaign.best().advice)


def test_the_model_finds_a_peak_between_the_runs():
    best = surveyed(noisy(hill)).best()
    assert best.basis == "model" and hill(best.settings) > 89
    assert best.interval[0] < hill(best.settings) < best.interval[1] < best.interval[0] + 8


@pytest.mark.parametrize("height", [0, 0.1, 1], ids=["flat", "faint", "clear"])
def test_the_interval_covers_the_truth_in_spite_of_the_winners_curse(height):
    covered = 0
    for seed in range(30):
        best = surveyed(noisy(lambda s: height * hill(s), seed=seed), 25, seed).best()
        covered += best.interval[0] <= height * hill(best.settings) <= best.interval[1]
    assert covered >= 26


def test_with_few_results_it_rests_on_the_means_and_says_so():
    campaign = new_campaign()
    run = campaign.pending[0]
    campaign.record(run.id, 61)
    best = campaign.best()
    assert (best.settings, best.estimate, best.basis) == (run.settings, 61, "means")
    assert best.interval == pytest.approx((61 - 2 * 2.776, 61 + 2 * 2.776), abs=0.01)  # t, 4 dof
    assert "Too few settings" in best.advice[0]


@pytest.mark.parametrize(
    ("measure", "why"),
    [
        (lambda s: 0, "All results so far are equal"),
        (lambda s: 1e4 * s["Temperature"] % 10, "predicts left-out runs of Yield badly"),
    ],
)
def test_without_a_pattern_it_falls_back_on_the_means(measure, why):
    best = surveyed(measure).best()
    assert best.basis == "means" and why in best.advice[0]


def test_one_huge_value_is_left_out_of_the_model():
    campaign = surveyed(noisy(hill))
    campaign.record(campaign.runs[-1].id, 1e9)
    best = campaign.best()
    assert best.basis == "model" and "39 of the 40 results" in best.advice[0]
    assert hill(best.settings) > 89 and best.estimate == pytest.approx(90, abs=2)


def test_it_goes_by_the_as_run_settings_and_leaves_out_excluded_runs():
    campaign = surveyed(noisy(hill))
    before = campaign.best()
    run = campaign.add_run({"Temperature": 40, "Time": 2}, 90)
    campaign.amend(run, status="excluded", reason="wrong flask")
    assert campaign.best() == before
    campaign.amend(run, status="valid", as_run={"Temperature": 100, "Time": 7})
    assert hill(campaign.best().settings) > 89 and campaign.best().estimate > 87


def test_the_best_keeps_clear_of_an_impossible_point():
    campaign = surveyed(noisy(hill))
    barred = campaign.best().settings
    campaign.amend(campaign.add_run(barred), status="impossible")
    settings = campaign.best().settings
    assert abs(settings["Temperature"] - barred["Temperature"]) > 1 or (
        abs(settings["Time"] - barred["Time"]) > 0.1
    )


def test_it_tells_the_factors_that_matter_from_an_idle_one():
    advice = said(surveyed(noisy(hill), 60, factor=[TEMPERATURE, TIME, STIRRING]))
    cost = re.search(r"Temperature matters most: .* about (\d+) percentage points", advice)
    assert int(cost[1]) == pytest.approx(49, abs=8)
    assert "Next comes Time" in advice and "Stirring probably makes little difference" in advice


def test_the_good_region_is_truly_good():
    advice = said(surveyed(noisy(hill), 80))
    low, high = map(float, re.search(r"Temperature (\d+) to (\d+) °C", advice).groups())
    assert 84 <= low < 96 and 104 < high <= 116  # 2 points are lost 14 °C from the peak


def test_it_advises_stopping_only_when_little_is_left():
    campaign = surveyed(noisy(hill), 100)
    assert "unlikely to gain" in said(campaign) and "you could stop" not in said(campaign)
    top = campaign.best().settings
    for offset in (-1, 1):
        campaign.add_run(top, hill(top) + offset)
    assert "you could stop" in said(campaign)
    assert "you could stop" not in said(surveyed(noisy(hill), 7))


def test_a_best_on_a_bound_or_a_constraint_is_pointed_out():
    assert "widen" not in " ".join(plain_assessment().advice)
    cooler = surveyed(noisy(hill), factor=[TEMPERATURE | {"high": 70}, TIME])
    assert "the upper bound of Temperature (70 °C)" in said(cooler)
    limit = {"weights": {"Temperature": 1, "Time": 10}, "at_most": 130}
    assert "constraint Temperature + 10 × Time ≤ 130" in said(
        surveyed(noisy(hill), constraint=[limit])
    )


def test_confirmed_settings_stay_the_best_and_their_interval_narrows():
    campaign = surveyed(noisy(hill))
    campaign.step(skip_open=True)
    fill(campaign, noisy(hill))
    before = campaign.best()
    assert "have not been run yet" in said(campaign)
    campaign.confirm(4)
    fill(campaign, noisy(hill, seed=1))
    after = campaign.best()
    assert after.settings == before.settings and "These exact settings" not in said(campaign)
    assert np.ptp(after.interval) < np.ptp(before.interval)


def test_a_flat_second_response_leaves_the_model_standing_and_open_limits_are_named():
    responses = [YIELD | {"low": 50, "high": 95}, {"name": "Tar", "goal": "minimize"}]
    campaign = surveyed(lambda s: {"Yield": hill(s), "Tar": 0}, response=responses)
    best = campaign.best()
    assert best.basis == "model" and hill(best.settings) > 88
    assert "between which values Tar should be scored" in said(campaign)


def test_its_predictions_hold_the_truth_across_the_space():
    found = plain_assessment()
    rows = np.array(list(product(range(30, 121, 10), range(1, 11))), dtype=float)
    low, _, high = found.band(rows, 0)
    truth = hill({"Temperature": rows[:, 0], "Time": rows[:, 1]})
    assert ((low < truth) & (truth < high)).mean() > 0.9 and np.median(high - low) < 8


def test_a_range_that_spans_a_wide_ratio_is_expected_to_act_fast_at_first():
    def truth(share):
        return 20 + 15 * np.log1p(50 * share)

    def error(low):
        campaign = new_campaign(factor=[TIME | {"low": low, "high": low + 50}])
        for share in (0, 0.2, 0.4, 0.6, 0.8, 1):
            campaign.add_run({"Time": low + 50 * share}, truth(share))
        _, estimate, _ = assess(campaign.state).band(np.array([[low + 5.0]]), 0)
        return abs(estimate[0] - truth(0.1))

    assert error(low=1) < 0.75 * error(low=1000)


def test_threads_get_the_same_answer():
    campaign = surveyed(noisy(hill))
    with ThreadPoolExecutor(3) as pool:
        answers = list(pool.map(lambda _: campaign.best(), range(3)))
    assert answers == [campaign.best()] * 3


def test_a_percentage_is_never_said_to_leave_0_to_100():
    campaign = surveyed(lambda s: float(np.clip(3 * hill(s) - 165, 0, 100)))
    _, means, _ = assess(campaign.state).band(np.array(list(product(range(30, 121), [1, 7]))), 0)
    assert means.min() == 0 and means.max() == 100
    assert campaign.best().interval[1] == 100
    assert max(map(float, re.findall(r"about ([\d.]+)", said(campaign)))) <= 100


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize("sd", [0, 1e-4, 2])
def test_any_size_of_unit_and_of_noise_will_do_without_a_stated_sd(unit, sd):
    measure = noisy(hill, sd)
    campaign = new_campaign(strategy="guided", budget=32, response=[{"name": "y"}])
    best = play(campaign, lambda s: unit * measure(s)).best()
    assert best.basis == "model" and hill(best.settings) > 89.8 - sd
    assert best.estimate / unit == pytest.approx(hill(best.settings), abs=0.2 + sd)


def test_the_good_region_is_given_in_round_figures():
    fine = [TEMPERATURE | {"resolution": 0.001}, TIME]
    assert re.search(r"Temperature \d+(\.\d)? to \d+(\.\d)? °C", said(surveyed(hill, factor=fine)))


def test_a_mixture_says_why_it_gives_no_effects():
    limit = {"weights": {"Temperature": 1, "Time": 10}, "at_least": 100, "at_most": 100}
    advice = said(play(new_campaign(strategy="guided", constraint=[limit]), rounds=2))
    assert "no room to change Temperature or Time alone" in advice and "widen" not in advice


@pytest.mark.filterwarnings("error")
def test_nothing_is_best_while_the_only_result_is_at_an_impossible_point():
    campaign = new_campaign()
    settings = {"Temperature": 50, "Time": 5}
    campaign.add_run(settings, 40)
    campaign.amend(campaign.add_run(settings), status="impossible")
    assert assess(campaign.state) is None


def test_a_lack_of_data_is_not_told_as_a_knife_edge():
    solvent = {"name": "Solvent", "choices": ["DMF", "MeCN", "THF"]}
    for seed in range(5):
        campaign = new_campaign(strategy="guided", seed=seed, factor=[TEMPERATURE, TIME, solvent])
        assert not re.search(r" only[;.]", said(play(campaign, noisy(hill), rounds=1)))
    campaign = new_campaign(strategy="guided", budget=32, factor=[TEMPERATURE, TIME, solvent])
    play(campaign, noisy(lambda s: hill(s) - 30 * (s["Solvent"] != "DMF")))
    assert "Solvent DMF only" in said(campaign)


def test_a_failed_confirmation_is_said():
    campaign = play(new_campaign(strategy="guided", budget=24), noisy(hill))
    campaign.confirm(3)
    fill(campaign, lambda _: 31)
    assert re.search(r"gave 31\.0 % in 3 runs, and those settings are no longer", said(campaign))


def test_a_guided_rounds_pivot_and_sentence_agree_with_the_best():
    campaign = play(new_campaign(strategy="guided"), noisy(hill), rounds=2)
    best = campaign.best()
    assert campaign.state.stage.pivot == tuple(best.settings.values())
    shown = shown_mean(best.estimate, np.ptp(best.interval) / 4)
    assert f"predicted to give {shown} %" in campaign.state.sentence


def test_one_yield_without_a_stated_sd_gets_a_usable_interval():
    campaign = new_campaign(response=[{"name": "Yield", "unit": "%"}])
    campaign.record(1, 103)
    assert campaign.best().interval == pytest.approx((103 - 3 * 3.182, 103 + 3 * 3.182), abs=0.01)


def test_wide_scatter_is_not_read_as_no_effect():
    campaign = new_campaign(response=[{"name": "Yield", "unit": "%"}])
    for run, value in zip(campaign.pending, [20, 60, 50, 80, 40, 55, 50], strict=True):
        campaign.record(run.id, value)
    assert "little difference" not in said(campaign)


@pytest.mark.parametrize(("most_tar", "is_met"), [(1, False), (9, True)])
def test_limits_that_no_settings_meet_are_called_so(most_tar, is_met):
    tar = {"name": "Tar", "goal": "minimize", "low": 0, "high": most_tar, "replicate_sd": 0.1}
    responses = [YIELD | {"low": 80, "high": 90}, tar]
    campaign = surveyed(lambda s: {"Yield": hill(s), "Tar": s["Time"]}, response=responses)
    advice = said(campaign)
    assert (campaign.best().desirability > 0) == ("These exact settings" in advice) == is_met
    assert ("miss the limit for" in advice) != is_met
    assert all(float(cost) <= 90 for cost in re.findall(r"about ([\d.]+) points of Yield", advice))
    assert ("points of Yield" in advice) == is_met and "desirability" not in advice
