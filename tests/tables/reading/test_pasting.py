"""Cells from the clipboard: whose results they are."""

from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labopt.errors import InputError
from labopt.tables.export import plan_text, runs_text
from labopt.tables.merging import importing
from labopt.tables.reading.arranging.pasted_cells import pasted
from tests.helpers import new_campaign
from tests.tables.samples import solvent_campaign


def proposed(campaign, text, cursor=(2, 3, 4), **changes):
    book, answers = pasted(campaign.state, text, cursor, 0)
    return importing.propose(campaign.state, book, replace(answers, **changes))


def paste(campaign, text, **changes):
    importing.store(campaign, proposed(campaign, text, **changes), "Paste")
    return {run.id: run.values["Yield"] for run in campaign.runs if "Yield" in run.values}


def asked(campaign, text):
    (only,) = proposed(campaign, text).open_questions
    return only.text


def plan_rows(campaign, yields, columns=slice(None)):
    """Rows of the filled-in plan, in the order of `yields`, and without the header."""
    rows = [line.split("\t") for line in plan_text(campaign.state).splitlines()]
    for run, value in yields.items():
        rows[run][1 + len(campaign.setup.factors)] = str(value)
    return "\n".join("\t".join(rows[run][columns]) for run in yields)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("71,5\r\n\r\n60\r\n", {2: 71.5, 4: 60}),
        ("\n70", {3: 70}),
        ("5", {2: 5}),
        ("Yield (%)\n70\n71", {2: 70, 3: 71}),
        ("70\tcloudy\n71\t", {2: 70, 3: 71}),
    ],
)
def test_bare_results_go_down_from_the_cursor(text, expected):
    assert paste(new_campaign(), text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "4\t61\n2\t52\n3\t48",
        "Run 4\t61\nRun 2\t52\nRun 3\t48",
        "4\t61\tcloudy\n2\t52\t\n3\t48\t",
        "Run\tYield\n4\t61\n2\t52\n3\t48",
    ],
)
def test_run_ids_count_for_more_than_the_cursor(text):
    assert paste(new_campaign(), text) == {4: 61, 2: 52, 3: 48}


@pytest.mark.parametrize("make", [new_campaign, solvent_campaign])
@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("stop", [4, 5, 6, None])
def test_any_piece_of_a_plan_finds_its_runs(make, start, stop):
    campaign = make()
    points = [run.point for run in campaign.state.pending]
    lone = [at for at, point in enumerate(points, start=1) if points.count(point) == 1]
    yields = dict(zip(reversed(lone), (61, 52, 48), strict=False))
    assert paste(campaign, plan_rows(campaign, yields, slice(start, stop))) == yields
    assert not any(run.as_run or run.note for run in campaign.runs)


@pytest.mark.parametrize("start", [0, 1, 2])
def test_settings_that_differ_from_the_plan_are_asked_about(start):
    campaign = new_campaign()
    rows = [row.split("\t") for row in plan_rows(campaign, {2: 61, 3: 52, 4: 48}).splitlines()]
    rows[1][2] = "9.93"
    text = "\n".join("\t".join(row[start:4]) for row in rows)
    assert asked(campaign, text) == "Row 2, column “Time (min)”: the settings differ from the plan."


def test_rows_of_an_export_keep_their_marks():
    campaign = new_campaign()
    row = runs_text(campaign.state).splitlines()[1].replace("open\t", "excluded\tspilt")
    paste(campaign, row)
    assert (campaign.runs[0].status, campaign.state.runs[1].reason) == ("excluded", "spilt")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("70\n71\n72\n73", "no run for it"),
        ("4\t61\n2\t52\n99\t48", "no run “99”"),
        ("61\t62\n52\t53", "no header to say which column holds Run and Yield"),
        ("2\n3\n4", "no header to say which column holds Run and Yield"),
        ("4\t0.31\t61\n2\t0.25\t52", "no header to say which column holds Yield"),
        ("Flask\tYield\n4\t61\n2\t52", "no header to say which column holds Run."),
    ],
)
def test_a_paste_that_does_not_fit_is_not_guessed_at(text, words):
    assert words in asked(new_campaign(), text)


def test_another_campaigns_rows_are_refused_by_name():
    other = new_campaign(name="Suzuki")
    assert "another campaign, “Suzuki" in asked(new_campaign(), plan_rows(other, {2: 61, 3: 52}))


@pytest.mark.parametrize(
    ("pairing", "expected"),
    [
        ({"Run": ["#1"], "Yield": ["#2"]}, {4: 61, 2: 52}),
        ({"Run": ["#3"], "Yield": ["#1"], "TON": ["#2"]}, {2: 4, 3: 2}),
    ],
)
def test_run_ids_that_could_be_results_are_left_to_the_user(pairing, expected):
    campaign, text = solvent_campaign(), "4\t61\n2\t52"
    assert "no header to say" in asked(campaign, text)
    assert paste(campaign, text, pairing=pairing) == expected


CELLS = st.sampled_from(["", "1", "3", "4", "60", "71,5", "<5", "DMSO", "Yield", "x [0123abcd]"])


@given(st.booleans(), st.lists(st.lists(CELLS, max_size=9), max_size=4))
def test_any_block_is_read_or_refused_and_no_number_is_dropped_in_silence(is_guided, block):
    campaign = solvent_campaign() if is_guided else new_campaign()
    with suppress(InputError):
        review = proposed(campaign, "\n".join(map("\t".join, block))).review
        layout = review.layout
        unused = [layout.sheet.cell(row, at) for row in layout.body[:3] for at in layout.unused]
        if any(map(str.isdigit, unused)) and "Temperature" not in layout.columns:
            assert review.questions or review.warnings
