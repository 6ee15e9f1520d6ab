"""Running a practice reaction through a campaign."""

from functools import lru_cache

import numpy as np

from labopt.campaign import Campaign
from labopt.charts.shared.modelled import peak_of
from labopt.editing.entries import Entry
from labopt.errors import InputError
from labopt.practice.reactions import REACTIONS, Reaction
from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.setup.parts import Point


def start(reaction: Reaction, strategy: str = "structure", seed: int = 0) -> Campaign:
    setup = {
        "name": f"{reaction.title} (simulated)",
        "strategy": strategy,
        "seed": seed,
        "budget": reaction.budget,
        "factor": list(reaction.factors),
        "response": [{"name": "Yield", "unit": "%", "replicate_sd": reaction.noise_sd}],
    }
    return Campaign.in_memory(Setup.from_dict(setup), practice=reaction.key)


def reaction_of(state: State) -> Reaction:
    if state.practice not in REACTIONS:
        raise InputError("This is not a practice campaign, so no simulated result may go into it.")
    return REACTIONS[state.practice]


def fill_round(campaign: Campaign) -> None:
    """Give every open run a simulated yield. A run's noise depends only on seed and id."""
    state = campaign.state
    reaction, name = reaction_of(state), state.setup.responses[0].name
    truths = reaction.true_yield(state.setup.space.rows(run.actual for run in state.pending))
    entries = []
    for run, truth in zip(state.pending, truths, strict=True):
        noise = np.random.default_rng([state.setup.seed, run.id, 1]).normal(0, reaction.noise_sd)
        entries.append(Entry(run.id, {name: round(float(np.clip(truth + noise, 0, 100)), 1)}))
    campaign.enter(entries, "Simulate the round")


@lru_cache(maxsize=4)
def true_best(setup: Setup, reaction: Reaction) -> tuple[Point, float]:
    peak = peak_of(setup.space, reaction.true_yield)
    return peak, float(reaction.true_yield(setup.space.rows([peak]))[0])
