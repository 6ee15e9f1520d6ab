"""Simulated campaigns, played through the public API."""

import importlib.util
import sys
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np

import labopt

OWN_SURFACES = Path(__file__).with_name("surfaces.py")
DRAWN_SURFACES = Path(__file__).with_name("drawn_surfaces.py")
OWN_SCREENS = Path(__file__).with_name("screens.py")
LEAST_SHORTFALL = 0.25  # so that one easy problem cannot carry a geometric mean
_RESAMPLES = 1000


@dataclass(frozen=True)
class Conditions:
    strategy: str
    budget: int
    noise: float = 3.0
    stated_sd: float | None = None
    runs_per_round: int = 8
    unit: str = ""
    every_round: bool = True  # ask for the best after each, not only after the last


@dataclass(frozen=True)
class Answer:
    """What `best()` said, against the truth."""

    shortfall: float
    error: float  # the estimate less the truth at the recommended settings
    covered: bool
    width: float
    verdict: str


@dataclass
class Outcome:
    answers: list[Answer] = field(default_factory=list)
    truths: list[float] = field(default_factory=list)  # of every run, in order
    replicates: int = 0  # runs at a point that had one already
    warned: bool = False
    moves: int = 0  # reflections, expansions and contractions

    @property
    def shortfall(self):
        return self.answers[-1].shortfall


@cache
def load_module(path):
    spec = importlib.util.spec_from_file_location(f"problems_{len(sys.modules)}", path)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@cache
def load_problems(path):
    """By name, from a Python file with a `surfaces()`, `screens()` or `kinds()` like ours."""
    module = load_module(path)
    if hasattr(module, "kinds"):
        return {name: _Kind(draw) for name, draw in module.kinds().items()}
    problems = module.screens() if hasattr(module, "screens") else module.surfaces()
    return {problem.name: as_problem(problem) for problem in problems}


def as_problem(source):
    """A screen lists each factor's levels, and knows its table of results."""
    return _Screen(source) if hasattr(source, "table") else _Surface(source)


class _Surface:
    def __init__(self, surface):
        self.source, self._choices = surface, getattr(surface, "choices", {})
        self.has_choices = bool(self._choices)

    def factors(self, seed):
        bounds, starts = self.source.factors.items(), self.source.start(seed)
        for (name, (low, high)), start in zip(bounds, starts, strict=True):
            if labels := self._choices.get(name):
                yield {"name": name, "choices": labels, "start": labels[round(start)]}
            else:
                grid = {"low": low, "high": high, "resolution": (high - low) / 1000}
                yield {"name": name, "start": float(start)} | grid

    def truths(self, many_settings):
        labels = self._choices
        rows = [
            [labels[name].index(value) if name in labels else value for name, value in s.items()]
            for s in many_settings
        ]
        return self.source.response(np.array(rows, dtype=float)).tolist()


class _Kind:
    has_choices = False

    def __init__(self, draw):
        self.draw = draw


class _Screen:
    has_choices = True

    def __init__(self, screen):
        self.source = screen

    def factors(self, seed):
        start = self.source.start(seed)
        for name, levels in self.source.factors.items():
            kind = "choices" if isinstance(levels[0], str) else "levels"
            yield {"name": name, kind: list(levels), "start": start[name]}

    def truths(self, many_settings):
        return [self.source.response(settings) for settings in many_settings]


def setup_of(problem, conditions, seed):
    response = {"name": "response", "unit": conditions.unit, "replicate_sd": conditions.stated_sd}
    keys = {key: getattr(conditions, key) for key in ("strategy", "budget", "runs_per_round")}
    keys |= {"seed": seed, "factor": list(problem.factors(seed)), "response": [response]}
    return labopt.Setup.from_dict(keys)


def play(problem, conditions, seed, earlier=None):
    """`earlier` is a campaign to learn from."""
    if isinstance(problem, _Kind):
        problem = _Surface(problem.draw(seed))
    campaign = labopt.Campaign.create(setup_of(problem, conditions, seed))
    if earlier:
        campaign.learn_from(earlier)
    rng, outcome = np.random.default_rng([seed, *problem.source.name.encode()]), Outcome()
    while not campaign.finished:
        runs = campaign.pending
        truths = problem.truths([run.settings for run in runs])
        for run, truth in zip(runs, truths, strict=True):
            campaign.record(run.id, truth + rng.normal(0, conditions.noise))
        outcome.truths += truths
        campaign.step()
        if conditions.every_round or campaign.finished:
            outcome.answers.append(_answer(problem, campaign.best()))
    outcome.warned = bool(campaign.warnings)
    outcome.replicates = len(campaign.state.data) - len(campaign.state.replicates)
    outcome.moves = sum(move.made.kind != "leap" for move in campaign.state.moves)
    return outcome


def _answer(problem, best):
    (truth,), (low, high) = problem.truths([best.settings]), best.interval
    shortfall = problem.source.best - truth
    return Answer(shortfall, best.estimate - truth, low <= truth <= high, high - low, best.verdict)


def score(mean_shortfalls):
    return float(np.exp(np.log(np.maximum(mean_shortfalls, LEAST_SHORTFALL)).mean()))


def score_error(shortfalls):
    """The score's standard error, by resampling the seeds. A row a problem, a column a seed."""
    shortfalls, rng = np.asarray(shortfalls), np.random.default_rng(0)
    seeds = shortfalls.shape[1]
    resamples = rng.integers(seeds, size=(_RESAMPLES, seeds))
    return float(np.std([score(shortfalls[:, picks].mean(axis=1)) for picks in resamples]))
