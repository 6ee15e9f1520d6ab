"""Headers of every shape give the same runs, or a question that names the cause."""

import pytest
from openpyxl.comments import Comment

from tests.helpers import new_campaign
from tests.tables.samples import (
    BASE,
    NAMED,
    RUNS,
    as_text,
    bring,
    data,
    propose,
    question,
    solvent_campaign,
    workbook,
)

NAMES = ["Temperature", "Time", "Yield"]
IN_SECONDS = [(t, 60 * minutes, y) for t, minutes, y in RUNS]


def beside(*extras):
    """The runs, with further cells that each function makes of a run."""
    return [(*run, *(extra(run) for extra in extras)) for run in RUNS]


def model(run):
    return run[2] + 1.7


MODEL_FIRST = [(t, m, y + 1.7, y) for t, m, y in RUNS]
ORDINARY = {
    **{
        heading: [heading.split(","), *RUNS]
        for heading in (
            "Rxn temp (°C),Rxn time (min),Yld (%)",
            "rxn_temp_C,rxn_time_min,product_yield",
            "React. Temp.,React. time/min,Y (%)",
            "ReactionTemp,ReactionTime,ObservedYield",
            "Oil bath temp,Time of reaction (min),Yield of product (%)",
            "T/C,t_rxn (min),% yld",
            "T / °C,t / min,Yield (exp.)",
            "A: Temperature (°C),B: Time (min),R1: Yield",
            "X1 Temperature,X2 Time,Experimental yield (%)",
            "Temperature (X1),Time (B),Yield (Y)",
            "Temperature X1 (°C),Duration (min),Mean yield (%)",
        )
    },
    "design software": [
        ["", "", "Factor 1", "Factor 2", "Response 1"],
        ["Std", "Run", "A:Temperature", "B:Time", "Yield"],
        ["", "", "deg C", "minutes", "%"],
        *((9 - n, n, *run) for n, run in enumerate(RUNS, 1)),
    ],
    "letters for symbols": [NAMES, ["C", "D", "Y"], *RUNS],
    "symbols, then units": [NAMES, ["x1", "x2", "y"], ["°C", "min", "%"], *RUNS],
    "a title": [["Model reaction: SNAr"], NAMED, *RUNS],
    "a method as the title": [["HPLC"], NAMED, *RUNS],
    "groups": [["Conditions", "", "HPLC", ""], [*NAMED, "Notes"], *beside(lambda _: "clear")],
    "a footnote": [NAMED, *RUNS, ["Calculated by GC, against a standard in mesitylene"]],
    "a section": [NAMED, ["Isolated"], *RUNS],
    "masses": [[*NAMED, "Theoretical yield (g)", "Actual yield (g)"], *beside(model, model)],
    "retention": [[*NAMED, "Retention time (min)"], *beside(lambda _: 4.4)],
    "HPLC time": [["HPLC time (min)", "Temp", "Rxn time", "Yield"], *((4.4, *run) for run in RUNS)],
    "time of day": [["Time", "Temp", "Reaction time", "Yield"], *(("-", *run) for run in RUNS)],
    "clock": [["Time", "Temp", "Reaction time", "Yield"], *(("10:30", *run) for run in RUNS)],
    "conditions in a footnote": [NAMES, *RUNS, ["Dried beforehand for a time of 2 h, in air"]],
    "retention as a group": [
        ["", "", "", "Retention"],
        ["T (°C)", "t (min)", "Yield", "Time (min)"],
        *beside(lambda _: 4.4),
    ],
    **{
        f"beside {other}": [[*NAMES[:2], other, real], *MODEL_FIRST]
        for other, real in (
            ("Predicted yield (%)", "Observed yield"),
            ("Yield (%) pred.", "Yield obs."),
            ("Yield (%, calc)", "Yield"),
            ("Yield_fit", "GC yield"),
            ("Yield (model) (%)", "Actual yield"),
        )
    },
    "predicted below": [[*NAMED, ""], ["", "", "Predicted", "Actual"], *MODEL_FIRST],
    "predicted below units": [
        [*NAMES, "Yield"],
        ["°C", "min", "%", "%"],
        ["", "", "RSM", "Exp."],
        *MODEL_FIRST,
    ],
    "predicted above": [["", "", "Predicted", "Measured"], [*NAMED, "Yield"], *MODEL_FIRST],
    "the name above": [["", "", "Yield (%)", ""], [*NAMES[:2], "Fitted", "Observed"], *MODEL_FIRST],
    "the name above units": [
        ["", "", "Yield", ""],
        [*NAMES[:2], "Pred. (%)", "Obs. (%)"],
        *MODEL_FIRST,
    ],
    "one run a column": list(zip(NAMED, *RUNS, strict=True)),
    "columns, with units and a title": [
        ["Screen"],
        [],
        *zip(
            ["No.", *NAMES],
            ["", "°C", "min", "%"],
            *((n, *run) for n, run in enumerate(RUNS, 1)),
            strict=True,
        ),
    ],
}


