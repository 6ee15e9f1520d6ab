"""What the model makes of a campaign that it learns from."""

from functools import cache

import numpy as np
import pytest

from labopt.analysis.likeness import likenesses
from labopt.analysis.modelling.model import carefully, model_of
from labopt.editing.entries import Entry
from labopt.strategies.sentences import plain
from tests.helpers import TEMPERATURE, TIME, fill, new_campaign, noisy, play

YIELD = {"name": "Yield", "unit": "%"}
LIGAND = {"name": "Ligand", "choices": list("ABCD")}


def peak(s):
    return 85 * np.exp(-(((s["Temperature"] - 100) / 30) ** 2) - ((s["Time"] - 8) / 3.5) ** 2)


def turned(s):
    return peak({"Temperature": 150 - s["Temperature"], "Time": 11 - s["Time"]})


def faint(s):
    return 30 + peak(s) / 4


def with_runs(truth, count, sd=2.0, **keys):
    campaign, rng = (
        new_campaign(strategy="guided", **{"response": [YIELD]} | keys),
        np.random.default_rng(count),
    )
    entries = []
    for _ in range(count):
        settings = {
            f.name: str(rng.choice(f.choices)) if f.choices else rng.uniform(f.low, f.high)
            for f in campaign.setup.factors
        }
        result = {"Yield": truth(settings) + rng.normal(0, sd)}
        entries.append(Entry(None, result, settings=settings, origin="earlier"))
    campaign.enter(entries, "Survey")
    return campaign


@cache
def source(truth, sd=2.0):
    return with_runs(truth, 40, sd, name="Before")


def said(campaign):
    return " ".join(campaign.best().advice)


def test_the_first_round_has_runs_where_the_source_did_best_and_others_elsewhere():
    campaign = new_campaign(strategy="pooled", response=[YIELD])
    campaign.learn_from(source(peak))
    truths = [peak(run.settings) for run in campaign.pending]
    assert len(truths) == 8 and sum(truth > 65 for truth in truths) >= 2
    assert sum(truth < 30 for truth in truths) >= 3


@pytest.mark.parametrize(("truth", "sd"), [(peak, 2.0), (faint, 0.5)])
def test_a_like_source_shows_the_top_from_few_runs_whatever_its_offset_and_scale(truth, sd):
    alone, taught = with_runs(peak, 7), with_runs(peak, 7)
    taught.learn_from(source(truth, sd))
    probes = [run.settings for run in source(truth, sd).runs]
    misses = [
        np.mean([abs(campaign.predict(s).estimate - peak(s)) for s in probes[::3]])
        for campaign in (alone, taught)
    ]
    assert misses[1] < misses[0] / 2 and "much like Before" in said(taught)


def test_a_source_that_misleads_is_ignored_and_that_is_said():
    alone, taught = with_runs(peak, 14), with_runs(peak, 14)
    taught.learn_from(source(turned))
    assert "unlike Before" in said(taught)
    low, high = taught.best().interval
    assert low < peak(taught.best().settings) < high
    assert peak(taught.best().settings) > peak(alone.best().settings) - 3


def test_of_two_sources_the_like_one_is_believed():
    campaign, top = with_runs(peak, 10), {"Temperature": 100, "Time": 8}
    alone = campaign.predict(top).estimate
    campaign.learn_from(source(turned))
    campaign.learn_from(with_runs(peak, 30, name="Cousin"))
    assert "unlike Before" in said(campaign) and "much like Cousin" in said(campaign)
    assert abs(campaign.predict(top).estimate - peak(top)) < abs(alone - peak(top))


def test_its_results_are_never_this_campaigns_and_undo_takes_its_word_back():
    campaign = with_runs(peak, 9)
    before = campaign.best()
    campaign.learn_from(source(peak))
    after = campaign.best()
    assert after.measured == before.measured and after.verdict == "continue"
    assert after.estimate != before.estimate
    campaign.undo()
    assert campaign.best() == before


def test_each_result_stands_beside_what_the_source_alone_predicts():
    campaign = with_runs(faint, 9, sd=0.5)
    campaign.learn_from(source(peak))
    with carefully():
        (likeness,) = likenesses(model_of(campaign.state))
    runs = [run for run in campaign.runs if run.id in likeness.runs]
    assert likeness.measured.tolist() == [run.values["Yield"] for run in runs]
    assert likeness.predicted == pytest.approx([peak(run.settings) for run in runs], abs=9)


def test_a_factor_and_a_choice_that_the_source_lacks_are_learnt_from_our_own_runs():
    def truth(s):
        return peak(s) * (1.1 if s["Ligand"] == "D" else 0.6) * (0.5 + s.get("Base", 2) / 4)

    theirs = [TEMPERATURE | {"high": 110}, TIME, LIGAND | {"choices": ["B", "A", "Z"]}]
    ours = [TEMPERATURE, TIME, LIGAND, {"name": "Base", "low": 0, "high": 2}]
    campaign = new_campaign(strategy="pooled", factor=ours, response=[YIELD], budget=32)
    campaign.learn_from(with_runs(truth, 30, factor=theirs))
    best = play(campaign, noisy(truth)).best().settings
    assert best["Ligand"] == "D" and truth(best) > 85


def test_rounds_too_small_for_a_model_go_on_trying_the_sources_best():
    campaign = new_campaign(strategy="pooled", response=[YIELD], runs_per_round=1)
    campaign.learn_from(source(peak))
    fill(campaign, peak)
    campaign.step()
    first, second = (run.settings for run in campaign.runs if run.status != "withdrawn")
    assert first != second and min(peak(first), peak(second)) > 55


@pytest.mark.parametrize(("truth", "count"), [(peak, 3), (lambda _: 40, 9)], ids=["few", "equal"])
def test_a_source_that_can_teach_nothing_is_not_said_to_guide_the_first_round(truth, count):
    campaign = new_campaign(strategy="pooled", response=[YIELD])
    assert "too few, or too alike" in campaign.learn_from(with_runs(truth, count, sd=0))
    assert "did best" not in plain(campaign.state)
    assert "too few" not in campaign.learn_from(source(peak))
    assert "where Before did best" in plain(campaign.state)


def test_a_round_that_was_planned_without_the_source_is_not_said_to_follow_it():
    campaign = new_campaign(strategy="pooled", response=[YIELD])
    campaign.record(1, 20)
    campaign.learn_from(source(peak))
    assert "did best" not in plain(campaign.state)
