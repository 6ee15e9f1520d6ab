"""Every command and flag of 1.0, started as the installed `labopt` starts them."""

import csv
import io
import json
import re
import shutil
from pathlib import Path

import openpyxl
import pytest

import labopt
from tests.release.campaigns import SAMPLES, STOPPED_IN_MID_ROUND, true_yield

FILE = "a.labopt"  # which the shell has made


def table(text, encoding="utf-8"):
    Path("table.csv").write_text(text, encoding=encoding)
    return "table.csv"


def runs():
    return labopt.Campaign.open(FILE).runs


def results():
    return [run.values["Yield"] for run in runs() if run.values]


def status(shell):
    return json.loads(shell("status", FILE, "--json"))


def test_a_campaign_through_pipes(shell):
    assert status(shell)["best"] is None
    while not status(shell)["finished"]:
        lines = ["Run,Yield"]
        for row in csv.DictReader(io.StringIO(shell("plan", FILE))):
            settings = {"Temperature": row["Temperature (°C)"], "Time": row["Time (min)"]}
            assert row["Yield (%)"] == row["Notes"] == ""
            lines.append(f"{row['Run']},{true_yield({k: float(v) for k, v in settings.items()})}")
        shell("record", FILE, table("\n".join(lines)))
        shell("step", FILE)
    found, best = status(shell), labopt.Campaign.open(FILE).best()
    stands = {"name": "Flow", "strategy": "structure", "budget": 12, "spent": 12, "results": 12}
    assert (stands | {"pending": [], "warnings": []}).items() <= found.items()
    assert (found["round"], found["level"]) == (3, 2)
    assert found["message"].endswith(".")
    for key in ("settings", "estimate", "interval", "estimates", "intervals", "desirability"):
        assert found["best"][key] == json.loads(json.dumps(getattr(best, key)))
    assert (found["best"]["basis"], found["best"]["advice"]) == (best.basis, list(best.advice))
    assert f"{best.settings['Temperature']:g} °C" in shell("status", FILE)
    exported = csv.DictReader(io.StringIO(shell("export", FILE)))
    assert [float(row["Yield (%)"]) for row in exported] == pytest.approx(results())
    shell("budget", FILE, "20")
    shell("restart", FILE)
    assert (status(shell)["budget"], status(shell)["finished"]) == (20, False)


