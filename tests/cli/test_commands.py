import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import labopt
from labopt.cli.main import main
from tests.helpers import hill
from tests.tables.samples import data, workbook

SETUP = """
budget = 12
factor = [
    { name = "Temperature", unit = "°C", low = 30, high = 120, resolution = 1 },
    { name = "Time", unit = "min", low = 1, high = 10, resolution = 0.1 },
]
response = [{ name = "Yield", unit = "%", replicate_sd = 2 }]
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command on a.labopt, and return what it printed to the stream that befits it."""
    monkeypatch.chdir(tmp_path)
    Path("setup.toml").write_text(SETUP, encoding="utf-8")

    def command(name, *words, table=None, code=0):
        if table is not None:
            Path("table").write_bytes(table.encode() if isinstance(table, str) else table)
            words = ("table", *words)
        assert main([name, "a.labopt", *words]) == code
        printed = capsys.readouterr()
        assert not (printed.out if code else printed.err)
        return printed.err if code else printed.out

    command("new", "--setup", "setup.toml")
    return command


def stored():
    return data(labopt.Campaign.open("a.labopt"))


def filled_in(plan):
    rows, text = list(csv.DictReader(io.StringIO(plan))), io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    for row in rows:
        settings = {"Temperature": float(row["Temperature (°C)"]), "Time": float(row["Time (min)"])}
        writer.writerow(row | {"Yield (%)": hill(settings)})
    return text.getvalue()


def process(*words, **options):
    env = (
        os.environ | {"PYTHONPATH": str(Path(labopt.__file__).parents[1])} | options.pop("env", {})
    )
    return subprocess.run(
        [sys.executable, "-m", "labopt", *words], env=env, stderr=subprocess.PIPE, **options
    )


def test_a_whole_campaign(run):
    assert "Nothing is best yet" in run("status")
    while not (status := json.loads(run("status", "--json")))["finished"]:
        assert "Recorded" in run("record", table=filled_in(run("plan")))
        run("step")
    low, high = status["best"]["interval"]
    assert low < status["best"]["estimate"] < high
    assert "95 % interval" in run("status")
    assert len(run("export").splitlines()) == 1 + status["results"] == 13
    run("export", "-o", "runs.xlsx")
    assert run("record", "runs.xlsx").startswith("Nothing changed. 12 results")
    run("budget", "20")
    assert "Open: run" in run("step")


def test_going_on_without_open_runs_and_undoing_it(run):
    run("record", table="Run,Yield\n1,70\n2,60")
    plan = run("plan")
    assert "--skip-open" in run("step", code=1)
    run("step", "--skip-open")
    following = run("plan")
    assert following != plan
    assert "Next round" in run("undo")
    assert run("plan") == plan
    run("redo")
    assert run("plan") == following


def test_earlier_data_and_a_restart_at_its_best(run):
    table = "Bath,ResT /h,yld\n100,0.1,88\n100,0.1,87\n40,0.05,10"
    columns = ["--column", "Temperature=Bath", "--column", "time=ResT", "--column", "Yield=#3"]
    assert "No column was found for Temperature and Time" in run("add", table=table, code=1)
    assert '--unit "Time=h"' in run("add", *columns, table=table, code=1)
    assert "labopt restart" in run("add", *columns, "--unit", "Time=h", table=table)
    assert stored() == [(100, 6, 88), (100, 6, 87), (40, 3, 10)]
    run("restart")
    campaign = labopt.Campaign.open("a.labopt")
    assert campaign.setup.space.named(campaign.state.stage.pivot)["Temperature"] > 90


def test_earlier_data_replans_a_guided_first_round_within_its_one_change(run):
    labopt.Campaign.open("a.labopt").change_setup({"strategy": "guided"})
    blind = run("plan")
    table = "Temperature,Time,Yield\n100,6,88\n90,7,80\n40,3,10\n60,9,30"
    assert "planned again" in run("add", table=table)
    assert run("plan") != blind
    assert "planned again" not in run("add", table=table)
    run("undo")
    assert (run("plan"), stored()) == (blind, [])


@pytest.mark.parametrize(
    ("table", "flags", "result"),
    [
        ("Run,Yield\n1,trace", ["--value", "trace=0.5"], 0.5),
        ("Run,Yield\n1,>=90", ["--value", ">=90=90"], 90),
        ("Run,Yield\n1,70\n2,1-May", ["--value", "1-May=none"], 70),
        ("Run;Yield\n1;1,234", ["--decimal", "comma"], 1.234),
        ("Run,Yield\n1,0.715", ["--unit", "Yield=fraction"], 71.5),
        ("Run,Yield\n1,70\n77,70", ["--skip-rows", "3"], 70),
        ("Run,Time,Yield\n1,9.93,70", ["--as-run"], 70),
        ("Run,Time,Yield\n1,9.93,70", ["--no-as-run"], 70),
    ],
)
def test_a_refusal_names_row_column_and_the_flag_that_settles_it(run, table, flags, result):
    message = run("record", table=table, code=1)
    assert all(words in message for words in ("Row ", "column “", *flags))
    assert stored() == []
    run("record", *flags, table=table)
    assert [row[2] for row in stored()] == [result]


