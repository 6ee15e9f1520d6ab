"""What lies behind the points: a surface, what the rules forbid, and what misses a limit."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.marks import (
    NOWHERE,
    Areas,
    Flags,
    Image,
    Labels,
    Lines,
    Mark,
    Panel,
    box,
    joined,
)
from labopt.charts.drawing.regions import Region, where_true
from labopt.charts.shared import cuts
from labopt.charts.shared.cuts import Cut
from labopt.charts.shared.legend import Key
from labopt.charts.shared.modelled import Surface
from labopt.charts.shared.results import ColourScale, ResultArrays
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.setup.space import Space

_MISSED = Areas(NOWHERE, "rejected", 0.6, hatched=True)
_UNSUPPORTED = 0.1  # the opacity that is left far from data


@lru_cache(maxsize=64)
def surface_marks(surface: Surface, scale: ColourScale, opacity: float) -> tuple[Image, Lines]:
    strength = opacity * (_UNSUPPORTED + (1 - _UNSUPPORTED) * surface.support)
    lines = joined(line for _, lines in surface.contours for line in lines)
    return (
        Image(scale.shades(surface.values), strength, (0, 1, 0, 1)),
        Lines(lines, "ink", 0.8, opacity=0.3),
    )


def contour_labels(surface: Surface, pixel: Array, avoid: Array, window: Array) -> Labels:
    """A number on each contour, wherever it is farthest from points, edges and other numbers."""
    taken, texts = avoid, []
    for number, lines in surface.contours:
        spots = np.vstack([NOWHERE, *lines])[::2]
        if not len(spots):
            continue
        clear = 1.5 * (np.minimum(spots - window[0], window[1] - spots) / pixel).min(axis=1)
        if len(taken):
            apart = np.linalg.norm((spots[:, None] - taken) / pixel, axis=2).min(axis=1)
            clear = np.minimum(clear, apart)
        if clear.max() > 24:
            taken = np.vstack([taken, spots[np.argmax(np.minimum(clear, 70))]])
            texts.append(number)
    return Labels(taken[len(avoid) :], texts, "ink", 10, opacity=0.8)


def has_rules(space: Space) -> bool:
    return bool(space.constraints or space.forbidden or any(f.retired for f in space.factors))


@lru_cache(maxsize=512)
def ruled_out(space: Space, cut: Cut, through: tuple[Point, ...], steps: int = 180) -> Region:
    """By rules and retired choices, with the other factors as at each of these points."""
    if not has_rules(space):
        return Region()

    def is_allowed(positions: Array) -> Flags:
        rows = np.array([cuts.rows_in(space, cut, point, positions) for point in through])
        return np.asarray(cuts.is_allowed(space, rows).any(axis=0))

    region = where_true(~is_allowed(cuts.cells(steps)).reshape(steps, steps))
    if not any(rule.among for rule in space.constraints):
        return region
    # A rule on how many factors are above zero may allow a bound and nothing beside it.
    corners = cuts.outline(cut)
    around = np.linspace(corners[:-1], corners[1:], steps, endpoint=False, axis=1).reshape(-1, 2)
    inside = around + (corners[:-1].mean(axis=0) - around) / steps
    is_rim = is_allowed(around) & ~is_allowed(inside)
    before, after = ((around + np.roll(around, way, axis=0)) / 2 for way in (1, -1))
    return region._replace(rims=joined(np.stack([before, around, after], axis=1)[is_rim]))


def stretches(panel: Panel, at: Array, flags: Flags) -> Array:
    """Boxes from bottom to top, over the places that are flagged."""
    borders = np.r_[0, (at[1:] + at[:-1]) / 2, 1]
    changes = borders[np.flatnonzero(np.diff(np.r_[0, flags, 0]))].reshape(-1, 2)
    return joined(box(left, right, panel.y.low, panel.y.high) for left, right in changes)


def ruled_out_along(panel: Panel, at: Array, allowed: Flags) -> list[Mark]:
    """For a panel that has one factor across."""
    return hatching(stretches(panel, at, ~allowed))


def hatching(areas: Array, edges: Array = NOWHERE, rims: Array = NOWHERE) -> list[Mark]:
    return [
        Areas(areas, "paper", 0.6),
        replace(styles.RULED_OUT, at=areas),
        Lines(edges, "muted", 1.2),
        replace(styles.RIM, at=rims),
    ]


def missed_key(surfaces: Sequence[Surface]) -> Key:
    return Key("Expected to miss", _MISSED, when=any(len(each.missed.areas) for each in surfaces))


def missed_marks(region: Region) -> list[Mark]:
    return [
        Areas(region.areas, "paper", 0.35),
        replace(_MISSED, at=region.areas),
        Lines(region.edges, "rejected", 1.5),
    ]


def limit_marks(panel: Panel, results: ResultArrays, response: int) -> list[Mark]:
    """Across a panel that has the response upright: its target and its limits."""
    ruler = results.ruler(response)
    return [
        replace(styles.TARGET, at=panel.levels(ruler.at(results.target(response)))),
        replace(styles.LIMIT, at=panel.levels(ruler.at(results.limits(response)))),
    ]
