"""What is handed on, in words and the lab's units: for the window, the commands and the report."""

import math
from collections.abc import Sequence

from labopt.analysis.findings import Assessment, Interval, Option, Ranges
from labopt.setup.definition import Setup
from labopt.setup.parts import Factor, Response
from labopt.wording import figure, listed, number, outcome, rounded, with_unit


def percent(chance: float) -> str:
    """Never 0 or 100, which no data could show."""
    whole = round(100 * chance)
    return "over 99 %" if whole > 99 else "under 1 %" if whole < 1 else f"{whole} %"


def difference(response: Response, size: float) -> str:
    """'12 points of Yield', '30 € of Cost'"""
    unit = "points" if response.unit == "%" else response.unit
    return f"{with_unit(figure(size), unit)} {'of' if unit else 'in'} {response.name}"


def expected(response: Response, estimate: float, interval: Interval) -> str:
    """'84 %': to the digits that the interval supports, without it."""
    return outcome(estimate, interval, response.unit).partition(" (95 % interval")[0]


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
    """What going from some estimates to others buys and costs."""
    gains, losses = [], []
    for response, before, after in zip(setup.responses, start, end, strict=True):
        if response.target is not None:
            gain = abs(before - response.target) - abs(after - response.target)
        else:
            gain = {"maximize": 1, "minimize": -1, "none": 0}[response.goal] * (after - before)
        if gain > 0:
            gains.append(difference(response, gain))
        elif gain < 0:
            losses.append(difference(response, -gain))
    parts = (("gains", gains), ("gives up", losses))
    return ", ".join(f"{verb} {listed(sizes)}" for verb, sizes in parts if sizes)


def span(factor: Factor, ends: Interval) -> str:
    """'75 to 81 °C'"""
    low, high = ends
    return f"{number(low)} to {factor.show(high)}" if low < high else f"{factor.show(low)} only"


def promise(setup: Setup, ranges: Ranges) -> str:
    """What holds within the ranges, and what does not."""
    limits = listed(f"{r.name} {r.limit}" for r in setup.responses if r.has_limit)
    said = [
        f"Anywhere in these ranges, all at once: {limits}.",
        f"The chance of that is {percent(ranges.chance)} for the mean of many runs;",
        f"{percent(ranges.failure_rate)} of single runs would miss.",
        *(f"{setup.factors[index].name} makes up the total." for index in ranges.balances),
    ]
    for index, (least, most) in ranges.spans.items():
        response = setup.responses[index]
        if not response.has_limit and least < most:
            low, high = (rounded(end, most - least) for end in (least, most))
            said.append(
                f"{response.name} has no limit, and goes from about {low} to "
                f"{with_unit(high, response.unit)} in them."
            )
    return " ".join(said)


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
