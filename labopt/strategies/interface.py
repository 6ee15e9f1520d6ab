"""The one interface of every strategy."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from labopt.record.events import EndReason, MoveMade, Purpose, StageJudged, StageOpened
from labopt.record.state import State
from labopt.setup.parts import Point

Decision = StageJudged | MoveMade | StageOpened
# Called with the share done, from 0 to 1. It may raise `Cancelled`.
Progress = Callable[[float], None]
# Called often during slow work. It may raise `Cancelled`.
Tick = Callable[[], None]


class Planned(NamedTuple):
    point: Point
    purpose: Purpose


@dataclass(frozen=True)
class Plan:
    decisions: tuple[Decision, ...]  # in the order taken
    runs: tuple[Planned, ...]  # a point once for each replicate; the caller shuffles them
    sentence: str = ""  # what happened, if the moves' own sentences do not say it
    end: EndReason | None = None  # why there are no runs, if not for the budget


class Strategy(Protocol):
    """`room` is the most runs to plan, maybe 0. Runs that are still open count as made."""

    def begin(self, state: State, around: Point, room: int, rng: np.random.Generator) -> Plan:
        """Open a first stage at an allowed point. There may be data, from any strategy."""

    def advance(self, state: State, room: int, rng: np.random.Generator, tick: Tick) -> Plan:
        """Go on from the open stage, which is this strategy's. The setup may have changed."""
