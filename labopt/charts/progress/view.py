"""The Progress view: every result by run number, the best estimate, the moves and the level."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from labopt.charts.drawing import styles
from labopt.charts.drawing.axes import run_axis, unnumbered
from labopt.charts.drawing.marks import (
    NOWHERE,
    Axis,
    Chart,
    Dots,
    Lines,
    Mark,
    Panel,
    Size,
    band,
    segments,
    xy,
)
from labopt.charts.maps import backdrop
from labopt.charts.shared import rounds
from labopt.charts.shared.dots import best_star, judged_run_dots, run_dots, run_keys
from labopt.charts.shared.layout import BELOW, Key, Layout, beside, message
from labopt.charts.shared.modelled import bands_at_points
from labopt.charts.shared.results import ResultArrays
from labopt.charts.shared.subject import Subject
from labopt.charts.shared.timeline import MOVE_NAMES
from labopt.record.state import RunRecord, State
from labopt.search.structures import Array

_UNCOUNTED = Dots(NOWHERE, "cross", 9, fill="rejected")
_MOVES = {
    "reflect": Dots(NOWHERE, "diamond", 10, fill="ink", edge="paper"),
    "expand": Dots(NOWHERE, "up", 10, fill="ink", edge="paper"),
    "contract": Dots(NOWHERE, "down", 10, fill="ink", edge="paper"),
    "leap": Dots(NOWHERE, "square", 10, fill="scout", edge="paper"),
}
_SET_ASIDE = {kind: replace(dots, fill="paper", edge="muted") for kind, dots in _MOVES.items()}
_MOST_BARS, _MOST_RULED_MOVES = 130, 40
_LEVELS, _FOR_THE_STAR = 74.0, 26.0  # pixels


@dataclass(frozen=True, eq=False)
class _Leaders:
    """The points that were each the best when first run, by what is known of them today."""

    since: Array  # the runs' turns
    low: Array  # of the 95 % band
    values: Array
    high: Array
    is_modelled: bool


@dataclass(frozen=True)
class ProgressView:
    response: int = 0

    def chart(self, subject: Subject, size: Size) -> Chart:
        state, results, found = subject.state, subject.results, subject.assessment
        response = state.setup.responses[self.response]
        if np.isnan(results.values[:, self.response]).all():
            words = "Once there are results, this shows them in the order in which they were run."
            return message(size, "Progress", words, simulated=subject.simulated)
        leaders = _leaders(subject, self.response)
        layout = self._layout(subject, size, leaders)
        ruler, values = results.ruler(self.response), results.values[:, self.response]
        final = found.intervals[self.response] if found else ()
        sd = results.bar(self.response)
        ends = leaders.low, leaders.high
        # On a log scale, a band by one SD may reach below zero.
        reached = (*ends, final) if leaders.is_modelled or not ruler.knee else ()
        span = ruler.span(values - sd, values + sd, *reached, results.aims(self.response))

        area, last = layout.area, len(state.runs)
        has_levels = any(step.has_level for step in subject.steps)
        levels_height = min(_LEVELS, area.height / 4.5)
        height = max(area.height - BELOW - (levels_height + 10) * has_levels, 20)
        y = ruler.axis(response.heading, span, height, upright=True)
        rect = area.inset(beside(y), 0, 0, area.height - height)
        room = max(last, 8) * _FOR_THE_STAR / rect.width
        runs = 0.5 - room / 4, max(last, 8) + room + 0.5
        x = run_axis(results.every_run, runs, rect.width)
        panel = Panel(rect, unnumbered(x) if has_levels else x, y)

        moves = state.moves if len(state.moves) <= _MOST_RULED_MOVES else ()
        ruled = results.turns([move.last_run for move in moves]) + 0.5
        edges = _stairs(leaders.since, last + 0.5)
        marks = [
            *rounds.shift_marks(subject, panel),
            Lines(panel.uprights(ruled), "rule", 1, "dotted"),
            replace(styles.BAND, at=band(edges, *np.repeat(ruler.at(ends), 2, axis=1))),
            *backdrop.limit_marks(panel, results, self.response),
            replace(styles.ESTIMATE, at=xy(edges, np.repeat(ruler.at(leaders.values), 2))),
            *self._runs(subject, panel),
        ]
        if found:
            at = x.high - room / 2
            marks.append(Lines(xy(at, ruler.at(final)), "ink", 1.6))
            marks.append(
                best_star(state.setup, found, xy(at, ruler.at(found.estimates[self.response])))
            )
        layout.add(panel, marks)
        if has_levels:
            beneath = rect._replace(top=rect.top + height + 10, height=levels_height)
            layout.add(Panel(beneath, x, _level_axis(state)), _level_marks(results))
        return layout.finish()

    def _layout(self, subject: Subject, size: Size, leaders: _Leaders) -> Layout:
        state, response = subject.state, subject.state.setup.responses[self.response]
        uncounted, barred = self._mishaps(state)
        has_line = len(leaders.since) > 0
        is_exact = response.kind == "exact"
        how = "predicted" if leaders.is_modelled else "measured"
        kinds = {move.made.kind for move in state.moves}
        keys = [
            *run_keys(subject, state.data, "Result" + " ± replicate SD" * self._has_bars(subject)),
            Key("Best point so far" + f", {how}" * (not is_exact), styles.ESTIMATE, when=has_line),
            Key("Its 95 % band", styles.BAND, when=has_line and not is_exact),
            Key("Best settings", styles.BEST, when=subject.assessment is not None),
            Key("Target", styles.TARGET, when=response.goal == "target"),
            Key("Limit", styles.LIMIT, when=response.has_limit),
            rounds.shift_key(subject),
            Key("Not counted", _UNCOUNTED, when=bool(uncounted)),
            Key("Impossible", styles.IMPOSSIBLE, when=bool(barred)),
            *(
                Key(MOVE_NAMES[kind].capitalize(), dots, kind in kinds)
                for kind, dots in _MOVES.items()
            ),
            Key(
                "Set aside", _SET_ASIDE["reflect"], when=any(move.abandoned for move in state.moves)
            ),
        ]
        basis = "today's model" if leaders.is_modelled else "its mean, which tends to flatter it"
        by_all = " by all goals together" * (len(subject.results.evidence.objective.goals) > 1)
        within = " within the limits" * any(each.has_limit for each in state.setup.responses)
        caption = (
            f"The line follows the best of the points run so far{by_all}{within}, "
            f"as {how} by {basis}."
        )
        if not has_line:
            caption = "No run within the limits has every response yet, so none is the best."
        return Layout(
            size, f"Progress: {response.name}", caption, keys, simulated=subject.simulated
        )

    def _has_bars(self, subject: Subject) -> bool:
        return len(subject.state.data) <= _MOST_BARS and subject.results.bar(self.response) > 0

    def _mishaps(self, state: State) -> tuple[list[RunRecord], list[RunRecord]]:
        """The runs whose result does not count, and the impossible ones that have none."""
        runs = [run for run in state.runs.values() if not run.is_data]
        return (
            [run for run in runs if run.values[self.response] is not None],
            [
                run
                for run in runs
                if run.values[self.response] is None and run.status == "impossible"
            ],
        )

    def _runs(self, subject: Subject, panel: Panel) -> list[Mark]:
        state, results = subject.state, subject.results
        rows = np.flatnonzero(~np.isnan(results.values[:, self.response]))
        ruler = results.ruler(self.response)
        at = xy(results.turns(results.run_ids[rows]), ruler.at(results.values[rows, self.response]))
        error = xy(0, results.sds[self.response])
        uncounted, barred = self._mishaps(state)
        low, high = panel.y.low + 7 * panel.pixel[1], panel.y.high - 7 * panel.pixel[1]
        heights = ruler.at([run.values[self.response] or 0.0 for run in uncounted])
        # A slip of the pen may be far off the scale. An arrow at the edge then points its way.
        sides = (heights > panel.y.high).astype(int) - (heights < panel.y.low)
        crossed = [
            run_dots(results, style, list(compress(uncounted, sides == side)), at)
            for side, style, at in (
                (0, _UNCOUNTED, heights[sides == 0]),
                (1, replace(_UNCOUNTED, symbol="up"), high),
                (-1, replace(_UNCOUNTED, symbol="down"), low),
            )
        ]
        return [
            Lines(
                segments(at - error, at + error) if self._has_bars(subject) else NOWHERE,
                "rule",
            ),
            *judged_run_dots(subject, [state.data[row] for row in rows.tolist()], at[:, 1]),
            *crossed,
            run_dots(results, styles.IMPOSSIBLE, barred, low),
        ]


def student_95(dof: float) -> float:
    """Student's t for a 95 % interval, within 3 %. Loading scipy would stall the window."""
    return float(1.96 * (1 + 1.21 / dof + 1.13 / dof**2 + 3.1 / dof**3.6))


