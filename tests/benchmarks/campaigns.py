"""Simulated campaigns, played through the public API alone."""

import importlib.util
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

import labopt

OWN_SURFACES = Path(__file__).with_name("surfaces.py")
LEAST_SHORTFALL = 0.25  # so that one easy surface cannot carry a geometric mean


@dataclass(frozen=True)
class Conditions:
    strategy: str
    budget: int
    noise: float = 3.0
    stated_sd: float | None = 3.0
    runs_per_round: int = 8


@dataclass(frozen=True)
class Outcome:
    shortfall: float
    overstatement: float  # the estimate less the truth at the recommended settings
    covered: bool
    half_width: float
    rounds: int
    by_model: bool
    told_to_stop: bool


@cache
def load_surfaces(path):
    """By name, from a Python file with a `surfaces()` like that in surfaces.py."""
    spec = importlib.util.spec_from_file_location(f"surfaces_{len(sys.modules)}", path)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return {surface.name: surface for surface in module.surfaces()}


def choices_of(surface):
    return getattr(surface, "choices", {})


def setup_for(surface, conditions, seed):
    factors = []
    for (name, (low, high)), start in zip(
        surface.factors.items(), surface.start(seed), strict=True
    ):
        if labels := choices_of(surface).get(name):
            factors.append({"name": name, "choices": labels, "start": labels[round(start)]})
        else:
            grid = {"low": low, "high": high, "resolution": (high - low) / 1000}
            factors.append({"name": name, "start": float(start)} | grid)
    stated = {"replicate_sd": conditions.stated_sd} if conditions.stated_sd else {}
    return labopt.Setup.from_dict(
        {
            "strategy": conditions.strategy,
            "seed": seed,
            "budget": conditions.budget,
            "runs_per_round": conditions.runs_per_round,
            "factor": factors,
            "response": [{"name": "response"} | stated],
        }
    )


def truths(surface, many_settings):
    labels = choices_of(surface)
    rows = [
        [labels[name].index(value) if name in labels else value for name, value in settings.items()]
        for settings in many_settings
    ]
    return surface.response(np.array(rows, dtype=float))


def play(surface, conditions, seed):
    campaign = labopt.Campaign.create(setup_for(surface, conditions, seed))
    rng, rounds = np.random.default_rng([seed, *surface.name.encode()]), 0
    while not campaign.finished:
        runs = campaign.pending
        values = truths(surface, [run.settings for run in runs])
        for run, value in zip(runs, values, strict=True):
            campaign.record(run.id, float(value + rng.normal(0, conditions.noise)))
        campaign.step()
        rounds += 1
    best = campaign.best()
    truth, (low, high) = float(truths(surface, [best.settings])[0]), best.interval
    return Outcome(
        shortfall=surface.best - truth,
        overstatement=best.estimate - truth,
        covered=low <= truth <= high,
        half_width=(high - low) / 2,
        rounds=rounds,
        by_model=best.basis == "model",
        told_to_stop=any("you could stop" in sentence for sentence in best.advice),
    )


def score(mean_shortfalls):
    return float(np.exp(np.log(np.maximum(mean_shortfalls, LEAST_SHORTFALL)).mean()))
