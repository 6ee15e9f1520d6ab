"""What the engine is told of a point, and how far that is from the σ that it needs.

A point's value is the mean of its own replicates, and never a prediction.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Literal

from labopt import tuning
from labopt.analysis.means import Summary, evidence_of
from labopt.record.events import Contender
from labopt.record.state import RunRecord, State
from labopt.setup.parts import Point
from labopt.strategies import levels
from labopt.strategies.stages.memory import Memory

# reached: σ is met. capped: the cap keeps it out of reach. enough: no σ is asked of it.
# not_run: it has no result, and none is planned, so it cannot win.
Standing = Literal[
    "measuring", "reached", "capped", "beaten", "enough", "not_run", "skipped", "impossible"
]


@dataclass(frozen=True)
class Valued:
    contender: Contender  # as it is stored
    score: float  # higher is better; -inf without a value
    shown: str  # as a sentence would quote it

    @property
    def point(self) -> Point:
        return self.contender.point


@dataclass(frozen=True)
class Need:
    point: Point
    summary: Summary  # of its own replicates
    wanted: int  # replicates in all
    sigma_required: float | None  # None where the model decides
    standing: Standing
    response: int  # whose value and σs these are

    @property
    def value(self) -> float:
        """The measured mean; NaN without a result."""
        return self.summary.means[self.response]

    @property
    def sigma(self) -> float:
        """Reached; infinite without a result."""
        return self.summary.errors[self.response]

    @property
    def more(self) -> int:
        return self.wanted - self.summary.count if self.standing == "measuring" else 0

    @property
    def is_run(self) -> bool:
        """Whether it has a result, or is to get one."""
        return bool(self.summary.count) or self.standing == "measuring"


def valued(state: State, point: Point, runs: Sequence[RunRecord]) -> Valued:
    evidence = evidence_of(state)
    (summary,) = evidence.summaries([(point, runs)])
    return Valued(Contender(point, summary.runs), summary.score, evidence.show(summary))


def open_needs(state: State, rivals: Sequence[Point] = ()) -> list[Need]:
    """One for each point that the open stage compares. Open runs are not yet counted.

    The structure search runs them all. The pooled search runs its pivot and its rivals: the
    points that have a run already, and any `rivals` that are about to get one.
    """
    stage, setup, evidence = state.stage, state.setup, evidence_of(state)
    points = list(dict.fromkeys([*stage.trial, *leaders(state)]))
    summaries, asked = stage_summaries(state, points), levels.precision(state, stage.sigma_level)
    leader = max([*summaries, *stage_summaries(state, [stage.pivot])], key=lambda s: s.score)
    leader_error, skipped = evidence.score_error(leader), _skipped_points(state)
    least_runs = _least_runs(state)
    planned = {*rivals, *(run.point for run in state.pending)}
    needs = []
    for point, summary in zip(points, summaries, strict=True):
        least = least_runs.get(point, 0)
        wanted = max(asked.replicates, least)
        difference_error = (evidence.score_error(summary) ** 2 + leader_error**2) ** 0.5
        is_beaten = leader.score - summary.score > tuning.BEATEN_BY * difference_error
        standing: Standing = "measuring"
        if point in state.impossible:
            standing = "impossible"
        elif summary.count >= wanted:
            standing = "reached" if summary.count >= asked.uncapped else "capped"
        elif stage.is_pooled and (summary.count < least or point in rivals):
            standing = "measuring"  # no move is made without these, so skipping only puts them off
        elif point in skipped and not (stage.is_pooled and point in planned):
            standing = "skipped"
        elif stage.is_pooled and not summary.count and point not in planned:
            standing = "not_run"
        elif is_beaten and summary.count >= least and not setup.search.textbook:
            standing = "beaten"
        needs.append(Need(point, summary, wanted, asked.sigma, standing, setup.sigma_response))
    return needs


def next_runs(state: State, needs: Sequence[Need], room: int) -> list[Point]:
    """What these points want beyond their open runs, the least measured first."""
    stage, still_open, queues = state.stage, Counter(run.point for run in state.pending), []
    for need in sorted(needs, key=lambda n: (n.summary.count, -n.summary.score)):
        more = need.more - still_open[need.point]
        is_start = stage.kind == "start" and need.point == stage.pivot
        # In the structure search a point's count at most doubles, so that losers drop out early.
        # A pooled round is filled in any case, and holding runs back would only cost a day.
        at_once = state.setup.search.textbook or is_start or stage.is_pooled
        count = more if at_once else min(more, max(need.summary.count, 1))
        queues.append([need.point] * min(count, room))
    return [point for turn in zip_longest(*queues) for point in turn if point][:room]


def counted_runs(state: State, point: Point) -> Sequence[RunRecord]:
    """The replicates that count in the open stage.

    The paper forgets every measurement but the pivot's. Off the textbook, none is wasted.
    """
    runs, stage = state.replicates.get(point, ()), state.stage
    if not state.setup.search.textbook or stage.strategy != "structure":
        return runs
    since = Memory.of(stage).pivot_since if point == stage.pivot else None
    if since is not None:
        return [run for run in runs if since <= run.stage <= state.open_stage]
    return [run for run in runs if run.stage == state.open_stage]


def stage_summaries(state: State, points: Sequence[Point]) -> list[Summary]:
    return evidence_of(state).summaries((point, counted_runs(state, point)) for point in points)


def leaders(state: State) -> list[Point]:
    """Of a pooled stage: the pivot, and the reflected point that is about to succeed it."""
    stage = state.stage
    if not stage.is_pooled:
        return []
    if stage.kind == "expansion" and (memory := Memory.of(stage)).fits(state.setup):
        return [stage.pivot, memory.reflected_point(state.setup)]
    return [stage.pivot]


def _least_runs(state: State) -> dict[Point, int]:
    """The points that get more runs than their σ may ask, however they fare."""
    stage = state.stage
    if stage.is_pooled:
        count = min(levels.PIVOT_REPLICATES, state.setup.search.max_replicates)
        return dict.fromkeys(leaders(state), count)
    if stage.kind != "start":
        return {}
    # A start of the structure search may have to learn the scatter from its own start point.
    elsewhere = (runs for point, runs in state.replicates.items() if point != stage.pivot)
    repeats = sum(len(runs) - 1 for runs in elsewhere)
    learns_scatter = state.open_stage == 0 or repeats < levels.START_REPLICATES - 1
    return {stage.pivot: levels.START_REPLICATES} if learns_scatter else {}


def _skipped_points(state: State) -> set[Point]:
    """Those that the chemist chose to go on without, in the open stage."""
    runs = state.runs.values()
    return {r.point for r in runs if r.status == "skipped" and r.stage == state.open_stage}
