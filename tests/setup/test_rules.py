"""Levels, retired choices, forbidden combinations, limits and plates."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labopt import Setup
from labopt.setup.fields import SetupError
from tests.helpers import TEMPERATURE, TIME, YIELD, setup_keys

BATH = {"name": "Bath", "unit": "°C", "levels": [25, -78, 0, 100, 60]}
SOLVENT = {"name": "Solvent", "choices": ["THF", "Toluene", "DMF"]}
BOILS = {"Solvent": ["THF"], "Temperature": {"above": 66}}


def setup_of(*factors, **keys):
    return Setup.from_dict(setup_keys(factor=list(factors) or [SOLVENT, TEMPERATURE], **keys))


def test_every_rule_survives_to_dict():
    factors = [SOLVENT | {"retired": ["DMF"]}, BATH | {"same_in_round": True}, TEMPERATURE]
    dimer = {"name": "Dimer", "at_least": 0.1, "at_most": 2, "scale": "log"}
    rules = [BOILS, {"Bath": [0, 25], "Temperature": {"above": 40, "below": 50}}]
    setup = setup_of(*factors, response=[YIELD, dimer], forbidden=rules, plate=[2, 3])
    assert Setup.from_dict(setup.to_dict()) == setup
    assert setup.factors[1].levels == (-78, 0, 25, 60, 100)
    assert (setup.responses[1].goal, setup.responses[1].limit) == ("none", "from 0.1 to 2")
    assert str(setup.forbidden[0]) == "Solvent THF with Temperature above 66"


def test_a_plate_sets_the_round_and_a_budget_of_whole_plates():
    setup = setup_of(plate=[4, 6])
    assert (setup.runs_per_round, setup.budget) == (24, 72)
    assert (setup.wells[0], setup.wells[6], setup.wells[-1]) == ("A1", "B1", "D6")
    assert setup_of(plate=[32, 48]).wells[-1] == "AF48"
    assert setup_of(plate=[4, 6], runs_per_round=20).runs_per_round == 20


@pytest.mark.parametrize(
    "keys",
    [
        {"factor": [SOLVENT]},
        {"factor": [TEMPERATURE | {"same_in_round": True}, TIME]},
        {"plate": [2, 4]},
        {"response": [YIELD | {"at_least": 80}]},
    ],
)
def test_what_the_structure_search_cannot_do_means_pooled(keys):
    assert Setup.from_dict(setup_keys(**keys)).strategy == "pooled"
    with pytest.raises(SetupError, match="Use the pooled strategy"):
        Setup.from_dict(setup_keys(strategy="structure", **keys))


def test_the_structure_search_takes_levels_rules_and_what_is_merely_recorded():
    rule, cost = {"Bath": {"above": 50}, "Time": {"above": 5}}, {"name": "Cost", "goal": "none"}
    assert setup_of(BATH, TIME, forbidden=[rule], response=[YIELD, cost]).strategy == "structure"


@pytest.mark.parametrize(
    ("keys", "place", "message"),
    [
        ({"factor": [BATH | {"low": 0}]}, ("factor", 0, "low"), "takes no low"),
        ({"factor": [BATH | {"levels": [1, 1.0]}]}, ("factor", 0, "levels"), "1 is listed twice"),
        ({"factor": [BATH | {"levels": [1, "2"]}]}, ("factor", 0, "levels"), "must be a number"),
        ({"factor": [BATH | {"levels": [1]}]}, ("factor", 0, "levels"), "at least 2"),
        ({"factor": [BATH | {"start": 30}]}, ("factor", 0, "start"), "not among the levels"),
        ({"factor": [BATH | {"scale": "log"}]}, ("factor", 0, "levels"), "above 0"),
        ({"factor": [BATH | {"retired": [0]}]}, ("factor", 0, "retired"), "only choices"),
        ({"factor": [SOLVENT | {"retired": ["Tol"]}]}, ("factor", 0, "retired"), "not among"),
        (
            {"factor": [SOLVENT | {"retired": SOLVENT["choices"]}, TIME]},
            ("factor", 0, "retired"),
            "every choice is retired",
        ),
        (
            {"factor": [SOLVENT | {"retired": ["THF", "DMF"]}]},
            ("factor", 0, "retired"),
            "one point",
        ),
        ({"response": [YIELD | {"goal": "none"}]}, ("response", 0, "goal"), "nothing to search"),
        (
            {"response": [YIELD | {"at_least": 3, "at_most": 2}]},
            ("response", 0, "at_most"),
            "below",
        ),
        (
            {"response": [YIELD | {"goal": "target", "target": 5, "at_most": 2}]},
            ("response", 0, "target"),
            "misses the limit, at most 2 %",
        ),
        ({"plate": [2, 3], "runs_per_round": 8}, ("plate",), "6 wells cannot hold a round of 8"),
        ({"plate": 96}, ("plate",), "rows, columns"),
        ({"plate": [0, 3]}, ("plate", "rows"), "from 1 to 32"),
        ({"forbidden": [{}]}, ("forbidden", 0, ""), "at least one factor"),
        ({"forbidden": [{"Solvnet": ["THF"]}]}, ("forbidden", 0, ""), "Did you mean “Solvent”"),
        ({"forbidden": [{"Solvent": ["Water"]}]}, ("forbidden", 0, "Solvent"), "not “Water”"),
        (
            {"forbidden": [{"Temperature": [66.5]}]},
            ("forbidden", 0, "Temperature"),
            "cannot be set",
        ),
        (
            {"forbidden": [{"Temperature": {"above": 90, "below": 40}}]},
            ("forbidden", 0, "Temperature", "below"),
            "write two rules",
        ),
        (
            {"forbidden": [BOILS, {"Temperature": {"above": 0}}, BOILS]},
            ("forbidden", 1, ""),
            "Temperature above 0, together with the other rules, leaves no room",
        ),
        (
            {
                "factor": [SOLVENT | {"start": "THF"}, TEMPERATURE | {"start": 70}],
                "forbidden": [BOILS],
            },
            ("forbidden", 0, ""),
            "the start settings",
        ),
        ({"search": {"textbook": True}}, ("search", "textbook"), "for the structure strategy"),
    ],
)
def test_what_a_setup_cannot_mean_is_refused_with_its_place(keys, place, message):
    with pytest.raises(SetupError, match=message) as refusal:
        Setup.from_dict(setup_keys(factor=[SOLVENT, TEMPERATURE]) | keys)
    assert [problem.place for problem in refusal.value.problems] == [place]


def test_levels_are_the_only_settings_and_each_others_neighbours():
    space = setup_of(BATH).space
    assert space.snap([[-200], [-38], [13], [79]]).ravel().tolist() == [-78, 0, 25, 60]
    assert space.feasible([[25], [50]]).tolist() == [True, False]
    assert space.beside([0], [[-2], [-1], [1], [2]]).ravel().tolist() == [-78, -78, 25, 60]
    assert setup_of({"name": "x", "levels": [1, 100], "scale": "log"}).space.nearest([20]) == (100,)


def test_a_rule_allows_its_own_number_whatever_floats_make_of_it():
    share = {"name": "x", "low": 0, "high": 1, "resolution": 0.1}
    space = setup_of(share, forbidden=[{"x": {"above": 0.3}}]).space
    assert space.feasible(space.snap([[0.3], [0.4]])).tolist() == [True, False]


def test_the_nearest_point_keeps_its_choice_and_above_all_what_a_round_shares():
    assert setup_of(forbidden=[BOILS]).space.nearest([0, 120]) == ("THF", 66)
    space = setup_of(SOLVENT, TEMPERATURE | {"same_in_round": True}, forbidden=[BOILS]).space
    assert space.nearest([0, 120]) == ("Toluene", 120)


def test_a_retired_choice_is_never_allowed():
    space = setup_of(SOLVENT | {"retired": ["THF"]}, TEMPERATURE).space
    assert space.start == ("Toluene", 75) and not space.allows(("THF", 75))
    assert space.feasible(space.snap([[0, 50], [2, 50]])).all()


SIDES = st.fixed_dictionaries(
    {"a": st.builds(dict, above=st.integers(0, 8)) | st.builds(dict, below=st.integers(1, 9))},
    optional={
        "b": st.lists(st.sampled_from([0, 1, 3, 9]), min_size=1, max_size=3),
        "c": st.builds(dict, above=st.integers(-1, 4), below=st.integers(5, 10)),
    },
)


@given(
    st.lists(SIDES, max_size=4), st.none() | st.integers(2, 25), st.randoms(use_true_random=False)
)
def test_room_and_the_nearest_point_agree_with_trying_every_point(rules, total, random):
    def is_allowed(point):
        def meets(value, side):
            if isinstance(side, list):
                return value in side
            return side.get("above", -99) < value < side.get("below", 99)

        at = dict(zip("abc", point, strict=True))
        is_forbidden = any(all(meets(at[f], side) for f, side in rule.items()) for rule in rules)
        return not is_forbidden and total in (None, sum(point))

    even = {"low": 0, "high": 9, "resolution": 3}
    factors = even | {"name": "a"}, {"name": "b", "levels": [0, 1, 3, 9]}, even | {"name": "c"}
    weights = dict.fromkeys("abc", 1)
    sums = [] if total is None else [{"weights": weights, "at_least": total, "at_most": total}]
    points = list(product([0, 3, 6, 9], [0, 1, 3, 9], [0, 3, 6, 9]))
    allowed = list(filter(is_allowed, points))
    if len(allowed) < 2:
        with pytest.raises(SetupError, match="no room"):
            setup_of(*factors, forbidden=rules, constraint=sums)
        return
    space = setup_of(*factors, forbidden=rules, constraint=sums).space
    assert list(filter(space.allows, points)) == allowed
    row = np.array([random.uniform(0, 9) for _ in factors])
    assert space.nearest(row) in allowed
    if total is None:
        distances = np.linalg.norm([space.nearest(row), *allowed] - row, axis=1)
        assert distances[0] == pytest.approx(distances.min())
