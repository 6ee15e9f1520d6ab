import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

import labopt
from tests.gui.user import CTRL, LEFT, Key, cell, column_of, wait, wait_until, words_in
from tests.helpers import YIELD, hill, new_campaign


def stored(path):
    return [run.values.get("Yield") for run in labopt.Campaign.open(path).runs]


def test_each_result_is_on_disk_as_soon_as_it_is_typed(chemist, path):
    chemist.type("71.5\n70,2\n 69 %\n0\n")
    assert stored(path)[:5] == [71.5, 70.2, 69, 0, None]
    assert chemist.workspace.answers.next.main.text() == "7 runs, 4 done"
    assert "runs 5, 6 and 7" in chemist.bench.next_round.toolTip()


def test_the_points_table_follows_each_value(chemist):
    start = [
        run.id for run in chemist.campaign.pending if run.settings == {"Temperature": 60, "Time": 4}
    ]
    for run, value in zip(start, ("70", "72"), strict=False):
        chemist.click_cell(chemist.bench.runs, run - 1)
        chemist.type(f"{value}\n")
    points = chemist.bench.points.table
    assert cell(points, 0, "Runs") == ", ".join(map(str, start))
    shown = [cell(points, 0, title) for title in ("Temperature", "Time", "Mean", "n", "Needs")]
    assert shown == ["60", "4", "71.0", "2", "1 more"]
    # s = sqrt((4 * 2^2 + 2) / 5) = 1.90
    assert cell(points, 0, "σ reached") == "1.3 / 1.9"


@pytest.mark.parametrize("text", ["7l.5", "71.5.2", "12-Mar"])
def test_text_that_is_no_number_stays_in_its_cell_and_is_not_stored(chemist, path, text):
    chemist.expect(lambda dialog: chemist.type("\n"))
    chemist.type(f"{text}\n")
    assert text in chemist.message
    assert "Nothing was stored" in chemist.message
    assert cell(chemist.bench.runs, 0, "Yield") == f"⚠ {text}"
    assert not any(stored(path))
    chemist.type("71.5\n")
    assert stored(path)[:2] == [71.5, None]


def test_escape_drops_what_is_being_typed(chemist, path):
    chemist.type("71")
    chemist.press(Key.Key_Escape)
    assert stored(path)[0] is None
    assert cell(chemist.bench.runs, 0, "Yield") == ""


def test_a_click_elsewhere_stores_the_value_for_its_own_run(chemist, path):
    chemist.type("71")
    chemist.click_cell(chemist.bench.runs, 3)
    chemist.type("50\n")
    assert stored(path)[:4] == [71, None, None, 50]


def test_closing_stores_what_is_being_typed(chemist, path):
    chemist.type("71.5")
    chemist.window.close()
    assert stored(path)[0] == 71.5


def test_an_inexact_value_is_asked_about_and_its_text_kept(chemist):
    chemist.expect("Count as 2.5")
    chemist.type("<5\n")
    run = chemist.campaign.state.runs[1]
    assert (run.values, run.typed) == ((2.5,), ("<5",))
    assert cell(chemist.bench.runs, 0, "Remarks") == "typed <5"
    chemist.expect("Leave it open")
    chemist.type("trace\n")
    assert chemist.campaign.runs[1].values == {}
    chemist.expect("Another value", lambda dialog: chemist.type("0.2\n"))
    chemist.type("trace\n")
    assert chemist.campaign.runs[1].values == {"Yield": 0.2}


def typing_on_blindly(user):
    """The next two values of the notebook go into a dialog that the user has not seen."""

    def type_on(dialog):
        user.type("66\n77\n")
        assert dialog.isVisible()
        assert "66; 77" in words_in(dialog)
        user.press(Key.Key_Escape)

    user.expect(type_on)


@pytest.mark.parametrize("stumble", ["5o", "<5"])
def test_typing_on_past_a_question_shifts_no_result(chemist, path, stumble):
    typing_on_blindly(chemist)
    chemist.type(f"44\n{stumble}\n")
    assert stored(path)[:3] == [44, None, None]


