"""Tables that are easily read as saying something else."""

import pytest

from labopt.tables import export
from labopt.tables.reading.questions import LABELLED_REPEATS, REPEATS, STATUS_CHANGE
from tests.helpers import new_campaign
from tests.tables.samples import HEADER, bring, data, propose, question, solvent_campaign, workbook


def results(campaign):
    return [run.values[0] for run in campaign.state.data]


@pytest.mark.parametrize(
    ("cell", "answer", "expected"),
    [(">0.95", "0.95", 95), (">0.95", "95", 95), ("<0.05", "0.025", 2.5), ("trace", "0.5", 0.5)],
)
def test_an_answer_about_a_cell_follows_its_columns_unit(cell, answer, expected):
    campaign = new_campaign()
    given = {("unit", "Yield"): "fraction", ("value", cell): answer}
    bring(campaign, f"Run,Yield\n1,0.7\n2,{cell}", planned=True, given=given)
    assert results(campaign) == [70, expected]


def test_a_plans_own_settings_do_not_turn_a_typed_comma_into_thousands():
    campaign = new_campaign(response=[{"name": "Mass", "unit": "g"}])
    time = campaign.runs[0].settings["Time"]
    table = f"Run;Time (min);Mass (g)\n1;{time:.2f};1,234"
    assert question(campaign, table, planned=True).key == ("decimal", "")


def test_a_repeat_with_the_same_result_can_come_in():
    campaign, header = new_campaign(), "Exp,Date," + HEADER
    first, second = "AB-1,2026-12-01,90,1,60\n", "AB-7,2026-12-08,90,1,60\n"
    bring(campaign, header + first)
    assert bring(campaign, header + "AB-1,01.12.26,90,1,60").startswith("Nothing changed")
    assert question(campaign, header + second).key == LABELLED_REPEATS
    assert propose(campaign, header + second + first).outcome.counts["added"] == 1
    bring(campaign, header + second, given={LABELLED_REPEATS: "yes"})
    assert bring(campaign, header + second, given={REPEATS: "yes"}).startswith("Nothing changed")
    assert bring(campaign, HEADER + "90,1,60").startswith("Nothing changed")
    bring(campaign, HEADER + "90,1,60", given={REPEATS: "yes"})
    assert results(campaign) == [60, 60, 60]


@pytest.mark.parametrize(
    ("heading", "named"),
    [("Yield repeat", "Yield repeat"), ("", "#4"), ("Actual temp", "Actual temp"), ("Flask", "")],
)
def test_unused_numbers_that_look_wanted_are_warned_of(heading, named):
    said = bring(new_campaign(), f"Temp,Time,Yield,{heading},Notes\n60,2,70,72,x")
    assert (f"The numbers in “{named or heading}” are not used" in said) is bool(named)


def test_a_status_that_bodes_ill_is_asked_about():
    campaign, table = new_campaign(), "Run,Yield,Status\n1,70,ok\n2,3,Failed\n3,50,blue"
    asked = question(campaign, table, planned=True)
    said = bring(campaign, table, planned=True, given={asked.key: "excluded"})
    assert results(campaign) == [70, 50]
    assert "“blue” is no status" in said


def test_a_table_of_statuses_alone_marks_runs_and_lifts_marks():
    campaign = new_campaign()
    campaign.record(1, 70)
    for word, expected in (("exclude", []), ("done", []), ("valid", [70])):
        bring(campaign, f"Run,Status\n1,{word}", planned=True)
        assert results(campaign) == expected


def test_an_old_export_does_not_exclude_a_run_again_unasked():
    campaign = new_campaign()
    campaign.record(1, 70)
    campaign.amend(1, status="excluded", reason="wet")
    old = export.runs_text(campaign.state)
    campaign.amend(1, status="valid")
    assert question(campaign, old, planned=True).key == STATUS_CHANGE
    bring(campaign, old, planned=True, given={STATUS_CHANGE: "no"})
    assert results(campaign) == [70]


@pytest.mark.parametrize(
    "table",
    [
        'Run,Yield,Notes\n1,71,cloudy\n2,60,"\n3,50,"\n4,70,\n',
        'Run,Yield,Notes\r\n1,71,cloudy\r\n2,60,"\r\n3,50,"\r\n4,70,"\r\n',
        'Run;Notes;Yield\n1;"a;\nb";71\n2;";60\n3;";50\n4;;70\n',
    ],
)
def test_ditto_marks_swallow_no_row(table):
    campaign = new_campaign()
    bring(campaign, table, planned=True)
    assert (results(campaign), campaign.runs[2].note) == ([71, 60, 50, 70], '"')


def test_the_results_of_an_undone_run_can_come_in_as_data():
    campaign = new_campaign()
    campaign.add_run({"Temperature": 50, "Time": 2})
    header, *rows = export.plan_text(campaign.state).splitlines()
    table = f"{header}\n" + rows[-1].replace("\t2\t\t", "\t2\t66\t")
    campaign.undo()
    assert "as a run that labopt did not plan" in question(campaign, table, planned=True).text
    bring(campaign, table)
    assert data(campaign) == [(50, 2, 66)]


def test_a_csv_saved_as_a_workbook_keeps_its_guarded_choices():
    campaign = solvent_campaign(choices=["-", "+(R)-BINAP"])
    rows = [["Solvent", "Temp", "Yield", "TON"], ["'-", 60, 7, 1], ["'+(R)-BINAP", 60, 70, 9]]
    bring(campaign, workbook(Plan=rows))
    assert [run[0] for run in data(campaign)] == ["-", "+(R)-BINAP"]