def test_a_correction_and_a_sheet_need_their_flags(run):
    table = workbook(First=[["Run", "Yield"], [1, 70]], Second=[["Run", "Yield"], [1, 72]])
    assert "--sheet" in run("record", table=table, code=1)
    run("record", "--sheet", "first", table=table)
    assert "--correct" in run("record", "--sheet", "Second", table=table, code=1)
    assert "Corrected 1" in run("record", "--sheet", "Second", "--correct", table=table)
    assert stored()[0][2] == 72


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (["new", "--setup", "setup.toml"], 1, "a.labopt"),
        (["record", "absent.csv"], 1, "does not exist"),
        (["record", "a.labopt"], 1, "not a table"),
        (["record", "setup.toml", "--encoding", "hex"], 1, "no encoding"),
        (["add", "setup.toml", "--column", "yld=Yield"], 2, "must begin with"),
        (["add", "setup.toml", "--unit", "Time=g"], 2, "cannot convert"),
        (["export", "-o", "a.labopt"], 1, "campaign file"),
        (["report"], 2, "-o"),
        (["budget", "0"], 1, "budget"),
        (["stauts"], 2, "Did you mean “status”?"),
    ],
)
def test_errors_are_one_plain_line(run, words, code, message):
    (line,) = run(*words, code=code).splitlines()
    assert message in line


def test_an_unforeseen_error_goes_to_the_log(run, monkeypatch, labopt_home):
    monkeypatch.setattr(labopt.Campaign, "step", lambda *_, **__: 1 / 0)
    (line,) = run("step", code=1).splitlines()
    assert str(labopt_home / "labopt.log") in line
    assert "ZeroDivisionError" in (labopt_home / "labopt.log").read_text()


def test_the_report(run):
    run("record", table=filled_in(run("plan")))
    assert process("report", "a.labopt", "-o", "report.pdf").returncode == 0
    assert Path("report.pdf").read_bytes().startswith(b"%PDF")


def test_without_a_console(run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        patch.setattr(sys, "stderr", None)
        commands = (["plan", "a.labopt"], ["step", "a.labopt"], ["--version"])
        assert [main(words) for words in commands] == [0, 1, 0]


def test_an_ascii_console_gets_plain_words_and_a_file_gets_utf8(run):
    options = {"stdout": subprocess.PIPE, "env": {"PYTHONIOENCODING": "ascii"}}
    assert b'See "labopt plan"' in process("status", "a.labopt", **options).stdout
    assert "Run,Temperature (°C)".encode() in process("plan", "a.labopt", **options).stdout


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's pipes and displays")
def test_a_closed_pipe_a_full_disk_and_no_display(run):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as closed, Path("/dev/full").open("wb") as full:
        ended = process("plan", "a.labopt", stdout=closed)
        assert (ended.returncode, ended.stderr) == (0, b"")
        ended = process("plan", "a.labopt", stdout=full)
        assert (ended.returncode, ended.stderr.count(b"\n")) == (1, 1)
    ended = process(env=dict.fromkeys(("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"), ""))
    assert (ended.returncode, b"no display" in ended.stderr) == (1, True)


def test_status_puts_a_doubtful_value_beside_the_best(run):
    assert run("record", table="Run,Yield\n1,70\n2,715\n3,71\n").count("may be a typo") == 1
    best = run("status").split("\n\n")[1]
    assert best.startswith("Best so far")
    assert "Warning: Run 2: Yield 715 % may be a typo" in best
    assert json.loads(run("status", "--json"))["warnings"][0].startswith("Run 2: Yield 715 %")


def test_own_runs_beyond_a_bound_and_doubtful_values_are_among_the_warnings(run):
    campaign = labopt.Campaign.open("a.labopt")
    own = campaign.add_run({"Temperature": 150, "Time": 2}, 103)
    assert campaign.warnings == [
        f"Run {own}: Yield 103 % is above 100 %. It is kept as given.",
        f"Run {own}: Temperature 150 °C is above the upper bound, 120 °C.",
    ]
    assert run("status").count("Warning: ") == 2


def test_status_says_where_the_cap_keeps_sigma_out_of_reach(run):
    assert "cap" not in run("status")
    labopt.Campaign.open("a.labopt").change_setup({"search": {"start_sigma": 0.2}})
    assert "the cap of 6 reaches only" in run("status")


def test_the_flags_that_a_refusal_suggests_settle_it(run):
    table = "Run,Yield,Status\n1,70,\n2,3,failed"
    assert '--value "Status:failed=excluded"' in run("record", table=table, code=1)
    assert "marked 1 run" in run("record", "--value", "Status:failed=excluded", table=table)
    table = "Temperature,Time,Yield\n50,2,60"
    run("add", table=table)
    assert "--repeats" in run("add", table=table)
    assert "Added 1 run" in run("add", "--repeats", table=table)


def test_a_new_plan_does_not_destroy_a_filled_in_one(run):
    Path("plan.csv").write_text(filled := filled_in(run("plan")), encoding="utf-8", newline="")
    assert "kept as plan (filled in).csv" in run("plan", "-o", "plan.csv")
    assert Path("plan (filled in).csv").read_bytes() == filled.encode()
