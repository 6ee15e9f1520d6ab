"""The view of the points: their replicates and values, and σ reached against σ required."""

from dataclasses import dataclass, replace

import numpy as np

from labopt.charts.checks.sigmas import Sigmas, is_comparing, sigmas_of
from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import unnumbered
from labopt.charts.drawing.marks import NOWHERE, Chart, Dots, Lines, Mark, Panel, Size, segments, xy
from labopt.charts.shared.dots import point_dots, run_dots
from labopt.charts.shared.layout import BELOW, Key, Layout, beside, message
from labopt.charts.shared.subject import Subject
from labopt.wording import figure, rounded, with_unit

_MEAN = Lines(NOWHERE, "ink", 1.8)
_POOLED = Dots(NOWHERE, "diamond", 9, fill="accent", edge="paper", edge_width=0.6)
_ASIDE = 0.16  # of the room for a point: replicates stand to the left, the pooled value right


@dataclass(frozen=True)
class PrecisionView:
    response: int = 0
    every_point: bool = False  # or only those of the open stage

    def chart(self, subject: Subject, size: Size) -> Chart:
        results = subject.results
        response, ruler = results.setup.responses[self.response], results.ruler(self.response)
        title = f"Points and their σ: {response.name}"
        if np.isnan(results.values[:, self.response]).all():
            words = "Once there are results, this shows how well each point's value is known."
            return message(size, title, words, simulated=subject.simulated)
        sigmas = sigmas_of(subject, self.response, self.every_point)
        is_pooled = not np.isnan(sigmas.pooled).all()
        keys = [
            Key("Replicate", styles.RESULT),
            Key("Own mean", _MEAN),
            Key("Pooled value ± σ", _POOLED, when=is_pooled),
            *sigmas.keys,
        ]
        caption = f"{scatter_sentence(subject, self.response)} σ is the uncertainty of a point's "
        caption += (
            "value, which pools its replicates with its neighbours' results"
            if is_pooled
            else "mean"
        )
        caption += "; lower is surer."
        layout = Layout(size, title, caption, keys, simulated=subject.simulated, caption_lines=2)
        area, height = layout.area, max((layout.area.height - BELOW - 12) / 2, 20)
        shown = np.isin(results.run_points, sigmas.indices)
        span = ruler.span(results.values[shown, self.response], sigmas.bars, margin=0.1)
        upper, lower = (
            ruler.axis(response.heading, span, height, upright=True),
            sigmas.upright(height),
        )
        rect = area.inset(beside(upper, lower), 0, 0, area.height - height)
        is_all = self.every_point or not is_comparing(subject)
        label = "Points" if is_all else "Points being compared"
        sigmas.draw(layout, rect._replace(top=rect.top + height + 12), lower, label)
        panel = Panel(rect, unnumbered(sigmas.across("", rect.width)), upper)
        layout.add(panel, _values(sigmas, _ASIDE * is_pooled))
        return layout.finish()


def scatter_sentence(subject: Subject, response: int) -> str:
    results = subject.results
    if results.ruler(response).knee:
        share = results.relative_sd(response)
        amount = f"by {figure(100 * share)} % of the value (SD)"
        return f"Repeats scatter {'in proportion to the value' if np.isnan(share) else amount}."
    sd, is_measured = results.sds[response], results.evidence.scatter[response].measured_dof > 0
    amount = with_unit(rounded(sd, sd), results.setup.responses[response].unit)
    return f"Repeats {'scatter' if is_measured else 'are expected to scatter'} by {amount} (SD)."


def _values(sigmas: Sigmas, aside: float) -> list[Mark]:
    results, response = sigmas.results, sigmas.response
    ruler, across = results.ruler(response), np.arange(len(sigmas.indices), dtype=float)
    values = results.values[:, response]
    rows = np.flatnonzero(np.isin(results.run_points, sigmas.indices) & ~np.isnan(values))
    runs = [results.state.data[row] for row in rows.tolist()]
    columns = np.searchsorted(sigmas.indices, results.run_points[rows])
    means = ruler.at(results.today.means[sigmas.indices, response])
    has = np.flatnonzero(~np.isnan(sigmas.pooled))
    low, pooled, high = (xy(has + aside, ruler.at(ends[has])) for ends in sigmas.bars)
    return [
        replace(
            _MEAN, at=segments(xy(across - aside - 0.14, means), xy(across - aside + 0.14, means))
        ),
        run_dots(results, styles.RESULT, runs, ruler.at(values[rows]), columns - aside),
        Lines(segments(low, high), "accent", 1.6),
        point_dots(results, _POOLED, sigmas.indices[has], pooled),
    ]
