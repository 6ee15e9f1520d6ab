"""Where the Structure view looks: at which factors, and how closely."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby

import numpy as np

from labopt.charts.drawing.axes import extent, places_of
from labopt.charts.shared import cuts
from labopt.charts.shared.subject import Subject
from labopt.charts.structure.scene import ease, reach_of
from labopt.search.structures import Array
from labopt.setup.parts import Point

_MARGIN = 0.06  # around the bounds, so that a point on one is drawn whole
_CONTEXT = 0.75  # half a close window, in widths of what it is around
_GLIDE = 0.16  # of a step's time: the window is in place before much moves
_FORGETTING = 0.05  # what a move counts for beside the one after it


def by_movement(subject: Subject) -> list[int]:
    """The factors, those that the last move changed most first; for a tie, the moves before it.

    A structure does not span choices, so they come last. Where it has no plane, they come first.
    """
    space, now = subject.state.setup.space, subject.steps[-1]
    is_choice = space.choice_counts > 0
    if is_choice.sum() > 1 and (not now.has_structure or (~is_choice).sum() < 2):
        return cuts.by_choices(space)
    legs = np.abs(np.diff(places_of(space, now.path), axis=0))[::-1]
    moved = _FORGETTING ** np.arange(len(legs)) @ legs
    return list(np.lexsort((-moved, space.is_shared, is_choice)).tolist())


def moved_most(subject: Subject) -> cuts.Cut:
    return cuts.usual_cut(subject.state.setup.space, by_movement(subject))


def is_crowded(subject: Subject) -> bool:
    """Whether the latest points overlap when the whole range is in sight."""
    now = subject.steps[-1]
    reach = reach_of(subject.state.setup, now, now.level)
    has_strips = len(reach) > 2  # which take a third of the width
    return bool(np.median(reach) < (0.1 if now.is_guided or has_strips else 0.05))


def needs_zoom(subject: Subject) -> bool:
    """Only while the search goes on: afterwards, its whole way is what there is to see."""
    return is_crowded(subject) and not subject.state.ended and subject.truth is None


def whole_window(subject: Subject, factors: Sequence[int]) -> Array:
    """The lowest and the highest place in sight."""
    everything = np.clip(subject.results.places[:, factors], -1, 2)
    return np.array([extent(column, [0, 1], margin=_MARGIN) for column in everything.T]).T


def close_window(subject: Subject, factors: Sequence[int], position: float) -> Array:
    """Around the structure, gliding from one level to the next. Choices all stay in sight."""
    whole = whole_window(subject, factors)
    position = min(max(position, 0), len(subject.steps) - 1)
    is_choice = subject.state.setup.space.choice_counts[list(factors)] > 0
    windows = []
    for number in (math.floor(position), math.ceil(position)):
        low, high = np.clip(_ground_of(subject, number)[:, factors], *whole)
        half = _CONTEXT * (high - low)[~is_choice].max(initial=0.01)
        half = np.minimum(half, (whole[1] - whole[0]) / 2)
        middle = np.clip((low + high) / 2, whole[0] + half, whole[1] - half)
        windows.append(np.array([middle - half, middle + half]))
    share = ease(min(position % 1 / _GLIDE, 1))
    return np.where(is_choice, whole, windows[0] + (windows[1] - windows[0]) * share)


@lru_cache(maxsize=4)
def _ground_of(subject: Subject, number: int) -> Array:
    """The lowest and highest places of all moves at this step's level, so that they travel.

    A start or a leap shows its scouts as well. The present is looked at by itself.
    """
    steps = subject.steps

    def act(at: int) -> tuple[int, int]:
        is_alone = steps[at].kind in ("start", "leap", "now")
        return steps[at].stage.level, at if is_alone else -1

    if subject.state.ended and number == len(steps) - 1:
        number = max(number - 1, 0)
    points: list[Point] = []
    acts = (list(group) for _, group in groupby(range(len(steps)), act))
    for step in (steps[at] for at in next(group for group in acts if number in group)):
        points += [*step.before, *step.after, *step.trial, *step.rejected, step.pivot]
        points += step.scouts if step.kind in ("start", "leap") else ()
    seen = places_of(subject.state.setup.space, set(points))
    return np.array([seen.min(axis=0), seen.max(axis=0)])
