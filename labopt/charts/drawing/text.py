"""Fitting text into a chart before any font is at hand."""

import unicodedata
from functools import lru_cache

SIZE = 12.0  # pixels
SMALL = 11.0
LINE = 16.0


@lru_cache(maxsize=4096)
def _ems(character: str) -> float:
    """After DejaVu Sans, the widest of the usual interface fonts."""
    if unicodedata.combining(character):
        return 0.0
    if character in "%@mwMW…—×±≤≥<>=+−" or unicodedata.east_asian_width(character) in "WF":
        return 1.0 if character not in "×±≤≥<>=+−" else 0.84
    if character in " iljI.,:;'|/·":
        return 0.31
    if character in "ftr()[]-":
        return 0.39
    return 0.71 if character.isupper() else 0.63


@lru_cache(maxsize=4096)
def width(text: str, size: float = SIZE) -> float:
    return size * sum(map(_ems, text))


@lru_cache(maxsize=1024)
def elide(text: str, room: float, size: float = SIZE) -> str:
    """Cut from the middle: long names tend to differ at their ends, where the unit is too."""
    text = " ".join(text.split())
    if width(text, size) <= room:
        return text
    spare = room - width("…", size)
    tail = _head(text[::-1], 0.4 * spare, size)[::-1]
    return f"{_head(text, spare - width(tail, size), size).rstrip()}…{tail.lstrip()}"


@lru_cache(maxsize=256)
def wrap(text: str, room: float, most: int, size: float = SIZE) -> tuple[str, ...]:
    lines: list[str] = []
    rest = " ".join(text.split())
    while len(lines) < most - 1 and width(rest, size) > room:
        head = _head(rest, room, size) or rest[0]
        if rest[len(head) :][:1] != " ":
            cut = head.rfind(" ") + 1 or max(map(head.rfind, "_-/")) + 1
            if not cut and head[-1].isascii():
                break  # a word is elided rather than broken; Chinese may break anywhere
            head = head[: cut or None]
        if rest[len(head) :].lstrip()[:1] in ("%", "°"):  # a number stays with its sign
            head = head.rstrip().rpartition(" ")[0] or head
        lines.append(head.rstrip())
        rest = rest[len(head) :].lstrip()
    return (*lines, elide(rest, room, size)) if rest else tuple(lines)


def _head(text: str, room: float, size: float) -> str:
    for count, character in enumerate(text):
        room -= size * _ems(character)
        if room < 0:
            return text[:count]
    return text
