"""Where a sheet's header is, and what each column holds for a campaign."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

from labopt.record.state import State
from labopt.setup.parts import Factor, Quantity
from labopt.tables import own_columns as own
from labopt.tables.formats.grid import Sheet
from labopt.tables.reading.header import matching
from labopt.tables.reading.header.amount_columns import AmountHeading, amounts_among
from labopt.tables.reading.header.block import read_header
from labopt.tables.reading.header.pairing import Column, Pairing, Pairs, Wanted, paired, position
from labopt.tables.reading.header.stray_units import remarked_units, with_cells_units
from labopt.tables.values import is_clock_time, is_numeric, read_for
from labopt.tables.vocabulary import tidy

_HEADER_SEARCH_ROWS = 100


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    header_row: int  # that of the names; 0 if there is none
    body: tuple[int, ...]  # the rows below the header
    headings: tuple[str, ...]
    columns: dict[str, tuple[Column, ...]]  # by name; several are replicates or readings
    rivals: dict[str, tuple[Column, ...]]  # names that several columns fit equally
    predictions: tuple[int, ...]  # columns that name a response, and say that they are not measured
    amounts: dict[int, AmountHeading]

    @property
    def unused(self) -> list[int]:
        used = {column.index for columns in self.columns.values() for column in columns}
        used.update(self.amounts)
        return [index for index in range(len(self.headings)) if index not in used]

    @property
    def names_runs(self) -> bool:
        return own.RUN in self.columns or own.WELL in self.columns

    def indices_of(self, names: Iterable[str]) -> list[int]:
        return [column.index for name in names for column in self.columns.get(name, ())]

    def title(self, index: int) -> str:
        return self.headings[index] or f"#{index + 1}"

    def text(self, row: int, name: str) -> str:
        columns = self.columns.get(name)
        return self.sheet.cell(row, columns[0].index) if columns else ""


def wanted_in(state: State) -> list[Quantity]:
    """Everything that a column can hold."""
    setup = state.setup
    extras = [own.own_heading(setup, h) for h in (own.NOTES, own.STATUS, own.REASON, own.CAMPAIGN)]
    if (
        any(run.well for run in state.runs.values())
        and own.own_heading(setup, own.WELL) == own.WELL
    ):
        extras.append(own.WELL)
    return [Quantity(own.RUN), *setup.factors, *own.reported(setup), *map(Quantity, extras)]


def lay_out(
    sheet: Sheet,
    state: State,
    pairing: Pairing,
    header_row: int | None = None,
    skipped: Container[int] = (),
) -> Layout:
    wanted = [
        Wanted(part, tuple(old for old, now in state.former_names.items() if now == part.name))
        for part in wanted_in(state)
    ]
    if header_row is None:
        given = [text for texts in pairing.values() for text in texts if position(text) is None]
        names = [form for each in wanted for form in each.forms]
        header_row = find_header(sheet, [*names, *map(Quantity, filter(tidy, given))], skipped)
    header = read_header(sheet, header_row, {each.part.unit for each in wanted} - {""})

    def holds(index: int, part: Quantity) -> bool:
        cells = (sheet.cell(row, index) for row in header.body)
        # The names of catalysts are no loadings; but results that all failed are still results.
        is_amount = isinstance(part, Factor) and not part.choices
        if not is_amount:
            return any(cell.strip() for cell in cells)
        return any(_is_value(cell, part) and not is_clock_time(cell) for cell in cells)

    chosen = {tidy(text) for texts in pairing.values() for text in texts}
    amounts = {
        at: amount
        for at, amount in amounts_among(header.headings, state).items()
        if not chosen & {header.headings[at], f"#{at + 1}"}
    }

    def pairs_in(titles: Sequence[str]) -> Pairs:
        others = ["" if at in amounts else title for at, title in enumerate(titles)]
        return paired(others, wanted, pairing, holds)

    pairs = pairs_in(header.headings)
    parts = [each.part for each in wanted if each.part.unit and each.part.name in pairs.columns]
    headings = list(header.headings)
    for name, unit in remarked_units(sheet, parts).items():
        for column in pairs.columns[name]:
            if not matching.name_and_unit(headings[column.index])[1]:
                headings[column.index] += f" ({unit})"
    if tuple(headings) != header.headings:
        pairs = pairs_in(headings)
    measured = [c.index for part in parts for c in pairs.columns.get(part.name, ())]
    sheet = with_cells_units(sheet, header, measured)
    campaign = own.own_heading(state.setup, own.CAMPAIGN)
    for column in pairs.columns.get(campaign, ()):
        tags = (own.tagged_id(sheet.cell(row, column.index)) for row in header.body)
        if not any(tag == state.campaign_id or (tag and not own.is_date(tag)) for tag in tags):
            del pairs.columns[campaign]  # the chemist's own column of that name
    found = pairs.columns, pairs.rivals, tuple(pairs.predictions), amounts
    return Layout(sheet, header_row, header.body, tuple(headings), *found)


def holds_data(layout: Layout, row: int, parts: Sequence[Quantity]) -> bool:
    """Whether any of these columns has a number or a choice in this row."""
    return any(
        _is_value(layout.sheet.cell(row, column.index), part)
        for part in parts
        for column in layout.columns.get(part.name, ())
    )


def _is_value(text: str, part: Quantity) -> bool:
    if is_numeric(text) or read_for(part, text, part.unit).kind in ("number", "ask"):
        return True
    choices = part.choices if isinstance(part, Factor) else ()
    return any(tidy(text).casefold() == tidy(choice).casefold() for choice in choices)


def names_in_row(cells: Sequence[str], wanted: Sequence[Quantity]) -> int:
    words = {cell for cell in cells if cell.strip("0123456789.,- ")}
    return sum(any(matching.match(word, part) for word in words) for part in wanted)


def find_header(sheet: Sheet, wanted: Sequence[Quantity], skipped: Container[int] = ()) -> int:
    best, best_score, best_named, has_body = 0, 0, 0, False
    for row, cells in islice(sheet.rows.items(), _HEADER_SEARCH_ROWS):
        filled = [] if row in skipped else [cell for cell in cells if cell.strip()]
        numbers = sum(map(is_numeric, filled))
        named = names_in_row(filled, wanted)
        # A row of words with numbers among them is data, unless it names something.
        score = 5 * named + len(filled) - 2 * numbers if named or not numbers else 0
        # A table further down must not hide this one just by having more columns.
        if score > best_score and not (has_body and 1 < best_named >= named):
            best, best_score, best_named, has_body = row, score, named, False
        else:
            has_body |= numbers > 1
    return best
