"""The plots among the rest of the window."""

from tests.gui.user import CTRL, Key, wait
from tests.helpers import YIELD, new_campaign


def test_a_plot_fills_the_window_and_gives_it_back(chemist):
    workspace = chemist.workspace
    canvas, before = workspace.plots.page().canvas, workspace.splitter.sizes()
    for leave in (
        lambda: chemist.click("Back to the tables"),
        lambda: chemist.press(Key.Key_Escape),
        lambda: chemist.press(Key.Key_6, CTRL),
        lambda: chemist.press(Key.Key_3, CTRL),
    ):
        chemist.click("Enlarge")
        wait(1)
        assert canvas.width() > 0.95 * chemist.window.width()
        assert canvas.height() > 0.7 * chemist.window.height()
        leave()
        wait(1)
        assert workspace.tabs.isVisible()
        assert workspace.answers.isVisible()
        assert workspace.splitter.sizes() == before


def test_a_result_that_is_being_typed_is_stored_when_the_plot_is_enlarged(chemist):
    chemist.type("61.5")
    chemist.click("Enlarge")
    assert [run.values for run in chemist.campaign.state.data] == [(61.5,)]


def test_the_trade_off_opens_on_the_goals(user, path):
    others = [{"name": "Dimer", "at_most": 2}, {"name": "Cost", "goal": "minimize"}]
    new_campaign(path, response=[YIELD, *others])
    user.start_on(path)
    plots = user.workspace.plots
    user.click_tab("Response", plots)
    wait(1)
    user.fill("Response plot", "Trade-off", plots)
    assert plots.page().view().responses == (0, 2)
