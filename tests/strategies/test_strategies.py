"""What every strategy must do."""

import math
from collections import Counter
from fractions import Fraction
from itertools import count

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from labopt import Campaign, LabOptError, Setup
from labopt.errors import Cancelled
from tests.helpers import YIELD, fill, hill, new_campaign, noisy, play
from tests.strategies.line import X

pytestmark = pytest.mark.parametrize("strategy", ["structure", "guided", "pooled"])


def test_it_climbs_a_noisy_hill_within_its_budget_and_round_size(strategy):
    campaign = play(new_campaign(strategy=strategy, budget=41, runs_per_round=5), noisy(hill))
    assert (len(campaign.runs), campaign.state.ended.reason) == (41, "budget")
    assert max(Counter(run.round for run in campaign.runs).values()) <= 5
    best = campaign.best()
    assert hill(best.settings) > 87
    assert best.interval[0] < best.estimate < best.interval[1]


def test_it_descends_when_told_to(strategy):
    campaign = new_campaign(strategy=strategy, budget=32, response=[YIELD | {"goal": "minimize"}])
    best = play(campaign, noisy(lambda settings: 100 - hill(settings))).best()
    assert hill(best.settings) > 87 and best.estimate == pytest.approx(11, abs=4)


def test_the_seed_alone_decides_the_runs_and_their_order(strategy):
    def runs(seed):
        return play(new_campaign(strategy=strategy, seed=seed), rounds=2).runs

    assert runs(1) == runs(1) != runs(2)


def test_reopening_at_every_round_changes_nothing(strategy, tmp_path):
    path = tmp_path / "c.labopt"
    new_campaign(path, strategy=strategy)
    for _ in range(4):
        play(Campaign.open(path), rounds=1)
    assert Campaign.open(path).runs == play(new_campaign(strategy=strategy), rounds=4).runs


def test_a_spent_budget_can_be_raised(strategy):
    campaign = play(new_campaign(strategy=strategy, budget=9))
    assert "budget of 9 runs is spent" in campaign.step()
    with pytest.raises(LabOptError, match="Raise it"):
        campaign.restart()
    campaign.change_setup({"budget": 14})
    assert len(play(campaign).runs) == 14


def test_it_takes_over_from_the_other_strategy(strategy):
    other = {"structure": "pooled", "guided": "structure", "pooled": "guided"}[strategy]
    campaign = play(new_campaign(strategy=other, budget=40), rounds=2)
    campaign.change_setup({"strategy": strategy})
    play(campaign)
    assert campaign.state.stage.strategy == strategy
    assert hill(campaign.best().settings) > 87


def test_it_never_returns_to_an_impossible_point(strategy):
    campaign, barred = new_campaign(strategy=strategy, budget=40), []
    while not campaign.finished:
        assert not any(run.settings in barred for run in campaign.pending)
        while campaign.pending:
            run = campaign.pending[0]
            if run.settings["Temperature"] > 85:
                campaign.amend(run.id, status="impossible")
                barred.append(run.settings)
            else:
                campaign.record(run.id, hill(run.settings))
        campaign.step()
    assert barred and campaign.best().settings not in barred


def test_it_ends_when_everything_is_impossible(strategy):
    campaign = new_campaign(strategy=strategy, factor=[X | {"resolution": 50}])
    for _ in range(10):
        while campaign.pending:
            campaign.amend(campaign.pending[0].id, status="impossible")
        campaign.step()
    assert campaign.finished and campaign.state.ended.reason == "nowhere"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("response", [YIELD, {"name": "y"}], ids=["stated SD", "no SD"])
@pytest.mark.parametrize(
    "result",
    [lambda n: 0, lambda n: 42, lambda n: 1e100 if n == 3 else n % 7, lambda n: 1e-300 * n],
    ids=["all zero", "all equal", "one huge", "all tiny"],
)
def test_degenerate_results_do_not_stop_it(strategy, response, result):
    calls = count()
    campaign = new_campaign(strategy=strategy, budget=20, response=[response])
    best = play(campaign, lambda _: result(next(calls))).best()
    assert len(campaign.runs) == 20
    assert all(map(math.isfinite, best.interval)) and best.interval[0] <= best.interval[1]


