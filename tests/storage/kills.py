"""Kill a process that records, imports and steps, and see what its file holds afterwards.

The longer run: python -m tests.storage.kills 200
"""

import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from labopt import Campaign
from labopt.editing.entries import Entry
from tests.helpers import hill, new_campaign

IMPORTED_ROWS = 150
KILLS_A_FILE = 10


def work(path):
    """Until killed. Each result is printed once labopt has confirmed it."""
    campaign = Campaign.open(path)
    print("ready", flush=True)
    while True:
        for run in campaign.pending:
            campaign.record(run.id, hill(run.settings))
            print(run.id, flush=True)
        if campaign.finished:
            campaign.restart({"Temperature": random.uniform(30, 120), "Time": 5})
        else:
            campaign.step()
        settings, batch = {"Temperature": 31, "Time": 2}, str(len(campaign.state.runs))
        row = Entry(None, {"Yield": hill(settings)}, settings=settings, note=batch)
        added = campaign.enter([row] * IMPORTED_ROWS, "Import")
        print(added[-1].run, flush=True)


def kill_once(path, rng):
    """Return whether the kill cut into a transaction."""
    command = [sys.executable, "-m", "tests.storage.kills", "--work", str(path)]
    root = Path(__file__).parents[2]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=root) as worker:
        assert worker.stdout.readline() == "ready\n"
        time.sleep(rng.uniform(0, 0.1))
        journal = Path(f"{path}-journal")
        # Planning takes longer than writing, so half the kills wait for a write to begin.
        if rng.random() < 0.5:
            while not journal.exists() and worker.poll() is None:
                pass
            time.sleep(rng.uniform(0, 0.002))
        assert worker.poll() is None, "the worker failed by itself"
        worker.kill()
        confirmed = [int(line) for line in worker.stdout if line.endswith("\n")]
    was_writing = journal.exists()
    campaign = Campaign.open(path)
    runs = {run.id: run for run in campaign.runs}
    assert all(runs[run].values == {"Yield": hill(runs[run].settings)} for run in confirmed)
    batches = Counter(run.note for run in runs.values() if run.note)
    assert set(batches.values()) <= {IMPORTED_ROWS}
    campaign.record(1, hill(runs[1].settings) + 1)  # it can still be written to
    campaign.undo()
    return was_writing


def kill_many(count, folder):
    rng, in_transaction = random.Random(0), 0
    for kill in range(count):
        path = Path(folder, f"{kill // KILLS_A_FILE}.labopt")
        if not path.exists():
            new_campaign(path, budget=5000)
        in_transaction += kill_once(path, rng)
    return in_transaction


if __name__ == "__main__":
    if sys.argv[1] == "--work":
        work(sys.argv[2])
    with tempfile.TemporaryDirectory() as scratch:
        cut = kill_many(int(sys.argv[1]), scratch)
    print(f"{sys.argv[1]} kills, {cut} of them inside a transaction: nothing was lost.")
