"""Regenerate the pictures of the README and the tutorial by working the real window.

python -m tests.screenshots
"""

import os
import tempfile
from pathlib import Path

from PySide6.QtWidgets import QApplication

from labopt.practice.reactions import REACTIONS
from tests.gui.user import User, wait, wait_until
from tests.helpers import noisy

IMAGES = Path(__file__).parent.parent / "docs" / "images"
SETTLE_MS = 3000  # for the model's plots


def shoot(widget, name):
    wait(SETTLE_MS)
    widget.grab().save(str(IMAGES / f"{name}.png"))


def main(folder):
    user = User()
    reaction = REACTIONS["hydrolysis"]
    scattered = noisy(lambda settings: reaction.true_yield([*settings.values()])[0], seed=4)

    def measure(settings):
        return max(scattered(settings), 0.0)  # a negative yield would bring up a warning

    def set_up(dialog):
        dialog.resize(1180, 620)  # the off-screen display is smaller than any real one
        user.type("Mono-hydrolysis (simulated yields)\t")
        user.type("Temperature\t°C\t\t20\t120\t40\t1\t\tTime\tmin\t\t5\t180\t30\t1")
        user.fill("Scatter", "2")
        user.fill("Budget in runs", "48")
        user.fill("Campaign file", "Mono-hydrolysis.labopt")
        user.field("Scatter").setFocus()
        shoot(dialog, "new-campaign")
        user.fill("Campaign file", str(folder / "Mono-hydrolysis.labopt"))
        user.click("Create campaign")

    user.expect(set_up)
    user.click("New campaign")
    for run in user.campaign.pending[:4]:
        user.type(f"{measure(run.settings):.1f}\n")
    user.wait_for_best()
    shoot(user.window, "first-round")
    user.type_round(measure)
    user.type("\n")
    for run in user.campaign.pending[:3]:
        user.type(f"{measure(run.settings):.1f}\n")
    user.wait_for_best()
    wait_until(lambda: not user.workspace.plots.page().player.is_playing)
    shoot(user.window, "window")
    while not user.campaign.finished:
        user.type_round(measure)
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
