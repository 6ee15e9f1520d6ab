"""How close each strategy comes to the best response, for a given number of runs.

python -m tests.benchmarks.runs_needed [--surfaces FILE] [--trials | --plot FILE]
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import astuple
from itertools import product
from pathlib import Path

import numpy as np
from tqdm import tqdm

from tests.benchmarks.campaigns import (
    OWN_SURFACES,
    Conditions,
    Outcome,
    choices_of,
    load_surfaces,
    play,
    score,
)

STRATEGIES = {"guided": ("#0072B2", "o"), "structure": ("#D55E00", "s")}
PLOT_BUDGETS = (12, 18, 24, 36, 48, 72)
# The true SD of a run, and the SD that the setup states.
TRIALS = ((1.0, 1.0), (6.0, 6.0), (3.0, 1.0), (3.0, 9.0), (3.0, None))
COLUMNS = ("Score", "Rounds", "Coverage", "Overstated by", "Told to stop", "Wrongly")


def play_named(path, name, conditions, seed):
    return astuple(play(load_surfaces(path)[name], conditions, seed))


def measure(pool, path, conditions, seeds):
    """For each surface that the strategy can take, an outcome whose fields run over the seeds."""
    names = [
        name
        for name, surface in load_surfaces(path).items()
        if conditions.strategy == "guided" or not choices_of(surface)
    ]
    jobs = {n: [pool.submit(play_named, path, n, conditions, s) for s in seeds] for n in names}
    outcomes = {}
    for name, futures in tqdm(jobs.items(), unit="surface", leave=False, disable=None):
        outcomes[name] = Outcome(*np.array([future.result() for future in futures]).T)
    return outcomes


def score_of(surfaces, outcomes):
    """Over the surfaces that both strategies can take, so that their scores compare."""
    return score([o.shortfall.mean() for n, o in outcomes.items() if not choices_of(surfaces[n])])


def table_row(surfaces, conditions, outcomes):
    every = Outcome(*np.hstack([astuple(outcome) for outcome in outcomes.values()]))
    stopped = every.shortfall[every.told_to_stop > 0]
    return [
        conditions.strategy,
        conditions.budget,
        f"{conditions.noise:g}",
        f"{conditions.stated_sd:g}" if conditions.stated_sd else "none",
        f"{score_of(surfaces, outcomes):.2f}",
        f"{every.rounds.mean():.1f}",
        f"{every.covered.mean():.0%}",
        f"{every.overstatement.mean():.1f}",
        f"{every.told_to_stop.mean():.0%}",
        f"{(stopped > conditions.noise).sum()} of {len(stopped)}",
        *(f"{outcomes[n].shortfall.mean():.2f}" if n in outcomes else "–" for n in surfaces),
    ]


def print_row(cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def plot(scores, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    for strategy, (colour, marker) in STRATEGIES.items():
        if own := {c.budget: value for c, value in scores.items() if c.strategy == strategy}:
            axes.plot(list(own), list(own.values()), color=colour, marker=marker, label=strategy)
    axes.set(xlabel="Runs", ylabel="Shortfall from the best (points)", yscale="log")
    axes.set_xticks(sorted({conditions.budget for conditions in scores}))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(lambda value, _: f"{value:g}" * (f"{value:e}"[0] in "235"))
    axes.grid(which="both", alpha=0.25)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=130)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--surfaces", type=Path, default=OWN_SURFACES, help="a file like ours")
    parser.add_argument("--strategies", nargs="+", choices=STRATEGIES, default=list(STRATEGIES))
    parser.add_argument("--budgets", nargs="+", type=int)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--runs-per-round", type=int, default=8)
    parser.add_argument("--trials", action="store_true", help="other noise, and a misstated SD")
    parser.add_argument("--plot", type=Path, help="draw the score against runs into this file")
    parser.add_argument("--jobs", type=int, help="processes; one for each core by default")
    options = parser.parse_args()

    budgets = options.budgets or (PLOT_BUDGETS if options.plot else (48, 24))
    noises = TRIALS if options.trials else ((3.0, 3.0),)
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    surfaces = load_surfaces(options.surfaces)
    headings = ["Strategy", "Runs", "True SD", "Stated SD", *COLUMNS, *surfaces]
    print_row(headings)
    print_row(["---"] * len(headings))
    scores = {}
    with ProcessPoolExecutor(options.jobs) as pool:
        for strategy, budget, noise in product(options.strategies, budgets, noises):
            conditions = Conditions(strategy, budget, *noise, options.runs_per_round)
            outcomes = measure(pool, options.surfaces, conditions, seeds)
            scores[conditions] = score_of(surfaces, outcomes)
            print_row(table_row(surfaces, conditions, outcomes))
    if options.plot:
        plot(scores, options.plot)


if __name__ == "__main__":
    main()
