"""One instant of the timeline, with every factor's place: what any projection then draws."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from labopt.charts.drawing.axes import places_of
from labopt.charts.drawing.marks import Flags
from labopt.charts.shared.results import Indices, Tally
from labopt.charts.shared.subject import Subject
from labopt.charts.shared.timeline import Step
from labopt.search.structures import Array
from labopt.setup.definition import Setup
from labopt.setup.parts import Point
from labopt.strategies import levels

_EARLIER_STRUCTURES = 2
# Shares of a step's time. The points travel, and then rest while their results come in one by one.
_SETS_OFF, _LANDS, _DECIDED = 0.06, 0.55, 0.9
# A flip that is followed by a stretch or a contraction does both twice.
_TWICE = (_SETS_OFF, 0.28, 0.48, 0.7, _DECIDED)
_FLIPPED = 0.55  # of the way
_FLIP, _AVERAGING = "Flip through the pivot", "Replicates are averaged"
# What is happening, in words: while the points travel, while they travel again, and at the end.
_ACTIONS = {
    "reflect": (_FLIP, "Better: stretch", "Better: keep it"),
    "expand": (_FLIP, "Better: stretch", "Better still: keep it"),
    "contract": (_FLIP, "No better: halve the step", "No better: halve the step"),
    "leap": ("Better elsewhere: leap there",) * 3,
}
_FAILED_STRETCH = "Keep the flip, not the stretch"


class Part(IntEnum):
    """What a point is to the search. Where points overlap, the lowest is put in front."""

    PIVOT = 0
    STRUCTURE = 1
    TRIAL = 2
    REJECTED = 3
    OTHER = 4  # run in this round, apart from the structure: a check, say
    SCOUT = 5


@dataclass(frozen=True, eq=False)
class Scene:
    step: Step
    tally: Tally
    points: tuple[Point, ...]  # without repeats
    indices: Indices  # theirs in the results
    parts: Indices
    is_running: Flags  # in this round, for the structure or as a repeat
    at: Array  # a row for each point
    structure: Array  # the corners of each outline
    tested: Array  # of the trial, or of the rejected trial
    tested_opacity: float
    former: tuple[Array, ...]  # earlier structures, the latest first
    reach: Array | None  # the lower and upper corner of the box that 1.1's guided search moved
    rays: Array | None  # from where and to where the corners have come, while they move
    ring: Array  # the pivot's mark
    path: Array
    earlier: Indices  # the other points with results, best first
    rest: float  # 1 when nothing moves, 0 in mid-flight
    action: str  # a few words on what is moving

    @property
    def is_tested(self) -> Flags:
        return np.isin(self.parts, (Part.TRIAL, Part.REJECTED))

    @property
    def front_to_back(self) -> Indices:
        scores, is_pivot = self.tally.scores[self.indices], self.parts == Part.PIVOT
        return np.lexsort((-scores, self.parts, ~self.is_running, ~is_pivot))


def scene_at(subject: Subject, position: float) -> Scene:
    """A whole position is a step at rest; 2.5 is halfway from step 2 to step 3."""
    steps, results = subject.steps, subject.results
    position = min(max(position, 0), len(steps) - 1)
    number = int(np.ceil(position - 1e-9))
    step, time = steps[number], min(position - number + 1, 1.0)
    is_twice = step.has_structure and (step.kind == "expand" or bool(step.rejected))
    knots = (_TWICE[:4], (0, _FLIPPED, _FLIPPED, 1)) if is_twice else ((_SETS_OFF, _LANDS), (0, 1))
    going = float(np.interp(time, *knots))
    setup = results.setup

    def locate(points: Sequence[Point]) -> Array:
        return places_of(setup.space, points)

    came_from, hinge, pivot = locate([step.came_from, step.stage.pivot, step.pivot])
    before, after = locate(step.before), locate(step.after)
    structure, has_arrived = _structure(step, before, after, hinge, going)
    tested_points = step.trial or step.rejected
    stretch, tested_opacity = _stretch(step, going)
    tested = hinge + stretch * (locate(tested_points) - hinge)

    members = step.after if has_arrived else step.before
    current = step.pivot if going >= 1 else step.stage.pivot

    is_carried = 0 < going < 1 and current in members
    place = structure[members.index(current)] if is_carried else pivot if going >= 1 else hinge
    cast = {current: (Part.PIVOT, place)}
    for point, place in zip(members, structure, strict=True):
        cast.setdefault(point, (Part.STRUCTURE, place))
    # A rejected trial is marked as such only once its results are in.
    is_rejected = going > _FLIPPED if step.kind == "contract" else time >= _DECIDED
    part = Part.REJECTED if step.rejected and is_rejected else Part.TRIAL
    for point, place in zip(tested_points if tested_opacity else (), tested, strict=False):
        cast.setdefault(point, (part, place))
    for part, points in ((Part.OTHER, step.running), (Part.SCOUT, step.scouts)):
        for point, place in zip(points, locate(points), strict=True):
            cast.setdefault(point, (part, place))

    ring = _between(came_from, hinge, ease(_share(time, 0, _SETS_OFF)))
    # The structure carries the pivot along; a round without one, and a leap, follow theirs.
    is_led = step.kind == "leap" or not step.has_structure
    handover = going if is_led else _share(time, _DECIDED - 0.04, 1)
    ring = _between(ring, pivot, ease(handover))
    path = step.path if time >= 1 or step.pivot == step.stage.pivot else step.path[:-1]
    indices = results.indices(list(cast))
    so_far = steps[number - 1] if number and step.kind != "now" else step
    known = min(max(so_far.last_run, step.decided_at * (step.kind == "leap")), step.last_run)
    last_run, is_averaging = _coming_in(subject, step, known, time, is_twice)
    tally = results.tally(last_run)
    is_moving = 0 < going < 1 and len(before) == len(structure)
    return Scene(
        step,
        tally,
        tuple(cast),
        indices,
        np.array([part for part, _ in cast.values()], dtype=np.intp),
        np.array([point in step.running for point in cast]),
        np.array([place for _, place in cast.values()]),
        structure if step.has_structure else structure[:0],
        np.vstack([tested, hinge]) if step.has_structure and len(tested) else tested[:0],
        tested_opacity,
        tuple(map(locate, _former(steps[: number + 1]))),
        _reach(setup, step, ring, going) if step.is_move and not step.method.asks_sigma else None,
        np.stack([before, structure], axis=1) if is_moving else None,
        ring,
        np.vstack([locate(path), ring]),
        _earlier(results.tally(known if going < 1 else last_run), indices),
        rest=max(1 - 12 * min(abs(going - halt) for halt in knots[1]), 0),
        action=_AVERAGING if is_averaging else _action(step, going, time, is_twice),
    )


def _coming_in(
    subject: Subject, step: Step, known: float, time: float, is_twice: bool
) -> tuple[float, bool]:
    """The last run whose result is shown, and whether replicates are coming in at this instant."""
    first, last, start, end = known, step.last_run, _LANDS, _DECIDED
    if is_twice:
        halfway = min(max(step.halfway, known), last)
        is_flip = time < _TWICE[3]
        first, last = (known, halfway) if is_flip else (halfway, last)
        start, end = _TWICE[1:3] if is_flip else _TWICE[3:]
    if not start < time < end:
        return first if time <= start else last, False
    compared, replicates = step.compared, subject.state.replicates
    runs = [r for r in subject.state.data if first < r.id <= last and r.replicate_of in compared]
    if not runs:
        return last, False
    has_repeats = any(replicates[run.replicate_of][0] is not run for run in runs)
    return runs[int(_share(time, start, end) * len(runs))].id, has_repeats and step.has_structure


def _action(step: Step, going: float, time: float, is_twice: bool) -> str:
    if not (step.is_move and step.has_structure):
        return ""
    first, second, last = _ACTIONS[step.kind]
    if time >= _DECIDED:
        return _FAILED_STRETCH if step.kind == "reflect" and step.rejected else last
    return second if is_twice and going > _FLIPPED else first


def step_share(setup: Setup, level: int) -> Array:
    """How far a level's points lie from the pivot, as a share of each range."""
    space = setup.space
    return np.where(space.choice_counts, 1.0, levels.step_at(setup, level) / space.axis_span)


