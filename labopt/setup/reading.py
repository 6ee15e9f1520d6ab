"""From a user's keys and values to the checked fields of a `Setup`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields as dataclass_fields
from typing import Any

from labopt.search.structures import STRUCTURES
from labopt.setup import parts
from labopt.setup.fields import Fields, Problem, SetupError, finite, is_one_line, name_key
from labopt.setup.parts import Constraint, Factor, Response, SearchOptions
from labopt.setup.space import Grid
from labopt.wording import listed, number, quoted

STRATEGIES = ("structure", "guided")
DEFAULT_NAME = "Campaign"
DEFAULT_STRATEGY = "structure"
DEFAULT_BUDGET = 60
DEFAULT_RUNS_PER_ROUND = 8
_TOP_KEYS = ("name", "strategy", "seed", "budget", "runs_per_round", "search")
_PARTS: dict[str, Any] = {"factor": Factor, "response": Response, "constraint": Constraint}
_RESERVED_NAMES = ("run", "notes")  # every plan has these columns
_MAX_GRID_POSITION = 1e10  # beyond it, neighbouring settings print alike


def checked_fields(data: Mapping[str, Any]) -> dict[str, Any]:
    problems: list[Problem] = []
    top = Fields(data, (*_TOP_KEYS, *_PARTS), (), "Setup", problems)
    taken: set[str] = set()
    factors = tuple(_factor(f, taken) for f in _parts(top, "factor", 1, parts.MAX_FACTORS))
    responses = tuple(_response(f, taken) for f in _parts(top, "response", 1, parts.MAX_RESPONSES))
    constraints = _parts(top, "constraint", 0, parts.MAX_CONSTRAINTS)
    checked = {
        "factors": factors,
        "responses": responses,
        "constraints": tuple(_constraint(f, factors) for f in constraints),
        "name": top.text("name", DEFAULT_NAME),
        "strategy": top.one_of("strategy", STRATEGIES, DEFAULT_STRATEGY),
        "seed": top.whole("seed", 0, 0, 2**63 - 1),
        "budget": top.whole("budget", DEFAULT_BUDGET, 1, parts.MAX_RUNS),
        "runs_per_round": top.whole("runs_per_round", DEFAULT_RUNS_PER_ROUND, 1, parts.MAX_RUNS),
        "search": _search(top),
    }
    categorical = [quoted(factor.name) for factor in factors if factor.choices]
    if categorical and checked["strategy"] == "structure":
        top.refuse(
            "strategy",
            f"the structure search cannot step between the choices of {listed(categorical)}. "
            "Use the guided strategy",
        )
    if problems:
        raise SetupError(problems)
    return checked


def _keys(part: Any) -> list[str]:
    return [field.name for field in dataclass_fields(part)]


def _parts(top: Fields, kind: str, least: int, most: int) -> Iterator[Fields]:
    for index, data in enumerate(top.items(kind, least, most)):
        name = data.get("name") if isinstance(data, Mapping) else None
        named = isinstance(name, str) and name.strip()
        label = f"{kind.capitalize()} {quoted(name) if named else index + 1}"
        yield Fields(data, _keys(_PARTS[kind]), (kind, index), label, top.problems)


def _name_and_unit(fields: Fields, taken: set[str]) -> tuple[str, str]:
    name, unit = fields.text("name"), fields.text("unit", "")
    heading = parts.Quantity(name, unit).heading
    spellings = {name_key(name), heading if len(name) == 1 else name_key(heading)}
    if name_key(name) in _RESERVED_NAMES:
        fields.refuse("name", "plans use this name for a column of their own; choose another")
    elif name and spellings & taken:
        fields.refuse("name", "this name is used twice; each factor and response needs its own")
    taken |= spellings
    return name, unit


def _factor(fields: Fields, taken: set[str]) -> Factor:
    name, unit = _name_and_unit(fields, taken)
    if fields.has("choices"):
        return _categorical(fields, name, unit)
    low, high = fields.number("low", required=True), fields.number("high", required=True)
    start, step = fields.number("start"), fields.number("step", positive=True)
    resolution = fields.number("resolution", positive=True)
    scale = fields.one_of("scale", ("linear", "log"), "linear")
    if low is None or high is None:
        return Factor(name, unit)
    span = f"{number(low)} to {number(high)}"
    if high - low < 1 / parts.MAX_MAGNITUDE:
        fields.refuse("high", f"low ({number(low)}) must be below high ({number(high)})")
        return Factor(name, unit)
    if scale == "log" and low < 1 / parts.MAX_MAGNITUDE:
        fields.refuse("low", f"low must be above 0 on a log scale, not {number(low)}")
        return Factor(name, unit)
    if start is not None and not low <= start <= high:
        fields.refuse("start", f"start ({number(start)}) is outside the bounds, {span}")
    if step is not None and step > (high - low) * (1 + 1e-9):
        fields.refuse("step", f"step ({number(step)}) is larger than the range, {span}")
    if resolution is None:
        fine_enough = min((high - low) / 50, low / 10 if scale == "log" else math.inf)
        resolution = 10.0 ** math.floor(math.log10(max(fine_enough, max(-low, high) * 1e-8)))
    factor = Factor(name, unit, low, high, start, resolution, step, scale)
    if max(abs(low), abs(high)) / resolution > _MAX_GRID_POSITION:
        fields.refuse("resolution", f"resolution ({number(resolution)}) is too fine for {span}")
    elif Grid(factor).size < 2:
        reason = f"resolution ({number(resolution)}) leaves fewer than two settings from {span}"
        fields.refuse("resolution", reason)
    return factor


def _categorical(fields: Fields, name: str, unit: str) -> Factor:
    for key in ("low", "high", "resolution", "step", "scale"):
        if fields.has(key):
            fields.refuse(key, f"a factor with choices takes no {key}")
    choices: dict[str, str] = {}
    for given in fields.items("choices", 2, parts.MAX_CHOICES):
        choice = given.strip() if isinstance(given, str) else ""
        if not choice or len(choice) > parts.MAX_NAME or not is_one_line(choice):
            fields.refuse("choices", f"each choice must be a short line of text: {quoted(given)}")
        elif name_key(choice) in choices:
            fields.refuse("choices", f"the choice {quoted(choice)} is listed twice")
        else:
            choices[name_key(choice)] = choice
    start = fields.text("start", "")
    if start and choices and start not in choices.values():
        fields.refuse("start", f"start ({quoted(start)}) is not among the choices")
    return Factor(name, unit, start=start or None, choices=tuple(choices.values()))


def _response(fields: Fields, taken: set[str]) -> Response:
    name, unit = _name_and_unit(fields, taken)
    goal = fields.one_of("goal", ("maximize", "minimize", "target"), "maximize")
    target = fields.number("target", required=goal == "target")
    low, high = fields.number("low"), fields.number("high")
    if target is not None and goal != "target":
        fields.refuse("target", 'a target needs goal = "target"')
    elif low is not None and high is not None and low >= high:
        fields.refuse("high", f"low ({number(low)}) must be below high ({number(high)})")
    elif target is not None and not (
        (low is None or low < target) and (high is None or target < high)
    ):
        fields.refuse("target", f"target ({number(target)}) must lie between low and high")
    replicate_sd = fields.number("replicate_sd", positive=True)
    weight = fields.number("weight", positive=True) or Response.weight
    return Response(name, unit, goal, target, replicate_sd, low, high, weight)


def _constraint(fields: Fields, factors: Sequence[Factor]) -> Constraint:
    given = fields.data.get("weights")
    numeric = [factor.name for factor in factors if not factor.choices]
    weights = []
    for name, value in given.items() if isinstance(given, Mapping) else ():
        weight = finite(value)
        if name not in numeric:
            fields.refuse("weights", f"{quoted(name)} is not a factor with a numeric range")
        elif weight is None:
            fields.refuse("weights", f"the weight of {quoted(name)} is no number: {quoted(value)}")
        elif abs(weight) >= 1 / parts.MAX_MAGNITUDE:
            weights.append((name, weight))
    if not weights and fields.sound:
        fields.refuse("weights", "weights must give at least one factor a number other than 0")
    at_least, at_most = fields.number("at_least"), fields.number("at_most")
    if not (fields.has("at_least") or fields.has("at_most")):
        fields.refuse("at_most", "a limit is missing: give at_most or at_least")
    elif at_least is not None and at_most is not None and at_least > at_most:
        fields.refuse("at_most", "at_least is above at_most, which leaves no room")
    return Constraint(tuple(weights), at_least, at_most)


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
