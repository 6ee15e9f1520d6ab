"""How long a table takes from its file to the campaign's file, and how long an export takes."""

import statistics
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

import labopt
from labopt.tables import export
from labopt.tables.formats import loading
from labopt.tables.merging import importing
from labopt.tables.reading.questions import Answers

ROWS = (200, 2000)
REPEATS = 5
TARGET_SECONDS = 2.0
SETUP = labopt.Setup.from_dict(
    {
        "factor": [{"name": name, "unit": "°C", "low": 0, "high": 100} for name in "ABCD"],
        "response": [{"name": "Yield", "unit": "%"}],
    }
)


def earlier_campaign(rows):
    campaign = labopt.Campaign.create(SETUP)
    numbers = np.random.default_rng(0).uniform(0, 100, (rows, 5)).round(2)
    lines = ["A,B,C,D,Yield,Notes", *(",".join([*map(str, row), "clear"]) for row in numbers)]
    bring_in(campaign, loading.from_bytes("\n".join(lines).encode(), SETUP))
    return campaign


def bring_in(campaign, book):
    importing.store(campaign, importing.propose(campaign.state, book, Answers(False)), "Import")


def seconds(job):
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def import_seconds(table, rows):
    with tempfile.TemporaryDirectory() as folder:
        campaign = labopt.Campaign.create(SETUP, Path(folder, "new.labopt"))
        taken = seconds(lambda: bring_in(campaign, loading.load(table, SETUP)))
        assert len(labopt.Campaign.open(campaign.path).state.data) == rows
    return taken


def main():
    print(f"Median of {REPEATS}, in seconds\n rows  format  import  export")
    slowest = 0.0
    with tempfile.TemporaryDirectory() as folder:
        for rows in ROWS:
            state = earlier_campaign(rows).state
            for suffix in ("csv", "xlsx"):
                table = Path(folder, f"runs.{suffix}")
                write = partial(export.write_runs, state, table)
                out = statistics.median(seconds(write) for _ in range(REPEATS))
                back = statistics.median(import_seconds(table, rows) for _ in range(REPEATS))
                print(f"{rows:5}  {suffix:6}  {back:6.2f}  {out:6.2f}")
                slowest = max(slowest, back)
    is_met = slowest < TARGET_SECONDS
    print(f"The target, an import under {TARGET_SECONDS:g} s, is {'met' if is_met else 'missed'}.")
    return not is_met


if __name__ == "__main__":
    sys.exit(main())
