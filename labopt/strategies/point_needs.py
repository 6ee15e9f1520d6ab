"""The open stage's needs, for the views that do not yet ask its description."""

from labopt.analysis.findings import Assessment
from labopt.record.state import State
from labopt.strategies.stage_description import Need, describe, stage_summaries

__all__ = ["Need", "stage_needs", "stage_summaries"]


def stage_needs(state: State, assessment: Assessment | None = None) -> list[Need]:
    return describe(state).needs
