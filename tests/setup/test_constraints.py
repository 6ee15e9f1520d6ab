"""Rules that are no sums."""

from itertools import product

import numpy as np
import pytest

from labopt import LabOptError, Setup
from labopt.analysis.modelling import candidates
from labopt.analysis.unexplored import untried_choices
from tests.helpers import TEMPERATURE, TIME, YIELD, fill, new_campaign, setup_keys

ADDITIVES = [{"name": name, "low": 0, "high": 10, "resolution": 1} for name in "ABCDEFGHIJKL"]
PRICES = {"X": {"price": 200}, "S": {"price": 20}}
LIGAND = {"name": "Ligand", "choices": list(PRICES), "properties": PRICES}


def space_of(factors, *rules, **keys):
    return Setup.from_dict(setup_keys(factor=factors, constraint=list(rules), **keys)).space


@pytest.mark.parametrize(
    "rule",
    [
        {"formula": "Temperature * Time", "at_most": 300},
        {"formula": "Temperature / Time", "at_least": 20, "at_most": 21},
        {"formula": "((Temperature - 75) / 30)^2 + ((Time - 5) / 3)^2", "at_least": 1},
        {"formula": "sqrt(Time - 8)", "at_most": 1},
    ],
    ids=str,
)
def test_the_nearest_point_is_allowed_and_near(rule):
    space = space_of([TEMPERATURE, TIME], rule)
    grid = np.array(list(product(range(30, 121), np.arange(10, 101) / 10)))
    allowed = space.code(grid[space.feasible(grid)])
    for coded in np.random.default_rng(0).random((30, 2)):
        point = space.nearest(space.decode(coded))
        least = np.linalg.norm(allowed - coded, axis=1).min()
        assert space.allows(point) and np.linalg.norm(space.code(point) - coded) < least + 0.1


def test_candidates_are_plentiful_and_varied_with_two_of_twelve():
    space = space_of(ADDITIVES, {"among": list("ABCDEFGHIJKL"), "at_most": 2})
    rng = np.random.default_rng(0)
    rows = space.snap(space.pulled_inside(space.decode(rng.random((1000, 12)))))
    assert space.feasible(rows).all() and (np.count_nonzero(rows, axis=1) <= 2).all()
    assert len(candidates.distinct(rows)) > 800 and set(rows[:, 0]) == set(range(11))
    assert space.nearest([9, 1, 7, *[2] * 9]) == (9, 0, 7, *[0] * 9)


def test_a_mixture_of_exactly_two_keeps_its_total():
    total = {"weights": dict.fromkeys("ABCD", 1), "at_least": 10, "at_most": 10}
    space = space_of(ADDITIVES[:4], total, {"among": list("ABCD"), "at_least": 2, "at_most": 2})
    for row in np.random.default_rng(0).integers(0, 11, (20, 4)):
        point = space.nearest(row)
        assert (sum(point), np.count_nonzero(point)) == (10, 2)
    assert space.varied([5, 0, 5, 0], 0, [3]).tolist() == [[3, 0, pytest.approx(7), 0]]


def test_a_choice_that_a_limit_rules_out_is_not_waited_for():
    cost = {"name": "Cost", "formula": "Ligand.price", "at_most": 100}
    campaign = new_campaign(factor=[TIME, LIGAND], response=[YIELD, cost])
    fill(campaign, lambda settings: settings["Time"])
    assert untried_choices(campaign.state) == {}


def test_an_exact_limit_is_a_rule_and_changes_a_choice_only_if_it_must():
    cost = {"name": "Cost", "formula": "Time * Ligand.price"}
    space = space_of([TIME, LIGAND], response=[YIELD, cost | {"at_most": 300}])
    assert space.nearest([9, 0]) == (1.5, "X")
    space = space_of([TIME, LIGAND], response=[YIELD, cost | {"at_most": 100}])
    assert space.nearest([4, 0]) == (4, "S")
    with pytest.raises(LabOptError, match=r"no room.*Cost ≤ 10"):
        space_of([TIME, LIGAND], response=[YIELD, cost | {"at_most": 10}])


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ({"among": ["A", "Z"], "at_most": 1}, "“Z” is not a factor"),
        ({"among": ["A", "B"], "at_most": 1.5}, "whole number"),
        ({"among": ["A", "B"], "formula": "A", "at_most": 1}, "only one"),
        ({"formula": "Yield * A", "at_most": 1}, "Only settings"),
        ({"formula": "2 + 2", "at_most": 5}, "at least one factor"),
        ({"formula": "A * B", "at_least": 101}, "no room"),
        ({"formula": "A * B", "at_most": 20}, "start settings break A \\* B ≤ 20"),
    ],
)
def test_a_rule_that_cannot_be_kept_is_refused(rule, cause):
    with pytest.raises(LabOptError, match=cause):
        space_of([factor | {"start": 5} for factor in ADDITIVES[:2]], rule)


def test_a_tolerance_is_an_amount_or_a_share_of_the_setting():
    space = space_of([TEMPERATURE | {"tolerance": 3}, TIME | {"tolerance": "5 %"}, LIGAND])
    assert space.tolerances([[50, 4, 1]]).tolist() == [[3, 0.2, 0]]
    for wrong in (-1, "warm", "120%", 90):
        with pytest.raises(LabOptError, match="tolerance"):
            space_of([TEMPERATURE | {"tolerance": wrong}])
