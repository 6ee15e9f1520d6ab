"""The report's account of the setup, with what was added or renamed on the way."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from labopt.record.state import State
from labopt.report.blocks import Block, Column, Table, Text, filled_table
from labopt.setup.parts import Constraint, Factor, Observation, Reagent, Response
from labopt.wording import cell, counted, listed, number, with_unit

Item = TypeVar("Item")
_GOALS = {"maximize": "as high as possible", "minimize": "as low as possible"}
_MEASURES = {"mmol": "mmol", "equiv": "equiv", "mol_percent": "mol%", "mg": "mg", "ul": "µL"}


def range_of(factor: Factor) -> str:
    if factor.choices:
        return ", ".join(c + " (retired)" * (c in factor.retired) for c in factor.choices)
    span = ", ".join(map(number, factor.levels)) or f"{number(factor.low)} to {number(factor.high)}"
    return with_unit(span, factor.unit)


def tolerance_of(factor: Factor) -> str:
    if isinstance(factor.tolerance, str):
        return f"± {factor.tolerance.rstrip('% ')} % of it"
    return f"± {factor.show(factor.tolerance)}" if factor.tolerance else ""


def goal_of(response: Response) -> str:
    if response.target is not None:
        return f"close to {response.show(response.target)}"
    if response.scale == "pass_fail" and response.goal == "maximize":
        return "as likely to pass as possible"
    return _GOALS.get(response.goal, "within its limit" if response.has_limit else "only recorded")


def setup_blocks(state: State) -> list[Block]:
    setup = state.setup
    starts = dict(zip(setup.factors, setup.space.start, strict=True))
    is_joined = sum(response.goal != "none" for response in setup.responses) > 1
    factors: dict[str, Callable[[Factor], str]] = {
        "Factor": lambda f: f.name,
        "Range": lambda f: range_of(f) + ", log scale" * (f.scale == "log"),
        "Start": lambda f: cell(starts[f]),
        "Resolution": lambda f: "" if f.choices or f.levels else cell(f.resolution),
        "Remarks": lambda f: _factor_remarks(state, f),
    }
    responses: dict[str, Callable[[Response], str]] = {
        "Response": lambda r: r.heading,
        "Goal": goal_of,
        "Limit": lambda r: r.limit,
        "Scored range": lambda r: _scored_range(r) * (is_joined and r.goal != "none"),
        "Weight": lambda r: number(r.weight) * (is_joined and r.goal != "none"),
        "Remarks": lambda r: _response_remarks(state, r),
    }
    reagents: dict[str, Callable[[Reagent], str]] = {
        "Reagent": lambda r: r.name,
        "Amount": _measure,
        "Molar mass (g/mol)": lambda r: cell(r.molar_mass),
        "Density (g/mL)": lambda r: cell(r.density),
        "Purity (%)": lambda r: cell(r.purity),
        "Stock (mol/L)": lambda r: cell(r.stock),
    }
    plate = (
        " Each round fills a plate of {} × {} wells.".format(*setup.plate) if setup.plate else ""
    )
    observed = listed((_observation(state, o) for o in setup.observations), most=100)
    return [
        _table(factors, setup.factors),
        *(_properties(factor) for factor in setup.factors if factor.properties),
        _table(responses, setup.responses),
        *([_table(reagents, setup.reagents)] if setup.reagents else []),
        *([Text(f"Noted for each run: {observed}.")] if observed else []),
        *(Text(_constraint(constraint)) for constraint in setup.constraints),
        *(Text(f"Forbidden: {rule}.") for rule in setup.forbidden),
        Text(
            f"Budget: {counted(setup.budget, 'run')}, at most {setup.runs_per_round} a round."
            f"{plate} Seed of the random numbers: {setup.seed}."
        ),
    ]


def _table(cells: Mapping[str, Callable[[Item], str]], items: Sequence[Item]) -> Table:
    return filled_table({heading: list(map(show, items)) for heading, show in cells.items()})


def _properties(factor: Factor) -> Table:
    names = dict.fromkeys(name for own in factor.properties.values() for name in own)
    columns = [Column(factor.name), *(Column(name.replace("_", " ")) for name in names)]
    rows = [[c, *(cell(own.get(name)) for name in names)] for c, own in factor.properties.items()]
    return Table(columns, rows)


def _measure(reagent: Reagent) -> str:
    given = {key: v if isinstance(v, str) else number(v) for key, v in reagent.given.items()}
    amounts = (f"{given[key]} {unit}" for key, unit in _MEASURES.items() if key in given)
    return next(amounts, "") or f"to make up {given['fill_to_molarity']} mol/L"


def _observation(state: State, observation: Observation) -> str:
    return observation.heading + "".join(
        f" (formerly {old})" for old, new in state.former_names.items() if new == observation.name
    )


def _scored_range(response: Response) -> str:
    ends = ("as the results" if v is None else number(v) for v in (response.low, response.high))
    return " to ".join(dict.fromkeys(ends))


def _constraint(constraint: Constraint) -> str:
    if constraint.total is None:
        return f"Constraint: {constraint}."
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
    remarks = {
        f"Calculated as {response.formula}.": bool(response.formula),
        "Pass or fail.": response.scale == "pass_fail",
        "On a log scale.": response.scale == "log",
        "Added later.": any(index in run.excused for run in state.runs.values()),
    }
    said = [remark for remark, applies in remarks.items() if applies]
    return " ".join(said + _former_names(state, response.name))


def _former_names(state: State, name: str) -> list[str]:
    former = [old for old, new in state.former_names.items() if new == name]
    return [f"Formerly {listed(former)}."] if former else []
