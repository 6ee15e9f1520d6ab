"""Plans and tables with amounts, observations, calculated results, and yes or no."""

import csv
import io

import openpyxl
import pytest

from labopt.record.amounts import round_cautions
from labopt.tables import export
from labopt.tables.merging import importing
from labopt.tables.reading.arranging.pasted_cells import pasted
from labopt.tables.reading.questions import AMOUNTS, CORRECTION, NO, YES
from tests.helpers import YIELD, new_campaign
from tests.recipes import REAGENTS, suzuki
from tests.tables.samples import as_text, bring, propose, question

AREAS = {"Product area": "3000", "Standard area": "4000"}
HEADER = "Temperature,Catalyst,Base,Ligand"


def filled(campaign, first=None, every=AREAS):
    """Its plan, with these cells changed in the first row and in every row."""
    rows = list(csv.DictReader(io.StringIO(export.plan_text(campaign.state, as_csv=True))))
    rows = [row | every | (first or {} if row is rows[0] else {}) for row in rows]
    return as_text([list(rows[0]), *(row.values() for row in rows)])


def said_in(proposal):
    review = proposal.review
    return [*(q.text for q in proposal.open_questions), *review.warnings, *review.notices]


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
@pytest.mark.parametrize("decimal_comma", [False, True])
def test_exports_with_amounts_read_back_with_nothing_to_say(tmp_path, suffix, decimal_comma):
    campaign = suzuki(reagent=[REAGENTS[0] | {"mmol": 9}, *REAGENTS[1:]])  # grams, such as 1,427
    campaign.record(1, {"Product area": 1234, "Standard area": 4321.5, "Page": "=A1"})
    campaign.record(2, {"Product area": 5, "Standard area": 0, "Page": "007"})
    campaign.amend(3, as_run={"Base": 2.07})
    path = tmp_path / f"table{suffix}"
    for write in (export.write_plan, export.write_runs):
        assert not write(campaign.state, path, decimal_comma=decimal_comma)
        proposal = propose(campaign, path.read_bytes(), None)
        assert (proposal.outcome.entries, said_in(proposal)) == ([], [])
    if suffix == ".xlsx":
        kinds = {cell.data_type for row in openpyxl.load_workbook(path).active for cell in row}
        assert kinds == {"s", "n"}


def test_a_plan_names_each_choice_and_has_no_column_for_what_is_to_be_calculated():
    first = next(csv.DictReader(io.StringIO(filled(suzuki()))))
    assert first["Which Ligand"] == first["Ligand"]
    assert float(first["PhB(OH)2 (mg)"]) == 79.3
    assert "Yield (%)" not in first


def test_observations_come_in_and_give_the_yield():
    campaign = suzuki()
    table = filled(campaign, {"Page": "KL-3/14", "Product area": "2000; 3000"})
    assert bring(campaign, table, planned=None).startswith("Recorded 17 observations.")
    assert [run.values["Yield"] for run in campaign.runs] == [50, *[60] * 7]
    assert campaign.runs[0].observations["Page"] == "KL-3/14"
    assert bring(campaign, table, planned=None).startswith("Nothing changed.")


def test_an_observation_is_corrected_like_a_result():
    campaign = suzuki()
    before, after = filled(campaign), filled(campaign, {"Product area": "1000"})
    bring(campaign, before, planned=True)
    assert question(campaign, after, planned=True).key == CORRECTION
    bring(campaign, after, planned=True, given={CORRECTION: YES})
    assert campaign.runs[0].values["Yield"] == 20


def test_a_plan_from_before_a_change_of_stock_asks_nothing_and_says_what_went_in():
    campaign = suzuki()
    table, was = filled(campaign), campaign.runs[0].amounts["Pd(OAc)2"][0]
    campaign.change_setup({"reagent": [{"name": "Pd(OAc)2", "stock": 0.1}]})
    bring(campaign, table, planned=None)
    assert not campaign.pending
    assert campaign.runs[0].amounts["Pd(OAc)2"][0] == was
    assert not any(run.as_run or run.note for run in campaign.runs)
    assert bring(campaign, table, planned=None).startswith("Nothing changed.")


def test_what_was_overtyped_in_an_older_plan_is_set_against_that_plan():
    campaign = suzuki()
    table = filled(campaign, {"K2CO3 (mg)": "153.6"})
    campaign.change_setup({"reagent": [{"name": campaign.setup.reagents[0].name, "mmol": 2}]})
    assert "older plans show other amounts" in round_cautions(campaign.state)[-1]
    bring(campaign, table, planned=None, given={AMOUNTS: YES})
    assert campaign.runs[0].as_run["Base"] == 2.201
    assert campaign.runs[0].amounts["K2CO3"][0] == pytest.approx(153.6, abs=0.1)


@pytest.mark.parametrize("weighed", ["153.6", "0.1536 g"])
@pytest.mark.parametrize(("answer", "base"), [(YES, 2.201), (NO, None)])
def test_an_overtyped_amount_is_offered_as_the_setting_that_follows(weighed, answer, base):
    campaign = suzuki()
    table = filled(campaign, {"K2CO3 (mg)": weighed})
    asked = question(campaign, table, planned=None)
    assert asked.details[0].endswith("makes Base 2.201 equiv")
    bring(campaign, table, planned=None, given={AMOUNTS: answer})
    run = campaign.runs[0]
    assert (run.as_run and run.as_run["Base"]) == base
    assert "K2CO3 153.6 mg in place of" in run.note
    assert bring(campaign, table, planned=None).startswith("Nothing changed.")


@pytest.mark.parametrize("cells", [{"PhB(OH)2 (mg)": "85"}, {"Dioxane (mL)": "2.5"}])
def test_an_amount_from_which_no_setting_follows_becomes_a_note(cells):
    campaign = suzuki()
    bring(campaign, filled(campaign, cells), planned=None)
    assert campaign.runs[0].as_run is None
    assert f" {next(iter(cells.values()))} m" in campaign.runs[0].note


