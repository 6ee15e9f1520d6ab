"""No change leaves the chemist with a run of labopt's to make that the setup does not allow."""

from collections.abc import Sequence

from labopt.errors import InputError
from labopt.record import events as ev
from labopt.record.fold import preview
from labopt.record.state import RunRecord, State
from labopt.strategies import rounds


def barred(state: State) -> list[RunRecord]:
    """The chemist's own runs are theirs to answer for, and only get a warning."""
    space = state.setup.space
    chosen = (run for run in state.pending if run.origin in ("planned", "confirmation"))
    waiting = [run for run in chosen if not run.has_result]
    is_allowed = space.feasible(space.rows(run.point for run in waiting))
    return [run for run, allowed in zip(waiting, is_allowed, strict=True) if not allowed]


def withdrawals(state: State, events: Sequence[ev.Event]) -> list[ev.Event]:
    """What must follow these events, whatever they are."""
    if not events or isinstance(events[0], ev.Undone | ev.Redone):  # those only go back in time
        return []
    runs = barred(preview(state, events))
    reopened = [e.run for e in events if isinstance(e, ev.StatusSet) and e.status == "valid"]
    for run in runs:
        if run.id in reopened:
            raise InputError(
                f"Run {run.id} cannot be opened again, because the setup no longer allows its "
                "settings. If it was made, enter its result."
            )
    return rounds.set_aside(runs, "withdrawn", "The changed setup does not allow its settings")
