"""Rows that their author does not count, or never measured."""

import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

from tests.helpers import new_campaign
from tests.tables.samples import NAMED, RUNS, as_text, bring, propose, question, workbook

ODD = (85, 5, 12)
ROWS = [NAMED, *RUNS[:2], ODD, *RUNS[2:]]


def counted(campaign):
    return [(*run.actual, *run.values) for run in campaign.state.data]


def with_column(heading, odd, usual=""):
    cells = [heading, *(odd if row == ODD else usual for row in ROWS[1:])]
    return as_text([*row, cell] for row, cell in zip(ROWS, cells, strict=True))


def dressed(cells, rows=ROWS, **attributes):
    def dress(book):
        for cell in cells:
            for name, value in attributes.items():
                setattr(book["A"][cell], name, value)

    return workbook(change=dress, A=rows)


@pytest.mark.parametrize(
    "column",
    [
        ("Excl.", "x"),
        ("Exclude?", "yes", "no"),
        ("is_outlier", "TRUE", "FALSE"),
        ("Omit from fit", 1, 0),
        ("Do not use", "✓"),
        ("Exclude (x)", "x"),
        ("Dropped by JB", "x"),
    ],
)
def test_a_tick_that_can_mean_nothing_else_excludes_the_run(column):
    campaign = new_campaign()
    bring(campaign, with_column(*column))
    assert counted(campaign) == RUNS
    (excluded,) = [run for run in campaign.state.runs.values() if run.status == "excluded"]
    assert (excluded.values, column[0] in excluded.reason) == ((12,), True)


DOUBTED = {
    **{
        "/".join(map(str, column)): with_column(*column)
        for column in (
            ("Use?", "no", "yes"),
            ("Include", "", "x"),
            ("Valid", 0, 1),
            ("QC", "fail", "pass"),
            ("Flag", "leak"),
            ("Excluded", "vial cracked"),
            ("Notes", "Leak, do not use"),
            ("Notes", "excluded (wet solvent)"),
            ("Comment", "probably an outlier"),
            ("Remark 2", "discard"),
            ("Entry", "Predicted optimum", 7),
            ("Entry", "Opt. (predicted)", 7),
            ("Entry", "Optimum", 7),
            ("Notes", "removed from the fit"),
            ("Notes", "predicted; confirmation pending"),
            ("Weight", 0, 1),
            ("Type", "model", "experiment"),
            ("Source", "calc.", "lab"),
            ("Status", "predicted", "done"),
            ("Notes", "RSM prediction, not yet run"),
            ("Measured?", "N", "Y"),
            ("Predicted", "yes", "no"),
            ("Include (1 = yes)", 0, 1),
            ("In model?", "no", "yes"),
            ("Incl/Excl", "Excl", "Incl"),
            ("Keep/drop", "drop", "keep"),
            ("Exp/Pred", "P", "E"),
            ("Data quality", "suspect", "good"),
            ("Why omitted", "leak"),
            ("Status", "planned", "done"),
            ("Entry", "Best fit", 7),
            ("Notes", "run discarded after NMR"),
            ("Notes", "leak - leave out"),
            ("Notes", "expected, not run yet"),
            ("Notes", "calculated with the quadratic model"),
        )
    },
    "struck row": dressed(["A4", "B4", "C4"], font=Font(strike=True)),
    "struck result": dressed(["C4"], font=Font(strike=True)),
    "struck setting": dressed(["B4"], font=Font(strike=True)),
    "comment": dressed(["C4"], comment=Comment("A. Chemist:\npredicted by the model", "A")),
    "comment to ignore": dressed(["A4"], comment=Comment("A. Chemist:\nignore this run", "A")),
    "section": as_text([NAMED, *RUNS, [], ["Model predictions"], ODD]),
    "section with a header": as_text([NAMED, *RUNS, [], ["Model suggestions"], NAMED, ODD]),
    "section of rejects": as_text([NAMED, *RUNS[:2], ["Excluded:"], ODD, ["Day 2"], *RUNS[2:]]),
}


@pytest.mark.parametrize("sign", DOUBTED)
def test_other_signs_are_asked_about(sign):
    asked = question(new_campaign(), DOUBTED[sign])
    for answer, count in ((asked.options[0][0], 0), ("valid", 1)):
        campaign = new_campaign()
        bring(campaign, DOUBTED[sign], given={("value", asked.key[1]): answer})
        assert [run for run in counted(campaign) if run != ODD] == RUNS
        assert counted(campaign).count(ODD) == count


@pytest.mark.parametrize(
    "column",
    [
        *(
            ("Notes", note)
            for note in (
                "light excluded",
                "ligand omitted",
                "higher than predicted",
                "confirms the predicted optimum",
                "discard aqueous layer",
                "not an outlier",
                "model substrate",
                "failed to dissolve",
                "fit 2 mL vial",
                "left out overnight",
                "suspect wet solvent",
                "air excluded by a stream of argon",
            )
        ),
        ("Notes", "ee not measured"),
        ("Notes", "dark, the predicted side product was seen"),
        ("Chemist", "Ann", "Bob"),
        ("Substrate", "model", "model"),
        ("Used", 2.5, 3),
        ("Base used", "no", "K2CO3"),
        ("Outlier", "no", "no"),
        ("Flag", "ok"),
        ("Predicted", 14.2, 50),
        ("Purified", "no", "yes"),
        ("Water removed", "yes", "no"),
        ("Removed", 1.2, 3.4),
        ("Found", 231.2, 231.1),
        ("Found", "dimer", "product"),
        ("Incl/Excl", "Incl", "Incl"),
    ],
)
def test_ordinary_remarks_raise_no_question(column):
    campaign = new_campaign()
    bring(campaign, with_column(*column))
    assert counted(campaign) == ROWS[1:]


@pytest.mark.parametrize(
    "table",
    [
        as_text([*ROWS, ["* Predicted by the model"]]),
        as_text([*ROWS, ["Entry 3 was excluded"]]),
        as_text([["Yields predicted for the next screen"], [], *ROWS]),
        workbook(Predictions=ROWS),
        as_text([*ROWS, ["Rows in red were discarded"]]),
        as_text([*ROWS, ["Values in italics are estimated"]]),
    ],
    ids=["footnote", "excluded", "title", "sheet", "red", "italics"],
)
def test_a_remark_about_the_table_is_asked_about(table):
    assert "not all the results count" in question(new_campaign(), table).text


def test_one_struck_replicate_does_not_take_its_row_with_it():
    rows = [["Temp", "Time", "Yield rep 1", "Yield rep 2"], [60, 2, 70, 12]]
    campaign, table = new_campaign(), dressed(["D2"], rows, font=Font(strike=True))
    bring(campaign, table, given={question(campaign, table).key: "none"})
    assert counted(campaign) == [(60, 2, 70)]


def test_a_recorded_plan_is_not_doubted_again():
    campaign, table = new_campaign(), "Run,Yield,Notes\n1,12,outlier?"
    bring(
        campaign, table, planned=True, given={question(campaign, table, planned=True).key: "valid"}
    )
    assert not propose(campaign, table, planned=True).open_questions


def test_hidden_rows_are_read_with_a_warning():
    def hide(book):
        book["A"].row_dimensions[4].hidden = True

    assert "Row 4: hidden" in bring(new_campaign(), workbook(change=hide, A=ROWS))


def test_a_note_that_went_out_with_the_plan_is_no_sign():
    campaign = new_campaign()
    campaign.amend(1, note="the predicted optimum")
    bring(campaign, "Run,Yield,Notes\n1,80,the predicted optimum", planned=True)
    assert campaign.state.runs[1].values == (80,)
