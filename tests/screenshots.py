"""Regenerate the pictures of the README and the tutorial by working the real window.

python -m tests.screenshots
"""

import os
import tempfile
from pathlib import Path

from PySide6.QtWidgets import QApplication

from tests.gui.user import User, wait, wait_until
from tests.search_gif import played

IMAGES = Path(__file__).parent.parent / "docs" / "images"
ROUND_WITH_REPLICATES = 6
SETTLE_MS = 3000  # for the model's plots


def shoot(widget, name):
    wait(SETTLE_MS)
    widget.grab().save(str(IMAGES / f"{name}.png"))


def practice_yields():
    """By run. The campaign typed here has the practice reaction's setup, and so its runs."""
    state = played(seed=0)
    return {run.id: (state.setup.space.named(run.point), run.values[0]) for run in state.data}


def main(folder):
    user, yields = User(), practice_yields()

    def type_results(leave=0):
        runs = user.campaign.pending
        for run in runs[: len(runs) - leave]:
            settings, result = yields[run.id]
            assert run.settings == settings
            user.type(f"{result}\n")
        user.wait_for_best()

    def set_up(dialog):
        dialog.resize(1180, 620)  # the off-screen display is smaller than any real one
        user.type("Mono-hydrolysis (simulated yields)\t")
        user.type("Temperature\t°C\t\t20\t120\t30\t1\t\tTime\tmin\t\t5\t180\t20\t1")
        user.fill("Scatter", "2")
        user.fill("Budget in runs", "64")
        user.click("Advanced")
        for factor, step in zip(dialog.form.varied.factors, ("8", "15"), strict=True):
            user.fill("First step", step, factor)
        user.click("Advanced")
        user.fill("Campaign file", "Mono-hydrolysis.labopt")
        user.field("Scatter").setFocus()
        shoot(dialog, "new-campaign")
        user.fill("Campaign file", str(folder / "Mono-hydrolysis.labopt"))
        user.click("Create campaign")

    user.expect(set_up)
    user.click("New campaign")
    type_results(leave=4)
    shoot(user.window, "first-round")
    while not user.campaign.finished:
        if user.campaign.state.round == ROUND_WITH_REPLICATES:
            type_results(leave=3)
            wait_until(lambda: not user.workspace.plots.page().player.is_playing)
            shoot(user.window, "window")
        type_results()
        user.type("\n")
    user.wait_for_best()
    user.click_tab("Response", user.workspace.plots)
    shoot(user.window, "best")
    user.finish()


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["LABOPT_HOME"] = scratch
        main(Path(scratch))
