"""The report's tables: the moves, every run, and what was put right."""

from collections.abc import Iterator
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
_DIGIT_SPACE, _POINT_SPACE = "\N{FIGURE SPACE}", "\N{PUNCTUATION SPACE}"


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
    words = "Set aside by going back. " if move.abandoned else ""
    if stage.stored_predictions or not stage.method.has_structure:  # as earlier releases moved
        words += "Decided on predictions. "
    return words


def run_blocks(state: State, found: Assessment | None) -> list[Block]:
    runs = list(state.runs.values())
    flags, letters, values = _flags(state, found), _letters(state.setup), _values(state, runs)
    labels = label_columns(state, runs, own.RUN, own.ROUND, own.WELL, own.POINT)
    columns, cells = [], []
    for column in (*labels, *values):
        texts = [_cell(column, run, run.id in flags) for run in runs]
        if any(texts) or column.role == "response":
            columns.append(Column(letters.get(column.heading, column.heading), not column.is_text))
            cells.append(texts if column.is_text else _aligned(texts))
    return [
        *_legend(runs, bool(flags), letters),
        Table(columns, list(zip(*cells, strict=True))),
        *_remark_table(runs, values, flags),
    ]


def _values(state: State, runs: list[RunRecord]) -> list[RunColumn]:
    """Amounts follow from the settings and the setup, unless the recipe has changed on the way."""
    recipe = state.setup.recipe
    weighed = (run for run in runs if run.origin != "earlier")
    has_changed = any(state.amounts(run) != recipe.amounts(run.actual) for run in weighed)
    return [column for column in run_columns(state, runs) if column.role != "amount" or has_changed]


def _cell(column: RunColumn, run: RunRecord, is_flagged: bool) -> str:
    text, planned = column.text(run), column.planned(run)
    if is_flagged and column.role == "label" and column.heading == own.POINT:
        return f"{text} ⚠"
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
    for run in runs:
        if why := purpose(run):
            about.setdefault(f"Purpose: {_ORIGINS.get(run.purpose, why)}", []).append(run.id)
    if not about:
        return []
    heads = [Column("Runs", is_prose=True), Column("Remarks", is_prose=True)]
    return [Table(heads, [[_spans(ids), remark] for remark, ids in about.items()])]


def _spans(ids: list[int]) -> str:
    """'3, 7 to 12'"""
    spans: list[list[int]] = []
    for run in ids:
        if spans and spans[-1][-1] == run - 1:
            spans[-1].append(run)
        else:
            spans.append([run])
    words: list[str] = []
    for span in spans:
        words += [f"{span[0]} to {span[-1]}"] if len(span) > 2 else map(str, span)
    return ", ".join(words)


def _letters(setup: Setup) -> dict[str, str]:
    """Headings for factors whose names would push the results off the page."""
    headings = [factor.heading for factor in setup.factors]
    needed = sum(max(map(len, heading.split())) for heading in headings)
    return dict(zip(headings, ascii_uppercase, strict=False)) if needed > _ROOM_FOR_FACTORS else {}


def _legend(runs: list[RunRecord], has_flags: bool, letters: dict[str, str]) -> list[Text]:
    notes = []
    if has_flags:
        notes.append("⚠ marks a result in doubt; the remarks beneath the table say why.")
    if any(value is not None for run in runs if not run.is_live for value in run.values):
        notes.append("A result in square brackets does not count.")
    if any(run.as_run for run in runs):
        notes.append("Settings are as run; where that differs, the plan follows in brackets.")
    paragraphs = [" ".join(notes)] if notes else []
    if letters:
        key = "; ".join(f"{letter}: {heading}" for heading, letter in letters.items())
        paragraphs.append(f"{key}.")
    return [Text(words, MUTED) for words in paragraphs]


def amendment_blocks(journal: Journal) -> list[Block]:
    rows = []
    for entry in history(journal):
        if entry.is_amendment:
            what = entry.what if entry.run else _without_key(entry.what)
            if entry.undone:
                what += " (undone)"
            rows.append([entry.time[:16], what, entry.old, entry.new, entry.reason])
    if not rows:
        return [Text("No result was corrected or excluded, and the setup was not changed.")]
    columns = [*map(Column, ("When", "What", "Was", "Became")), Column("Reason", is_prose=True)]
    return [Table(columns, rows)]


def _without_key(what: str) -> str:
    """A change of the setup is stored under its key, as in 'Dimer: at_most'."""
    owner, colon, key = what.rpartition(": ")
    return owner + colon + key.replace("_", " ")


def _aligned(numbers: list[str]) -> list[str]:
    """Padded with blanks as wide as a digit, so that the decimal points line up."""
    plain = [text for text in numbers if text.lstrip("-").replace(".", "").isdigit()]
    decimals = {text: len(text.partition(".")[2]) for text in plain}
    most = min(max(decimals.values(), default=0), 4)

    def padded(text: str) -> str:
        if text not in decimals or not most:
            return text
        point = "" if "." in text else _POINT_SPACE
        return text + point + _DIGIT_SPACE * (most - decimals[text])

    return [padded(text) for text in numbers]


def _flags(state: State, found: Assessment | None) -> dict[int, str]:
    shifts = found.shifts if found else {}
    shifted = (run.id for run in state.data if run.round in shifts and run.origin != "earlier")
    doubts = {run: f"⚠ {doubt.kind.capitalize()}" for run, doubt in doubts_in(state, found).items()}
    return dict.fromkeys(shifted, "⚠ Its round is off as a whole") | doubts


def _remarks(run: RunRecord, columns: list[RunColumn]) -> Iterator[str]:
    if run.standing != "done":
        status = ": ".join(filter(None, [run.standing.capitalize(), run.reason]))
        yield f"{status}. Its results count" if run.is_data else status
    for column in columns:
        if readings := column.readings(run):
            yield f"{column.part.name} is the mean of {listed(map(cell, readings), most=100)}"
        elif typed := column.typed(run):
            yield f"{column.part.name} typed as {quoted(typed)}"
        yield column.problem(run)
    if run.note != run.reason:
        yield run.note
