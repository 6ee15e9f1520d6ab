"""The setup that is read off a table, and the campaign that it becomes."""

import shlex
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import labopt
from labopt.cli.main import main
from labopt.errors import InputError
from labopt.tables import export
from labopt.tables.formats import loading
from labopt.tables.reading.questions import Answers
from labopt.tables.starting import founding, roles
from labopt.tables.starting.proposed_setup import round_bounds
from labopt.tables.starting.survey import survey
from tests.helpers import fill
from tests.tables.samples import (
    HAZY,
    NAMED,
    NOTEBOOK,
    RUNS,
    as_text,
    bring,
    data,
    solvent_campaign,
    workbook,
)


def read(table, wanted=(), **answers):
    book = loading.from_bytes(table.encode() if isinstance(table, str) else table, None)
    found = survey(book, Answers(**answers), wanted)
    uses = roles.uses_for(found, wanted)
    return founding.propose(book, found, uses, Answers(**answers)), uses


def headings(proposal):
    setup = proposal.state.setup
    return [part.heading for part in (*setup.factors, *setup.responses)]


def test_a_notebook_table():
    proposal, uses = read(NOTEBOOK)
    solvent, temperature, base = proposal.state.setup.factors
    assert (solvent.choices, temperature.heading, base.heading) == (
        ("DMF", "THF"),
        "Temp (°C)",
        "Base (equiv)",
    )
    assert [(f.low, f.high, f.resolution) for f in (temperature, base)] == [
        (40, 120, 1),
        (1, 3, 0.1),
    ]
    goals = [(each.heading, each.goal) for each in proposal.state.setup.responses]
    assert goals == [("Yield (%)", "maximize"), ("Conv (%)", "none")]
    noted = [(each.name, each.text) for each in proposal.state.setup.observations]
    assert noted == [("Exp", True), ("Date", True), ("Peak area", False)]
    assert {use.headings: use.reason.split()[0] for use in uses if not use.role} == {
        "Scale /mmol": "holds",
        "Base /mg": "follows",
        "Notes": "holds",
    }
    assert (len(proposal.outcome.entries), proposal.open_questions) == (6, [])


SHAPES = {
    "plain": as_text([NAMED, *RUNS]),
    "no units": as_text([["Temperature", "Time_min", "Yield"], *RUNS]),
    "an index and types": as_text(
        [["", *NAMED], ["TYPE", *["DATA"] * 3], *((n, *r) for n, r in enumerate(RUNS))]
    ),
    "design software": as_text(
        [
            ["", "Factor 1", "Factor 2", "Response 1"],
            ["Run", "A:Temperature", "B:Time", "Yield"],
            ["", "°C", "min", "%"],
            *((5 - n, *run) for n, run in enumerate(RUNS)),
        ]
    ),
    "coded beside real": as_text([["x1", *NAMED], *(((r[0] - 77.5) / 32.5, *r) for r in RUNS)]),
    "a column of units": as_text(
        [["Temperature", "Time", "Unit", "Yield"], *((t, m, "min", y) for t, m, y in RUNS)]
    ),
    "a constant with a gap": as_text(
        [["Scale", *NAMED], *((0.5 if r[1] > 2 else "n/a", *r) for r in RUNS)]
    ),
    "predictions": as_text(
        [[*NAMED[:2], "Yield pred", "Yield obs"], *((t, m, y + 1, y) for t, m, y in RUNS)]
    ),
    "a mean below": as_text(
        [["No", *NAMED], *((n, *r) for n, r in enumerate(RUNS, 1)), ["Mean", 78, 5.7, 53]]
    ),
    "readings": as_text(
        [
            [*NAMED[:2], "Yield inj 1 (%)", "Yield inj 2 (%)"],
            *((t, m, y - 1, y + 1) for t, m, y in RUNS),
        ]
    ),
    "the time of day": as_text([["Time", *NAMED], *((f"1{n}:30", *r) for n, r in enumerate(RUNS))]),
    "a mass beside the percentage": as_text(
        [[*NAMED[:2], "Yield (mg)", NAMED[2]], *((t, m, 1.2 * y, y) for t, m, y in RUNS)]
    ),
    "one run a column": as_text(zip(NAMED, *RUNS, strict=True)),
    "units in cells": as_text(
        [["Temperature", "Time", "Yield"], *((f"{t} °C", f"{m} min", f"{y}%") for t, m, y in RUNS)]
    ),
    "a second sheet": workbook(About=[["Screen of May"]], Runs=[NAMED, *RUNS]),
}


