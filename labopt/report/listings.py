"""The report's tables: the moves, every run, and what was put right."""

from collections.abc import Iterator
from itertools import groupby
from string import ascii_uppercase

from labopt.analysis.findings import Assessment
from labopt.charts.shared.doubts import doubts_in
from labopt.charts.shared.timeline import MOVE_NAMES
from labopt.record.fold import Journal
from labopt.record.history import history
from labopt.record.state import Move, RunRecord, State
from labopt.report.blocks import MUTED, Block, Column, Table, Text
from labopt.setup.definition import Setup
from labopt.strategies.sentences import purpose
from labopt.strategies.stage_description import describe
from labopt.tables import own_columns as own
from labopt.tables.run_table import RunColumn, label_columns, run_columns
from labopt.wording import cell, listed, quoted

_ROOM_FOR_FACTORS = 64  # letters across the table of runs
_ORIGINS = {"own": "added by hand"}


def move_blocks(state: State) -> list[Block]:
    rows = [
        [
            str(count),
            str(move.last_run),
            MOVE_NAMES[move.made.kind].capitalize(),
            f"{move.made.level_before} → {move.made.level_after}",
            _standing(state, move) + move.made.sentence,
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
    return [Table(columns, rows)] if rows else []


def _standing(state: State, move: Move) -> str:
    stage = describe(state, move.stage)
    is_predicted = stage.stored_predictions or not stage.method.has_structure
    on_predictions = "Decided on predictions. " if is_predicted else ""
    return "Set aside by going back. " * move.abandoned + on_predictions


def run_blocks(state: State, found: Assessment | None) -> list[Block]:
    runs = list(state.runs.values())
    flags, letters, values = _flags(state, found), _letters(state.setup), _values(state, runs)
    labels = label_columns(state, runs, own.RUN, own.ROUND, own.WELL, own.POINT)
    columns, cells = [], []
    for column in (*labels, *values):
        texts = [_cell(column, run) for run in runs]
        if column.role == "label" and column.heading == own.POINT:
            texts = [text + " ⚠" * (run.id in flags) for text, run in zip(texts, runs, strict=True)]
        if any(texts) or column.role == "response":
            columns.append(Column(letters.get(column.heading, column.heading), not column.is_text))
            cells.append(texts if column.is_text else _aligned(texts))
    key = "; ".join(f"{letter}: {heading}" for heading, letter in letters.items())
    return [
        *_run_legend(runs, bool(flags)),
        *[Text(f"{key}.", MUTED)] * bool(key),
        Table(columns, list(zip(*cells, strict=True))),
        *_remark_table(runs, values, flags),
    ]


def _values(state: State, runs: list[RunRecord]) -> list[RunColumn]:
    """Amounts follow from the settings and the setup, unless the recipe has changed on the way."""
    recipe = state.setup.recipe
    has_changed = any(state.amounts(run) != recipe.amounts(run.actual) for run in runs)
    return [column for column in run_columns(state, runs) if column.role != "amount" or has_changed]


def _cell(column: RunColumn, run: RunRecord) -> str:
    text, planned = column.text(run), column.planned(run)
    if planned is not None:
        return f"{text} ({cell(planned)})"
    is_void = column.role == "response" and text and not run.is_live
    return f"[{text}]" if is_void else text


def _remark_table(
    runs: list[RunRecord], columns: list[RunColumn], flags: dict[int, str]
) -> list[Table]:
    """Each remark stands once, with all the runs that it is about."""
    about: dict[str, list[int]] = {}
    for run in runs:
        for remark in filter(None, [flags.get(run.id), *_remarks(run, columns)]):
            about.setdefault(remark, []).append(run.id)
    for run in (each for each in runs if purpose(each)):
        about.setdefault(f"Purpose: {_ORIGINS.get(run.purpose, purpose(run))}", []).append(run.id)
    rows = [[_spans(ids), remark] for remark, ids in about.items()]
    return (
        [Table([Column("Runs", is_prose=True), Column("Remarks", is_prose=True)], rows)]
        if rows
        else []
    )


def _spans(ids: list[int]) -> str:
    """'3, 7 to 12'"""
    groups = ([run for _, run in g] for _, g in groupby(enumerate(ids), lambda at: at[1] - at[0]))
    return ", ".join(f"{g[0]} to {g[-1]}" if g[2:] else ", ".join(map(str, g)) for g in groups)


def _letters(setup: Setup) -> dict[str, str]:
    """Headings for factors whose names would push the results off the page."""
    headings = [factor.heading for factor in setup.factors]
    needed = sum(max(map(len, heading.split())) for heading in headings)
    return dict(zip(headings, ascii_uppercase, strict=False)) if needed > _ROOM_FOR_FACTORS else {}


def _run_legend(runs: list[RunRecord], has_flags: bool) -> list[Text]:
    notes = {
        "⚠ marks a result in doubt; the remarks beneath the table say why.": has_flags,
        "A result in square brackets does not count.": any(
            not r.is_live and any(v is not None for v in r.values) for r in runs
        ),
        "Settings are as run; where that differs, the plan follows in brackets.": any(
            r.as_run for r in runs
        ),
    }
    words = " ".join(note for note, applies in notes.items() if applies)
    return [Text(words, MUTED)] if words else []


def amendment_blocks(journal: Journal) -> list[Block]:
    rows = [
        [
            entry.time[:16],
            _without_keys(entry.what, entry.run) + " (undone)" * entry.undone,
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


def _without_keys(what: str, run: int | None) -> str:
    """A change of the setup is stored under its key, as in 'Dimer: at_most'."""
    owner, colon, key = what.rpartition(": ")
    return what if run else owner + colon + key.replace("_", " ")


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


def _flags(state: State, found: Assessment | None) -> dict[int, str]:
    shifts = found.shifts if found else {}
    shifted = (run.id for run in state.data if run.round in shifts and run.origin != "earlier")
    doubts = {run: f"⚠ {doubt.kind.capitalize()}" for run, doubt in doubts_in(state, found).items()}
    return dict.fromkeys(shifted, "⚠ Its round is off as a whole") | doubts


def _remarks(run: RunRecord, columns: list[RunColumn]) -> Iterator[str]:
    if run.standing != "done":
        status = ": ".join(filter(None, [run.standing.capitalize(), run.reason]))
        yield status + ". Its results count" * run.is_data
    for column in columns:
        if readings := column.readings(run):
            yield f"{column.part.name} is the mean of {listed(map(cell, readings), most=100)}"
        elif typed := column.typed(run):
            yield f"{column.part.name} typed as {quoted(typed)}"
        yield column.problem(run)
    if run.note != run.reason:
        yield run.note
