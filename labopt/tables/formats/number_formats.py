"""What an Excel number format says about a cell's number."""

import operator
import re
from functools import lru_cache

from labopt.tables.formats.grid import BOUND_SIGN, is_said_instead

# Built-in formats that are dates in Japanese, Chinese, Korean or Thai; the libraries miss them.
_EAST_ASIAN_DATES = {*range(27, 37), *range(50, 59), *range(71, 82)}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')  # in a number format
_DIGITS = r"[0#?]|(?i:General)|G/(?:標準|通用格式|표준)"
_PADDING = re.compile(r'["\\ ]|[_*].|\[[^<>=\]]*\]')  # also a colour or a language
_ERA = re.compile(r"g+e(?!neral)|e+[年/.]|^a{3,4}$", re.IGNORECASE)  # a date with no y, m or d
_SECTION = re.compile(rf"(?:^|;)((?:{_LITERAL.pattern}|[^;])*)")
_CONDITION = re.compile(r"\[(<>|[<>]=?|=) *(-?\d*\.?\d+)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


def section_for(number_format: str, value: float) -> str:
    """The part of a format such as [<5]"<5";0.0 that shows this number."""
    if ";" not in number_format and "[" not in number_format:
        return number_format
    sections: list[str] = _SECTION.findall(number_format)[:3]  # a fourth is for text
    if not _CONDITION.search(number_format):
        # The part for negative numbers adds no more than its way of writing the sign.
        return sections[2] if value == 0 and text_in("".join(sections[2:])) else sections[0]
    for section in sections:
        condition = _CONDITION.search(section)
        if not condition or _COMPARISONS[condition[1]](value, float(condition[2])):
            return _CONDITION.sub("", section)
    return ""


@lru_cache
def text_in(section: str) -> str:
    """What it shows in place of the number, such as <5 or n.d.; otherwise nothing."""
    if re.search(rf"{_DIGITS}|[@dhmsy]", _LITERAL.sub("", section), re.IGNORECASE):
        return ""
    shown = _PADDING.sub(lambda found: " " * (found[0] == " "), section).strip()
    return shown if is_said_instead(shown) else ""


@lru_cache
def is_percentage(number_format: str) -> bool:
    return "%" in _LITERAL.sub("", number_format)


@lru_cache
def is_east_asian_date(format_id: int, number_format: str) -> bool:
    return format_id in _EAST_ASIAN_DATES or bool(_ERA.search(_LITERAL.sub("", number_format)))


@lru_cache
def unit_in(number_format: str) -> str:
    """The text that a format such as 0.0" h" writes after the number; or a "<" before it."""
    if bound := re.match(rf"({BOUND_SIGN.pattern})(?:{_DIGITS})", _PADDING.sub("", number_format)):
        return bound[1]
    unit = ""
    for piece in re.findall(rf"{_LITERAL.pattern}|{_DIGITS}|.", number_format):
        if piece == ";":
            break
        if re.fullmatch(_DIGITS, piece):
            unit = ""
        elif piece[0] in '"\\':
            unit += piece.strip('"').removeprefix("\\")
        elif piece.startswith("[$"):  # a currency, which some use for a unit
            unit += piece[2:-1].partition("-")[0]
        elif piece[0] not in "_*[@.,%":
            unit += piece
    return unit.strip(" ()")
