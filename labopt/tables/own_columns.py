"""The columns that labopt adds to its tables, and how text is kept as text."""

import re

from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.setup.fields import name_key
from labopt.setup.parts import Observation, Response

RUN, NOTES, STATUS, REASON, CAMPAIGN = "Run", "Notes", "Status", "Reason", "Campaign"
POINT, ROUND, ORIGIN, WHY, WELL = "Point", "Round", "Origin", "Why", "Well"
FOR_INFORMATION = (POINT, ROUND, ORIGIN, WHY, WELL)
# Before the name of a factor, of a result, and of a reagent that a factor chooses.
PLANNED, TYPED, WHICH = PREFIXES = "Planned ", "Typed ", "Which "

_FORMULA = r"['\s]*[=+\-@]|'*[\t\r]"
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
# What a spreadsheet turns into a time, a date or another number: 1:1, 1/2, 3-4, MAR1, 1E5, 007.
_CONVERTED = (
    r"(\d+ )?\d+(\.\d+)?( ?[:/-] ?\d+(\.\d+)?){1,2}( ?[ap]m?)?|\d+\.\d+\.\d*|\d+e[-+]?\d+|0\d+"
    rf"|\d\d? [ap]m?|\d\d?[-/ ]?{_MONTH}([-/ ]?\d+)?|{_MONTH}[-/ ]?\d+|\(\d+\)"
)
_NOT_LEFT_ALONE = re.compile(rf"{_FORMULA}|'*({_CONVERTED})\Z", re.IGNORECASE)
_TAG = re.compile(r".*\[(simulated )?([0-9a-f]{8})\]", re.IGNORECASE | re.DOTALL)


def reported(setup: Setup) -> list[Response | Observation]:
    """All that a table can tell of how a run went, in the order of `RunRecord.given`."""
    return [*setup.responses, *setup.observations]


def entries(setup: Setup) -> list[Response | Observation]:
    """What is typed in, in the order of a plan's columns."""
    return [*awaited(setup), *(each for each in setup.observations if each.name in optional(setup))]


def awaited(setup: Setup) -> list[Response | Observation]:
    """The entries that a run stays open for."""
    needed = (setup.observations[at] for at in sorted(setup.needed_observations))
    return [*needed, *(each for each in setup.responses if not each.formula)]


def optional(setup: Setup) -> set[str]:
    """The names of the observations that no formula needs. Alone, they make no result."""
    needed = setup.needed_observations
    return {each.name for at, each in enumerate(setup.observations) if at not in needed}


def own_heading(setup: Setup, heading: str) -> str:
    """The heading, unless something of the setup already goes by it."""
    parts = (*setup.factors, *reported(setup))
    taken = {name_key(text) for part in parts for text in (part.name, part.heading)}
    while name_key(heading) in taken:
        heading = f"labopt {heading}"
    return heading


def campaign_tag(state: State) -> str:
    """The brackets keep a spreadsheet from reading an id such as 12e45678 as a number."""
    return f"{state.setup.name} [{'simulated ' if state.practice else ''}{state.campaign_id}]"


def tagged_id(text: str) -> str | None:
    match = _TAG.fullmatch(text.strip())
    return match[2].lower() if match else None


def is_date(campaign_id: str) -> bool:
    """A chemist's own "Screen [20240501]" is no tag of labopt's."""
    return bool(re.fullmatch(r"20\d\d(0[1-9]|1[0-2])[0-3]\d", campaign_id))


def is_simulated(tag: str) -> bool:
    match = _TAG.fullmatch(tag.strip())
    return bool(match and match[1])


def guarded(text: str) -> str:
    """With the apostrophe that tells a spreadsheet that this is text."""
    return f"'{text}" if _NOT_LEFT_ALONE.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _NOT_LEFT_ALONE.match(text, 1) else text
