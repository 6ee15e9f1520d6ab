"""Whole rounds that lie off: one bad day, two, or the latest, which may yet prove a new lot."""

import pytest

from labopt import Campaign
from labopt.analysis.best import assess
from tests.analysis.test_best import said
from tests.helpers import fill, hill, new_campaign, noisy

BAD_DAY = 14


def with_bad_rounds(rounds, last, campaign=None, measure=None):
    campaign, measure = campaign or new_campaign(strategy="pooled"), measure or noisy(hill)
    while True:
        off = BAD_DAY * (campaign.state.round in rounds)
        fill(campaign, lambda settings, off=off: measure(settings) - off)
        if campaign.state.round == last or campaign.state.ended:
            return campaign
        campaign.step()


@pytest.fixture(scope="module")
def bad_fifth_round(tmp_path_factory):
    path = tmp_path_factory.mktemp("days") / "bad.labopt"
    with_bad_rounds({5}, last=5).save_as(path)
    return path


def test_while_the_latest_round_lies_off_the_interval_holds_both_levels(bad_fifth_round):
    campaign = Campaign.open(bad_fifth_round)
    (warning,), best = campaign.warnings, campaign.best()
    assert warning.startswith("In round 5,") and "whether it lasts" in warning
    assert best.estimate == pytest.approx(90, abs=2.5)
    assert best.interval[0] < 90 - BAD_DAY and 90 < best.interval[1] < 96
    assert best.verdict == "continue" and "Round 5 lies off the others" in said(campaign)


@pytest.mark.parametrize(("rounds", "level"), [({5}, 90), ({5, 6}, 90 - BAD_DAY)])
def test_the_next_round_tells_a_bad_day_from_a_new_level(bad_fifth_round, tmp_path, rounds, level):
    campaign = Campaign.open(bad_fifth_round)
    campaign.save_as(tmp_path / "copy.labopt")
    campaign.step()
    with_bad_rounds(rounds, 6, campaign, noisy(hill, seed=1))
    (warning,), (low, high) = campaign.warnings, campaign.best().interval
    assert "whether it lasts" not in warning and low < level < high < low + 10


def test_two_bad_days_do_not_hide_each_other():
    campaign = with_bad_rounds({3, 5}, last=6)
    assert set(assess(campaign.state).shifts) == {3, 5}
    assert campaign.best().estimate == pytest.approx(90, abs=2.5)


@pytest.mark.parametrize("bad_round", [2, 3], ids=["a full round", "two repeats"])
def test_a_bad_day_is_allowed_for_among_a_few_choices(bad_round):
    yields = {"A": 72, "B": 78, "C": 70, "D": 68, "E": 62, "F": 66}
    ligand = {"name": "Ligand", "choices": list(yields)}
    campaign = new_campaign(strategy="pooled", factor=[ligand], runs_per_round=6)
    with_bad_rounds({bad_round}, 4, campaign, noisy(lambda s: yields[s["Ligand"]], seed=1))
    (warning,), best = campaign.warnings, campaign.best()
    assert warning.startswith(f"In round {bad_round},") and best.settings == {"Ligand": "B"}
    assert best.estimate == pytest.approx(78, abs=2.5) and "whether it lasts" not in warning
