"""A stop rests on replicated runs, and the planner asks for them."""

from itertools import product

import numpy as np
import pytest

from labopt import Campaign
from labopt.editing.entries import Entry
from tests.helpers import fill, hill, new_campaign

GRID = list(product((30, 48, 66, 84, 95, 105, 120), (1, 3.5, 6, 7.5, 10)))


def surveyed(strategy="guided"):
    """The hill is known throughout, but no run was ever repeated."""
    campaign, rng = new_campaign(strategy=strategy, budget=80), np.random.default_rng(0)
    settings = [{"Temperature": celsius, "Time": minutes} for celsius, minutes in GRID]
    results = [{"Yield": hill(each) + rng.normal(0, 1)} for each in settings]
    entries = [
        Entry(None, r, settings=s, origin="earlier") for s, r in zip(settings, results, strict=True)
    ]
    campaign.enter(entries, "Survey")
    return campaign


def test_without_a_replicate_the_verdict_is_confirm_however_well_the_hill_is_known():
    best = surveyed().best()
    assert best.verdict == "confirm" and "not been borne out" in " ".join(best.advice)


@pytest.mark.parametrize("strategy", ["pooled", "guided"])
def test_the_planner_spends_runs_on_that_and_then_it_is_stop(strategy):
    campaign = surveyed(strategy)
    campaign.restart()
    planned = [tuple(run.settings.values()) for run in campaign.pending]
    assert planned.count(tuple(campaign.best().settings.values())) >= 2
    assert campaign.best().verdict == "confirm"  # planning them proves nothing
    fill(campaign)
    assert campaign.best().verdict == "stop"


@pytest.mark.parametrize(
    ("settings", "verdict"),
    [({"Temperature": 95, "Time": 7.5}, "stop"), ({"Temperature": 66, "Time": 3.5}, "confirm")],
)
def test_only_replicates_at_settings_as_good_count(settings, verdict):
    campaign = surveyed()
    for _ in range(3):
        campaign.add_run(settings, hill(settings))
    assert campaign.best().verdict == verdict


def test_replicates_that_fall_short_of_the_estimate_allow_no_stop():
    campaign = surveyed()
    best = campaign.best()
    for shortfall in (5, 5.5):
        campaign.add_run(best.settings, best.estimate - shortfall)
    assert campaign.best().verdict != "stop"


def test_confirming_takes_in_another_programs_change_before_it_reads_the_best(tmp_path):
    campaign = surveyed()
    campaign.save_as(tmp_path / "shared.labopt")
    assert campaign.best().settings["Temperature"] > 90
    Campaign.open(campaign.path).change_setup({"forbidden": [{"Temperature": {"above": 80}}]})
    campaign.confirm(3)
    added = [run for run in campaign.pending if run.purpose == "confirmation"]
    assert len(added) == 3 and all(70 < run.settings["Temperature"] <= 80 for run in added)
