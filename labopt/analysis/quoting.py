"""What is handed on, in words and the lab's units: for the window, the commands and the report."""

import math
from collections.abc import Sequence

from labopt.analysis.findings import Assessment, Interval, Option, Ranges
from labopt.analysis.limits import misses_a_limit
from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.setup.parts import Factor, Response
from labopt.wording import counted, figure, listed, number, outcome, rounded, runs_named, with_unit


def percent(chance: float) -> str:
    """Never 0 or 100, which no data could show."""
    whole = round(100 * chance)
    return "over 99 %" if whole > 99 else "under 1 %" if whole < 1 else f"{whole} %"


def goals(setup: Setup) -> list[int]:
    """The indices of the responses that are optimised. The first of them is quoted first."""
    return [index for index, response in enumerate(setup.responses) if response.goal != "none"]


def unmeasured_limits(setup: Setup, found: Assessment) -> list[str]:
    """The responses with a limit and no estimate. While there is one, the chance is unknown."""
    each = zip(setup.responses, found.estimates, strict=True)
    return [response.name for response, value in each if response.has_limit and math.isnan(value)]


def difference(response: Response, size: float) -> str:
    """'12 points of Yield', '30 € in Cost'"""
    joint = "of" if response.unit == "%" else "in"
    joint += " the chance of" * (response.scale == "pass_fail")
    return f"{_size(response, size)} {joint} {response.name}"


def _size(response: Response, size: float) -> str:
    if response.scale == "pass_fail":
        return f"{figure(100 * size)} points"
    return with_unit(figure(size), "points" if response.unit == "%" else response.unit)


def loss(setup: Setup, index: int, size: float) -> str:
    """Like `difference`, but an only goal needs no name."""
    response = setup.responses[index]
    if not response.unit or goals(setup) != [index]:
        return difference(response, size)
    return with_unit(figure(size), "percentage points" if response.unit == "%" else response.unit)


def result(response: Response, estimate: float, interval: Interval) -> str:
    """'84 % (95 % interval 81 to 87)'. An exact value has no interval."""
    if response.scale == "pass_fail":
        return outcome(100 * estimate, (100 * interval[0], 100 * interval[1]), "% pass")
    return outcome(estimate, interval, response.unit)


def expected(response: Response, estimate: float, interval: Interval) -> str:
    """'84 %': to the digits that the interval supports, without it."""
    return result(response, estimate, interval).partition(" (95 % interval")[0]


def goal_values(setup: Setup, answer: Option | Assessment) -> str:
    """'Yield 80 % and Cost 72 €'"""
    return listed(
        f"{response.name} {expected(response, estimate, interval)}"
        for response, estimate, interval in zip(
            setup.responses, answer.estimates, answer.intervals, strict=True
        )
        if response.goal != "none" and not math.isnan(estimate)
    )


def step(setup: Setup, start: Sequence[float], end: Sequence[float]) -> str:
    """What going from some estimates to others buys: '12 points more Yield for 30 € more Cost'."""
    gains: list[str] = []
    losses: list[str] = []
    for response, before, after in zip(setup.responses, start, end, strict=True):
        change = f"{_size(response, abs(after - before))} {'more' if after > before else 'less'}"
        gain = merit(response, after) - merit(response, before)
        if abs(gain) > 0:
            (gains if gain > 0 else losses).append(f"{change} {response.name}")
    return " for ".join(listed(changes) for changes in (gains, losses) if changes)


def given_up(setup: Setup, options: Sequence[Option]) -> tuple[Option, Option] | None:
    """The best settings, and the option that leads in the first goal, if that is another."""
    best = next((option for option in options if option.is_best), None)
    if best is None:
        return None
    index = goals(setup)[0]
    leader = max(options, key=lambda option: merit(setup.responses[index], option.estimates[index]))
    return None if leader is best else (best, leader)


def merit(response: Response, value: float) -> float:
    if response.target is not None:
        return -abs(value - response.target)
    return {"maximize": 1, "minimize": -1, "none": 0}[response.goal] * value


def span(factor: Factor, ends: Interval) -> str:
    """'75 to 81 °C'"""
    low, high = ends
    return f"{number(low)} to {factor.show(high)}" if low < high else f"{factor.show(low)} only"


def promise(setup: Setup, ranges: Ranges) -> str:
    """What holds within the ranges, and what does not."""
    limits = listed(f"{response.name} {response.limit}" for response in ranges.limits.values())
    said = [
        f"Anywhere in these ranges, all at once: {limits}.",
        f"The chance of that is {percent(ranges.chance)} for the mean of many runs;",
        f"{percent(ranges.failure_rate)} of single runs would miss.",
        *(f"{setup.factors[index].name} makes up the total." for index in ranges.balances),
    ]
    for index, (least, most) in ranges.spans.items():
        response = setup.responses[index]
        if index not in ranges.limits and least < most:
            times, unit = (100, "% pass") if response.scale == "pass_fail" else (1, response.unit)
            low, high = (rounded(times * end, times * (most - least)) for end in (least, most))
            said.append(
                f"{response.name} has no limit, and goes from about {low} to "
                f"{with_unit(high, unit)} in them."
            )
    return " ".join(said)


def edge_runs(state: State, ranges: Ranges) -> str:
    """What came of the edge runs that bear on these ranges. Empty without any."""
    at_edges = [run for run in state.data if run.purpose == "edge" and not run.is_open]
    runs = [run for run in at_edges if ranges.share_choices(run.actual)]
    misses = [run for run in runs if misses_a_limit(run, ranges.limits.items())]
    if not misses:  # their results shift the ranges a little, but vouch for none elsewhere
        kept = sum(ranges.contain(run.actual, slack=0.5) for run in runs)
        return f"{counted(kept, 'run')} at the edges kept the limits." if kept else ""
    inside = [run.id for run in misses if ranges.contain(run.actual)]
    said = f"Of {counted(len(runs), 'run')} at the edges, {len(misses)} missed a limit"
    if inside:
        return f"{said}. The ranges still hold {runs_named(inside)}: scatter can explain that."
    return f"{said}, and the ranges now leave those settings out."


def worst_case(setup: Setup, found: Assessment) -> str:
    """'At worst within the tolerances: Yield 78 % and Dimer 1.9 %.' Empty without any."""
    if found.worst_case is None:
        return ""
    values = listed(
        f"{response.name} {expected(response, worst, interval)}"
        for response, worst, interval in zip(
            setup.responses, found.worst_case, found.intervals, strict=True
        )
        if not math.isnan(worst)
    )
    return f"At worst within the tolerances: {values}."
