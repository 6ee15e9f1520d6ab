"""How often operating ranges truly hold, and how large they are beside the largest true box.

python -m tests.benchmarks.operating_ranges [--seeds 0 100] [--surfaces FILE.py]

Each campaign has 48 runs that scatter by 2, on a drawn surface, and must keep at least 80 % of
the surface's top.
"""

import argparse
import time
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

import labopt
from labopt.analysis.best import assess
from labopt.analysis.ranges import with_ranges
from tests.benchmarks.campaigns import DRAWN_SURFACES, load_problems
from tests.helpers import noisy, play

LIMIT_SHARE, NOISE = 0.8, 2.0


def lowest(response, low, high, steps):
    shares = np.array(list(np.ndindex(*[steps] * len(low)))) / (steps - 1)
    return response(low + shares * (high - low))


def largest_volume(response, limit, count, starts):
    """Of the boxes in the unit cube that keep the limit, by local searches from these points."""
    steps, volumes = {1: 21, 2: 9, 3: 5}.get(count, 3), [0.0]
    for start in starts:
        found = minimize(
            lambda ends: -np.log(np.maximum(ends[count:] - ends[:count], 1e-9)).sum(),
            np.r_[start - 0.01, start + 0.01].clip(0, 1),
            method="SLSQP",
            bounds=[(0, 1)] * 2 * count,
            constraints={
                "type": "ineq",
                "fun": lambda ends: (lowest(response, *ends.reshape(2, -1), steps) - limit) / 10,
            },
        )
        low, high = found.x.reshape(2, -1)
        if lowest(response, low, high, steps).min() > limit - 0.01:
            volumes.append(np.prod((high - low).clip(0)))
    return max(volumes)


def played(surface, seed):
    factors = [
        {"name": name, "low": low, "high": high, "resolution": (high - low) / 200}
        for name, (low, high) in surface.factors.items()
    ]
    response = {"name": "y", "goal": "maximize", "at_least": LIMIT_SHARE * surface.best}
    setup = labopt.Setup.from_dict({"seed": seed, "factor": factors, "response": [response]})
    truth = lambda settings: float(surface.response(np.array([[*settings.values()]]))[0])  # noqa: E731
    return play(labopt.Campaign.create(setup), noisy(truth, NOISE, seed)).state


def judged(surface, state):
    """Whether the ranges hold, their share of the largest volume, and their chance; or None."""
    found = with_ranges(assess(state)).ranges
    if found is None:
        return None
    bounds = np.array(list(surface.factors.values())).T
    low, high = (np.array(list(found.ends.values())).T - bounds[0]) / np.ptp(bounds, axis=0)
    limit, count = state.setup.responses[0].at_least, len(low)

    def response(units):
        return surface.response(bounds[0] + units * np.ptp(bounds, axis=0))

    trials = np.random.default_rng(0).random((4000, count))
    good = trials[response(trials) > limit][:5]
    largest = largest_volume(response, limit, count, [(low + high) / 2, *good])
    holds = lowest(response, low, high, {2: 21, 3: 11}.get(count, 6)).min() >= limit
    return holds, np.prod(high - low) / max(largest, 1e-12), found.chance


def seconds_for_six_factors():
    """With 200 runs and two limits, once the best is known."""
    factors = [{"name": f"x{n}", "low": 0, "high": 1, "resolution": 0.01} for n in range(6)]
    responses = [
        {"name": "y", "goal": "maximize", "at_least": 70},
        {"name": "impurity", "at_most": 3},
    ]
    campaign = labopt.Campaign.create(
        labopt.Setup.from_dict({"factor": factors, "response": responses})
    )
    rng = np.random.default_rng(0)
    for row in rng.normal(0.5, 0.2, (200, 6)).clip(0, 1).round(2):
        y, impurity = 90 * np.exp(-np.square(row - 0.55).sum()), 4 * row[0] * (0.5 + row[1])
        values = {"y": y + rng.normal(0, NOISE), "impurity": impurity + rng.normal(0, 0.1)}
        campaign.add_run({f"x{n}": value for n, value in enumerate(row)}, values)
    found, start = assess(campaign.state), time.process_time()
    assert with_ranges(found).ranges
    return time.process_time() - start


def report(outcomes):
    print("factors  campaigns  with ranges  claimed  held  median share of the largest box")
    groups = {str(count): found for count, found in sorted(outcomes.items())}
    for name, found in (groups | {"all": [o for group in groups.values() for o in group]}).items():
        held, shares, chances = np.array([o for o in found if o]).reshape(-1, 3).T
        print(
            f"{name:>7}  {len(found):9}  {len(held):11}  {chances.mean():7.0%}  "
            f"{held.mean():4.0%}  {np.median(shares):.2f}"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 30))
    parser.add_argument("--surfaces", type=Path, default=DRAWN_SURFACES)
    arguments, outcomes = parser.parse_args(), {}
    for problem in load_problems(arguments.surfaces).values():
        for seed in range(*arguments.seeds):
            surface = problem.draw(seed) if hasattr(problem, "draw") else problem.source
            outcome = judged(surface, played(surface, seed))
            outcomes.setdefault(len(surface.factors), []).append(outcome)
    report(outcomes)
    print(f"6 factors and 200 runs: {seconds_for_six_factors():.1f} s")


if __name__ == "__main__":
    main()
