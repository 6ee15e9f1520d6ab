"""The frame around a mixture of three parts: each is at its most in one corner."""

from dataclasses import replace

import numpy as np

from labopt.charts.drawing import styles, text
from labopt.charts.drawing.axes import round_values, tick_text
from labopt.charts.drawing.marks import Align, Areas, Axis, Labels, Lines, Mark, Panel, segments, xy
from labopt.charts.shared.cuts import Cut, corners_in, outline, room_in, shares_at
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
_AROUND = np.array([(-9, -9), (9, -9), (9, 9), (-9, 9), (-9, -9)])


def triangle_panel(layout: Layout, window: Array) -> Panel:
    """The whole area, with axes that make the window hold an equilateral triangle."""
    area = layout.area
    side = max(min(area.width - 2 * _BESIDE, (area.height - _ABOVE - _BENEATH) / _HEIGHT), 8)
    across, height = (area.width / side - 1) / 2, side * _HEIGHT
    spare = (area.height - height - _ABOVE - _BENEATH) / 2
    ends = xy([-across, 1 + across], [-(_BENEATH + spare) / height, 1 + (_ABOVE + spare) / height])
    x, y = (window[0] + ends * (window[1] - window[0])).T.tolist()
    return Panel(area, Axis(x[0], x[1]), Axis(y[0], y[1]), framed=False)


def triangle_frame(panel: Panel, space: Space, cut: Cut, window: Array) -> list[Mark]:
    """It covers whatever was drawn beside the triangle, so it goes on top of the backdrop."""
    corners, pixel = corners_in(window), panel.pixel
    side = window[1, 0] - window[0, 0]
    room = side * room_in(space, cut)
    least = space.low[list(cut)] + room_in(space, cut) * shares_at(corners).min(axis=0)
    marks: list[Mark] = [Areas(np.vstack([_AROUND, corners[[1, 0, 2, 1]]]), "paper", 1)]
    for corner, (index, low) in enumerate(zip(cut, least.tolist(), strict=True)):
        top, start, other = corners[corner], corners[corner - 1], corners[corner - 2]
        values = round_values(low, low + room, side / pixel[0] / _PITCH)
        shares = (np.array(values)[:, None] - low) / room
        ticks, ends = start + shares * (top - start), other + shares * (top - other)
        out = _OUTWARDS[corner] * pixel
        inner = (shares[:, 0] > 0.02) & (shares[:, 0] < 0.98)
        numbers = [tick_text(value) for value in np.array(values)[inner].tolist()]
        marks += [
            Lines(segments(ticks, ends), "rule", 0.8, opacity=0.45),
            Labels(ticks[inner] + 10 * out, numbers, "muted", align=_ALIGNS[corner]),
            _name(space.factors[index].heading, (start + top) / 2, corner, panel),
        ]
    return [*marks, replace(styles.BOUNDS, at=outline(cut, window))]


def _name(heading: str, middle: Array, corner: int, panel: Panel) -> Labels:
    """Beside the middle of its side. A long one runs upwards, where there is more room."""
    away = np.array([(32, 22), (-32, 22), (0, -28)])[corner]
    x, y = middle + away * panel.pixel
    room = min(panel.x.high - x, x - panel.x.low) / panel.pixel[0]
    lines = text.wrap(heading, room, 4) if away[0] else text.wrap(heading, 2 * room, 1)
    up = y + 14 * panel.pixel[1] * np.arange(len(lines))[::-1]
    return Labels(xy(x, up), lines, size=text.SIZE, align=_ALIGNS[corner])
