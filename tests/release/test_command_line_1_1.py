"""The commands and flags that 1.1 added."""

import json
import shutil
from pathlib import Path

import pytest

import labopt
from tests.release.campaigns_1_1 import SETUPS, begin, sample
from tests.release.test_command_line import FILE, results, runs, status, table

EARLIER = "T,Time,Stirring,Yield,Dimer\n" + "\n".join(
    f"{40 + 10 * (n % 7)},{1 + n % 4},{300 + 100 * (n % 3)},{31 + n * 37 % 53},{1 + n * 7 % 9}"
    for n in range(14)
)


def test_a_campaign_from_a_table(shell):
    flags = ["--response", "Yield", "--minimize", "#5", "--factor", "T", "--factor", "#2"]
    assert "Yield" in shell("new", "b.labopt", "--from", table(EARLIER), *flags)
    campaign = labopt.Campaign.open("b.labopt")
    setup = campaign.setup.to_dict()
    assert [factor["name"] for factor in setup["factor"]] == ["T", "Time"]
    goals = {response["name"]: response["goal"] for response in setup["response"]}
    assert goals == {"Yield": "maximize", "Dimer": "minimize"}
    assert sum(run.status == "done" for run in campaign.runs) == 14
    assert campaign.pending


def test_keeping_runs_open(shell):
    shell("record", FILE, table("Run,Yield\n1,70\n2,60"))
    labopt.Campaign.open(FILE).change_setup({"strategy": "pooled", "budget": 40})
    waiting = status(shell)["pending"]
    shell("step", FILE, "--keep-open")
    assert set(waiting) < set(status(shell)["pending"])


def test_semicolons_with_decimal_points(shell):
    assert ";5.5;" in shell("plan", FILE, "--semicolons")


@pytest.mark.parametrize(("flag", "stored"), [("--replicates", [88, 86]), ("--readings", [87])])
def test_replicates_or_readings(shell, flag, stored):
    shell("add", FILE, table("Temperature,Time,Yield 1,Yield 2\n100,6,88,86"), flag, "Yield")
    assert results() == stored


def test_coded_settings(shell):
    coded = table("Temperature,Time,Yield\n-1,6,88\n1,6,70")
    shell("add", FILE, coded, "--unit", "Temperature=coded 40 to 100")
    assert [run.settings["Temperature"] for run in runs()[-2:]] == [40, 100]


def test_results_by_well(shell):
    campaign = begin("plate", "plate.labopt")
    shell("record", "plate.labopt", table("Well,Yield,Dimer\nB3,70,2"), "--round", "1")
    campaign.refresh()
    assert [(run.well, run.values) for run in campaign.runs if run.values] == [
        ("B3", {"Yield": 70, "Dimer": 2})
    ]


@pytest.mark.parametrize("name", SETUPS)
def test_reading_commands_leave_a_sample_as_it_is(shell, name):
    copy = shutil.copyfile(sample(name), Path("old.labopt"))
    for command in ("plan", "export"):
        assert "Yield" in shell(command, "old.labopt")
    said = shell("predict", "old.labopt", "--at", "Time=7", "--at", "Temperature=60")
    assert "Yield" in said
    assert "60 °C" in said
    best = json.loads(shell("status", "old.labopt", "--json"))["best"]
    assert best["verdict"] in ("continue", "confirm", "stop")
    assert {"settings", "values", "runs"} <= best["measured"].keys()
    assert (best["chance"] is not None) == (name == "plate")
    assert copy.read_bytes() == sample(name).read_bytes()
