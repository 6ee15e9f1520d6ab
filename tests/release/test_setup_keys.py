"""Every key of a setup that 1.0 described, with its default."""

import tomllib

import pytest

import labopt
from tests.release.campaigns import PLAIN, TEMPERATURE, TIME, YIELD, fill, play

EVERY_KEY = """
name = "Amide coupling"
strategy = "guided"
budget = 30
runs_per_round = 5
seed = 11

[[factor]]
name = "Temperature"
unit = "°C"
low = 30
high = 120
start = 70
resolution = 5
step = 20
scale = "linear"

[[factor]]
name = "Time"
unit = "min"
low = 1
high = 10
resolution = 0.1
scale = "log"

[[factor]]
name = "Solvent"
choices = ["THF", "DMF"]
start = "DMF"

[[response]]
name = "Yield"
unit = "%"
goal = "maximize"
replicate_sd = 3
low = 20
high = 95
weight = 2

[[response]]
name = "Dimer"
goal = "minimize"

[[response]]
name = "pH"
goal = "target"
target = 7
low = 5
high = 9

[[constraint]]
weights = { Temperature = 1, Time = 20 }
at_least = 80
at_most = 200

[search]
structure = "S_B"
perturb = true
textbook = false
max_replicates = 4
start_sigma = 1.5
k2 = 0.2
eta = 0.01
"""


def create(keys):
    return labopt.Campaign.create(labopt.Setup.from_dict(keys))


def test_every_key_is_taken_and_given_back(tmp_path):
    path = tmp_path / "setup.toml"
    path.write_text(EVERY_KEY, encoding="utf-8")
    given, kept = tomllib.loads(EVERY_KEY), labopt.Setup.from_toml(str(path)).to_dict()
    assert labopt.Setup.from_dict(given).to_dict() == kept
    assert labopt.Setup.from_dict(kept).to_dict() == kept
    assert given.pop("search").items() <= kept["search"].items()
    for kind in ("factor", "response", "constraint"):
        for part, kept_part in zip(given.pop(kind), kept[kind], strict=True):
            assert part.items() <= kept_part.items()
    assert given.items() <= kept.items()


def test_the_plans_obey_those_keys():
    campaign = create(tomllib.loads(EVERY_KEY))
    for run in campaign.pending:
        campaign.record(run.id, {"Yield": 50 + run.id, "Dimer": 2, "pH": 6.5})
    campaign.step()
    assert 1 <= len(campaign.pending) <= 5
    for settings in [*(run.settings for run in campaign.runs), campaign.best().settings]:
        assert 80 - 1e-9 <= settings["Temperature"] + 20 * settings["Time"] <= 200 + 1e-9
        assert settings["Temperature"] % 5 == 0
        assert settings["Solvent"] in ("THF", "DMF")


def test_the_defaults():
    least = {"factor": [{"name": "T", "low": 30, "high": 120}], "response": [{"name": "Yield"}]}
    kept = labopt.Setup.from_dict(least).to_dict()
    defaults = {"name": "Campaign", "strategy": "structure", "budget": 60, "runs_per_round": 8}
    assert (defaults | {"seed": 0}).items() <= kept.items()
    search = {"structure": "cross", "perturb": False, "textbook": False, "max_replicates": 6}
    assert (search | {"k2": 0.1, "eta": 1e-8}).items() <= kept["search"].items()
    assert {"resolution": 1, "scale": "linear"}.items() <= kept["factor"][0].items()
    assert {"goal": "maximize", "weight": 1}.items() <= kept["response"][0].items()
    assert {run.settings["T"] for run in create(least).pending} == {45, 75, 105}


@pytest.mark.parametrize(("structure", "points"), [("simplex", 3), ("cross", 5), ("S_A", 9)])
def test_each_structure_has_its_points(structure, points):
    factors = [TEMPERATURE | {"step": 10}, TIME | {"step": 1}]
    keys = {"factor": factors, "runs_per_round": 30, "search": {"structure": structure}}
    campaign = create(PLAIN | keys)
    assert len({tuple(run.settings.values()) for run in campaign.pending}) == points


@pytest.mark.parametrize(
    ("goal", "best"),
    [
        ({"goal": "maximize"}, 120),
        ({"goal": "minimize"}, 30),
        ({"goal": "target", "target": 6}, 60),
    ],
)
def test_each_goal_is_pursued(goal, best):
    response = {"name": "Size", "replicate_sd": 0.05} | goal
    campaign = create({"budget": 20, "factor": [TEMPERATURE], "response": [response]})
    while not campaign.finished:
        for run in campaign.pending:
            campaign.record(run.id, run.settings["Temperature"] / 10)
        campaign.step()
    assert campaign.best().settings["Temperature"] == pytest.approx(best, abs=4)


@pytest.mark.parametrize("strategy", ["structure", "guided"])
def test_equal_limits_make_a_mixture(strategy):
    parts = [{"name": name, "low": 0, "high": 100, "resolution": 5} for name in "ABC"]
    total = {"weights": dict.fromkeys("ABC", 1), "at_least": 100, "at_most": 100}
    keys = {"strategy": strategy, "factor": parts, "response": [YIELD], "constraint": [total]}
    assert {sum(run.settings.values()) for run in create(keys).pending} == {100}


def test_the_seed_decides_the_run_order():
    first, again, other = (play(create(PLAIN | {"seed": seed}), 2).runs for seed in (1, 1, 2))
    assert first == again != other


def test_what_a_running_campaign_cannot_change():
    campaign = create(PLAIN)
    fill(campaign, campaign.pending)
    for changes in ({"search": {"textbook": True}}, {"factor": [{"name": "Time", "unit": "h"}]}):
        with pytest.raises(labopt.LabOptError):
            campaign.change_setup(changes)