def test_one_value_too_many_does_not_start_the_next_round(chemist):
    chemist.type_round(hill)
    typing_on_blindly(chemist)
    chemist.type("6")
    assert chemist.campaign.state.round == 1


def test_typing_in_a_settings_cell_never_becomes_the_result(chemist, path):
    chemist.type("55\n")
    chemist.click_cell(chemist.bench.runs, 0, column=0)
    typing_on_blindly(chemist)
    chemist.type("1")
    assert stored(path)[:2] == [55, None]


def test_a_look_at_another_window_does_not_split_a_number(chemist, path, qtbot):
    other = QWidget()
    qtbot.addWidget(other)
    chemist.type("4")
    other.show()
    chemist.activate(other)
    chemist.activate(chemist.window)
    chemist.type("7.5\n")
    assert stored(path)[:2] == [47.5, None]


def test_the_keys_of_a_disabled_command_say_why(chemist):
    chemist.press(Key.Key_Return, CTRL)
    assert chemist.message.startswith("First enter the results of runs 1, 2")


@pytest.mark.parametrize(
    ("key", "modifiers"),
    [(Key.Key_Return, CTRL), (Key.Key_Enter, CTRL | Qt.KeyboardModifier.KeypadModifier)],
)
def test_ctrl_with_either_enter_stores_the_last_value_and_goes_on(chemist, key, modifiers):
    chemist.type("1\n2\n3\n4\n5\n6\n7")
    chemist.press(key, modifiers)
    assert chemist.campaign.state.round == 2


def test_failed_is_a_note_and_the_run_stays_open(chemist):
    chemist.type("failed\n")
    chemist.click("Leave it open")
    run = chemist.campaign.runs[0]
    assert (run.status, run.note) == ("open", "failed")
    assert not chemist.workspace.notices.texts


@pytest.mark.parametrize("status", ["spoiled", "impossible"])
def test_a_failed_run_is_marked_right_there_though_the_cursor_has_moved_on(chemist, status):
    chemist.type("failed\n61\n")
    chemist.click(status.capitalize())
    failed, typed = chemist.campaign.runs[:2]
    assert (failed.status, typed.status, typed.values) == (status, "done", {"Yield": 61})
    assert not chemist.workspace.notices.texts


def test_a_yield_just_over_100_is_kept_with_a_warning(chemist, path):
    chemist.type("103\n")
    assert stored(path)[0] == 103
    assert chemist.workspace.message.property("role") == "warning"
    chemist.type("70\n")
    chemist.wait_for_best()
    assert cell(chemist.bench.runs, 0, "Remarks").startswith("⚠")
    assert "above 100 %" in chemist.workspace.notices.texts[0]
    chemist.click("Retype it")
    chemist.type("104\n")
    assert stored(path)[:3] == [104, 70, None]
    chemist.click("It is right")
    chemist.open(path)
    assert not chemist.workspace.notices.texts


@pytest.mark.parametrize(
    ("answer", "value"), [("Store 81.2", 81.2), ("Store 812", 812), ("Retype it", None)]
)
def test_an_impossible_percentage_is_asked_about_before_it_is_stored(chemist, path, answer, value):
    def decide(dialog):
        assert stored(path)[0] is None
        chemist.click(answer)

    chemist.expect(decide)
    chemist.type("812\n")
    assert stored(path)[0] == value
    assert chemist.bench.runs.current_run == (2 if value else 1)
    assert not chemist.workspace.notices.texts


def test_one_impossible_reading_among_several_is_asked_about_too(chemist, path):
    def retype(dialog):
        offers = [button.text() for button in dialog.buttons() if button.text() != "Retype it"]
        assert offers == ["Store 103.5 %"]
        chemist.click("Retype it")

    chemist.expect(retype)
    chemist.type("187; 20\n")
    assert stored(path)[0] is None


