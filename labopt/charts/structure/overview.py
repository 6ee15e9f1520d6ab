"""Beside a close-up: the whole range in small, so that the round's scouts stay in sight."""

from dataclasses import replace

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import places_of
from labopt.charts.drawing.marks import Areas, Axis, Labels, Lines, Mark, Panel, Rect, xy
from labopt.charts.shared.cuts import Cut, onto, outline
from labopt.charts.shared.layout import Layout
from labopt.charts.structure.cast import Cast
from labopt.charts.structure.scene import Part
from labopt.search.structures import Array

_TITLE, _GAP = 14.0, 10.0  # pixels above and beneath
_AXIS = Axis(-0.07, 1.07)


def draw_overview(layout: Layout, cast: Cast, column: Rect, cut: Cut, window: Array) -> Rect:
    """At the top of the column, of which it returns the rest."""
    scene, space = cast.scene, cast.results.setup.space
    side = min(column.width, 0.42 * column.height)
    panel = Panel(Rect(column.left, column.top + _TITLE, side, side), _AXIS, _AXIS, framed=False)
    scouts = np.flatnonzero(scene.parts == Part.SCOUT)
    marks: list[Mark] = [
        replace(styles.BOUNDS, at=outline(cut), width=1),
        Areas(outline(cut, window), "accent"),
        Lines(outline(cut, window), "accent"),
        *cast.earlier(scene.earlier, onto(space, cut, cast.results.places[scene.earlier]), 4),
        *cast.optima(lambda point, _: onto(space, cut, places_of(space, [point])), 9),
        *cast.dots(scouts, onto(space, cut, scene.at[scouts]), 12),
    ]
    layout.add(panel, marks, grid=False)
    layout.write(
        Labels(xy(column.left + 8, column.top + 7), ["Whole range"], "muted", align="left")
    )
    return column.inset(0, _TITLE + side + _GAP, 0, 0)