def test_several_responses_meet_in_a_compromise(strategy):
    span = {"low": 0, "high": 100}
    responses = [YIELD | span, {"name": "Impurity", "goal": "minimize", "replicate_sd": 1} | span]
    campaign = new_campaign(strategy=strategy, factor=[X | {"start": 20}], response=responses)
    play(campaign, lambda s: {"Yield": s["x"], "Impurity": s["x"] ** 4 / 1e6})
    best = campaign.best()
    x = best.settings["x"]
    assert x == pytest.approx(67, abs=8)  # x (1 − x⁴) peaks at 0.67
    assert best.estimates == pytest.approx({"Yield": x, "Impurity": x**4 / 1e6}, abs=3)
    assert best.estimate == best.estimates["Yield"] and 0 < best.desirability < 1


def test_several_responses_without_limits_find_settings_that_suit_all(strategy):
    responses = [YIELD, {"name": "pH", "goal": "target", "target": 7, "replicate_sd": 0.05}]
    campaign = new_campaign(strategy=strategy, response=responses)
    play(campaign, lambda s: {"Yield": hill(s), "pH": s["Time"]})
    best = campaign.best()
    assert hill(best.settings) > 87 and best.estimates["pH"] == pytest.approx(7, abs=0.6)


def test_a_cancelled_step_changes_nothing(strategy):
    def cancel(share):
        raise Cancelled

    campaign = new_campaign(strategy=strategy)
    fill(campaign)
    before = campaign.journal
    with pytest.raises(Cancelled):
        campaign.step(progress=cancel)
    assert campaign.journal is before


@st.composite
def factors(draw, name):
    resolution = Fraction(draw(st.sampled_from(["0.001", "0.05", "0.1", "1", "2.5", "7"])))
    low = resolution * draw(st.integers(-50, 500)) + draw(st.sampled_from([0, Fraction(3, 10)]))
    high = low + resolution * (
        draw(st.integers(2, 300)) + draw(st.sampled_from([0, Fraction(1, 2)]))
    )
    keys = {"name": name, "low": float(low), "high": float(high), "resolution": float(resolution)}
    keys["scale"] = draw(st.sampled_from(["linear", "log"])) if low > 0 else "linear"
    keys["start"] = draw(st.sampled_from([None, None, keys["low"], keys["high"]]))
    return keys


@st.composite
def setups(draw):
    parts = [draw(factors(name)) for name in "abcd"[: draw(st.integers(1, 4))]]
    constraints = []
    for _ in range(draw(st.integers(0, 2))):
        weights = {part["name"]: draw(st.sampled_from([1, -1, 0.3, 20])) for part in parts}
        share = draw(st.sampled_from([0.1, 0.5, 0.9]))
        limit = sum(weights[p["name"]] * (p["low"] + share * (p["high"] - p["low"])) for p in parts)
        side = draw(st.sampled_from(["at_most", "at_least"]))
        constraints.append({"weights": weights, side: round(limit, 3)})
    search = {
        "structure": draw(st.sampled_from(["simplex", "cross", "S_A", "S_B"])),
        "perturb": draw(st.booleans()),
        "textbook": draw(st.booleans()),
        "max_replicates": 1,
    }
    return {"factor": parts, "response": [YIELD], "constraint": constraints, "search": search}


def assert_allowed(keys, point):
    """In exact fractions of the digits that a plan prints, and without labopt's own check."""

    def exact(value):
        return Fraction(repr(value))

    for factor in keys["factor"]:
        value, resolution = exact(point[factor["name"]]), exact(factor["resolution"])
        assert exact(factor["low"]) <= value <= exact(factor["high"])
        assert 0 in (value % resolution, (value - exact(factor["low"])) % resolution)
    for limit in keys["constraint"]:
        total = sum(exact(w) * exact(point[name]) for name, w in limit["weights"].items())
        assert total <= exact(limit["at_most"]) if "at_most" in limit else True
        assert total >= exact(limit["at_least"]) if "at_least" in limit else True


@settings(max_examples=settings().max_examples // 2)
@given(setups(), st.integers(0, 1000))
def test_whatever_the_setup_every_point_is_allowed(strategy, keys, seed):
    try:
        setup = Setup.from_dict(keys | {"strategy": strategy, "seed": seed, "budget": 30})
    except LabOptError:
        assume(False)
    rng, trend = np.random.default_rng(seed), count()
    campaign = play(Campaign.create(setup), lambda _: rng.normal(next(trend), 10))
    assert campaign.finished
    for point in (*(run.settings for run in campaign.runs), campaign.best().settings):
        assert_allowed(keys, point)