@pytest.mark.parametrize("write", [as_text, lambda rows: workbook(A=rows)], ids=["csv", "xlsx"])
@pytest.mark.parametrize("shape", ORDINARY)
def test_read_without_a_question(shape, write):
    campaign = new_campaign()
    bring(campaign, write(ORDINARY[shape]))
    assert data(campaign) == RUNS


def commented(cell, text, rows):
    def comment(book):
        book["A"][cell].comment = Comment(text, "A. Chemist")

    return workbook(change=comment, A=rows)


def formatted(shown_as, header=NAMES):
    cells = {f"B{row}": shown_as for row in range(2, len(RUNS) + 2)}
    return workbook(cells, A=[header, *IN_SECONDS])


SECONDS = {
    "under symbols": as_text([NAMES, ["x1", "x2", "y"], ["°C", "s", "%"], *IN_SECONDS]),
    "under two rows": as_text([NAMES, ["A", "B", "R"], ["num"] * 3, ["", "[sec]"], *IN_SECONDS]),
    "with the symbol": as_text([NAMES, ["T / °C", "t / s", "y"], *IN_SECONDS]),
    "among remarks": as_text([NAMES, ["bath", "seconds", "by HPLC"], *IN_SECONDS]),
    "two rows above": as_text([["°C", "s", "%"], ["x1", "x2", "y"], NAMES, *IN_SECONDS]),
    "after a symbol": as_text([["T (°C)", "t (s)", "Yield"], *IN_SECONDS]),
    "in a column of units": as_text(zip(NAMES, ["°C", "s", "%"], *IN_SECONDS, strict=True)),
    "in every cell": as_text([NAMES, *((t, f"{s} s", y) for t, s, y in IN_SECONDS)]),
    "in a footnote": as_text([NAMES, *IN_SECONDS, ["Times are given in s."]]),
    "in a marked footnote": as_text([["Temp", "Time*", "Yield"], *IN_SECONDS, ["* in seconds"]]),
    "in a key": as_text([NAMES, *IN_SECONDS, ["Units: temperature °C, time s, yield %"]]),
    "in two cells above": as_text([["Time unit:", "s"], [], NAMES, *IN_SECONDS]),
    "in a long comment": commented("B1", "Logged in seconds by the pump", [NAMES, *IN_SECONDS]),
    "in the next column": workbook(
        A=[["Temp", "Time", "Unit", "Yield"], *((t, s, "s", y) for t, s, y in IN_SECONDS)]
    ),
    "in a comment": commented("B1", "A. Chemist:\nin seconds", [NAMES, *IN_SECONDS]),
    "quoted in the format": formatted('0" s"'),
    "escaped in the format": formatted(r"#,##0\ \s;\-0\ \s"),
    "after General": formatted('General" sec"'),
    "against the heading": formatted('0" s"', NAMED),
}


@pytest.mark.parametrize("place", SECONDS)
def test_another_unit_is_noticed_wherever_it_stands(place):
    campaign = new_campaign()
    asked = question(campaign, SECONDS[place])
    assert asked.key == ("unit", "Time")
    bring(campaign, SECONDS[place], given={asked.key: asked.options[0][0]})
    assert data(campaign) == RUNS


