"""The pending runs on paper, with room to write."""

from dataclasses import replace
from datetime import date
from itertools import groupby, zip_longest

from labopt.charts.drawing import text
from labopt.errors import InputError
from labopt.record import amounts
from labopt.record.state import RunRecord, State
from labopt.report.blocks import (
    CELL,
    MUTED,
    SUBHEADING,
    WARNING,
    Block,
    Column,
    Document,
    Style,
    Table,
    Text,
    footer,
    opening,
)
from labopt.report.drawing import paper_lettering
from labopt.setup.definition import PLATE_ROWS
from labopt.setup.recipe import Amount
from labopt.strategies.sentences import plain, purpose
from labopt.tables import own_columns as own
from labopt.tables.run_table import RunColumn, for_the_balance, label_columns, run_columns
from labopt.wording import counted, listed

_MOST_COLUMNS = 8  # settings, and what is written down; with more, each run gets a card of its own
_MOST_TO_WEIGH = 12  # likewise: amounts, and the settings that they do not stand for
_MOST_UPRIGHT = 4
_ROWS_ON_A_PAGE = 10
_FORMS = {
    "stock": "stock solution of {} mol/L",
    "molar_mass": "{} g/mol",
    "density": "{} g/mL",
    "purity": "{} % pure",
    "fill_to_molarity": "solvent, up to {} mol/L",
}
_READABLE = Style(11)
_WRITING_HEIGHT, _RESULT_WIDTH, _NOTES_WIDTH = 38.0, 66.0, 100.0
_WITH_SOME_TO_SPARE = 1.1
_LOW_ROW = 23.0
_PLATE_WIDTH, _PLATE_HEIGHT, _HIGHEST_WELL = 660.0, 300.0, 80.0
_ROOM_FOR_A_WORD, _ROOM_FOR_SETTINGS = 52.0, 75.0  # widths of a well


def bench_sheet(state: State) -> Document:
    if not state.pending:
        raise InputError("No run is waiting for a result, so there is nothing for a bench sheet.")
    setup = state.setup
    what = f"Bench sheet, round {state.round}"
    subtitle = f"{what} · {counted(len(state.pending), 'run')} · printed {date.today().isoformat()}"
    order = "Put each run in its well." if setup.plate else "Do the runs in this order."
    planned_things = "a setting or an amount" if setup.reagents else "a setting"
    advice = f"{order} If {planned_things} came out otherwise, write what it really was."
    aim = "These runs check what the search found." if state.ended else plain(state)
    blocks = [*opening(state, subtitle), Text(aim), Text(advice)]
    planned = [run for run in state.pending if run.origin == "planned"]
    for number, of_round in groupby(planned, lambda run: run.round):
        blocks += _round(state, number, list(of_round))
    runs = _in_order(state)
    body = [c for c in run_columns(state, runs) if c.is_entry or c.role != "response"]
    tables: list[Block] = []
    if any(column.role == "amount" for column in body):
        blocks += _materials(state, runs)
        tables = _with_amounts(state, runs, body)
    elif len(body) <= _MOST_COLUMNS:
        tables = [_table(state, runs, body)]
    blocks += tables or [block for run in runs for block in _card(state, run, body)]
    blocks.append(Text(f"Run by: {'_' * 32}     Date: {'_' * 20}", Style(MUTED.size, above=22)))
    is_wide = bool(setup.plate) or (bool(tables) and len(body) > _MOST_UPRIGHT)
    return Document(f"{setup.name}: {what}", footer(state, what), blocks, landscape=is_wide)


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
    with paper_lettering():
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


def _with_amounts(state: State, runs: list[RunRecord], body: list[RunColumn]) -> list[Block]:
    """A table for the balance and one for the results; nothing, if either would be too wide."""
    to_weigh = [column for column in for_the_balance(state, runs, body) if not column.is_entry]
    to_record = [column for column in body if column.role != "amount"]
    if len(to_record) > _MOST_COLUMNS:
        to_record = [column for column in body if column.is_entry]
    if len(to_weigh) > _MOST_TO_WEIGH or len(to_record) > _MOST_COLUMNS:
        return []
    return [
        Text("What goes into each vial", SUBHEADING),
        _weighing(state, runs, to_weigh),
        Text("Results", SUBHEADING),
        replace(_table(state, runs, to_record), is_whole=len(runs) <= _ROWS_ON_A_PAGE),
    ]


