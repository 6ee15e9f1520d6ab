"""How far each point of the open stage is from the precision that it needs."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from labopt.analysis.means import Summary, evidence_of
from labopt.record.state import RunRecord, State
from labopt.setup.parts import Point
from labopt.strategies import levels

_BEATEN_BY = 1.5  # standard errors of the difference; at 2, more runs went to points that lost

# reached: σ is met. capped: the cap keeps it out of reach. enough: the model asked for no more.
Standing = Literal["measuring", "reached", "capped", "beaten", "enough", "skipped", "impossible"]


@dataclass(frozen=True)
class Need:
    point: Point
    summary: Summary
    wanted: int  # replicates in all
    sigma_required: float | None  # of the first response; None where the model decides
    standing: Standing

    @property
    def more(self) -> int:
        return self.wanted - self.summary.count if self.standing == "measuring" else 0


def counted_runs(state: State, point: Point) -> Sequence[RunRecord]:
    """The replicates that count in the open stage.

    The paper forgets every measurement but the pivot's. Off the textbook, none is wasted.
    """
    runs = state.replicates.get(point, ())
    stage = state.stage
    if not state.setup.search.textbook or stage.kind == "guided":
        return runs
    since = stage.memory.get("pivot_since") if point == stage.pivot else None
    if since is not None:
        return [run for run in runs if since <= run.stage <= state.open_stage]
    return [run for run in runs if run.stage == state.open_stage]


def stage_summaries(state: State, points: Sequence[Point]) -> list[Summary]:
    return evidence_of(state).summaries((point, counted_runs(state, point)) for point in points)


def stage_needs(state: State) -> list[Need]:
    """One for each trial point. Open runs are not yet counted."""
    stage, setup = state.stage, state.setup
    summaries = stage_summaries(state, stage.trial)
    pairs = list(zip(stage.trial, summaries, strict=True))
    if stage.kind == "guided":
        still_open = Counter(run.point for run in state.pending)
        return [_guided_need(state, point, summary, still_open[point]) for point, summary in pairs]

    evidence = evidence_of(state)
    sd = evidence.scatter[0].sd
    sigma = levels.sigma_at(setup, stage.sigma_level, sd)
    for_sigma = levels.replicates_at(setup, stage.sigma_level, sd, capped=False)
    for_level = levels.replicates_at(setup, stage.sigma_level, sd)
    leader = max([*summaries, *stage_summaries(state, [stage.pivot])], key=lambda s: s.score)
    leader_error = evidence.score_error(leader)
    skipped = {
        run.point
        for run in state.runs.values()
        if run.status == "skipped" and run.stage == state.open_stage
    }
    needs = []
    for point, summary in pairs:
        learns_scatter = state.open_stage == 0 and point == stage.pivot
        learns_scatter |= stage.kind == "start" and point == stage.pivot and _unlearnt(state)
        wanted = max(for_level, levels.START_REPLICATES) if learns_scatter else for_level
        difference_error = (evidence.score_error(summary) ** 2 + leader_error**2) ** 0.5
        clearly_beaten = leader.score - summary.score > _BEATEN_BY * difference_error
        standing: Standing = "measuring"
        if point in state.impossible:
            standing = "impossible"
        elif summary.count >= wanted:
            standing = "reached" if summary.count >= for_sigma else "capped"
        elif point in skipped:
            standing = "skipped"
        elif clearly_beaten and not (setup.search.textbook or learns_scatter):
            standing = "beaten"
        needs.append(Need(point, summary, wanted, sigma, standing))
    return needs


def _unlearnt(state: State) -> bool:
    """Whether a fresh start still has to learn the scatter from its own start point."""
    elsewhere = (runs for point, runs in state.replicates.items() if point != state.stage.pivot)
    return sum(len(runs) - 1 for runs in elsewhere) < levels.START_REPLICATES - 1


def _guided_need(state: State, point: Point, summary: Summary, still_open: int) -> Need:
    standing: Standing = "measuring" if still_open else "enough" if summary.count else "skipped"
    if point in state.impossible:
        standing = "impossible"
    return Need(point, summary, summary.count + still_open, None, standing)
