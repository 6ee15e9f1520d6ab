"""Nobody overwrites what another program stored without having seen it."""

from collections.abc import Sequence

from labopt.record import events as ev
from labopt.record.state import State
from labopt.storage.errors import ChangedMeanwhile
from labopt.wording import quoted


def refuse_blind_changes(seen: State, now: State, events: Sequence[ev.Event]) -> None:
    """`events` were asked for with `seen` on show, and planned on `now`."""
    if seen is now:
        return
    names = [response.name for response in now.setup.responses]
    for event in events:
        if not isinstance(event, ev.ValueRecorded | ev.NoteSet | ev.AsRunSet | ev.StatusSet):
            continue
        old, new = seen.runs.get(event.run), now.runs.get(event.run)
        if old is None or new is None:
            continue
        if isinstance(event, ev.ValueRecorded):
            # The other program may have added this response.
            was: object = dict(zip(names, old.values, strict=False)).get(event.response)
        else:
            was = {ev.NoteSet: old.note, ev.AsRunSet: old.as_run}.get(type(event), old.status)
        if was != event.previous or old.point != new.point:
            found = quoted(event.previous) if old.point == new.point else "other settings"
            raise ChangedMeanwhile(
                f"Another window or command has just given run {event.run} {found}. "
                "Yours was not stored; enter it again to replace theirs."
            )
