"""A scene as seen in the plane of two factors, or in many such planes at once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import places_of
from labopt.charts.drawing.marks import NOWHERE, Dots, Mark, box, joined, xy
from labopt.charts.shared import backdrop
from labopt.charts.shared.dots import point_dots
from labopt.charts.shared.modelled import Surface
from labopt.charts.shared.sheet import Sheet
from labopt.charts.structure.cast import Cast
from labopt.charts.structure.crowds import seated
from labopt.charts.structure.outlines import outlines
from labopt.charts.structure.planes import Planes
from labopt.charts.structure.scene import reach_of
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.setup.space import Space

MOST_EARLIER = 1500  # dots over all planes


def draw_planes(
    sheet: Sheet, cast: Cast, planes: Planes, surfaces: Sequence[Surface], through: Point
) -> None:
    """Surfaces and constraints are cut `through` these settings of the other factors."""
    marks: list[Mark] = []
    for surface, corner in zip(surfaces, planes.corners, strict=False):
        image, lines = backdrop.surface_marks(surface, cast.scale, styles.SURFACE.opacity)
        left, bottom = corner.tolist()
        marks.append(
            replace(image, extent=(left, left + planes.side, bottom, bottom + planes.side))
        )
        marks.append(replace(lines, at=corner + planes.side * lines.at))
    marks += _limits(cast.results.setup.space, planes, through)
    if surfaces and planes.is_single:
        # Clear of all that was ever visited, so that the numbers hold still.
        visited = planes.of(cast.results.places[:200])[0]
        marks.append(
            backdrop.contour_labels(surfaces[0], planes.panel.pixel, visited, planes.window)
        )
    marks += [*outlines(cast, planes), *_points(cast, planes)]
    sheet.add(planes.panel, marks, grid=planes.is_single and not surfaces)


def _limits(space: Space, planes: Planes, through: Point) -> list[Mark]:
    width = styles.BOUNDS.width if planes.is_single else 1
    frame = replace(styles.BOUNDS, at=joined(planes.each(box(0, 1, 0, 1))), width=width)
    if not space.constraints:
        return [frame]
    found = [
        [corner + planes.side * at for at in backdrop.ruled_out(space, pair, through)]
        for pair, corner in zip(planes.pairs, planes.corners, strict=True)
    ]
    areas, edges = (np.vstack(parts) for parts in zip(*found, strict=True))
    return [*backdrop.constraint_marks(areas, edges), frame]


def _points(cast: Cast, planes: Planes) -> list[Mark]:
    scene, results, size = cast.scene, cast.results, _dot_size(cast, planes)
    seating, count = seated(cast, planes, size), len(planes.pairs)

    def everywhere(at: Array) -> Array:
        return planes.of(at).reshape(-1, 2)

    def locate(point: Point, _: float) -> Array:
        """As a badge beside any dot that it would hide."""
        at = everywhere(places_of(results.setup.space, [point]))
        if not planes.is_single:
            return at
        if point in scene.points:
            at, covered = seating.at[[scene.points.index(point)]], size
        else:
            near = (np.abs(old - at) / planes.panel.pixel).max(axis=1) < 0.3 * size
            covered = (styles.EARLIER.size + 0.35 * size) * near.any()
        aside = 0.62 * covered * planes.panel.pixel
        return np.asarray(at + np.where(at + aside < planes.window[1], aside, -aside))

    earlier, barred = scene.earlier, cast.barred
    if not planes.is_single:  # one beyond the bounds would stand in the next cell
        earlier = earlier[(np.abs(results.places[earlier] - 0.5) < 0.51).all(axis=1)]
    earlier = earlier[: MOST_EARLIER // count][::-1]
    earlier_size = styles.EARLIER.size if planes.is_single else max(size // 2, 3)
    barred_style = replace(styles.IMPOSSIBLE, size=0.6 * size)
    old = everywhere(results.places[earlier])
    optima = cast.optima(locate, max(0.8 * size, 7))
    marks = [
        replace(styles.STACK, at=_shared(old) if planes.is_single else NOWHERE, size=13),
        cast.earlier(np.tile(earlier, count), old, earlier_size),
        point_dots(
            results, barred_style, np.tile(barred, count), everywhere(results.places[barred])
        ),
        *seating.marks,
        cast.ring(everywhere(scene.ring), size),
    ]
    if planes.is_single:
        pair = planes.pairs[0]
        marks = [cast.with_earlier_named(m, pair) if isinstance(m, Dots) else m for m in marks]
        legs = planes.of(scene.path[-4:])[0]
        path = np.linspace(legs[:-1], legs[1:], 16).reshape(-1, 2)
        others = np.vstack([seating.at, *(mark.at for mark in optima)])
        marks.append(cast.tags(planes.panel, seating.at, size, seating.is_legible, others, path))
    return [*marks, *optima]


def _shared(at: Array) -> Array:
    """The spots that more than one dot stands on."""
    spots, counts = np.unique(at @ (1, 1j), return_counts=True)
    return xy(spots[counts > 1].real, spots[counts > 1].imag)


def _dot_size(cast: Cast, planes: Planes) -> float:
    """As large as the level's step allows."""
    if not planes.is_single:
        return round(min(max(planes.side_pixels / 11, 5), 14))
    step = cast.scene.step
    reach = reach_of(cast.results.setup, step, step.level)[list(planes.pairs[0])]
    apart = float((reach / planes.panel.pixel).min()) * (0.2 if step.is_guided else 0.8)
    return max(round(min(max(apart, 14), 20, planes.side_pixels / 14)), 6)