def test_a_setting_and_its_amount_overtyped_together_are_asked_about_once():
    campaign = suzuki()
    table = filled(campaign, {"Base (equiv)": "2.2", "K2CO3 (mg)": "153.6"})
    assert question(campaign, table, planned=True).key == ("as-run", "")


def test_an_overtyped_plan_is_not_written_over(tmp_path):
    campaign, path = suzuki(), tmp_path / "plan.csv"
    path.write_text(filled(campaign, {"K2CO3 (mg)": "150"}, every={}), "utf-8")
    assert "It is kept as" in export.write_plan(campaign.state, path)


def test_a_calculated_column_is_not_stored_and_a_disagreement_is_said():
    campaign = suzuki()
    table = f"{HEADER},Product area,Standard area,Yield\n"
    table += "80,2,2,PCy3,1000,3000,26.7\n90,2,2,PCy3,2000,4000,47\n70,2,2,PCy3,5,0,#DIV/0!\n"
    said = bring(campaign, table)
    yields = [run.values.get("Yield") for run in campaign.runs[8:]]
    assert yields == pytest.approx([80 / 3, 40, None])
    assert "Row 3, column “Yield”: the table says 47, but by its formula Yield is 40 %." in said
    assert "Row 2" not in said
    assert "Yield has no value" in said
    assert bring(campaign, table).startswith("Nothing changed.")


def test_a_yield_without_its_areas_is_kept_only_as_earlier_data(tmp_path):
    campaign, path = suzuki(), tmp_path / "plan.csv"
    bring(campaign, f"{HEADER},Yield\n80,2,2,PCy3,71\n")
    assert campaign.runs[-1].values["Yield"] == 71
    path.write_text(filled(campaign, every={"Yield (%)": "64"}), "utf-8")
    assert "is not typed" in bring(campaign, path.read_bytes(), planned=True)
    assert len(campaign.pending) == 8
    assert "It is kept as" in export.write_plan(campaign.state, path)


def test_a_label_alone_makes_no_run_and_holds_for_all_replicates_of_its_row():
    campaign = new_campaign(observation=[{"name": "Page", "text": True}, {"name": "Humidity"}])
    table = "Temperature,Time,Page,Humidity,Yield rep 1,Yield rep 2\n"
    said = bring(campaign, table + "80,2,failed 12,n/a,50,52\n90,3,13,40,,\n")
    assert [run.observations for run in campaign.runs if run.values] == [{"Page": "failed 12"}] * 2
    assert "Row 3 is left out for want of a result" in said


def test_yes_and_no_are_read_however_they_are_written():
    campaign = new_campaign(response=[{"name": "Crystals", "scale": "pass_fail"}, YIELD])
    words = {"yes": 1, "No": 0, "TRUE": 1, "fail": 0, "pass": 1, "1": 1, "0": 0, "n": 0, "✓": 1}
    rows = [[40 + at, 2, word] for at, word in enumerate(words)]
    bring(campaign, as_text([["Temperature", "Time", "Crystals"], *rows]))
    assert [run.values["Crystals"] for run in campaign.runs if run.values] == [*words.values()]
    for odd in ("0.5", "some", "x"):
        assert (
            "neither yes nor no" in question(campaign, f"Temperature,Time,Crystals\n9,2,{odd}").text
        )


def paste(campaign, text, first=0):
    book, answers = pasted(campaign.state, text, [run.id for run in campaign.pending], first)
    importing.store(campaign, importing.propose(campaign.state, book, answers), "Paste")


def test_pasted_cells_fill_observations_from_the_cursor_on():
    campaign = suzuki()
    paste(campaign, "1000\n2000\n")
    paste(campaign, "4000\tKL-1\n4000\tKL-2\n", first=1)
    assert [(r.values["Yield"], r.observations["Page"]) for r in campaign.runs[:2]] == [
        (20, "KL-1"),
        (40, "KL-2"),
    ]


def test_rows_cut_from_a_plan_without_its_header_are_read_past_the_amounts():
    campaign = suzuki()
    rows = list(csv.reader(io.StringIO(filled(campaign))))[1:4]
    paste(campaign, "\n".join("\t".join(row) for row in rows))
    assert [(run.values.get("Yield"), run.note) for run in campaign.runs[:3]] == [(60, "")] * 3


def test_an_as_run_setting_does_not_hide_what_the_plan_had_of_other_reagents():
    campaign = suzuki()
    amounts = campaign.runs[0].amounts
    table = filled(campaign, {"Pd(OAc)2 (µL)": f"{1.2 * amounts['Pd(OAc)2'][0]:.0f}"})
    bring(campaign, table, planned=None, given={AMOUNTS: YES})
    assert f"the plan had Ligand {amounts['Ligand'][0]:.1f} mg" in campaign.runs[0].note
    assert bring(campaign, table, planned=None).startswith("Nothing changed.")


def test_an_amount_is_read_under_its_reagents_former_name():
    campaign = suzuki()
    table = filled(campaign, {"K2CO3 (mg)": "153.6"})
    campaign.change_setup({"reagent": [{"name": "K2CO3", "rename": "Carbonate"}]})
    bring(campaign, table, planned=None, given={AMOUNTS: YES})
    assert campaign.runs[0].as_run["Base"] == 2.201


def test_earlier_data_is_not_shown_with_todays_amounts():
    campaign = suzuki()
    bring(campaign, f"{HEADER},Yield\n80,2,2,{campaign.pending[0].settings['Ligand']},61\n")
    assert [run.amounts for run in campaign.runs if run.status == "done"] == [{}]
