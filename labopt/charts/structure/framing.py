"""Where the Structure view looks: at which factors, and how closely."""

import math
from collections.abc import Sequence

import numpy as np

from labopt.charts.drawing.axes import extent, places_of
from labopt.charts.shared import cuts
from labopt.charts.shared.subject import Subject
from labopt.charts.structure.scene import ease, reach_of
from labopt.search.structures import Array

_MARGIN = 0.06  # around the bounds, so that a point on one is drawn whole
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


def needs_zoom(subject: Subject) -> bool:
    """Whether the points now being worked on would overlap when the whole range is in sight."""
    now = subject.steps[-1]
    reach = reach_of(subject.state.setup, now, now.level)
    is_small = np.median(reach) < (0.1 if now.is_guided else 0.05)
    return bool(is_small) and not subject.state.ended and subject.truth is None


def whole_window(subject: Subject, factors: Sequence[int]) -> Array:
    """The lowest and the highest place in sight."""
    everything = np.clip(subject.results.places[:, factors], -1, 2)
    return np.array([extent(column, [0, 1], margin=_MARGIN) for column in everything.T]).T


def close_window(subject: Subject, factors: Sequence[int], position: float) -> Array:
    """Around the structure, gliding from step to step. Choices all stay in sight."""
    space, steps, whole = subject.state.setup.space, subject.steps, whole_window(subject, factors)
    position = min(max(position, 0), len(steps) - 1)
    is_choice = space.choice_counts[list(factors)] > 0
    windows = []
    for step in (steps[math.floor(position)], steps[math.ceil(position)]):
        points = [*step.before, *step.after, *step.trial, *step.rejected, step.pivot]
        seen = np.clip(places_of(space, points)[:, factors], *whole)
        half = 0.65 * np.ptp(seen, axis=0)[~is_choice].max(initial=0.01)
        middle = (seen.min(axis=0) + seen.max(axis=0)) / 2
        windows.append(np.clip([middle - half, middle + half], *whole))
    share = ease(min(2.5 * (position % 1), 1))
    return np.where(is_choice, whole, windows[0] + (windows[1] - windows[0]) * share)
