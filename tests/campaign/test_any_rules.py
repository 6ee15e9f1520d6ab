"""However a lab's rules are combined, no planned run and no best breaks one.

The rules are checked here on the keys as given, so that a fault in labopt's own check shows.
"""

import copy
import math
import random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from labopt import Campaign, LabOptError, Setup

SOLVENTS = ["THF", "MeCN", "DMF", "Toluene"]
PRICES = {"THF": 12, "MeCN": 3, "DMF": 2, "Toluene": 1}
FORMULAS = {
    "Heat * Time": lambda at: at["Heat"] * at["Time"],
    "sqrt(Time) - Heat / 50": lambda at: math.sqrt(at["Time"]) - at["Heat"] / 50,
    "Time * Solvent.price": lambda at: at["Time"] * PRICES[at["Solvent"]],
}


def random_keys(rng, strategy):
    def sometimes(chance=0.4):
        return rng.random() < chance

    heat = {"name": "Heat", "low": 20, "high": 120, "resolution": rng.choice([1, 5, 20])}
    if sometimes():
        heat = {"name": "Heat", "levels": sorted(rng.sample([-78, -40, 0, 25, 60, 100, 140], 4))}
    time = {"name": "Time", "low": 1, "high": 30, "resolution": 1}
    factors = [heat, time | {"scale": rng.choice(["linear", "log"])}]
    keys = {"factor": factors, "response": [{"name": "Yield"}], "constraint": [], "forbidden": []}
    keys |= {"strategy": strategy, "seed": rng.randrange(1000), "runs_per_round": rng.randint(3, 8)}
    if sometimes():
        keys["constraint"].append(
            {"weights": {"Heat": 1, "Time": 3}, "at_most": rng.randint(60, 160)}
        )
    if sometimes():
        keys["forbidden"].append({"Heat": {"above": 50}, "Time": {"above": 5, "below": 20}})
    if sometimes(0.3):
        factors += [{"name": "A", "low": 0.1, "high": 0.9}, {"name": "B", "low": 20, "high": 80}]
        factors += [{"name": "C", "low": 20, "high": 80, "resolution": rng.choice([None, 5])}]
        keys["constraint"].append(
            {"weights": dict.fromkeys("ABC", 1), "at_least": 100, "at_most": 100}
        )
    if sometimes():
        keys["response"].append({"name": "Cost", "goal": "none"})
    if sometimes():
        keys["constraint"].append({"formula": "Heat * Time", "at_most": rng.randint(300, 1500)})
    if sometimes(0.3):
        factors += [{"name": name, "low": 0, "high": 4, "resolution": 1} for name in "WXYZ"]
        ends = {"at_least": rng.choice([0, 1]), "at_most": rng.choice([1, 2])}
        keys["constraint"].append({"among": list("WXYZ")} | ends)
    if strategy == "structure":
        return keys
    if sometimes(0.6):
        factors.append(
            {
                "name": "Solvent",
                "choices": SOLVENTS,
                "retired": rng.sample(SOLVENTS, rng.randint(0, 2)),
                "properties": {solvent: {"price": price} for solvent, price in PRICES.items()},
            }
        )
        keys["forbidden"].append({"Solvent": rng.sample(SOLVENTS, 2), "Heat": {"above": 40}})
        if sometimes():
            bill = {"name": "Bill", "formula": "Time * Solvent.price"}
            keys["response"].append(bill | {"at_most": rng.randint(10, 60)})
    for factor in factors:
        factor["same_in_round"] = sometimes(0.2)
    if sometimes():
        keys["response"].append({"name": "Dimer", "at_most": rng.choice([0.1, 3, 5])})
    if sometimes():
        keys |= {"plate": [2, rng.randint(2, 4)], "runs_per_round": None}
    return keys


def random_change(rng, keys):
    """Make one change to these keys, and return it in the form that `change_setup` takes."""
    factors = {factor["name"]: factor for factor in keys["factor"]}
    kind = rng.choice(["retire", "factor", "response", "rule", "formula", "narrow"])
    if kind == "retire" and "Solvent" in factors:
        factors["Solvent"]["retired"] = rng.sample(SOLVENTS, 2)
        return {"factor": [factors["Solvent"]]}
    if kind == "factor" and "Water" not in factors:
        keys["factor"].append({"name": "Water", "levels": [1, 2, 8]})
        return {"factor": [keys["factor"][-1] | {"so_far": rng.choice([0, 1])}]}
    if kind == "response":
        return {"response": [{"name": "Purity", "goal": "none"}]}
    if kind == "rule":
        keys["forbidden"].append({"Time": {"below": rng.randint(3, 12)}, "Heat": {"below": 90}})
        return {"forbidden": keys["forbidden"]}
    if kind == "formula":
        keys["constraint"].append({"formula": "sqrt(Time) - Heat / 50", "at_most": 2})
        return {"constraint": keys["constraint"]}
    factors["Time"]["high"] = rng.randint(8, 25)
    return {"factor": [factors["Time"]]}