def _leaders(subject: Subject, response: int) -> _Leaders:
    results, today = subject.results, subject.results.today
    means = today.means
    factor = student_95(max(results.evidence.scatter[response].dof, 1))
    spreads = factor * results.sds / np.sqrt(np.maximum(today.counts, 1))
    bands = np.array([means - spreads, means, means + spreads])
    bands = bands.clip(0, 1) if results.ruler(response).is_chance else bands
    predicted = bands_at_points(subject)
    is_modelled = not np.isnan(predicted).all()
    bands = predicted if is_modelled else bands
    # Earlier data is seldom on the grid, and is often weighed in just past a bound.
    is_inside = (np.abs(results.places - 0.5) < 0.52).all(axis=1)
    allowed = np.r_[is_inside & results.setup.space.obeys(results.rows), False]
    allowed &= ~results.misses(bands[1]) & ~np.isnan(bands[1, :, response])
    allowed[results.indices(list(subject.state.impossible))] = False
    order = np.argsort(results.run_ids)
    points = results.run_points[order]
    scores = np.where(allowed, results.scores_of(bands[1]), -np.inf)[points]
    records = np.flatnonzero(scores > np.r_[-np.inf, np.maximum.accumulate(scores)[:-1]])
    since, leaders = results.turns(results.run_ids[order][records]), points[records]
    low, values, high = bands[:, leaders, response]
    return _Leaders(since, low, values, high, is_modelled)


