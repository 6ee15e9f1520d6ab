"""Putting texts beside dots without covering anything."""

from collections.abc import Sequence

import numpy as np

from labopt.charts.drawing import text
from labopt.charts.drawing.marks import NOWHERE, Labels, Panel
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
    kept: dict[int, str] = {}
    tries = [
        (row, words)
        for row, whole in enumerate(texts)
        for words in (whole, whole.partition(" ±")[0])
    ]
    for row, words in dict.fromkeys(tries):
        if row in kept:
            continue
        dot = dots[row]
        half = np.array([text.width(words, text.SMALL) / 2 + 1, 7])
        gap = 7 if row == 0 else 3  # the first may wear the pivot's ring
        reach = half + size / 2 + gap
        seats = dot + np.vstack([sides * reach, sides * (reach + _FARTHER)])
        is_free = (np.abs(seats - middle) + half <= half_panel).all(axis=1)
        is_free &= ~(np.abs(seats[:, None] - centres) < half + halves).all(axis=2).any(axis=1)
        is_crossed = (np.abs(seats[:, None] - crossing) < half).all(axis=2).any(axis=1)
        if is_free.any():
            # Towards the first dot, a text could pass for that one's.
            is_inward = (seats - dot) @ (dots[0] - dot) > 0
            seat = seats[np.argmax(4 * is_free - 2 * is_inward - is_crossed)]
            centres, halves = np.vstack([centres, seat]), np.vstack([halves, half])
            spots.append(at[row] + (seat - dot) * panel.pixel * (1, -1))
            kept[row] = words
    return Labels(np.reshape(spots, (-1, 2)), list(kept.values()), backed=True)
