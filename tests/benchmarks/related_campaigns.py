"""What learning from a related campaign saves, and what a misleading one costs.

python -m tests.benchmarks.related_campaigns [--families FILE]
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import labopt
from tests.benchmarks.campaigns import Conditions, as_problem, load_module, play, setup_of
from tests.benchmarks.runs_needed import print_row

OWN_FAMILIES = Path(__file__).with_name("families.py")
RUNS_PER_ROUND = 4


def play_pair(path, name, conditions, seed, learns):
    sys.path.append(str(path.parent))  # a file of families may build on its neighbours
    module = load_module(path)
    source, target = next(each for each in module.families() if each.name == name).pair(seed)
    earlier = None
    if learns:
        earlier = labopt.Campaign.create(setup_of(as_problem(source), conditions, seed))
        for settings, result in module.earlier_results(source, seed):
            earlier.add_run(settings, result)
    return play(as_problem(target), conditions, seed, earlier)


def cell(outcomes):
    shortfalls = np.array([outcome.shortfall for outcome in outcomes])
    covered = np.mean([outcome.answers[-1].covered for outcome in outcomes])
    error = shortfalls.std() / len(shortfalls) ** 0.5
    return f"{shortfalls.mean():.1f} ± {error:.1f} ({covered:.0%})"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--families", type=Path, default=OWN_FAMILIES, help="a file like ours")
    add("--strategy", default="pooled")
    add("--budget", type=int, default=16)
    add("--seeds", type=int, default=20)
    add("--first-seed", type=int, default=0)
    add("--jobs", type=int, help="processes; one for each core by default")
    options = parser.parse_args()

    path = options.families.resolve()
    sys.path.append(str(path.parent))
    names = [family.name for family in load_module(path).families()]
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    conditions = Conditions(
        options.strategy, options.budget, runs_per_round=RUNS_PER_ROUND, every_round=False
    )
    print_row(["Shortfall (coverage)", *names])
    print_row(["---"] * (1 + len(names)))
    with ProcessPoolExecutor(options.jobs) as pool:
        for title, learns in (("With the source", True), ("Without", False)):
            jobs = [
                [pool.submit(play_pair, path, name, conditions, seed, learns) for seed in seeds]
                for name in names
            ]
            print_row([title, *(cell([job.result() for job in family]) for family in jobs)])


if __name__ == "__main__":
    main()
