"""The six tables of Anderson and Ferris (2001), run through `labopt.minimize`.

paper_tables.csv holds the figures that the paper prints (SIAM J. Optim. 11(3), tables 4.1 to 4.6).
"""

import argparse
import csv
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

import labopt
from labopt.search.problems import PROBLEMS

PUBLISHED_STARTS = 200
FIXED_SIGMA = 0.1
TOLERANCE = {"no": 0.07, "yes": 0.20}  # of the mean evaluations, by perturbation
# rosen's means hang on a few very long runs, and the paper does not give its quadratics.
JUDGED = ("camel", "ill3a", "ill3b", "powell", "sincusp", "smalla")


class Figures(NamedTuple):
    iterations: float
    evaluations: float
    objective_error: float
    distance: float
    failures: float
    major_failures: float

    def __str__(self):
        return "{:5.0f} {:7.0f} {:8.2g} {:8.2g} {:4.0f} ({:3.0f})".format(*self)


def published_rows():
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(line for line in file if not line.startswith("#")))


def published(row):
    return Figures(*(float(row[name]) for name in Figures._fields))


def reproduce(row, starts=PUBLISHED_STARTS, seed=0):
    """One row's figures. Failures are scaled to the paper's 200 starts."""
    problem = PROBLEMS[row["problem"]]
    start_rng, noise_rng = np.random.default_rng(seed).spawn(2)

    def evaluate(points, sigma):
        values = problem.function(points)
        if row["noise"] == "none":
            return values
        sd = sigma if row["noise"] == "controlled" else FIXED_SIGMA
        return values + noise_rng.normal(0, sd, len(points))

    outcomes = []
    for index, x0 in enumerate(start_rng.uniform(-10, 10, (starts, problem.dimension))):
        perturb = row["perturbation"] == "yes"
        result = labopt.minimize(evaluate, x0, row["structure"], perturb, seed * starts + index)
        errors = problem.errors(result.x)
        failed = [PUBLISHED_STARTS * (min(errors) > limit) for limit in (1e-2, 1e-1)]
        outcomes.append([result.nit, result.nfev, *errors, *failed])
    return Figures(*np.mean(outcomes, axis=0))


def _timed(job):
    began = time.process_time()
    with threadpool_limits(1):
        return reproduce(*job), time.process_time() - began


def _deviation(row, ours):
    return ours.evaluations / published(row).evaluations - 1


def _print_tables(results):
    columns = "iters   evals    error distance fail (maj)"
    for table, group in groupby(results, key=lambda result: result[0]["table"]):
        group = list(group)
        first = group[0][0]
        print(f"\nTable {table}. Noise: {first['noise']}. Perturbation: {first['perturbation']}.")
        print(f"{'':15}{'labopt':^42} | {'published':^42} |\n{'':15}{columns} | {columns} | evals")
        for row, ours in group:
            remark = " (our own matrix)" * PROBLEMS[row["problem"]].is_stand_in
            name = f"{row['problem']:10} {row['structure']}"
            print(f"{name} {ours} | {published(row)} | {_deviation(row, ours):+6.1%}{remark}")


def _meets_targets(results):
    met = True
    for perturbation, tolerance in TOLERANCE.items():
        deviations = [
            abs(_deviation(row, ours))
            for row, ours in results
            if row["problem"] in JUDGED and row["perturbation"] == perturbation
        ]
        if deviations:
            within = sum(deviation <= tolerance for deviation in deviations)
            print(
                f"Perturbation: {perturbation}. {within} of {len(deviations)} judged rows are "
                f"within {tolerance:.0%} in evaluations; the worst is off by {max(deviations):.1%}."
            )
            met &= within == len(deviations)
    return met


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--starts", type=int, default=PUBLISHED_STARTS)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--problems", nargs="+", choices=PROBLEMS, default=PROBLEMS)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    rows = [row for row in published_rows() if row["problem"] in options.problems]
    began = time.perf_counter()
    with ProcessPoolExecutor(options.jobs) as pool:
        done = pool.map(_timed, [(row, options.starts, options.seed) for row in rows])
        figures, seconds = zip(*tqdm(done, total=len(rows), unit="row"), strict=True)
    results = list(zip(rows, figures, strict=True))
    _print_tables(results)
    print(f"\n{time.perf_counter() - began:.0f} s in all; {sum(seconds):.0f} s of processor time.")
    return 0 if _meets_targets(results) else 1


if __name__ == "__main__":
    sys.exit(main())
