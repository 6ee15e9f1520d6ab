"""The Progress view: every result by run number, the best estimate, the moves and the level."""

from dataclasses import dataclass, replace

import numpy as np

from labopt.record.state import RunRecord
from labopt.search.structures import Array
from labopt.views import symbols
from labopt.views.axes import extent, number_axis
from labopt.views.marks import (
    Areas,
    Axis,
    Chart,
    Dots,
    Lines,
    Mark,
    Panel,
    Size,
    Symbol,
    band,
    segments,
    xy,
)
from labopt.views.modelled import AtPoints
from labopt.views.sheet import BELOW, NOWHERE, Key, Sheet, beside, message
from labopt.views.subject import Subject
from labopt.views.timeline import MOVE_NAMES

TITLE = "Progress"
RESULT = Dots(NOWHERE, size=7, fill="muted", edge="paper", edge_width=0.6)
EXCLUDED = Dots(NOWHERE, "cross", 9, fill="rejected")
TARGET = Lines(NOWHERE, "trial", 1.4, "dashed")
_LEADER = Lines(NOWHERE, "accent", 2.2)
_BAND = Areas(NOWHERE, "accent", 0.18)
_MOVES: dict[str, Symbol] = {"reflect": "diamond", "expand": "up", "contract": "down"}
_MOST_BARS = 130
_LEVELS = 74.0  # pixels
_NORMAL_95 = 1.96


@dataclass(frozen=True)
class ProgressView:
    response: int = 0

    def chart(self, subject: Subject, size: Size) -> Chart:
        state, results = subject.state, subject.results
        response = state.setup.responses[self.response]
        known = np.flatnonzero(~np.isnan(results.values[:, self.response]))
        if not len(known):
            words = f"Enter a result for {response.name}, and each run will appear here in order."
            return message(size, TITLE, words, simulated=subject.simulated)
        ids, values = results.run_ids[known], results.values[known, self.response]
        others = [run for run in state.runs.values() if run.status != "valid"]
        excluded = [run for run in others if run.values[self.response] is not None]
        barred = [run for run in others if run.status == "impossible" and run not in excluded]
        since, leading, spread, is_modelled = _leader(subject, self.response)
        sd, has_bars = results.sds[self.response], len(ids) <= _MOST_BARS
        kinds = {move.made.kind for move in state.moves}
        keys = [
            Key("Result ± replicate SD" if has_bars else "Result", RESULT),
            Key("Best point so far", _LEADER),
            Key("Its 95 % band", _BAND),
            *[Key("Best settings", symbols.BEST)] * bool(subject.assessment),
            *[Key("Target", TARGET)] * (response.goal == "target"),
            *[Key("Not counted", EXCLUDED)] * bool(excluded),
            *[Key("Impossible", symbols.IMPOSSIBLE)] * bool(barred),
            *(Key(MOVE_NAMES[k].capitalize(), _move_style(k)) for k in _MOVES if k in kinds),
            *[Key("Set aside", _move_style("reflect", True))]
            * any(m.abandoned for m in state.moves),
        ]
        basis = "today's model" if is_modelled else "its mean, which tends to flatter it"
        best = "best" if len(results.sds) == 1 else "most desirable"
        caption = f"The line follows the {best} of the points run so far, as estimated by {basis}."
        sheet = Sheet(
            size,
            f"{TITLE}: {response.name}",
            caption,
            keys,
            simulated=subject.simulated,
            caption_lines=2,
        )

        final = subject.assessment.intervals[self.response] if subject.assessment else ()
        target = (
            [response.target] if response.goal == "target" and response.target is not None else []
        )
        bars = np.array([values - sd, values + sd])
        span = extent(bars, leading - spread, leading + spread, final, target)
        area, last = sheet.area, max(state.runs)
        level_height = min(_LEVELS, area.height / 4.5)
        height = max(area.height - BELOW - level_height - 10, 20)
        y = number_axis(response.heading, span, height, upright=True)
        rect = area.inset(beside(y), 0, 0, area.height - height)
        room = max(last, 8) * 26 / rect.width
        x = number_axis(
            "Run",
            (0.5 - room / 4, max(last, 8) + room + 0.5),
            rect.width,
            upright=False,
            whole=True,
        )
        panel = Panel(rect, replace(x, label="", ticks=tuple((at, "") for at, _ in x.ticks)), y)

        edges = np.repeat(np.r_[since, last + 0.5], 2)[1:-1] if len(since) else since
        leading, spread = np.repeat(leading, 2), np.repeat(spread, 2)
        moved = np.array(
            [move.last_run + 0.5 for move in state.moves[-40:]] * (len(state.moves) <= 40)
        )
        inset = 7 * panel.pixel[1]
        # A slip of the pen may be far off the scale, so such a value stands at its edge.
        left_out = np.clip(
            [run.values[self.response] or 0.0 for run in excluded], span[0] + inset, span[1] - inset
        )
        counted = [state.data[row] for row in known.tolist()]
        marks: list[Mark] = [
            Lines(segments(xy(moved, span[0]), xy(moved, span[1])), "rule", 1, "dotted"),
            replace(_BAND, at=band(edges, leading - spread, leading + spread)),
            replace(TARGET, at=segments(xy(x.low, target), xy(x.high, target))),
            Lines(segments(xy(ids, bars[0]), xy(ids, bars[1])) if has_bars else NOWHERE, "rule"),
            replace(_LEADER, at=xy(edges, leading)),
            run_dots(subject, replace(RESULT, size=7 if len(ids) < 120 else 5), counted, values),
            run_dots(subject, EXCLUDED, excluded, left_out),
            run_dots(subject, symbols.IMPOSSIBLE, barred, np.array(span[0] + inset)),
        ]
        if subject.assessment:
            at = x.high - room / 2
            estimate = subject.assessment.estimates[self.response]
            marks += [Lines(xy(at, final), "ink", 1.6), symbols.best(subject, xy(at, estimate))]
        sheet.add(panel, marks)
        _draw_levels(
            sheet,
            subject,
            Panel(rect._replace(top=rect.top + height + 10, height=level_height), x, y),
        )
        return sheet.finish()


