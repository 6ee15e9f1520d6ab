"""The panel of σ reached against σ required, point by point."""

from dataclasses import dataclass, replace

import numpy as np

from labopt.charts.drawing.axes import extent, number_axis, thinned
from labopt.charts.drawing.marks import (
    NOWHERE,
    Axis,
    Dots,
    Flags,
    Labels,
    Lines,
    Mark,
    Panel,
    Rect,
    segments,
    xy,
)
from labopt.charts.shared.dots import point_dots
from labopt.charts.shared.layout import Key, Layout
from labopt.charts.shared.results import Indices, ResultArrays
from labopt.charts.shared.standings import standings
from labopt.charts.shared.subject import Subject
from labopt.search.structures import Array
from labopt.stats.scales import LogScale
from labopt.strategies import levels

_MET = Dots(NOWHERE, size=11, fill="good", edge="paper")
_OPEN = Dots(NOWHERE, "down", 11, fill="accent", edge="paper")
_SHORT = Dots(NOWHERE, "square", 9, fill="paper", edge="muted", edge_width=1.4)
_REQUIRED = Lines(NOWHERE, "ink", 1.6, "dashed")
_ROOMY = 18.0  # pixels for each point, from which it gets a stem and its count


@dataclass(frozen=True, eq=False)
class Sigmas:
    """An entry for each point shown. On a log scale, each σ is in per cent of the value."""

    results: ResultArrays
    response: int
    indices: Indices
    counts: Indices
    pooled: Array  # the values; NaN where a point goes by its own mean
    reached: Array  # NaN without a result
    required: Array  # NaN where none was asked for
    is_open: Flags  # more replicates are to come

    @property
    def is_relative(self) -> bool:
        return bool(self.results.ruler(self.response).knee)

    @property
    def bars(self) -> Array:
        """Rows: the pooled values less their σ, as they are, and with it."""
        sides = np.array([[-1.0], [0.0], [1.0]])
        if self.is_relative:
            ratios = LogScale(0.0).back(sides * self.reached / 100)  # finite, however wild the σ
            return np.asarray(self.pooled * ratios)
        return np.asarray(self.pooled + sides * self.reached)

    @property
    def groups(self) -> dict[Dots, Flags]:
        is_known = np.isfinite(self.reached)
        is_short = ~self.is_open & (self.reached > self.required * (1 + 1e-9))
        is_met = ~self.is_open & ~is_short
        return {
            _MET: is_met & is_known,
            _OPEN: self.is_open & is_known,
            _SHORT: is_short & is_known,
        }

    @property
    def keys(self) -> list[Key]:
        asks, groups = bool(np.isfinite(self.required).any()), self.groups
        return [
            Key("σ met" if asks else "σ reached", _MET, when=bool(groups[_MET].any())),
            Key("More runs to come", _OPEN, when=bool(groups[_OPEN].any())),
            Key("Beaten or capped", _SHORT, when=bool(groups[_SHORT].any())),
            Key("σ required", _REQUIRED, when=asks),
        ]

    def upright(self, pixels: float) -> Axis:
        unit = (
            "% of value" if self.is_relative else self.results.setup.responses[self.response].unit
        )
        one_run = 1 if self.is_relative else self.results.sds[self.response]
        top = extent(self.reached, self.required, [0, one_run], margin=0)[1]
        return number_axis(f"σ ({unit})" if unit else "σ", (0, 1.3 * top), pixels, upright=True)

    def across(self, label: str, pixels: float) -> Axis:
        count, results = len(self.indices), self.results
        names = [results.state.point_names[results.points[index]] for index in self.indices]
        ticks = [(float(n), names[n]) for n in range(0, count, count // 40 + 1)]
        span = -0.6, max(count, 1) - 0.4
        return Axis(*span, label, thinned(ticks, span, pixels, upright=False))

    def draw(
        self, layout: Layout, rect: Rect, y: Axis, label: str, margin: float | None = None
    ) -> None:
        count = len(self.indices)
        at, is_roomy = xy(np.arange(count), self.reached)[:count], rect.width >= _ROOMY * count
        label += ", with their replicates" if is_roomy and rect.width > 300 else ""
        panel = Panel(rect, self.across(label, rect.width), y)
        marks: list[Mark] = [
            Lines(segments(at * (1, 0), at) if is_roomy else NOWHERE, "rule", 2),
            replace(_REQUIRED, at=_stretches(self.required)),
        ]
        for style, chosen in self.groups.items():
            sized = style if is_roomy else replace(style, size=0.6 * style.size)
            marks.append(point_dots(self.results, sized, self.indices[chosen], at[chosen]))
        if is_roomy:
            above = np.nan_to_num(at) + xy(0, 14 * panel.pixel[1])
            marks.append(Labels(above, [str(each) for each in self.counts], "muted", backed=True))
        layout.add(panel, marks, margin=margin)


def is_comparing(subject: Subject) -> bool:
    """A guided round is no comparison among its own points, and an ended search has none."""
    return subject.state.stage.kind != "guided" and not subject.state.ended


def sigmas_of(subject: Subject, response: int, every_point: bool) -> Sigmas:
    """A point is held to the σ of the last stage that tried it."""
    results, state = subject.results, subject.state
    sd, counts = results.sds[response], results.today.counts[:, response].copy()
    pooled, required = np.full((2, len(counts)), np.nan)
    is_open = np.zeros(len(counts), dtype=bool)
    for stage in (*(stage.opened for stage in state.stages), state.stage):
        if stage.strategy == "structure":  # at today's replicate SD
            sigma = levels.sigma_at(state.setup, stage.sigma_level, results.sds[0])
            required[results.indices(stage.trial)] = sigma * sd / results.sds[0]
    for need in subject.own_needs:
        counts[results.index[need.point]] = need.summary.counts[response]
    roots = np.sqrt(np.where(counts, counts, np.nan))
    reached = sd / roots
    for point, standing in standings(subject, subject.steps[-1]).items():
        index = results.index.get(point, -1)
        is_open[index] = standing.is_open
        if response == 0:
            reached[index], required[index] = standing.sigma, standing.required
            pooled[index] = standing.value if standing.is_pooled else np.nan
    if results.ruler(response).knee:
        # A point's own mean is judged by one SD for all; only a pooled value knows better.
        is_judged = np.isfinite(required)
        sizes = np.abs(np.where(np.isnan(pooled), results.today.means[:, response], pooled))
        percent = 100 / np.where(sizes > 0, sizes, np.nan)
        reached = np.where(
            is_judged, reached * percent, 100 * results.relative_sd(response) / roots
        )
        required = required * percent
    reached[~np.isfinite(reached)] = np.nan
    shown = np.flatnonzero(((counts > 0) | is_open | ~np.isnan(pooled))[:-1])
    if not every_point and is_comparing(subject):
        shown = np.intersect1d(shown, results.indices([state.stage.pivot, *state.stage.trial]))
    elif state.stage.is_pooled and np.isfinite(required[shown]).any():  # none is asked of scouts
        shown = shown[np.isfinite(required[shown])]
    columns = counts[shown], pooled[shown], reached[shown], required[shown], is_open[shown]
    return Sigmas(results, response, shown, *columns)


def _stretches(heights: Array) -> Array:
    """One line over each stretch of points that have the same height."""
    starts = np.flatnonzero(np.r_[True, heights[1:] != heights[:-1]][: len(heights)])
    ends = np.r_[starts[1:], len(heights)][: len(starts)]
    kept = np.isfinite(heights[starts])
    level = heights[starts][kept]
    return segments(xy(starts[kept] - 0.45, level), xy(ends[kept] - 0.55, level))
