"""The guided strategy: each round is one stage, whose points the response model chooses."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from labopt.analysis.means import evidence_of
from labopt.analysis.modelling.model import Model, NoModel, carefully, model_of
from labopt.analysis.modelling.peak import best_point
from labopt.record.events import MoveMade, StageOpened
from labopt.record.state import State
from labopt.search.engine import MoveKind
from labopt.setup.definition import Setup
from labopt.setup.parts import Point
from labopt.strategies import levels
from labopt.strategies.interface import Plan, Planned, Tick
from labopt.strategies.scouts import spreading
from labopt.strategies.scouts.scouting import Scouting
from labopt.wording import counted, rounded, with_unit

_REACH_WORDS: dict[MoveKind, str] = {
    "expand": "Settings farther off could be better, so the reach is doubled.",
    "reflect": "The pivot moves there and the reach stays.",
    "contract": "The runs worth making all lie close to it, so the reach is halved.",
}


class GuidedStrategy:
    def begin(self, state: State, around: Point, room: int, rng: np.random.Generator) -> Plan:
        with suppress(NoModel), carefully():
            model = model_of(state)
            if room and (best := best_point(model)):
                scouting = Scouting(state, model, best, room, rng, lambda: None)
                scouting.share_settings(around)
                is_fresh = around not in state.replicates and around not in state.impossible
                first = [Planned(around, "start")] if is_fresh and scouting.fits(around) else []
                if runs := scouting.fill(first):
                    told = (
                        f"The model chose these runs from the {counted(len(state.data), 'result')}"
                    )
                    stage = _stage(levels.START_LEVEL, around, runs)
                    return Plan((stage,), tuple(runs), f"{told} so far.")
        runs = spreading.first_round(state, around, room, rng)
        where = state.setup.space.describe(around)
        told = f"The search starts at {where}, with runs spread over the ranges for the model."
        return Plan((_stage(levels.START_LEVEL, around, runs),), tuple(runs), told)

    def advance(self, state: State, room: int, rng: np.random.Generator, tick: Tick) -> Plan:
        if not room:
            return Plan((), ())
        try:
            with carefully():
                return _by_model(state, model_of(state, tick), room, rng, tick)
        except NoModel as why:
            return _without_model(state, str(why), room, rng)


def _by_model(state: State, model: Model, size: int, rng: np.random.Generator, tick: Tick) -> Plan:
    setup, old, pivot = state.setup, state.stage, best_point(model)
    if pivot is None:
        raise NoModel("The model found no settings clear of impossible points")
    widest = max(old.level - 1, levels.START_LEVEL)
    for level in dict.fromkeys([widest, levels.START_LEVEL]):  # a narrow reach can be used up
        scouting = Scouting(state, model, pivot, size, rng, tick, levels.reach(setup, level))
        scouting.share_settings()
        runs = scouting.fill(scouting.checks())
        if len(runs) == size:
            break
    if not runs:
        return Plan((), (), end="settled")
    new, guess = (
        _stage(_level_for(setup, old.level, pivot, runs), pivot, runs),
        _guess(model, pivot),
    )
    if (new.pivot, new.level) == (old.pivot, old.level):
        return Plan((new,), tuple(runs), f"{guess} The pivot and the reach stay.")
    kind: MoveKind = "reflect"
    if new.level != old.level:
        kind = "expand" if new.level < old.level else "contract"
    sentence = f"{guess} {_REACH_WORDS[kind]}"
    move = MoveMade(kind, sentence, old.level, new.level, old.pivot, pivot, old.trial, new.trial)
    return Plan((move, new), tuple(runs))


def _level_for(setup: Setup, before: int, pivot: Point, runs: Sequence[Planned]) -> int:
    """The highest whose reach holds the runs, and at most one above the last."""
    space, is_numeric = setup.space, setup.space.choice_counts == 0
    coded = space.code(space.rows([pivot, *(run.point for run in runs)]))
    needed = np.abs(coded - coded[0]).max(axis=0) * is_numeric
    within = range(levels.START_LEVEL, before + 2 if is_numeric.any() else 0)
    holding = [level for level in within if (needed <= levels.reach(setup, level) + 1e-9).all()]
    return max(holding, default=levels.START_LEVEL)


def _guess(model: Model, pivot: Point) -> str:
    objective = model.objective
    low, means, high = model.outlook(model.space.rows([pivot])[0]).tolist()
    if len(objective.goals) > 1:
        outcome = f"a desirability of about {float(objective.desirability(means)):.2f}"
    else:
        lead = objective.judged[0]
        unit = model.responses[lead].response.unit
        outcome = f"about {with_unit(rounded(means[lead], high[lead] - low[lead]), unit)}"
    return f"The model's best guess is now {model.space.describe(pivot)}, with {outcome}."


def _without_model(state: State, why: str, size: int, rng: np.random.Generator) -> Plan:
    space, points = state.setup.space, evidence_of(state).points
    runs = spreading.filled(state, (), size, rng)
    if not runs:
        return Plan((), (), end="nowhere")
    best = max(points, key=lambda point: points[point].score, default=state.stage.pivot)
    stage = _stage(levels.START_LEVEL, space.nearest_to(best), runs)
    return Plan((stage,), tuple(runs), f"{why}, so this round is spread over the ranges.")


def _stage(level: int, pivot: Point, runs: Sequence[Planned]) -> StageOpened:
    trial = tuple(dict.fromkeys(run.point for run in runs))
    return StageOpened("guided", level, level, pivot, trial, trial)
