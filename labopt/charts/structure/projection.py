"""A scene as seen in one cut, or in the planes of all pairs at once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import places_of
from labopt.charts.drawing.marks import Dots, Mark, box, joined, xy
from labopt.charts.maps import backdrop
from labopt.charts.maps.triangle import triangle_frame
from labopt.charts.shared.dots import point_dots
from labopt.charts.shared.layout import Layout
from labopt.charts.shared.modelled import Surface
from labopt.charts.shared.results import Indices
from labopt.charts.structure.cast import Cast
from labopt.charts.structure.naming import point_tags, with_earlier_named
from labopt.charts.structure.outlines import outlines
from labopt.charts.structure.planes import Planes
from labopt.charts.structure.scene import Part, step_share
from labopt.search.structures import Array
from labopt.setup.parts import Point

MOST_EARLIER = 1500  # dots over all planes


def draw_planes(
    layout: Layout,
    cast: Cast,
    planes: Planes,
    surfaces: Sequence[Surface],
    through: tuple[Point, ...],
) -> None:
    """Hatching is ruled out with the other factors as at each of the points `through`."""
    marks: list[Mark] = []
    for surface, corner in zip(surfaces, planes.corners, strict=False):
        image, lines = backdrop.surface_marks(surface, cast.scale, styles.SURFACE.opacity)
        left, bottom = corner.tolist()
        extent = left, left + planes.side, bottom, bottom + planes.side
        marks.append(replace(image, extent=extent))
        marks.append(replace(lines, at=corner + planes.side * lines.at))
        if planes.is_single:
            marks += backdrop.missed_marks(surface.missed)
    if surfaces and planes.is_single:
        # Clear of all that was ever visited, so that the numbers hold still.
        visited = planes.of(cast.results.places[:200])[0]
        marks.append(
            backdrop.contour_labels(surfaces[0], planes.panel.pixel, visited, planes.window)
        )
    marks += [*_limits(planes, through), *outlines(cast, planes)]
    if len(planes.cuts[0]) == 3:
        marks += triangle_frame(planes.panel, planes.space, planes.cuts[0], planes.window)
    marks += _points(cast, planes)
    layout.add(planes.panel, marks, grid=planes.is_single and planes.panel.framed and not surfaces)


def _limits(planes: Planes, through: tuple[Point, ...]) -> list[Mark]:
    space = planes.space
    if planes.is_single:
        (cut,) = planes.cuts
        marks = backdrop.hatching(*backdrop.ruled_out(space, cut, through))
        if len(cut) == 2:  # a triangle's frame comes later
            marks.append(replace(styles.BOUNDS, at=box(0, 1, 0, 1)))
        return marks
    steps = max(int(planes.side_pixels / 2), 8)
    found = [
        [corner + planes.side * at for at in backdrop.ruled_out(space, cut, through, steps)]
        for cut, corner in zip(planes.cuts, planes.corners, strict=True)
    ]
    areas, edges, rims = (np.vstack(parts) for parts in zip(*found, strict=True))
    frames = replace(styles.BOUNDS, at=joined(planes.each(box(0, 1, 0, 1))), width=1)
    return [*backdrop.hatching(areas, edges, rims), frames]


def _points(cast: Cast, planes: Planes) -> list[Mark]:
    scene, results, size = cast.scene, cast.results, _dot_size(cast, planes)
    count, pixel = len(planes.cuts), planes.panel.pixel

    def everywhere(at: Array) -> Array:
        return planes.of(at).reshape(-1, 2)

    def locate(point: Point, _: float) -> Array:
        return everywhere(places_of(planes.space, [point]))

    def in_sight(indices: Indices) -> Indices:
        return indices[planes.shows(results.places[indices])]

    earlier = in_sight(scene.earlier)[: MOST_EARLIER // count][::-1]  # the best in front
    barred = in_sight(cast.barred)
    earlier_size = styles.PAST.size if planes.is_single else max(size // 2, 3)
    barred_style = replace(styles.IMPOSSIBLE, size=0.6 * size)
    fronts, spots, stacks = _fronts(cast, planes)
    optima = cast.optima(locate, max(0.8 * size, 7))
    stars = [mark for mark in optima if mark.symbol == "star" and planes.is_single]
    is_stacked = np.array([len(stack) > 1 for stack in stacks])
    # Like a pile of coins.
    piles = spots[is_stacked & (scene.parts[fronts] == Part.STRUCTURE)] + 0.17 * size * pixel
    barred_at = everywhere(results.places[barred])
    marks = [
        *cast.earlier(np.tile(earlier, count), everywhere(results.places[earlier]), earlier_size),
        point_dots(results, barred_style, np.tile(barred, count), barred_at),
        *(cast.peeping_out(star, spots, fronts, size, pixel) for star in stars),
        replace(styles.STACK, at=piles, size=0.9 * size, opacity=scene.rest),
        *cast.dots(fronts, spots, size, stacks),
        cast.ring(everywhere(scene.ring), size),
    ]
    if planes.is_single:
        cut = planes.cuts[0]
        marks = [with_earlier_named(cast, m, cut) if isinstance(m, Dots) else m for m in marks]
        legs = planes.of(scene.path[-3:])[0]
        path = np.linspace(legs[:-1], legs[1:], 16).reshape(-1, 2)
        beneath = spots - xy(0, 0.4 * size) * pixel  # where the gauges are
        others = np.vstack([spots, beneath, *(mark.at for mark in optima)])
        is_front = np.isin(np.arange(len(scene.points)), fronts)
        if _spacing(cast, planes) >= size or not scene.step.has_structure:  # else they overlap
            marks += cast.gauges(fronts, spots, size, pixel)
        at = everywhere(scene.at)
        marks.append(point_tags(cast, planes.panel, at, size, is_front, others, path))
    return [*marks, *(mark for mark in optima if mark not in stars)]


def _fronts(cast: Cast, planes: Planes) -> tuple[Indices, Array, list[Indices]]:
    """The point in front at each spot of each plane, the spot, and all that share it."""
    order = cast.scene.front_to_back
    order = order[planes.shows(cast.scene.at[order])]
    at = planes.of(cast.scene.at[order])
    # Exact overlaps only, so that points in flight do not swallow each other.
    x, y = np.moveaxis(at.round(5), -1, 0)
    same = (x[:, :, None] == x[:, None, :]) & (y[:, :, None] == y[:, None, :])
    is_front = same.argmax(axis=2) == np.arange(len(order))
    stacks = [order[sharing] for sharing in same[is_front]]
    return np.broadcast_to(order, is_front.shape)[is_front], at[is_front], stacks


def _dot_size(cast: Cast, planes: Planes) -> float:
    """As large as the level's step allows."""
    if not planes.is_single:
        return round(min(max(planes.side_pixels / 11, 5), 14))
    apart = 0.8 * _spacing(cast, planes) if cast.scene.step.has_structure else 0
    return max(round(min(max(apart, 14), 20, planes.side_pixels / 14)), 6)


def _spacing(cast: Cast, planes: Planes) -> float:
    """The level's step in a single plane, in pixels."""
    shares = step_share(cast.results.setup, cast.scene.step.level)[list(planes.cuts[0][:2])]
    return float((shares / planes.panel.pixel).min())
