"""How fast the plots play and redraw, and how long the report takes.

    python -m tests.benchmarks.drawing

Each time is a median, and includes painting the 640 x 600 panel.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from labopt.analysis.best import assess
from labopt.editing.entries import Entry
from tests.charts import cases

FRAMES, EDITS, REPORTS = 90, 15, 3


def campaign_of(factors, runs):
    """A search of 200 runs; any further ones are the chemist's own, each at a new point."""
    made = cases.new("ten", factor=cases.numbered(factors), budget=200, runs_per_round=8)
    while len(cases.play(made).runs) < 200:
        made.restart()
    space = made.setup.space
    rows = space.decode(np.random.default_rng(0).uniform(size=(runs - 200, factors)))
    settings = [space.named(space.nearest(row)) for row in rows]
    added = [cases.measure(made, cases.Planned(n, each)) for n, each in enumerate(settings)]
    pairs = zip(added, settings, strict=True)
    made.enter([Entry(None, values, settings=each) for values, each in pairs], "Add runs")
    return made


def painted_ms(application, change):
    began = time.perf_counter()
    change()
    application.processEvents()
    return 1000 * (time.perf_counter() - began)


def settle(application, panel):
    application.processEvents()
    while not panel.source.is_idle:
        time.sleep(0.005)
        application.processEvents()
    application.processEvents()


def each_view(panel):
    for tab in range(panel.count()):
        panel.setCurrentIndex(tab)
        mode = getattr(panel.page(), "mode", None)
        for index in range(mode.count() if mode else 1):
            if mode:
                mode.setCurrentIndex(index)
            yield f"{panel.tabText(tab)}, {mode.currentText()}" if mode else panel.tabText(tab)


def time_plots(application, factors, runs):
    from labopt.gui.plots.panel import PlotsPanel

    campaign, panel = campaign_of(factors, runs), PlotsPanel()
    panel.resize(640, 600)
    panel.show()
    panel.show_state(campaign.state)
    panel.show_assessment(campaign.state, assess(campaign.state))
    panel.page().contours.setChecked(True)
    print(f"\n{factors} factors, {runs} runs{'':12}redraw  playback")
    for name in each_view(panel):
        settle(application, panel)
        redraws = []
        for edit in range(EDITS):
            campaign.record(runs - edit, campaign.runs[-edit - 1].values["Yield"] + 0.1)
            redraws.append(painted_ms(application, lambda: panel.show_state(campaign.state)))
        line = f"  {name:26}{statistics.median(redraws):5.0f} ms"
        if player := getattr(panel.page(), "player", None):
            positions = np.linspace(0, len(panel.source.subject.steps) - 1, FRAMES)
            frames = [
                painted_ms(application, lambda at=at, go=player.go_to: go(at)) for at in positions
            ]
            line += f"{1000 / statistics.mean(frames):5.0f} frames/s"
        print(line)
    panel.shut_down()


def time_report(factors):
    """The whole command, from a cold start."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "campaign.labopt"
        campaign_of(factors, 200).save_as(file)
        command = [sys.executable, "-m", "labopt", "report", file, "-o", file.with_suffix(".pdf")]
        seconds = []
        for _ in range(REPORTS):
            began = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            seconds.append(time.perf_counter() - began)
    print(f"labopt report, {factors} factors, 200 runs: {statistics.median(seconds):.1f} s")


def main():
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PySide6.QtWidgets import QApplication

    application = QApplication([])
    for factors, runs in ((4, 200), (10, 200), (4, 2000)):
        time_plots(application, factors, runs)
    print()
    for factors in (4, 10):
        time_report(factors)


if __name__ == "__main__":
    main()
