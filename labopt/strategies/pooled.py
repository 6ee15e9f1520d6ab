"""The pooled search: the paper's method on pooled values, with scouts beside it.

Each step judges what the engine has asked for, leaps if something clearly better was found, and
shares out the round between the structure and the scouts. See docs/method.md.
"""

import math

import numpy as np

from labopt import tuning
from labopt.analysis.best import best_by_means
from labopt.analysis.means import evidence_of
from labopt.analysis.modelling.candidates import is_screen
from labopt.analysis.modelling.model import Model, NoModel, carefully, model_of
from labopt.analysis.modelling.peak import best_point
from labopt.record.events import MoveMade, StageOpened
from labopt.record.fold import preview
from labopt.record.state import State
from labopt.setup.parts import Point
from labopt.strategies import levels, sentences
from labopt.strategies.interface import Decision, Plan, Planned, Tick
from labopt.strategies.scouts import spreading
from labopt.strategies.scouts.scouting import Scouting
from labopt.strategies.stages import driver, move_sentences
from labopt.strategies.stages.point_values import OwnMeans, Valued, Values
from labopt.strategies.stages.pooled_values import PooledValues

_MOST_CONTENDERS = 4


class PooledStrategy:
    def begin(self, state: State, around: Point, room: int, rng: np.random.Generator) -> Plan:
        setup = state.setup
        has_structure = levels.spanned(setup).any()
        stage = driver.first_stage(setup, around, rng) if has_structure else _contest([around])
        if state.data:
            return _plan(state, [stage], room, rng, lambda: None, may_leap=False)
        where = setup.space.describe(around)
        told = f"The search starts at {where}, with scouts spread over the ranges."
        return Plan((stage,), tuple(spreading.first_round(state, around, room, rng)), told)

    def advance(self, state: State, room: int, rng: np.random.Generator, tick: Tick) -> Plan:
        setup, has_structure = state.setup, state.stage.kind != "contenders"
        if has_structure != levels.spanned(setup).any():
            return self.begin(state, setup.space.nearest_to(state.stage.pivot), room, rng)
        opening = driver.repairs(state, rng) if has_structure else []
        return _plan(state, opening, room, rng, tick, may_leap=True)


def _plan(
    state: State,
    opening: list[Decision],
    room: int,
    rng: np.random.Generator,
    tick: Tick,
    *,
    may_leap: bool,
) -> Plan:
    try:
        with carefully():
            return _Step(state, model_of(state, tick), rng, tick).plan(opening, room, may_leap)
    except NoModel:
        return _Step(state, None, rng, tick).plan(opening, room, may_leap)


class _Step:
    def __init__(
        self, state: State, model: Model | None, rng: np.random.Generator, tick: Tick
    ) -> None:
        self._state, self._model, self._rng, self._tick = state, model, rng, tick
        self._decisions: list[Decision] = []
        self._peak = best_point(model) if model else None
        self._trusted = model if model and self._peak and not model.distrust else None
        self._values: Values = PooledValues(self._trusted) if self._trusted else OwnMeans()

    def plan(self, opening: list[Decision], room: int, may_leap: bool) -> Plan:
        self._decide(opening)
        if self._state.stage.kind == "contenders":
            self._decide(self._next_contest())
        else:
            self._drive()
            if may_leap and (leap := self._leap()):
                self._decide(leap)
                self._drive()
        runs = self._share_out(room) if room else []
        told = sentences.pooled_round(self._state, bool(self._decisions), runs)
        is_settled = room and self._best() is not None
        return Plan(tuple(self._decisions), tuple(runs), told, "settled" if is_settled else None)

    def _decide(self, decisions: list[Decision]) -> None:
        self._decisions += decisions
        self._state = preview(self._state, decisions)

    def _drive(self) -> None:
        decisions, self._state = driver.proceed(self._state, [], self._values, self._rng)
        self._decisions += decisions

    def _valued(self, points: list[Point]) -> list[Valued]:
        replicates = self._state.replicates
        return self._values.of(
            self._state, [(point, replicates.get(point, ())) for point in points]
        )

    def _best(self) -> tuple[Point, float] | None:
        """The best point known, and the least lead over another that counts."""
        state, space = self._state, self._state.setup.space
        if self._trusted and self._peak:
            return self._peak, self._trusted.worth_having(space.rows([self._peak])[0])
        found = best_by_means(state, self._model.suspects if self._model else frozenset())
        if found is None:
            return None
        return found[0], evidence_of(state).score_error(found[1]) * math.sqrt(found[1].count)

    def _leap(self) -> list[Decision]:
        """Rebuild the structure at the best point, if that beats all of its own by enough."""
        state, stage, best = self._state, self._state.stage, self._best()
        if best is None:
            return []
        found, *own = self._valued([best[0], stage.pivot, *stage.structure, *stage.trial])
        leader = max(own, key=lambda valued: valued.score)
        if not found.score - leader.score > best[1]:
            return []
        landing = state.setup.space.nearest_to(found.point)
        new = driver.first_stage(state.setup, landing, self._rng, stage.level)
        if new.structure == stage.structure:
            return []
        told = move_sentences.leap(state, leader, found)
        ends = stage.pivot, new.pivot, stage.structure, new.structure
        return [MoveMade("leap", told, stage.level, stage.level, *ends), new]

    def _next_contest(self) -> list[Decision]:
        """With no structure, the best few points contend. A level is done when its leader holds."""
        state, stage, best = self._state, self._state.stage, self._best()
        if best is None:
            return []
        setup, leader = state.setup, state.setup.space.nearest_to(best[0])
        points = [point for point in state.replicates if setup.space.allows(point)]
        ranked = sorted(self._valued(points) if points else [], key=lambda valued: -valued.score)
        rivals = [v.point for v in ranked if v.score > -math.inf and v.point != leader]
        standings = {need.standing for need in self._values.needs(state)}
        is_done = leader == stage.pivot and not standings & {"measuring", "capped"}
        return [_contest([leader, *rivals][:_MOST_CONTENDERS], stage.level + is_done)]

    def _share_out(self, size: int) -> list[Planned]:
        """The structure is sure of a few runs, and may have up to half if they are worth it."""
        state = self._state
        # In rounds of one run, the structure and the scouts take turns.
        most = size // 2 or state.round % 2
        least = min(_sure_runs(state, size), most)
        criteria = [Planned(point, "structure") for point in self._values.next_runs(state, most)]
        if not (self._model and self._peak):
            # Under a shared factor, the structure would pin the whole round to what is known.
            given = [] if state.setup.space.is_shared.any() else criteria[:least]
            return spreading.filled(state, given, size, self._rng)
        scouting = Scouting(state, self._model, self._peak, size, self._rng, self._tick)
        scouting.share_settings(criteria[0].point if criteria else None)
        checks = scouting.checks()
        criteria = [run for run in criteria if scouting.fits(run.point)][: size - len(checks)]
        return scouting.fill([*checks, *criteria[:least]], criteria[least:])


def _sure_runs(state: State, size: int) -> int:
    """Of a round, for the open stage. In a screen, a structure on a few levels must earn them."""
    if is_screen(state.setup.space) and state.stage.kind != "contenders":
        return 0
    return max(int(tuning.STRUCTURE_LEAST_SHARE * size), 1)


def _contest(points: list[Point], level: int = levels.START_LEVEL) -> StageOpened:
    trial = tuple(points)
    return StageOpened("contenders", level, level, points[0], trial, trial, is_pooled=True)
