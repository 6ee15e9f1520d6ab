"""Carrying results over when a campaign's file was replaced by a version that lacks them."""

from collections.abc import Iterator
from dataclasses import replace

from labopt.editing.entries import Entry
from labopt.editing.other_versions import translated_runs
from labopt.record.state import RunRecord, State
from labopt.setup.parts import Value
from labopt.storage.store import Replacement
from labopt.wording import counted, runs_named


def lost_results(ours: State, theirs: State) -> list[Entry]:
    """Entries that give `theirs` all that it lacks of what `ours` measured, and overwrite nothing.

    A result whose run is not in `theirs` becomes a run of the chemist's own.
    """
    entries = []
    for run, twin in _twins(ours, theirs):
        had = _given(theirs, twin) if twin else {}
        given = _given(theirs, run)
        if values := {name: value for name, value in given.items() if name not in had}:
            names = list(run.given(theirs.setup))
            typed = dict(zip(names, (*run.typed, *run.observations_typed), strict=True))
            readings = {names[at]: read for at, read in run.readings.items() if names[at] in values}
            details = _details(theirs, run, twin)
            entries.append(replace(details, values=values, typed=typed, readings=readings))
    return entries


def notice_of(replacement: Replacement, ours: State, theirs: State) -> str:
    replaced = "The campaign file was replaced, perhaps by a sync program, with"
    if replacement.kept is None:
        changes = counted(replacement.written_back, "change")
        return f"{replaced} an older version. labopt wrote back {changes}."
    notice = (
        f"{replaced} a version that lacked changes made here. The campaign as it was here "
        f"is kept in {replacement.kept}."
    )
    if disputed := _disputed_runs(ours, theirs):
        notice += f" Check {runs_named(disputed)}, where the two disagree."
    carried = {run.id: _count(run) for run in translated_runs(ours, theirs)}
    if left := [run.id for run in ours.runs.values() if _count(run) > carried.get(run.id, 0)]:
        notice += f" Only that file has all of {runs_named(left)}: the two setups differ."
    return notice


def _given(state: State, run: RunRecord) -> dict[str, Value]:
    return {name: value for name, value in run.given(state.setup).items() if value is not None}


def _count(run: RunRecord) -> int:
    return sum(value is not None for value in (*run.entered, *run.observations))


def _disputed_runs(ours: State, theirs: State) -> list[int]:
    """The runs of `theirs` for which `ours` has another value."""
    return [
        twin.id
        for run, twin in _twins(ours, theirs)
        if twin is not None
        and any(_given(theirs, twin).get(name, v) != v for name, v in _given(theirs, run).items())
    ]


def _twins(ours: State, theirs: State) -> Iterator[tuple[RunRecord, RunRecord | None]]:
    by_identity = {_identity(run): run for run in theirs.runs.values()}
    return ((run, by_identity.get(_identity(run))) for run in translated_runs(ours, theirs))


def _identity(run: RunRecord) -> str:
    """A rescued run carries it as its source, so that no number of swaps can double a result."""
    return run.source or f"run {run.id} at {list(run.point)}"


def _details(theirs: State, run: RunRecord, twin: RunRecord | None) -> Entry:
    is_marked = run.status in ("spoiled", "impossible", "excluded")
    keeps_settings = twin is None or (run.as_run and not twin.as_run)
    return Entry(
        run=twin.id if twin else None,
        settings=theirs.setup.space.named(run.actual) if keeps_settings else None,
        note=None if twin and twin.note else run.note,
        mark=run.status if is_marked and (twin is None or twin.status == "valid") else None,
        mark_reason=run.reason if is_marked else "",
        origin="earlier" if run.origin == "earlier" else "own",
        source=_identity(run),
    )
