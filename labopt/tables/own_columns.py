"""The columns that labopt adds to its tables, and how text is kept from becoming a formula."""

import re

from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.setup.fields import name_key

RUN, NOTES, STATUS, REASON, CAMPAIGN = "Run", "Notes", "Status", "Reason", "Campaign"

_FORMULA = re.compile(r"['\s]*[=+\-@]|'*[\t\r]")
_TAG = re.compile(r".*\[(simulated )?([0-9a-f]{8})\]", re.IGNORECASE | re.DOTALL)


def own_heading(setup: Setup, heading: str) -> str:
    """The heading, unless a factor or a response already goes by it."""
    parts = (*setup.factors, *setup.responses)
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


def is_simulated(tag: str) -> bool:
    match = _TAG.fullmatch(tag.strip())
    return bool(match and match[1])


def guarded(text: str) -> str:
    """With the apostrophe that tells a spreadsheet that this is text."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text, 1) else text
