"""What the report says."""

import pytest

from labopt.editing.entries import Entry
from labopt.report.blocks import HEADING, Table, Text
from labopt.report.contents import report
from labopt.report.listings import run_blocks
from tests.charts import cases
from tests.helpers import YIELD, fill, hill, new_campaign
from tests.report.reading import report_of, text_of
from tests.tables.samples import bring, solvent_campaign


def section(name, heading):
    blocks = report_of(name).blocks
    after = blocks[blocks.index(Text(heading, HEADING)) + 1 :]
    ends = [
        n for n, block in enumerate(after) if isinstance(block, Text) and block.style == HEADING
    ]
    return after[: ends[0] if ends else None]


def rows_of(name, heading):
    return [[cell.strip() for cell in row] for row in section(name, heading)[-1].rows]


def test_the_best_settings_and_their_interval_come_first():
    headings = [
        b.words for b in report_of("two").blocks if isinstance(b, Text) and b.style == HEADING
    ]
    assert headings == [
        "Best settings",
        "What matters",
        "Setup",
        "Figures",
        "Moves",
        "Every run",
        "Corrections and exclusions",
        "Methods",
    ]
    best, (outcome, _, settings, *_) = cases.campaign("two").best(), section("two", "Best settings")
    numbers = [
        float(word.rstrip(")"))
        for word in outcome.words.split()
        if word[0].isdigit() and word != "95"
    ]
    assert numbers == pytest.approx([best.estimate, *best.interval], abs=0.1)
    assert settings.rows[0][:2] == ["Temperature", f"{best.settings['Temperature']:g} °C"]
    titles = [picture.chart.title.split()[0] for picture in section("two", "Figures")]
    assert titles == ["Progress:", "End", "End", "Predicted", "Map", "Checks:", "Points"]


def test_every_run_and_mishap_is_disclosed():
    rows = rows_of("mishaps", "Every run")
    assert [int(row[0]) for row in rows] == list(cases.campaign("mishaps").state.runs)
    assert (rows[1][5][0], rows[1][-1]) == ("[", "Excluded: Wet solvent")
    assert (rows[2][3], rows[2][-1]) == ("26 (25)", "Bath ran warm")
    amended = rows_of("mishaps", "Corrections and exclusions")
    assert ["99", "Misread the <b>chromatogram</b>"] in [row[3:] for row in amended]
    assert any(row[4].startswith("Set aside") for row in rows_of("mishaps", "Moves"))


def test_no_chance_is_given_for_a_limit_without_results():
    campaign = new_campaign(response=[YIELD, {"name": "Dimer", "unit": "%", "at_most": 2}])
    fill(campaign, lambda settings: {"Yield": hill(settings)})
    words = [block.words for block in report(campaign.journal).blocks if isinstance(block, Text)]
    assert "Whether the best settings keep Dimer at most 2 % is not known yet." in words


def test_a_note_that_became_the_reason_is_given_once():
    campaign = new_campaign()
    campaign.enter([Entry(1, note="failed", mark="spoiled", mark_reason="failed")])
    assert run_rows(campaign)[0][-1] == "Spoiled: failed"


def test_doubtful_values_stand_beside_the_best_and_in_the_table_of_runs():
    campaign = new_campaign()
    table = "Run,Yield\n1,70\n2,715\n3,<5\n4,103"
    bring(campaign, table, planned=True, given={("value", "<5"): "2.5"})
    blocks = report(campaign.journal).blocks
    at = blocks.index(Text("Best settings", HEADING))
    assert blocks[at + 2].words.startswith("Run 2: Yield 715 % may be a typo")
    assert blocks[at + 3].words.startswith("Run 4: Yield 103 % is above 100 %")
    flag = "⚠ Check this value"
    remarks = [row[-1] for row in run_rows(campaign)]
    assert [run for run, remark in enumerate(remarks, start=1) if flag in remark] == [2, 4]
    assert remarks[2].endswith("Result typed as “<5”")


def test_a_run_left_with_only_some_responses_counts():
    campaign = solvent_campaign()
    campaign.record(1, {"Yield": 70, "TON": 5})
    campaign.record(2, {"Yield": 40})
    campaign.step(skip_open=True)
    assert run_rows(campaign)[1][5:7] == ["40", ""]


def test_long_factor_names_give_way_to_letters_in_the_table_of_runs():
    factors = [f | {"name": f"{f['name']} of tetrabutylammonium"} for f in cases.numbered(10)]
    key, table = run_blocks(cases.new("ten", factor=factors).state, None)
    assert [column.heading for column in table.columns[3:14]] == [*"ABCDEFGHIJ", "Yield (%)"]
    assert "; B: Time of tetrabutylammonium (u); C: " in key.words


def test_the_best_measured_point_the_chance_and_the_verdict_stand_beside_the_estimate():
    best, words = cases.campaign("plate").best(), text_of(section("plate", "Best settings"))
    measured = best.measured
    assert f"Best measured within limits: Yield {measured.values['Yield']:.4g} %" in words
    assert f"{best.settings['Time']:g} min | {measured.settings['Time']:g} min" in words
    chance = "over 99" if best.chance > 0.99 else f"{100 * best.chance:.0f}"
    assert f"keep Impurity at most 8 % is {chance} %" in words
    verdict = {"continue": "Go on", "confirm": "Confirm the best", "stop": "You can stop"}
    assert f"\n{verdict[best.verdict]}: " in words
    assert "log scale" in text_of(section("decades", "Best settings"))


def test_the_report_says_what_matters_and_ranks_the_choices():
    effects = cases.subject("screen").assessment.effects
    overview, *rankings = [b for b in section("screen", "What matters") if isinstance(b, Table)]
    assert overview.rows[0][0] == max(effects, key=lambda effect: effect.size).factor.name
    ranked = {t.columns[0].heading: [(row[0], int(row[2])) for row in t.rows] for t in rankings}
    assert ranked == {e.factor.name: [(c.choice, c.runs) for c in e.ranking] for e in effects}
    assert Text("What matters", HEADING) not in report_of("fresh").blocks


def test_the_setup_lists_all_that_the_lab_asked_for():
    words = text_of(section("plate", "Setup"))
    parts = (
        "0, 25, 60, 100",
        "The same throughout a round",
        "2-MeTHF (retired)",
        "at most 8 %",
        "Forbidden: Temperature above 80 with Solvent MeCN",
        "plate of 3 × 4 wells",
        "Strategy: pooled",
    )
    assert [part for part in parts if part not in words] == []
    assert "Oil, Water and Surfactant add up to 100" in text_of(section("mixture", "Setup"))
    for run, row in zip(cases.campaign("plate").runs, rows_of("plate", "Every run"), strict=True):
        assert row[2] == run.well
        assert ("Impurity misses its limit" in row[-1]) == (run.values["Impurity"] > 8)


def test_readings_renames_and_additions_are_disclosed():
    campaign = cases.new("pooled")
    campaign.enter([Entry(1, {}, readings={"Yield": (81.2, 80.8)})], "Readings")
    campaign.change_setup({"response": [{"name": "Yield", "rename": "Assay"}]})
    campaign.change_setup({"factor": [{"name": "Water", "low": 0, "high": 8, "so_far": 2}]})
    words = text_of(report(campaign.journal).blocks)
    parts = (
        "mean of 81.2 and 80.8",
        "Formerly Yield",
        "until then it was 2",
        "readings were averaged",
    )
    assert [part for part in parts if part not in words] == []


def run_rows(campaign):
    return run_blocks(campaign.state, None)[-1].rows