def _materials(state: State, runs: list[RunRecord]) -> list[Block]:
    """What to fetch or make up before the first vial, and what cannot be done as written."""
    rows = []
    for reagent, kinds in amounts.totals(state, runs).items():
        for total in kinds:
            forms = (_form_of(state, run, reagent, total) for run in runs)
            name = f"{reagent}: {total.choice}" if total.choice else reagent
            in_all = amounts.shown(total._replace(choice=""))
            rows.append([name, in_all, " or ".join(dict.fromkeys(filter(None, forms)))])
    columns = [Column("Reagent"), Column("In all"), Column("Worked out for", is_prose=True)]
    return [
        *(Text(caution, WARNING) for caution in amounts.round_cautions(state)),
        Text("These runs need", SUBHEADING),
        Table(columns, rows),
    ]


def _form_of(state: State, run: RunRecord, name: str, total: Amount) -> str:
    """What the amounts take the bottle to hold, if this run draws on it."""
    recipe, amount = state.recipe(run), state.amounts(run).get(name)
    if amount is None or (amount.choice, amount.unit) != (total.choice, total.unit):
        return ""
    reagent = next(each for each in recipe.reagents if each.name == name)
    numbers = recipe.numbers(reagent, run.actual)
    stated = (key for key in _FORMS if numbers.get(key, 0) > 0)
    words = ", ".join(_FORMS[key].format(f"{numbers[key]:.6g}") for key in stated)
    mg_in_a_ml = numbers.get("stock", 0) * numbers.get("molar_mass", 0)
    if mg_in_a_ml > 0 and total.unit == "µL":
        _, flask = amounts.round_figures_around(total.value * _WITH_SOME_TO_SPARE)
        pure_mg = mg_in_a_ml * flask / 1000
        solute = Amount(pure_mg * 100 / (numbers.get("purity") or 100), "mg")
        words += f". Make up {amounts.shown(solute)} to {amounts.shown(Amount(flask, 'µL'))}"
    return words


def _weighing(state: State, runs: list[RunRecord], body: list[RunColumn]) -> Table:
    """With room beside each amount for what the balance showed."""
    columns = [*label_columns(state, runs, own.RUN, own.WELL), *body]
    rows = [[column.text(run) for column in columns] for run in runs]
    return Table([Column(each.heading) for each in columns], rows, _READABLE, _LOW_ROW)


def _table(state: State, runs: list[RunRecord], body: list[RunColumn]) -> Table:
    columns = [
        *label_columns(state, runs, own.RUN, own.WELL, own.POINT),
        *body,
        *label_columns(state, runs, own.WHY, own.NOTES),
    ]
    return _form(columns, runs, _LOW_ROW if any(run.well for run in runs) else _WRITING_HEIGHT)


def _form(columns: list[RunColumn], runs: list[RunRecord], height: float) -> Table:
    """The last column is for notes."""
    heads = [Column(c.heading, least=_RESULT_WIDTH if c.is_entry else 0) for c in columns]
    heads[-1] = replace(heads[-1], least=_NOTES_WIDTH, is_prose=True)
    return Table(heads, [[each.text(run) for each in columns] for run in runs], _READABLE, height)


def _in_order(state: State) -> list[RunRecord]:
    """A plate is dosed well by well; other runs are done in the order handed out."""
    places = {well: place for place, well in enumerate(state.setup.wells)}
    return sorted(state.pending, key=lambda run: (run.round, places.get(run.well, len(places))))


def _card(state: State, run: RunRecord, body: list[RunColumn]) -> list[Block]:
    """Settings in two halves, side by side; the results are written beneath them."""
    lines = [(each.heading, each.text(run), "") for each in body if not each.is_entry]
    half = (len(lines) + 1) // 2
    pairs = zip_longest(lines[:half], lines[half:], fillvalue=("", "", ""))
    columns = [Column("What", is_prose=True), Column("Plan"), Column("As run", least=44)] * 2
    number, notes = label_columns(state, [run], own.RUN, own.NOTES)
    well = f"well {run.well}" if run.well else ""
    names = f"Run {run.id}", well, state.point_names[run.point], purpose(run)
    rows = [[*left, *right] for left, right in pairs]
    return [
        Text(" · ".join(filter(None, names)), SUBHEADING),
        Table(columns, rows, Style(9, leads=True), 17, is_whole=True),
        _form([number, *(each for each in body if each.is_entry), notes], [run], _WRITING_HEIGHT),
    ]
