"""Which sheet of a book holds the runs, and which way round they stand."""

from collections.abc import Sequence
from dataclasses import replace

from labopt.errors import InputError
from labopt.record.state import State
from labopt.setup import units
from labopt.setup.parts import Quantity
from labopt.tables import own_columns as own
from labopt.tables.formats import grid
from labopt.tables.formats.grid import Book, Sheet
from labopt.tables.reading.arranging import plate_grids
from labopt.tables.reading.arranging.indicators import with_indicators_joined
from labopt.tables.reading.header.layout import Layout, holds_data, lay_out, names_in_row, wanted_in
from labopt.tables.reading.questions import Answers
from labopt.wording import listed, quoted

_FIRST_COLUMNS = 4  # where the names stand, if each run is a column


def likely_sheet(state: State, book: Book, answers: Answers) -> tuple[Layout, list[str]]:
    """The sheet to read, and the names of any others that would do as well."""
    layouts = [arranged(sheet, state, answers) for sheet in sheets_meant(book, answers)]
    ranked = sorted(
        ((_promise(layout, state, answers), layout) for layout in layouts),
        key=lambda pair: pair[0],
        reverse=True,
    )
    score, best = ranked[0]
    return best, [
        layout.sheet.name
        for other, layout in ranked[1:]
        if score[0] and other[:2] == score[:2] and layout.sheet.rows != best.sheet.rows
    ]


def sheets_meant(book: Book, answers: Answers) -> list[Sheet]:
    """The one that the user named, or else all."""
    sheets = list(book.sheets)
    if answers.sheet is None or not sheets[0].name:
        return sheets
    named = [s for s in sheets if s.name.strip().casefold() == answers.sheet.strip().casefold()]
    if not named:
        names = listed(quoted(sheet.name) for sheet in sheets)
        raise InputError(f"There is no sheet {quoted(answers.sheet)}; there is {names}.")
    return [s for s in named if s.name == answers.sheet] or named[:1]


def arranged(sheet: Sheet, state: State, answers: Answers) -> Layout:
    """With a row for each run, though the sheet may have a column for each, or a plate's grid."""

    def laid_out(cells: Sheet, header_row: int | None = answers.header_row) -> Layout:
        return lay_out(cells, state, answers.pairing, header_row, answers.skipped_rows)

    layout = laid_out(sheet)
    # The user's pairing may count the columns as they stand after the rearranging.
    unpaired = lay_out(sheet, state, {}, answers.header_row) if answers.pairing else layout
    is_usable = _promise(unpaired, state, answers)[0]
    if sheet.row_noun != "row" or (is_usable and own.RUN in unpaired.columns):
        return layout
    if not is_usable and (joined := with_indicators_joined(sheet, layout.header_row)) != sheet:
        choices = {factor.name for factor in state.setup.factors if factor.choices}
        if choices & (laid_out(joined).columns.keys() - layout.columns.keys()):
            return laid_out(joined)
    if not is_usable and has_a_run_a_column(sheet, wanted_in(state)):
        layout = laid_out(grid.turned(sheet))
        is_usable = _promise(layout, state, answers)[0]
    # A reader's file may sum its plates up in a table, which has only some of the wells.
    has_plate = any(run.well for run in state.runs.values())
    table = has_plate and plate_grids.by_well(sheet, state.setup, only_named_plates=bool(is_usable))
    return _without_false_units(laid_out(table, 0)) if table else layout


def _without_false_units(layout: Layout) -> Layout:
    """The end of a read's label, as in "Lum_2" or "Plate 1, 450 nm", is seldom a unit."""
    columns = {
        name: tuple(c if units.is_known(c.other_unit) else replace(c, other_unit="") for c in found)
        for name, found in layout.columns.items()
    }
    return replace(layout, columns=columns)


def has_a_run_a_column(sheet: Sheet, wanted: Sequence[Quantity]) -> bool:
    """Whether more of the names stand in one column than in any row."""
    if not grid.can_turn(sheet):
        return False
    columns = ([sheet.cell(row, at) for row in sheet.rows] for at in range(_FIRST_COLUMNS))
    down = max(names_in_row(cells, wanted) for cells in columns)
    return down > 1 and all(names_in_row(cells, wanted) < down for cells in sheet.rows.values())


def _promise(layout: Layout, state: State, answers: Answers) -> tuple[int, ...]:
    """How likely it is the table that is meant. It begins with whether it can be used at all."""
    setup, found = state.setup, layout.columns | layout.rivals
    has_ids = own.RUN in found or own.WELL in found
    has_settings = all(factor.name in found for factor in setup.factors)
    is_whole = {None: has_ids or has_settings, True: has_ids, False: has_settings}
    has_results = any(holds_data(layout, row, own.reported(setup)) for row in layout.body)
    is_usable = is_whole[answers.planned] and has_results
    return (
        is_usable,
        is_usable and not layout.sheet.is_hidden,
        bool(found),
        bool(layout.sheet.problem),
        len(found),
        len(layout.body),
    )