def test_several_readings_give_one_result_and_are_shown_with_it(chemist, path):
    chemist.type("81.2; 80.8\n")
    assert cell(chemist.bench.runs, 0, "Yield") == "81"
    assert cell(chemist.bench.runs, 0, "Remarks") == "readings 81.2; 80.8"
    chemist.press(Key.Key_Up)
    chemist.press(Key.Key_F2)
    chemist.press(Key.Key_End)
    chemist.type("; 84\n")
    assert stored(path)[:2] == [82, None]


def test_retyping_erasing_and_undo(chemist, path):
    chemist.type("17\n")
    chemist.press(Key.Key_Up)
    chemist.type("71\n")
    assert "in place of 17" in chemist.message
    chemist.press(Key.Key_Up)
    chemist.press(Key.Key_Delete)
    assert stored(path)[0] is None
    chemist.press(Key.Key_Z, CTRL)
    chemist.press(Key.Key_Z, CTRL)
    assert stored(path)[0] == 17
    chemist.click_tab("History")
    chemist.click("Redo")
    assert stored(path)[0] == 71
    history = chemist.workspace.history.table
    assert ("17", "71") in zip(column_of(history, "Old"), column_of(history, "New"), strict=True)


def test_several_responses_are_typed_along_the_row(user, path):
    new_campaign(path, response=[YIELD, {"name": "Impurity", "goal": "minimize"}])
    user.start_on(path)
    user.type("70\n1.5\n60\t2\n")
    assert [run.values for run in user.campaign.runs[:2]] == [
        {"Yield": 70, "Impurity": 1.5},
        {"Yield": 60, "Impurity": 2},
    ]


def test_a_pasted_column_fills_the_bench_from_the_cursor(chemist, path):
    chemist.type("50\n")
    QApplication.clipboard().setText("51\r\n52.5\r\n53\r\n")
    chemist.press(Key.Key_V, CTRL)
    assert stored(path)[:5] == [50, 51, 52.5, 53, None]


def test_the_plan_can_be_copied(chemist):
    chemist.press(Key.Key_C, CTRL)
    lines = QApplication.clipboard().text().splitlines()
    assert lines[0].startswith("Run\tTemperature (°C)\tTime (min)\tYield (%)")
    assert len(lines) == 8


def test_choosing_a_run_chooses_its_point(chemist):
    chemist.type_round(hill)
    chemist.click_cell(chemist.bench.runs, 2)
    point = chemist.campaign.state.runs[3].point
    assert chemist.bench.points.table.current_key == point
    chemist.click_tab("All runs")
    rows = chemist.workspace.all_runs.table.selectionModel().selectedRows()
    assert {chemist.campaign.state.runs[row.row() + 1].point for row in rows} == {point}


def test_a_mistyped_correction_keeps_the_value_and_the_cursor(chemist, path):
    chemist.type("17\n")
    chemist.press(Key.Key_Up)
    chemist.expect("OK")
    chemist.type("7l\n")
    assert cell(chemist.bench.runs, 0, "Yield") == "17"
    chemist.type("71\n")
    assert stored(path)[:2] == [71, None]


def test_a_click_on_the_waiting_button_stores_the_last_value(chemist, path):
    chemist.type("1\n2\n3\n4\n5\n6\n7")
    middle = chemist.bench.next_round.mapTo(
        chemist.window, chemist.bench.next_round.rect().center()
    )
    QTest.mouseClick(chemist.window.windowHandle(), LEFT, pos=middle)
    wait(0)
    assert stored(path)[:7] == [1, 2, 3, 4, 5, 6, 7]


def test_clicking_away_from_a_typo_asks_once_the_click_is_over(chemist, path):
    chemist.type("7l")
    chemist.expect("OK")
    chemist.click_cell(chemist.bench.points.table, 1)
    wait_until(lambda: cell(chemist.bench.runs, 0, "Yield") == "⚠ 7l")
    assert not any(stored(path))


def test_rows_that_change_under_the_cursor_lose_no_typing(chemist, path):
    chemist.type("71")
    chemist.workspace.session.attempt(lambda: chemist.campaign.amend(5, status="spoiled"))
    wait_until(lambda: cell(chemist.bench.runs, 0, "Yield") == "71")
    assert stored(path)[0] == 71
