"""Running a practice reaction through a campaign."""

import numpy as np

from labopt.campaign import Campaign
from labopt.errors import InputError
from labopt.planning.entries import Entry
from labopt.practice.reactions import REACTIONS, Reaction
from labopt.record.state import State
from labopt.setup.model import Point, Setup

_SAMPLES = 2000
_NARROWINGS = 4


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


def true_best(state: State) -> tuple[Point, float]:
    """The best allowed settings and their yield, by sampling ever closer to the best so far."""
    reaction, space = reaction_of(state), state.setup.space
    rng = np.random.default_rng(0)
    best = space.rows([space.start])[0]
    for narrowing in range(_NARROWINGS):
        scatter = rng.uniform(-1, 1, (_SAMPLES, len(best))) * 0.4**narrowing
        rows = np.vstack([best, space.snap(space.decode(space.code(best) + scatter))])
        rows = rows[space.feasible(rows)]
        best = rows[np.argmax(reaction.true_yield(rows))]
    return space.nearest(best), float(reaction.true_yield(best)[0])
