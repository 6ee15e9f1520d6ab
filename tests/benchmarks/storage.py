"""What opening, recording, undoing and exporting cost as a campaign grows.

Each result is its own change in the file, as when it is typed.
"""

import argparse
import random
import statistics
import sys
import tempfile
import time
from contextlib import redirect_stdout
from pathlib import Path

from labopt import Campaign
from labopt.cli.main import main as command
from tests.helpers import fill, hill, new_campaign, noisy

OPEN_TARGET_SECONDS = 1.0  # at 2,000 runs
REPEATS = 7


def grown(runs, path):
    campaign, measure = new_campaign(budget=runs, search={"max_replicates": 20}), noisy(hill)
    rng = random.Random(0)
    while campaign.state.budget_left or campaign.pending:
        fill(campaign, measure)
        campaign.step()
        if campaign.finished and campaign.state.budget_left:
            campaign.restart({"Temperature": rng.uniform(30, 120), "Time": rng.uniform(1, 10)})
    campaign.save_as(path)
    return campaign


def median_seconds(action):
    seconds = []
    for repeat in range(REPEATS):
        began = time.perf_counter()
        action(repeat)
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds)


def measure(runs, folder):
    path = folder / f"{runs}.labopt"
    campaign = grown(runs, path)

    def export(ending):
        assert command(["export", str(path), "-o", str(folder / f"runs.{ending}")]) == 0

    return {
        "open": median_seconds(lambda _: Campaign.open(path)),
        "record": median_seconds(lambda repeat: campaign.record(runs, repeat)),
        "undo": median_seconds(lambda _: campaign.undo()),
        "record, with a backup": median_seconds(
            lambda repeat: (campaign.record(runs, repeat), campaign.back_up())
        ),
        "open and export CSV": median_seconds(lambda _: export("csv")),
        "open and export XLSX": median_seconds(lambda _: export("xlsx")),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=int, nargs="*", default=[200, 2000])
    sizes = parser.parse_args().runs
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(None):
        table = {runs: measure(runs, Path(folder)) for runs in sizes}
    print(f"{'Median ms at':24}" + "".join(f"{runs:>8,} runs" for runs in sizes))
    for job in table[sizes[0]]:
        print(f"{job:24}" + "".join(f"{1000 * table[runs][job]:13.1f}" for runs in sizes))
    return int(any(table[runs]["open"] > OPEN_TARGET_SECONDS for runs in sizes if runs <= 2000))


if __name__ == "__main__":
    sys.exit(main())
