"""Running a practice reaction through a campaign."""

from functools import lru_cache
from typing import Any

import numpy as np

from labopt.campaign import Campaign
from labopt.charts.shared.modelled import peak_of
from labopt.editing.entries import Entry
from labopt.errors import InputError
from labopt.practice.reactions import REACTIONS, Reaction
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.definition import Setup
from labopt.setup.parts import Point

OUTGROWN = "The simulation knows nothing of what was added to this setup. Undo that to go on."


def setup_of(reaction: Reaction, strategy: str = "pooled", seed: int = 0) -> Setup:
    responses: list[dict[str, Any]] = [{"name": "Yield", "replicate_sd": reaction.noise_sd}]
    if impurity := reaction.impurity:
        limit = {"at_most": impurity.at_most, "replicate_sd": impurity.noise_sd}
        responses.append({"name": impurity.name, **limit})
    return Setup.from_dict(
        {
            "name": f"{reaction.title} (simulated)",
            "strategy": strategy,
            "seed": seed,
            "budget": reaction.budget,
            "factor": list(reaction.factors),
            "response": [response | {"unit": "%"} for response in responses],
        }
    )


def start(reaction: Reaction, strategy: str = "pooled", seed: int = 0) -> Campaign:
    return Campaign.in_memory(setup_of(reaction, strategy, seed), practice=reaction.key)


def reaction_of(state: State) -> Reaction:
    if state.practice not in REACTIONS:
        raise InputError("This is not a practice campaign, so no simulated result may go into it.")
    return REACTIONS[state.practice]


def has_outgrown(setup: Setup, reaction: Reaction) -> bool:
    """Whether the setup has gained a factor, a choice or a response that nothing simulates."""
    choice_counts = [len(factor.get("choices", ())) for factor in reaction.factors]
    has_more_responses = len(setup.responses) > (2 if reaction.impurity else 1)
    return has_more_responses or [len(f.choices) for f in setup.factors] != choice_counts


def fill_round(campaign: Campaign) -> None:
    """Give every open run simulated results. A run's noise depends only on seed and id."""
    state = campaign.state
    setup, reaction = state.setup, reaction_of(state)
    if has_outgrown(setup, reaction):
        raise InputError(OUTGROWN)
    rows = setup.space.rows(run.actual for run in state.pending)
    truths = [(reaction.true_yield(rows), reaction.noise_sd)]
    if reaction.impurity:
        truths.append((reaction.impurity.true_level(rows), reaction.impurity.noise_sd))
    entries = []
    for index, run in enumerate(state.pending):
        rng = np.random.default_rng([setup.seed, run.id, 1])
        results = {
            response.name: _as_measured(truth[index] + rng.normal(0, sd), sd)
            for response, (truth, sd) in zip(setup.responses, truths, strict=True)
        }
        entries.append(Entry(run.id, results))
    campaign.enter(entries, "Simulate the round")


def _as_measured(percentage: float, sd: float) -> float:
    return round(float(np.clip(percentage, 0, 100)), 1 if sd >= 1 else 2)


@lru_cache(maxsize=4)
def true_best(setup: Setup, reaction: Reaction) -> tuple[Point, float]:
    """The most yield, with the impurity within the setup's limit."""

    def score(rows: Array) -> Array:
        yields, limit = reaction.true_yield(rows), setup.responses[-1].at_most
        if reaction.impurity is None or limit is None:
            return yields
        excess = reaction.impurity.true_level(rows) - limit
        return np.where(excess > 0, -excess, yields)

    peak = peak_of(setup.space, score)
    return peak, float(reaction.true_yield(setup.space.rows([peak]))[0])
