"""The one reader of a value, whether it was typed, pasted or found in a file."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from labopt.setup.parts import MAX_MAGNITUDE, Observation, Quantity, Response, is_pass_fail
from labopt.setup.units import is_percent, same_unit
from labopt.wording import number, quoted

Kind = Literal["number", "label", "blank", "no_result", "ask", "refused"]


@dataclass(frozen=True)
class Reading:
    kind: Kind
    value: float | None = None
    options: tuple[float, ...] = ()  # what to offer on "ask", best first
    message: str = ""
    readings: tuple[float, ...] = ()  # several analyses of one run, of which `value` is the mean


_MAX_LENGTH = 200
_DATE_SERIALS = range(36_526, 55_000)  # a spreadsheet's day numbers for 2000 to 2050

# Not NFKC, which would turn the footnote mark of 71.5² into a digit.
_PLAIN = (
    {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
    | dict.fromkeys(map(ord, "−‐‑‒–—―﹣"), ord("-"))
    | dict.fromkeys(map(ord, "’‘ʼ٬"), ord("'"))
    | {ord("٫"): ord("."), ord("٪"): ord("%"), ord("。"): ord("."), ord("〜"): ord("~")}
)
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?[0-9]+(?:[.,' ][0-9]+)*(?:[.,](?![0-9.,]))?)"
    r"(?:e(?P<power>[-+]?[0-9]+)| ?[x×*·] ?10\^(?P<tens>[-+]?[0-9]+))? ?(?P<rest>.*)",
    re.IGNORECASE,
)
_ORDINARY = re.compile(r"[0-9]{1,4}(\.([0-9]{1,2}|[0-9]{4,15}))?")  # most cells; none in doubt
_NUMERIC = re.compile(r"[-+<>≤≥~=.,# ]*\d")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,' ])(?:[0-9]{2,3}\1)*[0-9]{3}")
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_MONTH = (
    r"(?:jan|jän|ene|gen|feb|fév|fev|mar|mär|mrz|mrt|apr|avr|abr|may|mai|mag|mei|maj|jun|juin|giu"
    r"|jul|juil|lug|aug|aoû|ago|sep|set|oct|okt|ott|out|nov|dec|déc|dez|dic)[^\W\d]*\.?"
)
_CLOCK_TIME = r"\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?"
_DATE = re.compile(
    r"\d{1,4}([-/.]) ?\d{1,2}\1 ?\d{2,4}(?:[ t].*)?(?<!\.\d{3})|\d{4}[-/]\d\d?[-/]\d"
    rf"|\d\d?[-./ ]* ?{_MONTH}(?:[-./, ]+\d+)?|{_MONTH}[-./ ]*\d+(?:,? \d+)?"
    rf"|\d+[年月].*|{_CLOCK_TIME}"
)
_BOUND = re.compile(
    r"(<=?|[≤≦⩽]|less than|below)|(>=?|[≥≧⩾]|more than|above)|[~≈∼]|ca\.?|approx\.?|about"
)
_SHEET_ERROR = re.compile(r"#[^\d# ][^#]*|err:\d+")
# Words are looked up without their dots and spaces.
_NO_RESULT = re.compile(
    r"-+|\?+|/|x|n/?a|k/?a|nan|<na>|[-+]?(inf|infinity|∞)|null|none|fail(ed|ure)?|error|lost"
    r"|missing|spoil(ed|t)|pending|tbd|not(measured|run|done|determined|available)|noresult|nodata"
)
_NOTHING_FOUND = re.compile(
    r"n/?d|n/?r|nn|nil|bdl|<lo[dq]|not(detected|observed)|no(reaction|product|conversion|rxn)"
)
_TRACE = re.compile(r"traces?|tr|spuren")
_COMPLETE = re.compile(r"quant(itative?)?|full(conversion)?")
_PASSED = re.compile(
    r"y(es)?|pass(ed)?|success|true|ok|ja?|wahr|oui|vrai|s[iíì]m?|[✓✔☑✅+]|是|はい"
)
_FAILED = re.compile(r"no?|fail(ed|ure)?|false|nein|falsch|non|faux|não|[✗✘❌]|否|いいえ")


def read_value(text: str, unit: str = "", decimal: str | None = None) -> Reading:
    """`decimal` is "." or ",", if it is known. It matters only for a number such as 1,234."""
    if _ORDINARY.fullmatch(text):
        return Reading("number", float(text))
    plain = plain_text(text)
    if not plain:
        return Reading("blank")
    if len(plain) > _MAX_LENGTH:
        return Reading("refused", message=f"{quoted(plain)} is not a number.")
    shown = quoted(" ".join(text.split()))
    if _DATE.fullmatch(plain.casefold()):
        return as_date(shown)
    if match := _NUMBER.fullmatch(plain):
        return _read_number(match, shown, unit, decimal)
    if bound := _BOUND.match(plain.casefold()):
        limit = _number_in(plain[bound.end() :], unit, decimal)
        if limit is not None:
            return _ask(shown, "is not an exact value", _within(bound, limit, unit))
    return _read_word(plain.casefold(), shown, unit)


def mean_of(readings: Sequence[float]) -> float:
    return float(number(math.fsum(readings) / len(readings)))


def read_result(text: str, unit: str = "", decimal: str | None = None) -> Reading:
    """As `read_value`; but a result may also be several readings, such as "81.2; 80.8"."""
    texts = plain_text(text).split(";") if len(text) <= _MAX_LENGTH else []
    parts = [read_value(part.strip(), unit, decimal) for part in texts] if texts[1:] else []
    readings = tuple(part.value for part in parts if part.value is not None)
    if not parts or len(readings) < len(parts):
        return read_value(text, unit, decimal)
    return Reading("number", mean_of(readings), readings=readings)


def read_for(part: Quantity, text: str, unit: str, decimal: str | None = None) -> Reading:
    """As that quantity takes it. `unit` is the one that the text is in."""
    if is_pass_fail(part):
        return _read_pass_or_fail(text, decimal)
    if is_label(part):
        return Reading("label" if text.strip() else "blank")
    is_measured = isinstance(part, Response | Observation)
    return (read_result if is_measured else read_value)(text, unit, decimal)


def is_label(part: Quantity) -> bool:
    return isinstance(part, Observation) and part.text


def yes_or_no(text: str) -> float | None:
    """1 or 0, if it says so by a word or a sign."""
    word = plain_text(text).casefold().rstrip(".!\ufe0f")
    return 1.0 if _PASSED.fullmatch(word) else 0.0 if _FAILED.fullmatch(word) else None


def _read_pass_or_fail(text: str, decimal: str | None) -> Reading:
    if (said := yes_or_no(text)) is not None:
        return Reading("number", said)
    reading = read_value(text, "", decimal)
    if reading.value in (0, 1) or reading.kind == "blank":
        return reading
    shown = quoted(text.strip())
    # A tick to some, and to others a no or a gap.
    if plain_text(text).casefold().rstrip(".") in ("-", "x", "none"):
        return _ask(shown, "is neither yes nor no", (0.0, 1.0))
    if reading.kind == "no_result":
        return reading
    return Reading("refused", message=f"{shown} is neither yes nor no.")


def is_numeric(text: str) -> bool:
    """Whether it begins as a number does."""
    return bool(_NUMERIC.match(plain_text(text[:40])))


def is_date(text: str) -> bool:
    return bool(_DATE.fullmatch(plain_text(text[:_MAX_LENGTH]).casefold()))


def is_clock_time(text: str) -> bool:
    return bool(re.fullmatch(_CLOCK_TIME, text.strip(), re.IGNORECASE))


def unit_after(text: str) -> str:
    """What follows the number, such as the h of "2 h"."""
    match = not _ORDINARY.fullmatch(text) and _NUMBER.fullmatch(plain_text(text)[:_MAX_LENGTH])
    return match["rest"] if match else ""


def unit_with(text: str) -> str:
    """That of the cell's format, or else what follows its number."""
    return getattr(text, "shown_unit", "") or unit_after(text)


