"""The lines of a scene in each plane: structures, trial, reach and the pivot's path."""

from dataclasses import replace

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.marks import Areas, Lines, Mark, joined, segments
from labopt.charts.structure.cast import Cast
from labopt.charts.structure.planes import Planes
from labopt.search.structures import Array

_ANGLES = np.linspace(0, 2 * np.pi, 72, endpoint=False) + 0.01
_DIRECTIONS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
_SHORTEST_ARROW = 34.0  # pixels


def outlines(cast: Cast, planes: Planes) -> list[Mark]:
    scene = cast.scene
    weight = 1.0 if planes.is_single else 0.6 if planes.side_pixels > 60 else 0.45

    def stroke(style: Lines, at: Array) -> Lines:
        return replace(style, at=at, width=style.width * weight)

    marks: list[Mark] = [
        Lines(_hulls(planes.of(former)), "accent", opacity=0.55 * 0.65**age)
        for age, former in enumerate(scene.former if planes.is_single else scene.former[:1])
    ]
    if len(scene.tested):
        edge = stroke(cast.tested_edge, _hulls(planes.of(scene.tested)))
        marks += [Areas(edge.at, edge.colour, 0.06 * edge.opacity), edge]
    if scene.reach is None:
        shape, strength = _hulls(planes.of(scene.structure)), 0.13
    else:
        x, y = np.moveaxis(planes.of(scene.reach), -1, 0)
        shape, strength = joined(np.stack([x[:, [0, 1, 1, 0, 0]], y[:, [0, 0, 1, 1, 0]]], -1)), 0.05
    marks += [Areas(shape, "accent", strength), stroke(styles.EDGE, shape)]
    if scene.rays is not None:
        rays = segments(planes.of(scene.rays[:, 0]), planes.of(scene.rays[:, 1]))
        marks.append(Lines(rays, "accent", opacity=0.45))
    path = planes.of(scene.path)
    marks.append(stroke(styles.PATH, joined(path)))
    if planes.is_single:
        marks.append(Areas(_arrowheads(path[0], planes.panel.pixel), "ink", 1))
    return marks


def _arrowheads(path: Array, pixel: Array) -> Array:
    legs = np.diff(path, axis=0) / pixel
    lengths = np.hypot(*legs.T)
    is_long = lengths > _SHORTEST_ARROW
    ahead = legs[is_long] / lengths[is_long, None]
    aside = ahead[:, ::-1] * (1, -1)
    corners = np.stack([6 * ahead, 4 * (aside - ahead), -4 * (aside + ahead)], axis=1)
    # Short of the middle, where a cross has a point.
    return joined((path[:-1] + 0.36 * legs * pixel)[is_long, None] + corners * pixel)


def _hulls(at: Array) -> Array:
    """The closed outline around each plane's points: those farthest out in each direction."""
    outermost = np.argmax(at @ _DIRECTIONS, axis=1)
    corners = np.take_along_axis(at, outermost[..., None], axis=1)
    rows = joined(np.concatenate([corners, corners[:, :1]], axis=1))
    return rows[np.r_[True, (rows[1:] != rows[:-1]).any(axis=1)]]
