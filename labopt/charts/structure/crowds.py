"""Points that share a spot once the other factors are projected away.

The first stays put. The others are fanned out around it, smaller and on spokes. Where there is
no room for that they are stacked beneath it, and hovering names them all.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.marks import NOWHERE, Flags, Mark, segments, xy
from labopt.charts.structure.cast import Cast
from labopt.charts.structure.planes import Planes
from labopt.search.structures import Array

MOST_FANNED_PLANES = 10
_FEW = 8  # fanned points that still get a size with room for their count


@dataclass(frozen=True, eq=False)
class Seating:
    marks: list[Mark]
    at: Array  # where each of the scene's points is drawn in the first plane
    is_legible: Flags  # whether it is drawn large enough there to be given its name


def seated(cast: Cast, planes: Planes, size: float) -> Seating:
    scene = cast.scene
    order = np.lexsort((-scene.tally.scores[scene.indices], scene.parts))
    back = np.argsort(order)
    true = planes.of(scene.at[order])
    # Exact overlaps only, so that points in flight do not push each other about.
    spots = (true * 1e5).round().astype(np.int64) @ (1 << 31, 1)
    same = spots[:, :, None] == spots[:, None, :]
    is_top = same.argmax(axis=2) == np.arange(len(order))
    which = np.broadcast_to(order, is_top.shape)
    are_few = (~is_top).sum(axis=1).max() <= _FEW and size >= 17
    small = round(size * (0.7 if are_few else 0.45))
    offsets = _fans(true, same, is_top, planes, size, small)
    if offsets is None:
        stacks = same[is_top]
        marks = [
            replace(styles.STACK, at=true[is_top][stacks.sum(axis=1) > 1], size=size + 4),
            *cast.dots(which[is_top], true[is_top], size, lambda dot: order[stacks[dot]]),
        ]
        return Seating(marks, true[0, back], is_top[0, back])
    drawn = true + offsets * scene.rest
    marks = [
        replace(styles.SPOKE, at=segments(true[~is_top], drawn[~is_top]), opacity=scene.rest),
        *cast.dots(which[~is_top], drawn[~is_top], small),
        *cast.dots(which[is_top], drawn[is_top], size),
    ]
    return Seating(marks, drawn[0, back], is_top[0, back] | are_few)


def _fans(
    true: Array, same: Flags, is_top: Flags, planes: Planes, size: float, small: float
) -> Array | None:
    """Each point's way to the nearest free seat within its plane; None if one finds none."""
    if len(planes.pairs) > MOST_FANNED_PLANES:
        return None
    pixel = planes.panel.pixel
    low, high = planes.window / pixel
    seats = _seats(size, small, round(0.38 * (high - low).min()))
    offsets = np.zeros_like(true)
    for plane, corner in enumerate(planes.corners):
        pixels = (true[plane] - corner) / pixel
        taken = pixels[is_top[plane]]
        clear = np.full(len(taken), (size + small) / 2 + 1)
        for top in np.flatnonzero(is_top[plane] & (same[plane].sum(axis=1) > 1)):
            others = np.flatnonzero(same[plane, top])[1:]
            spots = pixels[top] + seats
            is_free = (np.linalg.norm(spots[:, None] - taken, axis=2) > clear).all(axis=1)
            is_free &= ((spots > low) & (spots < high)).all(axis=1)
            free = np.flatnonzero(is_free)[: len(others)]
            if len(free) < len(others):
                return None
            offsets[plane, others] = seats[free] * pixel
            taken, clear = np.vstack([taken, spots[free]]), np.r_[clear, [small] * len(free)]
    return offsets


@lru_cache(maxsize=64)
def _seats(size: float, small: float, room: float) -> Array:
    """Rings around a dot, nearest first. Each begins on the diagonals, where a cross has no arm."""
    rings = [NOWHERE]
    for radius in np.arange(0.85 * size + small / 2 + 3, room, small + 1.5)[:5]:
        count = 4 * int(2 * np.pi * radius / (small + 1.5) / 4)
        turns = np.arange(count).reshape(4, -1).T.ravel() / count + 1 / 8
        rings.append(radius * xy(np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)))
    return np.vstack(rings)
