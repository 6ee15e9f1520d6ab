"""The view of the points: their replicates being averaged, and σ reached against σ required."""

from dataclasses import dataclass, replace

import numpy as np

from labopt.charts.checks.sigmas import Sigmas, is_comparing, sigmas_of
from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import unnumbered
from labopt.charts.drawing.marks import (
    NOWHERE,
    Chart,
    Dots,
    Lines,
    Mark,
    Panel,
    Size,
    joined,
    segments,
    stairs,
    stepped_band,
    xy,
)
from labopt.charts.shared.dots import run_dots
from labopt.charts.shared.layout import BELOW, Layout, beside, message
from labopt.charts.shared.legend import Key
from labopt.charts.shared.modelled import bands_at_points
from labopt.charts.shared.subject import Subject
from labopt.charts.shared.tips import value_line
from labopt.search.structures import Array
from labopt.wording import counted, figure, rounded, with_unit

_MEAN = Lines(NOWHERE, "ink", 1.8)
_NARROWING = replace(styles.BAND, colour="good")
_PREDICTED = Dots(NOWHERE, "diamond", 9, fill="paper", edge="accent", edge_width=1.4)
_FIRST, _LAST, _ASIDE = -0.34, 0.16, 0.26  # in a point's column: its replicates, and its prediction


@dataclass(frozen=True)
class PrecisionView:
    response: int = 0
    every_point: bool = False  # or only those of the open stage

    def chart(self, subject: Subject, size: Size) -> Chart:
        results = subject.results
        response, ruler = results.setup.responses[self.response], results.ruler(self.response)
        title = f"Points and their σ: {response.name}"
        if not results.has_values(self.response):
            words = "Once there are results, this shows how well each point's value is known."
            return message(size, title, words, simulated=subject.simulated)
        if words := without_scatter(subject, self.response):
            return message(size, title, words, simulated=subject.simulated)
        sigmas = sigmas_of(subject, self.response, self.every_point)
        predicted = bands_at_points(subject)[:, sigmas.indices, self.response]
        keys = [
            Key("Replicate", styles.RESULT),
            Key("Mean so far", _MEAN),
            Key("± its σ", _NARROWING),
            Key("Predicted, 95 %", _PREDICTED, when=not np.isnan(predicted).all()),
            *sigmas.keys,
        ]
        caption = f"{scatter_sentence(subject, self.response)} σ is the uncertainty of a point's "
        caption += "mean. It narrows with each replicate."
        layout = Layout(size, title, caption, keys, simulated=subject.simulated, caption_lines=2)
        area, height = layout.area, max((layout.area.height - BELOW - 12) / 2, 20)
        shown = np.isin(results.run_points, sigmas.indices)
        span = ruler.span(results.values[shown, self.response], predicted[1], margin=0.16)
        upper = ruler.axis(response.heading, span, height, upright=True)
        lower = sigmas.upright(height)
        rect = area.inset(beside(upper, lower), 0, 0, area.height - height)
        is_all = self.every_point or not is_comparing(subject)
        label = "Points" if is_all else "Points being compared"
        sigmas.draw(layout, rect._replace(top=rect.top + height + 12), lower, label)
        panel = Panel(rect, unnumbered(sigmas.across("", rect.width)), upper)
        layout.add(panel, [*_averaging(sigmas), *_predictions(sigmas, predicted)])
        return layout.finish()


def without_scatter(subject: Subject, index: int) -> str:
    """Why a response has no scatter of its own to look at; empty if it has."""
    response, values = subject.state.setup.responses[index], subject.results.values[:, index]
    if response.kind == "exact":
        return (
            f"{response.name} follows from the settings. It is exact, so there is nothing to check."
        )
    if response.kind == "derived":
        return f"{response.name} follows from other responses, and is as sure as they are."
    if response.scale == "pass_fail":
        runs = counted(int(np.isfinite(values).sum()), "run")
        passed = f"{np.nansum(values):.0f} of {runs} passed"
        return f"{passed}. A pass or a fail has no scatter: see Response for the chance of a pass."
    return ""


def scatter_sentence(subject: Subject, response: int) -> str:
    results = subject.results
    if results.ruler(response).knee:
        share = results.relative_sd(response)
        if np.isnan(share):
            return "Repeats scatter in proportion to the value."
        return f"Repeats scatter by {figure(100 * share)} % of the value (SD)."
    sd, is_measured = results.sds[response], results.evidence.scatter[response].measured_dof > 0
    amount = with_unit(rounded(sd, sd), results.setup.responses[response].unit)
    return f"Repeats {'scatter' if is_measured else 'are expected to scatter'} by {amount} (SD)."


def _averaging(sigmas: Sigmas) -> list[Mark]:
    """Each point's replicates from left to right, with their mean and its σ after each."""
    results, response = sigmas.results, sigmas.response
    ruler, values = results.ruler(response), results.values[:, response]
    rows, across, means, bands = [], [], [], []
    for column, index in enumerate(sigmas.indices):
        count, more = sigmas.counts[column], sigmas.more[column]
        if not count:
            continue
        # The textbook search forgets a point's earlier results.
        own = np.flatnonzero((results.run_points == index) & ~np.isnan(values))[-count:]
        edges = column + np.linspace(_FIRST, _LAST, count + more + 1)[: count + 1]
        so_far = np.arange(1, count + 1)
        mean, sigma = np.cumsum(values[own]) / so_far, sigmas.one_run / np.sqrt(so_far)
        if sigmas.is_relative:
            sigma *= np.abs(mean) / 100
        low, middle, high = ruler.at([mean - sigma, mean, mean + sigma])
        rows += own.tolist()
        across += ((edges[1:] + edges[:-1]) / 2).tolist()
        means.append(stairs(edges, middle))
        bands.append(stepped_band(edges, low, high))
    runs = [results.state.data[row] for row in rows]
    return [
        replace(_NARROWING, at=joined(bands)),
        replace(_MEAN, at=joined(means)),
        run_dots(results, styles.RESULT, runs, ruler.at(values[rows]), across),
    ]


def _predictions(sigmas: Sigmas, predicted: Array) -> list[Mark]:
    results, has = sigmas.results, np.flatnonzero(~np.isnan(predicted[1]))
    response, ruler = results.setup.responses[sigmas.response], results.ruler(sigmas.response)
    across = np.where(sigmas.counts[has] > 0, has + _ASIDE, has)
    low, middle, high = (xy(across, ruler.at(ends[has])) for ends in predicted)

    def tip(dot: int) -> str:
        least, value, most = predicted[:, has[dot]].tolist()
        return value_line(response, value, (least, most))

    return [Lines(segments(low, high), "accent", 1.2), replace(_PREDICTED, at=middle, tip=tip)]
