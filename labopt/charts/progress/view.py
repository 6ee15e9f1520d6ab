"""The Progress view: every result by run number, the best estimate, the moves and the level."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import run_axis, unnumbered
from labopt.charts.drawing.marks import (
    NOWHERE,
    Chart,
    Dots,
    Lines,
    Mark,
    Panel,
    Size,
    segments,
    stairs,
    stepped_band,
    xy,
)
from labopt.charts.maps import backdrop
from labopt.charts.progress.leaders import Leaders, leaders_of
from labopt.charts.progress.levels import MANY_MOVES, draw_levels, move_keys
from labopt.charts.shared import rounds
from labopt.charts.shared.dots import best_star, judged_run_dots, run_dots, run_keys
from labopt.charts.shared.layout import BELOW, Layout, beside, message
from labopt.charts.shared.legend import Key
from labopt.charts.shared.results import ResultArrays
from labopt.charts.shared.subject import Subject
from labopt.record.state import RunRecord, State

_UNCOUNTED = Dots(NOWHERE, "cross", 9, fill="rejected")
_MOST_BARS = 130
_LEVELS, _GAP, _FOR_THE_STAR = 74.0, 10.0, 26.0  # pixels


@dataclass(frozen=True)
class ProgressView:
    response: int = 0

    def chart(self, subject: Subject, size: Size) -> Chart:
        state, results, found = subject.state, subject.results, subject.assessment
        response = state.setup.responses[self.response]
        if not results.has_values(self.response):
            words = "Once there are results, this shows them in the order in which they were run."
            return message(size, "Progress", words, simulated=subject.simulated)
        leaders = leaders_of(subject, self.response)
        layout = self._layout(subject, size, leaders)
        ruler, values = results.ruler(self.response), results.values[:, self.response]
        final = found.intervals[self.response] if found else ()
        sd = results.bar(self.response)
        # On a log scale, a band by one SD may reach below zero.
        fits_the_scale = leaders.is_modelled or not ruler.knee
        reached = (leaders.low, leaders.high, final) if fits_the_scale else ()
        span = ruler.span(values - sd, values + sd, *reached, results.aims(self.response))

        area, last = layout.area, len(state.runs)
        has_levels = any(step.has_level for step in subject.steps)
        levels_height = min(_LEVELS, area.height / 4.5)
        for_levels = levels_height + _GAP if has_levels else 0
        height = max(area.height - BELOW - for_levels, 20)
        y = ruler.axis(response.heading, span, height, upright=True)
        rect = area.inset(beside(y), 0, 0, area.height - height)
        room = max(last, 8) * _FOR_THE_STAR / rect.width
        runs = 0.5 - room / 4, max(last, 8) + room + 0.5
        x = run_axis(results.every_run, runs, rect.width)
        panel = Panel(rect, unnumbered(x) if has_levels else x, y)

        moves = state.moves if len(state.moves) <= MANY_MOVES else ()
        ruled = results.turns([move.last_run for move in moves]) + 0.5
        edges = np.r_[leaders.since, last + 0.5]
        low, best, high = ruler.at([leaders.low, leaders.values, leaders.high])
        marks = [
            *rounds.shift_marks(subject, panel),
            Lines(panel.uprights(ruled), "rule", 1, "dotted"),
            replace(styles.BAND, at=stepped_band(edges, low, high)),
            *backdrop.limit_marks(panel, results, self.response),
            replace(styles.ESTIMATE, at=stairs(edges, best)),
            *self._runs(subject, panel),
        ]
        if found:
            at = x.high - room / 2
            star = xy(at, ruler.at(found.estimates[self.response]))
            marks += [
                Lines(xy(at, ruler.at(final)), "ink", 1.6),
                best_star(state.setup, found, star),
            ]
        layout.add(panel, marks)
        if has_levels:
            beneath = rect._replace(top=rect.top + height + _GAP, height=levels_height)
            draw_levels(layout, results, beneath, x)
        return layout.finish()

    def _layout(self, subject: Subject, size: Size, leaders: Leaders) -> Layout:
        state, response = subject.state, subject.state.setup.responses[self.response]
        uncounted, barred = self._mishaps(state)
        has_line = len(leaders.since) > 0
        is_exact = response.kind == "exact"
        how = "predicted" if leaders.is_modelled else "measured"
        line = "Best point so far" if is_exact else f"Best point so far, {how}"
        result = "Result ± replicate SD" if self._has_bars(subject) else "Result"
        keys = [
            *run_keys(subject, state.data, result),
            Key(line, styles.ESTIMATE, when=has_line),
            Key("Its 95 % band", styles.BAND, when=has_line and not is_exact),
            Key("Best settings", styles.BEST, when=subject.assessment is not None),
            Key("Target", styles.TARGET, when=response.goal == "target"),
            Key("Limit", styles.LIMIT, when=response.has_limit),
            rounds.shift_key(subject),
            Key("Not counted", _UNCOUNTED, when=bool(uncounted)),
            Key("Impossible", styles.IMPOSSIBLE, when=bool(barred)),
            *move_keys(state),
        ]
        title, caption = f"Progress: {response.name}", _caption(subject, leaders)
        return Layout(size, title, caption, keys, simulated=subject.simulated)

    def _has_bars(self, subject: Subject) -> bool:
        return len(subject.state.data) <= _MOST_BARS and subject.results.bar(self.response) > 0

    def _mishaps(self, state: State) -> tuple[list[RunRecord], list[RunRecord]]:
        """The runs whose result does not count, and the impossible ones that have none."""
        runs = [run for run in state.runs.values() if not run.is_data]
        uncounted = [run for run in runs if run.values[self.response] is not None]
        empty = [run for run in runs if run.values[self.response] is None]
        return uncounted, [run for run in empty if run.status == "impossible"]

    def _runs(self, subject: Subject, panel: Panel) -> list[Mark]:
        state, results = subject.state, subject.results
        rows = np.flatnonzero(~np.isnan(results.values[:, self.response]))
        ruler = results.ruler(self.response)
        turns, heights = (
            results.turns(results.run_ids[rows]),
            ruler.at(results.values[rows, self.response]),
        )
        marks: list[Mark] = []
        if self._has_bars(subject):
            sd = results.sds[self.response]
            marks.append(Lines(segments(xy(turns, heights - sd), xy(turns, heights + sd)), "rule"))
        marks += judged_run_dots(
            subject, [state.data[row] for row in rows.tolist()], turns, heights
        )
        return [*marks, *self._mishap_dots(results, panel)]

    def _mishap_dots(self, results: ResultArrays, panel: Panel) -> list[Dots]:
        """A slip of the pen may be far off the scale. An arrow at the edge then points its way."""
        uncounted, barred = self._mishaps(results.state)
        values = [run.values[self.response] or 0.0 for run in uncounted]
        heights = results.ruler(self.response).at(values)
        is_above, is_beneath = heights > panel.y.high, heights < panel.y.low
        is_within = ~is_above & ~is_beneath
        foot, top = panel.y.low + 7 * panel.pixel[1], panel.y.high - 7 * panel.pixel[1]
        up, down = replace(_UNCOUNTED, symbol="up"), replace(_UNCOUNTED, symbol="down")
        return [
            run_dots(results, _UNCOUNTED, list(compress(uncounted, is_within)), heights[is_within]),
            run_dots(results, up, list(compress(uncounted, is_above)), top),
            run_dots(results, down, list(compress(uncounted, is_beneath)), foot),
            run_dots(results, styles.IMPOSSIBLE, barred, foot),
        ]


def _caption(subject: Subject, leaders: Leaders) -> str:
    if not len(leaders.since):
        return "No run within the limits has every response yet, so none is the best."
    words = "The line follows the best of the points run so far"
    if len(subject.results.evidence.objective.goals) > 1:
        words += " by all goals together"
    if any(each.has_limit for each in subject.state.setup.responses):
        words += " within the limits"
    if leaders.is_modelled:
        return f"{words}, as predicted by today's model."
    return f"{words}, as measured by its mean, which tends to flatter it."