def _structure(
    step: Step, before: Array, after: Array, hinge: Array, going: float
) -> tuple[Array, bool]:
    """The corners, and whether they stand for the points after the move."""
    if len(before) != len(after):
        return _between(hinge, after, ease(going)), True
    if step.kind == "expand":  # flipped first, and then stretched
        flipped = _between(before, (after + hinge) / 2, ease(_share(going, 0, _FLIPPED)))
        return _between(flipped, after, ease(_share(going, _FLIPPED, 1))), going > 0.25
    if step.rejected:  # a contraction follows its failed trial; a failed expansion comes last
        going = (
            _share(going, _FLIPPED, 1) if step.kind == "contract" else _share(going, 0, _FLIPPED)
        )
    return _between(before, after, ease(going)), going > 0.5


def _stretch(step: Step, going: float) -> tuple[float, float]:
    """How far the tested points are from the pivot (-1: not yet flipped), and their opacity."""
    if step.rejected:
        going = (
            _share(going, 0, _FLIPPED) if step.kind == "contract" else _share(going, _FLIPPED, 1)
        )
    start = {"reflection": -1.0, "expansion": 0.5}.get(step.stage.kind, 0.0)
    return start + (1 - start) * ease(going), min(5 * going, 1)


def _former(steps: Sequence[Step]) -> list[tuple[Point, ...]]:
    latest = steps[-1]
    moves = [s for s in steps if s.before and s.kind != "now" and s.abandoned <= latest.abandoned]
    return [step.before for step in reversed(moves[-_EARLIER_STRUCTURES:])]


def _reach(setup: Setup, step: Step, centre: Array, going: float) -> Array:
    level = step.stage.level + (step.level - step.stage.level) * ease(going)
    half = np.where(setup.space.choice_counts, 1.0, 2.0 ** (levels.START_LEVEL - level))
    return np.asarray(np.clip([centre - half, centre + half], 0, 1))


def _earlier(tally: Tally, shown: Indices) -> Indices:
    others = tally.counts.max(axis=1) > 0
    others[shown] = False
    indices = np.flatnonzero(others)
    return indices[np.argsort(-tally.scores[indices], kind="stable")]


def _share(time: float, start: float, end: float) -> float:
    return min(max((time - start) / (end - start), 0.0), 1.0)


def ease(share: float) -> float:
    return share * share * (3 - 2 * share)


def _between(start: Array, end: Array, share: float) -> Array:
    return start + (end - start) * share
