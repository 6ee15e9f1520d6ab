"""A scene as seen in the plane of two factors, or in many such planes at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from labopt.search.structures import Array
from labopt.views import symbols
from labopt.views.marks import Areas, Lines, Mark, joined, segments, xy
from labopt.views.modelled import Pair
from labopt.views.results import Results, Scale
from labopt.views.scene import Part, Scene

_DIRECTIONS = np.array([f(np.linspace(0, 2 * np.pi, 72, False) + 0.01) for f in (np.cos, np.sin)])
_MOST_EARLIER = 1200  # dots over all planes
_MOST_FANNED_PLANES = 10
_FEW = 8  # fanned points that still get a size with room for their count
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Planes:
    pairs: Sequence[Pair]
    corners: Array  # of each plane's square, along the panel's axes
    side: float
    pixel: Array
    window: Array  # the lowest and highest corner that a dot may take, from the square's

    def of(self, at: Array) -> Array:
        """From rows of places to (plane, row, x and y)."""
        seen = np.atleast_2d(at)[:, np.array(self.pairs)].transpose(1, 0, 2)
        return np.asarray(self.corners[:, None] + self.side * seen)

    def each(self, at: Array) -> Array:
        """The same figure in every plane."""
        return np.asarray(self.corners[:, None] + self.side * at)


def outlines(scene: Scene, planes: Planes, weight: float = 1.0) -> list[Mark]:
    """Structures, trial and the pivot's path."""
    marks: list[Mark] = [
        replace(symbols.FORMER, at=_hulls(planes.of(former)), opacity=0.55 * 0.65**age)
        for age, former in enumerate(scene.former[: 3 if weight == 1 else 1])
    ]
    shapes = []
    if scene.reach is not None:
        corners = planes.of(scene.reach)
        around = np.stack([corners[:, [0, 1, 1, 0, 0], 0], corners[:, [0, 0, 1, 1, 0], 1]], -1)
        shapes.append(joined(around))
    if len(scene.structure):
        shapes.append(_hulls(planes.of(scene.structure)))
    if len(scene.tested):
        style = symbols.REJECTED_EDGE if Part.REJECTED in scene.parts else symbols.TRIAL_EDGE
        edge = _hulls(planes.of(scene.tested))
        marks += [
            Areas(edge, style.colour, 0.06 * scene.tested_opacity),
            replace(style, at=edge, width=style.width * weight, opacity=scene.tested_opacity),
        ]
    for shape in shapes:
        edge_width = symbols.EDGE.width * weight
        marks += [
            Areas(shape, "accent", 0.05 if scene.step.is_guided else 0.13),
            replace(symbols.EDGE, at=shape, width=edge_width),
        ]
    if scene.rays is not None:
        rays = segments(planes.of(scene.rays[:, 0]), planes.of(scene.rays[:, 1]))
        marks.append(Lines(rays, "accent", 1, opacity=0.45))
    path = planes.of(scene.path)
    marks.append(replace(symbols.PATH, at=joined(path), width=symbols.PATH.width * weight))
    if len(planes.pairs) == 1:
        marks.append(Areas(_arrowheads(path[0], planes.pixel), "ink", 1))
    return marks


