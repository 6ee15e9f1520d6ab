"""Where a sheet's header is, and which column holds what."""

import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

from labopt.setup import units
from labopt.setup.definition import Setup
from labopt.setup.parts import Factor, Quantity, Response
from labopt.tables import own_columns as own
from labopt.tables.formats.grid import Sheet
from labopt.tables.reading import heading_matching
from labopt.tables.reading.heading_matching import Fit, Match, tidy
from labopt.tables.values import plain_text, read_value

# For a name, the headings that the user gave it; "#3" is the third column. None at all: unused.
Pairing = Mapping[str, Sequence[str]]

_HEADER_SEARCH_ROWS = 100
_NUMERIC = re.compile(r"[-+<>≤≥~=.,# ]*\d")


@dataclass(frozen=True)
class Column:
    index: int
    other_unit: str = ""  # the heading's unit, where it is not the campaign's
    replicate: int = 1


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    header_row: int  # 0 if there is none
    body: tuple[int, ...]  # the rows below the header and its units
    headings: tuple[str, ...]
    columns: dict[str, tuple[Column, ...]]  # by name; several are replicates
    rivals: dict[str, tuple[Column, ...]]  # names that several columns fit equally

    @property
    def unused(self) -> list[int]:
        used = {column.index for columns in self.columns.values() for column in columns}
        return [index for index in range(len(self.headings)) if index not in used]

    def title(self, index: int) -> str:
        return self.headings[index] or f"#{index + 1}"

    def text(self, row: int, name: str) -> str:
        columns = self.columns.get(name)
        return self.sheet.cell(row, columns[0].index) if columns else ""


def wanted_in(setup: Setup) -> list[Quantity]:
    """Everything that a column can hold."""
    extras = [own.own_heading(setup, h) for h in (own.NOTES, own.STATUS, own.REASON, own.CAMPAIGN)]
    return [Quantity(own.RUN), *setup.factors, *setup.responses, *map(Quantity, extras)]


def is_numeric(text: str) -> bool:
    return bool(_NUMERIC.match(plain_text(text[:40])))


def holds_data(layout: Layout, row: int, parts: Sequence[Quantity]) -> bool:
    """Whether any of these columns has a number or a choice in this row."""
    for part in parts:
        for column in layout.columns.get(part.name, ()):
            text = layout.sheet.cell(row, column.index)
            if is_numeric(text) or read_value(text, part.unit).kind == "ask":
                return True
            choices = part.choices if isinstance(part, Factor) else ()
            if any(tidy(text).casefold() == tidy(choice).casefold() for choice in choices):
                return True
    return False


def names_in_row(cells: Sequence[str], wanted: Sequence[Quantity]) -> int:
    words = {cell for cell in cells if cell.strip("0123456789.,- ")}
    return sum(any(heading_matching.match(word, part) for word in words) for part in wanted)


def lay_out(
    sheet: Sheet,
    setup: Setup,
    pairing: Pairing,
    header_row: int | None = None,
    skipped: Container[int] = (),
) -> Layout:
    wanted = wanted_in(setup)
    if header_row is None:
        header_row = _header_row(sheet, [*wanted, *_given(pairing)], skipped)
    width = max(map(len, sheet.rows.values()), default=0)
    above = sheet.rows.get(header_row - 1, [])
    titles = _joined(above, sheet.rows.get(header_row, []), width)
    body = tuple(row for row in sheet.rows if row > header_row)
    layout = _paired(Layout(sheet, header_row, body, titles, {}, {}), wanted, pairing)
    if header_row and body and (fuller := _with_second_row(layout, setup)):
        layout = _paired(replace(layout, headings=fuller, body=body[1:]), wanted, pairing)
    return layout


def _given(pairing: Pairing) -> list[Quantity]:
    texts = [text for given in pairing.values() for text in given]
    return [Quantity(text) for text in texts if tidy(text) and _position(text) is None]


def _position(text: str) -> int | None:
    return int(text[1:]) - 1 if re.fullmatch(r"#[1-9][0-9]{0,3}", text) else None


def _header_row(sheet: Sheet, wanted: Sequence[Quantity], skipped: Container[int]) -> int:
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


def _joined(above: Sequence[str], cells: Sequence[str], width: int) -> tuple[str, ...]:
    """The header's cells, completed from the row above where that holds a name or a unit."""
    titles, group = [], ""
    for _, top, cell in zip_longest(range(width), above, cells, fillvalue=""):
        top, cell = tidy(str(top)), tidy(str(cell))
        group = top or group
        if heading_matching.is_replicate_label(cell) and group:
            cell = f"{group} {cell}"
        elif cell and units.is_known(top.strip("()[]")) and top != cell:
            cell = f"{cell} ({top.strip('()[]')})"
        elif top and units.is_known(cell.strip("()[]/")):
            cell = f"{top} ({cell.strip('()[]/')})"
        titles.append(cell or (top if len(above) > 1 and not is_numeric(top) else ""))
    return tuple(titles)


