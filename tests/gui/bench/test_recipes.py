"""The bench with amounts, observations, calculated results, and yes or no."""

import pytest
from PySide6.QtWidgets import QApplication

import labopt
from labopt.analysis.troubles.warnings import doubtful_values
from tests.gui.user import CTRL, Key, cell, column_of, words_in
from tests.helpers import new_campaign
from tests.recipes import REAGENTS, suzuki


@pytest.fixture
def runs(user, path):
    suzuki(path)
    user.start_on(path)
    return user.bench.runs


def click(user, table, row, heading):
    user.click_cell(table, row, [column.heading for column in table.body].index(heading))


def test_the_bench_gives_each_vials_amounts_and_the_rounds_totals(user, runs):
    first = user.campaign.runs[0]
    assert column_of(runs, "PhB(OH)2") == ["79.3"] * 8
    mg, _ = first.amounts["Ligand"]
    assert cell(runs, 0, "Ligand mg") == f"{first.settings['Ligand']}: {mg:.1f}"
    assert "Bromoanisole 501 µL, PhB(OH)2 634.0 mg" in user.bench.needs.whole_text
    assert not user.bench.cautions.isVisible()
    user.type("30")
    user.click("Settings", user.bench)
    assert not any(column.role == "amount" for column in runs.body)
    assert cell(runs, 0, "Catalyst") == f"{first.settings['Catalyst']:g}"
    user.type("40\n")
    assert user.campaign.runs[0].values["Yield"] == 60


def test_a_campaign_without_a_recipe_shows_nothing_of_it(chemist):
    assert not any(w.isVisible() for w in (chemist.bench.view, chemist.bench.needs))


def test_too_little_to_weigh_is_said_before_the_round(user, path):
    suzuki(path, reagent=[REAGENTS[0] | {"mmol": 0.02}, *REAGENTS[1:]])
    user.start_on(path)
    assert "Ligand is too little to weigh" in user.bench.cautions.whole_text
    assert user.bench.cautions.isVisible()


def test_areas_give_a_yield_that_follows_a_correction_and_is_never_typed(user, runs, path):
    user.type("3000\n4000\n")
    assert user.message == "Run 1: Standard area 4000 stored. Yield is 60 %."
    user.type("100\n0\n")
    assert "Yield has no value" in user.message
    assert column_of(runs, "Yield")[:3] == ["60", "no value", ""]
    assert "zero" in cell(runs, 1, "Remarks")
    click(user, runs, 0, "Product area")
    user.type("1000; 2000\n")
    assert cell(runs, 0, "Remarks") == "Product area readings 1000; 2000"
    click(user, runs, 0, "Yield (%)")
    user.expect("Cancel")
    user.type("9")
    assert "Yield is not typed: it is calculated" in user.read[-1]
    assert labopt.Campaign.open(path).runs[0].values["Yield"] == 30
    click(user, runs, 0, "Standard area")
    user.press(Key.Key_Delete)
    assert user.campaign.runs[0].status == "open"


def test_a_label_is_typed_down_its_column_and_keeps_no_run_open(user, runs):
    click(user, runs, 0, "Page")
    user.type("failed\n007\n")
    assert [run.observations for run in user.campaign.runs[:2]] == [
        {"Page": "failed"},
        {"Page": "007"},
    ]
    assert len(user.campaign.pending) == 8


def test_an_overtyped_amount_becomes_the_as_run_setting_or_a_note(user, runs):
    click(user, runs, 0, "K2CO3 (mg)")
    user.expect("It was run at 2.201 equiv")
    user.type("0.1536 g\n")
    assert user.campaign.runs[0].as_run["Base"] == 2.201
    assert cell(runs, 0, "K2CO3") == "153.6"
    click(user, runs, 1, "PhB(OH)2 (mg)")
    user.expect("Keep as a note")
    user.type("85\n")
    assert user.campaign.runs[1].note == "PhB(OH)2 85 mg in place of 79.3"
    assert not any("Yield" in run.values for run in user.campaign.runs)


def test_weights_pasted_over_amounts_are_not_taken_for_results(user, runs):
    click(user, runs, 0, "PhB(OH)2 (mg)")
    QApplication.clipboard().setText("80.1\n78.8\n")
    user.on_stray_dialog = lambda preview: user.type("\n")
    user.press(Key.Key_V, CTRL)
    assert [run.note[:16] for run in user.campaign.runs[:2]] == [
        "PhB(OH)2 80.1 mg",
        "PhB(OH)2 78.8 mg",
    ]
    assert not any(run.observations for run in user.campaign.runs)


def test_yields_pasted_on_a_calculated_column_are_not_taken_for_areas(user, runs):
    click(user, runs, 0, "Yield (%)")
    QApplication.clipboard().setText("80.1\n78.8\n")
    user.press(Key.Key_V, CTRL)
    assert "Yield is calculated" in user.message
    assert not any(run.observations for run in user.campaign.runs)


def test_a_run_of_ones_own_shows_its_amounts_and_its_yield_before_it_is_added(user, runs):
    def add(dialog):
        user.fill("Product area", "3000")
        user.fill("Standard area", "4000")
        user.fill("Page", "KL-7")
        assert "Yield is 60 %." in words_in(dialog)
        assert "It needs Bromoanisole 62.6 µL" in words_in(dialog)
        user.click("Add")

    user.expect(add)
    user.menu("Add a run of my own…")
    run = user.campaign.runs[-1]
    assert (run.values["Yield"], run.observations["Page"]) == (60, "KL-7")


def test_a_plate_takes_one_area_after_the_other_and_then_shows_the_yield(user, path):
    suzuki(path, plate=[1, 2], runs_per_round=2)
    user.start_on(path)
    plate = user.bench.plate
    assert "PhB(OH)2 79.3 mg" in plate.grid.rows.cell(0, 0).tip
    user.expect("Go on")
    user.type("1000\n2000\n4000\n4000\n")
    plate.turn_to(user.campaign.state.runs[1], "Yield")
    assert [plate.grid.rows.cell(0, column).text for column in range(2)] == ["20", "40"]


def test_pass_or_fail_takes_yes_and_no(user, path):
    new_campaign(path, strategy="pooled", response=[{"name": "Crystals", "scale": "pass_fail"}])
    user.start_on(path)
    user.type("yes\nn\nfail\n1\n")
    assert user.message == "Run 4: yes stored."
    user.expect("OK")
    user.type("0.5\n")
    assert "neither yes nor no" in user.message
    assert column_of(user.bench.runs, "Crystals")[:4] == ["yes", "no", "no", "yes"]
    assert not any(column_of(user.bench.runs, "Remarks"))
    assert [run.values.get("Crystals") for run in user.campaign.runs[:5]] == [1, 0, 0, 1, None]


def test_runs_added_after_the_round_have_totals_of_their_own(user, runs):
    user.type("3000\n4000\n" * 8)
    user.workspace.session.attempt(lambda: user.campaign.confirm(2))
    assert "PhB(OH)2 158.5 mg" in user.bench.needs.whole_text


def test_a_calculated_yield_is_warned_of_in_few_digits(user, runs):
    user.type("4000\n3000\n")
    assert "Yield 106.667 % is above 100 %" in doubtful_values(user.campaign.state)[1]
