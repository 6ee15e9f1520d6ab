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
    "no numbers across": as_text([["Raw Data (450)"], [], *GRID[1:]]),
    "only a title": workbook(Plate=[["Plate 7"], *([None, *row[1:]] for row in GRID[1:])]),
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
        ([GRID[0], ["", 1.5, 2.5, 3.5], GRID[2]], "no letter"),
        ([["450 nm"], *GRID, [], ["600 nm"], *GRID], "“450 nm” and “600 nm”"),
    ],
)
def test_a_grid_that_does_not_fit_is_asked_about(rows, words):
    assert words in question(plated(), as_text(rows), planned=True).text


def tabbed(text):
    return text.replace("|", "\t")


TWICE = {well: 2 * value for well, value in BY_WELL.items()}
LAYOUT = """\
Software Version|3.0

Plate Number|Plate 1
Time|9:15:00 AM

Layout
|1|2|3
A|STD1|STD2|BLK|Well ID
|1|2|3|Conc/Dil
B|SPL1|SPL2|SPL3|Well ID
||||Conc/Dil

"""
LABELLED = """\
Results
|1|2|3
A|11.5|12|13|Abs:450
||||Blank Abs:450
|23|24|26|[Conc]
B|21|22|23|Abs:450
|5|6|7|Blank Abs:450
|42|44|46|[Conc]

Curve Name|Curve Formula|A|B
Line|Y=A*X+B|0.5|0
"""
UNLETTERED = """\
Plate:|First|1.3|PlateFormat|Endpoint
|Temperature(°C)|1|2|3||
|24.5|11.5|12|13||
||21|22|23||

||1|2|3|
||11.50|12|13|
||21|22|23.0000000000001|
~End
"""
SEVERAL_READS = {
    "labelled lines": (LAYOUT + LABELLED, "Abs:450", "[Conc]"),
    "two plates": (
        LAYOUT + LABELLED + LAYOUT.replace("Plate 1", "Plate 2") + LABELLED,
        "Plate 1, Abs:450",
        "Plate 2, [Conc]",
    ),
    "a letter on each line": (
        "|1|2|3\nA|11.5|12|13|450\nA|23|24|26|600\nB|21|22|23|450\nB|42|44|46|600\n",
        "450",
        "600",
    ),
    "lines without labels": (
        "|1|2|3\nA|11.5|12|13\n|23|24|26\nB|21|22|23\n|42|44|46\n",
        "line 1",
        "line 2",
    ),
    "two blocks under one top": (
        "|1|2|3\nA|11.5|12|13\nB|21|22|23\nLater\nA|23|24|26\nB|42|44|46\n",
        "line 1",
        "line 2",
    ),
    "side by side": (
        "Early|||||Late\n|1|2|3|||1|2|3\nA|11.5|12|13||A|23|24|26\nB|21|22|23||B|42|44|46\n",
        "Early",
        "Late",
    ),
    "no letters, and a summary": (
        f"{UNLETTERED}Plate:|Second|1.3\n|Temperature(°C)|1|2|3\n|NaN|23|24|26\n||42|44|46\n~End\n"
        "Group: Unknowns\nSample|Wells|Yield\n01|A1|5\n |A2|6\n~End\n",
        "First",
        "Second",
    ),
    "no letters, two wavelengths": (
        "Plate:|P|1.3|PlateFormat|2|450 600 |1\n|Temperature(°C)|1|2|3||1|2|3\n"
        "|25|11.5|12|13||23|24|26\n||21|22|23||42|44|46\n~End\n",
        "450 nm",
        "600 nm",
    ),
    "no letters, a time course": (
        "|Temperature(°C)|1|2|3\n00:00:00|25|11.5|12|13\n||21|22|23\n\n"
        "00:01:30|25|23|24|26\n||42|44|46\n",
        "00:00:00",
        "00:01:30",
    ),
    "wells across": (
        f"{LAYOUT}OD\n\nTime|T° OD|A1|A2|A3|B1|B2|B3\n0:00:00|30|11.5|12|13|21|22|23\n"
        "0:10:00|30|23|24|26|42|44|46\n0:00:00\n",
        "OD, 0:00:00",
        "OD, 0:10:00",
    ),
}


@pytest.mark.parametrize("kind", SEVERAL_READS)
def test_of_several_reads_the_user_says_which(kind):
    text, *labels = SEVERAL_READS[kind]
    asked = question(plated(), tabbed(text), planned=None)
    offered = {label: answer for answer, label in asked.options}
    assert not any("Conc/Dil" in label for label in offered)
    for label, expected in zip(labels, (BY_WELL, TWICE), strict=True):
        for answer in (label, offered[label]):
            campaign = plated()
            said = bring(campaign, tabbed(text), planned=None, pairing={"Yield": [answer]})
            assert (results(campaign), said) == (expected, "Recorded 6 results.")


ONE_READ = {
    "no letters, raw and reduced alike": UNLETTERED,
    "numbers alone": "11.5|12|13\n21|22|23\n",
    "a line of remarks": "|1|2|3\nA|11.5|12|13\n|S1|S2|S3\nB|21|22|23\n",
    "a page break": "|1|2|3\nA|11.5|12|13\nPage 2\nB|21|22|23\n",
    "upside down": "|1|2|3\nB|21|22|23\nA|11.5|12|13\n",
    "after the layout": f"{LAYOUT}450\n|1|2|3\nA|11.5|12|13|450\nB|21|22|23|450\n",
    "well positions": as_text([["Well positions", "Yield"], *BY_WELL.items()]),
    "wells across": as_text([["Well", *BY_WELL], ["Yield", *BY_WELL.values()]]),
}


@pytest.mark.parametrize("kind", ONE_READ)
def test_one_read_needs_no_question(kind):
    campaign = plated()
    bring(campaign, tabbed(ONE_READ[kind]), planned=None)
    assert results(campaign) == BY_WELL


@pytest.mark.parametrize(
    ("text", "pairing"),
    [
        (LABELLED, {"Yield": ["Blank Abs:450"]}),
        ("|1|2|3\nB|5|6|7\n", {}),
        ("|Temperature(°C)|1|2|3\n|25|||\n||5|6|7\n~End\n", {}),
        ("||1|2|3\n\n||5|6|7\n", {}),
    ],
)
def test_part_of_a_grid_is_not_stored_in_silence(text, pairing):
    campaign = plated()
    said = bring(campaign, tabbed(text), planned=True, pairing=pairing)
    assert results(campaign) == {"B1": 5, "B2": 6, "B3": 7}
    assert "no Yield for 3 open runs: A1, A2 and A3" in said


@pytest.mark.parametrize("text", [LAYOUT, "Entry|1|2|3\n1|50|51|52\n2|60|61|62\n"])
def test_neither_a_layout_nor_numbered_columns_are_a_read(text):
    assert question(plated(), tabbed(text), planned=True).key[0] == "column"
