"""The report's account of the setup, with what was added or renamed on the way."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from labopt.record.state import State
from labopt.report.blocks import Block, Column, Table, Text
from labopt.setup.parts import Constraint, Factor, Response
from labopt.wording import cell, counted, listed, number

Item = TypeVar("Item")
_GOALS = {"maximize": "As high as possible", "minimize": "As low as possible"}


def range_of(factor: Factor) -> str:
    if factor.choices:
        return ", ".join(c + " (retired)" * (c in factor.retired) for c in factor.choices)
    span = ", ".join(map(number, factor.levels)) or f"{number(factor.low)} to {number(factor.high)}"
    return span + ", log scale" * (factor.scale == "log")


def setup_blocks(state: State) -> list[Block]:
    setup = state.setup
    starts = dict(zip(setup.factors, setup.space.start, strict=True))
    is_joined = sum(response.goal != "none" for response in setup.responses) > 1
    factors: dict[str, Callable[[Factor], str]] = {
        "Factor": lambda f: f.heading,
        "Range": range_of,
        "Start": lambda f: cell(starts[f]),
        "Resolution": lambda f: "" if f.choices or f.levels else cell(f.resolution),
        "Remarks": lambda f: _factor_remarks(state, f),
    }
    responses: dict[str, Callable[[Response], str]] = {
        "Response": lambda r: r.heading,
        "Goal": _goal,
        "Limit": lambda r: r.limit,
        "Expected scatter (SD)": lambda r: cell(r.replicate_sd) or "not stated",
        "Scale": lambda r: "" if r.scale == "auto" else r.scale,
        "Desirable range": lambda r: _desirable(r) * (is_joined and r.goal != "none"),
        "Weight": lambda r: number(r.weight) * (is_joined and r.goal != "none"),
        "Remarks": lambda r: _response_remarks(state, r),
    }
    plate = (
        " Each round fills a plate of {} × {} wells.".format(*setup.plate) if setup.plate else ""
    )
    return [
        _table(factors, setup.factors),
        _table(responses, setup.responses),
        *(Text(_constraint(constraint)) for constraint in setup.constraints),
        *(Text(f"Forbidden: {rule}.") for rule in setup.forbidden),
        Text(
            f"Strategy: {setup.strategy}. Budget: {counted(setup.budget, 'run')}, at most "
            f"{setup.runs_per_round} a round.{plate} Seed: {setup.seed}."
        ),
    ]


def _table(cells: Mapping[str, Callable[[Item], str]], items: Sequence[Item]) -> Table:
    """A column that would be empty is left out."""
    columns = {heading: list(map(show, items)) for heading, show in cells.items()}
    used = {heading: column for heading, column in columns.items() if any(column)}
    heads = [Column(heading, is_prose=heading == "Remarks") for heading in used]
    return Table(heads, list(zip(*used.values(), strict=True)))


def _goal(response: Response) -> str:
    if response.goal == "none":
        return "Within its limit" if response.has_limit else "Only recorded"
    return _GOALS.get(response.goal, f"Target {cell(response.target)}")


def _desirable(response: Response) -> str:
    ends = ("from the results" if v is None else number(v) for v in (response.low, response.high))
    return " to ".join(dict.fromkeys(ends))


def _constraint(constraint: Constraint) -> str:
    if constraint.total is None:
        return f"Constraint: {constraint}"
    parts = listed((name for name, _ in constraint.weights), most=len(constraint.weights))
    return f"Mixture: {parts} add up to {number(constraint.total)}."


def _factor_remarks(state: State, factor: Factor) -> str:
    remarks = ["The same throughout a round."] * factor.same_in_round
    if factor.name in state.so_far:
        remarks.append(f"Added later; until then it was {factor.show(state.so_far[factor.name])}.")
    renamed = state.former_choices.get(factor.name, {}).items()
    remarks += [f"{new} was called {old}." for old, new in renamed]
    return " ".join([*remarks, *_former_names(state, factor.name)])


def _response_remarks(state: State, response: Response) -> str:
    index = state.setup.responses.index(response)
    is_late = any(index in run.excused for run in state.runs.values())
    return " ".join(["Added later."] * is_late + _former_names(state, response.name))


def _former_names(state: State, name: str) -> list[str]:
    former = [old for old, new in state.former_names.items() if new == name]
    return [f"Formerly {listed(former)}."] if former else []