def meets(value, side):
    if isinstance(side, list):
        return value in side
    return side.get("above", -math.inf) < value < side.get("below", math.inf)


def assert_allowed(keys, at):
    for factor in keys["factor"]:
        value = at[factor["name"]]
        if "low" in factor:
            assert factor["low"] <= value <= factor["high"]
            steps = value / (factor.get("resolution") or 0.01)
            assert steps == pytest.approx(round(steps))
        else:
            assert value in factor.get("levels", SOLVENTS)
            assert value not in factor.get("retired", ())
    for rule in (*keys["constraint"], *(each for each in keys["response"] if "formula" in each)):
        if "formula" in rule:
            total = FORMULAS[rule["formula"]](at)
        elif "among" in rule:
            total = sum(at[name] > 0 for name in rule["among"])
        else:
            total = sum(weight * at[name] for name, weight in rule["weights"].items())
        assert rule.get("at_least", -math.inf) - 1e-9 <= total <= rule["at_most"] + 1e-9
    for rule in keys["forbidden"]:
        assert not all(meets(at[name], side) for name, side in rule.items())


def assert_sound(campaign, keys):
    for run in campaign.pending:
        assert_allowed(keys, run.settings)
    for number in {run.round for run in campaign.runs}:
        runs = [r for r in campaign.runs if r.round == number and r.purpose != "confirmation"]
        for factor in keys["factor"]:
            if factor.get("same_in_round"):
                assert len({run.settings[factor["name"]] for run in runs}) <= 1
        if "plate" in keys:
            wells = [run.well for run in runs]
            assert len(set(wells)) == len(wells) and set(wells) <= set(campaign.setup.wells)
    try:
        best = campaign.best()
    except LabOptError as error:
        assert "Nothing is best yet" in str(error)
    else:
        assert_allowed(keys, best.settings)


def measure(campaign, at, rng):
    peak = 90 * math.exp(-(((at["Heat"] - 95) / 60) ** 2) - ((at["Time"] - 14) / 20) ** 2)
    results = {"Yield": peak * (1 if at.get("Solvent", "THF") == "THF" else 0.7) + rng.gauss(0, 2)}
    other = math.exp(at["Heat"] / 60) + rng.gauss(0, 0.02)
    typed = [response.name for response in campaign.setup.responses if not response.formula]
    return {name: results.get(name, other) for name in typed}


def play_with_rules(seed, strategy):
    rng = random.Random(seed)
    keys = random_keys(rng, strategy)
    try:
        campaign = Campaign.create(Setup.from_dict(keys))
    except LabOptError as error:
        assert "no room" in str(error)
        return False
    for _ in range(3):
        assert_sound(campaign, keys)
        late = rng.choice([0, 0, 2])
        for run in campaign.pending[late:]:
            if rng.random() < 0.08:
                campaign.amend(run.id, status=rng.choice(["spoiled", "impossible"]))
            else:
                campaign.record(run.id, measure(campaign, run.settings, rng))
        if rng.random() < 0.3:
            campaign.confirm(1)
        if rng.random() < 0.5:
            changed = copy.deepcopy(keys)
            try:
                campaign.change_setup(random_change(rng, changed))
                keys = changed
            except LabOptError as error:
                assert "no room" in str(error)
            assert_sound(campaign, keys)
        if campaign.outdated_runs() and rng.random() < 0.5:
            campaign.replan()
        elif strategy != "structure" and rng.random() < 0.5:
            campaign.step(keep_open=True)
        else:
            campaign.step(skip_open=True)
    assert_sound(campaign, keys)
    return True


@pytest.mark.parametrize("strategy", ["pooled", "guided", "structure"])
@settings(max_examples=settings().max_examples // 10)
@given(seed=st.integers(0, 10**6))
def test_no_planned_run_and_no_best_breaks_a_rule(strategy, seed):
    assume(play_with_rules(seed, strategy))
