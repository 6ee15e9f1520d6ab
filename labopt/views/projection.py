"""A scene as seen in the plane of two factors, or in many such planes at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from labopt.search.structures import Array
from labopt.views import symbols
from labopt.views.marks import Areas, Dots, Lines, Mark, joined, segments
from labopt.views.modelled import Pair
from labopt.views.results import Indices, Results, Scale
from labopt.views.scene import Part, Scene

_DIRECTIONS = np.array([f(np.linspace(0, 2 * np.pi, 72, False) + 0.01) for f in (np.cos, np.sin)])
_MOST_EARLIER = 1200  # dots over all planes
_GOLDEN_ANGLE = 2.39996


@dataclass(frozen=True, eq=False)
class Planes:
    pairs: Sequence[Pair]
    corners: Array  # of each plane's square, along the panel's axes
    side: float
    pixel: Array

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
        replace(symbols.FORMER, at=_hulls(planes.of(former)), opacity=0.75 * 0.6**age)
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
        marks += [Areas(shape, "accent", 0.13), replace(symbols.EDGE, at=shape, width=edge_width)]
    if scene.rays is not None:
        rays = segments(planes.of(scene.rays[:, 0]), planes.of(scene.rays[:, 1]))
        marks.append(Lines(rays, "accent", 1, opacity=0.45))
    path = joined(planes.of(scene.path))
    return [*marks, replace(symbols.PATH, at=path, width=symbols.PATH.width * weight)]


def earlier_dots(
    results: Results, scene: Scene, planes: Planes, scale: Scale, size: float
) -> list[Mark]:
    """The points that the search has left behind; the best, if there are too many to draw."""
    indices = scene.earlier[: _MOST_EARLIER // len(planes.pairs)][::-1]
    at = planes.of(results.places[indices]).reshape(-1, 2)
    return symbols.earlier(results, scene, np.tile(indices, len(planes.pairs)), at, scale, size)


def cast_dots(
    results: Results, scene: Scene, planes: Planes, scale: Scale, size: float, room: float
) -> tuple[list[Mark], Array]:
    """The step's own points, and where each was drawn in the first plane.

    Points that share a spot are fanned out around it on spokes, within `room` pixels. Where
    even that is too tight, they are stacked, and hovering names them all.
    """
    order = np.lexsort((-scene.tally.scores[scene.indices], scene.parts))
    true = planes.of(scene.at[order])
    # Exact overlaps only, so that points in flight do not push each other about.
    spots = (true * 1e5).round().astype(np.int64) @ (1 << 31, 1)
    same = spots[:, :, None] == spots[:, None, :]
    rank, crowd = np.tril(same, -1).sum(axis=2), same.sum(axis=2)
    offsets = _fan(rank, crowd, size + 2.5)
    fits = np.abs(offsets).max() <= room
    drawn = true + offsets * planes.pixel * scene.rest * fits
    which = np.broadcast_to(order, rank.shape)
    marks: list[Mark] = []
    if fits:
        spokes = segments(true[rank > 0], drawn[rank > 0])
        marks.append(Lines(spokes, "muted", 0.8, opacity=0.7 * scene.rest))
        marks += symbols.cast(results, scene, which.ravel(), drawn.reshape(-1, 2), scale, size)
    else:
        top = rank == 0
        stacks = [order[row] for row in same[top]]
        marks.append(Dots(true[top & (crowd > 1)], size=size + 4, fill="paper", edge="ink"))
        marks += symbols.cast(results, scene, which[top], true[top], scale, size, stacks)
    ring = planes.of(scene.ring).reshape(-1, 2)
    marks.append(replace(symbols.PIVOT, at=ring, size=size * 1.25 + 5, edge_width=1 + size / 16))
    return marks, drawn[0, np.argsort(order)]


def _fan(rank: Indices, crowd: Indices, pitch: float) -> Array:
    """The first of a crowd stays put. Up to eight others ring it; more make a sunflower."""
    ringed = crowd <= 9
    ring = np.maximum(1.3, 0.5 / np.sin(np.pi / np.maximum(crowd - 1, 2)))
    radius = pitch * np.where(ringed, ring, 0.6 * np.sqrt(rank + 3.5)) * (rank > 0)
    angle = np.where(
        ringed, 2 * np.pi * (rank - 1) / np.maximum(crowd - 1, 1), rank * _GOLDEN_ANGLE
    )
    return np.stack([radius * np.cos(angle + 0.785), radius * np.sin(angle + 0.785)], axis=-1)


def _hulls(at: Array) -> Array:
    """The closed outline around each plane's points: those farthest out in each direction."""
    outermost = np.argmax(at @ _DIRECTIONS, axis=1)
    corners = np.take_along_axis(at, outermost[..., None], axis=1)
    rows = joined(np.concatenate([corners, corners[:, :1]], axis=1))
    return rows[np.r_[True, (rows[1:] != rows[:-1]).any(axis=1)]]
