"""The Precision view: σ reached against σ required, and the replicates' scatter in run order."""

from dataclasses import dataclass, replace

import numpy as np

from labopt.charts.checks.residuals import Drift, drift_of, residuals_of
from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import extent, number_axis, run_axis, thinned
from labopt.charts.drawing.marks import (
    NOWHERE,
    Areas,
    Axis,
    Chart,
    Dots,
    Flags,
    Labels,
    Lines,
    Mark,
    Panel,
    Rect,
    Size,
    box,
    joined,
    segments,
    xy,
)
from labopt.charts.shared.dots import point_dots, run_dots
from labopt.charts.shared.results import Indices, Results
from labopt.charts.shared.sheet import BELOW, Key, Sheet, beside, message
from labopt.charts.shared.subject import Subject
from labopt.search.structures import Array
from labopt.strategies import levels
from labopt.strategies.point_needs import stage_needs
from labopt.wording import rounded, with_unit

_MET = Dots(NOWHERE, size=11, fill="accent", edge="paper")
_OPEN = Dots(NOWHERE, "down", 11, fill="trial", edge="paper")
_SHORT = Dots(NOWHERE, "square", 9, fill="paper", edge="muted", edge_width=1.4)
_OUTLIER = Dots(NOWHERE, "up", 11, fill="rejected", edge="paper")
_REQUIRED = Lines(NOWHERE, "ink", 1.6, "dashed")
_TREND = Lines(NOWHERE, "accent", 1.2)
_USUAL = Areas(NOWHERE, "accent", 0.1)
_ROOMY = 18.0  # pixels for each point, from which it gets a stem and its count


@dataclass(frozen=True, eq=False)
class _Sigmas:
    """An entry for each point shown."""

    indices: Indices
    counts: Indices
    reached: Array  # NaN without a result
    required: Array  # NaN where none was asked for
    is_open: Flags  # more replicates are to come

    @property
    def groups(self) -> dict[Dots, Flags]:
        is_short = ~self.is_open & (self.reached > self.required * (1 + 1e-9))
        is_met = ~self.is_open & ~is_short
        return {_MET: is_met, _OPEN: self.is_open & (self.counts > 0), _SHORT: is_short}


@dataclass(frozen=True)
class PrecisionView:
    response: int = 0
    every_point: bool = False  # or only those of the open stage

    def chart(self, subject: Subject, size: Size) -> Chart:
        results, state = subject.results, subject.state
        response, sd = state.setup.responses[self.response], results.sds[self.response]
        title = f"Precision: {response.name}"
        if np.isnan(results.values[:, self.response]).all():
            words = "Once there are results, this shows how well each point's mean is known."
            return message(size, title, words, simulated=subject.simulated)
        every_point = self.every_point or not is_comparing(subject)
        sigmas = _sigmas(results, self.response, every_point)
        rows, residuals = residuals_of(results, self.response)
        drift = drift_of(results, self.response)
        asks, groups = bool(np.isfinite(sigmas.required).any()), sigmas.groups
        keys = [
            Key("σ met" if asks else "σ reached", _MET, when=bool(groups[_MET].any())),
            Key("More replicates to come", _OPEN, when=bool(groups[_OPEN].any())),
            Key("Beaten, capped or stopped", _SHORT, when=bool(groups[_SHORT].any())),
            Key("σ required", _REQUIRED, when=asks),
            Key("Replicate", styles.RESULT),
            Key("± 2 SD", _USUAL),
            Key("Drift at a point", _TREND, when=drift is not None and drift.is_evident),
            Key("Far from its fellows", _OUTLIER, when=bool(results.evidence.outliers)),
        ]
        is_measured = results.evidence.scatter[self.response].measured_dof > 0
        caption = (
            f"Repeats {'scatter' if is_measured else 'are expected to scatter'} by "
            f"{with_unit(rounded(sd, sd), response.unit)} (SD). σ is the uncertainty of a point's "
            f"mean; lower is surer. {drift.verdict(response.unit) if drift else ''}"
        )
        sheet = Sheet(size, title, caption, keys, simulated=subject.simulated, caption_lines=2)
        area, unit = sheet.area, f" ({response.unit})" if response.unit else ""
        height = max(area.height / 2 - BELOW - 3, 20)
        top = extent(sigmas.reached, sigmas.required, [0, sd], margin=0)[1]
        upper = number_axis(f"σ{unit}", (0, 1.3 * top), height, upright=True)
        reach = extent(np.abs(residuals), [0, 2.3 * sd])[1]
        lower = number_axis(f"Residual{unit}", (-reach, reach), height, upright=True)
        rect = area.inset(beside(upper, lower), 0, 0, area.height - height)
        label = "Points" if every_point else "Points being compared"
        _draw_sigmas(sheet, results, sigmas, rect, upper, label)

        rect = rect._replace(top=area.top + area.height / 2 + 3)
        runs = extent([1, 8, len(state.runs)], margin=0.03)
        panel = Panel(rect, run_axis(results.every_run, runs, rect.width), lower)
        usual = replace(_USUAL, at=box(*runs, -2 * sd, 2 * sd))
        marks = _residual_marks(results, rows, residuals, drift)
        sheet.add(panel, [usual, Lines(panel.levels([0]), "rule"), *marks])
        if not len(rows):
            sheet.say("Once a point has been run twice, its replicates appear here.", rect)
        return sheet.finish()


