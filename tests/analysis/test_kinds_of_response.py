"""Responses that are exact, derived or pass or fail, and observations that are allowed for."""

import numpy as np
import pytest

from labopt import LabOptError
from labopt.analysis.best import assess
from labopt.analysis.means import evidence_of
from labopt.analysis.modelling.model import model_of
from labopt.editing.entries import Entry
from tests.analysis.test_best import said, surveyed
from tests.helpers import YIELD, fill, hill, new_campaign, noisy, play

COST = {"name": "Cost", "formula": "Temperature * Time / 10", "goal": "none"}
PER_GRAM = {"name": "Per gram", "formula": "100 * Cost / Yield", "goal": "minimize"}
CRYSTALS = {"name": "Crystals", "scale": "pass_fail"}
HUMIDITY = {"name": "Humidity", "unit": "%", "allow_for": True}
MIDDLE = {"Temperature": 80, "Time": 5}


def as_yield(measure):
    return lambda settings: {"Yield": measure(settings)}


def test_an_exact_response_is_known_before_any_result():
    found = new_campaign(response=[YIELD, COST]).predict(MIDDLE)
    assert found.estimates == {"Cost": 40} and found.intervals == {"Cost": (40, 40)}
    assert "only what follows from the settings" in found.note


@pytest.mark.parametrize(("count", "basis"), [(3, "means"), (30, "model")])
def test_an_exact_response_has_no_interval_and_no_scatter(count, basis):
    campaign = surveyed(as_yield(noisy(hill)), count, response=[YIELD, COST | {"at_most": 100}])
    best = campaign.best()
    cost = best.settings["Temperature"] * best.settings["Time"] / 10
    assert (best.basis, best.chance, evidence_of(campaign.state).scatter[1].sd) == (basis, 1, 0)
    assert [best.estimates["Cost"], *best.intervals["Cost"]] == pytest.approx([cost] * 3)


def test_an_exact_value_on_its_limit_keeps_it_in_spite_of_binary_floats():
    cost = {"name": "Cost", "formula": "Time * 0.1", "goal": "none", "at_most": 0.6}
    best = surveyed(as_yield(noisy(hill)), response=[YIELD, cost]).best()
    assert (best.settings["Time"], best.chance) == (6, 1)


def test_an_exact_response_may_come_first_and_be_the_goal():
    responses = [COST | {"goal": "minimize"}, YIELD | {"goal": "none", "at_least": 70}]
    campaign = new_campaign(strategy="pooled", response=responses, budget=32)
    best = play(campaign, as_yield(noisy(hill))).best()
    assert hill(best.settings) > 69 and best.estimate < 36  # the least is 21, and the top costs 70


@pytest.fixture(scope="module")
def per_gram():
    responses = [YIELD | {"goal": "none"}, COST | {"formula": "60 + 5 * Time"}, PER_GRAM]
    return surveyed(as_yield(noisy(lambda s: max(hill(s), 0))), response=responses)


def test_a_derived_response_is_as_sure_as_those_it_follows_from(per_gram):
    found = per_gram.predict(MIDDLE)
    low, high = found.intervals["Yield"]
    assert found.estimates["Per gram"] == pytest.approx(8500 / found.estimates["Yield"])
    assert found.intervals["Per gram"] == pytest.approx((8500 / high, 8500 / low), rel=1e-3)


def test_a_derived_goal_is_optimised(per_gram):
    best = per_gram.best().settings
    assert (60 + 5 * best["Time"]) / hill(best) < 1.01  # the least is 0.985, and 1.06 at the top


def test_a_yield_predicted_at_nothing_gives_no_negative_cost_per_gram(per_gram):
    assert per_gram.predict({"Temperature": 0, "Time": 0}).intervals["Per gram"][0] > 0


@pytest.mark.parametrize("index", [0, 1, 2], ids=["typed", "exact", "derived"])
def test_draws_and_chances_agree_with_the_interval(per_gram, index):
    part, rows = model_of(per_gram.state).responses[index], np.array([[80.0, 5.0]])
    (low,), _, (high,) = part.band(rows)
    draws = part.draws(rows, np.random.default_rng(0), 4000)
    assert np.quantile(draws, [0.025, 0.975]) == pytest.approx([low, high], rel=0.003)
    assert part.chance_between(rows, low, high) == pytest.approx(
        1 if low == high else 0.95, abs=0.01
    )


def test_settings_at_which_a_formula_has_no_value_are_never_best():
    odd = {"name": "Odd", "formula": "Yield + sqrt(6 - Time)"}
    best = surveyed(as_yield(noisy(hill)), response=[YIELD | {"goal": "none"}, odd]).best()
    assert best.settings["Time"] <= 6 and hill(best.settings) > 85


def chance_of_crystals(settings):
    return 1 / (1 + np.exp((82 - hill(settings)) / 4))


def crystallised(seed):
    rng = np.random.default_rng(seed)

    def measure(settings):
        return {"Crystals": float(rng.random() < chance_of_crystals(settings))}

    return surveyed(measure, 80, seed, response=[CRYSTALS])


@pytest.fixture(scope="module")
def crystals():
    return crystallised(0)


def test_the_interval_of_pass_or_fail_mostly_holds_the_true_chance():
    bests = [crystallised(seed).best() for seed in range(8)]
    assert sum(b.interval[0] < chance_of_crystals(b.settings) < b.interval[1] for b in bests) >= 6


