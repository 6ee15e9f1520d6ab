"""The model is fitted in the background, so what it says is always of a slightly older state.

This is the one place that decides how much of it still holds.
"""

from dataclasses import replace

from labopt.analysis.findings import Assessment
from labopt.record.state import State


def is_alike(one: State, other: State) -> bool:
    """Whether a model of the one can be shown with the other."""
    return (
        one.campaign_id == other.campaign_id
        and one.setup.factors == other.setup.factors
        and one.setup.responses == other.setup.responses
    )


def carried_over(found: Assessment, basis: State, state: State) -> Assessment | None:
    """The assessment of `basis` for a later state: without its doubts about runs changed since."""
    if not is_alike(basis, state):
        return None
    kept = {
        run: why for run, why in found.suspects.items() if state.runs.get(run) == basis.runs[run]
    }
    return found if kept == found.suspects else replace(found, suspects=kept)
