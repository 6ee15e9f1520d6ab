"""What the report says."""

import pytest

from labopt.editing.entries import Entry
from labopt.report.blocks import HEADING, SUMMARY_HEADING, Picture, Table, Text
from labopt.report.contents import report
from labopt.report.listings import run_blocks
from tests.charts import cases
from tests.helpers import fill, new_campaign
from tests.report import suzuki
from tests.report.reading import remarks_on, report_of, section, tables_in, text_of
from tests.tables.samples import bring, solvent_campaign


def test_a_note_that_became_the_reason_is_given_once():
    campaign = new_campaign()
    campaign.enter([Entry(1, note="failed", mark="spoiled", mark_reason="failed")])
    assert remarks_on(run_blocks(campaign.state, None), 1) == ["Spoiled: failed"]


def test_a_run_left_with_only_some_responses_counts():
    campaign = solvent_campaign()
    campaign.record(1, {"Yield": 70, "TON": 5})
    campaign.record(2, {"Yield": 40})
    campaign.step(skip_open=True)
    assert [run_rows(campaign)[1][name] for name in ("Yield (%)", "TON")] == ["40", ""]


def test_long_factor_names_give_way_to_letters_in_the_table_of_runs():
    factors = [f | {"name": f"{f['name']} of tetrabutylammonium"} for f in cases.numbered(10)]
    key, table, _ = run_blocks(cases.new("ten", factor=factors).state, None)
    assert [column.heading for column in table.columns[3:14]] == [*"ABCDEFGHIJ", "Yield (%)"]
    assert "; B: Time of tetrabutylammonium (u); C: " in key.words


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
        "Budget: 48 runs",
    )
    assert [part for part in parts if part not in words] == []
    assert "Oil, Water and Surfactant add up to 100" in text_of(section("mixture", "Setup"))
    campaign, listing = cases.campaign("plate"), section("plate", "Every run")
    for run, row in zip(campaign.runs, run_rows(campaign), strict=True):
        assert row["Well"] == run.well
        is_missed = run.values["Impurity"] > 8
        assert ("Impurity misses its limit" in remarks_on(listing, run.id)) == is_missed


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
    table, *_ = tables_in(run_blocks(campaign.state, None))
    headings = [column.heading for column in table.columns]
    return [dict(zip(headings, map(str.strip, row), strict=True)) for row in table.rows]


def test_the_evidence_follows_in_order_with_no_figure_twice():
    blocks = report_of("two").blocks
    assert [b.words for b in blocks if isinstance(b, Text) and b.style == HEADING] == [
        "What matters",
        "How the search went",
        "Setup",
        "Methods",
        "Every run",
        "Corrections and exclusions",
    ]
    for name in ("two", "suzuki", "screen"):
        titles = [b.chart.title for b in report_of(name).blocks if isinstance(b, Picture)]
        assert 3 <= len(titles) == len(set(titles)) <= 6
    assert not any(isinstance(block, Picture) for block in report_of("fresh").blocks)


def test_every_run_and_mishap_is_disclosed():
    campaign = cases.campaign("mishaps")
    rows, listing = run_rows(campaign), section("mishaps", "Every run")
    assert [int(row["Run"]) for row in rows] == list(campaign.state.runs)
    assert rows[1]["Yield (%)"].startswith("[")
    assert remarks_on(listing, 2) == ["Excluded: Wet solvent"]
    assert (rows[2]["Temperature (°C)"], remarks_on(listing, 3)) == ("26 (25)", ["Bath ran warm"])
    (amended,) = tables_in(section("mishaps", "Corrections and exclusions"))
    assert ["99", "Misread the <b>chromatogram</b>"] in [row[3:] for row in amended.rows]
    (moves,) = tables_in(section("mishaps", "How the search went"))
    assert any(row[4].startswith("Set aside") for row in moves.rows)


def test_doubtful_values_stand_beside_the_best_and_in_the_table_of_runs():
    campaign = new_campaign()
    table = "Run,Yield\n1,70\n2,715\n3,<5\n4,103"
    bring(campaign, table, planned=True, given={("value", "<5"): "2.5"})
    blocks = report(campaign.journal).blocks
    at = blocks.index(Text("Expected results", SUMMARY_HEADING))
    assert blocks[at + 2].words.startswith("Run 2: Yield 715 % may be a typo")
    assert blocks[at + 3].words.startswith("Run 4: Yield 103 % is above 100 %")
    listing = run_blocks(campaign.state, None)
    assert [n for n in range(1, 9) if "⚠ Check this value" in remarks_on(listing, n)] == [2, 4]
    assert remarks_on(listing, 3)[-1] == "Yield typed as “<5”"


def test_the_recipe_observations_and_formulas_are_given():
    words = text_of(section("suzuki", "Setup"))
    parts = (
        "Aryl bromide | 0.5 mmol | 187.04 | 1.49",
        "2 * Catalyst mol%",
        "to make up 0.2 mol/L",
        "SPhos | 410.5 | 9",
        "Calculated as Catalyst * Ligand.price.",
        "Noted for each run: Product area and Standard area.",
    )
    assert [part for part in parts if part not in words] == []
    first, run = run_rows(suzuki.played())[0], suzuki.played().runs[0]
    assert float(first["Product area"]) == run.observations["Product area"]
    assert float(first["Yield (%)"]) == pytest.approx(run.values["Yield"], abs=0.05)


def test_amounts_are_listed_once_the_recipe_no_longer_tells_them():
    campaign = new_campaign(reagent=[{"name": "Salt", "mmol": 1, "molar_mass": 50}])
    fill(campaign)
    earlier = Entry(None, {"Yield": 50}, settings=campaign.runs[0].settings, origin="earlier")
    campaign.enter([earlier], "Earlier data")
    assert "Salt (mg)" not in run_rows(campaign)[0]
    campaign.change_setup({"reagent": [{"name": "Salt", "mmol": 2}]})
    campaign.step()
    rows = run_rows(campaign)
    assert [float(rows[at]["Salt (mg)"]) for at in (0, -1)] == [50, 100]


def test_a_change_of_the_setup_is_told_without_its_key():
    campaign = new_campaign(strategy="pooled")
    campaign.change_setup({"response": [{"name": "Yield", "at_least": 70}]})
    assert "Yield: at least |  | 70" in text_of(report(campaign.journal).blocks)
