"""The panel of σ reached against σ required, point by point."""

from dataclasses import dataclass, replace

import numpy as np

from labopt.charts.drawing.axes import Ruler, extent, thinned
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
from labopt.charts.shared.layout import Layout
from labopt.charts.shared.legend import Key
from labopt.charts.shared.results import Indices, ResultArrays, lasting_name
from labopt.charts.shared.subject import Subject
from labopt.search.structures import Array

_MET = Dots(NOWHERE, size=11, fill="good", edge="paper")
_OPEN = Dots(NOWHERE, "down", 11, fill="accent", edge="paper")
_SHORT = Dots(NOWHERE, "square", 9, fill="paper", edge="muted", edge_width=1.4)
_REQUIRED = Lines(NOWHERE, "ink", 1.6, "dashed")
_ROOMY = 18.0  # pixels for each point, from which it gets a stem and its count


@dataclass(frozen=True, eq=False)
class Sigmas:
    """An entry for each point shown. Its σ is that of the mean of its own replicates."""

    results: ResultArrays
    response: int
    indices: Indices
    counts: Indices
    more: Indices  # replicates that are still to come
    required: float | None  # the open stage's, which it asks of one response only

    @property
    def is_relative(self) -> bool:
        """On a log scale σ is in per cent of the value, unless the search has a σ in its unit."""
        return bool(self.results.ruler(self.response).knee) and not self.required

    @property
    def one_run(self) -> float:
        results, response = self.results, self.response
        return 100 * results.relative_sd(response) if self.is_relative else results.sds[response]

    @property
    def reached(self) -> Array:
        """NaN without a result."""
        return np.asarray(self.one_run / np.sqrt(np.where(self.counts, self.counts, np.nan)))

    @property
    def groups(self) -> dict[Dots, Flags]:
        is_short = self.reached > (self.required or np.inf) * (1 + 1e-9)
        is_open, is_known = self.more > 0, np.isfinite(self.reached)
        return {
            _MET: is_known & ~is_open & ~is_short,
            _OPEN: is_known & is_open,
            _SHORT: is_short & ~is_open,
        }

    @property
    def keys(self) -> list[Key]:
        groups = self.groups
        return [
            Key("σ met" if self.required else "σ reached", _MET, when=bool(groups[_MET].any())),
            Key("More runs to come", _OPEN, when=bool(groups[_OPEN].any())),
            Key("No more runs planned", _SHORT, when=bool(groups[_SHORT].any())),
            Key("σ required", _REQUIRED, when=bool(self.required)),
        ]

    def upright(self, pixels: float) -> Axis:
        unit = self.results.setup.responses[self.response].unit
        unit = "% of value" if self.is_relative else unit
        top = extent([0, self.one_run, self.required or 0], margin=0)[1]
        return Ruler().axis(f"σ ({unit})" if unit else "σ", (0, 1.3 * top), pixels, upright=True)

    def across(self, label: str, pixels: float) -> Axis:
        count, results = len(self.indices), self.results
        names = [lasting_name(results.state, results.points[index]) for index in self.indices]
        ticks = [(float(n), names[n]) for n in range(0, count, count // 40 + 1)]
        span = -0.6, max(count, 1) - 0.4
        return Axis(*span, label, thinned(ticks, span, pixels, upright=False))

    def draw(
        self, layout: Layout, rect: Rect, y: Axis, label: str, margin: float | None = None
    ) -> None:
        count = len(self.indices)
        at, is_roomy = xy(np.arange(count), self.reached), rect.width >= _ROOMY * count
        if is_roomy and rect.width > 300:
            label += ", with their replicates"
        panel = Panel(rect, self.across(label, rect.width), y)
        marks: list[Mark] = [
            Lines(segments(at * (1, 0), at) if is_roomy else NOWHERE, "rule", 2),
            replace(_REQUIRED, at=panel.levels([self.required] if self.required else [])),
        ]
        for style, chosen in self.groups.items():
            sized = style if is_roomy else replace(style, size=0.6 * style.size)
            marks.append(point_dots(self.results, sized, self.indices[chosen], at[chosen]))
        if is_roomy:
            has, lacks = np.flatnonzero(self.counts), np.flatnonzero(self.counts == 0)
            above = np.nan_to_num(at[has]) + xy(0, 14 * panel.pixel[1])
            marks.append(Labels(above, [str(n) for n in self.counts[has]], "muted", backed=True))
            why = ["to be run" if more else "not run" for more in self.more[lacks]]
            foot = xy(lacks, 5 * panel.pixel[1])
            marks.append(Labels(foot, why, "muted", align="left", upright=True, backed=True))
        layout.add(panel, marks, margin=margin)


def is_comparing(subject: Subject) -> bool:
    """A round of scouts is no comparison among its own points, and an ended search has none."""
    return subject.stage.method.asks_sigma and not subject.state.ended


def sigmas_of(subject: Subject, response: int, every_point: bool) -> Sigmas:
    """Of the points being compared, or of all that ever were. Lone scouts need no σ."""
    results, stage = subject.results, subject.stage
    counts = results.today.counts[:, response].copy()
    more = np.zeros_like(counts)
    needs = stage.needs if is_comparing(subject) else []
    compared = results.indices([need.point for need in needs])
    counts[compared] = [need.summary.counts[response] for need in needs]
    more[compared] = [need.more for need in needs]
    is_shown = np.isin(range(len(counts)), compared)
    if every_point or not needs:
        is_lone_scout = np.isin(range(len(counts)), results.scouted) & (counts < 2) & ~is_shown
        is_shown = ((counts > 0) & ~is_lone_scout) | (more > 0)
    shown = np.flatnonzero(is_shown[:-1])
    required = stage.sigma_required if response == results.setup.sigma_response else None
    return Sigmas(results, response, shown, counts[shown], more[shown], required)
