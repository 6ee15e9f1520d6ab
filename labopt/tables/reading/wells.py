"""Which run was in a well."""

import re
from collections import defaultdict

from labopt.record.state import RunRecord, State
from labopt.tables import own_columns as own
from labopt.tables.reading.questions import PLATE, Review
from labopt.tables.values import plain_text, read_value
from labopt.wording import listed

_WELL = re.compile(r"([A-Z]{1,2})[ :_-]?0*([1-9]\d?)")


def well_in(text: str) -> str | None:
    """B3, also for "b03" or "B:3"."""
    found = _WELL.fullmatch(plain_text(text[:20]).upper())
    return f"{found[1]}{found[2]}" if found else None


def runs_by_well(review: Review, state: State) -> dict[str, RunRecord]:
    """Those of the plate that the table is about. Every round uses the same wells."""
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
    layout, said = review.layout, {}
    for row in layout.body:
        if well := well_in(layout.text(row, own.WELL)):
            found = [read_value(layout.text(row, r.name), r.unit) for r in state.setup.responses]
            said[well] = {at: each.value for at, each in enumerate(found) if each.value is not None}
    return said


def _was_read(plate: dict[str, RunRecord], said: dict[str, dict[int, float]]) -> bool:
    """Whether most results that both have agree, perhaps as fractions. Zeros say nothing."""
    pairs = [
        (value, stored)
        for well in said.keys() & plate.keys()
        for at, value in said[well].items()
        if (stored := plate[well].values[at]) is not None and (value or stored)
    ]
    agreeing = sum(f"{stored:.6g}" in (f"{v:.6g}", f"{100 * v:.6g}") for v, stored in pairs)
    return agreeing > 1 and 2 * agreeing > len(pairs)
