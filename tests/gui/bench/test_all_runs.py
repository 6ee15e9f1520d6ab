import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from tests.gui.user import LEFT, column_of
from tests.helpers import TEMPERATURE, new_campaign

LIGAND = {"name": "Ligand", "choices": ["XPhos", "SPhos"]}
OWN = [(40, "XPhos", 9.5), (100, "SPhos", 80), (60, "XPhos", 71.25)]


@pytest.fixture
def table(user, path):
    """Two open runs, and runs 3 to 5 with results."""
    campaign = new_campaign(path, factor=[TEMPERATURE, LIGAND], strategy="guided", budget=2)
    for temperature, ligand, result in OWN:
        campaign.add_run({"Temperature": temperature, "Ligand": ligand}, result, note="lot B")
    user.start_on(path)
    user.click_tab("All runs")
    return user.workspace.all_runs.table


def click_heading(table, column):
    header = table.horizontalHeader()
    left = header.sectionViewportPosition(column)
    QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(left + header.sectionSize(column) // 2, 9))


def test_a_heading_sorts_by_size_up_then_down_then_not_at_all(table):
    for expected in ([3, 5, 4, 1, 2], [4, 5, 3, 1, 2], [1, 2, 3, 4, 5]):
        click_heading(table, 2)
        assert table.rows.keys == expected


def test_a_typed_result_moves_no_row_of_a_sorted_table(user, table):
    click_heading(table, 2)
    user.click_cell(table, 3)
    user.type("1\n2\n")
    assert [run.values for run in user.campaign.runs[:2]] == [{"Yield": 1}, {"Yield": 2}]
    assert column_of(table, "Yield") == ["9.5", "71.25", "80", "1", "2"]


def test_the_filter_takes_words_and_comparisons(user, table):
    for words, runs in {
        "yield > 70": [4, 5],
        "yield >= 71,25 %, xphos": [5],
        "lot b; temp <= 60": [3, 5],
        "ligand = sphos, own": [4],
        "run > 3": [4, 5],
        "yield >": [1, 2, 3, 4, 5],
        "<b>": [],
    }.items():
        user.fill("Filter", words, user.window)
        assert table.rows.keys == runs, words
        assert user.workspace.all_runs.count.text() == f"{len(runs)} of 5 runs"


def test_a_notice_reaches_a_run_that_the_filter_hides(user, path):
    campaign = new_campaign(path, budget=7)
    for run in campaign.pending:
        campaign.record(run.id, 104 if run.id == 2 else 98)
    campaign.change_setup({"budget": 20})
    campaign.step()
    user.start_on(path)
    user.click_tab("All runs")
    user.fill("Filter", "round > 1", user.window)
    user.wait_for_best()
    user.click("Retype it")
    assert user.workspace.run_table.current_run == 2


def test_decimal_marks_stand_in_line(user, table):
    """The ink of 80 ends where 71.25 has its mark, two digits and a mark from the right."""

    def right_edge(row):
        area = table.visualRect(table.model().index(row, 2)).adjusted(6, 6, -6, -6)
        image = table.viewport().grab(area).toImage()
        columns, rows = range(image.width()), range(image.height())
        return max(x for x in columns for y in rows if image.pixelColor(x, y).lightness() < 128)

    shift = table.fontMetrics().horizontalAdvance(".25")
    assert right_edge(4) - right_edge(3) == pytest.approx(shift, abs=2)
