"""Other campaigns' results, in this campaign's factors, responses and units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import cast

from labopt.record.events import Column, ColumnKind, LearntFrom
from labopt.setup import units
from labopt.setup.definition import Setup
from labopt.setup.fields import name_key
from labopt.setup.parts import Factor, Response, Value


@dataclass(frozen=True)
class Source:
    """What a model may learn from. These are never runs of this campaign."""

    copy: LearntFrom  # under today's names, with all that matches nothing yet
    # For each run, one for each of our factors. None is unknown, and a choice may be one we lack.
    settings: tuple[tuple[Value | None, ...], ...]
    values: tuple[tuple[float | None, ...], ...]  # for each run, one for each of our responses

    @staticmethod
    def of(copy: LearntFrom, setup: Setup) -> "Source":
        count = len(copy.runs)
        settings = [_converted(factor, copy.factors) or [None] * count for factor in setup.factors]
        values = [_converted(each, copy.responses) or [None] * count for each in setup.responses]
        by_run = cast(tuple[tuple[float | None, ...], ...], tuple(zip(*values, strict=True)))
        return Source(copy, tuple(zip(*settings, strict=True)), by_run)

    @property
    def name(self) -> str:
        return self.copy.name

    @property
    def campaign_id(self) -> str:
        return self.copy.campaign_id

    @property
    def runs(self) -> tuple[int, ...]:
        """Their ids in that campaign."""
        return self.copy.runs


def kind_of(quantity: Factor | Response) -> ColumnKind:
    if isinstance(quantity, Factor):
        return "choices" if quantity.choices else "numbers"
    return "pass_fail" if quantity.scale == "pass_fail" else "numbers"


def column_for(quantity: Factor | Response, columns: Sequence[Column]) -> Column | None:
    """The one of the same name and kind."""
    wanted = name_key(quantity.name), kind_of(quantity)
    return next((each for each in columns if (name_key(each.name), each.kind) == wanted), None)


def is_convertible(column: Column, unit: str) -> bool:
    """Where one side states no unit, it is taken to be the other's."""
    is_measure = column.kind == "numbers" and bool(column.unit and unit)
    return not is_measure or units.converter(column.unit, unit) is not None


def renamed(
    copy: LearntFrom, names: Mapping[str, str], choices: Mapping[str, Mapping[str, str]]
) -> LearntFrom:
    """`choices` are under the factor's new name. What is renamed goes before a namesake."""

    def columns(before: Sequence[Column]) -> tuple[Column, ...]:
        new_names = {name_key(old): new for old, new in names.items()}
        after = []
        for column in sorted(before, key=lambda column: name_key(column.name) not in new_names):
            name = new_names.get(name_key(column.name), column.name)
            own = next((c for f, c in choices.items() if name_key(f) == name_key(name)), {})
            after.append(replace(column, name=name, values=_respelt(column.values, own)))
        return tuple(after)

    return replace(copy, factors=columns(copy.factors), responses=columns(copy.responses))


def _converted(quantity: Factor | Response, columns: Sequence[Column]) -> Sequence[Value | None]:
    column = column_for(quantity, columns)
    if column is None or not is_convertible(column, quantity.unit):
        return ()
    if isinstance(quantity, Factor) and quantity.choices:
        return _respelt(column.values, {choice: choice for choice in quantity.choices})
    convert = units.converter(column.unit, quantity.unit) or float
    return [None if value is None else convert(float(value)) for value in column.values]


def _respelt(values: Sequence[Value | None], names: Mapping[str, str]) -> tuple[Value | None, ...]:
    by_key = {name_key(old): new for old, new in names.items()}
    return tuple(by_key.get(name_key(v), v) if isinstance(v, str) else v for v in values)
