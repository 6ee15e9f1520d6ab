"""Whatever a script hands over is used, or refused with a LabOptError that changes nothing."""

import copy
from contextlib import suppress

import numpy as np
import pytest

from labopt import Campaign, LabOptError, Setup, minimize
from tests.helpers import TEMPERATURE, TIME, YIELD, fill, new_campaign

ODD = [None, "a\0b", "\ud800", b"x", np.array([1, 2]), np.array(["a", "b"]), np.array(3), [[1]]]
ODD += [([],), {1: 2}, float("nan"), 10**5000, object(), True, ""]
AT = {"Temperature": 50, "Time": 5}


def bowl(points, _):
    return (points**2).sum(axis=1)


CALLS = {
    "from_dict": lambda _, odd: Setup.from_dict(odd),
    "from_toml": lambda _, odd: Setup.from_toml(odd),
    "create": lambda _, odd: Campaign.create(odd),
    "create at": lambda c, odd: Campaign.create(c.setup, odd),
    "open": lambda _, odd: Campaign.open(odd),
    "save_as": lambda c, odd: c.save_as(odd),
    "learn_from": lambda c, odd: c.learn_from(odd),
    "record run": lambda c, odd: c.record(odd, 1),
    "record value": lambda c, odd: c.record(1, odd),
    "record by name": lambda c, odd: c.record(1, {"Yield": odd}),
    "record label": lambda c, odd: c.record(1, {"Page": odd}),
    "record reason": lambda c, odd: c.record(1, 1, reason=odd),
    "amend run": lambda c, odd: c.amend(odd, note="x"),
    "amend setting": lambda c, odd: c.amend(1, as_run={"Time": odd}),
    "add_run": lambda c, odd: c.add_run(odd),
    "add_run value": lambda c, odd: c.add_run(AT, odd),
    "add_run note": lambda c, odd: c.add_run(AT, note=odd),
    "confirm": lambda c, odd: c.confirm(odd),
    "confirm at": lambda c, odd: c.confirm(at=odd),
    "predict": lambda c, odd: c.predict(odd),
    "predict at": lambda c, odd: c.predict({"Time": odd}),
    "restart": lambda c, odd: c.restart(odd),
    "change_setup": lambda c, odd: c.change_setup(odd),
    "change_setup reason": lambda c, odd: c.change_setup({"budget": 70}, reason=odd),
    "evaluate": lambda _, odd: minimize(odd, [1]),
    "x0": lambda _, odd: minimize(bowl, odd, max_iterations=2),
}
for key in ("status", "as_run", "note", "reason"):
    CALLS[f"amend {key}"] = lambda c, odd, key=key: c.amend(1, **{key: odd})
for key in ("skip_open", "keep_open", "progress"):
    CALLS[f"step {key}"] = lambda c, odd, key=key: c.step(**{key: odd})
for key in ("structure", "perturb", "seed", "step", "start_level", "stop_level", "k1", "eta"):
    CALLS[key] = lambda _, odd, key=key: minimize(bowl, [1], max_iterations=2, **{key: odd})
CALLS["max_iterations"] = lambda _, odd: minimize(bowl, [1], max_iterations=odd)


@pytest.fixture(scope="module")
def played():
    campaign = new_campaign(observation=[{"name": "Page", "text": True}])
    fill(campaign)
    return campaign._store


@pytest.mark.parametrize("call", CALLS)
def test_no_argument_raises_pythons_own_error(call, played, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for odd in ODD:
        campaign = Campaign(type(played)(played._rows, played.journal))
        try:
            CALLS[call](campaign, odd)
        except LabOptError:
            assert campaign.journal is played.journal


KEYS = {
    "name": "All keys",
    "strategy": "pooled",
    "plate": [1, 2],
    "search": {"k2": 0.1, "structure": "cross", "perturb": False},
    "factor": [
        TEMPERATURE | {"tolerance": 1, "start": 40, "scale": "log"},
        {"name": "Time", "levels": [1, 2], "same_in_round": False},
        {"name": "Base", "choices": ["A", "B"], "retired": [], "properties": {"A": {"mass": 1}}},
    ],
    "response": [YIELD | {"formula": "Area", "goal": "target", "target": 1, "at_most": 9}],
    "observation": [{"name": "Area", "allow_for": False}],
    "reagent": [{"name": "Halide", "mmol": 1, "molar_mass": "Time"}],
    "constraint": [
        {"weights": {"Time": 1}, "at_most": 9},
        {"formula": "Time", "at_most": 9},
        {"among": [TEMPERATURE["name"], TIME["name"]], "at_most": 2},
    ],
    "forbidden": [{"Base": ["B"], "Time": {"above": 1}}],
}
CHANGES = {
    "factor": [
        {"name": "Base", "rename": {"A": "C"}},
        {"name": "Water", "levels": [0, 1], "so_far": 0},
    ],
    "observation": [{"name": "Area", "rename": "Peak"}, {"name": "Humidity", "so_far": 3}],
    "reagent": [{"name": "Halide", "remove": False}],
}


def spoilt(keys, odd):
    """The keys with one value replaced, for each value at any depth."""
    for at in keys if isinstance(keys, dict) else range(len(keys)):
        inner = spoilt(keys[at], odd) if isinstance(keys[at], dict | list) else ()
        for value in (odd, *inner):
            changed = copy.copy(keys)
            changed[at] = value
            yield changed


@pytest.mark.parametrize("odd", ["a\0b", np.array([1, 2]), [[1]], {1: 2}], ids=repr)
def test_no_value_in_a_setup_raises_pythons_own_error(odd):
    campaign = Campaign.create(Setup.from_dict(KEYS))
    refused, tried = 0, [*spoilt(KEYS, odd), *spoilt(CHANGES, odd)]
    for keys in tried:
        with suppress(LabOptError):
            Setup.from_dict(keys)
        try:
            campaign.change_setup(keys)
        except LabOptError:
            refused += 1
        else:
            with suppress(LabOptError):  # if nothing changed
                campaign.undo()
    assert refused > 0.9 * len(tried)
