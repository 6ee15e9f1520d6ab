"""The frame around a mixture of three parts: each is at its most in one corner."""

import numpy as np

from labopt.charts.drawing import styles, text
from labopt.charts.drawing.axes import round_values, tick_text
from labopt.charts.drawing.marks import (
    Align,
    Areas,
    Axis,
    Labels,
    Lines,
    Mark,
    Panel,
    segments,
    xy,
)
from labopt.charts.shared.cuts import CORNERS, Cut, room_in
from labopt.charts.shared.layout import Layout
from labopt.search.structures import Array
from labopt.setup.space import Space

_HEIGHT = 3**0.5 / 2  # of a side
_ABOVE, _BENEATH, _BESIDE = 12.0, 38.0, 20.0  # pixels
_PITCH = 48.0  # pixels between ticks
# From each side, outwards, in pixels to the right and up. A side carries the numbers of the part
# in whose corner it ends.
_OUTWARDS = np.array([(1.0, 0.0), (-0.7, 0.7), (-0.3, -1.0)])
_ALIGNS: tuple[Align, ...] = ("left", "right", "center")
_SURROUNDS = np.array([(-9, -9), (9, -9), (9, 9), (-9, 9), (-9, -9), *CORNERS[[1, 0, 2, 1]]])


def triangle_panel(layout: Layout) -> Panel:
    """The whole area, with axes that make the square from 0 to 1 hold an equilateral triangle."""
    area = layout.area
    side = max(min(area.width - 2 * _BESIDE, (area.height - _ABOVE - _BENEATH) / _HEIGHT), 8)
    across, height = (area.width / side - 1) / 2, side * _HEIGHT
    spare = (area.height - height - _ABOVE - _BENEATH) / 2
    y = Axis(-(_BENEATH + spare) / height, 1 + (_ABOVE + spare) / height)
    return Panel(area, Axis(-across, 1 + across), y, framed=False)


def triangle_frame(panel: Panel, space: Space, cut: Cut) -> list[Mark]:
    """It covers whatever was drawn beside the triangle, so it goes on top of the backdrop."""
    room, pixel = room_in(space, cut), panel.pixel
    marks: list[Mark] = [Areas(_SURROUNDS, "paper", 1)]
    for corner, index in enumerate(cut):
        factor = space.factors[index]
        top, start, other = CORNERS[corner], CORNERS[corner - 1], CORNERS[corner - 2]
        values = round_values(factor.low, factor.low + room, 1 / pixel[0] / _PITCH)
        shares = (np.array(values)[:, None] - factor.low) / room
        ticks, ends = start + shares * (top - start), other + shares * (top - other)
        out = _OUTWARDS[corner] * pixel
        inner = (shares[:, 0] > 0.02) & (shares[:, 0] < 0.98)
        numbers = [tick_text(value) for value in np.array(values)[inner].tolist()]
        name_at, name_room = _beside((start + top) / 2, corner, panel)
        align = _ALIGNS[corner]
        marks += [
            Lines(segments(ticks, ends), "rule", 0.8, opacity=0.45),
            Labels(ticks[inner] + 10 * out, numbers, "muted", align=align),
            Labels(name_at, [text.elide(factor.heading, name_room)], size=text.SIZE, align=align),
        ]
    return [*marks, Lines(CORNERS[[0, 1, 2, 0]], styles.BOUNDS.colour, styles.BOUNDS.width)]


def _beside(middle: Array, corner: int, panel: Panel) -> tuple[Array, float]:
    """Where a side's name stands, and the pixels that it has."""
    away = np.array([(40, 12), (-40, 12), (0, -28)])[corner]
    at = middle + away * panel.pixel
    room = (panel.x.high - max(at[0], 1 - at[0])) / panel.pixel[0]
    return xy(*at), float(room if away[0] else 2 * room)