def as_date(shown: str) -> Reading:
    message = f"{shown} is a date or a time: the spreadsheet may have turned a number into one."
    return Reading("refused", message=f"{message} Type the number again.")


def plain_text(text: str) -> str:
    """With ordinary digits, signs and spaces, and without a spreadsheet's marks for text."""
    if not text.isascii():
        text = "".join(
            str(unicodedata.decimal(char, char))
            for char in text.translate(_PLAIN)
            if unicodedata.category(char) != "Cf"
        )
    text = " ".join(text.split())
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    return text.removeprefix("'").strip()


def composed(text: str) -> str:
    """A note or a label, the same however a program has stored its accents and spaces."""
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").strip()


def both_readings(text: str) -> tuple[str, float, float] | None:
    """For a number such as 1,234: its mark, and its value if that is a decimal mark and if not."""
    match = not _ORDINARY.fullmatch(text) and _NUMBER.fullmatch(plain_text(text)[:_MAX_LENGTH])
    if not match or not _is_either_way(match):
        return None
    digits = match["sign"] + match["digits"]
    return digits[-4], float(f"{digits[:-4]}.{digits[-3:]}"), float(digits[:-4] + digits[-3:])


def decimal_mark_in(text: str) -> str | None:
    """The decimal mark that this number proves, if it proves one."""
    match = _NUMBER.fullmatch(plain_text(text)[:_MAX_LENGTH])
    if not match or _is_either_way(match) or match["rest"] not in ("", "%"):
        return None
    mark = _decimal_mark(match["digits"])
    return mark if _digits(match["digits"], mark) and match["digits"][-1] != mark else None