def test_the_estimate_of_pass_or_fail_is_a_chance_and_a_fail_is_no_typo(crystals):
    best = crystals.best()
    assert 0.3 < best.interval[0] < best.estimate < best.interval[1] < 1
    assert 0 < crystals.predict({"Temperature": 35, "Time": 1.5}).estimate < 0.15
    assert not crystals.warnings and "chance of a pass" in said(crystals)


def test_single_runs_of_pass_or_fail_are_drawn_as_such(crystals):
    (part,), rows = model_of(crystals.state).judged, np.array([[100.0, 7.0]])
    runs, chances = (part.draws(rows, np.random.default_rng(0), 4000, one) for one in (True, False))
    assert set(runs.ravel()) == {0, 1} and runs.mean() == pytest.approx(chances.mean(), abs=0.03)


def test_pass_or_fail_can_be_learnt_from_another_campaign(crystals):
    campaign = crystallised(1)
    campaign.learn_from(crystals)
    best = campaign.best()
    assert best.basis == "model" and chance_of_crystals(best.settings) > 0.6


def test_many_replicates_give_about_the_binomial_interval():
    campaign = new_campaign(response=[CRYSTALS])
    for heat, value in [(30, 0), (40, 0), (110, 1), (120, 0)]:
        campaign.add_run({"Temperature": heat, "Time": 1}, value)
    campaign.enter([Entry(None, {"Crystals": float(n < 45)}, settings=MIDDLE) for n in range(60)])
    assert campaign.predict(MIDDLE).interval == pytest.approx((0.63, 0.84), abs=0.02)  # Wilson's


def test_a_few_passes_in_a_row_are_no_certainty():
    campaign = new_campaign(response=[CRYSTALS])
    for _ in range(6):
        campaign.add_run(MIDDLE, 1)
    assert campaign.best().interval == pytest.approx((0.6, 1), abs=0.02)  # Wilson's


@pytest.fixture(scope="module")
def humid():
    """Each % of humidity costs half a point."""
    observations = [HUMIDITY, {"name": "Page"}]
    campaign, measure = new_campaign(strategy="pooled", observation=observations), noisy(hill)
    for day in (40, 45, 35, 70, 65):
        fill(campaign, lambda s, day=day: {"Yield": measure(s) - (day - 45) / 2, "Humidity": day})
        campaign.step()
    return campaign


def test_humid_days_are_neither_drift_nor_a_factors_doing(humid):
    best = humid.best()
    assert not humid.warnings and hill(best.settings) > 89
    assert best.estimate == pytest.approx(90, abs=2)
    assert "Estimates are for Humidity 45 %" in said(humid) and "lowers Yield by" in said(humid)


def test_a_prediction_may_name_an_observation(humid):
    dry, damp, wet = (humid.predict({"Humidity": value}) for value in (40, 60, 99))
    assert dry.estimate - damp.estimate == pytest.approx(10, abs=2) and not damp.note
    assert "No run had Humidity as high" in wet.note
    assert np.ptp(wet.interval) > 2 * np.ptp(damp.interval)


@pytest.mark.parametrize("given", [{"Page": 3}, {"Humidity": "damp"}, {"Humidity": np.nan}])
def test_a_prediction_refuses_what_it_cannot_use(humid, given):
    with pytest.raises(LabOptError, match=next(iter(given))):
        humid.predict(given)


def test_runs_are_compared_at_the_usual_humidity(humid):
    model = model_of(humid.state)
    damp = [model.on_usual_footing(run) for run in humid.state.data if run.round >= 4]
    misses = [run.values[0] - hill(humid.setup.space.named(run.actual)) for run in damp]
    assert np.mean(misses) == pytest.approx(0, abs=2)


def test_an_observation_that_was_never_noted_changes_nothing():
    plain, unused = (surveyed(noisy(hill), observation=each) for each in ([], [HUMIDITY]))
    assert assess(unused.state).estimates == pytest.approx(assess(plain.state).estimates)
    assert "cannot be allowed for" in said(unused)
    assert "effect is unknown" in unused.predict({"Humidity": 50}).note


def test_an_exact_goal_does_not_keep_a_screen_waiting_for_its_scatter():
    factors = [{"name": "Loading", "levels": [1, 2, 5]}, {"name": "Base", "choices": ["a", "b"]}]
    cost = {"name": "Cost", "formula": "Loading", "goal": "minimize"}
    responses = [cost, {"name": "Yield", "unit": "%", "goal": "none", "at_least": 50}]
    campaign = new_campaign(factor=factors, response=responses, strategy="pooled")
    measure = as_yield(noisy(lambda s: 25 + 20 * s["Loading"] ** 0.8 - 30 * (s["Base"] == "b")))
    best = play(campaign, measure).best()
    assert best.settings == {"Loading": 2, "Base": "a"} and best.verdict == "stop"


def test_a_slipped_decimal_mark_in_a_covariate_is_pointed_out():
    campaign = new_campaign(observation=[HUMIDITY])
    fill(campaign, lambda settings: {"Yield": hill(settings), "Humidity": 40 + settings["Time"]})
    assert not campaign.warnings
    campaign.record(2, {"Humidity": 480})
    assert any(each.startswith("Run 2: Humidity 480 % may be a typo") for each in campaign.warnings)


def test_with_limits_alone_no_margin_is_kept_from_an_exact_one():
    cost = {"name": "Cost", "formula": "Time * 10", "at_most": 40}
    campaign = surveyed(as_yield(hill), response=[YIELD | {"at_least": 70}, cost])
    assert campaign.best().settings["Time"] >= 3.9
