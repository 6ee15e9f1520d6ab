"""The Checks view: whether to believe the model, and whether the points are known well enough."""

from dataclasses import dataclass, replace

import numpy as np

from labopt.analysis.findings import LeftOut
from labopt.charts.checks.precision import scatter_sentence, without_scatter
from labopt.charts.checks.residuals import Drift, drift_of, residuals_of
from labopt.charts.checks.sigmas import is_comparing, sigmas_of
from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import Ruler, extent
from labopt.charts.drawing.marks import (
    NOWHERE,
    Axis,
    Chart,
    Lines,
    Mark,
    Panel,
    Rect,
    Size,
    band,
    joined,
    segments,
    xy,
)
from labopt.charts.shared import rounds
from labopt.charts.shared.dots import judged_run_dots, run_keys
from labopt.charts.shared.layout import BELOW, Key, Layout, Spread, beside, message, spread_panel
from labopt.charts.shared.subject import Subject
from labopt.record.state import RunRecord
from labopt.search.structures import Array

_TREND = Lines(NOWHERE, "accent", 1.2)
_USUAL = replace(styles.BAND, opacity=0.12)
_MOST_BARS = 100
_UPPER_SHARE = 0.58  # of the height
_RATIOS = Ruler(knee=1e-4)


@dataclass(frozen=True, eq=False)
class _Residuals:
    """Each run's distance from what was expected of it, and the distances that are usual."""

    runs: list[RunRecord]
    values: Array
    low: Array
    high: Array
    label: str
    ruler: Ruler


