"""The journal as a list that a person can read."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from labopt.record import events as ev
from labopt.record.fold import Journal
from labopt.setup.definition import Setup, read_setup
from labopt.setup.parts import Point, is_pass_fail, shown_for
from labopt.wording import cell, counted, listed, typed_remark


@dataclass(frozen=True)
class Entry:
    change: int
    time: str  # local, to the second
    what: str
    old: str
    new: str
    reason: str
    run: int | None
    is_amendment: bool  # a correction or a mishap, as a report must disclose
    undone: bool


def history(journal: Journal) -> list[Entry]:
    """Each entry speaks in the names of its own time."""
    in_force = {1, *journal.undoable}
    entries: list[Entry] = []
    setups: list[Setup] = []  # as each change left it
    for change in journal.changes:
        match change.events[0]:
            case ev.Created(_, keys) | ev.SetupChanged(keys):
                setups.append(read_setup(keys, is_stored=True))
            case ev.Undone(number):
                setups.append(setups[number - 2])
            case ev.Redone(number):
                setups.append(setups[number - 1])
            case _:
                setups.append(setups[-1])
        entries += _entries(change, setups[-1], undone=change.number not in in_force)
    return entries


def _entries(change: ev.Change, setup: Setup, *, undone: bool) -> Iterator[Entry]:
    time = datetime.fromisoformat(change.time).astimezone().strftime("%Y-%m-%d %H:%M:%S")
    undone = undone and not isinstance(change.events[0], ev.Undone | ev.Redone)
    rows = [(event, *row) for event in change.events for row in _rows(event, setup)]
    for event, what, old, new in rows:
        reason = getattr(event, "reason", "") if isinstance(event, ev.StatusSet) else ""
        run = getattr(event, "run", None)
        yield Entry(
            change.number,
            time,
            what,
            old,
            new,
            reason or change.reason,
            run,
            _amends(event),
            undone,
        )
    if not rows:
        yield Entry(change.number, time, change.label, "", "", change.reason, None, False, undone)


def _amends(event: ev.Event) -> bool:
    if isinstance(event, ev.ValueRecorded | ev.ObservationRecorded):
        return event.previous is not None
    return isinstance(event, ev.StatusSet | ev.AsRunSet | ev.SetupChanged | ev.WentBack)


def _result(setup: Setup, name: str, value: float | str | None) -> str:
    """Numbers stand without their unit."""
    for response in setup.responses:
        if response.name == name and is_pass_fail(response) and value is not None:
            return shown_for(response, value)
    return cell(value)


def _rows(event: ev.Event, setup: Setup) -> Iterator[tuple[str, str, str]]:
    def settings(point: Point | None) -> str:
        return setup.space.describe(point) if point else "as planned"

    match event:
        case ev.Created():
            yield "Campaign created", "", setup.name
        case ev.ValueRecorded(run, name, value, previous, typed, readings) | ev.ObservationRecorded(
            run, name, value, previous, typed, readings
        ):
            old, new = (_result(setup, name, each) for each in (previous, value))
            is_remarkable = not isinstance(value, str) and typed_remark(typed, value)
            as_typed = f" (typed “{typed}”)" if is_remarkable and typed != new else ""
            mean_of = f" (the mean of {listed(map(cell, readings))})" if readings else ""
            yield f"Run {run}: {name}", old, new + (mean_of or as_typed)
        case ev.ValueVouched(run, name, value):
            yield f"Run {run}: {name}", "", f"{cell(value)} (checked, and right)"
        case ev.StatusSet(run, status, previous):
            yield f"Run {run}: status", previous, status
        case ev.NoteSet(run, note, previous):
            yield f"Run {run}: note", previous, note
        case ev.AsRunSet(run, point, _, previous):
            yield f"Run {run}: as-run settings", settings(previous), settings(point)
        case ev.RecipeKept(run):
            yield f"Run {run}: amounts", "", "as in the older plan"
        case ev.RunAdded(run, point, origin) if origin != "planned":
            yield f"Run {run}: added ({origin})", "", settings(point)
        case ev.SetupChanged(_, differences):
            yield from differences
        case ev.LearntFrom(name, _, file, runs):
            copied = f"{counted(len(runs), 'result')} of {name}" + (f" ({file})" if file else "")
            yield "Learning from another campaign", "", copied
        case ev.RoundOpened(sentence):
            yield "Round planned", "", sentence
        case ev.SearchEnded(_, sentence):
            yield "Search ended", "", sentence
        case ev.WentBack():
            yield "Went back to an earlier move", "", ""
