"""How quickly the window comes up, and how quickly it answers Enter.

python -m tests.benchmarks.window

It uses the display if there is one. Both figures include painting.
"""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import labopt
from labopt.editing.entries import Entry
from tests.helpers import TEMPERATURE, TIME, hill, new_campaign, noisy, play

LAUNCHES = 9
SAMPLES = 9
PLAYED = 48
KEYSTROKES = 5 * SAMPLES

BARE = """
import os, pyqtgraph
application = pyqtgraph.mkQApp()
window = pyqtgraph.plot([1, 3, 2])
window.resize(1360, 740)
application.processEvents()
window.repaint()
os._exit(0)
"""
# The real command, with a timer that ends it once the campaign is on screen.
LABOPT = """
import os, sys
from PySide6.QtCore import QTimer
from labopt.cli.main import main
from labopt.gui.app import Application
application = Application([])
def leave_when_up():
    for window in application.topLevelWidgets():
        if window.inherits("QMainWindow") and (window.workspace or not sys.argv[1:]):
            timer.stop()
            application.processEvents()
            window.repaint()
            os._exit(0)
timer = QTimer(interval=1, timeout=leave_when_up)
timer.start()
main(sys.argv[1:])
"""


def with_recipe(campaign):
    """Ten reagents and three formulas. What is typed is then an area."""
    salts = [{"name": f"Salt {n}", "equiv": f"Base / {n}", "molar_mass": 90} for n in range(1, 9)]
    substrate = {"name": "Substrate", "mmol": 0.5, "molar_mass": 200}
    campaign.change_setup(
        {
            "reagent": [substrate, *salts, {"name": "Solvent", "fill_to_molarity": 0.1}],
            "observation": [{"name": "Area"}],
            "response": [
                {"name": "Yield", "formula": "Area * 1.01"},
                {"name": "Cost", "formula": "Catalyst * 3 + Base", "goal": "none"},
                {"name": "Unit cost", "formula": "Cost / Yield", "goal": "none"},
            ],
        }
    )


def campaign_of(runs, path, has_recipe=False):
    """Four factors: a played pooled search, and as many runs of the chemist's own as it takes."""
    others = [TIME | {"name": "Base", "unit": "equiv"}, TIME | {"name": "Catalyst", "unit": "mol%"}]
    campaign = new_campaign(
        factor=[TEMPERATURE, TIME, *others], strategy="pooled", budget=runs + 100
    )
    measure, rng, space = noisy(hill), np.random.default_rng(0), campaign.setup.space
    while len(campaign.state.runs) < PLAYED and not campaign.finished:
        play(campaign, measure, rounds=1)
    if has_recipe:
        with_recipe(campaign)
    count, typed = max(runs - len(campaign.state.runs), 0), "Area" if has_recipe else "Yield"
    own = [space.named(space.nearest(row)) for row in space.decode(rng.random((count, 4)))]
    campaign.enter(
        [Entry(None, {typed: measure(s)}, settings=s, origin="earlier") for s in own], "Add"
    )
    for _ in range(KEYSTROKES):
        campaign.add_run(space.named(campaign.state.stage.pivot))
    campaign.save_as(path)
    return path


def launch_times(path):
    commands = {
        "bare pyqtgraph": [BARE],
        "start screen": [LABOPT],
        "200-run campaign": [LABOPT, path],
    }
    compileall.compile_dir(Path(labopt.__file__).parent, quiet=1)  # as installing it does
    times = {name: [] for name in commands}
    for _ in range(LAUNCHES):  # in turn, so that a busy spell hits all alike
        for name, command in commands.items():
            began = time.perf_counter()
            subprocess.run([sys.executable, "-c", *command], check=True, timeout=120)
            times[name].append(time.perf_counter() - began)
    return {name: statistics.median(seconds) for name, seconds in times.items()}


def enter_times(path):
    """Milliseconds from Enter to a stored value and a painted window, for each plot on show."""
    from PySide6.QtWidgets import QApplication

    from labopt.gui.app import collect_on_this_thread
    from tests.gui.user import User, wait

    user = User()
    collector = collect_on_this_thread()
    user.open(path)
    plots, times = user.workspace.plots, {}
    cases = [(plots.tabText(tab), tab, True) for tab in range(plots.count())]
    for name, tab, is_patient in [*cases, ("Structure, while the model is fitted", 0, False)]:
        plots.setCurrentIndex(tab)
        samples = times[name] = []
        for _ in range(SAMPLES):
            if is_patient:
                user.wait_for_best()
            wait(700 if is_patient else 170)
            user.type(f"{hill(user.campaign.pending[0].settings):.1f}")
            QApplication.processEvents()
            began = time.perf_counter()
            user.type("\n")
            for _ in range(3):  # layout, then the plots' own update, then paint
                QApplication.processEvents()
            samples.append(1000 * (time.perf_counter() - began))
    user.finish()
    collector.timer.stop()
    return times


def main(folder):
    from PySide6.QtWidgets import QApplication

    paths = {runs: campaign_of(runs, folder / f"{runs}.labopt") for runs in (200, 2000)}
    paths["200 + recipe"] = campaign_of(200, folder / "recipe.labopt", has_recipe=True)
    times = launch_times(paths[200])
    for name, seconds in times.items():
        print(f"Window up, {name:17} {seconds:.2f} s  {seconds / times['bare pyqtgraph']:.2f} x")
    application = QApplication([])
    for runs, path in paths.items():
        for plot, samples in enter_times(path).items():
            middle, worst = statistics.median(samples), max(samples)
            print(f"Enter, {runs:>12}, {plot:36} median {middle:4.0f} ms  worst {worst:4.0f} ms")
    application.quit()


if __name__ == "__main__":
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["LABOPT_HOME"] = scratch
        main(Path(scratch))
