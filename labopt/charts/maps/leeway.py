"""How far the best settings may drift, on a map: the operating ranges, and the tolerances."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from labopt.analysis import quoting
from labopt.analysis.findings import Assessment, Interval
from labopt.charts.drawing.axes import places
from labopt.charts.drawing.marks import NOWHERE, Lines, Mark, box
from labopt.charts.drawing.regions import where_positive
from labopt.charts.shared import cuts
from labopt.charts.shared.legend import Key
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.setup.space import Space
from labopt.wording import listed

RANGES = Lines(NOWHERE, "ink", 2.4)
TOLERANCES = Lines(NOWHERE, "ink", 1.4, "dotted")
_NAMES = {RANGES: "Operating ranges", TOLERANCES: "Tolerances"}
_STEPS = 240
_CHOICE = 0.4  # of a choice's stretch of the axis, either way


class Leeway(NamedTuple):
    marks: list[Mark]
    keys: list[Key]
    sentence: str


def leeway_on(space: Space, cut: cuts.Cut, found: Assessment | None) -> Leeway:
    """Only ranges that hold together are ever drawn as a box."""
    if found is None:
        return Leeway([], [], "")
    outlines, sentence = {}, ""
    (best,) = space.rows([found.point])
    either_way = space.tolerances(best)
    if either_way[list(cut)].any():
        ends = {at: (best[at] - either_way[at], best[at] + either_way[at]) for at in cut}
        given = {at: each for at, each in ends.items() if either_way[at] or len(cut) == 2}
        outlines[TOLERANCES] = _outline(space, cut, found.point, given)
    if ranges := found.ranges:
        limits = listed(f"{each.name} {each.limit}" for each in ranges.limits.values())
        outlines[RANGES] = _outline(space, cut, found.point, ranges.ends)
        sentence = (
            f"Throughout the operating ranges: {limits} (chance {quoting.percent(ranges.chance)}). "
        )
    marks: list[Mark] = []
    for style, at in outlines.items():
        # On a casing of paper, so that it stands out from any colour of the map.
        marks += [Lines(at, "paper", style.width + 2, opacity=0.8), replace(style, at=at)]
    return Leeway(marks, [Key(_NAMES[style], style) for style in outlines], sentence)


def _outline(space: Space, cut: cuts.Cut, best: Point, ends: Mapping[int, Interval]) -> Array:
    if len(cut) == 3:
        positions, room = cuts.cells(_STEPS), cuts.room_in(space, cut)
        rows = cuts.rows_in(space, cut, best, positions)
        slack = room / _STEPS / 2  # a range of one setting stays a line
        margins = [
            np.minimum(rows[:, at] - low, high - rows[:, at])
            for at, (low, high) in ends.items()
            if at in cut
        ]
        margins.append(room * cuts.shares_at(positions).min(axis=1))
        return where_positive((np.min(margins, axis=0) + slack).reshape(_STEPS, _STEPS)).edges
    corners = space.rows([best, best])
    for at, each in ends.items():
        corners[:, at] = np.maximum(each, space.low[at])
    counts = space.choice_counts
    either_way = np.where(counts, _CHOICE / np.maximum(counts, 1), 0)
    widened = places(space, corners) + np.array([-either_way, either_way])
    return box(*widened[:, cut].T.ravel())
