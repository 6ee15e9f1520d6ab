"""Several columns for one response."""

import numpy as np
import pytest

from labopt.setup.parts import Response
from labopt.tables import export
from labopt.tables.reading.side_by_side import agree
from tests.helpers import new_campaign
from tests.tables.samples import RUNS, as_text, bring, data, question

KEY = ("side by side", "Yield")


def table(headings, *columns):
    rows = ((*run[:2], *(round(column(run[2]), 1) for column in columns)) for run in RUNS)
    return as_text([["Temperature", "Time", *headings], *rows])


def low(y):
    return y - 0.3


def high(y):
    return y + 0.3


@pytest.mark.parametrize(
    "heading",
    [
        "Yield injection {} (%)",
        "Yield (%) inj. {}",
        "yield_inj{}",
        "Injection {} yield",
        "Yield, {}. injection",
        "Yield (reading {})",
        "HPLC yield scan #{}",
    ],
)
def test_readings_are_averaged_and_kept(heading):
    campaign, text = new_campaign(), table([heading.format(n) for n in (1, 2)], low, high)
    bring(campaign, text)
    assert data(campaign) == RUNS
    assert campaign.state.data[0].readings == {0: (low(RUNS[0][2]), high(RUNS[0][2]))}
    for again in (text, export.runs_text(campaign.state)):
        assert bring(campaign, again).startswith("Nothing changed")


def test_readings_of_replicates_and_of_planned_runs():
    campaign = new_campaign()
    header = "Run,Yield (%),,,\n,Rep 1,,Rep 2,\n".replace(",,Rep 2,", ",Rep 1,Rep 2,Rep 2")
    bring(campaign, f"{header},Inj 1,Inj 2,Inj 1,Inj 2\n1,70,71,74,n/a", planned=True)
    assert [run.values for run in campaign.state.data] == [(70.5,), (74,)]


def test_readings_counted_in_words_below_their_heading():
    campaign = new_campaign()
    bring(campaign, "Run,Yield (%),\n,1st inj,2nd inj\n1,70,71", planned=True)
    assert [run.values for run in campaign.state.data] == [(70.5,)]


def test_numbered_columns_that_agree_as_only_readings_do_are_asked_about():
    text = table(["Yield 1", "Yield 2"], lambda y: y - 0.1, lambda y: y + 0.1)
    campaign = new_campaign()
    assert "more closely" in question(campaign, text).text
    bring(campaign, text, given={KEY: "readings"})
    assert data(campaign) == RUNS


def test_readings_in_one_cell():
    campaign = new_campaign()
    bring(campaign, "Run,Yield\n1,81.2; 80.8", planned=True)
    assert (campaign.state.runs[1].values, campaign.state.runs[1].readings) == (
        (81,),
        {0: (81.2, 80.8)},
    )


@pytest.mark.parametrize(
    ("numbers", "other"),
    [
        ((3, 4), high),
        (("GC 1", "GC 2"), high),
        (("of 1", "of 2"), high),
        ((1, 2), lambda y: y / 15),
        ((1, 2), lambda y: 95 - y),
        ((1, 2), lambda y: 0.8 * y),
        (("", 2), lambda y: 3),
        (("inj 1", "inj 2"), lambda y: y / 4),
    ],
)
def test_numbers_alone_make_no_replicates(numbers, other):
    text = table([f"Yield {n} (%)" for n in numbers], float, other)
    asked = question(new_campaign(), text)
    assert (asked.key, list(asked.columns)) == (KEY, [2, 3])
    for answers, count in (
        ({"pairing": {"Yield": ["#3"]}}, 1),
        ({"given": {KEY: "readings"}}, 1),
        ({"given": {KEY: "replicates"}}, 2),
    ):
        campaign = new_campaign()
        bring(campaign, text, **answers)
        assert len(data(campaign)) == count * len(RUNS)


@pytest.mark.parametrize("sd", [1, 3, 6])
def test_true_replicates_are_seldom_doubted(sd):
    rng, response = np.random.default_rng(sd), Response("Yield", "%")
    tables = [rng.uniform(15, 90, 8) + rng.normal(0, sd, (2, 8)) for _ in range(200)]
    doubted = sum(not agree(*each.tolist(), response) for each in tables)
    assert doubted <= (10 if sd == 6 else 0)


def test_readings_with_a_row_each():
    rows = "60,2,1,70\n80,4,1,50\n60,2,2,71\n80,4,2,52\n60,2,1,64\n60,2,2,65"
    campaign = new_campaign()
    bring(campaign, f"Temp,Time,Injection,Yield\n{rows}")
    assert data(campaign) == [(60, 2, 70.5), (80, 4, 51), (60, 2, 64.5)]
    bring(campaign, "Run,Inj. no.,Yield\n1,1,30\n1,2,31", planned=True)
    assert campaign.state.runs[1].readings == {0: (30, 31)}


def test_analyses_that_are_numbered_through_may_be_of_repeats():
    table = "Temp,Time,Injection,Yield\n60,2,1,70\n60,2,2,66\n80,4,3,50"
    assert question(new_campaign(), table).key == KEY
