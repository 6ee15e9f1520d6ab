"""Running a practice reaction through a campaign."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from labopt.campaign import Campaign
from labopt.charts.drawing.axes import places, rows_at
from labopt.charts.shared.subject import Truth
from labopt.editing.entries import Entry
from labopt.errors import InputError
from labopt.practice.reactions import SECOND_SUBSTRATES, SIMULATED, Reaction
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.definition import Setup
from labopt.setup.parts import Point
from labopt.setup.space import Space

OUTGROWN = "The simulation knows nothing of what was added to this setup. Undo that to go on."
_SAMPLES, _NARROWINGS = 2000, 4


def setup_of(reaction: Reaction, strategy: str = "pooled", seed: int = 0) -> Setup:
    responses: list[dict[str, Any]] = [{"name": "Yield", "replicate_sd": reaction.noise_sd}]
    if impurity := reaction.impurity:
        limit = {"at_most": impurity.at_most, "replicate_sd": impurity.noise_sd}
        responses.append({"name": impurity.name, **limit})
    return Setup.from_dict(
        {
            "name": _name(reaction),
            "strategy": strategy,
            "seed": seed,
            "budget": reaction.budget,
            "factor": list(reaction.factors),
            "response": [response | {"unit": "%"} for response in responses],
        }
    )


def start(reaction: Reaction, strategy: str = "pooled", seed: int = 0) -> Campaign:
    return Campaign.in_memory(setup_of(reaction, strategy, seed), practice=reaction.key)


def follow_up(first: Campaign) -> Campaign:
    """The second substrate in the same setup, having learnt from the first."""
    reaction, setup = SECOND_SUBSTRATES[first.state.practice], first.setup
    own = {"name": _name(reaction), "seed": setup.seed + 1, "budget": reaction.budget}
    return Campaign.in_memory(Setup.from_dict(setup.to_dict() | own), reaction.key, sources=[first])


def _name(reaction: Reaction) -> str:
    return f"{reaction.title} (simulated)"


def reaction_of(state: State) -> Reaction:
    if state.practice not in SIMULATED:
        raise InputError("This is not a practice campaign, so no simulated result may go into it.")
    return SIMULATED[state.practice]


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

    peak = _peak_of(setup.space, score)
    return peak, float(reaction.true_yield(setup.space.rows([peak]))[0])


def truth_of(setup: Setup, reaction: Reaction) -> Truth:
    return Truth(reaction.true_yield, *true_best(setup, reaction))


def _peak_of(space: Space, score: Callable[[Array], Array]) -> Point:
    """The best allowed settings of a cheap function, by sampling ever closer to the best so far."""
    rng = np.random.default_rng(0)
    best = space.rows([space.start])[0]
    for narrowing in range(_NARROWINGS):
        scatter = rng.uniform(-1, 1, (_SAMPLES, len(best))) * 0.4**narrowing
        rows = np.vstack([best, space.snap(rows_at(space, places(space, best) + scatter))])
        rows = rows[space.feasible(rows)]
        best = rows[np.argmax(score(rows))]
    return space.nearest(best)