def _read_number(match: re.Match[str], shown: str, unit: str, decimal: str | None) -> Reading:
    written, rest = match["digits"], match["rest"]
    mark = _decimal_mark(written)
    if _is_either_way(match) and decimal is not None:
        mark = decimal
    digits = _digits(written, mark)
    if digits is None:
        return Reading("refused", message=f"{shown} is not one number.")
    value = float(f"{match['sign']}{digits}e{match['power'] or match['tens'] or 0}") + 0.0
    if abs(value) > MAX_MAGNITUDE:
        return Reading("refused", message=f"{shown} is too large.")
    if rest and not same_unit(rest, unit or "%"):
        return _read_remark(value, rest, shown, unit, decimal)
    if _is_either_way(match) and decimal is None and mark == ",":
        options = value, float(round(value * 1000))
        message = f"{shown} may be {number(options[0])} or {number(options[1])}."
        return Reading("ask", options=options, message=message)
    if is_percent(unit) and written.isdigit() and int(written) in _DATE_SERIALS:
        return as_date(shown)
    return Reading("number", value)


def _read_remark(value: float, rest: str, shown: str, unit: str, decimal: str | None) -> Reading:
    """A number that is followed by something other than its unit."""
    rest = rest.removeprefix(unit or "%").strip()
    if span := re.match(r"-|~|to ", rest):
        end = _number_in(rest[span.end() :], unit, decimal)
        if end is not None:
            return _ask(shown, "is a range", ((value + end) / 2, value, end))
    if re.match(r"±|\+/?-|[(\[*?†‡¹²³⁴ᵃᵇᶜ]", rest):
        second = _number_in(rest[1:-1], unit, decimal) if rest[0] == "(" else None
        return _ask(shown, "is more than a number", (value,) if second is None else (value, second))
    wanted = f"a number in {unit}" if unit else "a plain number"
    return Reading("refused", message=f"{shown} is not {wanted}.")


def _read_word(plain: str, shown: str, unit: str) -> Reading:
    word, percent = re.sub(r"[. ]", "", plain), is_percent(unit)
    if _NO_RESULT.fullmatch(word) or _SHEET_ERROR.fullmatch(plain):
        return Reading("no_result", message=f"{shown} is no result.")
    if _NOTHING_FOUND.fullmatch(word):
        return _ask(shown, "may mean that none was found, or that it was not measured", (0.0,))
    if _TRACE.fullmatch(word):
        return _ask(shown, "is not an exact value", (0.5, 1.0, 0.0) if percent else (0.0,))
    if _COMPLETE.fullmatch(word) and percent:
        return _ask(shown, "is not an exact value", (100.0, 99.0))
    if set(word) == {"#"}:
        return Reading("refused", message=f"{shown} hides a number: its column was too narrow.")
    if plain.startswith("="):
        return Reading("refused", message=f"{shown} is a formula. Give its result instead.")
    return Reading("refused", message=f"{shown} is not a number.")


def _ask(shown: str, why: str, options: tuple[float, ...]) -> Reading:
    offered = tuple(dict.fromkeys(float(number(option)) for option in options))
    return Reading("ask", options=offered, message=f"{shown} {why}. How should it count?")


def _within(bound: re.Match[str], limit: float, unit: str) -> tuple[float, ...]:
    if bound[1] and limit > 0:
        return limit / 2, 0.0, limit
    if bound[2] and is_percent(unit) and limit < 100:
        return limit, (limit + 100) / 2
    return (limit,)


def _number_in(text: str, unit: str, decimal: str | None) -> float | None:
    match = _NUMBER.fullmatch(text.strip())
    if match is None:
        return None
    reading = _read_number(match, "", unit, decimal)
    return reading.options[0] if reading.options else reading.value


def _is_either_way(match: re.Match[str]) -> bool:
    return bool(_EITHER_WAY.fullmatch(match["digits"])) and not (match["power"] or match["tens"])


def _decimal_mark(written: str) -> str | None:
    """The last point or comma, unless it is repeated and so groups thousands."""
    marks = re.findall(r"[.,]", written)
    return str(marks[-1]) if marks and marks.count(marks[-1]) == 1 else None


def _digits(written: str, mark: str | None) -> str | None:
    """As `float` takes them; None unless any other marks group thousands."""
    whole, _, fraction = written.partition(mark or "\n")
    if not whole.isdigit() and whole and not _GROUPED.fullmatch(whole):
        return None
    if fraction and not fraction.isdigit():
        return None
    return re.sub(r"[.,' ]", "", whole) + f".{fraction}"