def is_comparing(subject: Subject) -> bool:
    """A guided round is no comparison among its own points, and an ended search has none."""
    return subject.state.stage.kind != "guided" and not subject.state.ended


def _sigmas(results: Results, response: int, every_point: bool) -> _Sigmas:
    """A point is held to the σ of the last stage that tried it, at today's replicate SD."""
    state, sd = results.state, results.sds[response]
    counts = results.today.counts[:, response].copy()
    required, is_open = np.full(len(counts), np.nan), np.zeros(len(counts), dtype=bool)
    for stage in (*(stage.opened for stage in state.stages), state.stage):
        sigma = (
            levels.sigma_at(state.setup, stage.sigma_level, results.sds[0]) * sd / results.sds[0]
        )
        required[results.indices(stage.trial)] = np.nan if stage.kind == "guided" else sigma
    for need in stage_needs(state):
        index = results.index[need.point]
        counts[index] = need.summary.counts[response]
        is_open[index] = need.standing == "measuring" and not state.ended
    compared = results.indices([state.stage.pivot, *state.stage.trial])
    shown = np.flatnonzero((counts > 0) | is_open)
    shown = shown if every_point else np.intersect1d(shown, compared)
    reached = sd / np.sqrt(np.where(counts, counts, np.nan))
    return _Sigmas(shown, counts[shown], reached[shown], required[shown], is_open[shown])


def _draw_sigmas(
    sheet: Sheet, results: Results, sigmas: _Sigmas, rect: Rect, y: Axis, label: str
) -> None:
    count = len(sigmas.indices)
    at, is_roomy = xy(np.arange(count), sigmas.reached), rect.width >= _ROOMY * count
    names = results.state.point_names
    ticks = [
        (n, names[results.points[sigmas.indices[n]]]) for n in range(0, count, count // 40 + 1)
    ]
    label += ", with their replicates" if is_roomy else ""
    span = -0.6, count - 0.4
    panel = Panel(rect, Axis(*span, label, thinned(ticks, span, rect.width, upright=False)), y)
    marks: list[Mark] = [
        Lines(segments(xy(at[:, 0], 0), at) if is_roomy else NOWHERE, "rule", 2),
        replace(_REQUIRED, at=_stretches(sigmas.required)),
    ]
    for style, chosen in sigmas.groups.items():
        sized = style if is_roomy else replace(style, size=0.6 * style.size)
        marks.append(point_dots(results, sized, sigmas.indices[chosen], at[chosen]))
    if is_roomy:
        above = np.nan_to_num(at) + xy(0, 14 * panel.pixel[1])
        marks.append(Labels(above, [str(each) for each in sigmas.counts], "muted", backed=True))
    sheet.add(panel, marks)


def _stretches(heights: Array) -> Array:
    """One line over each stretch of points that have the same height."""
    starts = np.flatnonzero(np.r_[True, heights[1:] != heights[:-1]][: len(heights)])
    ends = np.r_[starts[1:], len(heights)][: len(starts)]
    kept = np.isfinite(heights[starts])
    level = heights[starts][kept]
    return segments(xy(starts[kept] - 0.45, level), xy(ends[kept] - 0.55, level))


def _residual_marks(
    results: Results, rows: Indices, residuals: Array, drift: Drift | None
) -> list[Mark]:
    ids, points = results.run_ids[rows], results.run_points[rows]
    marks: list[Mark] = []
    if drift and drift.is_evident:
        spans = (results.turns(ids[points == point]) for point in np.unique(points))
        trends = (xy(span, drift.slope * (span - span.mean())) for span in spans)
        marks.append(replace(_TREND, at=joined(trends)))
    is_far = np.isin(ids, list(results.evidence.outliers))
    for style, chosen in ((styles.RESULT, ~is_far), (_OUTLIER, is_far)):
        runs = [results.state.data[row] for row in rows[chosen].tolist()]
        marks.append(run_dots(results, style, runs, residuals[chosen]))
    return marks
