"""Outlines of a field that is known at the middles of equal cells in the square from 0 to 1."""

from typing import NamedTuple

import numpy as np

from labopt.charts.drawing.marks import NOWHERE, Flags, cell_middles, joined
from labopt.search.structures import Array


class Region(NamedTuple):
    areas: Array = NOWHERE
    edges: Array = NOWHERE
    rims: Array = NOWHERE  # stretches of the bounds that it touches, but leaves out


def contour_lines(field: Array, height: float) -> list[Array]:
    from contourpy import contour_generator

    along = cell_middles(len(field))
    generator = contour_generator(along, along, field, line_type="Separate")
    return [np.asarray(line) for line in generator.lines(height)]


def where_positive(field: Array) -> Region:
    from contourpy import contour_generator

    if not (field > 0).any():
        return Region()
    along = np.r_[0, cell_middles(len(field)), 1]
    padded = np.pad(field, 1, "edge")
    generator = contour_generator(along, along, padded, fill_type="OuterOffset")
    areas = []
    for corners, starts in zip(*generator.filled(0, np.inf), strict=True):
        # Each hole hangs from the outline's first corner, which makes one polygon of them all.
        rings = np.split(np.asarray(corners), np.asarray(starts)[1:-1])
        areas.append(np.vstack([part for ring in rings for part in (ring, rings[0][:1])]))
    return Region(joined(areas), joined(contour_lines(field, 0)))


def where_true(flags: Flags) -> Region:
    """Blurred a little first, so that a slanting edge is no staircase."""
    field = flags.astype(float) - 0.5
    for _ in range(4):  # twice each way
        padded = np.pad(field, ((1, 1), (0, 0)), "edge")
        field = (padded[:-2] + padded[1:-1] + padded[2:]).T / 3
    return where_positive(field)
