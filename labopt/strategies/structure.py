"""The structure search: the paper's method on means of replicates, and nothing else."""

import numpy as np

from labopt.analysis.means import evidence_of
from labopt.record.state import State
from labopt.setup.parts import Point
from labopt.strategies.interface import Decision, Plan, Planned, Tick
from labopt.strategies.stages import driver
from labopt.strategies.stages.point_values import next_runs, open_needs


class StructureStrategy:
    def begin(self, state: State, around: Point, room: int, rng: np.random.Generator) -> Plan:
        return _plan(state, [driver.first_stage(state.setup, around, rng)], room, rng)

    def advance(self, state: State, room: int, rng: np.random.Generator, tick: Tick) -> Plan:
        return _plan(state, driver.repairs(state, rng), room, rng)


def _plan(state: State, opening: list[Decision], room: int, rng: np.random.Generator) -> Plan:
    decisions, state = driver.proceed(state, opening, rng)
    if driver.is_finest(state):
        measured = any(summary.count for summary in evidence_of(state).points.values())
        return Plan(tuple(decisions), (), end="resolution" if measured else "nowhere")
    runs = (Planned(point, "structure") for point in next_runs(state, open_needs(state), room))
    return Plan(tuple(decisions), tuple(runs))