@dataclass(frozen=True)
class ChecksView:
    response: int = 0

    def chart(self, subject: Subject, size: Size) -> Chart:
        results = subject.results
        title = f"Checks: {results.setup.responses[self.response].name}"
        if np.isnan(results.values[:, self.response]).all():
            words = "Once there are results, this shows how far they and the model can be trusted."
            return message(size, title, words, simulated=subject.simulated)
        if words := without_scatter(subject, self.response):
            return message(size, title, words, simulated=subject.simulated)
        left_out, drift = self._left_out(subject), drift_of(results, self.response)
        residuals = self._from_model(subject, left_out) if left_out else self._from_fellows(subject)
        sigmas = sigmas_of(subject, self.response, every_point=False)
        has_trend = not left_out and drift is not None and drift.is_evident
        keys = [
            *run_keys(subject, residuals.runs, "Run"),
            Key("95 % range", _USUAL, when=bool(residuals.runs)),
            Key("Drift at a point", _TREND, when=has_trend),
            rounds.shift_key(subject),
            *sigmas.keys,
        ]
        caption = self._caption(subject, left_out, drift)
        layout = Layout(size, title, caption, keys, simulated=subject.simulated)
        area = layout.area
        upper = area.inset(0, 0, 0, (1 - _UPPER_SHARE) * area.height + BELOW + 4)
        lower = area.inset(0, _UPPER_SHARE * area.height, 0, BELOW)
        has_sigmas = left_out is None or len(sigmas.indices) > 0
        if left_out:
            half = area.width / 2 + 6 if has_sigmas else 0
            self._draw_left_out(layout, subject, left_out, upper.inset(0, 0, half, 0))
            upper = upper.inset(half, 0, 0, 0)
        if has_sigmas:
            y = sigmas.upright(upper.height)
            label = "Points being compared" if is_comparing(subject) else "Points"
            sigmas.draw(layout, upper.inset(beside(y), 0, 0, 0), y, label, margin=upper.left)
        self._draw_residuals(layout, subject, residuals, drift if has_trend else None, lower)
        return layout.finish()

    def _left_out(self, subject: Subject) -> LeftOut | None:
        """Without the runs that have been taken back since the model was fitted."""
        found = subject.assessment
        if found is None or not found.left_out:
            return None
        every = found.left_out[self.response]
        kept = np.isin(every.runs, subject.results.run_ids)
        runs = tuple(np.compress(kept, every.runs).tolist())
        columns = every.measured[kept], every.predicted[kept], every.low[kept], every.high[kept]
        return LeftOut(runs, *columns) if runs else None

    def _caption(self, subject: Subject, left_out: LeftOut | None, drift: Drift | None) -> str:
        unit = subject.state.setup.responses[self.response].unit
        sentences = [scatter_sentence(subject, self.response), drift.verdict(unit) if drift else ""]
        if left_out is None:
            return " ".join(["There is no model to check yet.", *sentences])
        inside = (left_out.low <= left_out.measured) & (left_out.measured <= left_out.high)
        check = (
            f"Each run is predicted from all the others: {inside.sum()} of {len(inside)} fall "
            "within their 95 % intervals."
        )
        return " ".join([check, *sentences])

    def _draw_left_out(self, layout: Layout, subject: Subject, found: LeftOut, area: Rect) -> None:
        response = subject.state.setup.responses[self.response]
        ruler, both = subject.results.ruler(self.response), np.r_[found.measured, found.predicted]
        x, y = (
            Spread(replace(response, name=n).heading, ruler, both)
            for n in ("Measured", "Predicted")
        )
        span = ruler.span(both)
        across, low, predicted, high = ruler.at(
            [found.measured, found.low, found.predicted, found.high]
        )
        runs = [subject.state.runs[run] for run in found.runs]
        bars = segments(xy(across, low), xy(across, high)) if len(runs) <= _MOST_BARS else NOWHERE
        marks: list[Mark] = [
            Lines(bars, "accent", 2.5, opacity=0.16),
            Lines(xy(span, span), "muted", 1.2),
            *judged_run_dots(subject, runs, predicted, across),
        ]
        layout.add(spread_panel(area, x, y), marks)

    def _from_model(self, subject: Subject, found: LeftOut) -> _Residuals:
        runs = [subject.state.runs[run] for run in found.runs]
        ruler = subject.results.ruler(self.response)
        off = ruler.at([found.measured, found.low, found.high]) - ruler.at(found.predicted)
        if ruler.knee:
            values, low, high = np.exp(off)
            return _Residuals(runs, values, low, high, "Ratio", _RATIOS)
        return _Residuals(runs, off[0], off[1], off[2], self._label(subject), Ruler())

    def _from_fellows(self, subject: Subject) -> _Residuals:
        rows, values = residuals_of(subject.results, self.response)
        usual = np.full(len(rows), 2 * subject.results.sds[self.response])
        runs = [subject.state.data[row] for row in rows.tolist()]
        return _Residuals(runs, values, -usual, usual, self._label(subject), Ruler())

    def _label(self, subject: Subject) -> str:
        return replace(subject.state.setup.responses[self.response], name="Residual").heading

    def _draw_residuals(
        self,
        layout: Layout,
        subject: Subject,
        residuals: _Residuals,
        drift: Drift | None,
        area: Rect,
    ) -> None:
        results, ruler = subject.results, residuals.ruler
        none = float(ruler.at(1 if ruler.knee else 0))
        heights, low, high = ruler.at([residuals.values, residuals.low, residuals.high])
        usual = [1.15 * np.median(high - low) / 2] if len(heights) else [results.sds[self.response]]
        reach = extent(np.abs(heights - none), usual, [0], margin=0.12)[1]
        y = replace(
            ruler.axis("", (none - reach, none + reach), area.height, upright=True),
            label=residuals.label,
        )
        rect = area.inset(beside(y), 0, 0, 0)
        span = 0.3, max(len(subject.state.runs), 8) + 0.7
        panel = Panel(rect, rounds.round_axis(results, span, rect.width), y)
        turns = results.turns([run.id for run in residuals.runs])
        order = np.argsort(turns)
        marks: list[Mark] = [
            *rounds.round_marks(subject, panel),
            replace(
                _USUAL,
                at=band(
                    _edges(turns[order], panel.x), *np.repeat([low[order], high[order]], 2, axis=1)
                ),
            ),
            Lines(panel.levels([none]), "rule"),
        ]
        if drift:
            points = results.indices([run.replicate_of for run in residuals.runs])
            spans = (turns[points == point] for point in np.unique(points))
            marks.append(
                replace(_TREND, at=joined(xy(s, drift.slope * (s - s.mean())) for s in spans))
            )
        layout.add(panel, [*marks, *judged_run_dots(subject, residuals.runs, heights)], grid=False)
        if not residuals.runs:
            layout.say("Once a point has been run twice, its replicates appear here.", rect)


def _edges(turns: Array, x: Axis) -> Array:
    """Where each run's stretch of the axis begins and ends."""
    if not len(turns):
        return turns
    return np.repeat(np.r_[x.low, (turns[1:] + turns[:-1]) / 2, x.high], 2)[1:-1]
