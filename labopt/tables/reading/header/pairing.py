"""Which columns hold which quantity. Every pairing of the two is scored here, and only here."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from labopt.setup import units
from labopt.setup.parts import Quantity, Response
from labopt.tables import own_columns as own
from labopt.tables.reading.header import matching
from labopt.tables.reading.header.matching import Fit, Match, Numbering
from labopt.tables.vocabulary import tidy

# For a name, the headings that the user gave it; "#3" is the third column. None at all: unused.
Pairing = Mapping[str, Sequence[str]]
Holds = Callable[[int, Quantity], bool]  # whether the column has any value for the quantity


@dataclass(frozen=True)
class Column:
    index: int
    other_unit: str = ""  # the heading's unit, where it is not the campaign's
    replicate: int = 1
    reading: int = 1  # the columns of one replicate are its readings
    is_bare: bool = False  # it has a number, and nothing says of what


@dataclass(frozen=True)
class Wanted:
    part: Quantity
    former_names: tuple[str, ...] = ()

    @property
    def forms(self) -> list[Quantity]:
        return [self.part, *(replace(self.part, name=name) for name in self.former_names)]


@dataclass
class Pairs:
    columns: dict[str, tuple[Column, ...]] = field(default_factory=dict)
    rivals: dict[str, tuple[Column, ...]] = field(default_factory=dict)  # they fit a name equally
    predictions: list[int] = field(default_factory=list)  # never paired unless the user says so

    def settle(self, name: str, found: Sequence[Column], is_clear: bool) -> None:
        if found:
            (self.columns if is_clear else self.rivals)[name] = tuple(found)


def paired(titles: Sequence[str], wanted: Sequence[Wanted], given: Pairing, holds: Holds) -> Pairs:
    pairs = Pairs()
    for part in (each.part for each in wanted if each.part.name in given):
        pairs.settle(part.name, *_chosen(titles, part, given[part.name], holds))
    taken = {column.index for found in pairs.columns.values() for column in found}
    free = [each for each in wanted if each.part.name not in given]
    claims: dict[str, dict[int, Match]] = {each.part.name: {} for each in free}
    for index, title in enumerate(titles):
        if title and index not in taken and (owner := _owner(title, free)):
            name, found = owner
            if found.is_predicted:
                pairs.predictions.append(index)
            else:
                claims[name][index] = found
    for each in free:
        pairs.settle(each.part.name, *_best(each.part, claims[each.part.name], holds))
    return pairs


def position(text: str) -> int | None:
    return int(text[1:]) - 1 if re.fullmatch(r"#[1-9][0-9]{0,3}", text) else None


def _owner(title: str, wanted: Sequence[Wanted]) -> tuple[str, Match] | None:
    """The name that a heading fits best. Case tells T from t."""
    ranked = []
    for each in wanted:
        fits = []
        for form in each.forms:
            found = matching.match(title, form)
            # labopt's own columns have no unit.
            is_own = type(form) is Quantity
            if found and not (is_own and units.is_known(matching.other_unit_in(title, "?"))):
                name = tidy(form.name)
                is_exact, is_former = title in (tidy(form.heading), name), form is not each.part
                rank = not is_exact, is_former, found.fit, not title.startswith(name), -len(name)
                fits.append((rank, each.part.name, found))
        ranked += sorted(fits, key=lambda entry: entry[0])[:1]
    ranked.sort(key=lambda entry: entry[0])
    is_clear = len(ranked) == 1 or (len(ranked) > 1 and ranked[0][0] != ranked[1][0])
    return ranked[0][1:] if is_clear else None


def _best(part: Quantity, claims: dict[int, Match], holds: Holds) -> tuple[list[Column], bool]:
    """The columns that fit a name best, and whether that leaves no choice to be made."""
    is_alone = len(claims) == 1
    if not is_alone:
        filled = {index: found for index, found in claims.items() if holds(index, part)}
        if any(found.fit < Fit.OTHER_UNIT or found.is_affirmed for found in filled.values()):
            # An empty column keeps its place among numbered ones.
            are_numbered = any(found.numbering != Numbering() for found in filled.values())
            claims = {
                index: found
                for index, found in claims.items()
                if index in filled or (are_numbered and found.numbering != Numbering())
            }
    fit = min((found.fit for found in claims.values()), default=Fit.SAME_UNIT)
    best = [found for found in claims.values() if found.fit == fit]
    covered = {Numbering(), *(found.numbering for found in best)}
    is_affirmed = any(found.is_affirmed for found in best)
    # Neither a numbered column nor one that claims to be the real one is ever passed over.
    columns = [
        _column(index, found.other_unit, found.numbering)
        for index, found in claims.items()
        if found.fit == fit or found.numbering not in covered or found.is_affirmed > is_affirmed
    ]
    if is_alone or (type(part) is Quantity and part.name != own.RUN):
        return [Column(column.index, column.other_unit) for column in columns[:1]], True
    return columns, len({(c.replicate, c.reading) for c in columns}) == len(columns)


def _column(index: int, other_unit: str, numbering: Numbering) -> Column:
    replicate, reading = numbering.replicate or 1, numbering.reading or 1
    return Column(index, other_unit, replicate, reading, numbering.is_bare)


def _chosen(
    titles: Sequence[str], part: Quantity, given: Sequence[str], holds: Holds
) -> tuple[list[Column], bool]:
    indices: list[int] = []
    is_clear = True
    for text in given:
        found = [index for index, title in enumerate(titles) if title and title == tidy(text)]
        if (at := position(text)) is not None:
            found = [at] if at < len(titles) else []
        elif not found and tidy(text):
            matches = (matching.match(title, replace(part, name=text)) for title in titles)
            claims = {i: each for i, each in enumerate(matches) if each and not each.is_predicted}
            columns, is_one = _best(part, claims, holds)
            if len(given) == 1 and len(columns) > 1:
                return columns, is_one
            found, is_clear = [column.index for column in columns], is_clear and is_one
        else:
            is_clear = is_clear and len(found) == 1
        if not found:
            return [], False
        indices += found
    said = [matching.numbering_in(matching.BRACKETED.sub(r" \1 ", titles[i]))[0] for i in indices]
    if not (all(each.reading for each in said) and len(set(said)) == len(said) > 1):
        said = [Numbering(slot) for slot in range(1, len(indices) + 1)]
    columns = [
        _column(index, matching.other_unit_in(titles[index], part.unit), numbering)
        for index, numbering in zip(indices, said, strict=True)
    ]
    return columns, is_clear and (len(columns) == 1 or isinstance(part, Response))