def _with_second_row(layout: Layout, setup: Setup) -> tuple[str, ...] | None:
    """The headings together with a row of units or of replicate numbers, if one follows them."""
    row, sheet = layout.body[0], layout.sheet
    keys, parts = [Quantity(own.RUN), *setup.factors], [*setup.factors, *setup.responses]
    cells = [tidy(sheet.cell(row, index)) for index in range(len(layout.headings))]
    if holds_data(layout, row, keys):
        return None
    numbered = any(
        heading_matching.is_replicate_label(first)
        and heading_matching.is_replicate_label(second)
        and not title
        for first, second, title in zip(cells, cells[1:], layout.headings[1:], strict=False)
    )
    bare = [re.sub(r"^[(\[](.*)[)\]]$|^(?:/|in )(.*)", r"\1\2", cell).strip() for cell in cells]
    has_units = any(
        text and (text != cell or units.is_known(text) or any(text == p.unit for p in parts))
        for text, cell in zip(bare, cells, strict=True)
    )
    if not numbered and (not has_units or holds_data(layout, row, setup.responses)):
        return None
    fuller, group = [], ""
    words = {
        c.index for q in wanted_in(setup) if not q.unit for c in layout.columns.get(q.name, ())
    }
    for index, (title, text) in enumerate(zip(layout.headings, bare, strict=True)):
        group = title or group
        if heading_matching.is_replicate_label(text):
            title = f"{group} {text}"
        elif title and has_units and index not in words and text.strip("-"):
            title = f"{title} ({text})"
        fuller.append(title)
    return tuple(fuller)


def _paired(layout: Layout, wanted: Sequence[Quantity], pairing: Pairing) -> Layout:
    columns: dict[str, tuple[Column, ...]] = {}
    rivals: dict[str, tuple[Column, ...]] = {}

    def settle(part: Quantity, found: list[Column], is_clear: bool) -> None:
        if found:
            (columns if is_clear else rivals)[part.name] = tuple(found)

    for part in wanted:
        if part.name in pairing:
            settle(part, *_chosen(layout, part, pairing[part.name]))
    taken = {column.index for found in columns.values() for column in found}
    free = [part for part in wanted if part.name not in pairing]
    claims: dict[str, dict[int, Match]] = {part.name: {} for part in free}
    for index, title in enumerate(layout.headings):
        if title and index not in taken and (owner := _owner(title, free)):
            claims[owner[0]][index] = owner[1]
    for part in free:
        settle(part, *_best(layout, part, claims[part.name]))
    return replace(layout, columns=columns, rivals=rivals)


def _owner(title: str, wanted: Sequence[Quantity]) -> tuple[str, Match] | None:
    """The name that a heading fits best. Case tells T from t."""
    ranked = []
    for part in wanted:
        found = heading_matching.match(title, part)
        # Only a response has replicates, and labopt's own columns have no unit.
        if found and (not found.replicate or isinstance(part, Response)):
            if type(part) is Quantity and units.is_known(
                heading_matching.other_unit_in(title, "?")
            ):
                continue
            exact = title in (tidy(part.heading), tidy(part.name))
            rank = not exact, found.fit, not title.startswith(tidy(part.name)), -len(part.name)
            ranked.append((rank, part.name, found))
    ranked.sort(key=lambda entry: entry[0])
    is_clear = len(ranked) == 1 or (len(ranked) > 1 and ranked[0][0] != ranked[1][0])
    return ranked[0][1:] if is_clear else None


def _best(layout: Layout, part: Quantity, claims: dict[int, Match]) -> tuple[list[Column], bool]:
    """The columns that fit a name best, and whether that leaves no choice to be made."""
    is_alone = len(claims) == 1
    if not is_alone:
        filled = {
            index: found
            for index, found in claims.items()
            if any(layout.sheet.cell(row, index).strip() for row in layout.body)
        }
        if any(found.fit < Fit.OTHER_UNIT for found in filled.values()):
            claims = filled
    best = min((found.fit for found in claims.values()), default=Fit.SAME_UNIT)
    # A numbered column is never passed over just because its unit is left out, or differs.
    numbered = {found.replicate for found in claims.values() if found.fit == best}
    columns = [
        Column(index, found.other_unit, found.replicate or 1)
        for index, found in claims.items()
        if found.fit == best or (found.replicate and found.replicate not in numbered)
    ]
    slots = {column.replicate for column in columns}
    if is_alone or (type(part) is Quantity and part.name != own.RUN):
        return [replace(column, replicate=1) for column in columns[:1]], True
    return columns, len(slots) == len(columns)


def _chosen(layout: Layout, part: Quantity, given: Sequence[str]) -> tuple[list[Column], bool]:
    indices: list[int] = []
    is_clear = True
    for text in given:
        titles = dict(enumerate(layout.headings))
        found = [i for i, title in titles.items() if title and title == tidy(text)]
        if (position := _position(text)) is not None:
            found = [position] if position in titles else []
        elif not found and tidy(text):
            like = Quantity(text, part.unit)
            claims = {
                i: m for i, title in titles.items() if (m := heading_matching.match(title, like))
            }
            columns, is_one = _best(layout, part, claims)
            found, is_clear = [c.index for c in columns], is_clear and is_one
        else:
            is_clear = is_clear and len(found) == 1
        if not found:
            return [], False
        indices += found
    columns = [
        Column(index, heading_matching.other_unit_in(layout.headings[index], part.unit), slot)
        for slot, index in enumerate(indices, start=1)
    ]
    return columns, is_clear and (len(columns) == 1 or isinstance(part, Response))
