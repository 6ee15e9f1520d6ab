"""The findings in a few words, as the top of the window and the Best tab both give them."""

import math

from labopt.analysis.findings import Assessment, Interval
from labopt.analysis.means import evidence_of
from labopt.charts.shared.dots import unmeasured_limits
from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.wording import counted, listed, outcome, runs_named, shown_mean, with_unit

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
_MOST_RUNS_NAMED = 3


def leading_response(setup: Setup) -> int:
    """The position of the one to quote first: the first that is optimised."""
    return next((at for at, each in enumerate(setup.responses) if each.goal != "none"), 0)


def estimate(value: float, interval: Interval, unit: str) -> str:
    """'84 % (81 to 87)'; a dash for a response that has no result yet."""
    return (
        "–" if math.isnan(value) else outcome(value, interval, unit).replace("95 % interval ", "")
    )


def measured(state: State, found: Assessment) -> str:
    """'Best measured: 85.1 % in run 19'"""
    if found.measured is None:
        is_unknown = unmeasured_limits(state.setup, found)
        return f"No run is {'known to be ' if is_unknown else ''}within the limits yet"
    best = "Best measured" if found.chance is None else "Best measured within limits"
    position, runs = leading_response(state.setup), found.measured.runs
    response, value = state.setup.responses[position], found.measured.values[position]
    if math.isnan(value):
        return f"{best}: {runs_named(runs)}"
    if len(runs) == 1:
        return f"{best}: {response.show(value)} in run {runs[0]}"
    mean = shown_mean(value, evidence_of(state).scatter[position].error(len(runs)))
    which = runs_named(runs) if len(runs) <= _MOST_RUNS_NAMED else counted(len(runs), "run")
    return f"{best}: {with_unit(mean, response.unit)}, the mean of {which}"


def chance(setup: Setup, found: Assessment) -> str:
    """Of meeting the limits; never said to be certain, either way. Empty without limits."""
    if found.chance is None:
        return ""
    if lacking := unmeasured_limits(setup, found):
        return f"{listed(lacking)} not known yet"
    percent = round(100 * found.chance)
    size = "over 99" if percent > 99 else "under 1" if percent < 1 else str(percent)
    return f"{size} % chance of meeting the limits"


def sentence(words: str) -> str:
    return words[:1].upper() + words[1:]
