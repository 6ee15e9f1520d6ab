"""The pending runs on paper, with room to write."""

from datetime import date
from itertools import groupby, zip_longest

from labopt.charts.drawing import text
from labopt.errors import InputError
from labopt.record.state import RunRecord, State
from labopt.report.blocks import (
    CELL,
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
from labopt.setup.definition import PLATE_ROWS
from labopt.strategies.sentences import plain, purpose
from labopt.wording import cell, counted, listed

_MOST_COLUMNS = 8  # factors and responses; with more, each run gets a card of its own
_MOST_UPRIGHT = 4
_READABLE = Style(11)
_WRITING_HEIGHT, _RESULT_WIDTH, _NOTES_WIDTH = 38.0, 66.0, 100.0
_PLATE_WIDTH, _PLATE_HEIGHT, _HIGHEST_WELL = 660.0, 300.0, 80.0
_ROOM_FOR_A_WORD, _ROOM_FOR_SETTINGS = 52.0, 75.0  # widths of a well


def bench_sheet(state: State) -> Document:
    if not state.pending:
        raise InputError("No run is waiting for a result, so there is nothing for a bench sheet.")
    setup = state.setup
    what = f"Bench sheet, round {state.round}"
    subtitle = f"{what} · {counted(len(state.pending), 'run')} · printed {date.today().isoformat()}"
    order = "Put each run in its well." if setup.plate else "Do the runs in this order."
    advice = f"{order} If a setting came out otherwise, write what it really was."
    blocks = [*opening(state, subtitle), Text(plain(state)), Text(advice)]
    planned = [run for run in state.pending if run.origin == "planned"]
    for number, runs in groupby(planned, lambda run: run.round):
        blocks += _round(state, number, list(runs))
    count = len(setup.factors) + len(setup.responses)
    fits = count <= _MOST_COLUMNS
    if fits:
        blocks.append(_table(state))
    else:
        blocks += [block for run in _in_order(state) for block in _card(state, run)]
    blocks.append(Text(f"Run by: {'_' * 32}     Date: {'_' * 20}", Style(MUTED.size, above=22)))
    return Document(
        f"{setup.name}: {what}",
        footer(state, what),
        blocks,
        landscape=bool(setup.plate) or (fits and count > _MOST_UPRIGHT),
    )


def _round(state: State, number: int, runs: list[RunRecord]) -> list[Block]:
    """What its runs share: a setting, a plate."""
    shared = [
        f"{factor.name} {factor.show(runs[0].point[index])}"
        for index, factor in enumerate(state.setup.factors)
        if factor.same_in_round and len({run.point[index] for run in runs}) == 1
    ]
    blocks: list[Block] = []
    if shared:
        blocks.append(Text(f"For all of round {number}: {listed(shared)}", SUBHEADING))
    if state.setup.plate and any(run.well in state.setup.wells for run in runs):
        blocks += [
            Text(f"Plate of round {number}, with the run in each well", SUBHEADING),
            _plate(state, runs),
        ]
    return blocks


def _plate(state: State, runs: list[RunRecord]) -> Table:
    """Each well has its run, with room for the result, and its settings where they fit."""
    setup, in_well = state.setup, {run.well: run for run in runs}
    assert setup.plate is not None
    rows, columns = setup.plate
    width, height = _PLATE_WIDTH / columns, min(_PLATE_HEIGHT / rows, _HIGHEST_WELL)
    longest = max(text.width(setup.space.describe(run.point), CELL.size) for run in runs)
    # The run, its settings with a line lost to wrapping, and a line to write on.
    has_room = width >= _ROOM_FOR_SETTINGS and height >= (longest / (width - 10) + 2.5) * CELL.line

    def contents(well: str) -> str:
        if well not in in_well:
            return ""
        run = in_well[well]
        name = f"Run {run.id}" if width >= _ROOM_FOR_A_WORD else str(run.id)
        return f"{name}\n{setup.space.describe(run.point)}" if has_room else name

    numbers = range(1, columns + 1)
    heads = [Column(""), *(Column(str(n), least=width - 10) for n in numbers)]
    cells = [[row, *(contents(f"{row}{n}") for n in numbers)] for row in PLATE_ROWS[:rows]]
    return Table(heads, cells, CELL, height, is_whole=True)


def _table(state: State) -> Table:
    setup, has_wells = state.setup, any(run.well for run in state.pending)
    columns = [
        Column("Run"),
        *[Column("Well")] * has_wells,
        Column("Point"),
        *(Column(factor.heading) for factor in setup.factors),
        *(Column(response.heading, least=_RESULT_WIDTH) for response in setup.responses),
        Column("Why"),
        Column("Notes", least=_NOTES_WIDTH, is_prose=True),
    ]
    rows = [
        [
            str(run.id),
            *[run.well] * has_wells,
            state.point_names[run.point],
            *map(cell, (*run.point, *run.values)),
            purpose(run),
            run.note,
        ]
        for run in _in_order(state)
    ]
    return Table(columns, rows, _READABLE, _WRITING_HEIGHT * (0.6 if has_wells else 1))


def _in_order(state: State) -> list[RunRecord]:
    """A plate is dosed well by well; other runs are done in the order handed out."""
    places = {well: place for place, well in enumerate(state.setup.wells)}
    return sorted(state.pending, key=lambda run: (run.round, places.get(run.well, len(places))))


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
    names = (
        f"Run {run.id}",
        run.well and f"well {run.well}",
        state.point_names[run.point],
        purpose(run),
    )
    return [
        Text(" · ".join(filter(None, names)), SUBHEADING),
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