def test_a_format_with_the_campaigns_own_unit_raises_no_question():
    campaign = new_campaign()
    formats = {"A2": '0" °C"', "B2": '"t = "0.0" min"', "C2": "[Red]0.0_);(0.0)", "C3": "0.00E+00"}
    bring(campaign, workbook(formats, A=[NAMES, *RUNS]))
    assert data(campaign) == RUNS


ONE_IN_SECONDS = [NAMES, IN_SECONDS[0], *RUNS[1:]]


@pytest.mark.parametrize(
    "table",
    [workbook({"B2": '0" s"'}, A=ONE_IN_SECONDS), commented("B2", "seconds!", ONE_IN_SECONDS)],
    ids=["format", "comment"],
)
def test_one_cell_in_another_unit_does_not_convert_the_others(table):
    campaign = new_campaign()
    asked = question(campaign, table)
    bring(campaign, table, given={asked.key: asked.options[0][0]})
    assert data(campaign) == RUNS


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (as_text([[*NAMES[:2], "Predicted yield"], *RUNS]), "passes over “Predicted yield”"),
        (as_text([NAMED, ["", "", "predicted"], *RUNS]), "passes over"),
        (as_text([["Predicted values"], NAMED, *RUNS]), "passes over"),
        (commented("C1", "From the model, predicted", [NAMED, *RUNS]), "passes over"),
        (as_text([[*NAMED, "Observed yield"], *MODEL_FIRST]), "could each be Yield"),
        (as_text([[*NAMED, "Reaction time (h)"], *beside(model)]), "could each be Time"),
        (as_text([["Temp", "Retention time", "Yield"], *RUNS]), "No column was found for Time"),
        (as_text([[*NAMED, ""], ["", "", "ortho", "para"], *beside(model)]), "No column was found"),
        (as_text([[*NAMES[:2], "log yield"], *RUNS]), "No column was found"),
        (as_text([NAMES, ["", "ks", ""], *RUNS]), "says “ks”"),
        (as_text([NAMES, ["", "", "×100"], *RUNS]), "says “×100”"),
        (as_text([["Conditions", "", "Model output"], NAMED, *RUNS]), "passes over"),
        (commented("C1", "These are the fitted values", [NAMED, *RUNS]), "passes over"),
        (workbook({"C2": '"<"0.0'}, A=[NAMED, *RUNS]), "“<18.5”"),
    ],
    ids=range(14),
)
def test_what_could_change_the_meaning_is_a_question(table, words):
    assert words in question(new_campaign(), table).text


def test_a_question_about_one_run_a_column_names_the_sheets_own_column():
    table = as_text(zip(NAMED, RUNS[0], (60, 2, "<5"), strict=True))
    assert question(new_campaign(), table).text.startswith("Column C, row “Yield (%)”: “<5”")


@pytest.mark.parametrize("cell", ["Spring", "Screen [20240501]"])
def test_a_foreign_campaign_column_is_not_labopts(cell):
    table = f"Run,Campaign,Yield\n1,{cell},70"
    proposal = propose(new_campaign(), table, planned=True)
    assert (proposal.open_questions, proposal.review.layout.unused) == ([], [1])


def test_a_column_of_numbers_does_not_oust_choices_or_failures():
    campaign = solvent_campaign()
    bring(campaign, "Solvent,Solvent /mL,Temp,Yield,Crude yield,TON\nDMSO (4),5,60,failed,70,3")
    assert data(campaign) == [("DMSO", 60, None, 3)]


def test_shorthand_for_longer_names():
    factors = [
        BASE | {"name": "Catalyst loading", "unit": "mol%"},
        BASE | {"name": "Pressure", "unit": "bar"},
    ]
    for header in ("Cat. load.,Press.,Yield", "Catalyst (mol%),p (bar),Yield", "Cat.,P/bar,Yield"):
        campaign = new_campaign(factor=factors)
        bring(campaign, f"{header}\n2,3,70")
        assert data(campaign) == [(2, 3, 70)]
