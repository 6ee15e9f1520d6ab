"""How close each strategy comes to the best response in so many runs, and how honest it is.

python -m tests.benchmarks.runs_needed [--problems FILE ...] [--trials | --game]
"""

import argparse
import ast
from concurrent.futures import ProcessPoolExecutor
from itertools import product, zip_longest
from pathlib import Path

import numpy as np
from tqdm import tqdm

from labopt import tuning
from tests.benchmarks.campaigns import (
    DRAWN_SURFACES,
    OWN_SCREENS,
    OWN_SURFACES,
    Conditions,
    load_problems,
    play,
    score,
    score_error,
)

STRATEGIES = ("pooled", "guided", "structure")
# The true SD of a run, and the SD that the setup states.
TRIALS = ((1.0, None), (6.0, None), (3.0, 3.0), (3.0, 1.0), (3.0, 9.0))
GAME_MARKS = (10, 20, 25, 30, 50)
HEADINGS = (
    "Strategy | Runs | SD (stated) | Score | Coverage | On the worst problem | In the worst round "
    "| Width | Last width | Stop, wrongly | Stop on arrival | Warned | Moves | Replicates"
)


def retune(settings):
    for name, _, value in (setting.partition("=") for setting in settings):
        getattr(tuning, name)  # a misspelt name must not pass
        setattr(tuning, name, ast.literal_eval(value))


def play_named(path, name, conditions, seed):
    return play(load_problems(path)[name], conditions, seed)


def measure(pool, path, conditions, seeds):
    """For each problem that the strategy can take, an outcome for each seed."""
    problems = load_problems(path).items()
    names = [n for n, p in problems if conditions.strategy != "structure" or not p.has_choices]
    jobs = {n: [pool.submit(play_named, path, n, conditions, s) for s in seeds] for n in names}
    waiting = tqdm(jobs.items(), unit="problem", leave=False, disable=None)
    return {name: [future.result() for future in futures] for name, futures in waiting}


def shortfalls(outcomes):
    return {name: np.mean([o.shortfall for o in played]) for name, played in outcomes.items()}


def coverage(played):
    return np.mean([answer.covered for outcome in played for answer in outcome.answers])


def coverage_by_round(played):
    """For the rounds that most campaigns reached."""
    rounds = zip_longest(*(outcome.answers for outcome in played))
    reached = ([answer.covered for answer in answers if answer] for answers in rounds)
    return [np.mean(covered) for covered in reached if len(covered) > len(played) / 2]


def table_row(conditions, outcomes):
    played = [outcome for seeds in outcomes.values() for outcome in seeds]
    answers = [answer for outcome in played for answer in outcome.answers]
    stops = [answer.shortfall for answer in answers if answer.verdict == "stop"]
    arrived = [o.answers[-1].verdict for o in played if o.shortfall <= conditions.noise]
    error = score_error([[o.shortfall for o in seeds] for seeds in outcomes.values()])
    return [
        conditions.strategy,
        conditions.budget,
        f"{conditions.noise:g} ({conditions.stated_sd or 'no'})",
        f"{score(list(shortfalls(outcomes).values())):.2f} ± {error:.2f}",
        f"{coverage(played):.0%}",
        f"{min(map(coverage, outcomes.values())):.0%}",
        f"{min(coverage_by_round(played)):.0%}",
        f"{np.median([answer.width for answer in answers]):.1f}",
        f"{np.median([outcome.answers[-1].width for outcome in played]):.1f}",
        f"{sum(stop > 2 * conditions.noise for stop in stops)} of {len(stops)}",
        f"{arrived.count('stop')} of {len(arrived)}",
        f"{np.mean([outcome.warned for outcome in played]):.0%}",
        f"{np.mean([outcome.moves for outcome in played]):.1f}",
        f"{np.mean([outcome.replicates for outcome in played]):.1f}",
    ]


def print_row(cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def compare(pool, path, options, seeds):
    names = list(load_problems(path))
    print_row([HEADINGS, *names])
    print_row(["---"] * (HEADINGS.count("|") + 1 + len(names)))
    noises = TRIALS if options.trials else ((3.0, None),)
    for strategy, budget, noise in product(options.strategies, options.budgets, noises):
        rest = options.runs_per_round, options.unit, not options.last_only
        conditions = Conditions(strategy, budget, *noise, *rest)
        if outcomes := measure(pool, path, conditions, seeds):
            means = shortfalls(outcomes)
            each = (f"{means[name]:.2f}" if name in means else "–" for name in names)
            print_row([*table_row(conditions, outcomes), *each])


def game(pool, path, options, seeds):
    """Rounds of 5, and no noise: the best response among the first so many runs."""
    print_row(["Strategy", "Problem", *(f"{mark} runs" for mark in GAME_MARKS)])
    print_row(["---"] * (2 + len(GAME_MARKS)))
    for strategy in options.strategies:
        conditions = Conditions(strategy, GAME_MARKS[-1], 0.0, None, 5, options.unit, False)
        for name, played in measure(pool, path, conditions, seeds).items():
            bests = np.array([[max(o.truths[:mark]) for o in played] for mark in GAME_MARKS])
            cells = (f"{at.mean():.1f} ± {at.std() / len(at) ** 0.5:.1f}" for at in bests)
            print_row([strategy, name, *cells])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--problems", "--surfaces", "--screens", nargs="+", type=Path, help="files like ours")
    add("--strategies", nargs="+", choices=STRATEGIES, default=list(STRATEGIES))
    add("--budgets", nargs="+", type=int, default=[48, 24])
    add("--seeds", type=int, default=20)
    add("--first-seed", type=int, default=0)
    add("--runs-per-round", type=int, default=8)
    add("--unit", default="", help="of the response, such as %%")
    add("--last-only", action="store_true", help="judge only the last round's answer; quicker")
    add("--trials", action="store_true", help="other noise, and a stated SD, right or wrong")
    add("--game", action="store_true", help="the best result so far, in rounds of 5")
    add("--set", nargs="+", default=[], metavar="NAME=VALUE", help="try others in labopt.tuning")
    add("--jobs", type=int, help="processes; one for each core by default")
    options = parser.parse_args()

    seeds = range(options.first_seed, options.first_seed + options.seeds)
    with ProcessPoolExecutor(options.jobs, initializer=retune, initargs=[options.set]) as pool:
        for path in options.problems or [OWN_SURFACES, DRAWN_SURFACES, OWN_SCREENS]:
            (game if options.game else compare)(pool, path, options, seeds)


if __name__ == "__main__":
    main()
