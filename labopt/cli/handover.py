"""Operating ranges and trade-offs, for a person and for a script."""

import math
from dataclasses import asdict
from typing import Any

from labopt import answers
from labopt.analysis import quoting
from labopt.record.state import State
from labopt.setup.parts import Value


def range_lines(state: State) -> list[str]:
    setup, (found, ranges) = state.setup, answers.ranges_of(state)

    def line(index: int, best: Value) -> str:
        factor = setup.factors[index]
        span = f", {quoting.span(factor, ranges.ends[index])}" if index in ranges.ends else ""
        return f"  {factor.name}: {factor.show(best)}{span}"

    return [
        "The best settings, and their operating ranges:",
        *(line(index, best) for index, best in enumerate(found.point)),
        quoting.promise(setup, ranges),
        *filter(None, [quoting.edge_runs(state, ranges)]),
    ]


def range_data(state: State) -> dict[str, Any]:
    return asdict(answers.operating_ranges(state))


def option_lines(state: State) -> list[str]:
    setup, options = state.setup, answers.options_of(state)
    lines = ["Options, as predicted:"]
    for at, option in enumerate(options):
        best = " (the best settings)" if option.is_best else ""
        where = setup.space.describe(option.point)
        lines.append(f"  {at + 1}. {quoting.goal_values(setup, option)}, at {where}{best}")
        if at:
            step = quoting.step(setup, options[at - 1].estimates, option.estimates)
            lines.append(f"     Against {at}: {step}.")
    return lines


def option_data(state: State) -> list[dict[str, Any]]:
    unknown = {"estimate": None, "interval": None}  # JSON has no NaN
    return [
        asdict(option) | (unknown if math.isnan(option.estimate) else {})
        for option in answers.trade_offs(state)
    ]
