"""What a stage of the paper's method keeps for the next one, in `StageOpened.memory`."""

from dataclasses import replace
from typing import Any

import msgspec
import numpy as np

from labopt.record.events import StageOpened
from labopt.search import engine
from labopt.search.engine import Phase, Search
from labopt.setup.definition import Setup
from labopt.setup.parts import Point
from labopt.strategies.stages.structure_points import dialled


class Memory(msgspec.Struct, frozen=True, omit_defaults=True):
    """Its fields are stored keys. No value is kept, so that corrections take effect."""

    phase: Phase
    level: int
    pivot: int
    reflected_best: int
    points: list[list[float]]  # the ideal structure, along the factors' axes
    limits: list[Any]  # see `limits_of`
    leader_since: int | None = None  # the stage that measured the best point so far
    pivot_since: int | None = None  # likewise the pivot
    record: tuple[Point, tuple[int, ...]] | None = None  # the paper's b: its point and runs

    @staticmethod
    def of(stage: StageOpened) -> "Memory":
        return msgspec.convert(stage.memory, Memory)

    @property
    def search(self) -> Search:
        points = np.array(self.points)
        return Search(
            self.phase, self.level, points, self.pivot, reflected_best=self.reflected_best
        )

    def fits(self, setup: Setup) -> bool:
        """Whether its ideal points are still run where they were."""
        return self.limits == limits_of(setup)

    def reflected_point(self, setup: Setup) -> Point:
        """The paper's v(T), while the expansion is measured."""
        reflected = engine.trial(replace(self.search, phase="reflection"))
        return dialled(setup, reflected[[self.reflected_best]])[0]

    def stored(self) -> dict[str, Any]:
        return dict(msgspec.json.decode(msgspec.json.encode(self)))


def limits_of(setup: Setup) -> list[Any]:
    """All that decides where an ideal point is run. If it changes, the structure is rebuilt."""
    factors = [[f.low, f.high, f.resolution, f.scale] for f in setup.factors]
    rarer = [
        [list(f.levels), list(f.choices), list(f.retired), f.same_in_round]
        for f in setup.factors
        if f.levels or f.choices or f.same_in_round
    ]
    return [*factors, *map(str, setup.constraints), *rarer, *map(str, setup.forbidden)]
