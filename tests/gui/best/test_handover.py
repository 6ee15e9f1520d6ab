"""Operating ranges and options on the Best tab."""

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton

from labopt.gui.best.range_bar import RangeBar
from tests.analysis.handover import LOADING, YIELD, on_a_ridge, ridge, with_a_cost
from tests.gui.user import LEFT, wait, wait_until, words_in
from tests.helpers import TEMPERATURE, TIME


def show_best(user, path):
    user.start_on(path)
    user.click_tab("Best")
    user.wait_for_best()
    return user.workspace.best_page


def wait_for_ranges(user):
    user.wait_for_best()
    wait_until(lambda: user.workspace.session.assessment.ranges)
    return user.workspace.best_page.picture.findChildren(RangeBar)


def test_the_least_acceptable_result_is_asked_for_and_gives_ranges(user, path):
    on_a_ridge(path, response=[YIELD])
    page = show_best(user, path)
    if user.workspace.session.assessment.verdict == "continue":
        user.click("How far may the settings drift?")
    assert 80 < float(user.field("Yield at least", page).text()) < 88
    user.fill("Yield at least", "plenty", page)
    user.click("Find operating ranges")
    assert not user.campaign.setup.responses[0].has_limit and "plenty" in words_in(page)
    user.fill("Yield at least", "78,5", page)
    user.expect("Change the search")
    user.click("Find operating ranges")
    heat, _ = wait_for_ranges(user)
    assert heat.ends == user.campaign.operating_ranges().ranges["Temperature"]
    assert "all at once: Yield at least 78.5 %" in words_in(page)
    assert "Least acceptable" not in words_in(page)


def test_dragging_one_range_wider_narrows_the_other_and_its_edges_are_tested(user, path):
    on_a_ridge(path)
    page = show_best(user, path)
    heat, time = wait_for_ranges(user)
    (cool, hot), times = heat.ends, time.ends

    def at(celsius):
        return QPoint(round(heat.track.left() + heat.track.width() * (celsius - 30) / 90), 8)

    QTest.mousePress(heat, LEFT, pos=at(hot))
    QTest.mouseRelease(heat, LEFT, pos=at(hot + 5))
    wait_until(lambda: time.ends != times)
    assert heat.ends == (cool, hot + 5) and np.ptp(time.ends) < np.ptp(times)
    user.click("Test the edges")
    assert user.bench.isVisible() and len(user.campaign.pending) == 4
    assert {run.settings["Temperature"] for run in user.campaign.pending} == {cool, hot + 5}
    user.type_round(ridge)
    user.click_tab("Best")
    wait_for_ranges(user)
    assert "4 runs at the edges kept the limits" in words_in(page)
    assert not user.button("Test the edges").hasFocus()  # or the page would scroll to it


def test_keys_narrow_a_range_and_a_link_takes_that_back(user, path):
    on_a_ridge(path)
    show_best(user, path)
    heat, time = wait_for_ranges(user)
    before = heat.ends, time.ends
    heat.setFocus()
    for _ in range(2):
        user.press(Qt.Key.Key_Left, Qt.KeyboardModifier.ShiftModifier)
    wait_until(lambda: time.ends != before[1])
    assert heat.ends[1] < before[0][1] and np.ptp(time.ends) > np.ptp(before[1])
    user.click("Widest overall")
    wait_until(lambda: (heat.ends, time.ends) == before)


def test_runs_that_would_give_ranges_can_be_added(user, path):
    estimate = on_a_ridge(response=[YIELD]).best().estimate
    best = on_a_ridge(path, response=[YIELD | {"at_least": round(estimate - 0.3, 1)}]).best()
    page = show_best(user, path)
    user.click("How far may the settings drift?")
    wait_until(lambda: "No ranges can be vouched for" in words_in(page))
    user.click("Add these runs")
    assert [run.settings for run in user.campaign.pending] == [best.settings] * 4


def test_aim_here_turns_an_option_into_a_limit(user, path):
    cheapest = with_a_cost(path).trade_offs()[0]
    page, answer = show_best(user, path), user.workspace.answers.best
    assert ", Cost " in answer.main.text() and "less Cost for" in answer.detail.whole_text
    assert "…" not in answer.detail.text() + user.workspace.answers.verdict.detail.text()
    assert "esirability" not in words_in(page)
    user.click("Aim here")
    user.wait_for_best()
    assert user.campaign.setup.responses[1].at_most == cheapest.estimates["Cost"]
    assert f"Cost {cheapest.estimates['Cost']:g} €" in answer.main.text()


def test_options_are_in_sight_on_a_small_screen(user, path):
    base = {"name": "Base", "unit": "equiv", "low": 1, "high": 3}
    with_a_cost(path, factor=[TEMPERATURE, TIME, LOADING, base])
    page = show_best(user, path)
    wait_for_ranges(user)
    wait(20)  # for the layout
    aims = [each for each in page.findChildren(QPushButton) if each.text() == "Aim here"]
    assert len(aims) > 2 and not any(each.visibleRegion().isEmpty() for each in aims[:3])
