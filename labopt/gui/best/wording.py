"""The findings in a few words, as the top of the window and the Best tab both give them."""

import math

from labopt.analysis import quoting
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
    setup = state.setup
    if found.measured is None:
        is_unknown = unmeasured_limits(setup, found)
        return f"No run is {'known to be ' if is_unknown else ''}within the limits yet"
    best = f"Best measured{quoting.of_what(setup)}{' within limits' * (found.chance is not None)}"
    runs, values = found.measured.runs, found.measured.values
    goals = [at for at, each in enumerate(setup.responses) if each.goal != "none"] or [0]

    def shown(position: int) -> str:
        response, error = setup.responses[position], evidence_of(state).scatter[position].error
        mean = shown_mean(values[position], error(len(runs))) if len(runs) > 1 else ""
        value = with_unit(mean or f"{values[position]:.6g}", response.unit)
        return f"{response.name} {value}" if len(goals) > 1 else value

    results = listed(shown(position) for position in goals if not math.isnan(values[position]))
    if not results:
        return f"{best}: {runs_named(runs)}"
    if len(runs) == 1:
        return f"{best}: {results} in run {runs[0]}"
    which = runs_named(runs) if len(runs) <= _MOST_RUNS_NAMED else counted(len(runs), "run")
    return f"{best}: {results}, the mean of {which}"


def chance(setup: Setup, found: Assessment) -> str:
    """Of meeting the limits; never said to be certain, either way. Empty without limits."""
    if found.chance is None:
        return ""
    if lacking := unmeasured_limits(setup, found):
        return f"{listed(lacking)} not known yet"
    return f"{quoting.percent(found.chance)} chance of meeting the limits"


def trade(setup: Setup, found: Assessment) -> str:
    """What the best settings give up in the first goal. Empty if nothing."""
    if (pair := quoting.given_up(setup, found.options)) is None:
        return ""
    return f"A compromise: it {quoting.step(setup, pair[1].estimates, pair[0].estimates)}"


def sentence(words: str) -> str:
    return words[:1].upper() + words[1:]
