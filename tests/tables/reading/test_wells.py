"""Results that are matched by well."""

import csv

import pytest

from labopt.tables import export
from labopt.tables.merging import importing
from labopt.tables.reading.arranging.pasted_cells import pasted
from labopt.tables.reading.questions import PLATE
from tests.helpers import YIELD, new_campaign
from tests.tables.samples import as_text, bring, question, workbook

GRID = [["", 1, 2, 3], ["A", 11.5, 12, 13], ["B", 21, 22, 23]]
BY_WELL = {"A1": 11.5, "A2": 12, "A3": 13, "B1": 21, "B2": 22, "B3": 23}


def plated(**changes):
    return new_campaign(strategy="guided", plate=[2, 3], **changes)


def results(campaign, round=1, at=0):
    runs = campaign.state.data
    return {run.well: run.values[at] for run in runs if run.round == round}


FORMS = {
    "plain": as_text(GRID),
    "a reader's file": as_text(
        [
            ["Software Version", "3.11"],
            ["Date", "2026-05-01"],
            ["Temperature", 24.1],
            [],
            ["Results"],
            ["", "<>", "01", "02", "03"],
            *(["", *row, 450] for row in GRID[1:]),
            [],
            ["End time", "10:42"],
        ]
    ),
    "with the layout": as_text([["Layout"], GRID[0], ["A", *"pqr"], ["B", *"stu"], [], *GRID]),
    "no corner": "1\t2\t3\na\t11,5\t12\t13\nb\t21\t22\t23\n",
    "spaces": "Plate 7, read at noon\n   1  2  3\nA 11.5 12 13\nB 21 22 23\n",
    "a workbook": workbook(
        About=[["Reader"]], Plate=[["Yield (%)"], *([None, *row] for row in GRID)]
    ),
    "a column of wells": as_text(
        [["Well", "Yield"], *((f"{w[0].lower()}0{w[1]}", v) for w, v in BY_WELL.items())]
    ),
}


@pytest.mark.parametrize("planned", [True, None])
@pytest.mark.parametrize("form", FORMS)
def test_results_find_their_wells(form, planned):
    campaign = plated()
    bring(campaign, FORMS[form], planned=planned)
    assert results(campaign) == BY_WELL


@pytest.mark.parametrize(
    ("text", "first_well", "expected"),
    [
        (as_text(GRID).replace(",", "\t"), "", BY_WELL),
        ("Well" + as_text(GRID), "", BY_WELL),
        ("11,5\t12\t13\n21\t22\t23", "", BY_WELL),
        ("12\t\n22\t23", "A2", {"A2": 12, "B2": 22, "B3": 23}),
    ],
)
def test_a_pasted_grid(text, first_well, expected):
    campaign = plated()
    book, answers = pasted(campaign.state, text, [1, 2], 0, first_well)
    importing.store(campaign, importing.propose(campaign.state, book, answers), "Paste")
    assert results(campaign) == expected


def test_a_plan_gives_the_wells_and_reads_back_by_them_alone():
    campaign = plated()
    rows = list(csv.DictReader(export.plan_text(campaign.state, as_csv=True).splitlines()))
    filled = [row | {"Yield (%)": BY_WELL[row["Well"]]} for row in rows]
    bring(
        campaign,
        as_text([list(rows[0])[1:], *(list(row.values())[1:] for row in filled)]),
        planned=None,
    )
    assert results(campaign) == BY_WELL


def test_each_response_has_its_grid():
    campaign = plated(response=[YIELD, {"name": "Dimer", "unit": "%", "goal": "minimize"}])
    assert (
        "No grid is headed Yield or Dimer" in question(campaign, as_text(GRID), planned=True).text
    )
    bring(
        campaign, as_text([["Dimer"], GRID[0], ["A", 1, 2, 3], [], ["Yield"], *GRID]), planned=True
    )
    assert (results(campaign), results(campaign, at=1)["A3"]) == (BY_WELL, 3)


def test_the_last_plates_file_is_not_taken_for_the_next_plate():
    campaign = plated()
    bring(campaign, as_text(GRID), planned=True)
    campaign.step()
    assert bring(campaign, as_text(GRID), planned=True).startswith("Nothing changed")
    bring(campaign, as_text([GRID[0], ["A", 51, 52, 53]]), planned=True)
    assert results(campaign, 2) == {"A1": 51, "A2": 52, "A3": 53}


def test_of_two_open_plates_the_user_says_which():
    campaign = plated()
    campaign.record(1, 50)
    campaign.step(keep_open=True)
    table = as_text([["Well", "Yield"], [campaign.state.runs[2].well, 70]])
    assert question(campaign, table, planned=True).key == PLATE
    bring(campaign, table, planned=True, given={PLATE: "2"})
    assert list(results(campaign, 2).values()) == [70]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            [*GRID, ["C", 1, 2, 3]],
            "Wells C1, C2 and C3, grid “Well”: the campaign's plate has no such",
        ),
        ([GRID[0], ["A", 11, "<5", 13]], "Well A2, grid “Yield (%)”: “<5”"),
        ([GRID[0], ["A", 11, 5, 12, 13], GRID[2]], "more numbers than there are wells"),
        ([*GRID[:2], ["", 1.5, 2.5, 3.5], GRID[2]], "no letter"),
        ([["450 nm"], *GRID, [], ["600 nm"], *GRID], "“450 nm” and “600 nm”"),
    ],
)
def test_a_grid_that_does_not_fit_is_asked_about(rows, words):
    assert words in question(plated(), as_text(rows), planned=True).text
