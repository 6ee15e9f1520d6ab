"""What a table's cells and rows do to a campaign."""

import pytest

import labopt
from labopt.practice import simulation
from labopt.practice.reactions import REACTIONS
from labopt.tables.export import plan_text, runs_text
from labopt.tables.reading.questions import COMPLETION
from tests.helpers import YIELD, fill, new_campaign
from tests.tables.samples import HEADER, bring, data, propose, question, solvent_campaign

CORRECT, AS_RUN = ("correction", ""), ("as-run", "")


def record(campaign, rows, header="Run,Yield", **answers):
    return bring(campaign, f"{header}\n{rows}\n", planned=True, **answers)


def yields(campaign):
    return [run.values.get("Yield") for run in campaign.runs]


def test_blank_zero_and_failure_are_three_things():
    campaign = new_campaign()
    said = record(campaign, "1,\n2,0\n3,failed\n4, 71.5 %")
    assert yields(campaign)[:4] == [None, 0, None, 71.5]
    assert "“failed” is no result. Run 3 stays open" in said
    assert [run.id for run in campaign.pending][:2] == [1, 3]
    assert campaign.state.runs[3].note == "Yield: failed"
    assert campaign.state.runs[4].typed == ("71.5 %",)


def test_unlikely_results_are_kept_with_a_warning():
    campaign = new_campaign()
    said = record(campaign, "1,70\n2,103\n3,715\n4,71")
    assert yields(campaign)[:4] == [70, 103, 715, 71]
    assert "Row 3, column “Yield”: Yield 103 % is above 100" in said
    assert "Row 4, column “Yield”: Yield 715 % may be a typo" in said


def test_an_inexact_value_is_asked_about_once_and_its_text_is_kept():
    campaign, table = new_campaign(), "Run,Yield\n1,<5\n2,70\n3,<5"
    asked = question(campaign, table, planned=True)
    assert asked.text.startswith("Rows 2 and 4, column “Yield”: “<5”")
    assert (
        "cannot be “few”" in question(campaign, table, planned=True, given={asked.key: "few"}).text
    )
    bring(campaign, table, planned=True, given={asked.key: "2"})
    assert (yields(campaign)[:3], campaign.state.runs[1].typed) == ([2, 70, 2], ("<5",))
    assert bring(campaign, table, planned=True).startswith("Nothing changed")


@pytest.mark.parametrize(
    ("rows", "first"),
    [
        ("1;1,234", None),
        ("1;1.234", None),
        ("1;1,234\n2;0,5", 1.234),
        ("1;1,234\n2;1,500.5", 1234),
        ("1;1.234\n2;980,5", 1234),
        ("1;1,234\n2;0,5\n3;0.5", None),
    ],
)
def test_the_rest_of_the_table_settles_the_decimal_mark(rows, first):
    campaign, table = new_campaign(response=[{"name": "Yield", "unit": "mg"}]), f"Run;Yield\n{rows}"
    if first is None:
        assert question(campaign, table, planned=True).key == ("decimal", "")
    else:
        bring(campaign, table, planned=True)
        assert yields(campaign)[0] == first


def test_fractions_are_asked_about_unless_small_values_are_expected():
    table = "Run,Yield\n1,0.715\n2,1.02\n3,0\n4,1%"
    for answer, expected in (("fraction", [71.5, 102, 0, 1]), ("%", [0.715, 1.02, 0, 1])):
        campaign = new_campaign()
        asked = question(campaign, table, planned=True)
        bring(campaign, table, planned=True, given={asked.key: answer})
        assert yields(campaign)[:4] == expected
    impurity = new_campaign(response=[YIELD | {"goal": "minimize"}])
    assert not propose(impurity, table, planned=True).open_questions


def test_the_same_results_twice_change_nothing():
    campaign = new_campaign()
    for table, planned in (("Run,Yield\n1,70\n2,failed", True), (HEADER + "60,2,7\n60,2,7", False)):
        bring(campaign, table, planned=planned)
        before = campaign.journal
        assert "already in the campaign" in bring(campaign, table, planned=planned)
        assert campaign.journal is before
    assert len(data(campaign)) == 3


def test_a_grown_table_adds_only_its_new_rows_even_after_a_correction():
    campaign = new_campaign()
    bring(campaign, HEADER + "60,2,70\n80,4,50")
    campaign.record(campaign.runs[-1].id, 55)
    bring(campaign, "Yield;Time;Temperature\n50,0;4;80\n70;2;60\n70;2;60")
    assert data(campaign) == [(60, 2, 70), (80, 4, 55), (60, 2, 70)]


@pytest.mark.parametrize(("answer", "expected"), [("yes", [70, 55]), ("no", [70, 50, 55])])
def test_an_edited_row_of_a_known_table_is_asked_about(answer, expected):
    campaign, edited = new_campaign(), HEADER + "60,2,70\n80,4,55"
    bring(campaign, HEADER + "60,2,70\n80,4,50")
    assert question(campaign, edited).key == CORRECT
    bring(campaign, edited, given={CORRECT: answer})
    assert [run[2] for run in data(campaign)] == expected


