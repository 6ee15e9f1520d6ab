"""The time and memory that one pooled round takes, and best() after it.

python -m tests.benchmarks.round_time [--baybe]

--baybe also times BayBE on the same data. It is no dependency of labopt: install torch and then
baybe beside labopt's own requirements, in an environment of their own.
"""

import argparse
import statistics
import time
import tracemalloc
import warnings

import numpy as np
from threadpoolctl import threadpool_limits

import labopt
from labopt.editing.entries import Entry

# Results so far, factors, and runs in the round.
SIZES = (
    (48, 4, 8), (480, 4, 8), (300, 4, 96), (3000, 4, 96), (2000, 10, 8), (9900, 20, 8),
)  # fmt: skip


def results(runs, factors, seed):
    rng = np.random.default_rng(seed)
    rows = rng.random((runs, factors)).round(3)
    hill = 90 * np.exp(-(((rows - 0.65) / np.linspace(0.5, 2, factors)) ** 2).sum(axis=1))
    return [f"x{index}" for index in range(factors)], rows, hill + rng.normal(0, 3, runs)


def campaign_with(names, rows, values, size):
    factors = [{"name": name, "low": 0, "high": 1, "resolution": 0.001} for name in names]
    keys = {"strategy": "pooled", "runs_per_round": size, "budget": 10 * size, "factor": factors}
    setup = labopt.Setup.from_dict(keys | {"response": [{"name": "y", "replicate_sd": 3}]})
    campaign = labopt.Campaign.create(setup)
    # As an imported table arrives: one change, where add_run would make thousands.
    campaign.enter(
        [
            Entry(None, {"y": value}, settings=dict(zip(names, row, strict=True)), origin="earlier")
            for row, value in zip(rows.tolist(), values.tolist(), strict=True)
        ],
        "Earlier data",
    )
    return campaign


def seconds(action):
    begun = time.perf_counter()
    action()
    return time.perf_counter() - begun


def labopt_seconds(data, size):
    """Each on a campaign of its own, or the second would get the first one's fit."""
    campaign, other = campaign_with(*data, size), campaign_with(*data, size)
    return seconds(lambda: campaign.step(skip_open=True)), seconds(other.best)


def seconds_with_a_source(seed):
    campaign = campaign_with(*results(48, 4, seed), 8)
    campaign.learn_from(campaign_with(*results(200, 4, seed + 1000), 8))
    return seconds(lambda: campaign.step(skip_open=True))


def labopt_megabytes(data, size):
    campaign = campaign_with(*data, size)
    tracemalloc.start()
    campaign.step(skip_open=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def baybe_seconds(data, size):
    import pandas as pd
    import torch
    from baybe import Campaign
    from baybe.parameters import NumericalContinuousParameter
    from baybe.searchspace import SearchSpace
    from baybe.targets import NumericalTarget

    names, rows, values = data
    torch.set_num_threads(1)
    space = SearchSpace.from_product([NumericalContinuousParameter(n, (0, 1)) for n in names])
    campaign = Campaign(space, NumericalTarget("y").to_objective())
    campaign.add_measurements(pd.DataFrame(rows, columns=names).assign(y=values))
    with warnings.catch_warnings(action="ignore"), threadpool_limits(1):
        return seconds(lambda: campaign.recommend(size))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--baybe", action="store_true")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    labopt_seconds(results(20, 2, 0), 8)  # the imports are paid for once, and are not timed
    if options.baybe:
        baybe_seconds(results(20, 2, 0), 8)
    print("| Results | Factors | Runs | Round (s) | best() (s) | Memory (MB) | BayBE (s) |")
    print("|---|---|---|---|---|---|---|")
    for runs, factors, size in SIZES:
        tables = [results(runs, factors, seed) for seed in range(options.repeats)]
        step, best = np.median([labopt_seconds(data, size) for data in tables], axis=0)
        peer = "–"
        if options.baybe and runs <= 200:
            theirs = statistics.median(baybe_seconds(data, size) for data in tables)
            peer = f"{theirs:.2f} ({theirs / step:.0f} times)"
        memory = labopt_megabytes(tables[0], size)
        cells = runs, factors, size, f"{step:.3f}", f"{best:.3f}", f"{memory:.0f}", peer
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    learning = statistics.median(map(seconds_with_a_source, range(options.repeats)))
    print(f"A round of 8 from 48 results, with a source of 200 runs: {learning:.2f} s")


if __name__ == "__main__":
    main()