def run_dots(subject: Subject, style: Dots, runs: list[RunRecord], heights: Array) -> Dots:
    return replace(
        style,
        at=xy([run.id for run in runs], heights),
        points=[run.replicate_of for run in runs],
        tip=lambda dot: subject.results.run_tip(runs[dot]),
    )


def _leader(subject: Subject, response: int) -> tuple[Array, Array, Array, bool]:
    """The runs at which a better point was first measured, its estimate and half its band."""
    results, today = subject.results, subject.results.today
    means, scores = today.means, today.scores
    spreads = _NORMAL_95 * results.sds / np.sqrt(np.maximum(today.counts, 1))
    modelled = subject.ask(AtPoints()) if subject.has_model else None
    if modelled:
        # A point that is newer than the model waits for the next fit.
        rows = results.indices(modelled[0])
        means = np.full_like(means, np.nan)
        means[rows], spreads[rows] = modelled[1:]
        scores = results.scores_of(means)
    else:
        spreads *= student_factor(results.evidence.scatter[response].dof)
    allowed = np.r_[results.setup.space.feasible(results.rows), False]
    allowed[results.indices(list(subject.state.impossible))] = False
    order = np.argsort(results.run_ids)
    points = results.run_points[order]
    score = np.where(allowed, scores, -np.inf)[points]
    records = np.flatnonzero(score > np.r_[-np.inf, np.maximum.accumulate(score)[:-1]])
    leaders = points[records]
    since = results.run_ids[order][records].astype(float)
    return since, means[leaders, response], spreads[leaders, response], bool(modelled)


def student_factor(dof: float) -> float:
    """Student's 97.5% point over the normal one, within 3%: loading scipy would stall the window."""
    return 1 + 1.21 / dof + 1.13 / dof**2 + 3.1 / dof**3.6


def _move_style(kind: str, abandoned: bool = False) -> Dots:
    return Dots(
        NOWHERE,
        _MOVES[kind],
        10,
        fill="paper" if abandoned else "ink",
        edge="muted" if abandoned else "paper",
    )


def _draw_levels(sheet: Sheet, subject: Subject, panel: Panel) -> None:
    """The level runs downwards, as the step shrinks."""
    state = subject.state
    planned = [run for run in state.runs.values() if run.origin == "planned"]
    ids = np.array([run.id for run in planned])
    level = np.array([state.stages[run.stage].opened.level for run in planned])
    every = [state.stage.level, *level.tolist(), *(move.made.level_after for move in state.moves)]
    top, bottom = min(every), max(every)
    ticks = tuple((-n, str(n)) for n in range(top, bottom + 1, (bottom - top) // 4 + 1))
    changes = np.flatnonzero(np.r_[True, np.diff(level) != 0][: len(ids)])
    edges = np.repeat(np.r_[ids[changes] - 0.5, ids[-1:] + 0.5], 2)[1:-1]
    marks: list[Mark] = [Lines(xy(edges, -np.repeat(level[changes], 2)), "muted", 1.6)]
    groups: dict[tuple[str, bool], list[int]] = {}
    for number, move in enumerate(state.moves):
        groups.setdefault((move.made.kind, move.abandoned), []).append(number)
    for (kind, abandoned), numbers in groups.items():
        moves = [state.moves[number] for number in numbers]

        def tip(dot: int, numbers: list[int] = numbers) -> str:
            made = state.moves[numbers[dot]].made
            return f"Move {numbers[dot] + 1}: {MOVE_NAMES[made.kind]}\n{made.sentence}"

        at = xy([move.last_run + 0.5 for move in moves], [-m.made.level_after for m in moves])
        size = 10 if len(state.moves) < 60 else 6
        marks.append(replace(_move_style(kind, abandoned), at=at, size=size, tip=tip))
    room = 0.5 + 0.08 * (bottom - top)
    sheet.add(replace(panel, y=Axis(-bottom - room, -top + room, "Level", ticks)), marks)
