"""How far each point of the open stage is from the precision that it needs, for showing."""

from collections import Counter
from contextlib import suppress

from labopt.analysis.findings import Assessment
from labopt.analysis.modelling.model import NoModel, carefully
from labopt.record.state import State
from labopt.strategies.stages.point_values import Need, OwnMeans, Standing, stage_summaries
from labopt.strategies.stages.pooled_values import PooledValues

__all__ = ["Need", "stage_needs", "stage_summaries"]


def stage_needs(state: State, assessment: Assessment | None = None) -> list[Need]:
    """One for each trial point. Pooled values need an assessment, which may lag a little."""
    if state.stage.kind == "guided":
        return _guided_needs(state)
    model = assessment.model if assessment and state.stage.is_pooled else None
    if model and model.state.setup is state.setup:
        with suppress(NoModel), carefully():
            return PooledValues(model).needs(state)
    return OwnMeans().needs(state)


def _guided_needs(state: State) -> list[Need]:
    still_open, trial, needs = Counter(run.point for run in state.pending), state.stage.trial, []
    for point, own in zip(trial, stage_summaries(state, trial), strict=True):
        more = still_open[point]
        standing: Standing = "measuring" if more else "enough" if own.count else "skipped"
        if point in state.impossible:
            standing = "impossible"
        needs.append(
            Need(point, own, own.count + more, None, standing, own.means[0], own.errors[0])
        )
    return needs
