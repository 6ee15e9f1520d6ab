"""Runs that would lead the model astray: erratic ones, dead rounds, and those beyond the bounds."""

import numpy as np
import pytest

from labopt.analysis.best import assess
from labopt.analysis.means import evidence_of
from labopt.analysis.modelling.model import model_of
from labopt.editing.entries import Entry
from tests.analysis.test_best import said, surveyed
from tests.helpers import YIELD, fill, hill, new_campaign, noisy


def vouch(campaign, run):
    campaign.enter([Entry(run, vouched=["Yield"])])


def test_a_result_that_is_vouched_for_counts_and_is_doubted_no_more():
    campaign, spot = surveyed(noisy(lambda s: hill(s) / 2)), {"Temperature": 80, "Time": 5}
    run = campaign.add_run(spot, 85)
    assert campaign.warnings and campaign.predict(spot).estimate < 50
    vouch(campaign, run)
    assert not campaign.warnings and campaign.predict(spot).estimate > 70


def test_a_lucky_run_where_runs_are_erratic_is_repeated_before_it_is_believed():
    rng = np.random.default_rng(0)

    def measure(settings):
        return (
            0.4 * hill(settings) + 30 + rng.normal(0, 10 if settings["Temperature"] < 55 else 0.7)
        )

    campaign = surveyed(measure, 50, response=[{"name": "Yield"}])
    lucky = campaign.add_run({"Temperature": 32, "Time": 9.5}, 74)
    assert hill(campaign.best().settings) > 88
    assert "scatter much more with Temperature at" in said(campaign)
    assert f"The answer depends on run {lucky}" in said(campaign)
    (part,), rows = model_of(campaign.state).judged, np.array([[40.0, 5.0], [90.0, 5.0]])
    cold, hot = part.draws(rows, rng, 1000, single_runs=True).std(axis=0)
    assert cold > 6 and hot < 1.5


def test_even_scatter_is_seldom_called_erratic():
    campaigns = (surveyed(noisy(hill, seed=n), 30, n) for n in range(12))
    assert sum(bool(model_of(each.state).judged[0].fit.erratic) for each in campaigns) <= 1


def with_dead_rounds(dead, measure):
    campaign = new_campaign(strategy="pooled", response=[YIELD, {"name": "Tar", "goal": "none"}])
    for number in range(1, 6):
        fill(campaign, lambda s, on=number not in dead: {"Yield": on * measure(s), "Tar": 5.0 * on})
        campaign.step()
    return campaign


@pytest.mark.parametrize(
    ("dead", "words"), [({1, 2}, "Rounds 1 and 2 gave"), ({3}, "Round 3 gave")]
)
def test_rounds_with_a_dead_catalyst_are_named_and_left_out(dead, words):
    campaign = with_dead_rounds(dead, noisy(hill))
    best, runs = campaign.best(), [run.id for run in campaign.runs if run.round in dead]
    assert campaign.warnings[0].startswith(words) and list(assess(campaign.state).suspects) == runs
    assert hill(best.settings) > 88 and best.estimates["Tar"] == pytest.approx(5, abs=0.1)
    vouch(campaign, runs[0])
    assert min(dead) not in model_of(campaign.state).dead_rounds


def test_a_round_that_merely_missed_a_narrow_peak_counts():
    campaign = new_campaign(strategy="pooled")
    fill(campaign, lambda _: 0)
    campaign.step()
    for heat, time, value in [(118, 10, 60), (120, 9.8, 40), (115, 10, 30), (112, 9.6, 4)]:
        campaign.add_run({"Temperature": heat, "Time": time}, value)
    assert not model_of(campaign.state).dead_rounds


@pytest.mark.parametrize(
    "change",
    [
        {"name": "Additive", "low": 2, "high": 10, "so_far": 0},
        {"name": "Additive", "low": 5, "high": 6, "so_far": 0},
        {"name": "Additive", "low": 1, "high": 5, "scale": "log", "so_far": 0},
        {"name": "Additive", "low": 1, "high": 2, "so_far": 9},
    ],
    ids=["near", "far", "log", "above"],
)
def test_what_was_learnt_stands_when_a_new_factor_was_outside_its_range(change):
    campaign = surveyed(noisy(hill), strategy="pooled")
    before = campaign.best()
    campaign.change_setup({"factor": [change]})
    best = campaign.best()
    assert hill(best.settings) > 87 and best.verdict == "continue"
    assert np.ptp(best.interval) > 2 * np.ptp(before.interval)
    campaign.add_run({"Temperature": 30, "Time": 1, "Additive": change["high"]}, 5)
    assert hill(campaign.best().settings) > 87


def test_a_related_campaigns_replicates_are_the_first_guess_of_the_scatter():
    unstated = [{"name": "Yield", "unit": "%"}]
    source, campaign = surveyed(hill, 8, response=unstated), new_campaign(response=unstated)
    for value in (78.5, 80, 81.5):
        source.add_run({"Temperature": 77, "Time": 4.4}, value)
    campaign.learn_from(source)
    assert evidence_of(campaign.state).scatter[0].sd == pytest.approx(1.5)
