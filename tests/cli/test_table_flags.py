"""The flags that a refusal names do settle its question."""

import re
import shlex

import pytest
from openpyxl.styles import Font

import labopt
from labopt.cli.main import main
from tests.helpers import TEMPERATURE, new_campaign
from tests.tables.samples import data, workbook

RATIO = {"name": "A:B", "low": 1, "high": 5}
NAMES = ["Temperature", "A:B", "Yield"]


def strike(book):
    book["A"]["C2"].font = Font(strike=True)


CASES = {
    "a colon in a name": ("Temperature,A:B,Yield\n60,~2,70", 0, (60, 2, 70)),
    "coded": ("Temperature,A:B,Yield\n-1,2,70\n1,2,5\n0,2,6", 0, (30, 2, 70)),
    "no unit to speak of": ("Temperature,A:B,Yield\n60,7,70\n60,8,5\n60,9,6", -1, (60, 7, 70)),
    "readings": ("Temperature,A:B,Yield 3,Yield 4\n60,2,70,72", 2, (60, 2, 71)),
    "replicates": ("Temperature,A:B,Yield 3,Yield 4\n60,2,70,72", 1, (60, 2, 70)),
    "predicted": ("Temperature,A:B,Yield,Type\n90,3,99,model\n60,2,70,lab", 0, (60, 2, 70)),
    "struck": (workbook(change=strike, A=[NAMES, [60, 2, 70]]), 2, (60, 2, 70)),
}


@pytest.mark.parametrize("case", CASES)
def test_the_flag_on_offer(tmp_path, capsys, case):
    table, offer, first_run = CASES[case]
    path = new_campaign(tmp_path / "a.labopt", factor=[TEMPERATURE, RATIO]).path
    (tmp_path / "table").write_bytes(table.encode() if isinstance(table, str) else table)
    words = ["add", str(path), str(tmp_path / "table")]
    assert main(words) == 1
    offers = re.findall(r'--[a-z]+ "[^"]+"', capsys.readouterr().err)
    assert main([*words, *shlex.split(offers[offer])]) == 0
    assert data(labopt.Campaign.open(path))[0] == first_run


def test_a_plan_with_semicolons_and_decimal_points(tmp_path, capsys):
    campaign = new_campaign(tmp_path / "a.labopt")
    campaign.add_run({"Temperature": 60, "Time": 2.5})
    assert main(["plan", str(campaign.path), "--semicolons"]) == 0
    assert ";60;2.5;" in capsys.readouterr().out


def test_the_round_of_a_plate(tmp_path, capsys):
    path = new_campaign(tmp_path / "a.labopt", strategy="pooled", plate=[2, 2]).path
    (tmp_path / "grid.csv").write_text(",1,2\nA,11,12\nB,21,22\n")
    words = ["record", str(path), str(tmp_path / "grid.csv"), "--round"]
    assert main([*words, "2"]) == 1
    assert "Round 2 has no plate" in capsys.readouterr().err
    assert main([*words, "1"]) == 0
    assert {run.well: run.values["Yield"] for run in labopt.Campaign.open(path).runs}["B1"] == 21


def test_the_read_of_a_plate(tmp_path, capsys):
    path = new_campaign(tmp_path / "a.labopt", strategy="pooled", plate=[2, 2]).path
    (tmp_path / "grid.csv").write_text(",1,2\nA,11,12,x:1\n,5,6,y\nB,21,22,x:1\n,7,8,y\n")
    words = ["record", str(path), str(tmp_path / "grid.csv")]
    assert main(words) == 1
    assert '--column "Yield=x:1"' in capsys.readouterr().err
    assert main([*words, "--column", "Yield=y"]) == 0
    assert {run.well: run.values["Yield"] for run in labopt.Campaign.open(path).runs}["B1"] == 7
