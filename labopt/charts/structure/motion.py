"""How a step plays: the points travel, and then rest while their results come in one by one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labopt.charts.shared.timeline import Step
from labopt.record.state import State
from labopt.search.structures import Array

# Shares of a step's time.
_SETS_OFF, _LANDS, _DECIDED = 0.06, 0.55, 0.9
# A flip that is followed by a stretch or a contraction travels and rests twice.
_FLIP_LANDS, _SETS_OFF_AGAIN, _LANDS_AGAIN = 0.28, 0.48, 0.7
_FLIPPED = 0.55  # of the way
_FLIP = "Flip through the pivot"
# What is happening, in words: while the points travel, while they travel again, and at the end.
_ACTIONS = {
    "reflect": (_FLIP, "Better: stretch", "Better: keep it"),
    "expand": (_FLIP, "Better: stretch", "Better still: keep it"),
    "contract": (_FLIP, "No better: halve the step", "No better: halve the step"),
    "leap": ("Better elsewhere: leap there",) * 3,
}
_FAILED_STRETCH = "Keep the flip, not the stretch"


@dataclass(frozen=True)
class Motion:
    step: Step
    time: float  # from 0 to 1

    @property
    def _is_twice(self) -> bool:
        step = self.step
        return step.has_structure and (step.kind == "expand" or bool(step.rejected))

    @cached_property
    def going(self) -> float:
        """The share of the way that the points have come."""
        if self._is_twice:
            times = _SETS_OFF, _FLIP_LANDS, _SETS_OFF_AGAIN, _LANDS_AGAIN
            return float(np.interp(self.time, times, (0, _FLIPPED, _FLIPPED, 1)))
        return float(np.interp(self.time, (_SETS_OFF, _LANDS), (0, 1)))

    @property
    def _flipping(self) -> float:
        return _share(self.going, 0, _FLIPPED)

    @property
    def _after_the_flip(self) -> float:
        return _share(self.going, _FLIPPED, 1)

    @property
    def rest(self) -> float:
        """1 when nothing moves, 0 in mid-flight."""
        halts = (0, _FLIPPED, 1) if self._is_twice else (0, 1)
        return max(1 - 12 * min(abs(self.going - halt) for halt in halts), 0)

    @property
    def is_rejected(self) -> bool:
        """A rejected trial is marked as such only once its results are in."""
        if not self.step.rejected:
            return False
        return self.going > _FLIPPED if self.step.kind == "contract" else self.time >= _DECIDED

    @property
    def action(self) -> str:
        step = self.step
        if not (step.is_move and step.has_structure):
            return ""
        first, second, last = _ACTIONS[step.kind]
        if self.time >= _DECIDED:
            return _FAILED_STRETCH if step.kind == "reflect" and step.rejected else last
        return second if self._is_twice and self.going > _FLIPPED else first

    def corners(self, before: Array, after: Array, hinge: Array) -> tuple[Array, bool]:
        """Of the structure, and whether they stand for the points after the move."""
        step, going = self.step, self.going
        if len(before) != len(after):
            return glide(hinge, after, going), True
        if step.kind == "expand":  # flipped first, and then stretched
            flipped = glide(before, (after + hinge) / 2, self._flipping)
            return glide(flipped, after, self._after_the_flip), going > 0.25
        if step.rejected:  # a contraction follows its failed trial; a failed expansion comes last
            going = self._after_the_flip if step.kind == "contract" else self._flipping
        return glide(before, after, going), going > 0.5

    def tested(self, places: Array, hinge: Array) -> tuple[Array, float]:
        """Where the tested points are on the way to their places, and their opacity."""
        going = self.going
        if self.step.rejected:
            going = self._flipping if self.step.kind == "contract" else self._after_the_flip
        share_at_first = {"reflection": -1.0, "expansion": 0.5}.get(self.step.stage.kind, 0.0)
        share = share_at_first + (1 - share_at_first) * ease(going)
        return hinge + share * (places - hinge), min(5 * going, 1)

    def ring(self, came_from: Array, hinge: Array, pivot: Array) -> Array:
        """The structure carries the pivot along; a round without one, and a leap, follow theirs."""
        at_the_hinge = glide(came_from, hinge, _share(self.time, 0, _SETS_OFF))
        is_led = self.step.kind == "leap" or not self.step.has_structure
        handover = self.going if is_led else _share(self.time, _DECIDED - 0.04, 1)
        return glide(at_the_hinge, pivot, handover)

    def coming_in(self, state: State, known: float) -> tuple[float, bool]:
        """The last run whose result is shown, and whether replicates are coming in just now.

        `known` is the last run that was shown as the step began.
        """
        step, time = self.step, self.time
        halfway = min(max(step.halfway, known), step.last_run)
        if not self._is_twice:
            first, last, start, end = known, step.last_run, _LANDS, _DECIDED
        elif time < _LANDS_AGAIN:
            first, last, start, end = known, halfway, _FLIP_LANDS, _SETS_OFF_AGAIN
        else:
            first, last, start, end = halfway, step.last_run, _LANDS_AGAIN, _DECIDED
        if time <= start:
            return first, False
        if time >= end:
            return last, False
        compared = step.compared
        runs = [
            run for run in state.data if first < run.id <= last and run.replicate_of in compared
        ]
        if not runs:
            return last, False
        latest = runs[int(_share(time, start, end) * len(runs))]
        has_repeats = any(state.replicates[run.replicate_of][0] is not run for run in runs)
        return latest.id, has_repeats and step.has_structure


def ease(share: float) -> float:
    return share * share * (3 - 2 * share)


def glide(start: Array, end: Array, share: float) -> Array:
    """So far along the way, setting off and landing gently."""
    return start + (end - start) * ease(share)


def _share(time: float, start: float, end: float) -> float:
    return min(max((time - start) / (end - start), 0.0), 1.0)
