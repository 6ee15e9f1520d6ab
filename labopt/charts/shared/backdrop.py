"""What lies behind the points in the plane of two factors: a surface, and constraints.

Positions are places, so the bounds are the square from 0 to 1.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import places, places_of, rows_at, tick_text
from labopt.charts.drawing.marks import (
    NOWHERE,
    Areas,
    Image,
    Labels,
    Lines,
    Mark,
    band,
    box,
    joined,
)
from labopt.charts.shared.modelled import Pair, Surface
from labopt.charts.shared.results import Scale
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.setup.space import Space

_CURVE_STEPS = 65
_UNSUPPORTED = 0.1  # the opacity that is left far from data


@lru_cache(maxsize=64)
def surface_marks(surface: Surface, scale: Scale, opacity: float) -> tuple[Image, Lines]:
    strength = opacity * (_UNSUPPORTED + (1 - _UNSUPPORTED) * surface.support)
    lines = joined(line for _, lines in surface.contours for line in lines)
    return (
        Image(scale.shades(surface.values), strength, (0, 1, 0, 1)),
        Lines(lines, "ink", 0.8, opacity=0.3),
    )


def contour_labels(surface: Surface, pixel: Array, avoid: Array, window: Array) -> Labels:
    """A number on each contour, wherever it is farthest from points, edges and other numbers."""
    taken, texts = avoid, []
    for height, lines in surface.contours:
        spots = np.vstack([NOWHERE, *lines])[::2]
        if not len(spots):
            continue
        clear = 1.5 * (np.minimum(spots - window[0], window[1] - spots) / pixel).min(axis=1)
        if len(taken):
            apart = np.linalg.norm((spots[:, None] - taken) / pixel, axis=2).min(axis=1)
            clear = np.minimum(clear, apart)
        if clear.max() > 24:
            taken = np.vstack([taken, spots[np.argmax(np.minimum(clear, 70))]])
            texts.append(tick_text(height))
    return Labels(taken[len(avoid) :], texts, "ink", 10, opacity=0.8)


@lru_cache(maxsize=512)
def ruled_out(space: Space, pair: Pair, through: Point) -> tuple[Array, Array]:
    """The areas that constraints forbid, the other factors being held; and their edges."""
    held = places_of(space, [through])[0]
    areas, edges = [], []
    for weights, least, most in zip(space.weights, space.at_least, space.at_most, strict=True):
        # Solve for the factor that the constraint leans on more, at each place of the other.
        lean = np.abs(weights * (space.high - space.low))[list(pair)]
        if not lean.any():
            continue
        order = [0, 1] if lean[1] >= lean[0] else [1, 0]
        free, solved = pair[order[0]], pair[order[1]]
        along = np.linspace(0, 1, _CURVE_STEPS)
        at = np.tile(held, (_CURVE_STEPS, 1))
        at[:, free] = along
        rows = rows_at(space, at)
        others = rows @ weights - rows[:, solved] * weights[solved]
        for limit, side in ((most, 1), (least, -1)):
            if np.isfinite(limit):
                rows[:, solved] = (limit - others) / weights[solved]
                edge = np.clip(places(space, rows)[:, solved], 0, 1)
                beyond = np.full(_CURVE_STEPS, float(side * weights[solved] > 0))
                areas.append(band(along, edge, beyond)[:, order])
                inside = (edge > 0) & (edge < 1)
                drawn = np.convolve(inside, np.ones(3), "same") > 0
                edges.append(np.column_stack([along, edge])[drawn][:, order])
    return joined(areas), joined(edges)


def outside(first: float, last: float, span: tuple[float, float]) -> list[Mark]:
    """What is ruled out along one factor, which is allowed from place `first` to `last`."""
    return constraint_marks(joined([box(0, first, *span), box(last, 1, *span)]), NOWHERE)


def constraint_marks(areas: Array, edges: Array) -> list[Mark]:
    return [
        Areas(areas, "paper", 0.55),
        replace(styles.RULED_OUT, at=areas),
        Lines(edges, "muted", 1.2),
    ]
