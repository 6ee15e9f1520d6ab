"""The findings in a few words, as the top of the window and the Best tab both give them."""

import math

from labopt.analysis import quoting
from labopt.analysis.findings import Assessment, Interval
from labopt.setup.definition import Setup
from labopt.setup.parts import Response
from labopt.wording import listed

INTERVAL_TIP = (
    "The true average at these settings lies in this interval about 19 times in 20. "
    "Single runs scatter more widely."
)
# For each verdict, its word and the role of its badge.
VERDICTS = {
    "continue": ("GO ON", "badge"),
    "confirm": ("CONFIRM", "badge-warning"),
    "stop": ("STOP", "badge-good"),
}


def leading_response(setup: Setup) -> int:
    """The position of the one to quote first: the first that is optimised."""
    return (quoting.goals(setup) or [0])[0]


def estimate(response: Response, value: float, interval: Interval) -> str:
    """'84 % (81 to 87)'; a dash for a response that has no result yet."""
    if math.isnan(value):
        return "–"
    return quoting.result(response, value, interval).replace("95 % interval ", "")


def chance(setup: Setup, found: Assessment) -> str:
    """Of meeting the limits; never said to be certain, either way. Empty if they are exact."""
    if found.chance is None or all(r.kind == "exact" for r in setup.responses if r.has_limit):
        return ""
    if lacking := quoting.unmeasured_limits(setup, found):
        return f"{listed(lacking)} not known yet"
    return f"{quoting.percent(found.chance)} chance of meeting the limits"


def trade(setup: Setup, found: Assessment) -> str:
    """What the best settings give up in the first goal. Empty if nothing."""
    if (pair := quoting.given_up(setup, found.options)) is None:
        return ""
    return f"A compromise: {quoting.step(setup, pair[1].estimates, pair[0].estimates)}"


def sentence(words: str) -> str:
    return words[:1].upper() + words[1:]