def test_a_workbook_filled_in_at_the_bench(shell):
    shell("plan", FILE, "-o", "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    heading, *rows = book.active.iter_rows()
    column = [cell.value for cell in heading].index("Yield (%)")
    for row in rows:
        row[column].value = 60 + row[0].value
    book.save("plan.xlsx")
    shell("record", FILE, "plan.xlsx")
    assert results() == [61, 62, 63, 64, 65, 66, 67]


@pytest.mark.parametrize("command", ["plan", "export"])
def test_the_forms_of_a_table(shell, command):
    shell(command, FILE, "-o", "out.csv")
    shell(command, FILE, "--output", "out.tsv", "--decimal", "point")
    shell(command, FILE, "-o", "out.xlsx")
    assert Path("out.csv").read_bytes().startswith(b"\xef\xbb\xbfRun,")
    assert "\t5.5\t" in Path("out.tsv").read_text("utf-8-sig")
    assert openpyxl.load_workbook("out.xlsx").active["A1"].value == "Run"
    assert ";5,5;" in shell(command, FILE, "--decimal", "comma")


def test_skipping_undoing_and_redoing(shell):
    shell("record", FILE, table("Run,Yield\n1,70\n2,60"))
    waiting = status(shell)["pending"]
    assert "--skip-open" in shell("step", FILE, code=1)
    shell("step", FILE, "--skip-open")
    following = status(shell)["pending"]
    shell("undo", FILE)
    assert status(shell)["pending"] == waiting != following
    shell("redo", FILE)
    assert status(shell)["pending"] == following


@pytest.mark.parametrize(
    ("text", "flags", "stored"),
    [
        ("Run,a,b\n1,3,70", ["--column", "Yield=b"], [70]),
        ("Run,a,b\n1,3,70", ["--column", "Yield=#3"], [70]),
        ("Vial no,a\n1,70", ["--column", "Run=Vial no", "--column", "Yield=a"], [70]),
        ("Run,Yield\n1,0.715", ["--unit", "Yield=fraction"], [71.5]),
        ("Run,Yield\n1,0.715", ["--unit", "Yield=%"], [0.715]),
        ("Run,Yield\n1,trace\n2,?", ["--value", "trace=0.5", "--value", "?=none"], [0.5]),
        ("Run,Yield\n1,trace\n2,70", ["--value", "trace=skip"], [70]),
        ("Run,Yield\n1,trace", ["--value", "Yield:trace=0.05"], [0.05]),
        ("Run,Yield\n77,1\n1,70\n78,1\n79,1", ["--skip-rows", "2,4-5"], [70]),
        ("Run,Yield\n77,1\n1,70\n78,1", ["--skip-rows", "2", "--skip-rows", "4"], [70]),
        ("Run;Yield\n1;1,234", ["--decimal", "comma"], [1.234]),
        ("Run;Yield\n1;1,234", ["--decimal", "point"], [1234]),
    ],
)
def test_flags_that_settle_a_question(shell, text, flags, stored):
    shell("record", FILE, table(text), *flags)
    assert results() == stored


def test_notes_and_their_encoding(shell):
    notes = table("Run,Yield,Notes\n1,70,żółty", "cp1250")
    shell("record", FILE, notes, "--encoding", "cp1250", "--column", "Notes=")
    assert runs()[0].note == ""
    shell("record", FILE, notes, "--encoding", "cp1250")
    assert runs()[0].note == "żółty"


def test_a_status_column(shell):
    marks = table("Run,Yield,Status\n1,,spoiled\n2,,impossible\n3,4,failed")
    shell("record", FILE, marks, "--value", "Status:failed=excluded")
    assert [run.status for run in runs()[:3]] == ["spoiled", "impossible", "excluded"]


def test_sheets_and_corrections(shell):
    book = openpyxl.Workbook()
    for name, result in (("Monday", 70), ("Tuesday", 72)):
        sheet = book.create_sheet(name)
        sheet.append(["Run", "Yield"])
        sheet.append([1, result])
    book.save("days.xlsx")
    shell("record", FILE, "days.xlsx", "--sheet", "Monday")
    tuesday = ("record", FILE, "days.xlsx", "--sheet", "Tuesday")
    assert "--correct" in shell(*tuesday, code=1)
    shell(*tuesday, "--no-correct")
    assert results() == [70]
    shell(*tuesday, "--correct")
    assert results() == [72]


@pytest.mark.parametrize(("flag", "time"), [("--as-run", 9.9), ("--no-as-run", None)])
def test_settings_that_differ_from_the_plan(shell, flag, time):
    shell("record", FILE, table("Run,Time,Yield\n1,9.9,70"), flag)
    assert (runs()[0].as_run or {}).get("Time") == time


def test_adding_runs_in_other_units_and_again(shell):
    earlier = ("add", FILE, table("Temperature,Time,Yield\n100,0.1,88"), "--unit", "Time=h")
    shell(*earlier)
    assert runs()[-1].settings == {"Temperature": 100, "Time": 6}
    shell(*earlier, "--no-repeats")
    assert results() == [88]
    shell(*earlier, "--repeats")
    assert results() == [88, 88]


def test_a_response_given_twice_makes_replicates(shell):
    twice = table("Temperature,Time,a,b\n100,6,88,86")
    shell("add", FILE, twice, "--column", "Yield=a", "--column", "Yield=b")
    assert results() == [88, 86]


def test_earlier_data_plans_a_guided_first_round_again(shell):
    labopt.Campaign.open(FILE).change_setup({"strategy": "guided"})
    blind = status(shell)["pending"]
    shell("add", FILE, table("Temperature,Time,Yield\n100,6,88\n90,7,80\n40,3,10\n60,9,30"))
    assert min(status(shell)["pending"]) > max(blind)


@pytest.mark.parametrize("name", STOPPED_IN_MID_ROUND)
def test_reading_commands_leave_a_sample_as_it_is(shell, name):
    sample = shutil.copyfile(SAMPLES / f"{name}.labopt", Path("old.labopt"))
    for command in ("status", "plan", "export"):
        assert "Yield" in shell(command, "old.labopt")
    if name == "structure":
        shell("report", "old.labopt", "-o", "report.pdf")
        assert Path("report.pdf").read_bytes().startswith(b"%PDF")
    assert sample.read_bytes() == (SAMPLES / f"{name}.labopt").read_bytes()


def test_version_help_and_exit_statuses(shell):
    assert re.fullmatch(r"labopt 1\.\d+\.\d+\n", shell("--version"))
    assert "record" in shell("--help")
    stored = Path(FILE).read_bytes()
    assert FILE in shell("new", FILE, "--setup", "setup.toml", code=1)
    assert "99" in shell("record", FILE, table("Run,Yield\n1,70\n99,70"), code=1)
    assert "--fast" in shell("step", FILE, "--fast", code=2)
    assert Path(FILE).read_bytes() == stored
