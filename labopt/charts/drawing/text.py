"""Fitting text into a chart. The toolkit that will draw it says how wide it is."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any, ParamSpec, TypeVar

SIZE = 12.0  # pixels
SMALL = 11.0
LINE = 16.0

Measure = Callable[[str, float, bool], float]  # the width of a text, by its size and whether bold
_Given = ParamSpec("_Given")
_Found = TypeVar("_Found")
# One for each thread: the window goes on drawing in its font while a figure is saved in another.
_measure: ContextVar[Measure] = ContextVar("measure")
_UNIT = re.compile(r" \([^()]{1,12}\)$")


@contextmanager
def measured_by(measure: Measure) -> Iterator[None]:
    """Charts are laid out inside this."""
    token = _measure.set(measure)
    try:
        yield
    finally:
        _measure.reset(token)


def cached(function: Callable[_Given, _Found]) -> Callable[_Given, _Found]:
    """For what depends on the widths of texts: each measure gets its own answers."""

    @lru_cache(maxsize=1024)
    def remembered(_: Measure, *given: Any, **named: Any) -> _Found:
        return function(*given, **named)

    return lambda *given, **named: remembered(_measure.get(), *given, **named)


@cached
def width(text: str, size: float = SIZE, bold: bool = False) -> float:
    return _measure.get()(text, size, bold)


@cached
def elide(text: str, room: float, size: float = SIZE, bold: bool = False) -> str:
    """It keeps its start, in whole words if it can, and its unit while that leaves a word."""
    text = " ".join(text.split())
    if width(text, size, bold) <= room:
        return text
    name = _UNIT.sub("", text)
    if width(name, size, bold) <= room:
        return name
    ending = "…" + text.removeprefix(name)
    if width(ending, size, bold) > room / 2:
        ending = "…"
    head = _head(name, room - width(ending, size, bold), size, bold)
    words = _whole_words(head, name)
    return (words if 2 * len(words) >= len(head) else head).rstrip() + ending


@cached
def wrap(text: str, room: float, most: int, size: float = SIZE) -> tuple[str, ...]:
    lines: list[str] = []
    rest = " ".join(text.split())
    while len(lines) < most - 1 and width(rest, size) > room:
        fitting = _head(rest, room, size) or rest[0]
        head = _whole_words(fitting, rest)
        if not head and fitting[-1].isascii():
            break  # a word is elided rather than broken; Chinese may break anywhere
        head = head or fitting
        if rest[len(head) :].lstrip()[:1] in ("%", "°"):  # a number stays with its sign
            head = head.rstrip().rpartition(" ")[0] or head
        lines.append(head.rstrip())
        rest = rest[len(head) :].lstrip()
    return (*lines, elide(rest, room, size)) if rest else tuple(lines)


def _head(text: str, room: float, size: float, bold: bool = False) -> str:
    """As much of its start as fits."""
    measure, counts = _measure.get(), range(1, len(text) + 1)
    return text[: bisect_right(counts, room, key=lambda count: measure(text[:count], size, bold))]


def _whole_words(head: str, text: str) -> str:
    """The head of a text, without a word that it cuts through."""
    if text[len(head) :].startswith(" "):
        return head
    joints = " " if " " in head else "_-/"
    return head[: max(map(head.rfind, joints)) + 1]
