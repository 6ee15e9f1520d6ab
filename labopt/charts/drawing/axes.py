"""Axes and their ticks, in the lab's units.

A factor is drawn by its *place*: 0 at low and 1 at high, through the logarithm on a log scale,
with the choices spread evenly.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from labopt.charts.drawing import text
from labopt.charts.drawing.marks import Axis, cell_middles
from labopt.search.structures import Array
from labopt.setup.parts import Factor, Point
from labopt.setup.space import Space
from labopt.wording import number

_ACROSS, _UP = 52.0, 38.0  # pixels between ticks
_LOG_STEPS = ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))


def places(space: Space, rows: ArrayLike) -> Array:
    coded = space.code(rows)
    counts = space.choice_counts
    return np.where(counts, (coded + 0.5) / np.maximum(counts, 1), coded)


def places_of(space: Space, points: Iterable[Point]) -> Array:
    return places(space, space.rows(points))


def rows_at(space: Space, at: Array) -> Array:
    counts = space.choice_counts
    return space.decode(np.where(counts, np.clip(np.floor(at * counts), 0, counts - 1), at))


def round_values(low: float, high: float, most: float, least_step: float = 0.0) -> list[float]:
    """Multiples of 1, 2 or 5 times a power of ten, with no more than `most` gaps between them."""
    most = max(most, 1)
    wanted = max((high - low) / most, least_step, 1e-300)
    power = 10.0 ** math.floor(math.log10(wanted))
    step = next(power * m for m in (1, 2, 5, 10) if power * m >= wanted * (1 - 1e-9))
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    if last <= first and most < 8 and step > least_step:
        return round_values(low, high, most * 1.5 + 0.5, least_step)
    return [float(number(step * n)) for n in range(first, last + 1)]


def tick_text(value: float) -> str:
    short = f"{value + 0.0:.6g}"
    return (short if float(short) == value else number(value)).replace("-", "−")


def extent(*values: ArrayLike, margin: float = 0.07) -> tuple[float, float]:
    """A range that holds every finite value, and is never empty."""
    every = np.concatenate([np.ravel(np.asarray(v, dtype=float)) for v in values])
    every = every[np.isfinite(every)]
    low, high = (float(every.min()), float(every.max())) if len(every) else (0.0, 1.0)
    if high - low <= max(1e-9 * abs(high), 1e-200):
        room = abs(high) / 10 if abs(high) > 1e-100 else 1.0
        return low - room, high + room
    return low - margin * (high - low), high + margin * (high - low)


def _most_gaps(pixels: float, upright: bool) -> float:
    """Between the ticks of an axis of this length."""
    return pixels / (_UP if upright else _ACROSS)


def _ticks(at: ArrayLike, values: Sequence[float]) -> list[tuple[float, str]]:
    return list(zip(np.ravel(at).tolist(), map(tick_text, values), strict=True))


@dataclass(frozen=True)
class Ruler:
    """From a response's values to positions along its axis: as they are, or on a log scale.

    A log scale turns linear below its `knee`, so that a zero has a position too.
    """

    knee: float = 0.0  # 0 on a linear scale
    is_chance: bool = False  # from 0 to 1, and numbered in per cent

    def at(self, values: ArrayLike) -> Array:
        given = np.asarray(values, dtype=float)
        return np.arcsinh(given / self.knee) if self.knee else given

    def values(self, at: ArrayLike) -> Array:
        given = np.asarray(at, dtype=float)
        return self.knee * np.sinh(given) if self.knee else given

    def span(self, *values: ArrayLike, margin: float = 0.07) -> tuple[float, float]:
        return extent(*map(self.at, values), margin=margin)

    def axis(self, label: str, span: tuple[float, float], pixels: float, *, upright: bool) -> Axis:
        low, high = self.values(span).tolist()
        most = _most_gaps(pixels, upright)
        if self.is_chance:
            shares = round_values(max(low, 0), min(high, 1), most)
            ticks = [(share, f"{100 * share:.3g} %") for share in shares]
            label = label and f"{label}, chance of a pass"
        elif self.knee:
            least = max(low, 2 * self.knee)
            values = _log_values(least, high, most) if high > least else []
            if low <= 0:
                values.insert(0, 0.0)
            ticks = _ticks(self.at(values), values)
            label = label and f"{label}, log scale"
        else:
            values = round_values(low, high, most)
            ticks = _ticks(values, values)
        return Axis(*span, label, thinned(ticks, span, pixels, upright))


def run_axis(ids: ArrayLike, span: tuple[float, float], pixels: float) -> Axis:
    """Runs stand at 1, 2, 3 and so on, so the ids that Undo took back leave no gap."""
    known = np.asarray(ids)
    to_come = known[-1] + 1 + np.arange(math.floor(span[1]) - len(known))
    every = np.r_[0, known, to_come]
    step = np.diff(round_values(*span, pixels / _ACROSS, 1)).min(initial=len(every))
    ticks: list[tuple[float, str]] = []
    for at in np.flatnonzero(every % step == 0).tolist():
        if at >= span[0] and (not ticks or at - ticks[-1][0] > 0.7 * step):
            ticks.append((at, str(every[at])))
    return Axis(*span, "Run", tuple(ticks))


@text.cached
def factor_axis(
    space: Space, index: int, span: tuple[float, float], pixels: float, *, upright: bool
) -> Axis:
    factor = space.factors[index]
    if factor.choices:
        return _choice_axis(factor, span, upright)
    is_log = factor.scale == "log"
    ends = np.array([factor.low, factor.high])
    origin, end = np.log(ends) if is_log else ends
    low, high = (float(origin + at * (end - origin)) for at in span)
    most = _most_gaps(pixels, upright)
    values = _log_values(math.exp(low), math.exp(high), most) if is_log else []
    values = values or round_values(low, high, most)
    if 0 < len(factor.levels) <= 2 * most + 2:
        values = list(factor.levels)
    at = ((np.log(values) if is_log else np.array(values)) - origin) / (end - origin)
    ticks = _ticks(at, values)
    label = f"{factor.heading}, log scale" if is_log else factor.heading
    if values == list(factor.levels):
        return Axis(*span, label, spaced(ticks, span, pixels, upright=upright))
    return Axis(*span, label, thinned(ticks, span, pixels, upright))


def _choice_axis(factor: Factor, span: tuple[float, float], upright: bool) -> Axis:
    ticks, names = [], []
    for at, name in zip(cell_middles(len(factor.choices)).tolist(), factor.choices, strict=True):
        if span[0] <= at <= span[1]:
            ticks.append((at, ""))
            # Only beside an upright axis is there room to say so.
            names.append(f"{name} (retired)" if upright and name in factor.retired else name)
    return Axis(*span, factor.heading, tuple(ticks), tuple(names))


def unnumbered(axis: Axis) -> Axis:
    """For a panel whose neighbour has the numbers and the label."""
    return Axis(axis.low, axis.high, ticks=tuple((at, "") for at, _ in axis.ticks))


def _log_values(low: float, high: float, most: float) -> list[float]:
    if high / low < 5:
        return round_values(low, high, most)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    options = []  # from fine to coarse
    for steps in _LOG_STEPS:
        every = [float(f"{step}e{power}") for power in powers for step in steps]
        within = [value for value in every if low <= value <= high]
        if len(within) > 1:
            options.append(within)
    return next((values for values in options if len(values) <= most + 1), options[-1])


def spaced(
    ticks: Sequence[tuple[float, str]],
    span: tuple[float, float],
    pixels: float,
    *,
    upright: bool,
    gap: float = 2,
) -> tuple[tuple[float, str], ...]:
    """Every tick in sight, but with no text where it would touch the one before."""
    kept: list[tuple[float, str]] = []
    free_from = -math.inf
    for at, name in ticks:
        middle = at * pixels / (span[1] - span[0])
        half = 6.5 if upright else text.width(name, text.SMALL) / 2 + gap / 2
        if not span[0] <= at <= span[1]:
            continue
        if middle - half >= free_from:
            kept.append((at, name))
            free_from = middle + half
        else:
            kept.append((at, ""))
    return tuple(kept)


def thinned(
    ticks: Sequence[tuple[float, str]], span: tuple[float, float], pixels: float, upright: bool
) -> tuple[tuple[float, str], ...]:
    """Every tick, or every second or third, so that no two texts touch."""
    if len(ticks) < 2:
        return tuple(ticks)
    gap = float(np.diff([at for at, _ in ticks]).min()) * pixels / (span[1] - span[0])
    needed = 13.0 if upright else max(text.width(name, text.SMALL) for _, name in ticks) + 2
    return tuple(ticks[:: max(math.ceil(needed / max(gap, 1e-9)), 1)])