@pytest.mark.parametrize(("answer", "expected"), [("yes", 72), ("no", 70)])
def test_another_value_is_asked_about(answer, expected):
    campaign = new_campaign()
    campaign.record(1, 70)
    asked = question(campaign, "Run,Yield\n1,72\n2,50", planned=True)
    assert asked.details == ["Run 1 has Yield 70 %, and the table says 72 %"]
    record(campaign, "1,72\n2,50", given={CORRECT: answer})
    assert yields(campaign)[:2] == [expected, 50]


def test_an_old_plan_erases_nothing():
    campaign = new_campaign()
    campaign.amend(1, note="cloudy")
    plan = plan_text(campaign.state)
    campaign.record(1, 70)
    campaign.amend(1, note="cloudy, then clear", as_run={"Time": 9.93})
    before = campaign.journal
    bring(campaign, plan, planned=True)
    assert campaign.journal is before


def test_unknown_runs_and_other_campaigns_are_refused_by_name():
    campaign, other = new_campaign(), new_campaign(name="Suzuki")
    assert "no run “99”" in question(campaign, "Run,Yield\n1,70\n99,70", planned=True).text
    assert "in row 2 too" in question(campaign, "Run,Yield\n1,70\n1,71", planned=True).text
    asked = question(campaign, plan_text(other.state), planned=None)
    assert "another campaign, “Suzuki" in asked.text
    assert not asked.options


def test_overtyped_settings_are_shown_and_then_kept_beside_the_plan():
    campaign = new_campaign()
    planned = campaign.runs[0].settings
    time = planned["Time"] + 0.03
    table = f"Run,Time,Yield\n1,{time:.2f},70"
    assert f"Time {time:.2f} min, planned" in question(campaign, table, planned=True).details[0]
    bring(campaign, table, planned=True, given={AS_RUN: "yes"})
    run = campaign.runs[0]
    assert (run.settings, run.as_run["Time"]) == (planned, pytest.approx(time))


def test_replicates_of_a_planned_run_become_runs_at_its_point():
    campaign = new_campaign()
    for _ in range(2):
        record(campaign, "1,70,71,72", "Run,Yield 1,Yield 2,Yield 3")
    assert data(campaign) == [(*campaign.state.runs[1].point, value) for value in (70, 71, 72)]


def test_a_status_column_marks_mishaps():
    campaign = new_campaign()
    record(campaign, "1,,spoiled,\n2,12,Excluded,wet flask\n3,70,ok,", "Run,Yield,Status,Reason")
    assert [run.status for run in campaign.runs[:3]] == ["spoiled", "excluded", "done"]
    assert campaign.state.runs[2].reason == "wet flask"


def test_earlier_runs_beyond_the_limits_are_kept_with_a_warning():
    campaign = new_campaign(constraint=[{"weights": {"Time": 1}, "at_most": 8}])
    said = bring(campaign, HEADER + "150,2,70\n60,9,50\n70,3,\n70,3,n/a")
    assert (
        "Row 2, column “Temperature (°C)”: Temperature 150 °C is above the upper bound, 120" in said
    )
    assert "Row 3, column “Time (min)”: the settings break Time ≤ 8" in said
    assert "Rows 4 and 5 are left out for want of a result" in said
    assert data(campaign) == [(150, 2, 70), (60, 9, 50)]


def test_many_identical_rows_look_like_copies():
    assert "look like copies" in bring(new_campaign(), HEADER + "60,2,70.3\n" * 3)
    assert "copies" not in bring(new_campaign(), HEADER + "60,2,70\n" * 2 + "80,2,0\n" * 3)


def test_one_undo_takes_a_table_back():
    campaign = new_campaign()
    before = campaign.runs
    bring(campaign, HEADER + "60,2,70\n80,4,50")
    campaign.undo()
    assert campaign.runs == before


def test_choices_and_several_responses():
    campaign = solvent_campaign()
    table = "solvent,Temp,Yield,TON\nDMSO (4),60,70,\n mecn ,80,,12\nPhMe,90,5,1"
    asked = question(campaign, table)
    assert "“PhMe” is not among the choices" in asked.text
    assert "“DMSO (4)” is taken as “DMSO”" in bring(campaign, table, given={asked.key: "Toluene"})
    assert data(campaign) == [("DMSO", 60, 70, None), ("MeCN", 80, None, 12), ("Toluene", 90, 5, 1)]


def test_a_choice_is_never_taken_for_a_similar_one():
    campaign = solvent_campaign(choices=["DMF", "L (1)"])
    table = "Solvent,Temp,Yield\nDMF (dry),60,70\nL (2),60,70"
    assert len(propose(campaign, table).open_questions) == 2


def test_another_campaigns_export_is_earlier_data_and_keeps_its_exclusions():
    old, new = new_campaign(), new_campaign()
    fill(old)
    old.amend(2, status="excluded", reason="spilt")
    bring(new, runs_text(old.state), planned=None)
    assert data(new) == data(old)
    assert [run.reason for run in new.state.runs.values() if run.status == "excluded"] == ["spilt"]


