import csv

import openpyxl
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import labopt
from labopt.tables import export
from tests.helpers import TEMPERATURE, fill, new_campaign
from tests.tables.samples import bring, data, propose, solvent_campaign

AWKWARD = ["=1+1", "+A", "-x", "@SUM(A1)", "'=a", "<b>b</b>", "$x$", 'a;b,"c"', "_x000D_", "µ°"]
LIKE_OURS = ["Point", "Status", "Campaign", "Yield", "Yield 2", "T", "t", "Total", "Temp", "1", "h"]
LINES = st.text(st.characters(categories=["L", "N", "P", "S", "Zs"]), min_size=1, max_size=8)
NAMES = st.sampled_from(AWKWARD + LIKE_OURS) | LINES
UNITS = st.sampled_from(["", "%", "°C", "µL", "mol/(L s)", "h"])
VALUES = st.sampled_from([0, 0.715, 1.234, 1234, 45413]) | st.floats(-1e9, 1e9)
FORMS = st.sampled_from([(s, comma) for s in (".csv", ".tsv", ".xlsx") for comma in (False, True)])


@st.composite
def campaigns(draw):
    names = draw(st.lists(NAMES, min_size=5, max_size=5, unique=True))
    factors = []
    for name in names[: draw(st.integers(1, 2))]:
        scale = 10.0 ** draw(st.integers(-7, 5))
        factors.append({"name": name, "unit": draw(UNITS), "low": 1.001 * scale, "high": 9 * scale})
        factors[-1]["resolution"] = scale / 1000
    choices = draw(st.lists(NAMES, max_size=3, unique=True))
    factors += [{"name": names[2], "choices": choices}] * (len(choices) > 1)
    responses = [{"name": name, "unit": draw(UNITS)} for name in names[draw(st.integers(3, 4)) :]]
    strategy = "guided" if len(choices) > 1 else "structure"
    try:
        campaign = new_campaign(
            name=draw(NAMES), factor=factors, response=responses, strategy=strategy
        )
    except labopt.LabOptError:
        assume(False)
    first = campaign.setup.factors[0].name
    for run in campaign.pending[:3]:
        campaign.record(run.id, {r.name: draw(VALUES) for r in campaign.setup.responses})
        campaign.amend(
            run.id,
            status=draw(st.sampled_from([None, "excluded", "spoiled"])),
            as_run={first: run.settings[first] * draw(st.sampled_from([1, 1.01, 1 / 3]))},
            note=draw(st.sampled_from(AWKWARD) | st.text()),
            reason="because",
        )
    return campaign


@given(campaigns(), FORMS)
def test_every_export_reads_back_unchanged(tmp_path_factory, campaign, form):
    path = tmp_path_factory.mktemp("export") / f"table{form[0]}"
    for write in (export.write_plan, export.write_runs):
        write(campaign.state, path, decimal_comma=form[1])
        for planned in (True, False, None):
            proposal = propose(campaign, path.read_bytes(), planned)
            assert [question.text for question in proposal.open_questions] == []
            assert proposal.outcome.entries == []
    assert proposal.outcome.counts["known"] == 3 * len(campaign.setup.responses)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_text_stays_text_and_comes_back_in_another_campaign(tmp_path, suffix):
    old, new = (new_campaign(factor=[TEMPERATURE | {"name": "=T"}]) for _ in range(2))
    notes = [*AWKWARD, "two\nlines", "bell\x07"]
    for at, note in enumerate(notes):
        old.add_run({"=T": 40 + at}, 50 + at / 8, note=note)
    path = tmp_path / f"runs{suffix}"
    export.write_runs(old.state, path)
    if suffix == ".xlsx":
        assert {c.data_type for row in openpyxl.load_workbook(path).active for c in row} == {
            "s",
            "n",
        }
    else:
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.reader(file, delimiter="," if suffix == ".csv" else "\t"))
        assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]
    bring(new, path.read_bytes())
    assert data(new) == data(old)
    assert [run.note for run in new.runs if run.values] == notes


