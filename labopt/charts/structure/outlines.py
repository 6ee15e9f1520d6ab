"""The lines of a scene in each plane: structures, trial, reach and the pivot's path."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.marks import Areas, Lines, Mark, box, joined, segments
from labopt.charts.structure.cast import Cast
from labopt.charts.structure.planes import Planes
from labopt.search.structures import Array

_ANGLES = np.linspace(0, 2 * np.pi, 72, endpoint=False) + 0.01
_DIRECTIONS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
_SHORTEST_ARROW = 34.0  # pixels


def outlines(cast: Cast, planes: Planes) -> list[Mark]:
    scene = cast.scene
    weight = 1.0
    if not planes.is_single:
        weight = 0.6 if planes.side_pixels > 60 else 0.45

    def stroke(style: Lines, at: Array) -> Lines:
        return replace(style, at=at, width=style.width * weight)

    marks: list[Mark] = [
        Lines(hulls(planes.of(former)), "accent", opacity=0.45 * 0.45**age)
        for age, former in enumerate(scene.former if planes.is_single else scene.former[:1])
    ]
    if len(scene.tested):
        edge = stroke(cast.tested_edge, hulls(planes.of(scene.tested)))
        marks += [Areas(edge.at, edge.colour, 0.06 * edge.opacity), edge]
    if scene.reach is None or len(planes.cuts[0]) == 3:
        shape, strength = hulls(planes.of(scene.structure)), 0.13
    else:
        boxes = [box(*corners.T.ravel()) for corners in planes.of(scene.reach)]
        shape, strength = joined(boxes), 0.05
    marks += [Areas(shape, "accent", strength), stroke(styles.EDGE, shape)]
    if scene.rays is not None:
        rays = segments(planes.of(scene.rays[:, 0]), planes.of(scene.rays[:, 1]))
        marks.append(Lines(rays, "accent", opacity=0.45))
    return [*marks, *_path(cast, planes, weight)]


def _path(cast: Cast, planes: Planes, weight: float) -> list[Mark]:
    """The latest leg stands out, and those before it fade."""
    path, step = planes.of(cast.scene.path), cast.scene.step
    # The path ends at the ring, which is under way while its last pivot is not yet in it.
    count = path.shape[1] - 1
    is_leap = np.zeros(count, dtype=bool)
    for number, leg in zip(range(count), pairwise(step.path), strict=False):
        is_leap[number] = leg in step.leaps
    is_old = np.arange(count) < len(step.path) - 2
    marks: list[Mark] = []
    for style, kind in ((styles.PATH, ~is_leap), (styles.LEAP, is_leap)):
        for chosen, opacity in ((kind & is_old, 0.35), (kind & ~is_old, 1.0)):
            starts, ends = path[:, :-1][:, chosen], path[:, 1:][:, chosen]
            width = style.width * weight * (0.5 + opacity / 2)
            marks.append(replace(style, at=segments(starts, ends), width=width, opacity=opacity))
            if planes.is_single:
                heads = _arrowheads(starts[0], ends[0], planes.panel.pixel)
                marks.append(Areas(heads, style.colour, opacity))
    return marks


def _arrowheads(starts: Array, ends: Array, pixel: Array) -> Array:
    legs = (ends - starts) / pixel
    lengths = np.hypot(*legs.T)
    is_long = lengths > _SHORTEST_ARROW
    ahead = legs[is_long] / lengths[is_long, None]
    aside = ahead[:, ::-1] * (1, -1)
    corners = np.stack([6 * ahead, 4 * (aside - ahead), -4 * (aside + ahead)], axis=1)
    # Short of the middle, where a cross has a point.
    return joined((starts + 0.36 * legs * pixel)[is_long, None] + corners * pixel)


def hulls(at: Array) -> Array:
    """The closed outline around each plane's points: those farthest out in each direction."""
    if not at.size:
        return joined([])
    outermost = np.argmax(at @ _DIRECTIONS, axis=1)
    corners = np.take_along_axis(at, outermost[..., None], axis=1)
    rows = joined(np.concatenate([corners, corners[:, :1]], axis=1))
    return rows[np.r_[True, (rows[1:] != rows[:-1]).any(axis=1)]]
