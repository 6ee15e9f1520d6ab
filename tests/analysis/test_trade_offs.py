"""Options between several goals, and speaking of them in the lab's units."""

import re

import numpy as np
import pytest

from labopt import LabOptError
from labopt.analysis import best_measured, limits, quoting
from labopt.analysis.best import assess
from tests.analysis.handover import (
    COST,
    IMPURITY,
    LOADING,
    YIELD,
    impurity,
    loaded,
    measuring,
    on_a_ridge,
    with_a_cost,
)
from tests.helpers import TEMPERATURE, TIME, fill, new_campaign, surveyed


@pytest.fixture(scope="module")
def campaign():
    return with_a_cost()


def test_the_options_span_the_front_within_the_limits(campaign):
    options = campaign.trade_offs()
    points = [option.settings for option in options]
    loadings = [point["Loading"] for point in points]
    assert len(options) == 5 and loadings == sorted(loadings)
    assert loadings[0] < 1.5 and loadings[-1] > 8 and campaign.best().settings in points
    for option, point in zip(options, points, strict=True):
        assert impurity(point) <= 2
        assert loaded(point) > loaded(point | {"Temperature": 90, "Time": 7}) - 2.5
        assert option == campaign.predict(point)


def test_a_step_says_what_it_buys_and_costs(campaign):
    cheap, dear = (68, 42, 1), (80, 72, 1.5)
    assert quoting.step(campaign.setup, cheap, dear) == "12 points more Yield for 30 € more Cost"
    assert quoting.step(campaign.setup, dear, cheap) == "30 € less Cost for 12 points less Yield"


@pytest.mark.parametrize("at", [0, 3, 4])
@pytest.mark.parametrize("tolerance", [None, "5%"])
def test_aiming_at_an_option_makes_it_the_best(at, tolerance):
    campaign = with_a_cost(factor=[TEMPERATURE, TIME, LOADING | {"tolerance": tolerance}])
    option = assess(campaign.state).options[at]
    assert not limits.is_weighed(campaign.setup)
    campaign.change_setup(limits.as_changes(limits.aimed_at(campaign.setup, option)))
    best = campaign.best()
    assert best.settings["Loading"] == pytest.approx(option.point[2], rel=0.06)
    assert best.estimate == pytest.approx(option.estimates[0], abs=1.5)
    assert limits.is_weighed(campaign.setup) and "State the low" not in " ".join(best.advice)


def test_the_scouts_cover_the_front_until_the_goals_are_weighed():
    def spread(**weight):
        campaign = with_a_cost(strategy="guided", response=[YIELD, COST | weight, IMPURITY])
        campaign.change_setup({"budget": 16})
        campaign.step()
        return np.ptp([run.settings["Loading"] for run in campaign.pending])

    assert spread() > 7 and spread(weight=3) < 4


def test_nothing_is_said_in_desirability():
    keys = {"factor": [TEMPERATURE, TIME, LOADING], "response": [YIELD, COST], "strategy": "pooled"}
    campaign, said, measure = new_campaign(**keys), [], measuring(Yield=loaded)
    for _ in range(4):
        fill(campaign, measure)
        said += [campaign.step(), *campaign.best().advice]
    text = " ".join(said)
    assert "desirability" not in text
    assert re.search(r"compromise: Yield [\d.]+ % and Cost [\d.]+ €.*more Yield for .* more", text)
    assert re.search(r"about [\d.]+ points of Yield \(or its worth", text)


def test_each_effect_is_given_in_the_goal_that_suffers(campaign):
    heat, _, loading = (effect.cost for effect in assess(campaign.state).effects)
    assert heat.endswith(" points of Yield") and loading.endswith(" € in Cost")


def test_the_best_measured_says_what_it_is_the_best_of(campaign):
    said = best_measured.in_full(campaign.state, assess(campaign.state))
    assert said.startswith("Best measured compromise within limits: Yield ")
    within = [run for run in campaign.runs if run.values["Impurity"] <= 2]
    top = max(within, key=lambda run: run.values["Yield"])
    assert f"Run {top.id} gave {top.values['Yield']:.4g} %, but with Cost" in said


def test_options_are_refused_with_one_goal_or_a_limit_out_of_reach():
    with pytest.raises(LabOptError, match="two responses or more with a goal"):
        on_a_ridge().trade_offs()
    with pytest.raises(LabOptError, match="settings that surely keep the limits"):
        with_a_cost(response=[YIELD, COST, IMPURITY | {"at_most": 0.1}]).trade_offs()


@pytest.mark.parametrize("others", [[], [COST]], ids=["one goal known", "two known"])
def test_a_goal_with_too_few_results_gives_no_options_and_no_gain_in_its_name(others):
    keys = {"factor": [TEMPERATURE, TIME, LOADING], "response": [YIELD, *others]}
    campaign = surveyed(measuring(Yield=loaded), count=12, **keys)
    campaign.change_setup({"response": [{"name": "Tar", "goal": "minimize"}]})
    campaign.record(1, {"Tar": 3})
    with pytest.raises(LabOptError, match="a model of every goal"):
        campaign.trade_offs()
    assert re.search(r"(about|gain of) [\d.]+ points of Yield", assess(campaign.state).advice[0])
