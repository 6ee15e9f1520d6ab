import pytest
from PySide6.QtWidgets import QApplication

from tests.gui.user import CTRL, Key, column_of
from tests.helpers import YIELD, new_campaign

DIMER = {"name": "Dimer", "unit": "%", "at_most": 2}


@pytest.fixture
def grid(user, path):
    new_campaign(path, strategy="pooled", plate=[2, 3], response=[YIELD, DIMER])
    user.start_on(path)
    return user.bench.plate.grid


def by_well(user, response="Yield", round=1):
    runs = [run for run in user.campaign.runs if run.round == round and response in run.values]
    return {run.well: run.values[response] for run in runs}


def test_results_are_typed_along_the_rows_one_response_at_a_time(user, grid):
    user.expect("Go on")
    user.type("11\n12\n13\n21\n22\n23\n")
    assert "Go on to Dimer" in user.read[-1]
    assert by_well(user) == {"A1": 11, "A2": 12, "A3": 13, "B1": 21, "B2": 22, "B3": 23}
    user.type("0.5\n3\n")
    assert by_well(user, "Dimer") == {"A1": 0.5, "A2": 3}
    assert [grid.rows.cell(0, column).tone for column in range(2)] == ["", "problem"]
    user.type("1\n1\n1\n1\n\n50\n")
    assert by_well(user, round=2) == {"A1": 50}


def test_a_pasted_block_begins_at_the_well_under_the_cursor(user, grid):
    user.click_cell(grid, 0, 1)
    QApplication.clipboard().setText("12\t13\n22\t23\n")
    user.on_stray_dialog = lambda preview: user.type("\n")
    user.press(Key.Key_V, CTRL)
    assert by_well(user) == {"A2": 12, "A3": 13, "B2": 22, "B3": 23}


def test_the_well_under_the_cursor_is_described_and_edited(user, grid):
    run = next(run for run in user.campaign.runs if run.well == "B2")
    user.click_cell(grid, 1, 1)
    assert user.bench.plate.caption.text().startswith(
        f"B2 · run {run.id} · {run.settings['Temperature']:g} °C"
    )
    user.expect("Cancel")
    user.click("Edit run")
    assert user.read[-1].startswith(f"Run {run.id} ")


def test_the_list_has_the_same_runs_and_those_without_a_well(user, grid):
    user.type("11\n")
    user.menu("Add a replicate")
    assert "see the list: run 7" in user.bench.plate.caption.text()
    user.click("Show list")
    wells, results = (column_of(user.bench.runs, title) for title in ("Well", "Yield"))
    assert wells == [run.well or "" for run in user.campaign.runs]
    assert results[wells.index("A1")] == "11"


def test_two_open_plates_keep_their_results_apart(user, grid):
    user.menu("Plan more, and keep the open runs")
    user.type("11\n")
    user.bench.plate.round.setFocus()
    user.press(Key.Key_Down)
    user.type("55\n")
    assert (by_well(user, round=1), by_well(user, round=2)) == ({"A1": 11}, {"A1": 55})
