"""The pending runs on paper, with room to write."""

from datetime import date
from itertools import zip_longest

from labopt.errors import InputError
from labopt.record.state import RunRecord, State
from labopt.report.blocks import (
    MUTED,
    SUBHEADING,
    Block,
    Column,
    Document,
    Style,
    Table,
    Text,
    footer,
    opening,
)
from labopt.wording import cell, counted

_MOST_COLUMNS = 8  # factors and responses; with more, each run gets a card of its own
_MOST_UPRIGHT = 4
_READABLE = Style(11)
_WRITING_HEIGHT, _RESULT_WIDTH, _NOTES_WIDTH = 38.0, 66.0, 100.0


def bench_sheet(state: State) -> Document:
    if not state.pending:
        raise InputError("No run is waiting for a result, so there is nothing for a bench sheet.")
    setup = state.setup
    what = f"Bench sheet, round {state.round}"
    subtitle = f"{what} · {counted(len(state.pending), 'run')} · printed {date.today().isoformat()}"
    advice = "Do the runs in this order. If a setting came out otherwise, write what it really was."
    blocks = [*opening(state, subtitle), Text(advice)]
    count = len(setup.factors) + len(setup.responses)
    fits = count <= _MOST_COLUMNS
    if fits:
        blocks.append(_table(state))
    else:
        blocks += [block for run in state.pending for block in _card(state, run)]
    blocks.append(Text(f"Run by: {'_' * 32}     Date: {'_' * 20}", Style(MUTED.size, above=22)))
    return Document(
        f"{setup.name}: {what}",
        footer(state, what),
        blocks,
        landscape=fits and count > _MOST_UPRIGHT,
    )


def _table(state: State) -> Table:
    setup = state.setup
    columns = [
        Column("Run"),
        Column("Point"),
        *(Column(factor.heading) for factor in setup.factors),
        *(Column(response.heading, least=_RESULT_WIDTH) for response in setup.responses),
        Column("Notes", least=_NOTES_WIDTH, is_prose=True),
    ]
    rows = [
        [str(run.id), state.point_names[run.point], *map(cell, (*run.point, *run.values)), run.note]
        for run in state.pending
    ]
    return Table(columns, rows, _READABLE, _WRITING_HEIGHT)


def _card(state: State, run: RunRecord) -> list[Block]:
    """Settings in two halves, side by side; the results are written beneath them."""
    setup = state.setup
    lines = [
        (f.heading, cell(value), "") for f, value in zip(setup.factors, run.point, strict=True)
    ]
    half = (len(lines) + 1) // 2
    pairs = zip_longest(lines[:half], lines[half:], fillvalue=("", "", ""))
    columns = [Column("Factor", is_prose=True), Column("Set to"), Column("As run", least=44)] * 2
    results = [Column(response.heading, least=_RESULT_WIDTH) for response in setup.responses]
    return [
        Text(f"Run {run.id} · {state.point_names[run.point]}", SUBHEADING),
        Table(
            columns,
            [[*left, *right] for left, right in pairs],
            Style(9, leads=True),
            17,
            is_whole=True,
        ),
        Table(
            [Column("Run"), *results, Column("Notes", least=_NOTES_WIDTH, is_prose=True)],
            [[str(run.id), *map(cell, run.values), run.note]],
            _READABLE,
            _WRITING_HEIGHT,
        ),
    ]
