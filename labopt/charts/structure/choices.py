"""A scene on the grid of two factors of choices: results fill the cells, and points are badges."""

from dataclasses import replace

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.maps.grid import Grid
from labopt.charts.shared.cuts import Cut
from labopt.charts.shared.layout import Layout
from labopt.charts.structure.cast import Cast
from labopt.charts.structure.scene import Part


def draw_choices(layout: Layout, cast: Cast, pair: Cut) -> None:
    scene, grid = cast.scene, Grid.on(layout, cast.results, pair)
    size, order = grid.badge_size, scene.front_to_back
    at = scene.at[order][:, pair]
    # One badge of a kind in each cell: scouts at the bottom left, the others at the top left.
    is_scout = scene.parts[order] == Part.SCOUT
    at = np.where(is_scout[:, None], grid.corner(at, -1, -1), grid.corner(at, -1, 1))
    spots, firsts, stack = np.unique(at, axis=0, return_index=True, return_inverse=True)
    stacks = [order[stack.ravel() == spot] for spot in range(len(spots))]
    marks = [
        *grid.marks(scene.tally, cast.own_means, cast.scale),
        replace(styles.EDGE, at=grid.frames(scene.at[scene.parts <= Part.STRUCTURE][:, pair])),
        *cast.dots(order[firsts], spots, size, stacks),
        cast.ring(grid.corner(scene.ring[None, pair], -1, 1), size - 2),
        *cast.optima(lambda point, _: grid.corner(grid.middles([point]), 1, 1), size + 2),
    ]
    layout.add(grid.panel, marks, grid=False)
