"""The pooled search: the model proposes, and measurements decide. See docs/method.md.

Each step judges what the engine has asked for, leaps if something clearly better was found, and
shares out the round between the structure and the scouts. `guided` is the same with no structure.
"""

import math
from collections.abc import Sequence

import numpy as np

from labopt import tuning
from labopt.analysis import confirmation
from labopt.analysis.best import best_by_means
from labopt.analysis.modelling.model import Model, NoModel, carefully, model_of
from labopt.analysis.modelling.peak import NOWHERE_SAFE, best_point
from labopt.analysis.unexplored import untried_choices
from labopt.record.events import StageOpened
from labopt.record.fold import preview
from labopt.record.state import State
from labopt.setup.parts import Point
from labopt.strategies import levels, sentences
from labopt.strategies.interface import Decision, Plan, Planned, Tick
from labopt.strategies.scouts import spreading
from labopt.strategies.scouts.scouting import Scouting
from labopt.strategies.stage_description import method_of
from labopt.strategies.stages import driver, leaps
from labopt.strategies.stages.point_values import Need, next_runs, open_needs
from labopt.strategies.stages.rivals import rivals_to_add

_STRUCTURE_SHARE = 0.5  # of a round, at most
_MOST_CONTENDERS = 4


class PooledStrategy:
    def begin(self, state: State, around: Point, room: int, rng: np.random.Generator) -> Plan:
        opening = [_first_stage(state, around, rng)]
        if state.data:
            return _plan(state, opening, room, rng, lambda: None, is_restart=True)
        runs = spreading.without_model(state, room, rng, spreading.start_run(state, around))
        told = sentences.first_round(state, around)
        return Plan(_with_scouts(state, opening, around, runs), tuple(runs), told)

    def advance(self, state: State, room: int, rng: np.random.Generator, tick: Tick) -> Plan:
        method = method_of(state.setup)
        if method != method_of(state.stage):
            return self.begin(state, state.setup.space.nearest_to(state.stage.pivot), room, rng)
        opening = driver.repairs(state, rng) if method.has_structure else []
        return _plan(state, opening, room, rng, tick, is_restart=False)


def _plan(
    state: State,
    opening: Sequence[Decision],
    room: int,
    rng: np.random.Generator,
    tick: Tick,
    *,
    is_restart: bool,
) -> Plan:
    try:
        with carefully():
            model = model_of(state, tick)
            if (peak := best_point(model)) is None:
                raise NoModel(NOWHERE_SAFE)
            return _Step(state, model, peak, rng, tick).plan(opening, room, is_restart)
    except NoModel as why:
        after, best = preview(state, opening), best_by_means(state)
        runs = spreading.without_model(after, room, rng)
        leader = state.setup.space.nearest_to(best[0] if best else after.stage.pivot)
        told = f"{why}, so this round is spread over the ranges."
        return Plan(_with_scouts(state, opening, leader, runs), tuple(runs), told)


class _Step:
    def __init__(
        self, state: State, model: Model, peak: Point, rng: np.random.Generator, tick: Tick
    ) -> None:
        self._state, self._model, self._peak, self._rng, self._tick = state, model, peak, rng, tick
        self._decisions: list[Decision] = []

    def plan(self, opening: Sequence[Decision], room: int, is_restart: bool) -> Plan:
        self._decide(opening)
        method, own = method_of(self._state.setup), []
        if method.has_structure:
            self._drive()
            if room and not is_restart and (leap := self._leap()):
                self._decide(leap)
                self._drive()
            if not driver.is_finest(self._state):
                own = self._own_runs(self._needs(), _STRUCTURE_SHARE, room)
        elif method.asks_sigma:
            self._decide([self._next_contest()])
            if not untried_choices(self._state):  # until then the contenders are not all known
                own = self._own_runs(open_needs(self._state), tuning.CONTENDERS_SHARE, room)
        elif is_restart:
            own = spreading.start_run(self._state, self._state.stage.pivot)
        state, model, peak = self._state, self._model, self._peak
        runs = Scouting(state, model, peak, room, self._rng, self._tick).fill(own) if room else []
        told = sentences.pooled_round(state, model, peak, bool(self._decisions))
        decisions = _with_scouts(state, self._decisions, peak, runs)
        return Plan(decisions, tuple(runs), told, "settled" if room else None)

    def _decide(self, decisions: Sequence[Decision]) -> None:
        self._decisions += decisions
        self._state = preview(self._state, decisions)

    def _drive(self) -> None:
        def lacks_rivals(state: State) -> bool:
            return bool(rivals_to_add(state, self._model))

        decisions, self._state = driver.proceed(self._state, [], self._rng, lacks_rivals)
        self._decisions += decisions

    def _needs(self) -> list[Need]:
        return open_needs(self._state, rivals_to_add(self._state, self._model))

    def _leap(self) -> list[Decision]:
        """Where one of its own rivals is as good as the best, the structure walks instead."""
        in_play = [need.point for need in self._needs() if need.is_run]
        return leaps.leap(self._state, self._model, self._peak, in_play, self._rng)

    def _own_runs(self, needs: Sequence[Need], share: float, size: int) -> list[Planned]:
        """Where its share of a round is less than one run, the stage has one now and then."""
        room = int(share * size)
        if size and not room:
            rounds_a_run = math.ceil(1 / (share * size))
            room = 1 if self._state.round % rounds_a_run == 0 else 0
        return [Planned(point, "structure") for point in next_runs(self._state, needs, room)]

    def _next_contest(self) -> StageOpened:
        """With no structure, the best few points contend. A level is done when its leader holds."""
        state, stage, model = self._state, self._state.stage, self._model
        by_means = best_by_means(state, model.suspects) if model.distrust else None
        leader = state.setup.space.nearest_to(by_means[0] if by_means else self._peak)
        standings = {need.standing for need in open_needs(state)}
        is_done = leader == stage.pivot and not standings & {"measuring", "capped"}
        points = list(dict.fromkeys([leader, *confirmation.leaders(model)]))
        return _contest(points[:_MOST_CONTENDERS], stage.level + is_done)


def _first_stage(state: State, around: Point, rng: np.random.Generator) -> StageOpened:
    method = method_of(state.setup)
    if method.has_structure:
        return driver.first_stage(state.setup, around, rng)
    return _contest([around]) if method.asks_sigma else _of_scouts(around, ())


def _with_scouts(
    state: State, decisions: Sequence[Decision], leader: Point, runs: Sequence[Planned]
) -> tuple[Decision, ...]:
    """Where no σ is asked, the round's scouts are its only stage."""
    if method_of(state.setup).asks_sigma or not runs:
        return tuple(decisions)
    return (_of_scouts(leader, runs),)


def _of_scouts(leader: Point, runs: Sequence[Planned]) -> StageOpened:
    trial = tuple(dict.fromkeys(run.point for run in runs))
    return StageOpened("guided", levels.START_LEVEL, levels.START_LEVEL, leader, trial, trial)


def _contest(points: list[Point], level: int = levels.START_LEVEL) -> StageOpened:
    trial = tuple(points)
    return StageOpened("contenders", level, level, points[0], trial, trial, is_pooled=True)
