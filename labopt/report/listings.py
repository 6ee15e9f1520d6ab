"""The report's tables: the setup, the moves, every run, and what was put right."""

from string import ascii_uppercase

from labopt.analysis.means import evidence_of
from labopt.analysis.warnings import doubtful_values
from labopt.charts.shared.timeline import MOVE_NAMES
from labopt.record.fold import Journal
from labopt.record.history import history
from labopt.record.state import RunRecord, State
from labopt.report.blocks import MUTED, Block, Column, Table, Text
from labopt.setup.definition import Setup
from labopt.setup.parts import Factor, Response, Value
from labopt.tables.export import typed_remark
from labopt.wording import cell, counted, number, quoted

_ROOM_FOR_FACTORS = 64  # letters across the table of runs
_ORIGINS = {"own": "added", "confirmation": "confirm", "earlier": "earlier"}


def range_of(factor: Factor) -> str:
    if factor.choices:
        return ", ".join(factor.choices)
    return f"{number(factor.low)} to {number(factor.high)}" + ", log scale" * (
        factor.scale == "log"
    )


def setup_blocks(setup: Setup) -> list[Block]:
    factors = [
        [
            factor.heading,
            range_of(factor),
            cell(start),
            "" if factor.choices else cell(factor.resolution),
        ]
        for factor, start in zip(setup.factors, setup.space.start, strict=True)
    ]
    columns = [Column("Factor"), Column("Range"), Column("Start"), Column("Resolution")]
    several = len(setup.responses) > 1
    headings = ["Response", "Goal", "Expected scatter (SD)", *["Limits", "Weight"] * several]
    responses = [_response_row(response)[: len(headings)] for response in setup.responses]
    return [
        Table(columns, factors),
        Table([Column(heading) for heading in headings], responses),
        *(Text(f"Constraint: {constraint}") for constraint in setup.constraints),
        Text(
            f"Budget: {counted(setup.budget, 'run')}, at most {setup.runs_per_round} a round. "
            f"Seed: {setup.seed}."
        ),
    ]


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


def run_blocks(state: State) -> list[Block]:
    setup, runs = state.setup, list(state.runs.values())
    flags, letters = _flags(state), _letters(setup)
    remarks = [_remarks(setup, run, flags.get(run.id, "")) for run in runs]
    columns = [
        Column("Run", is_number=True),
        Column("Round", is_number=True),
        Column("Point"),
        *(
            Column(letters.get(factor.heading, factor.heading), is_number=not factor.choices)
            for factor in setup.factors
        ),
        *(Column(response.heading, is_number=True) for response in setup.responses),
        *[Column("Remarks", is_prose=True)] * any(remarks),
    ]
    rows = [
        [
            str(run.id),
            str(run.round) if run.origin == "planned" else _ORIGINS[run.origin],
            state.point_names[run.replicate_of] + " ⚠" * (run.id in flags),
            *(_setting(was, planned) for was, planned in zip(run.actual, run.point, strict=True)),
            *_results(run),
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


def _response_row(response: Response) -> list[str]:
    goal = {"maximize": "As high as possible", "minimize": "As low as possible"}
    limits = ["from the results" if v is None else number(v) for v in (response.low, response.high)]
    return [
        response.heading,
        goal.get(response.goal, f"Target {cell(response.target)}"),
        cell(response.replicate_sd) or "not stated",
        " to ".join(dict.fromkeys(limits)),
        number(response.weight),
    ]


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


def _flags(state: State) -> dict[int, str]:
    far = dict.fromkeys(evidence_of(state).outliers, "⚠ Far from its fellows")
    return far | dict.fromkeys(doubtful_values(state), "⚠ Check this value")


def _remarks(setup: Setup, run: RunRecord, flag: str) -> str:
    status = ""
    if run.status != "valid" and (run.reason or run.has_result):
        status = ": ".join(filter(None, [run.status.capitalize(), run.reason]))
        status += ". Its results count" * run.is_data
    typed = [
        f"{response.name if setup.responses[1:] else 'Result'} typed as {quoted(text)}"
        for response, text, value in zip(setup.responses, run.typed, run.values, strict=True)
        if value is not None and typed_remark(text, value)
    ]
    return ". ".join(filter(None, [flag, *typed, status, run.note]))
