"""Taking typed values out of one table of a setup, and noting each mistake with its place."""

import difflib
import math
import numbers
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from labopt.errors import InputError
from labopt.setup.parts import MAX_MAGNITUDE, MAX_NAME
from labopt.wording import listed, quoted

Place = tuple[str | int, ...]  # ("factor", 0, "low"), ("budget",), ("search", "k2")


@dataclass(frozen=True)
class Problem:
    place: Place
    reason: str  # a sentence
    owner: str = ""  # such as: Factor “Time”
    keys: tuple[str, ...] = ()  # that the reason names, each before any text of the user's
    position: int | None = None  # of the character at fault in a formula, from 0

    @property
    def message(self) -> str:
        return f"{self.owner}: {self.reason}" if self.owner else self.reason

    def worded(self, captions: Mapping[str, str]) -> str:
        """The reason, for a form that has captions in place of keys."""
        reason = self.reason
        for key in self.keys:
            reason = reason.replace(key, captions.get(key, key), 1)
        return reason


class SetupError(InputError):
    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__("\n".join(problem.message for problem in problems[:10]))
        self.problems = tuple(problems)


def finite(value: object) -> float | None:
    """The value as a float, if it is a real number of a size that statistics can handle."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        return None
    try:
        result = float(value)
    except (OverflowError, ValueError):
        return None
    return result if math.isfinite(result) and abs(result) <= MAX_MAGNITUDE else None


def plain(value: Any, depth: int = 6) -> Any:
    """With numpy's arrays as lists and its scalars as Python's, as deep as a setup's keys go."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if depth and isinstance(value, Mapping):
        return {key: plain(item, depth - 1) for key, item in value.items()}
    if depth and isinstance(value, list | tuple):
        return [plain(item, depth - 1) for item in value]
    return value


def name_key(name: str) -> str:
    """Names with one key would be taken for each other in a table. T and t are not."""
    words = " ".join(unicodedata.normalize("NFKC", name).split())
    return words if len(words) == 1 else words.casefold()


def is_one_line(text: str) -> bool:
    return not any(unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") for c in text)


class Fields:
    """Each getter returns the default after noting a mistake, so that all are found at once."""

    def __init__(
        self, data: object, keys: Sequence[str], place: Place, label: str, problems: list[Problem]
    ) -> None:
        self.place, self.label, self.problems = place, label, problems
        self.data: Mapping[Any, Any] = data if isinstance(data, Mapping) else {}
        if not isinstance(data, Mapping):
            self.refuse("", f"expected a table of keys and values, not {quoted(data)}")
        for key in self.data:
            if key not in keys:
                lowered = {known.lower(): known for known in keys}
                near = difflib.get_close_matches(quoted(key)[1:-1].lower(), lowered, 1)
                use = f"Use {listed(keys, 'or', 20)}."
                hint = f"Did you mean “{lowered[near[0]]}”?" if near else use
                self.refuse("", f"unknown key {quoted(key)}. {hint}")

    @property
    def sound(self) -> bool:
        return not any(each.place[: len(self.place)] == self.place for each in self.problems)

    def has(self, key: str) -> bool:
        return self.data.get(key) is not None

    def refuse(self, key: str, reason: str, *named: str, position: int | None = None) -> None:
        """`named` are the keys in the reason, but for one that it begins with."""
        keys = (key, *named) if key and reason.startswith(f"{key} ") else named
        sentence = reason if reason.endswith((".", "?")) else f"{reason}."
        self.problems.append(Problem((*self.place, key), sentence, self.label, keys, position))

    def text(self, key: str, default: str | None = None) -> str:
        value = self.data.get(key)
        if value is None or (isinstance(value, str) and not value.strip()):
            if default is None:
                self.refuse(key, f"{key} is missing")
        elif not isinstance(value, str):
            self.refuse(key, f"{key} must be text, not {quoted(value)}")
        elif len(value) > MAX_NAME or not is_one_line(value):
            self.refuse(key, f"{key} must be one line of at most {MAX_NAME} characters")
        else:
            return value.strip()
        return default or ""

    def number(self, key: str, *, required: bool = False, positive: bool = False) -> float | None:
        if not self.has(key):
            if required:
                self.refuse(key, f"{key} is missing")
            return None
        value = finite(self.data[key])
        if value is None:
            self.refuse(key, f"{key} must be a number, not {quoted(self.data[key])}")
        elif positive and value < 1 / MAX_MAGNITUDE:
            self.refuse(key, f"{key} must be above 0")
            return None
        return value

    def whole(self, key: str, default: int, least: int, most: int) -> int:
        if not self.has(key):
            return default
        given = self.data[key]
        value = finite(given)
        if value is None or not value.is_integer() or not least <= given <= most:
            rule = f"a whole number from {least:,} to {most:,}"
            self.refuse(key, f"{key} must be {rule}, not {quoted(given)}")
            return default
        return int(given)

    def flag(self, key: str) -> bool:
        if self.has(key) and not isinstance(self.data[key], bool):
            self.refuse(key, f"{key} must be true or false, not {quoted(self.data[key])}")
        return self.data.get(key) is True

    def one_of(self, key: str, options: Sequence[str], default: str) -> Any:
        value = self.data.get(key)
        if isinstance(value, str) and value in options:
            return value
        if value is not None:
            self.refuse(key, f"{key} is {quoted(value)}; use {listed(options, 'or')}")
        return default

    def items(self, key: str, least: int, most: int) -> Sequence[Any]:
        value = self.data[key] if self.has(key) else []
        if not isinstance(value, list | tuple):
            hint = f". In TOML, write [[{key}]]" if isinstance(value, Mapping) else ""
            self.refuse(key, f"{key} must be a list, not {quoted(value)}{hint}")
        elif len(value) < least:
            self.refuse(key, f"{key} needs at least {least} {'entry' if least == 1 else 'entries'}")
        elif len(value) > most:
            self.refuse(key, f"{key} has {len(value):,} entries; the limit is {most}")
        else:
            return value
        return []
