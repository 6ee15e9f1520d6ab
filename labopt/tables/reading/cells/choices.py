"""Which of a factor's choices a cell means."""

import calendar
import re
from collections.abc import Callable, Mapping, Sequence

from labopt.setup.parts import Value
from labopt.tables.own_columns import unguarded
from labopt.tables.values import read_value
from labopt.tables.vocabulary import tidy

_TAGGED = re.compile(r" [(\[]\d+[)\]]$")  # the (4) of "DMSO (4)": a vial or compound number
_TIME = re.compile(r"(\d+):(\d\d)(?::(\d\d))?(?: AM)?")
_DAY = re.compile(r"(\d\d?)[-. ]+([A-Z][a-z]{2})|\d{4}-(\d\d)-(\d\d)")
_MONTHS = {name: number for number, name in enumerate(calendar.month_abbr)}


def choice_for(
    text: str,
    choices: Sequence[str],
    former: Mapping[str, str] | None = None,
    planned: Sequence[Value | None] = (),
) -> tuple[str | None, bool]:
    """The choice, and whether the cell plainly says it. `former` has those that were renamed."""
    meant = dict(former or {}) | {choice: choice for choice in choices}
    for written in (text, unguarded(text)):  # a CSV that was saved as XLSX keeps its guard
        if written in meant:
            return meant[written], written in choices
    text = unguarded(text)
    alike: list[Callable[[str], str]] = [tidy, folded, lambda each: folded(each).rstrip(".")]
    for simple in alike:
        fits = {now for name, now in meant.items() if simple(name) == simple(text)}
        if len(fits) == 1:
            return fits.pop(), any(simple(choice) == simple(text) for choice in choices)
    fits = {now for name, now in meant.items() if _may_be(text, name)}
    fits = fits if len(fits) == 1 else fits.intersection(planned)
    return (fits.pop() if len(fits) == 1 else None), False


def folded(text: str) -> str:
    return tidy(text).casefold().replace(" ", "")


def _may_be(text: str, choice: str) -> bool:
    value = read_value(choice).value  # a spreadsheet rewrites the choice "0.50" as 0.5, or as 0,5
    return (
        folded(choice) == folded(_TAGGED.sub("", tidy(text)))
        or folded(text) == folded(_TAGGED.sub("", tidy(choice)))
        or (value is not None and value == read_value(text).value)
        or choice in _before_the_spreadsheet(tidy(text))
    )


def _before_the_spreadsheet(text: str) -> list[str]:
    """What may have been typed, for a spreadsheet to show this time or date."""
    if time := _TIME.fullmatch(text):
        parts = [str(int(part or 0)) for part in time.groups()]
        return [":".join(parts if parts[2] != "0" else parts[:2])]
    if day := _DAY.fullmatch(text):
        pair = (int(day[1]), _MONTHS.get(day[2], 0)) if day[1] else (int(day[3]), int(day[4]))
        return [f"{one}{sign}{other}" for one, other in (pair, pair[::-1]) for sign in "/-"]
    return []
