"""The best settings when they cannot be held exactly."""

import numpy as np
import pytest

from labopt.analysis.modelling import tolerances
from tests.analysis.handover import IMPURITY, YIELD, impurity, measuring
from tests.helpers import TEMPERATURE, TIME, hill, new_campaign, play, surveyed


def loose(tolerance):
    return [TEMPERATURE | {"tolerance": tolerance}, TIME]


@pytest.mark.parametrize(("tolerance", "hottest"), [(5, 85), ("10%", 81)])
def test_the_best_keeps_a_limit_throughout_and_gives_its_worst_case(tolerance, hottest):
    measure = measuring(Yield=hill, Impurity=impurity)
    best = surveyed(measure, factor=loose(tolerance), response=[YIELD, IMPURITY]).best()
    celsius = best.settings["Temperature"]
    assert hottest - 3 <= celsius <= hottest
    off = 5 if tolerance == 5 else celsius / 10
    hot, cool = (best.settings | {"Temperature": celsius + sign * off} for sign in (1, -1))
    assert best.worst_case["Impurity"] == pytest.approx(impurity(hot), abs=0.05)
    assert best.worst_case["Yield"] == pytest.approx(hill(cool), abs=1.5)


@pytest.mark.parametrize(
    "rule",
    [
        {"forbidden": [{"Temperature": {"above": 70}}]},
        {"constraint": [{"weights": {"Temperature": 1}, "at_most": 70}]},
        {"constraint": [{"formula": "Temperature ^ 2", "at_most": 4900}]},
    ],
)
def test_the_best_keeps_every_kind_of_rule_throughout(rule):
    best = surveyed(measuring(Yield=hill), factor=loose(4), response=[YIELD], **rule).best()
    assert best.settings["Temperature"] == 66
    assert "The best settings lie at" in " ".join(best.advice)


def test_the_best_mean_keeps_the_rules_too():
    campaign = new_campaign(factor=loose(4), forbidden=[{"Temperature": {"above": 70}}])
    campaign.add_run({"Temperature": 70, "Time": 5}, 80)
    campaign.add_run({"Temperature": 60, "Time": 5}, 70)
    best = campaign.best()
    assert (best.settings["Temperature"], best.measured.settings["Temperature"]) == (60, 70)


def test_a_broad_top_is_preferred_to_a_knifes_edge():
    def truth(s):
        narrow, broad = (s["Temperature"] - 50) / 9, (s["Temperature"] - 100) / 25
        return max(90 * np.exp(-(narrow**2)), 80 * np.exp(-(broad**2)))

    def best(**tolerance):
        factors = [TEMPERATURE | tolerance]
        return surveyed(measuring(Yield=truth), count=70, factor=factors, response=[YIELD]).best()

    assert abs(best().settings["Temperature"] - 50) <= 2 and best().worst_case is None
    assert abs(best(tolerance=6).settings["Temperature"] - 100) <= 4


def test_the_worst_corner_of_many_tolerances_is_found():
    names, slopes = "ABCDEF", np.array([8, -8, 8, 8, -8, -8])
    factors = [
        {"name": n, "low": 1, "high": 2, "resolution": 0.05, "tolerance": 0.1} for n in names
    ]
    measure = measuring(Yield=lambda s: 50 + slopes @ [*s.values()])
    campaign = surveyed(measure, count=60, factor=factors, response=[YIELD])
    best = campaign.best()
    corner = np.array([*best.settings.values()]) - 0.1 * np.sign(slopes)
    worst = campaign.predict(dict(zip(names, corner.tolist(), strict=True)))
    assert best.worst_case["Yield"] == pytest.approx(worst.estimate)


def test_the_search_aims_at_that_best_and_can_stop_there():
    keys = {"factor": loose(8), "response": [YIELD, IMPURITY], "strategy": "guided", "budget": 40}
    campaign = play(new_campaign(**keys), measuring(Yield=hill, Impurity=impurity))
    late = [run.settings["Temperature"] for run in campaign.runs[-16:]]
    assert 76 <= np.median(late) <= 84
    assert "room for settings that are better" not in " ".join(campaign.best().advice)


def test_a_temperature_can_drift_below_zero_but_an_amount_cannot():
    factors = [TEMPERATURE | {"low": 0, "tolerance": 3}, TIME | {"low": 0, "tolerance": 2}]
    space = new_campaign(factor=factors).setup.space
    assert tolerances.box(space, space.rows([(1, 1)])[0]).tolist() == [[-2, 0], [4, 3]]
