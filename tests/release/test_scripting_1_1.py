"""The public names and setup keys that 1.1 added."""

import tomllib

import pytest

import labopt
from tests.release.campaigns import PLAIN, SOLVENT, TEMPERATURE, TIME, YIELD, fill, play
from tests.release.campaigns_1_1 import begin
from tests.release.test_files import holds
from tests.release.test_setup_keys import create

EVERY_KEY = """
strategy = "pooled"
plate = [2, 4]

[[factor]]
name = "Temperature"
levels = [-78, 0, 25, 60]
same_in_round = true

[[factor]]
name = "Time"
low = 1
high = 10

[[factor]]
name = "Solvent"
choices = ["THF", "DMF", "NMP"]
retired = ["NMP"]

[[response]]
name = "Yield"
scale = "linear"

[[response]]
name = "Dimer"
at_least = 0.1
at_most = 2
scale = "log"

[[response]]
name = "Cost"
goal = "none"

[[forbidden]]
Solvent = ["THF"]
Time = { above = 3, below = 8 }

[[forbidden]]
Solvent = ["DMF"]
Temperature = [-78]
"""


@pytest.fixture(scope="module")
def plate():
    """Two rounds are done. Tests only read it."""
    return play(begin("plate"), 2)


def test_every_key_is_taken_and_given_back():
    given = tomllib.loads(EVERY_KEY)
    kept = labopt.Setup.from_dict(given).to_dict()
    assert holds(kept, given)
    assert labopt.Setup.from_dict(kept).to_dict() == kept
    assert (kept["budget"], kept["runs_per_round"]) == (64, 8)
    assert [response["goal"] for response in kept["response"]] == ["maximize", "none", "none"]


def test_the_plans_obey_those_keys():
    campaign = create(tomllib.loads(EVERY_KEY))
    for _ in range(2):
        planned = [run.settings for run in campaign.pending]
        wells = {run.well for run in campaign.pending}
        assert wells == {f"{row}{column}" for row in "AB" for column in range(1, 5)}
        (temperature,) = {settings["Temperature"] for settings in planned}
        assert temperature in (-78, 0, 25, 60)
        for settings in planned:
            assert settings["Solvent"] != "NMP"
            assert settings["Solvent"] != "THF" or not 3 < settings["Time"] < 8
            assert (settings["Solvent"], temperature) != ("DMF", -78)
        for run in campaign.pending:
            campaign.record(run.id, {"Yield": 50 + run.id, "Dimer": 1, "Cost": 3})
        campaign.step()


@pytest.mark.parametrize(
    "keys",
    [
        {"factor": [TEMPERATURE, SOLVENT]},
        {"factor": [TEMPERATURE | {"same_in_round": True}, TIME]},
        {"plate": [2, 4]},
        {"response": [YIELD, {"name": "Dimer", "at_most": 2}]},
    ],
)
def test_what_the_structure_search_cannot_do_means_the_pooled_one(keys):
    assert labopt.Setup.from_dict(PLAIN | keys).to_dict()["strategy"] == "pooled"
    with pytest.raises(labopt.LabOptError):
        labopt.Setup.from_dict(PLAIN | keys | {"strategy": "structure"})


def test_what_the_best_has(plate):
    best = plate.best()
    assert best.verdict in ("continue", "confirm", "stop")
    assert 0 <= best.chance <= 1
    runs = [run for run in plate.runs if run.id in best.measured.runs]
    assert [run.settings for run in runs] == [best.measured.settings] * len(runs) != []
    mean = sum(run.values["Yield"] for run in runs) / len(runs)
    assert best.measured.values["Yield"] == pytest.approx(mean)
    assert best.measured.values["Dimer"] <= 5


def test_predict(plate):
    found = plate.predict(settings={"Time": 2})
    assert found.settings == plate.best().settings | {"Time": 2}
    assert found.interval[0] < found.estimate < found.interval[1]
    assert list(found.estimates) == list(found.intervals) == ["Yield", "Dimer"]
    assert (found.estimates["Yield"], found.intervals["Yield"]) == (found.estimate, found.interval)
    assert isinstance(found.note, str)
    for campaign, settings in ((plate, {"Pressure": 2}), (begin("pooled"), {"Time": 2})):
        with pytest.raises(labopt.LabOptError):
            campaign.predict(settings)


def test_a_further_round_around_open_runs():
    campaign = begin("pooled")
    assert {(bool(run.purpose), run.well) for run in campaign.pending} == {(True, None)}
    *done, left = campaign.pending
    fill(campaign, done)
    assert campaign.best().chance is None
    campaign.step(keep_open=True)
    assert left in campaign.pending
    assert {run.round for run in campaign.pending} == {1, 2}
    assert "scout" in {run.purpose for run in campaign.runs}


def test_retiring_adding_and_renaming():
    campaign = begin("plate")
    fill(campaign, campaign.pending[:6])
    first = campaign.runs[0]
    water = {"name": "Water", "low": 0, "high": 8, "so_far": 0}
    for change in (
        {"factor": [{"name": "Solvent", "retired": ["THF"]}]},
        {"factor": [water]},
        {"response": [{"name": "Cost", "at_most": 2}]},
        {"response": [{"name": "Yield", "rename": "Assay"}]},
        {"factor": [{"name": "Time", "rename": "Hold"}]},
        {"factor": [{"name": "Solvent", "rename": {"DMF": "NMP"}}]},
        {"response": [{"name": "Dimer", "at_most": None, "goal": "minimize"}], "forbidden": []},
    ):
        campaign.change_setup(change)
    now, setup = campaign.runs[0], campaign.setup.to_dict()
    assert (now.settings["Water"], now.settings["Hold"]) == (0, first.settings["Time"])
    assert now.values == {"Assay": first.values["Yield"], "Dimer": first.values["Dimer"]}
    assert "DMF" not in {run.settings["Solvent"] for run in campaign.runs}
    assert "THF" not in {run.settings["Solvent"] for run in campaign.pending}
    assert setup["response"][1].get("at_most") is None
    assert not setup.get("forbidden")