def earlier_dots(
    results: Results, scene: Scene, planes: Planes, scale: Scale, size: float
) -> list[Mark]:
    """The points that the search has left behind; the best, if there are too many to draw."""
    indices = scene.earlier[: _MOST_EARLIER // len(planes.pairs)][::-1]
    at = planes.of(results.places[indices]).reshape(-1, 2)
    return symbols.earlier(results, scene, np.tile(indices, len(planes.pairs)), at, scale, size)


def cast_dots(
    results: Results, scene: Scene, planes: Planes, scale: Scale, size: float
) -> tuple[list[Mark], Array, Flags]:
    """The step's own points, and in the first plane where each was drawn and whether in full.

    Points that share a spot are fanned out around it, smaller and on spokes. Where there is no room for
    that they are stacked, and hovering names them all.
    """
    order = np.lexsort((-scene.tally.scores[scene.indices], scene.parts))
    true = planes.of(scene.at[order])
    # Exact overlaps only, so that points in flight do not push each other about.
    spots = (true * 1e5).round().astype(np.int64) @ (1 << 31, 1)
    same = spots[:, :, None] == spots[:, None, :]
    is_top = same.argmax(axis=2) == np.arange(len(order))
    which = np.broadcast_to(order, is_top.shape)
    is_crowded = (~is_top).sum(axis=1).max() > _FEW or size < 17
    small = round(size * (0.45 if is_crowded else 0.7))
    offsets = _fans(true, same, is_top, planes, size, small)
    if offsets is None:
        drawn, stacks = true, same[is_top]
        marks: list[Mark] = [
            replace(symbols.STACK, at=true[is_top][stacks.sum(axis=1) > 1], size=size + 4),
            *symbols.cast(
                results,
                scene,
                which[is_top],
                true[is_top],
                scale,
                size,
                lambda dot: order[stacks[dot]],
            ),
        ]
    else:
        drawn = true + offsets * scene.rest
        marks = [
            replace(symbols.SPOKE, at=segments(true[~is_top], drawn[~is_top]), opacity=scene.rest),
            *symbols.cast(results, scene, which[~is_top], drawn[~is_top], scale, small),
            *symbols.cast(results, scene, which[is_top], drawn[is_top], scale, size),
        ]
    ring = planes.of(scene.ring).reshape(-1, 2)
    marks.append(replace(symbols.PIVOT, at=ring, size=size * 1.2 + 5, edge_width=1 + size / 16))
    back = np.argsort(order)
    return marks, drawn[0, back], is_top[0, back] | (not is_crowded)


def _fans(
    true: Array, same: Flags, is_top: Flags, planes: Planes, size: float, small: float
) -> Array | None:
    """The first at a spot stays put; the others take the nearest free seats within the plane."""
    low, high = planes.window / planes.pixel
    room = 0.38 * (high - low).min()
    seats = _seats(size, small, round(room))
    if len(planes.pairs) > _MOST_FANNED_PLANES or len(seats) < 6:
        return None
    offsets = np.zeros_like(true)
    for plane, corner in enumerate(planes.corners):
        pixels = (true[plane] - corner) / planes.pixel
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
            offsets[plane, others] = seats[free] * planes.pixel
            taken, clear = np.vstack([taken, spots[free]]), np.r_[clear, [small] * len(free)]
    return offsets


@lru_cache(maxsize=64)
def _seats(size: float, small: float, room: float) -> Array:
    """Rings around a dot, the nearest first. Each begins on the diagonals: a cross has no arms there."""
    rings = [np.empty((0, 2))]
    for radius in np.arange(0.85 * size + small / 2 + 3, room, small + 1.5)[:5]:
        count = 4 * int(2 * np.pi * radius / (small + 1.5) / 4)
        angles = np.pi / 4 + 2 * np.pi * np.arange(count).reshape(4, -1).T.ravel() / max(count, 1)
        rings.append(radius * xy(np.cos(angles), np.sin(angles)))
    return np.vstack(rings)


def _arrowheads(path: Array, pixel: Array) -> Array:
    """One on each leg that is long enough to carry it."""
    legs = np.diff(path, axis=0) / pixel
    lengths = np.hypot(*legs.T)
    ahead = legs[lengths > 34] / lengths[lengths > 34, None]
    middles, aside = (path[:-1] + 0.45 * legs * pixel)[lengths > 34], ahead[:, ::-1] * (1, -1)
    corners = np.stack([6 * ahead, 4 * (aside - ahead), -4 * (aside + ahead)], axis=1)
    return joined(middles[:, None] + corners * pixel)


def _hulls(at: Array) -> Array:
    """The closed outline around each plane's points: those farthest out in each direction."""
    outermost = np.argmax(at @ _DIRECTIONS, axis=1)
    corners = np.take_along_axis(at, outermost[..., None], axis=1)
    rows = joined(np.concatenate([corners, corners[:, :1]], axis=1))
    return rows[np.r_[True, (rows[1:] != rows[:-1]).any(axis=1)]]
