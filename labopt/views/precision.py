"""The Precision view: σ reached against σ required, and the replicates' scatter in run order."""

from dataclasses import dataclass, replace

import numpy as np

from labopt.planning import levels
from labopt.planning.needs import stage_needs
from labopt.search.structures import Array
from labopt.setup.model import Point
from labopt.views import text
from labopt.views.axes import extent, named_axis, number_axis
from labopt.views.marks import (
    Areas,
    Chart,
    Dots,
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
from labopt.views.progress import RESULT, run_dots
from labopt.views.results import Indices
from labopt.views.sheet import BELOW, NOWHERE, Key, Sheet, beside, message
from labopt.views.subject import Subject
from labopt.wording import rounded, with_unit

_MET = Dots(NOWHERE, size=11, fill="accent", edge="paper")
_SHORT = Dots(NOWHERE, "down", 11, fill="trial", edge="paper")
_LEFT = Dots(NOWHERE, "square", 9, fill="paper", edge="muted", edge_width=1.4)
_REQUIRED = Lines(NOWHERE, "ink", 1.6, "dashed")
_USUAL = Areas(NOWHERE, "accent", 0.1)
_TREND = Lines(NOWHERE, "accent", 1.2)
_OUTLIER = Dots(NOWHERE, "up", 11, fill="rejected", edge="paper")
_LEAST_FOR_TREND = 6  # degrees of freedom
_DRIFT_ERRORS = 3.0  # it is looked at after every run, so the usual 2 would cry wolf


@dataclass(frozen=True)
class Reached:
    point: Point
    count: int
    required: float  # in the first response's unit; NaN where no σ was asked for
    is_open: bool = False  # more replicates are to come


@dataclass(frozen=True)
class Drift:
    """How replicates of one point differ with the run number."""

    slope: float
    error: float

    @property
    def is_evident(self) -> bool:
        return abs(self.slope) > _DRIFT_ERRORS * self.error


@dataclass(frozen=True)
class PrecisionView:
    response: int = 0
    every_point: bool = False  # or only those of the open stage

    def chart(self, subject: Subject, size: Size) -> Chart:
        results = subject.results
        response = results.setup.responses[self.response]
        title = f"Precision: {response.name}"
        if np.isnan(results.values[:, self.response]).all():
            words = "Once there are results, this shows how well each point's mean is known."
            return message(size, title, words, simulated=subject.simulated)
        # A guided round is no comparison among its own points.
        every_point = self.every_point or subject.state.stage.kind == "guided"
        reached = _reached(subject, self.response, every_point)
        rows, residuals = residuals_of(subject, self.response)
        drift = drift_of(subject, self.response)
        sd, outliers = results.sds[self.response], results.evidence.outliers
        required = np.array([each.required for each in reached]) * sd / results.sds[0]
        counts = np.array([each.count for each in reached])
        sigma = sd / np.sqrt(np.where(counts, counts, np.nan))
        is_open = np.array([each.is_open for each in reached], dtype=bool)
        is_left = ~is_open & (sigma > required * (1 + 1e-9))
        is_drifting = drift is not None and drift.is_evident
        asks = bool(np.isfinite(required).any())
        kinds = [
            (Key("σ met" if asks else "σ reached", _MET), ~is_open & ~is_left & (counts > 0)),
            (Key("More replicates to come", _SHORT), is_open & (counts > 0)),
            (Key("Beaten, capped or stopped", _LEFT), is_left),
        ]
        keys = [
            *(key for key, chosen in kinds if chosen.any()),
            *[Key("σ required", _REQUIRED)] * asks,
            *[Key("Replicate", RESULT), Key("± 2 SD", _USUAL)] * bool(len(rows)),
            *[Key("Drift at a point", _TREND)] * is_drifting,
            *[Key("Far from its fellows", _OUTLIER)] * bool(outliers),
        ]
        caption = (
            f"Repeats scatter by {with_unit(rounded(sd, sd), response.unit)} (SD). "
            f"σ is the uncertainty of a point's mean; lower is surer. {_verdict(drift, response.unit)}"
        )
        sheet = Sheet(size, title, caption, keys, simulated=subject.simulated, caption_lines=2)
        area, unit = sheet.area, f" ({response.unit})" if response.unit else ""
        height = max(area.height / 2 - BELOW - 3, 20)
        top = extent(sigma, required, [0, sd], margin=0)[1]
        upper = number_axis(f"σ{unit}", (0, 1.3 * top), height, upright=True)
        reach = extent(np.abs(residuals), [0, 2.3 * sd])[1]
        lower = number_axis(f"Residual{unit}", (-reach, reach), height, upright=True)
        rect = area.inset(beside(upper, lower), 0, 0, area.height - height)

        along = np.arange(len(reached), dtype=float)
        names = [subject.state.point_names[each.point] for each in reached]
        label = "Points" if every_point else "Points now being compared"
        roomy = rect.width / max(len(reached), 1) >= 18
        ticks = list(zip(along.tolist(), names, strict=True))[:: len(names) // 40 + 1]
        x = named_axis(
            label + ", with their replicates" * roomy,
            (-0.6, len(along) - 0.4),
            rect.width,
            ticks,
            upright=False,
        )
        panel = Panel(rect, x, upper)
        marks: list[Mark] = [
            Lines(segments(xy(along, 0), xy(along, sigma)) if roomy else NOWHERE, "rule", 2),
            replace(_REQUIRED, at=_stretches(required)),
            *(
                _sigma_dots(subject, key.sample, reached, xy(along, sigma), chosen, roomy)
                for key, chosen in kinds
            ),
        ]
        if roomy:
            above = xy(along, np.nan_to_num(sigma) + 14 * panel.pixel[1])
            marks.append(
                Labels(above, [str(count) for count in counts], "muted", text.SMALL, backed=True)
            )
        sheet.add(panel, marks)

        rect = rect._replace(top=area.top + area.height / 2 + 3)
        self._draw_residuals(sheet, subject, Panel(rect, x, lower), rows, residuals, drift)
        return sheet.finish()

    def _draw_residuals(
        self,
        sheet: Sheet,
        subject: Subject,
        panel: Panel,
        rows: Indices,
        residuals: Array,
        drift: Drift | None,
    ) -> None:
        results, last = subject.results, max(*subject.state.runs, 8)
        x = number_axis(
            "Run", extent([1, last], margin=0.03), panel.rect.width, upright=False, whole=True
        )
        sd, runs = results.sds[self.response], [subject.state.data[row] for row in rows]
        far = np.array([run.id in results.evidence.outliers for run in runs], dtype=bool)
        marks: list[Mark] = [
            replace(_USUAL, at=box(x.low, x.high, -2 * sd, 2 * sd)),
            Lines(xy([x.low, x.high], 0), "rule"),
        ]
        if drift and drift.is_evident:
            ids, points = results.run_ids[rows], results.run_points[rows]
            spans = (ids[points == point] for point in np.unique(points))
            trends = (xy(span, drift.slope * (span - span.mean())) for span in spans)
            marks.append(replace(_TREND, at=joined(trends)))
        for style, chosen in (
            (replace(RESULT, size=7 if len(runs) < 120 else 5), ~far),
            (_OUTLIER, far),
        ):
            marks.append(
                run_dots(
                    subject, style, [runs[n] for n in np.flatnonzero(chosen)], residuals[chosen]
                )
            )
        sheet.add(replace(panel, x=x), marks)
        if not len(rows):
            words = "Once a point has been run twice, each replicate's distance from its mean shows here."
            sheet.say(words, Rect(*panel.rect))


def residuals_of(subject: Subject, response: int) -> tuple[Indices, Array]:
    """The replicates' rows in the data, and their distances from their points' means.

    A distance is scaled up for its share in its own mean, so that all compare with the one SD.
    """
    results, today = subject.results, subject.results.today
    counts = today.counts[results.run_points, response]
    rows = np.flatnonzero((counts > 1) & ~np.isnan(results.values[:, response]))
    off = results.values[rows, response] - today.means[results.run_points[rows], response]
    return rows, off * np.sqrt(counts[rows] / (counts[rows] - 1))


def drift_of(subject: Subject, response: int) -> Drift | None:
    """One slope through every point's replicates.

    Each point's first result is left out: a lucky one is why the point was run again, and the
    return to normal would pass for a fall.
    """
    results = subject.results
    rows = np.flatnonzero(~np.isnan(results.values[:, response]))
    rows = np.delete(rows, np.unique(results.run_points[rows], return_index=True)[1])
    _, points, counts = np.unique(results.run_points[rows], return_inverse=True, return_counts=True)
    dof = len(rows) - len(counts) - 1
    if dof < _LEAST_FOR_TREND:
        return None
    later, off = (
        values - (np.bincount(points, values) / counts)[points]
        for values in (results.run_ids[rows], results.values[rows, response])
    )
    slope = float(later @ off / (later @ later))
    variance = np.sum((off - slope * later) ** 2) / dof
    # Widened as Student's t is, since an error that rests on little is often too small.
    return Drift(slope, float(np.sqrt(variance / (later @ later))) * (1 + 3 / dof))


def _verdict(drift: Drift | None, unit: str) -> str:
    if drift is None:
        return ""
    if not drift.is_evident:
        return "The replicates show no clear drift."
    change = with_unit(f"{10 * abs(drift.slope):.2g}", unit)
    return f"Repeats {'rise' if drift.slope > 0 else 'fall'} by about {change} every ten runs: look for drift."


def _reached(subject: Subject, response: int, every_point: bool) -> list[Reached]:
    state, results = subject.state, subject.results
    now = {
        need.point: Reached(
            need.point,
            need.summary.counts[response],
            need.sigma_required or np.nan,
            need.standing == "measuring" and not state.ended,
        )
        for need in stage_needs(state)
        if need.standing != "impossible"
    }
    asked = {
        point: np.nan if stage.opened.kind == "guided" else stage.opened.sigma_level
        for stage in state.stages
        for point in stage.opened.trial
    }
    counts = results.today.counts[:, response].tolist()
    sigmas = {
        n: levels.sigma_at(state.setup, int(n), results.sds[0])
        for n in set(asked.values())
        if n == n
    }

    def past(point: Point) -> Reached:
        count = counts[results.index.get(point, -1)]
        return Reached(point, count, sigmas.get(asked.get(point, np.nan), np.nan))

    points = (
        results.points
        if every_point
        else [p for p in results.points if p in now or p == state.stage.pivot]
    )
    found = [now.get(point) or past(point) for point in points]
    return [each for each in found if each.count or each.is_open]


def _stretches(heights: Array) -> Array:
    """One line over each stretch of points that have the same height."""
    starts = np.flatnonzero(np.r_[True, heights[1:] != heights[:-1]][: len(heights)])
    ends = np.r_[starts[1:], len(heights)][: len(starts)]
    kept = np.isfinite(heights[starts])
    level = heights[starts][kept]
    return segments(xy(starts[kept] - 0.45, level), xy(ends[kept] - 0.55, level))


def _sigma_dots(
    subject: Subject,
    style: Dots | Lines | Areas,
    reached: list[Reached],
    at: Array,
    chosen: Array,
    roomy: bool,
) -> Dots:
    assert isinstance(style, Dots)
    results = subject.results
    points = [reached[n].point for n in np.flatnonzero(chosen)]
    return replace(
        style,
        at=at[chosen],
        size=style.size if roomy else style.size * 0.6,
        points=points,
        tip=lambda dot: results.point_tip(points[dot], results.today),
    )
