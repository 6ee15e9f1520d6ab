"""Flat cuts through the settings: the plane of two factors, or the triangle of a mixture.

Either lies in the square from 0 to 1. The factors that a cut leaves out are held at some point's
settings, but for the other parts of a mixture, which make up its total in proportion.
"""

import numpy as np

from labopt.charts.drawing.axes import places_of, rows_at
from labopt.charts.drawing.marks import Flags, box, cell_middles
from labopt.search.structures import Array
from labopt.setup.mixtures import in_proportion
from labopt.setup.parts import Point
from labopt.setup.space import Space

Cut = tuple[int, ...]  # the factors across and upwards, or the parts at the three corners
CORNERS = np.array([(0.5, 1.0), (0.0, 0.0), (1.0, 0.0)])
WHOLE = np.array([(0.0, 0.0), (1.0, 1.0)])  # a window: its lowest and its highest position
_LEAST_SHARE = 0.15  # of a triangle's height: a part with less range would leave only a sliver
_SLACK = 1e-9


def free_factors(space: Space) -> list[int]:
    """Those worth an axis: of two parts that make up a whole, one says it all."""
    implied = {parts[1] for parts, _ in space.mixtures if len(parts) == 2}
    return [index for index in range(len(space.factors)) if index not in implied]


def is_mixed(space: Space, factor: int) -> bool:
    return any(factor in parts for parts, _ in space.mixtures)


def triangles(space: Space) -> list[Cut]:
    return [tuple(parts) for parts, _ in space.mixtures if len(parts) == 3]


def usual_cut(space: Space, ranked: list[int]) -> Cut:
    """Through the factors that rank first; a triangle if they are its parts, and it has room."""
    free = free_factors(space)
    pair = sorted([index for index in ranked if index in free][:2])
    for cut in triangles(space):
        shares = (space.high - space.low)[list(cut)] / room_in(space, cut)
        if set(pair) <= set(cut):
            if shares.min() >= _LEAST_SHARE:
                return cut
            # The small part needs an axis of its own.
            return tuple(sorted(cut[n] for n in np.argsort(shares, kind="stable")[:2]))
    return tuple(pair)


def by_choices(space: Space) -> list[int]:
    """The factors, those with most choices first."""
    return list(np.argsort(-space.choice_counts, kind="stable").tolist())


def for_a_map(space: Space, best: Point) -> list[int]:
    """The factors: numbers first, if there are two to span a surface.

    Last of those come any that the best settings leave out under a rule on how many are used.
    """
    numbers = [index for index in free_factors(space) if not space.choice_counts[index]]
    counted = {name for rule in space.constraints for name in rule.among}
    numbers.sort(key=lambda index: space.factors[index].name in counted and not best[index])
    return numbers if len(numbers) > 1 else by_choices(space)


def is_grid(space: Space, cut: Cut) -> bool:
    return len(cut) == 2 and bool(space.choice_counts[list(cut)].all())


def room_in(space: Space, triangle: Cut) -> float:
    """What is left to share out once each part has its least."""
    total = next(total for parts, total in space.mixtures if triangle[0] in parts)
    return float(total - space.low[list(triangle)].sum())


def corners_in(window: Array) -> Array:
    """Of the triangle that fills a window. A close-up is a smaller one of the same shape."""
    return np.asarray(window[0] + CORNERS * (window[1] - window[0]))


def outline(cut: Cut, window: Array = WHOLE) -> Array:
    """The closed line around what a window shows of the cut."""
    if len(cut) == 3:
        return corners_in(window)[[0, 1, 2, 0]]
    return box(*np.clip(window, 0, 1).T.ravel())


def onto(space: Space, cut: Cut, at: Array) -> Array:
    """From rows of places to positions in the cut."""
    if len(cut) == 2:
        return at[:, cut]
    above_least = (rows_at(space, at) - space.low)[:, cut]
    # A run that was weighed in a little off the total is drawn by its proportions.
    totals = above_least.sum(axis=1, keepdims=True)
    return np.asarray(above_least / np.where(totals > 0, totals, 1) @ CORNERS)


def rows_in(space: Space, cut: Cut, through: Point, positions: Array) -> Array:
    """A position beside the triangle gets the settings of its edge."""
    at = np.tile(places_of(space, [through]), (len(positions), 1))
    if len(cut) == 3:
        rows, shares = rows_at(space, at), np.maximum(shares_at(positions), 0)
        shares /= shares.sum(axis=1, keepdims=True)
        rows[:, cut] = space.low[list(cut)] + room_in(space, cut) * shares
        return rows
    at[:, cut] = positions
    rows, held = rows_at(space, at), space.rows([through])[0]
    for parts, total in space.mixtures:
        varied, rest = [p for p in parts if p in cut], [p for p in parts if p not in cut]
        if varied and rest:
            left = total - rows[:, varied].sum(axis=1)
            rows[:, rest] = in_proportion(held[rest], left, space.low[rest], space.high[rest])
    return rows


def shares_at(positions: Array) -> Array:
    """Of each corner of the triangle. Beside it, one is negative."""
    x, y = positions.T
    return np.column_stack([y, 1 - x - y / 2, x - y / 2])


def is_allowed(space: Space, rows: Array) -> Flags:
    """Whether on the grid or between its settings."""
    slack = _SLACK * (space.high - space.low)
    is_within = ((rows >= space.low - slack) & (rows <= space.high + slack)).all(axis=-1)
    return np.asarray(is_within & space.obeys(rows))


def cells(steps: int) -> Array:
    """The middles of the square's cells, row by row, with so many along a side."""
    along = cell_middles(steps)
    return np.stack(np.meshgrid(along, along), axis=-1).reshape(-1, 2)
