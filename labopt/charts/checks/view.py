"""The Checks view: whether to believe the model, and whether the points are known well enough."""

from dataclasses import dataclass, replace

import numpy as np

from labopt.analysis.findings import LeftOut
from labopt.charts.checks.drift import Drift, drift_of
from labopt.charts.checks.precision import scatter_sentence, without_scatter
from labopt.charts.checks.residuals import from_fellows, from_model
from labopt.charts.checks.sigmas import is_comparing, sigmas_of
from labopt.charts.drawing.marks import NOWHERE, Chart, Lines, Mark, Rect, Size, segments, xy
from labopt.charts.shared.dots import judged_run_dots
from labopt.charts.shared.layout import BELOW, Layout, Spread, beside, message, spread_panel
from labopt.charts.shared.subject import Subject

_MOST_BARS = 100
_UPPER_SHARE = 0.58  # of the height


@dataclass(frozen=True)
class ChecksView:
    response: int = 0

    def chart(self, subject: Subject, size: Size) -> Chart:
        results = subject.results
        title = f"Checks: {results.setup.responses[self.response].name}"
        if not results.has_values(self.response):
            words = "Once there are results, this shows how far they and the model can be trusted."
            return message(size, title, words, simulated=subject.simulated)
        if words := without_scatter(subject, self.response):
            return message(size, title, words, simulated=subject.simulated)
        left_out, drift = self._left_out(subject), drift_of(results, self.response)
        if left_out:
            residuals = from_model(subject, self.response, left_out)
        else:
            residuals = from_fellows(subject, self.response, drift)
        sigmas = sigmas_of(subject, self.response, every_point=False)
        keys = [*residuals.keys, *sigmas.keys]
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
        residuals.draw(layout, lower)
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
        inside = f"{left_out.count_inside} of {len(left_out.runs)}"
        check = (
            f"Each run is predicted from all the others: {inside} fall within their 95 % intervals."
        )
        return " ".join([check, *sentences])

    def _draw_left_out(self, layout: Layout, subject: Subject, found: LeftOut, area: Rect) -> None:
        response = subject.state.setup.responses[self.response]
        ruler, both = subject.results.ruler(self.response), np.r_[found.measured, found.predicted]
        x = Spread(replace(response, name="Measured").heading, ruler, both)
        y = Spread(replace(response, name="Predicted").heading, ruler, both)
        span = ruler.span(both)
        across, low, predicted, high = ruler.at(
            [found.measured, found.low, found.predicted, found.high]
        )
        runs = [subject.state.runs[run] for run in found.runs]
        bars = segments(xy(across, low), xy(across, high)) if len(runs) <= _MOST_BARS else NOWHERE
        marks: list[Mark] = [
            Lines(bars, "accent", 2.5, opacity=0.16),
            Lines(xy(span, span), "muted", 1.2),
            *judged_run_dots(subject, runs, across, predicted),
        ]
        layout.add(spread_panel(area, x, y), marks)
