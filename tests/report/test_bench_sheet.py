import pytest

from labopt.errors import InputError
from labopt.report.bench_sheet import bench_sheet
from labopt.report.blocks import Table
from labopt.strategies.sentences import purpose
from tests.charts import cases
from tests.recipes import REAGENTS, suzuki
from tests.report.reading import pages_of, text_of, words_on


def test_the_bench_sheet_has_the_pending_runs_in_order_with_room_to_write():
    state = cases.campaign("fresh").state
    (table,) = [block for block in bench_sheet(state).blocks if isinstance(block, Table)]
    assert [(int(row[0]), float(row[2]), float(row[3]), row[4]) for row in table.rows] == [
        (run.id, *run.point, "") for run in state.pending
    ]
    assert table.row_height > 28  # a centimetre
    with pytest.raises(InputError, match="No run is waiting"):
        bench_sheet(cases.campaign("two").state)


def test_with_many_factors_each_run_stays_on_one_page():
    state = cases.new("twenty").state
    for page in map(words_on, pages_of(bench_sheet(state))):
        cards = sum(words.startswith("Run ") and "·" in words for words in page)
        assert cards == page.count("Dilution 2 (u)") == page.count("Yield (%)") > 0


def test_the_bench_sheet_draws_the_plate_and_says_why_each_run_is_there():
    state = cases.new("plate").state
    document = bench_sheet(state)
    plate, listing = [block for block in document.blocks if isinstance(block, Table)]
    for run in state.pending:
        cell = plate.rows["ABC".index(run.well[0])][int(run.well[1:])]
        assert cell == f"Run {run.id}\n{state.setup.space.describe(run.point)}"
    assert [row[1] for row in listing.rows] == list(state.setup.wells)
    assert {int(row[0]): row[-2] for row in listing.rows} == {
        r.id: purpose(r) for r in state.pending
    }
    assert f"round 1: Temperature {state.pending[0].point[0]:g} °C" in text_of(document.blocks)


@pytest.mark.parametrize("shape", [(2, 3), (8, 12), (16, 24)])
def test_a_plate_is_printed_whole_on_the_first_page(shape):
    state = cases.new("plate", plate=list(shape), budget=800).state
    words = " ".join(words_on(pages_of(bench_sheet(state))[0])).split()
    assert {str(run.id) for run in state.pending} <= set(words)


def test_a_round_with_a_recipe_needs_no_calculator():
    campaign = suzuki()
    document = bench_sheet(campaign.state)
    materials, vials, results = [block for block in document.blocks if isinstance(block, Table)]
    by_name = {row[0]: row[1:] for row in materials.rows}
    assert by_name["PhB(OH)2"] == ["634.0 mg", "121.93 g/mol"]
    assert by_name["Pd(OAc)2"][1].endswith("0.04 mol/L, 224.5 g/mol. Make up 44.9 mg to 5.00 mL")
    assert {"Ligand: PCy3", "Ligand: RuPhos"} <= by_name.keys()
    for run, row in zip(campaign.pending, vials.rows, strict=True):
        cells = dict(zip((column.heading for column in vials.columns), row, strict=True))
        assert float(cells["Temperature (°C)"]) == run.settings["Temperature"]
        assert float(cells["K2CO3 (mg)"]) == pytest.approx(run.amounts["K2CO3"][0], abs=0.05)
        assert cells["Ligand (mg)"].startswith(run.settings["Ligand"])
    to_write = [column.heading for column in results.columns if column.least]
    assert to_write == ["Product area", "Standard area", "Page", "Notes"]
    weighing, _ = map(words_on, pages_of(document))
    assert weighing.count("79.3") == 8


def test_the_sheet_warns_of_amounts_too_small_to_weigh():
    state = suzuki(reagent=[REAGENTS[0] | {"mmol": 0.02}, *REAGENTS[1:]]).state
    assert "Ligand is too little to weigh" in text_of(bench_sheet(state).blocks)


def test_runs_added_after_the_end_are_not_headed_by_the_last_move():
    campaign = cases.play(cases.new("pooled", budget=8))
    campaign.confirm(2)
    words = text_of(bench_sheet(campaign.state).blocks)
    assert "check what the search found" in words and "budget" not in words
