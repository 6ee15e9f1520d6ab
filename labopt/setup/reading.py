"""From a user's keys and values to the checked fields of a `Setup`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields as dataclass_fields
from typing import Any

from labopt.search.structures import STRUCTURES
from labopt.setup import parts, resolutions
from labopt.setup.fields import Fields, Problem, SetupError, finite, plain
from labopt.setup.forbidden import read_rule
from labopt.setup.formula import parse
from labopt.setup.parts import (
    Constraint,
    Factor,
    Observation,
    Quantity,
    Reagent,
    Response,
    SearchOptions,
)
from labopt.setup.reading_formulas import read_formula, with_formulas
from labopt.setup.reading_quantities import read_factor, read_observation, read_response
from labopt.setup.reading_reagents import read_reagents
from labopt.wording import listed, number, quoted

STRATEGIES = ("pooled", "structure", "guided")
DEFAULT_NAME = "Campaign"
DEFAULT_STRATEGY = "structure"
DEFAULT_BUDGET = 60
DEFAULT_RUNS_PER_ROUND = 8
_ENDS = ("at_least", "at_most")
_TOP_KEYS = ("name", "strategy", "seed", "budget", "runs_per_round", "plate", "search")
_PARTS: dict[str, Any] = {
    "factor": Factor,
    "response": Response,
    "constraint": Constraint,
    "observation": Observation,
    "reagent": Reagent,
}


def checked_fields(data: Mapping[str, Any]) -> dict[str, Any]:
    problems: list[Problem] = []
    data = plain(data)
    top = Fields(data, (*_TOP_KEYS, *_PARTS, "forbidden"), (), "Setup", problems)
    taken: set[str] = set()
    factors = tuple(read_factor(f, taken) for f in _parts(top, "factor", 1, parts.MAX_FACTORS))
    stated_responses = list(_parts(top, "response", 1, parts.MAX_RESPONSES))
    responses = tuple(read_response(fields, taken) for fields in stated_responses)
    stated_observations = _parts(top, "observation", 0, parts.MAX_OBSERVATIONS)
    observations = tuple(read_observation(fields, taken) for fields in stated_observations)
    responses = with_formulas(stated_responses, responses, (*factors, *observations))
    quantities = (*factors, *observations, *responses)
    stated_constraints = _parts(top, "constraint", 0, parts.MAX_CONSTRAINTS)
    constraints = tuple(_constraint(fields, quantities) for fields in stated_constraints)
    if top.sound:
        stated = [i for i, keys in enumerate(data["factor"]) if keys.get("resolution") is not None]
        factors = resolutions.fitted_to_mixtures(factors, constraints, stated)
    plate, search = _plate(top), _search(top)
    wells = math.prod(plate) if plate else None
    whole_plates = math.ceil(DEFAULT_BUDGET / wells) * wells if wells else None
    per_round = top.whole("runs_per_round", wells or DEFAULT_RUNS_PER_ROUND, 1, parts.MAX_RUNS)
    checked = {
        "factors": factors,
        "responses": responses,
        "observations": observations,
        "reagents": read_reagents(list(_parts(top, "reagent", 0, parts.MAX_REAGENTS)), quantities),
        "constraints": constraints,
        "forbidden": tuple(read_rule(f, factors) for f in _rules(top, factors)),
        "name": top.text("name", DEFAULT_NAME),
        "strategy": _strategy(top, _beyond_structure(factors, responses, plate), search),
        "seed": top.whole("seed", 0, 0, 2**63 - 1),
        "budget": top.whole("budget", whole_plates or DEFAULT_BUDGET, 1, parts.MAX_RUNS),
        "runs_per_round": per_round,
        "plate": plate,
        "search": search,
    }
    if wells and per_round > wells:
        top.refuse("plate", f"a plate of {wells} wells cannot hold a round of {per_round} runs")
    if responses and all(r.goal == "none" and not r.has_limit for r in responses):
        reason = "there is nothing to search for. Give a response a goal or a limit."
        problems.append(Problem(("response", 0, "goal"), reason, "Setup"))
    elif responses and all(response.kind == "exact" for response in responses):
        reason = "every response follows from the settings, so there is nothing to measure."
        problems.append(Problem(("response", 0, "formula"), reason, "Setup"))
    if problems:
        raise SetupError(problems)
    return checked


def _beyond_structure(
    factors: Sequence[Factor], responses: Sequence[Response], plate: tuple[int, int] | None
) -> list[str]:
    """What the setup asks for that the structure search cannot do."""
    needs = {
        "step between the choices of": [f.name for f in factors if f.choices],
        "give a whole round one setting of": [f.name for f in factors if f.same_in_round],
        "keep to the limits of": [r.name for r in responses if r.has_limit],
    }
    tasks = [f"{task} {listed(map(quoted, names))}" for task, names in needs.items() if names]
    return [*tasks, "fill a plate"] if plate else tasks


def _strategy(top: Fields, beyond_structure: Sequence[str], search: SearchOptions) -> str:
    default = "pooled" if beyond_structure else DEFAULT_STRATEGY
    strategy: str = top.one_of("strategy", STRATEGIES, default)
    cannot = f"cannot {listed(beyond_structure, 'or')}"
    if strategy == "structure" and beyond_structure:
        advice = "Use the pooled strategy, or the guided strategy"
        top.refuse("strategy", f"the structure search {cannot}. {advice}")
    if strategy == "pooled" and search.textbook:
        way_out = f", which {cannot}" if beyond_structure else ""
        reason = f"textbook is for the structure strategy{way_out}. Turn it off."
        top.problems.append(Problem(("search", "textbook"), reason, "Search"))
    return strategy


def _plate(top: Fields) -> tuple[int, int] | None:
    if not top.has("plate"):
        return None
    given = top.data["plate"]
    if not isinstance(given, list | tuple) or len(given) != 2:
        top.refuse("plate", f"plate must be [rows, columns], such as [4, 6], not {quoted(given)}")
        return None
    sides = dict(zip(("rows", "columns"), given, strict=True))
    fields = Fields(sides, list(sides), ("plate",), "Plate", top.problems)
    rows, columns = (
        fields.whole(side, 0, 1, most) for side, most in zip(sides, parts.MAX_PLATE, strict=True)
    )
    if fields.sound and not rows * columns:
        top.refuse("plate", "plate needs both its rows and its columns")
    return (rows, columns) if fields.sound else None


def _rules(top: Fields, factors: Sequence[Factor]) -> Iterator[Fields]:
    names = [factor.name for factor in factors]
    for index, data in enumerate(top.items("forbidden", 0, parts.MAX_RULES)):
        label = f"Forbidden combination {index + 1}"
        yield Fields(data, names, ("forbidden", index), label, top.problems)


def _keys(part: Any) -> list[str]:
    return [field.name for field in dataclass_fields(part) if field.name != "kind"]


def _parts(top: Fields, kind: str, least: int, most: int) -> Iterator[Fields]:
    for index, data in enumerate(top.items(kind, least, most)):
        name = data.get("name") if isinstance(data, Mapping) else None
        named = isinstance(name, str) and name.strip()
        label = f"{kind.capitalize()} {quoted(name) if named else index + 1}"
        yield Fields(data, _keys(_PARTS[kind]), (kind, index), label, top.problems)


def _constraint(fields: Fields, quantities: Sequence[Quantity]) -> Constraint:
    numeric = [each.name for each in quantities if isinstance(each, Factor) and not each.choices]
    ends = at_least, at_most = fields.number("at_least"), fields.number("at_most")
    if not (fields.has("at_least") or fields.has("at_most")):
        fields.refuse("at_most", "a limit is missing: give at_most or at_least", *_ENDS)
    elif at_least is not None and at_most is not None and at_least > at_most:
        fields.refuse("at_most", "at_least is above at_most, which leaves no room", *_ENDS)
    kinds = [key for key in ("weights", "formula", "among") if fields.has(key)]
    if len(kinds) > 1:
        fields.refuse(kinds[-1], f"give {listed(kinds, 'or')}, but only one of them")
    if fields.has("among"):
        return Constraint((), *ends, among=_among(fields, numeric))
    if fields.has("formula"):
        formula = read_formula(fields, "formula", quantities, settings_only=True)
        if formula and not parse(formula).names:
            fields.refuse("formula", "formula must name at least one factor")
        return Constraint((), *ends, formula=formula)
    return Constraint(_weights(fields, numeric), *ends)


def _weights(fields: Fields, numeric: Sequence[str]) -> tuple[tuple[str, float], ...]:
    given, weights, known_problems = fields.data.get("weights"), [], len(fields.problems)
    for name, value in given.items() if isinstance(given, Mapping) else ():
        weight = finite(value)
        if name not in numeric:
            fields.refuse("weights", f"{quoted(name)} is not a factor with a numeric range")
        elif weight is None:
            fields.refuse("weights", f"the weight of {quoted(name)} is no number: {quoted(value)}")
        elif abs(weight) >= 1 / parts.MAX_MAGNITUDE:
            weights.append((name, weight))
    if not weights and len(fields.problems) == known_problems:
        fields.refuse("weights", "weights must give at least one factor a number other than 0")
    return tuple(weights)


def _among(fields: Fields, numeric: Sequence[str]) -> tuple[str, ...]:
    names: list[str] = []
    for name in fields.items("among", 2, parts.MAX_FACTORS):
        if not isinstance(name, str) or name not in numeric:
            fields.refuse("among", f"{quoted(name)} is not a factor with a numeric range")
        elif name in names:
            fields.refuse("among", f"{quoted(name)} is listed twice")
        else:
            names.append(name)
    for key in _ENDS if fields.sound else ():
        fields.whole(key, 0, 0, len(names))
    return tuple(names)


def _search(top: Fields) -> SearchOptions:
    data = top.data["search"] if top.has("search") else {}
    fields = Fields(data, _keys(SearchOptions), ("search",), "Search", top.problems)
    k2, eta = fields.number("k2"), fields.number("eta")
    if k2 is not None and not 0 <= k2 <= 1:
        fields.refuse("k2", f"k2 must be from 0 to 1, not {number(k2)}")
    if eta is not None and eta < 0:
        fields.refuse("eta", f"eta must be at least 0, not {number(eta)}")
    return SearchOptions(
        structure=fields.one_of("structure", STRUCTURES, SearchOptions.structure),
        perturb=fields.flag("perturb"),
        textbook=fields.flag("textbook"),
        max_replicates=fields.whole("max_replicates", SearchOptions.max_replicates, 1, 1000),
        start_sigma=fields.number("start_sigma", positive=True),
        k2=SearchOptions.k2 if k2 is None else k2,
        eta=SearchOptions.eta if eta is None else eta,
    )