def _stairs(starts: Array, end: float) -> Array:
    """Where each tread begins and ends."""
    return np.repeat(np.r_[starts, end], 2)[1:-1]


def _level_axis(state: State) -> Axis:
    """The level runs downwards, as the step shrinks."""
    levels = [stage.opened.level for stage in state.stages]
    top, bottom = min(levels), max(levels)
    ticks = tuple((-level, str(level)) for level in range(top, bottom + 1, (bottom - top) // 5 + 1))
    room = 0.5 + 0.08 * (bottom - top)
    return Axis(-bottom - room, -top + room, "Level", ticks)


def _level_marks(results: ResultArrays) -> list[Mark]:
    state = results.state
    planned = [run for run in state.runs.values() if run.origin == "planned"]
    end = len(state.runs) + 0.5
    turns = results.turns([run.id for run in planned])
    starts = np.r_[turns - 0.5, turns.max(initial=0) + 0.5]  # runs added later change no level
    levels = np.array(
        [*(state.stages[run.stage].opened.level for run in planned), state.stage.level]
    )
    changes = np.flatnonzero(np.r_[True, np.diff(levels) != 0])
    line = Lines(xy(_stairs(starts[changes], end), -np.repeat(levels[changes], 2)), "muted", 1.6)
    groups: dict[Dots, list[int]] = {}
    for number, move in enumerate(state.moves):
        style = (_SET_ASIDE if move.abandoned else _MOVES)[move.made.kind]
        groups.setdefault(style, []).append(number)
    return [line, *(_move_dots(results, style, numbers) for style, numbers in groups.items())]


def _move_dots(results: ResultArrays, style: Dots, numbers: Sequence[int]) -> Dots:
    state = results.state
    moves = [state.moves[number] for number in numbers]

    def tip(dot: int) -> str:
        made = moves[dot].made
        return f"Move {numbers[dot] + 1}: {MOVE_NAMES[made.kind]}\n{made.sentence}"

    across = results.turns([move.last_run for move in moves]) + 0.5
    at = xy(across, [-move.made.level_after for move in moves])
    return replace(
        style, at=at, size=style.size if len(state.moves) <= _MOST_RULED_MOVES else 6, tip=tip
    )
