"""Rounds, along an axis that has the runs in their order."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import spaced
from labopt.charts.drawing.marks import NOWHERE, Axis, Dots, Lines, Mark, Panel, box, joined, xy
from labopt.charts.shared.legend import Key
from labopt.charts.shared.results import ResultArrays
from labopt.charts.shared.subject import Subject

_SHIFT_SIGN = Dots(NOWHERE, "down", 10, fill="trial", edge="paper")


class _Stretch(NamedTuple):
    round: int
    left: float
    right: float

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2


def round_axis(results: ResultArrays, span: tuple[float, float], pixels: float) -> Axis:
    ticks = [(each.middle, str(each.round)) for each in _stretches(results)]
    return Axis(*span, "Round", spaced(ticks, span, pixels, upright=False, gap=6))


def round_marks(subject: Subject, panel: Panel) -> list[Mark]:
    borders = [each.left for each in _stretches(subject.results)[1:]]
    return [Lines(panel.uprights(borders), "rule", 0.8, opacity=0.6), *shift_marks(subject, panel)]


def shift_marks(subject: Subject, panel: Panel) -> list[Mark]:
    """Over the rounds that are off as a whole. Hovering over the sign says by how much."""
    shifts = subject.assessment.shifts if subject.assessment else {}
    if not shifts:
        return []
    found = [each for each in _stretches(subject.results) if each.round in shifts]
    areas = joined(box(each.left, each.right, panel.y.low, panel.y.high) for each in found)
    signs = xy([each.middle for each in found], panel.y.high - 7 * panel.pixel[1])
    return [
        replace(styles.SHIFTED, at=areas),
        replace(_SHIFT_SIGN, at=signs, tip=lambda dot: shifts[found[dot].round]),
    ]


def shift_key(subject: Subject) -> Key:
    is_shifted = subject.assessment is not None and bool(subject.assessment.shifts)
    return Key("Round off as a whole", styles.SHIFTED, when=is_shifted)


def _stretches(results: ResultArrays) -> list[_Stretch]:
    numbers = np.array([results.state.runs[run].round for run in results.every_run.tolist()])
    rounds, firsts, counts = np.unique(numbers, return_index=True, return_counts=True)
    lefts = firsts + 0.5
    return list(map(_Stretch, rounds.tolist(), lefts.tolist(), (lefts + counts).tolist()))
