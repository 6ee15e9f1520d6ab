"""Past decisions that would have gone otherwise on the values as they now stand."""

import math
from dataclasses import dataclass

from labopt.analysis.means import Summary, evidence_of
from labopt.record.events import Contender
from labopt.record.state import RunRecord, Stage, State

_DECISIONS = {
    "start": "the choice of the first pivot",
    "contraction": "the choice of the pivot after a contraction",
    "reflection": "the test of the reflection",
    "expansion": "the test of the expansion",
}


@dataclass(frozen=True)
class Doubt:
    stage: int
    sentence: str


def first_doubt(state: State) -> Doubt | None:
    data_by_stage: dict[int, list[RunRecord]] = {}
    for run in state.data:
        data_by_stage.setdefault(run.stage, []).append(run)
    for index, stage in enumerate(state.stages):
        if sentence := _objection(state, stage, data_by_stage.get(index, [])):
            return Doubt(index, sentence)
    return None


def _objection(state: State, stage: Stage, own_data: list[RunRecord]) -> str:
    judged = stage.judged
    if judged is None or stage.abandoned:
        return ""
    groups = []
    for contender in judged.contenders:
        # Skipped or excluded when the stage was judged, and valid since.
        late = [
            run
            for run in own_data
            if run.replicate_of == contender.point and run.id not in contender.runs
        ]
        groups.append((contender.point, [*(state.runs[run] for run in contender.runs), *late]))
    revised = [run.id for _, runs in groups for run in runs if run.revised > stage.judged_in]
    if not revised:
        return ""
    summaries = evidence_of(state).summaries(
        (point, [run for run in runs if run.is_data and run.replicate_of == point])
        for point, runs in groups
    )
    pairs = zip(judged.contenders, summaries, strict=True)
    scores = [_score_now(contender, summary) for contender, summary in pairs]
    scores[0] += judged.margin
    winner = scores.index(max(scores))
    was, now = judged.contenders[judged.winner].point, judged.contenders[winner].point
    if now == was:
        return ""
    describe = state.setup.space.describe
    return (
        f"After the change to run {revised[0]}, {_DECISIONS[stage.opened.kind]} would have gone "
        f"otherwise: {describe(now)} comes out best, not {describe(was)}."
    )


def _score_now(contender: Contender, own: Summary) -> float:
    """A pooled value keeps what its neighbours gave it, and takes in its own runs afresh."""
    if contender.score is None or (own.count and own.score == -math.inf):
        return own.score
    if contender.own_score is None:
        return contender.score
    count = len(contender.runs)
    neighbours = max(contender.weight - count, 0.0)
    from_neighbours = (neighbours + count) * contender.score - count * contender.own_score
    if not own.count:
        return from_neighbours / neighbours if neighbours >= 1 else -math.inf
    return (from_neighbours + own.count * own.score) / (neighbours + own.count)
