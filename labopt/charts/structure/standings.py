"""How far a scene's points are from their σ, which were not run, and what is predicted of them."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.marks import Lines
from labopt.charts.shared.subject import Subject
from labopt.charts.shared.timeline import Step
from labopt.charts.shared.tips import value_line
from labopt.charts.structure.scene import Scene
from labopt.setup.parts import Point
from labopt.strategies.stage_description import Need
from labopt.wording import rounded, with_unit


class Standings:
    def __init__(self, subject: Subject, scene: Scene) -> None:
        self._subject, self._scene = subject, scene
        self._stages = [subject.stages[index] for index in scene.step.stages]
        self.not_run = not_run(subject, scene.step)

    @cached_property
    def needs(self) -> dict[Point, Need]:
        """Of the points that are run up to a σ."""
        every = [need for stage in self._stages for need in stage.needs if need.is_run]
        compared = self._scene.step.compared
        return {n.point: n for n in every if n.sigma_required and n.point in compared}

    @cached_property
    def stored_predictions(self) -> dict[Point, float]:
        """Of the first response: those on which labopt 1.1 decided this step."""
        return {p: value for stage in self._stages for p, value in stage.stored_predictions.items()}

    def sigma(self, need: Need) -> float:
        """Reached with the replicates that the scene has so far."""
        (index,) = self._subject.results.indices([need.point])
        count = min(self._scene.tally.counts[index, need.response], need.summary.count)
        return need.sigma * math.sqrt(need.summary.count / count) if count else math.inf

    def gauge(self, need: Need) -> tuple[Lines, float]:
        """Its colour, as of the bench's bars, and how full it is."""
        sigma = self.sigma(need)
        full = (need.sigma_required or 0) / sigma
        if full > 1 - 1e-9:
            return styles.SIGMA_MET, 1
        is_open = need.standing == "measuring" and not self._subject.state.ended
        return styles.SIGMA_OPEN if is_open or sigma > need.sigma else styles.SIGMA_SHORT, full

    def lines(self, point: Point, response: int) -> Iterator[str]:
        """What hovering says besides the measured means."""
        setup, found = self._subject.state.setup, self._subject.assessment
        first, is_now = setup.responses[0], self._scene.step.kind == "now"
        if need := self.needs.get(point):
            unit = setup.responses[need.response].unit
            reached = _shown(self.sigma(need), unit)
            required = _shown(need.sigma_required or 0, unit)
            yield f"σ reached: {reached}; required{'' if is_now else ' then'}: {required}"
        if point in self.stored_predictions:
            stored = with_unit(f"{self.stored_predictions[point]:.3g}", first.unit)
            yield f"{first.name}, predicted at the time: {stored}"
        elif is_now and found and found.band:
            low, value, high = np.ravel(found.band(setup.space.rows([point]), response))
            if math.isfinite(value):
                yield value_line(setup.responses[response], value, (low, high))


def _shown(sigma: float, unit: str) -> str:
    return with_unit(rounded(sigma, sigma), unit) if math.isfinite(sigma) else "–"


def not_run(subject: Subject, step: Step) -> set[Point]:
    """The step's points that had no result by its end, and are not waiting for one."""
    state = subject.state
    run = subject.results.measured_by(step.last_run) | state.impossible
    if state.open_stage in step.stages:
        run |= {each.point for each in state.pending}
        run |= {need.point for need in subject.stage.needs if need.is_run and not state.ended}
    return step.compared.union(step.before) - run
