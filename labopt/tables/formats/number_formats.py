"""What an Excel number format says about a cell's number."""

import re
from functools import lru_cache

from labopt.tables.formats.grid import BOUND_SIGN

# Built-in formats that are dates in Japanese, Chinese, Korean or Thai; the libraries miss them.
_EAST_ASIAN_DATES = {*range(27, 37), *range(50, 59), *range(71, 82)}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')  # in a number format
_DIGITS = r"[0#?]|(?i:General)|G/(?:標準|通用格式|표준)"
_PADDING = re.compile(r'["\\ ]|[_*].|\[[^<>=\]]*\]')  # also a colour or a language
_ERA = re.compile(r"g+e(?!neral)|e+[年/.]|^a{3,4}$", re.IGNORECASE)  # a date with no y, m or d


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
