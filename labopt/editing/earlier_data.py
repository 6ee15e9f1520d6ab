"""Beginning the search from runs that were made before the campaign."""

from collections.abc import Sequence

import numpy as np

from labopt.analysis.best import assess
from labopt.record import events as ev
from labopt.record.fold import preview
from labopt.record.state import RunRecord, State
from labopt.strategies import rounds

_NEAR = 0.1  # of each range


def first_round(state: State) -> list[ev.Event]:
    """Around the best of the results so far, if there are any."""
    found = assess(state) if state.data else None
    return rounds.begin(state, found.point if found else state.setup.space.start)


def fresh_start(state: State, news: Sequence[ev.Event]) -> list[ev.Event]:
    """The first round again, in view of earlier data, unless that round seems to be under way."""
    after = preview(state, news)
    added = [run for run in after.runs.values() if run.id not in state.runs]
    is_touched = any(
        run.has_result or run.as_run or run.status in ("spoiled", "impossible")
        for run in after.runs.values()
        if run.origin != "earlier"
    )
    if is_touched or may_be_planned_runs(state, added) or assess(after) is None:
        return []
    return first_round(after)


def may_be_planned_runs(state: State, added: Sequence[RunRecord]) -> bool:
    """Whether these could be the open runs as they were really made."""
    points = list(dict.fromkeys(run.point for run in added))
    if not (points and state.pending) or len(points) > len(state.pending):
        return False
    space = state.setup.space
    made = space.code(space.rows(points))
    planned = space.code(space.rows(run.point for run in state.pending))
    gaps = np.abs(made[:, None] - planned).max(axis=2).min(axis=1)
    return len(added) == 1 or bool(gaps.max() <= _NEAR)
