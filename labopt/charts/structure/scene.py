"""One instant of the timeline, with every factor's place: what any projection then draws."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from labopt.charts.drawing.axes import places_of
from labopt.charts.drawing.marks import Flags
from labopt.charts.shared.results import Indices, Tally
from labopt.charts.shared.subject import Subject
from labopt.charts.shared.timeline import Step
from labopt.charts.structure.motion import Motion, ease
from labopt.search.structures import Array
from labopt.setup.definition import Setup
from labopt.setup.parts import Point
from labopt.strategies import levels

_EARLIER_STRUCTURES = 2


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

    def is_among(self, points: Container[Point]) -> Flags:
        return np.array([point in points for point in self.points])

    @property
    def is_tested(self) -> Flags:
        return np.isin(self.parts, (Part.TRIAL, Part.REJECTED))

    @property
    def spanned(self) -> Array:
        """The corners of what the search covers."""
        return self.structure if self.reach is None else self.reach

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
    motion, setup = Motion(step, time), results.setup
    is_under_way, has_landed = 0 < motion.going < 1, motion.going >= 1

    def locate(points: Sequence[Point]) -> Array:
        return places_of(setup.space, points)

    came_from, hinge, pivot = locate([step.came_from, step.stage.pivot, step.pivot])
    before, tested_points = locate(step.before), step.trial or step.rejected
    structure, has_arrived = motion.corners(before, locate(step.after), hinge)
    tested, tested_opacity = motion.tested(locate(tested_points), hinge)
    ring = motion.ring(came_from, hinge, pivot)

    members = step.after if has_arrived else step.before
    current, place = (step.pivot, pivot) if has_landed else (step.stage.pivot, hinge)
    if is_under_way and current in members:
        place = structure[members.index(current)]
    cast = {current: (Part.PIVOT, place)}

    def add(part: Part, points: Sequence[Point], places: Array) -> None:
        """A point keeps the first part that it is given."""
        for point, at in zip(points, places, strict=True):
            cast.setdefault(point, (part, at))

    add(Part.STRUCTURE, members, structure)
    if tested_opacity:
        add(Part.REJECTED if motion.is_rejected else Part.TRIAL, tested_points, tested)
    add(Part.OTHER, step.running, locate(step.running))
    add(Part.SCOUT, step.scouts, locate(step.scouts))

    indices, known = results.indices(list(cast)), _known_before(steps, number)
    last_run, is_averaging = motion.coming_in(subject.state, known)
    path = step.path if time >= 1 or step.pivot == step.stage.pivot else step.path[:-1]
    has_rays = is_under_way and len(before) == len(structure)
    return Scene(
        step,
        tally=results.tally(last_run),
        points=tuple(cast),
        indices=indices,
        parts=np.array([part for part, _ in cast.values()], dtype=np.intp),
        is_running=np.array([point in step.running for point in cast]),
        at=np.array([place for _, place in cast.values()]),
        structure=structure if step.has_structure else structure[:0],
        tested=np.vstack([tested, hinge]) if step.has_structure and len(tested) else tested[:0],
        tested_opacity=tested_opacity,
        former=tuple(map(locate, _former(steps[: number + 1]))),
        reach=_reach(setup, motion, ring),
        rays=np.stack([before, structure], axis=1) if has_rays else None,
        ring=ring,
        path=np.vstack([locate(path), ring]),
        earlier=_earlier(results.tally(last_run if has_landed else known), indices),
        rest=motion.rest,
        action="Replicates are averaged" if is_averaging else motion.action,
    )


def _known_before(steps: Sequence[Step], number: int) -> float:
    """The last run that is shown as this step begins."""
    step = steps[number]
    if number == 0 or step.kind == "now":
        return step.last_run
    known = steps[number - 1].last_run
    if step.kind == "leap":  # the scouts that led to it are in already
        known = max(known, step.decided_at)
    return min(known, step.last_run)


def step_share(setup: Setup, level: int) -> Array:
    """How far a level's points lie from the pivot, as a share of each range."""
    space = setup.space
    return np.where(space.choice_counts, 1.0, levels.step_at(setup, level) / space.axis_span)


def _former(steps: Sequence[Step]) -> list[tuple[Point, ...]]:
    moves = [step for step in steps if step.before and step.kind != "now"]
    if not steps[-1].abandoned:
        moves = [step for step in moves if not step.abandoned]
    return [step.before for step in reversed(moves[-_EARLIER_STRUCTURES:])]


def _reach(setup: Setup, motion: Motion, centre: Array) -> Array | None:
    """Only for the moves that earlier releases stored for the guided search."""
    step = motion.step
    if not step.is_move or step.method.asks_sigma:
        return None
    level = step.stage.level + (step.level - step.stage.level) * ease(motion.going)
    half = np.where(setup.space.choice_counts, 1.0, 2.0 ** (levels.START_LEVEL - level))
    return np.asarray(np.clip([centre - half, centre + half], 0, 1))


def _earlier(tally: Tally, shown: Indices) -> Indices:
    others = tally.counts.max(axis=1) > 0
    others[shown] = False
    indices = np.flatnonzero(others)
    return indices[np.argsort(-tally.scores[indices], kind="stable")]
