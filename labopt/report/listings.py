"""The report's tables: the moves, every run, and what was put right."""

from string import ascii_uppercase

from labopt.analysis.findings import Assessment
from labopt.charts.shared.doubts import doubts_in
from labopt.charts.shared.timeline import MOVE_NAMES
from labopt.record.fold import Journal
from labopt.record.history import history
from labopt.record.state import RunRecord, State
from labopt.report.blocks import MUTED, Block, Column, Table, Text
from labopt.setup.definition import Setup
from labopt.setup.parts import Value
from labopt.strategies.sentences import purpose
from labopt.wording import cell, listed, quoted, typed_remark

_ROOM_FOR_FACTORS = 64  # letters across the table of runs
_ORIGINS = {"own": "added", "confirmation": "confirm", "earlier": "earlier"}


def move_blocks(state: State) -> list[Block]:
    rows = [
        [
            str(count),
            str(move.last_run),
            MOVE_NAMES[move.made.kind].capitalize(),
            f"{move.made.level_before} → {move.made.level_after}",
            "Set aside by going back. " * move.abandoned + move.made.sentence,
        ]
        for count, move in enumerate(state.moves, start=1)
    ]
    columns = [
        Column("Move", is_number=True),
        Column("After run", is_number=True),
        Column("Kind"),
        Column("Level"),
        Column("Why, by the results at the time", is_prose=True),
    ]
    return [Table(columns, rows) if rows else Text("No move has been made yet.")]


def run_blocks(state: State, found: Assessment | None) -> list[Block]:
    setup, runs = state.setup, list(state.runs.values())
    flags, letters = _flags(state, found), _letters(setup)
    has_wells, has_reasons = any(r.well for r in runs), any(r.planned_for for r in runs)
    remarks = [_remarks(setup, run, flags.get(run.id, "")) for run in runs]
    columns = [
        Column("Run", is_number=True),
        Column("Round", is_number=True),
        *[Column("Well")] * has_wells,
        Column("Point"),
        *(
            Column(letters.get(factor.heading, factor.heading), is_number=not factor.choices)
            for factor in setup.factors
        ),
        *(Column(response.heading, is_number=True) for response in setup.responses),
        *[Column("Why")] * has_reasons,
        *[Column("Remarks", is_prose=True)] * any(remarks),
    ]
    rows = [
        [
            str(run.id),
            str(run.round) if run.origin == "planned" else _ORIGINS[run.origin],
            *[run.well] * has_wells,
            state.point_names[run.replicate_of] + " ⚠" * (run.id in flags),
            *(_setting(was, planned) for was, planned in zip(run.actual, run.point, strict=True)),
            *_results(run),
            *[purpose(run) if run.planned_for else ""] * has_reasons,
            remark,
        ][: len(columns)]
        for run, remark in zip(runs, remarks, strict=True)
    ]
    for index, column in enumerate(columns):
        if column.is_number:
            for row, aligned in zip(rows, _aligned([row[index] for row in rows]), strict=True):
                row[index] = aligned
    key = "; ".join(f"{letter}: {heading}" for heading, letter in letters.items())
    return [
        *_run_legend(runs, bool(flags)),
        *[Text(f"{key}.", MUTED)] * bool(key),
        Table(columns, rows),
    ]


def _letters(setup: Setup) -> dict[str, str]:
    """Headings for factors whose names would push the results off the page."""
    headings = [factor.heading for factor in setup.factors]
    needed = sum(max(map(len, heading.split())) for heading in headings)
    return dict(zip(headings, ascii_uppercase, strict=False)) if needed > _ROOM_FOR_FACTORS else {}


def _run_legend(runs: list[RunRecord], has_flags: bool) -> list[Text]:
    origins = {run.origin for run in runs}
    notes = {
        "⚠ marks a result to check; Remarks says why.": has_flags,
        "A result in square brackets does not count.": any(
            r.has_result and not r.is_data for r in runs
        ),
        "Settings are as run; where that differs, the plan follows in brackets.": any(
            r.as_run for r in runs
        ),
        "“earlier” is data from before the campaign.": "earlier" in origins,
        "“added” is a run that labopt did not plan.": "own" in origins,
        "“confirm” is a run to check the best settings.": "confirmation" in origins,
    }
    words = " ".join(note for note, applies in notes.items() if applies)
    return [Text(words, MUTED)] if words else []


def amendment_blocks(journal: Journal) -> list[Block]:
    rows = [
        [
            entry.time[:16],
            entry.what + " (undone)" * entry.undone,
            entry.old,
            entry.new,
            entry.reason,
        ]
        for entry in history(journal)
        if entry.is_amendment
    ]
    if not rows:
        return [Text("No result was corrected or excluded, and the setup was not changed.")]
    columns = [
        Column("When"),
        *(Column(name, is_prose=name == "Reason") for name in ("What", "Was", "Became", "Reason")),
    ]
    return [Table(columns, rows)]


def _aligned(numbers: list[str]) -> list[str]:
    """Padded with blanks as wide as a digit, so that the decimal points line up."""
    plain = [
        text.partition(".") if text.lstrip("-").replace(".", "").isdigit() else None
        for text in numbers
    ]
    most = min(max((len(parts[2]) for parts in plain if parts), default=0), 4)
    return [
        text + "\u2008" * (not parts[1]) + "\u2007" * (most - len(parts[2]))
        if parts and most
        else text
        for text, parts in zip(numbers, plain, strict=True)
    ]


def _setting(actual: Value, planned: Value) -> str:
    return cell(actual) if actual == planned else f"{cell(actual)} ({cell(planned)})"


def _results(run: RunRecord) -> list[str]:
    """A run with no result has its status in the first one's place."""
    if not run.has_result:
        return [run.standing, *[""] * (len(run.values) - 1)]
    form = "{}" if run.is_data else "[{}]"
    return ["" if value is None else form.format(cell(value)) for value in run.values]


def _flags(state: State, found: Assessment | None) -> dict[int, str]:
    shifts = found.shifts if found else {}
    shifted = (run.id for run in state.data if run.round in shifts and run.origin != "earlier")
    doubts = {run: f"⚠ {doubt.kind.capitalize()}" for run, doubt in doubts_in(state, found).items()}
    return dict.fromkeys(shifted, "⚠ Its round is off as a whole") | doubts


def _remarks(setup: Setup, run: RunRecord, flag: str) -> str:
    status = ""
    if run.status != "valid" and (run.reason or run.has_result):
        status = ": ".join(filter(None, [run.status.capitalize(), run.reason]))
        status += ". Its results count" * run.is_data
    remarks = []
    for index, (response, value) in enumerate(zip(setup.responses, run.values, strict=True)):
        if value is None:
            continue
        name = response.name if setup.responses[1:] else "Result"
        if readings := run.readings.get(index):
            remarks.append(f"{name} is the mean of {listed(map(cell, readings), most=100)}")
        elif typed_remark(run.typed[index], value):
            remarks.append(f"{name} typed as {quoted(run.typed[index])}")
        if run.is_data and response.misses_limit(value):
            remarks.append(f"{name} misses its limit")
    note = "" if status and run.note == run.reason else run.note
    return ". ".join(filter(None, [flag, *remarks, status, note]))
