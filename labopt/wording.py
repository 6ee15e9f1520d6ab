"""Numbers and lists as a chemist writes them."""

import math
import re
from collections.abc import Iterable, Sequence

# Hebrew, Arabic and the other scripts that run from right to left.
_RTL = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff]"
_DIRECTION_CODES = re.compile("[\u200e\u200f\u202a-\u202e\u2066-\u2069]")
_RTL_PHRASE = re.compile(
    rf"""
      ^(?=.*{_RTL}) [^A-Za-z0-9\n]+$         # a line with no word or number of labopt's
    | (?<=“) {_RTL} [^”\n]* (?=”)            # a quotation
    | {_RTL} (?: (?:[ '"/_\d\u200c\u200d] | (?<!\ )[-.](?!\ ))* {_RTL} )* \d*     # a name
    """,
    re.VERBOSE | re.MULTILINE,
)


def number(value: float) -> str:
    """The value in full, without the noise of binary floats or a needless '.0'."""
    return f"{value + 0.0:.12g}"


def figure(value: float) -> str:
    """To two significant digits."""
    return number(float(f"{value:.2g}"))


def cell(value: float | str | None) -> str:
    """A setting or a result in a table, whose heading has the unit."""
    return "" if value is None else value if isinstance(value, str) else number(value)


def typed_remark(typed: str, value: float | None) -> str:
    """What was typed, such as <5, where the number does not say it all."""
    try:
        return "" if float(typed.replace(",", ".").rstrip("% ")) == value else typed
    except ValueError:
        return typed


def rounded(value: float, error: float) -> str:
    """The value to the digits that its error supports."""
    if not (error > 0 and math.isfinite(error) and math.isfinite(value)):
        return f"{value:.4g}"
    decimals = 1 - math.floor(math.log10(error))
    if not -6 < decimals < 9 or abs(value) >= 1e12:
        return f"{value:.4g}"
    return f"{round(value, decimals) + 0.0:.{max(decimals, 0)}f}"


def shown_mean(mean: float, error: float) -> str:
    """Fewer digits than `rounded` gives, for a mean that is quoted without its error."""
    return rounded(mean, 3 * error)


def plus_minus(value: float, error: float) -> str:
    return f"{rounded(value, error)} ± {rounded(error, error)}"


def with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}" if unit else text


def outcome(estimate: float, interval: tuple[float, float], unit: str) -> str:
    """An exact value has no interval."""
    low, high = interval
    if low == high:
        return with_unit(number(float(f"{estimate:.4g}")), unit)
    # However wide the interval, two digits stay: 75 is not to be shown as 80.
    error = min(high - low, abs(estimate)) if abs(estimate) > (high - low) / 100 else high - low
    shown, least, most = (rounded(value, error) for value in (estimate, low, high))
    return f"{with_unit(shown, unit)} (95 % interval {least} to {most})"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: Iterable[object], last: str = "and", most: int = 10) -> str:
    """'a, b and c', cut short after `most` items."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def first_lines(lines: Sequence[str], most: int) -> list[str]:
    more = len(lines) - most
    return [*lines[:most], f"… and {more:,} more."] if more > 1 else list(lines)


def runs_named(ids: Sequence[int]) -> str:
    return f"run {ids[0]}" if len(ids) == 1 else f"runs {listed(ids)}"


def quoted(value: object) -> str:
    """Something the user gave, short enough for a message."""
    too_long_to_print = isinstance(value, int) and abs(value) > 10**40
    text = "a huge number" if too_long_to_print else str(value)
    return f"“{text if len(text) <= 60 else text[:57] + '…'}”"


def isolated(text: str) -> str:
    """For showing only: each phrase in Hebrew or Arabic is fenced off by Unicode's isolates.

    Left alone, such a name turns the sentence around it, and shows −20 as 20−.
    """
    if text.isascii():
        return text
    # The first code is for Qt's rich text, which looks inside an isolate for a line's direction.
    return _RTL_PHRASE.sub("\u200e\u2067\\g<0>\u2069", _DIRECTION_CODES.sub("", text))
