"""What the engine is told of a point, and how far that is from the σ that it needs.

Here the value is the mean of the point's own replicates. pooled_values.py has the other kind.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Literal, Protocol

from labopt import tuning
from labopt.analysis.means import Summary, evidence_of
from labopt.record.events import Contender
from labopt.record.state import RunRecord, State
from labopt.setup.parts import Point
from labopt.strategies import levels
from labopt.strategies.stages.memory import Memory

# reached: σ is met. capped: the cap keeps it out of reach. enough: the model asked for no more.
Standing = Literal["measuring", "reached", "capped", "beaten", "enough", "skipped", "impossible"]
Groups = Sequence[tuple[Point, Sequence[RunRecord]]]  # points, with the replicates that count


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
    """The value is the first response's, and each σ is in its units."""

    point: Point
    summary: Summary  # of its own replicates
    wanted: int  # replicates in all
    sigma_required: float | None  # None where the model decides
    standing: Standing
    value: float
    sigma: float  # reached
    is_pooled: bool = False

    @property
    def more(self) -> int:
        return self.wanted - self.summary.count if self.standing == "measuring" else 0


class Values(Protocol):
    def of(self, state: State, groups: Groups) -> list[Valued]: ...

    def needs(self, state: State) -> list[Need]:
        """One for each trial point of the open stage. Open runs are not yet counted."""

    def next_runs(self, state: State, room: int) -> list[Point]:
        """What the open stage wants beyond its open runs, the most pressing first."""


class OwnMeans:
    def of(self, state: State, groups: Groups) -> list[Valued]:
        evidence = evidence_of(state)
        return [
            Valued(Contender(point, summary.runs), summary.score, evidence.show(summary))
            for (point, _), summary in zip(groups, evidence.summaries(groups), strict=True)
        ]

    def needs(self, state: State) -> list[Need]:
        stage, setup, evidence = state.stage, state.setup, evidence_of(state)
        summaries, sd = stage_summaries(state, stage.trial), evidence.scatter[0].sd
        sigma = levels.sigma_at(setup, stage.sigma_level, sd)
        for_sigma = levels.replicates_at(setup, stage.sigma_level, sd, capped=False)
        for_level = levels.replicates_at(setup, stage.sigma_level, sd)
        leader = max([*summaries, *stage_summaries(state, [stage.pivot])], key=lambda s: s.score)
        leader_error, skipped = evidence.score_error(leader), skipped_points(state)
        needs = []
        for point, summary in zip(stage.trial, summaries, strict=True):
            learns_scatter = point == stage.pivot and _learns_scatter(state)
            wanted = max(for_level, levels.START_REPLICATES) if learns_scatter else for_level
            difference_error = (evidence.score_error(summary) ** 2 + leader_error**2) ** 0.5
            clearly_beaten = leader.score - summary.score > tuning.BEATEN_BY * difference_error
            standing: Standing = "measuring"
            if point in state.impossible:
                standing = "impossible"
            elif summary.count >= wanted:
                standing = "reached" if summary.count >= for_sigma else "capped"
            elif point in skipped:
                standing = "skipped"
            elif clearly_beaten and not (setup.search.textbook or learns_scatter):
                standing = "beaten"
            reached = summary.means[0], summary.errors[0]
            needs.append(Need(point, summary, wanted, sigma, standing, *reached))
        return needs

    def next_runs(self, state: State, room: int) -> list[Point]:
        """Least measured first. A point's count at most doubles, so that losers drop out early."""
        stage, still_open, queues = state.stage, Counter(run.point for run in state.pending), []
        for need in sorted(self.needs(state), key=lambda n: (n.summary.count, -n.summary.score)):
            is_start = stage.kind == "start" and need.point == stage.pivot
            never_dropped = state.setup.search.textbook or is_start
            more = need.more - still_open[need.point]
            count = more if never_dropped else min(more, max(need.summary.count, 1))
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


def skipped_points(state: State) -> set[Point]:
    """Those that the chemist chose to go on without, in the open stage."""
    runs = state.runs.values()
    return {r.point for r in runs if r.status == "skipped" and r.stage == state.open_stage}


def _learns_scatter(state: State) -> bool:
    """Whether a start of the structure search must learn the scatter from its own start point."""
    if state.stage.is_pooled or state.stage.kind != "start":
        return False
    elsewhere = (runs for point, runs in state.replicates.items() if point != state.stage.pivot)
    repeats = sum(len(runs) - 1 for runs in elsewhere)
    return state.open_stage == 0 or repeats < levels.START_REPLICATES - 1
