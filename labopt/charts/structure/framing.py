"""Where the Structure view looks: at which factors, and how closely."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import takewhile

import numpy as np

from labopt.charts.drawing.axes import extent, places_of
from labopt.charts.shared import cuts
from labopt.charts.shared.subject import Subject
from labopt.charts.shared.timeline import Step
from labopt.charts.structure.motion import glide
from labopt.charts.structure.scene import step_share
from labopt.search.structures import Array
from labopt.setup.parts import Point

_MARGIN = 0.075  # around the bounds, so that a point on one is drawn whole
_LEAST_STEP = 0.1  # of the range: a smaller one leaves no room for names and gauges
_CONTEXT = 0.68  # half a close window, in widths of what it is around
_NEAR = 0.4  # in such widths: a scout no farther out is taken in
_GLIDE = 0.1  # of a step's time: the window is in place before much moves
_FORGETTING = 0.05  # what a move counts for beside the one after it


def by_movement(subject: Subject) -> list[int]:
    """The factors: first those in which the points now being run differ from the pivot, and then
    those that the last move changed most; for a tie, the moves before it.

    A structure does not span choices, so they come last. Where it has no plane, they come first.
    """
    space, now = subject.state.setup.space, subject.steps[-1]
    is_choice = space.choice_counts > 0
    if is_choice.sum() > 1 and (not now.has_structure or (~is_choice).sum() < 2):
        return cuts.by_choices(space)
    legs = np.abs(np.diff(places_of(space, now.path), axis=0))[::-1]
    moved = _FORGETTING ** np.arange(len(legs)) @ legs
    rivals = [point for point in now.running if point in now.stage.trial]
    is_varied = (space.rows(rivals) != space.rows([now.pivot])).any(axis=0)
    return list(np.lexsort((-moved, ~is_varied, space.is_shared, is_choice)).tolist())


def moved_most(subject: Subject) -> cuts.Cut:
    return cuts.usual_cut(subject.state.setup.space, by_movement(subject))


def _is_crowded(subject: Subject) -> bool:
    """Whether the latest points overlap when the whole range is in sight."""
    now = subject.steps[-1]
    shares = step_share(subject.state.setup, now.level)
    least = _LEAST_STEP * (2 if len(moved_most(subject)) == 3 else 1)  # a triangle has less room
    return now.has_structure and bool(np.median(shares) < least)


def needs_zoom(subject: Subject) -> bool:
    """Only while the structure is being run: otherwise the scouts, or its whole way, matter."""
    now = subject.steps[-1]
    only_scouts = bool(now.scouts) and set(now.running) <= {now.pivot}
    is_watched = not (only_scouts or subject.state.ended or subject.truth)
    return is_watched and _is_crowded(subject)


def whole_window(subject: Subject, cut: cuts.Cut) -> Array:
    """The lowest and the highest position in sight. The cut may be along a single factor."""
    if len(cut) == 3:
        return cuts.WHOLE
    everything = np.clip(subject.results.places[:, cut], -1, 2)
    return np.array([extent(column, [0, 1], margin=_MARGIN) for column in everything.T]).T


def close_window(subject: Subject, cut: cuts.Cut, position: float) -> Array:
    """Around the structure, gliding from one level to the next."""
    position = min(max(position, 0), len(subject.steps) - 1)
    around = _triangle_around if len(cut) == 3 else _box_around
    start = around(subject, cut, _ground_of(subject, math.floor(position)))
    end = around(subject, cut, _ground_of(subject, math.ceil(position)))
    return glide(start, end, min(position % 1 / _GLIDE, 1))


def _box_around(subject: Subject, cut: cuts.Cut, ground: Array) -> Array:
    """Choices all stay in sight."""
    whole, seen = whole_window(subject, cut), ground[:, cut]
    is_choice = subject.state.setup.space.choice_counts[list(cut)] > 0
    low, high = np.clip([seen.min(axis=0), seen.max(axis=0)], *whole)
    half = _CONTEXT * (high - low)[~is_choice].max(initial=0.01)
    half = np.minimum(half, (whole[1] - whole[0]) / 2)
    middle = np.clip((low + high) / 2, whole[0] + half, whole[1] - half)
    return np.where(is_choice, whole, [middle - half, middle + half])


def _triangle_around(subject: Subject, cut: cuts.Cut, ground: Array) -> Array:
    least = cuts.shares_at(cuts.onto(subject.state.setup.space, cut, ground)).min(axis=0)
    least = np.maximum(least - 1.5 * _MARGIN * max(1 - least.sum(), 0.05), 0)
    return np.asarray(least @ cuts.CORNERS + (1 - least.sum()) * cuts.WHOLE)


@lru_cache(maxsize=4)
def _ground_of(subject: Subject, number: int) -> Array:
    """The places of all moves at this step's level, so that they travel.

    The present is looked at by itself, with the best settings and all that is being repeated.
    Distant scouts have the overview, but along one factor there is none.
    """
    steps, space = subject.steps, subject.state.setup.space
    points: list[Point] = []
    if number == len(steps) - 1:
        points += [*steps[-1].after, *steps[-1].running]
        if subject.assessment:
            points.append(subject.assessment.point)
        if subject.state.ended:
            number = max(number - 1, 0)
    for step in _framed_with(steps, number):
        points += [*step.before, *step.compared]
        if len(cuts.free_factors(space)) == 1:
            points += step.scouts
    ground = places_of(space, set(points))
    if steps[number].kind != "now":
        return ground
    scouts = places_of(space, steps[number].scouts)
    low, high = ground.min(axis=0), ground.max(axis=0)
    beyond = np.maximum(low - scouts, scouts - high)[:, space.choice_counts == 0]
    is_near = (beyond <= _NEAR * (high - low).max()).all(axis=1)
    return np.vstack([ground, scouts[is_near]])


def _framed_with(steps: Sequence[Step], number: int) -> Sequence[Step]:
    """The unbroken row of moves at this step's level. A start, a leap and the present are alone."""

    def shares_frame(step: Step) -> bool:
        is_alone = step.kind in ("start", "leap", "now")
        return not is_alone and step.stage.level == steps[number].stage.level

    if not shares_frame(steps[number]):
        return [steps[number]]
    earlier, later = reversed(steps[:number]), steps[number:]
    return [*takewhile(shares_frame, earlier), *takewhile(shares_frame, later)]