@pytest.mark.parametrize("wanted", [(), ("Yield",)])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_one_setup(shape, wanted):
    proposal, _ = read(SHAPES[shape], wanted)
    assert (headings(proposal), proposal.open_questions) == (NAMED, [])
    assert [(*e.settings.values(), e.values["Yield"]) for e in proposal.outcome.entries] == RUNS


def test_an_export_gives_its_campaigns_columns():
    campaign = solvent_campaign()
    fill(
        campaign,
        lambda settings: {
            "Yield": settings["Temperature"] / 2,
            "TON": 5 + len(settings["Solvent"]),
        },
    )
    proposal, _ = read(export.runs_text(campaign.state))
    assert headings(proposal) == ["Solvent", "Temperature (°C)", "Yield (%)", "TON"]


def test_bounds_follow_the_answers():
    table = as_text([[*NAMED, "Notes"], *RUNS, ("rt", 5, 3), (200, 5, 99, "predicted")])
    given = {("value", "rt"): "20", ("value", "Notes:predicted"): "skip"}
    assert len(read(table)[0].open_questions) == 2
    factor = read(table, given=given)[0].state.setup.factors[0]
    assert (factor.low, factor.high) == (20, 110)


@pytest.mark.parametrize(
    ("values", "bounds"),
    [
        ((53, 143), (50, 145)),
        ((0.496, 2.515), (0.4, 2.6)),
        ((6, 60), (6, 60)),
        ((0.012, 9.7), (0.01, 10)),
        ((-78, 22), (-80, 25)),
    ],
)
def test_bounds_are_round_and_hold_every_run(values, bounds):
    assert round_bounds(*values, "") == bounds


def test_parts_that_add_up_become_a_mixture():
    table = (
        "A (%),B (%),C (%),Yield\n20,30,50,10\n40,30,30,30\n10,70,20,50\n60,10,30,20\n30,45,25,9"
    )
    assert [constraint.total for constraint in read(table)[0].state.setup.constraints] == [100]


def test_numbered_settings_and_compounds_stay_apart():
    table = "Temp 1,Temp 2,Yield 3,Yield 4\n60,62,45,4\n80,75,55,9\n70,71,61,2\n90,88,38,7"
    assert headings(read(table, ["Yield 3"])[0]) == ["Temp 1", "Temp 2", "Yield 3 (%)"]
    with pytest.raises(InputError, match="could each be Yield"):
        read(table, ["Yield"])


@pytest.mark.parametrize(
    ("heading", "usual", "odd"),
    [("Incl/Excl", "Incl", "Excl"), ("Provenance", "lab", "prediction"), ("Real?", "Y", "N")],
)
def test_a_column_that_sets_runs_aside_is_a_question_and_no_factor(heading, usual, odd):
    rows = [[heading, *NAMED], *((usual, *run) for run in RUNS), (odd, 85, 5, 12)]
    proposal, _ = read(as_text(rows))
    assert (headings(proposal), [q.key[0] for q in proposal.open_questions]) == (NAMED, ["status"])


def twice(heading, gap=1):
    columns = [heading.format(n) for n in (1, 2)]
    return as_text([[*NAMED[:2], *columns], *((t, m, y, y + gap) for t, m, y in RUNS)])


@pytest.mark.parametrize("heading", ["Yield {} h", "Yield of {}"])
def test_times_and_compounds_are_no_replicates(heading):
    proposal, _ = read(twice(heading))
    assert [each.name for each in proposal.state.setup.responses] == [
        heading.format(n) for n in (1, 2)
    ]


