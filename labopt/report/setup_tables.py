"""The report's account of the setup, with what was added or renamed on the way."""

from collections.abc import Sequence

from labopt.record.state import State
from labopt.report.blocks import Block, Column, Table, Text, filled_table
from labopt.setup.parts import Constraint, Factor, Observation, Reagent, Response
from labopt.wording import cell, counted, listed, number, with_unit

_GOALS = {"maximize": "as high as possible", "minimize": "as low as possible"}
_SCALES = {"pass_fail": "Pass or fail.", "log": "On a log scale."}
_MEASURES = {"mmol": "mmol", "equiv": "equiv", "mol_percent": "mol%", "mg": "mg", "ul": "µL"}


def range_of(factor: Factor) -> str:
    if factor.choices:
        return ", ".join(f"{c} (retired)" if c in factor.retired else c for c in factor.choices)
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
    blocks: list[Block] = [_factors(state)]
    blocks += [_properties(factor) for factor in setup.factors if factor.properties]
    blocks.append(_responses(state))
    if setup.reagents:
        blocks.append(_reagents(setup.reagents))
    if setup.observations:
        observed = listed((_observation(state, each) for each in setup.observations), most=100)
        blocks.append(Text(f"Noted for each run: {observed}."))
    blocks += [Text(_constraint(constraint)) for constraint in setup.constraints]
    blocks += [Text(f"Forbidden: {rule}.") for rule in setup.forbidden]
    budget = f"Budget: {counted(setup.budget, 'run')}, at most {setup.runs_per_round} a round."
    if setup.plate:
        rows, columns = setup.plate
        budget += f" Each round fills a plate of {rows} × {columns} wells."
    return [*blocks, Text(f"{budget} Seed of the random numbers: {setup.seed}.")]


def _factors(state: State) -> Table:
    factors = state.setup.factors
    columns = {
        "Factor": [f.name for f in factors],
        "Range": [
            f"{range_of(f)}, log scale" if f.scale == "log" else range_of(f) for f in factors
        ],
        "Start": [cell(value) for value in state.setup.space.start],
        "Resolution": ["" if f.choices or f.levels else cell(f.resolution) for f in factors],
        "Remarks": [_factor_remarks(state, f) for f in factors],
    }
    return filled_table(columns)


def _responses(state: State) -> Table:
    responses = state.setup.responses
    goals = [response for response in responses if response.goal != "none"]
    joined = goals if len(goals) > 1 else []  # into one desirability
    columns = {
        "Response": [r.heading for r in responses],
        "Goal": [goal_of(r) for r in responses],
        "Limit": [r.limit for r in responses],
        "Scored range": [_scored_range(r) if r in joined else "" for r in responses],
        "Weight": [number(r.weight) if r in joined else "" for r in responses],
        "Remarks": [_response_remarks(state, r) for r in responses],
    }
    return filled_table(columns)


def _reagents(reagents: Sequence[Reagent]) -> Table:
    columns = {
        "Reagent": [r.name for r in reagents],
        "Amount": [_measure(r) for r in reagents],
        "Molar mass (g/mol)": [cell(r.molar_mass) for r in reagents],
        "Density (g/mL)": [cell(r.density) for r in reagents],
        "Purity (%)": [cell(r.purity) for r in reagents],
        "Stock (mol/L)": [cell(r.stock) for r in reagents],
    }
    return filled_table(columns)


def _properties(factor: Factor) -> Table:
    names = dict.fromkeys(name for own in factor.properties.values() for name in own)
    columns = [Column(factor.name), *(Column(name.replace("_", " ")) for name in names)]
    rows = [[c, *(cell(own.get(name)) for name in names)] for c, own in factor.properties.items()]
    return Table(columns, rows)


def _measure(reagent: Reagent) -> str:
    for key, unit in _MEASURES.items():
        if key in reagent.given:
            return f"{cell(reagent.given[key])} {unit}"
    return f"to make up {cell(reagent.given['fill_to_molarity'])} mol/L"


def _observation(state: State, observation: Observation) -> str:
    former = [f" (formerly {old})" for old in _former_names(state, observation.name)]
    return observation.heading + "".join(former)


def _scored_range(response: Response) -> str:
    ends = ("as the results" if v is None else number(v) for v in (response.low, response.high))
    return " to ".join(dict.fromkeys(ends))


def _constraint(constraint: Constraint) -> str:
    if constraint.total is None:
        return f"Constraint: {constraint}."
    parts = listed((name for name, _ in constraint.weights), most=len(constraint.weights))
    return f"Mixture: {parts} add up to {number(constraint.total)}."


def _factor_remarks(state: State, factor: Factor) -> str:
    remarks = ["The same throughout a round."] if factor.same_in_round else []
    if factor.name in state.so_far:
        remarks.append(f"Added later; until then it was {factor.show(state.so_far[factor.name])}.")
    renamed = state.former_choices.get(factor.name, {}).items()
    remarks += [f"{new} was called {old}." for old, new in renamed]
    if former := _former_names(state, factor.name):
        remarks.append(f"Formerly {listed(former)}.")
    return " ".join(remarks)


def _response_remarks(state: State, response: Response) -> str:
    index = state.setup.responses.index(response)
    remarks = [f"Calculated as {response.formula}."] if response.formula else []
    if response.scale in _SCALES:
        remarks.append(_SCALES[response.scale])
    if any(index in run.excused for run in state.runs.values()):
        remarks.append("Added later.")
    if former := _former_names(state, response.name):
        remarks.append(f"Formerly {listed(former)}.")
    return " ".join(remarks)


def _former_names(state: State, name: str) -> list[str]:
    return [old for old, new in state.former_names.items() if new == name]
