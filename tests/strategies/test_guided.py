"""What is particular to the guided strategy. test_strategies.py has what it shares."""

from collections import Counter

import numpy as np
import pytest

from labopt.errors import Cancelled
from labopt.stats import process
from tests.benchmarks import campaigns
from tests.helpers import TEMPERATURE, TIME, YIELD, fill, hill, new_campaign, noisy, play

SOLVENT = {"name": "Solvent", "choices": ["water", "DMF", "MeCN", "THF"]}


def guided(**changes):
    return new_campaign(strategy="guided", **changes)


def in_solvents(settings):
    return hill(settings) - {"water": 40, "DMF": 12, "MeCN": 0, "THF": 20}[settings["Solvent"]]


def test_the_first_round_is_the_start_and_covers_the_ranges_with_every_choice():
    campaign = guided(factor=[TEMPERATURE | {"start": 60}, TIME | {"start": 4}, SOLVENT])
    others = [run.settings for run in campaign.pending]
    others.remove({"Temperature": 60, "Time": 4, "Solvent": "water"})
    space = campaign.setup.space
    runs = space.code(space.rows(run.point for run in campaign.state.pending))[:, :2]
    anywhere = np.random.default_rng(0).random((2000, 1, 2))
    nearest = np.linalg.norm(anywhere - runs, axis=2).min(axis=1)
    assert nearest.mean() < 0.155  # eight runs leave 0.14 at best, and 0.2 at random
    assert sorted(Counter(s["Solvent"] for s in others).values()) == [1, 2, 2, 2]


@pytest.mark.parametrize(("budget", "size"), [(60, 8), (24, 8), (48, 24), (9, 1)])
def test_a_round_has_the_runs_that_were_asked_for(budget, size):
    campaign = play(guided(budget=budget, runs_per_round=size), rounds=1)
    assert Counter(run.round for run in campaign.runs) == {1: size, 2: size}


def test_it_names_no_moves_and_calls_its_guess_predicted():
    campaign = play(guided(budget=48), noisy(hill, sd=0.5), rounds=3)
    assert not campaign.state.moves and "predicted" in campaign.state.sentence
    assert set(campaign.state.stage.trial) == {run.point for run in campaign.state.pending}


def test_it_finds_the_best_choice():
    campaign = guided(factor=[TEMPERATURE, TIME, SOLVENT], budget=40)
    best = play(campaign, noisy(in_solvents)).best()
    assert best.settings["Solvent"] == "MeCN" and in_solvents(best.settings) > 88


def test_with_choices_alone_it_stops_at_the_replicate_cap():
    campaign = guided(factor=[SOLVENT], search={"max_replicates": 3})
    play(campaign, noisy(lambda s: 80 if s["Solvent"] == "THF" else 40))
    assert max(Counter(run.settings["Solvent"] for run in campaign.runs).values()) == 3
    assert campaign.state.ended.reason == "settled"
    assert campaign.best().settings == {"Solvent": "THF"}


def test_earlier_data_steer_the_first_round_after_a_restart():
    campaign, rng = guided(factor=[TEMPERATURE, TIME, SOLVENT]), np.random.default_rng(0)
    for solvent in SOLVENT["choices"] * 8:
        # Off the grid, and some of it out of bounds.
        settings = {"Temperature": rng.uniform(20, 130), "Time": rng.uniform(1, 12)}
        settings["Solvent"] = solvent
        campaign.add_run(settings, in_solvents(settings) + rng.normal(0, 2))
    campaign.restart()
    assert np.median([in_solvents(run.settings) for run in campaign.pending]) > 84


def test_it_slides_along_a_constraint():
    limit = {"weights": {"Temperature": 1, "Time": 10}, "at_most": 130}
    best = play(guided(constraint=[limit], budget=32), noisy(hill, sd=1)).best()
    assert hill(best.settings) > 81  # 82 at 80 °C and 5 min


def test_it_searches_a_mixture_that_must_sum_to_100():
    parts = [{"name": name, "low": 0, "high": 100, "resolution": 1} for name in "abc"]
    total = {"weights": dict.fromkeys("abc", 1), "at_least": 100, "at_most": 100}
    campaign = guided(factor=parts, constraint=[total], budget=32)
    play(campaign, noisy(lambda s: 90 - ((s["a"] - 60) ** 2 + (s["b"] - 10) ** 2) / 40))
    assert {sum(run.settings.values()) for run in campaign.runs} == {100}
    assert campaign.best().settings == pytest.approx({"a": 60, "b": 10, "c": 30}, abs=8)


def test_it_learns_to_keep_out_of_an_impossible_region():
    lost = []
    for seed in range(4):
        campaign = guided(budget=48, seed=seed)
        while not campaign.finished:
            for run in campaign.pending:
                if run.settings["Temperature"] > 85:
                    campaign.amend(run.id, status="impossible")
                elif run in campaign.pending:
                    campaign.record(run.id, hill(run.settings))
            campaign.step()
        lost.append(sum(run.status == "impossible" for run in campaign.runs))
        assert 75 < campaign.best().settings["Temperature"] <= 85
    assert sum(lost) / len(lost) < 16  # runs at random would lose 19


def test_it_hits_a_target():
    campaign = guided(response=[YIELD | {"goal": "target", "target": 70}], budget=32)
    assert hill(play(campaign, noisy(hill)).best().settings) == pytest.approx(70, abs=2)


def test_equal_results_make_it_look_elsewhere():
    campaign = play(guided(), lambda _: 0, rounds=2)
    assert "All results so far are equal" in campaign.state.sentence
    assert len({tuple(run.settings.values()) for run in campaign.runs}) == 24


def test_a_failed_fit_stops_nothing_and_is_said(monkeypatch):
    def fail(*_):
        raise np.linalg.LinAlgError

    monkeypatch.setattr(process, "fit", fail)
    campaign = play(guided(), rounds=1)
    assert "could not be fitted" in campaign.state.sentence and len(campaign.pending) == 8
    assert campaign.best().basis == "means" and "could not be fitted" in campaign.best().advice[0]


def test_progress_rises_and_can_cancel_midway():
    shares = []

    def cancel_late(share):
        shares.append(share)
        if len(shares) == 8:
            raise Cancelled

    campaign = guided()
    fill(campaign)
    with pytest.raises(Cancelled):
        campaign.step(progress=cancel_late)
    assert shares == sorted(set(shares)) and shares[0] > 0 and shares[-1] < 1
    assert campaign.state.round == 1


@pytest.mark.parametrize("name", ["ridge", "over_reaction", "idle_factors"])
def test_it_comes_close_to_the_best_of_a_hard_surface(name):
    surface = campaigns.load_problems(campaigns.OWN_SURFACES)[name]
    conditions = campaigns.Conditions("guided", 48, every_round=False)
    outcomes = [campaigns.play(surface, conditions, seed) for seed in range(5)]
    assert np.median([outcome.shortfall for outcome in outcomes]) < 2
