"""Which results the bench, the plots and the report mark for a second look."""

from dataclasses import replace

from labopt.analysis.best import assess
from labopt.analysis.means import evidence_of
from labopt.charts.shared.doubts import FAR_FROM_FELLOWS, doubts_in
from tests.helpers import new_campaign

CENTRE = {"Temperature": 80, "Time": 6}


def with_replicates(values, **changes):
    campaign = new_campaign(**changes)
    runs = [campaign.add_run(CENTRE, value) for value in values]
    return campaign.state, runs


def test_a_replicate_far_from_its_fellows_is_marked():
    state, runs = with_replicates([80, 81, 79, 18])
    assert {run: doubt.kind for run, doubt in doubts_in(state, None).items()} == {
        runs[-1]: FAR_FROM_FELLOWS
    }


def test_scatter_that_grows_with_the_value_is_not_marked():
    rate = {"name": "Rate", "replicate_sd": 2, "scale": "log"}
    state, _ = with_replicates([800, 810, 790, 900], response=[rate])
    assert evidence_of(state).outliers
    assert not doubts_in(state, None)


def test_the_replicates_of_a_shifted_round_are_not_marked():
    state, _ = with_replicates([80, 81, 79, 65])
    found = replace(assess(state), suspects={}, scales=())
    assert doubts_in(state, found)
    assert not doubts_in(state, replace(found, shifts={1: "Round 1 is off."}))
