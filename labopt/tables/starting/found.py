"""A column as it is found in a table, before a campaign gives it a meaning."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labopt.search.structures import Array
from labopt.setup import units
from labopt.tables.formats import grid
from labopt.tables.reading.cells.choices import folded
from labopt.tables.reading.header import matching
from labopt.tables.values import read_value, unit_after, unit_with, yes_or_no

_MOSTLY = 0.7
_CODE = re.compile(r"\d+(-\d+){2,}")  # such as a CAS number


@dataclass(frozen=True, eq=False)
class Found:
    """One column, in the rows that hold runs."""

    index: int
    heading: str
    texts: tuple[str, ...]

    @cached_property
    def _named(self) -> tuple[str, str]:
        return matching.name_and_unit(self.heading)

    @property
    def name(self) -> str:
        return self._named[0] or f"Column {grid.column_letters(self.index)}"

    @property
    def title(self) -> str:
        return self.heading or f"#{self.index + 1}"

    @cached_property
    def unit(self) -> str:
        """The heading's, or else the one that most cells state."""
        stated = [unit_with(text) for text in self.filled]
        usual, count = Counter(stated).most_common(1)[0] if stated else ("", 0)
        is_unit = units.is_known(usual) or usual in {
            getattr(t, "shown_unit", "") for t in self.filled
        }
        return self._named[1] or (usual if is_unit and 2 * count > len(stated) else "")

    @cached_property
    def filled(self) -> list[str]:
        return [text for text in self.texts if text.strip()]

    @cached_property
    def numbers(self) -> tuple[float | None, ...]:
        """Roughly: the usual reading has the last word on each cell."""
        found = (
            read_value(text, unit_after(text) if units.is_known(unit_after(text)) else self.unit)
            for text in self.texts
        )
        return tuple(next(iter(each.options), each.value) for each in found)

    @cached_property
    def array(self) -> Array:
        return np.array(self.numbers, dtype=float)

    @cached_property
    def is_yes_or_no(self) -> bool:
        """Also 1 or 0, unless they are amounts. A few other words will each be asked about."""
        said = {text: yes_or_no(text) for text in set(self.filled)}
        others = {text for text, value in said.items() if value is None and not _is_no_result(text)}
        values = {*said.values()} - {None} | {read_value(text).value for text in others}
        in_words = sum(said[text] is not None for text in self.filled)
        in_others = sum(text in others for text in self.filled)
        is_mostly = in_words > _MOSTLY * (in_words + in_others) and values <= {0, 1, None}
        return (values == {0, 1} or is_mostly) and not self.unit

    @cached_property
    def is_numeric(self) -> bool:
        if 2 * sum(bool(_CODE.fullmatch(text)) for text in self.filled) > len(self.filled):
            return False
        failures = sum(map(_is_no_result, self.filled))
        count = sum(value is not None for value in self.numbers)
        return count > 0 and count >= _MOSTLY * (len(self.filled) - failures)

    @cached_property
    def keys(self) -> tuple[float | str | None, ...]:
        """Alike for cells that say the same."""
        if self.is_numeric:
            return self.numbers
        return tuple(folded(text).rstrip(".") or None for text in self.texts)

    @property
    def distinct(self) -> int:
        return len(set(self.keys) - {None})


def _is_no_result(text: str) -> bool:
    return read_value(text).kind == "no_result"