def test_numbered_results_that_agree_are_replicates():
    proposal, _ = read(twice("Yield {}"))
    assert (len(proposal.outcome.entries), proposal.open_questions) == (2 * len(RUNS), [])


@pytest.mark.parametrize("table", [twice("Yield HPLC run {}"), twice("Yield {}", 0.125)])
def test_what_may_be_readings_is_asked_about(table):
    proposal, _ = read(table)
    assert [question.key[0] for question in proposal.open_questions] == ["side by side"]


CELLS = st.sampled_from(
    ["", "1", "2", "-1", "71,5", "1e99", "<5", "THF", "Yield", "Run", "%", "1:1", "#N/A"]
)


@given(st.lists(st.lists(CELLS, min_size=1, max_size=5), min_size=1, max_size=6), st.booleans())
def test_any_table_gives_a_setup_or_a_clear_refusal(rows, is_headed):
    header = [["a", "b", "Yield", "a", "Notes"]] * is_headed
    with suppress(InputError):
        proposal, uses = read(as_text([*header, *rows]))
        assert len(headings(proposal)) + len(proposal.state.setup.observations) == sum(
            bool(use.role) for use in uses
        )


@pytest.fixture
def new(tmp_path, capsys):
    def command(table, *flags, code=0):
        (tmp_path / "runs.csv").write_text(table, encoding="utf-8")
        words = ["new", str(tmp_path / "a.labopt"), "--from", str(tmp_path / "runs.csv"), *flags]
        assert main(words) == code
        assert (tmp_path / "a.labopt").exists() == (code == 0)
        return "".join(capsys.readouterr())

    return command


def test_the_command_prints_the_setup_and_plans_from_the_data(new, tmp_path):
    said = new(NOTEBOOK, "--response", "yield", "--minimize", "Conv", "--factor", "Temp")
    assert (
        "Factor Temp (°C): 40 to 120, in steps of 1.\nResponse Conv (%): to be minimised." in said
    )
    assert "Left out, as each holds one value: “Scale /mmol” and “Notes”." in said
    campaign = labopt.Campaign.open(tmp_path / "a.labopt")
    assert [run.status for run in campaign.runs] == ["done"] * 6 + ["open"] * len(campaign.pending)
    assert (campaign.setup.strategy, data(campaign)[0]) == ("pooled", (42, 35, 21.5))


def test_nothing_is_made_until_the_table_is_understood(new):
    table = as_text([NAMED, *RUNS, (60, 2, "trace")])
    assert "No column was found for “Purity”" in new(table, "--response", "Purity", code=1)
    assert '--value "trace=0.5"' in new(table, "--response", "Yield", code=1)
    assert "from the 6 runs" in new(table, "--response", "Yield", "--value", "trace=0.5")


def test_the_command_asks_which_columns_were_set(new, tmp_path):
    said = new(HAZY, code=1)
    assert "“Haze” does not keep to levels" in said
    assert "Kept with each run" in new(HAZY, *shlex.split(said[said.index("--factor") :]))
    run = labopt.Campaign.open(tmp_path / "a.labopt").runs[0]
    assert (run.settings, run.observations) == ({"Oven": 100, "Dwell": 10}, {"Haze": 3.17})


def test_choices_and_passes_in_words_alone(new, tmp_path):
    new("Solvent,Base,Crystals\nTHF,DBU,yes\nTHF,TEA,No\nDMF,DBU,no\nDMF,TEA,YES\n")
    runs = labopt.Campaign.open(tmp_path / "a.labopt").runs[:4]
    assert [run.values["Crystals"] for run in runs] == [1, 0, 0, 1]


def test_a_table_with_columns_of_0_and_1_can_be_read_again(new, tmp_path):
    table = "Gas_N2,Gas_Ar,Temp,Yield\n1,0,40,10\n0,1,40,30\n1,0,80,25\n0,1,80,50\n"
    new(table)
    campaign = labopt.Campaign.open(tmp_path / "a.labopt")
    assert "Added 1 run" in bring(campaign, f"{table}0,1,60,45\n2,3,Total,160\n")
    assert data(campaign)[-1] == ("Ar", 60, 45)
