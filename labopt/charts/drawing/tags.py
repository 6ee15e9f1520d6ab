"""Putting texts beside dots without covering anything."""

from collections.abc import Sequence

import numpy as np

from labopt.charts.drawing import text
from labopt.charts.drawing.marks import NOWHERE, Flags, Labels, Panel
from labopt.search.structures import Array

_FARTHER = 9.0  # pixels, for a second try
_ASLANT = [(0.9, -0.8), (-0.9, -0.8), (0.9, 0.8), (-0.9, 0.8)]
ALL_ROUND = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), *_ASLANT])
ABOVE_OR_BESIDE = np.array([(0, -1), *_ASLANT[:2], (1, 0), (-1, 0)])
OFF_THE_LINE = np.array([(0, 0.92), (0, -0.92), *_ASLANT])  # for dots on a level line


def name_tags(
    panel: Panel,
    at: Array,
    texts: Sequence[str],
    size: float,
    others: Array = NOWHERE,
    lines: Array = NOWHERE,
    sides: Array = ALL_ROUND,
) -> Labels:
    """Each text on the first free side of its dot. With no room it loses its ±, or is left out.

    None covers one of the `others` dots, and each keeps off the spots of `lines` if it can.
    """
    dots, crossing = panel.to_pixels(at), panel.to_pixels(lines)
    centres = np.vstack([dots, panel.to_pixels(others)])
    halves = np.full_like(centres, size / 2)
    half_panel = np.array([panel.rect.width, panel.rect.height]) / 2
    middle = half_panel + np.array([panel.rect.left, panel.rect.top])
    spots: list[Array] = []
    kept: list[str] = []
    for row, (dot, whole) in enumerate(zip(dots, texts, strict=True)):
        gap = 7 if row == 0 else 3  # the first may wear the pivot's ring
        for words in (whole, whole.partition(" ±")[0]):
            half = np.array([text.width(words, text.SMALL) / 2 + 1, 7])
            reach = half + size / 2 + gap
            seats = dot + np.vstack([sides * reach, sides * (reach + _FARTHER)])
            is_inside = (np.abs(seats - middle) + half <= half_panel).all(axis=1)
            is_free = is_inside & ~_is_near(seats, centres, half + halves)
            if not is_free.any():
                continue
            # Towards the first dot, a text could pass for that one's.
            is_inward = (seats - dot) @ (dots[0] - dot) > 0
            is_crossed = _is_near(seats, crossing, half)
            seat = seats[np.lexsort((is_crossed, is_inward, ~is_free))[0]]
            centres, halves = np.vstack([centres, seat]), np.vstack([halves, half])
            spots.append(at[row] + (seat - dot) * panel.pixel * (1, -1))
            kept.append(words)
            break
    return Labels(np.reshape(spots, (-1, 2)), kept, backed=True)


def _is_near(seats: Array, spots: Array, reach: Array) -> Flags:
    """Whether each seat has any of the spots within reach, both across and up."""
    is_within = np.all(np.abs(seats[:, None] - spots) < reach, axis=2)
    return np.asarray(np.any(is_within, axis=1))
