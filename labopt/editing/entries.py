"""What the chemist enters about runs, checked and turned into events."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean

import numpy as np

from labopt.errors import InputError
from labopt.record import events as ev
from labopt.record.fold import preview
from labopt.record.state import RunRecord, State
from labopt.setup.definition import Setup
from labopt.setup.fields import finite
from labopt.setup.grid import Grid
from labopt.setup.parts import MAX_MAGNITUDE, MAX_RUNS, Factor, Observation, Point, Response, Value
from labopt.strategies import levels, rounds
from labopt.wording import listed, number, quoted

MAX_TEXT = 10_000
MARKS: tuple[ev.Status, ...] = ("valid", "spoiled", "impossible", "excluded")
_PASSED, _FAILED = ("yes", "y", "pass", "true", "1"), ("no", "n", "fail", "false", "0")
_PASS_OR_FAIL = dict.fromkeys(_PASSED, 1.0) | dict.fromkeys(_FAILED, 0.0)


@dataclass(frozen=True)
class Entry:
    """News of one run. With `run`, `settings` are as run; without, they make a new run."""

    run: int | None = None
    # By the name of a response or an observation. None takes a value back.
    values: Mapping[str, object] = field(default_factory=dict)
    typed: Mapping[str, str] = field(default_factory=dict)  # as each was written
    settings: Mapping[str, object] | None = None  # as run: factors left out were as planned
    note: str | None = None
    mark: str | None = None  # one of MARKS
    mark_reason: str = ""
    origin: ev.Origin = "own"  # of a new run
    purpose: ev.Purpose = ""  # of a new run
    source: str = ""  # of a new run; see RunAdded
    # By name: several analyses of the run. Their mean is its value, whatever `values` says.
    readings: Mapping[str, Sequence[float]] = field(default_factory=dict)
    vouched: Sequence[str] = ()  # responses whose values were doubted, and are right
    former_recipe: int | None = None  # that it was made by; see RecipeKept


def enter(state: State, entries: Sequence[Entry]) -> list[ev.Event]:
    """Entries that say nothing new give no events."""
    events: list[ev.Event] = []
    ids = rounds.fresh_ids(state)
    touched: set[int] = set()
    sources = {run.source for run in state.runs.values() if run.source}
    for entry in entries:
        if entry.run is None and entry.source in sources:
            continue  # another program has just added the same table
        if entry.run is None:
            run = _new_run(state, entry, next(ids))
            events.append(ev.RunAdded(run.id, run.point, entry.origin, entry.source, entry.purpose))
            entry = replace(entry, settings=None)
        else:
            run = state.run(entry.run)
        if run.id in touched:
            raise InputError(f"Run {run.id} is given twice.")
        touched.add(run.id)
        events += _news(state, run, entry)
        if entry.vouched:
            events += _vouchings(preview(state, events), run.id, entry.vouched)
    events += _consequences(state, events)
    total = len(state.runs) + sum(isinstance(event, ev.RunAdded) for event in events)
    if total > max(MAX_RUNS, len(state.runs)):
        raise InputError(f"That would make {total:,} runs; a campaign holds at most {MAX_RUNS:,}.")
    return events


def point_from(setup: Setup, settings: object, base: Point | None = None) -> Point:
    """Settings by name as a point. They need not be allowed: what was run is a fact."""
    if not isinstance(settings, Mapping):
        raise InputError(f"Settings must be given by factor name, not as {quoted(settings)}.")
    names = [factor.name for factor in setup.factors]
    for name in settings:
        if name not in names:
            raise InputError(f"There is no factor {quoted(name)}; there is {listed(names)}.")
    given = {**(setup.space.named(base) if base else {}), **settings}
    if missing := [name for name in names if name not in given]:
        raise InputError(f"The settings lack {listed(missing)}.")
    pairs = zip(setup.factors, setup.space.grids, strict=True)
    return tuple(setting_from(factor, grid, given[factor.name]) for factor, grid in pairs)


def observations_apart(setup: Setup, given: object) -> tuple[object, dict[str, float]]:
    """What a prediction is asked for: the settings, and observations that are allowed for."""
    if not isinstance(given, Mapping):
        return given, {}
    observed = {}
    for observation in (each for each in setup.observations if each.name in given):
        if not observation.allow_for:
            raise InputError(
                f"The model does not allow for {observation.name}, so it cannot predict its "
                "effect. Set allow_for on it first."
            )
        observed[observation.name] = _number(given[observation.name], observation.name)
    return {name: value for name, value in given.items() if name not in observed}, observed


def checked_text(text: object, what: str) -> str:
    if not isinstance(text, str) or len(text) > MAX_TEXT:
        raise InputError(f"{what} must be text of at most {MAX_TEXT:,} characters.")
    return text.encode(errors="replace").decode()  # half of a surrogate pair cannot be stored


def setting_from(factor: Factor, grid: Grid, value: object) -> Value:
    if factor.choices:
        if isinstance(value, str) and value in factor.choices:
            return str(value)
        raise InputError(f"{factor.name} is {listed(factor.choices, 'or')}, not {quoted(value)}.")
    return grid.canonical(_number(value, factor.name))


def _number(value: object, what: str) -> float:
    result = finite(value)
    if result is None:
        is_huge = isinstance(value, int | float) and MAX_MAGNITUDE < abs(value) < float("inf")
        kind = (
            "is too large" if is_huge else "is text" if isinstance(value, str) else "is no number"
        )
        raise InputError(f"{what} must be a number; {quoted(value)} {kind}.")
    return result


def _new_run(state: State, entry: Entry, run_id: int) -> RunRecord:
    point = point_from(state.setup, entry.settings)
    if point in state.impossible and not (entry.values or entry.readings or entry.mark):
        raise InputError("These settings are marked impossible. Make that run valid again first.")
    added = ev.RunAdded(run_id, point, entry.origin)
    return RunRecord.blank(state.setup, added, state.round, state.open_stage)


def _news(state: State, run: RunRecord, entry: Entry) -> list[ev.Event]:
    events: list[ev.Event] = [*_values(state.setup, run, entry)]
    mark = entry.mark
    if mark is not None and not (isinstance(mark, str) and mark in MARKS):
        raise InputError(f"A run can be {listed(MARKS, 'or')}, not {quoted(mark)}.")
    if mark is None and run.is_set_aside and any(_is_new_result(state.setup, e) for e in events):
        mark = "valid"  # it was run after all
    reason = checked_text(entry.mark_reason, "A reason").strip()
    if mark == "excluded" and run.status != mark and not reason:
        raise InputError(f"Give a reason for excluding run {run.id}; the report will state it.")
    for status in MARKS:
        if status == mark and (status != run.status or reason not in ("", run.reason)):
            events.append(ev.StatusSet(run.id, status, run.status, reason))
    if entry.note is not None and (note := checked_text(entry.note, "A note")) != run.note:
        events.append(ev.NoteSet(run.id, note, run.note))
    if entry.former_recipe is not None:
        events.append(ev.RecipeKept(run.id, entry.former_recipe))
    if entry.settings is not None:
        actual = point_from(state.setup, entry.settings, run.point)
        if actual != run.actual:
            level = state.stages[run.stage].opened.level
            small = levels.is_small_slip(state.setup, level, run.point, actual)
            # For earlier data there was no plan to slip from: the settings are being corrected.
            counts = actual == run.point or (small and run.origin != "earlier")
            events.append(
                ev.AsRunSet(run.id, None if actual == run.point else actual, counts, run.as_run)
            )
    return events


def _is_new_result(setup: Setup, event: ev.Event) -> bool:
    if isinstance(event, ev.ObservationRecorded):
        needed = [setup.observations[at].name for at in setup.needed_observations]
        return event.previous is None and event.observation in needed
    return isinstance(event, ev.ValueRecorded) and event.previous is None


def _values(setup: Setup, run: RunRecord, entry: Entry) -> Iterator[ev.Event]:
    responses = {response.name: at for at, response in enumerate(setup.responses)}
    observations = {observation.name: at for at, observation in enumerate(setup.observations)}
    for name in dict.fromkeys([*entry.values, *entry.readings]):
        what = f"Run {run.id}: {name}"
        readings = tuple(_number(reading, what) for reading in entry.readings.get(name, ()))
        given = float(number(fmean(readings))) if readings else entry.values.get(name)
        readings = readings if len(readings) > 1 else ()
        typed = checked_text(entry.typed.get(name, ""), "A typed value")
        if name in observations:
            at = observations[name]
            noted, was = _observed(setup.observations[at], given, what), run.observations[at]
            if noted != was:
                yield ev.ObservationRecorded(run.id, name, noted, was, typed, readings)
        elif name in responses:
            at = responses[name]
            value = None if given is None else _result(setup.responses[at], given, what)
            if value != run.entered[at] or readings not in ((), run.readings.get(at)):
                if not takes_value(setup, run, at):
                    formula = setup.responses[at].formula
                    raise InputError(f"{what} is not typed: it is calculated as {formula}.")
                yield ev.ValueRecorded(run.id, name, value, run.entered[at], typed, readings)
        else:
            kind = "response or observation" if observations else "response"
            known = listed([*responses, *observations])
            raise InputError(f"There is no {kind} {quoted(name)}; there is {known}.")


def takes_value(setup: Setup, run: RunRecord, index: int) -> bool:
    """A response with a formula is typed only for a run from before that formula."""
    response = setup.responses[index]
    if response.kind in ("typed", "exact"):
        return response.kind == "typed"
    is_typed_before = run.entered[index] is not None and run.entered[index] == run.values[index]
    is_older = run.origin == "earlier" or bool(run.not_observed)
    return is_typed_before or (is_older and run.values[index] is None)


def origin_of(setup: Setup, given: Mapping[str, object]) -> ev.Origin:
    """Of a run that the chemist adds. Only earlier data has a yield without its peak areas."""
    has_calculated = any(r.kind == "calculated" and r.name in given for r in setup.responses)
    has_observed = any(setup.observations[at].name in given for at in setup.needed_observations)
    return "earlier" if has_calculated and not has_observed else "own"


def _result(response: Response, given: object, what: str) -> float:
    if response.scale != "pass_fail":
        return _number(given, what)
    is_word = isinstance(given, str | bool | np.bool_)
    value = _PASS_OR_FAIL.get(str(given).strip().lower()) if is_word else finite(given)
    if value not in (0, 1):
        raise InputError(f"{what} is yes or no, or 1 or 0, not {quoted(given)}.")
    return value


def _observed(observation: Observation, given: object, what: str) -> Value | None:
    if given is None:
        return None
    if not observation.text:
        return _number(given, what)
    as_number = finite(given)  # such as a notebook's page
    return checked_text(given if as_number is None else number(as_number), what).strip() or None


def _vouchings(state: State, run_id: int, names: Sequence[str]) -> Iterator[ev.ValueVouched]:
    run = state.runs[run_id]
    places = {response.name: at for at, response in enumerate(state.setup.responses)}
    for name in names:
        value = run.values[places[name]] if name in places else None
        if value is None:
            raise InputError(f"Run {run_id} has no result for {quoted(name)}.")
        if places[name] not in run.vouched:
            yield ev.ValueVouched(run_id, name, value)


def _consequences(state: State, events: list[ev.Event]) -> list[ev.Event]:
    """Plan again what a mishap cost the open stage, and withdraw what cannot be run."""
    if not any(isinstance(event, ev.StatusSet | ev.AsRunSet) for event in events):
        return []
    after = preview(state, events)
    stranded = [r for r in after.pending if r.point in after.impossible and not r.has_result]
    withdrawn = rounds.set_aside(stranded, "withdrawn", "Its point is impossible")
    lost = [
        run
        for run in after.runs.values()
        if run.id in state.runs and _needs_repeat(after, state.runs[run.id], run)
    ]
    repeats: list[ev.Event] = []
    for origin in dict.fromkeys(run.origin for run in lost):
        now = preview(after, [*withdrawn, *repeats])
        runs = [run for run in lost if run.origin == origin]
        repeats += _repeats(now, runs[: now.budget_left] if origin == "planned" else runs)
    return [*withdrawn, *repeats]


def _repeats(state: State, runs: Sequence[RunRecord]) -> Iterator[ev.RunAdded]:
    """Each keeps its purpose. One that undo took back returns under its id."""
    returning = {point: run for run, point in sorted(state.undone_runs.items(), reverse=True)}
    fresh = rounds.fresh_ids(state)
    for run in runs:
        run_id = returning.pop(run.point, None) or next(fresh)
        yield ev.RunAdded(run_id, run.point, run.origin, purpose=run.planned_for)


def _needs_repeat(state: State, old: RunRecord, new: RunRecord) -> bool:
    # A scout that slipped has still scouted.
    has_slipped = new.status == "valid" and not new.is_replicate and new.purpose != "scout"
    is_lost = new.status == "spoiled" or has_slipped
    if new.origin == "planned":
        # A plate or a heating block is run as a whole. The next round asks again, if need be.
        is_one_batch = state.setup.plate is not None or state.setup.space.is_shared.any()
        is_wanted = new.stage == state.open_stage and not (state.ended or is_one_batch)
    else:
        is_wanted = old.is_open
    return (
        old.status == "valid"
        and old.is_replicate
        and is_lost
        and is_wanted
        and new.point not in state.impossible
        and state.setup.space.allows(new.point)
    )