def test_a_plan_as_excel_wants_it(tmp_path):
    state = new_campaign().state
    export.write_plan(state, tmp_path / "plan.csv", decimal_comma=True)
    start = "\ufeffRun;Temperature (°C);Time (min);Yield (%);Notes;"
    assert (tmp_path / "plan.csv").read_bytes().startswith(start.encode())
    export.write_plan(state, tmp_path / "plan.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx").active
    assert [cell.value for cell in sheet[2][:4]] == [1, *state.runs[1].point, None]
    assert (sheet.freeze_panes, sheet["C2"].fill.fill_type, sheet["D2"].fill.fill_type) == (
        "B2",
        None,
        "solid",
    )


def test_an_export_shows_settings_as_run_beside_the_plan():
    campaign = new_campaign()
    campaign.amend(1, as_run={"Time": 9.93})
    row = next(csv.DictReader(export.runs_text(campaign.state, as_csv=True).splitlines()))
    assert row["Time (min)"] == "9.93"
    assert float(row["Planned Time (min)"]) == campaign.runs[0].settings["Time"]


@pytest.mark.parametrize("name", ["runs.csv", "runs.xlsx"])
def test_an_export_that_fails_halfway_leaves_the_old_file_whole(tmp_path, name):
    resource = pytest.importorskip("resource")
    campaign, path = new_campaign(), tmp_path / name
    fill(campaign)
    path.write_text("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200, limits[1]))
    try:
        with pytest.raises(labopt.LabOptError, match="disk is full"):
            export.write_runs(campaign.state, path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_no_export_overwrites_a_campaign_or_takes_an_unknown_form(tmp_path):
    disguised = tmp_path / "a.csv"
    campaign = new_campaign(disguised)
    with pytest.raises(labopt.LabOptError, match="campaign file"):
        export.write_plan(campaign.state, disguised)
    with pytest.raises(labopt.LabOptError, match=r"\.csv, \.tsv or \.xlsx"):
        export.write_plan(campaign.state, tmp_path / "plan.xls")
    assert labopt.Campaign.open(disguised).runs == campaign.runs
    assert not (tmp_path / "plan.xls").exists()


RATIOS = ["1:1", "1/2", "3-4", "1:1:2", "2-Mar", "SEP1", "1E5", "007", "1 1/2", "'1:2"]


@pytest.mark.parametrize("as_csv", [True, False])
def test_choices_that_look_like_times_or_dates_stay_text(as_csv):
    old, new = (solvent_campaign(choices=[*RATIOS, "2-MeTHF"]) for _ in range(2))
    for choice in old.setup.factors[0].choices:
        old.add_run({"Solvent": choice, "Temperature": 60}, {"Yield": 70, "TON": 1})
    text = export.runs_text(old.state, as_csv=as_csv)
    written = {row[1] for row in csv.reader(text.splitlines(), delimiter="," if as_csv else "\t")}
    assert written == {"Solvent", "2-MeTHF", *(f"'{ratio}" for ratio in RATIOS)}
    bring(new, text)
    assert data(new) == data(old)


def test_semicolons_with_decimal_points():
    old, new = (new_campaign(response=[{"name": "Mass", "unit": "mg"}]) for _ in range(2))
    old.add_run({"Temperature": 60, "Time": 2}, 1.234)
    text = export.runs_text(old.state, as_csv=True, semicolons=True)
    assert ";60;2;1.2340;" in text
    bring(new, text)
    assert data(new) == [(60, 2, 1.234)]


@pytest.mark.parametrize("page", ["cp437", "cp850", "cp852", "cp866", "cp1252", "cp932", "gbk"])
def test_a_plan_that_powershell_encoded_again_reads_back(page):
    campaign = new_campaign()
    piped = export.plan_text(campaign.state, as_csv=True).encode().decode(page)
    filled = piped.replace(",,,P1,", ",70,trüb,P1,", 1).replace("\n", "\r\n")
    assert "not used" not in bring(campaign, filled.encode("utf-16"), planned=True)
    assert [(run.values, run.note) for run in campaign.state.data] == [((70,), "trüb")]


def test_a_plan_says_why_after_the_columns_that_scripts_count_on():
    state = new_campaign().state
    header, *rows = csv.reader(export.plan_text(state, as_csv=True).splitlines())
    assert header[3:] == ["Yield (%)", "Notes", "Point", "Campaign", "Why"]
    assert [row[-1] for row in rows] == [run.purpose for run in state.pending]
