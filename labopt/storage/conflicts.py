"""Nobody overwrites what another program stored without having seen it."""

from collections.abc import Sequence

from labopt.record import events as ev
from labopt.record.state import State
from labopt.storage.errors import ChangedMeanwhile
from labopt.wording import quoted

_Overwriting = ev.ValueRecorded | ev.ObservationRecorded | ev.NoteSet | ev.AsRunSet | ev.StatusSet


def refuse_blind_changes(seen: State, now: State, events: Sequence[ev.Event]) -> None:
    """`events` were asked for with `seen` on show, and planned on `now`."""
    if seen is now:
        return
    names = [each.name for each in now.setup.responses]
    observed = [each.name for each in now.setup.observations]
    for event in events:
        if not isinstance(event, _Overwriting):
            continue
        old, new = seen.runs.get(event.run), now.runs.get(event.run)
        if old is None or new is None:
            continue
        if isinstance(event, ev.ValueRecorded):
            # The other program may have added this response.
            was: object = dict(zip(names, old.entered, strict=False)).get(event.response)
        elif isinstance(event, ev.ObservationRecorded):
            was = dict(zip(observed, old.observations, strict=False)).get(event.observation)
        else:
            was = {ev.NoteSet: old.note, ev.AsRunSet: old.as_run}.get(type(event), old.status)
        if was != event.previous or old.point != new.point:
            found = quoted(event.previous) if old.point == new.point else "other settings"
            raise ChangedMeanwhile(
                f"Another window or command has just given run {event.run} {found}. "
                "Yours was not stored; enter it again to replace theirs."
            )
