"""The panel of residuals: each run's distance from what was expected of it, round by round."""

from dataclasses import dataclass, replace

import numpy as np

from labopt.analysis.findings import LeftOut
from labopt.charts.checks.drift import Drift
from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import Ruler, extent
from labopt.charts.drawing.marks import NOWHERE, Lines, Mark, Panel, Rect, joined, stepped_band, xy
from labopt.charts.shared import rounds
from labopt.charts.shared.dots import judged_run_dots, run_keys
from labopt.charts.shared.layout import Layout, beside
from labopt.charts.shared.legend import Key
from labopt.charts.shared.subject import Subject
from labopt.record.state import RunRecord
from labopt.search.structures import Array

_TREND = Lines(NOWHERE, "accent", 1.2)
_USUAL = replace(styles.BAND, opacity=0.12)
_RATIOS = Ruler(knee=1e-4)


@dataclass(frozen=True, eq=False)
class Residuals:
    subject: Subject
    response: int
    runs: list[RunRecord]
    values: Array
    low: Array  # of the distances that are usual
    high: Array
    are_ratios: bool = False  # as they are on a log scale
    drift: Drift | None = None  # if there is one to draw

    @property
    def keys(self) -> list[Key]:
        return [
            *run_keys(self.subject, self.runs),
            Key("95 % range", _USUAL, when=bool(self.runs)),
            Key("Drift at a point", _TREND, when=self.drift is not None),
            rounds.shift_key(self.subject),
        ]

    def draw(self, layout: Layout, area: Rect) -> None:
        subject, results = self.subject, self.subject.results
        if self.are_ratios:
            ruler, label, as_expected = _RATIOS, "Ratio", float(_RATIOS.at(1))
        else:
            label = replace(results.setup.responses[self.response], name="Residual").heading
            ruler, as_expected = Ruler(), 0.0
        heights, low, high = ruler.at([self.values, self.low, self.high])
        usual = 1.15 * np.median(high - low) / 2 if self.runs else results.sds[self.response]
        reach = extent(np.abs(heights - as_expected), [0, usual], margin=0.12)[1]
        y = ruler.axis("", (as_expected - reach, as_expected + reach), area.height, upright=True)
        rect = area.inset(beside(y), 0, 0, 0)
        x = rounds.round_axis(results, (0.3, max(len(subject.state.runs), 8) + 0.7), rect.width)
        panel = Panel(rect, x, replace(y, label=label))
        turns = results.turns([run.id for run in self.runs])

        marks: list[Mark] = rounds.round_marks(subject, panel)
        if self.runs:
            order = np.argsort(turns)
            edges = np.r_[x.low, (turns[order][1:] + turns[order][:-1]) / 2, x.high]
            marks.append(replace(_USUAL, at=stepped_band(edges, low[order], high[order])))
        marks.append(Lines(panel.levels([as_expected]), "rule"))
        if self.drift:
            points = results.indices([run.replicate_of for run in self.runs])
            of_each = [turns[points == point] for point in np.unique(points)]
            trends = [xy(own, self.drift.slope * (own - own.mean())) for own in of_each]
            marks.append(replace(_TREND, at=joined(trends)))
        marks += judged_run_dots(subject, self.runs, turns, heights)
        layout.add(panel, marks, grid=False)
        if not self.runs:
            layout.say("Once a point has been run twice, its replicates appear here.", rect)


def from_model(subject: Subject, response: int, found: LeftOut) -> Residuals:
    """From what the model predicts by all the other runs."""
    runs, ruler = [subject.state.runs[run] for run in found.runs], subject.results.ruler(response)
    off = ruler.at([found.measured, found.low, found.high]) - ruler.at(found.predicted)
    values, low, high = np.exp(off) if ruler.knee else off
    return Residuals(subject, response, runs, values, low, high, are_ratios=bool(ruler.knee))


def from_fellows(subject: Subject, response: int, drift: Drift | None) -> Residuals:
    """Of the replicates, from their points' means."""
    results = subject.results
    counts = results.today.counts[results.run_points, response]
    rows = np.flatnonzero((counts > 1) & ~np.isnan(results.values[:, response]))
    off = results.values[rows, response] - results.today.means[results.run_points[rows], response]
    # A distance is scaled up for its share in its own mean, so that all compare with the one SD.
    values = off * np.sqrt(counts[rows] / (counts[rows] - 1))
    usual = np.full(len(rows), 2 * results.sds[response])
    runs = [subject.state.data[row] for row in rows.tolist()]
    evident = drift if drift and drift.is_evident else None
    return Residuals(subject, response, runs, values, -usual, usual, drift=evident)