def test_simulated_results_never_reach_a_real_campaign():
    practice = simulation.start(next(iter(REACTIONS.values())))
    simulation.fill_round(practice)
    table = runs_text(practice.state)
    assert "practice campaign" in question(labopt.Campaign.create(practice.setup), table).text
    assert bring(practice, table).startswith("Nothing changed")


@pytest.mark.parametrize(
    ("table", "planned"),
    [
        ("Run,Yield,Operator\n1,70,AB", True),
        ("Run,T,t_res,Yield\n1,45,3,70", False),
        ("Run,Temperature,Time,Yield\n1,45,3,70\n2,55,3,60", False),
        (HEADER + "45,3,70", False),
    ],
)
def test_the_window_guesses_whether_runs_were_planned(table, planned):
    assert propose(new_campaign(), table, None).planned is planned


def test_an_empty_replicate_column_does_not_renumber_the_next():
    campaign = new_campaign()
    campaign.record(1, 70)
    record(campaign, "1,,71", "Run,Yield 1,Yield 2")
    assert [run[2] for run in data(campaign)] == [70, 71]


def test_a_question_names_every_column_that_it_is_about():
    asked = question(
        new_campaign(), "Run,Temperature,Time,Yield\n1,31,,70\n2,,9.93,60", planned=True
    )
    assert asked.text.startswith("Rows 2 and 3, columns “Temperature” and “Time”: the settings")


SCREEN = "Solvent,Temp,TON,outcome\nDMSO,60,12,70\nDMSO,60,14,75\nMeCN,80,3,20"
WHOLE_SCREEN = [("DMSO", 60, 70, 12), ("DMSO", 60, 75, 14), ("MeCN", 80, 20, 3)]
PAIRED = {"Yield": ["outcome"]}


def test_a_response_without_a_column_is_warned_of_first():
    proposal = propose(solvent_campaign(), SCREEN + "\nMeCN,150,1,1")
    assert proposal.review.warnings[0] == (
        "No column was found for Yield. The numbers in “outcome” are not used."
    )
    assert proposal.sentence(done=False) == "This will add 4 runs, with no Yield."


@pytest.mark.parametrize("pairings", [({}, PAIRED, {}), (PAIRED, {}, PAIRED)])
def test_a_table_read_again_with_more_or_fewer_responses_holds_the_same_runs(pairings):
    campaign, (header, *rows) = solvent_campaign(), SCREEN.splitlines()
    bring(campaign, SCREEN, pairing=pairings[0])
    for pairing in pairings[1:]:
        bring(campaign, "\n".join([header, *reversed(rows)]), pairing=pairing)
        assert data(campaign) == WHOLE_SCREEN


@pytest.mark.parametrize(("answer", "count"), [("yes", 3), ("no", 6)])
def test_other_responses_at_known_settings_are_asked_about(answer, count):
    campaign, only_yield = solvent_campaign(), PAIRED | {"TON": []}
    bring(campaign, SCREEN)
    assert question(campaign, SCREEN, pairing=only_yield).key == COMPLETION
    bring(campaign, SCREEN, pairing=only_yield, given={COMPLETION: answer})
    assert len(data(campaign)) == count
    assert (data(campaign) == WHOLE_SCREEN) is (answer == "yes")


def test_like_warnings_are_gathered_behind_those_that_stand_alone():
    table = HEADER + "121,2,70\n125,3,60\n121,4,50\n60,5,103\n" + "60,2,n/a\n" * 3
    table += "70,2,40\n80,2,45"
    assert propose(new_campaign(), table).review.warnings == [
        "Row 5, column “Yield (%)”: Yield 103 % is above 100 %. It is kept as given.",
        "Rows 6, 7 and 8, column “Yield (%)”: “n/a” is no result.",
        "3 rows, column “Temperature (°C)”: Temperature is above the upper bound, 120 °C. "
        "They are kept as data. They hold 121 (rows 2 and 4); 125 (row 3).",
    ]


def test_the_farthest_value_is_named_however_many_are_out_of_bounds():
    rows = [f"{950 if n == 50 else 121 + n},2,{n}" for n in range(100)]
    as_they_stand = {("unit", "Temperature"): "°C"}
    (warning,) = propose(
        new_campaign(), HEADER + "\n".join(rows), given=as_they_stand
    ).review.warnings
    assert "950 (row 52)" in warning
    assert len(warning) < 500


def test_a_run_left_with_only_some_responses_travels_as_data():
    old, new = solvent_campaign(), solvent_campaign()
    old.record(1, {"Yield": 70, "TON": 5})
    old.record(2, {"Yield": 40})
    old.step(skip_open=True)
    table = runs_text(old.state)
    for planned in (True, False):
        assert bring(old, table, planned=planned).startswith("Nothing changed")
    bring(new, table, planned=None)
    assert [run.values for run in new.state.data] == [(70, 5), (40, None)]
