"""Page 1, for someone who was not there."""

import re
from dataclasses import replace
from itertools import takewhile

import pytest

from labopt.analysis.best import assess
from labopt.analysis.ranges import with_ranges
from labopt.report.blocks import HEADING, OUTCOME, Picture, Text
from labopt.report.contents import report
from labopt.report.outcome import outcome_blocks
from tests.charts import cases
from tests.helpers import YIELD, fill, hill, new_campaign, noisy, play
from tests.report import suzuki
from tests.report.reading import pages_of, report_of, tables_in, text_of, words_on


def summary(name):
    return list(takewhile(lambda b: getattr(b, "style", None) != HEADING, report_of(name).blocks))


def said(campaign):
    return text_of(outcome_blocks(campaign.state, assess(campaign.state)))


def titles_in(blocks):
    return [block.chart.title for block in blocks if isinstance(block, Picture)]


def numbers_in(words):
    return [float(each) for each in re.findall(r"\d+\.?\d*", words.replace("95 % interval", ""))]


def test_it_gives_the_conditions_their_amounts_and_how_far_each_may_drift():
    found, (conditions, *_) = (
        with_ranges(assess(suzuki.played().state)),
        tables_in(summary("suzuki")),
    )
    rows = {name: cells for name, *cells in conditions.rows}
    low, high = found.ranges.ends[0]
    assert rows["Temperature"][:3] == [
        f"{found.point[0]:g} °C",
        "± 2 °C",
        f"{low:g} to {high:g} °C",
    ]
    assert rows["Ligand"][:3] == [found.point[3], "", ""]
    words = text_of(summary("suzuki"))
    assert f"K3PO4: {found.point[2] * 0.5 * 212.27:.1f} mg" in words
    assert "62.8 µL (0.5 mmol)" in words
    assert "µL of 0.05 mol/L" in words
    assert f"Phosphine: {found.point[3]} " in words
    assert "At worst within the tolerances" in words
    assert re.search("Operating ranges. .*all at once: .*Dimer at most 2 %", words)
    assert "The limit on Yield is labopt's proposal." in words


def test_it_says_how_sure_each_result_is():
    best = suzuki.played().best()
    (box,) = [b for b in summary("suzuki") if isinstance(b, Text) and b.style == OUTCOME]
    of_yield, _, of_cost = box.words.splitlines()
    assert numbers_in(of_yield) == pytest.approx([best.estimate, *best.interval], abs=0.51)
    cost = best.settings["Catalyst"] * suzuki.LIGANDS[best.settings["Ligand"]]["price"]
    assert of_cost == f"Cost: {cost:g} € (exact)"
    chance = "over 99" if best.chance >= 0.995 else f"{100 * best.chance:.0f}"
    assert f"keep Dimer at most 2 % is {chance} %" in text_of(summary("suzuki"))


def test_it_says_what_a_cheaper_option_would_lose():
    *_, options = tables_in(summary("suzuki"))
    here = next(row for row in options.rows if row[0].endswith("The conditions above"))
    cheapest = min(options.rows, key=lambda row: numbers_in(row[2]))
    for at in (1, 2):
        value, change = numbers_in(cheapest[at])
        assert "(−" in cheapest[at]
        assert change == pytest.approx(numbers_in(here[at])[0] - value, abs=1.1)


def test_all_of_it_and_one_picture_fit_on_the_first_of_a_few_pages():
    pages = pages_of(report_of("suzuki"))
    assert sum(isinstance(piece.content, Picture) for piece in pages[0]) == 1
    assert "What changes, keeping Dimer at most 2 %" in words_on(pages[0])
    assert len(pages) <= 6


@pytest.mark.parametrize("name", ["suzuki", "mixed", "mishaps", "plate", "screen"])
def test_it_speaks_to_no_user_and_in_no_keys_or_scores(name):
    words = text_of(summary(name))
    assert not re.findall(r"(?i)\b(?:you|your|state the|confirm them|desirability)\b|\w_\w", words)


def test_a_result_that_was_left_out_is_told_without_the_request_to_check_it():
    campaign = play(new_campaign(strategy="pooled"), noisy(hill, 1), 3)
    campaign.record(campaign.best().measured.runs[0], 8.8, reason="Slip")
    words = said(campaign)
    assert "so the model leaves it out." in words
    assert "Check it" not in words
    assert "repeat the run" not in words


def test_the_runs_at_the_conditions_are_quoted_and_others_are_never_passed_off_as_such():
    campaign = cases.play(cases.new("pooled", strategy="guided"), 2)
    assert assess(campaign.state).point not in campaign.state.replicates
    assert "none | The conditions above: not run | \n" in said(campaign)
    assert "| Nearest: T" in said(campaign)
    point = assess(campaign.state).point
    run = campaign.add_run(campaign.best().settings, 88)
    found = replace(assess(campaign.state), point=point)
    assert f"{run} | The conditions above | 88" in text_of(outcome_blocks(campaign.state, found))


def test_no_chance_is_given_for_a_limit_without_results():
    campaign = new_campaign(response=[YIELD, {"name": "Dimer", "unit": "%", "at_most": 2}])
    fill(campaign, lambda settings: {"Yield": hill(settings)})
    assert "Whether these conditions keep Dimer at most 2 % is not known yet." in said(campaign)


def test_a_pass_or_fail_is_a_chance_and_its_runs_are_counted():
    campaign = new_campaign(
        strategy="pooled", response=[{"name": "Crystals", "scale": "pass_fail"}]
    )
    play(campaign, lambda settings: float(settings["Temperature"] > 80), 3)
    blocks = report(campaign.journal).blocks
    words = text_of(blocks)
    assert re.search(r"Crystals: .*% pass", words)
    assert re.search(r"\d+ of \d+ passed", words)
    assert "replicate SD of" not in words
    assert not any(title.startswith("Checks") for title in titles_in(blocks))


def test_a_campaign_that_was_learnt_from_is_named_and_lends_no_runs():
    campaign = cases.play(cases.new("pooled"), 2)
    campaign.learn_from(play(new_campaign(name="Bromide", strategy="pooled"), rounds=1))
    blocks = report(campaign.journal).blocks
    assert "drew on “Bromide”" in said(campaign)
    assert "8 results of “Bromide”" in text_of(blocks)
    assert "rests on 16 runs" in text_of(blocks)
    assert "Against Bromide" in titles_in(blocks)
    (runs,) = [table for table in tables_in(blocks) if table.columns[0].heading == "Run"]
    assert len(runs.rows) == len(campaign.runs)


def test_a_range_that_the_chemist_pulled_is_reported():
    campaign = suzuki.played()
    best = campaign.best().settings["Temperature"]
    conditions, *_ = tables_in(report(campaign.journal, {0: (best - 1, best)}).blocks)
    assert conditions.rows[0][3] == f"{best - 1:g} to {best:g} °C"


def test_the_best_measured_point_and_the_verdict_stand_beside_the_estimate():
    best, words = cases.campaign("plate").best(), text_of(summary("plate"))
    measured = re.search(r"Best measured within limits: ([\d.]+) %", words)[1]
    assert float(measured) == pytest.approx(best.measured.values["Yield"], abs=0.5)
    assert f"{best.measured.settings['Time']:g} min" in words
    verdicts = {"continue": "not conclusive", "confirm": "not yet confirmed", "stop": "complete"}
    assert f" {verdicts[best.verdict]}: " in words
