"""Which run was in a well, and which of a plate's reads is meant."""

import re
from collections import defaultdict
from collections.abc import Sequence

from labopt.record.state import RunRecord, State
from labopt.setup.definition import PLATE_ROWS
from labopt.tables import own_columns as own
from labopt.tables.reading.questions import PLATE, Option, Review
from labopt.tables.reading.recognising_runs import values_of
from labopt.tables.values import plain_text, read_value
from labopt.wording import counted, listed, quoted

_WELL = re.compile(r"(A?[A-Z])[ :_-]?0*([1-9]\d?)")
_MOST_NAMED = 24


def well_in(text: str) -> str | None:
    """B3, also for "b03" or "B:3"."""
    found = _WELL.fullmatch(plain_text(text[:20]).upper())
    return f"{found[1]}{found[2]}" if found else None


def place_on_plate(well: str) -> tuple[int, int]:
    """Its row from 0, and its column from 1."""
    letters = well.rstrip("0123456789")
    return PLATE_ROWS.index(letters), int(well.removeprefix(letters))


def ask_which_read(review: Review, names: Sequence[str]) -> None:
    """For responses that no read is named after. The answer is a pairing."""
    options = _read_options(review)
    asked = [text for name in names for text in review.answers.pairing.get(name, ())] or names
    cause = (
        f"No grid is headed {listed(asked, 'or')}. Which read holds {names[0]}? "
        f"There is {listed((quoted(label) for _, label in options), most=_MOST_NAMED)}."
    )
    review.ask(("column", names[0]), cause, options)


def runs_by_well(review: Review, state: State) -> dict[str, RunRecord]:
    """Those of the plate that the table is about."""
    plate = _plate_meant(review, state)
    waiting = sorted((well for well, run in plate.items() if run.is_open), key=place_on_plate)
    for part in own.entries(state.setup) if review.layout.sheet.reads else ():
        for column in review.layout.columns.get(part.name, ()):
            _check_read(review, part.name, column.index, waiting)
    return plate


def _check_read(review: Review, name: str, column: int, waiting: Sequence[str]) -> None:
    layout, sheet = review.layout, review.layout.sheet
    if len(sheet.reads) > len(review.answers.pairing.get(name, ())) == 1:  # to choose anew
        options = _read_options(review)
        review.ask(("column", name), f"Which read holds {name}?", options, answer=f"#{column + 1}")
    if problem := sheet.reads.get(column):
        review.ask(("table", "grid"), problem, column=column)
    filled = {layout.text(row, own.WELL) for row in layout.body if sheet.cell(row, column).strip()}
    if lacking := [well for well in waiting if well not in filled]:
        review.cautions.append(
            f"The grid has no {name} for {counted(len(lacking), 'open run')}: "
            f"{listed(lacking, most=_MOST_NAMED)}."
        )


def _read_options(review: Review) -> list[Option]:
    return [(f"#{at + 1}", review.layout.title(at)) for at in review.layout.sheet.reads]


def _plate_meant(review: Review, state: State) -> dict[str, RunRecord]:
    """Every round uses the same wells."""
    plates: dict[int, dict[str, RunRecord]] = defaultdict(dict)
    for run in sorted(state.runs.values(), key=lambda run: run.is_live):
        if run.well:
            plates[run.round][run.well] = run
    said = _values_by_well(review, state)
    waiting = [
        n for n, plate in plates.items() if any(plate[w].is_open for w in said if w in plate)
    ]
    # A file that was read before must not be taken for the results of the next plate.
    known = [n for n, plate in plates.items() if _was_read(plate, said)]
    rounds = sorted(known or waiting or [max(plates)])
    options = [(str(n), f"The plate of round {n}") for n in sorted(plates, reverse=True)]
    cause = f"The wells are taken for those of round {rounds[0]}."
    if rounds[1:]:
        cause = f"The wells could be those of round {listed(rounds, 'or')}. Which plate is this?"
    elif len(plates) == 1 and PLATE not in review.answers.given:
        return plates[rounds[0]]
    answer = review.ask(PLATE, cause, options, answer=None if rounds[1:] else str(rounds[0]))
    if answer not in dict(options):
        review.questions[PLATE].answer = None
        if answer:
            review.questions[PLATE].cause = f"Round {answer} has no plate."
        return {}
    return plates[int(answer or 0)]


def _values_by_well(review: Review, state: State) -> dict[str, dict[int, float]]:
    layout, reported, said = review.layout, own.reported(state.setup), {}
    for row in layout.body:
        if well := well_in(layout.text(row, own.WELL)):
            found = [read_value(layout.text(row, r.name), r.unit) for r in reported]
            said[well] = {at: each.value for at, each in enumerate(found) if each.value is not None}
    return said


def _was_read(plate: dict[str, RunRecord], said: dict[str, dict[int, float]]) -> bool:
    """Whether most results that both have agree, perhaps as fractions. Zeros say nothing."""
    pairs = [
        (value, stored)
        for well in said.keys() & plate.keys()
        for at, value in said[well].items()
        if isinstance(stored := values_of(plate[well])[at], float) and (value or stored)
    ]
    agreeing = sum(f"{stored:.6g}" in (f"{v:.6g}", f"{100 * v:.6g}") for v, stored in pairs)
    return agreeing > 1 and 2 * agreeing > len(pairs)
