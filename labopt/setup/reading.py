"""From a user's keys and values to the checked fields of a `Setup`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields as dataclass_fields
from dataclasses import replace
from itertools import pairwise
from typing import Any, get_args

from labopt.search.structures import STRUCTURES
from labopt.setup import parts, resolutions
from labopt.setup.fields import Fields, Problem, SetupError, finite, is_one_line, name_key
from labopt.setup.forbidden import read_rule
from labopt.setup.grid import Grid
from labopt.setup.parts import Constraint, Factor, Response, SearchOptions
from labopt.wording import listed, number, quoted

STRATEGIES = ("pooled", "structure", "guided")
DEFAULT_NAME = "Campaign"
DEFAULT_STRATEGY = "structure"
DEFAULT_BUDGET = 60
DEFAULT_RUNS_PER_ROUND = 8
_TOP_KEYS = ("name", "strategy", "seed", "budget", "runs_per_round", "plate", "search")
_PARTS: dict[str, Any] = {"factor": Factor, "response": Response, "constraint": Constraint}
_RESERVED_NAMES = ("run", "notes")  # every plan has these columns
_MAX_GRID_POSITION = 1e10  # beyond it, neighbouring settings print alike


def checked_fields(data: Mapping[str, Any]) -> dict[str, Any]:
    problems: list[Problem] = []
    top = Fields(data, (*_TOP_KEYS, *_PARTS, "forbidden"), (), "Setup", problems)
    taken: set[str] = set()
    factors = tuple(_factor(f, taken) for f in _parts(top, "factor", 1, parts.MAX_FACTORS))
    responses = tuple(_response(f, taken) for f in _parts(top, "response", 1, parts.MAX_RESPONSES))
    stated_constraints = _parts(top, "constraint", 0, parts.MAX_CONSTRAINTS)
    constraints = tuple(_constraint(fields, factors) for fields in stated_constraints)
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
        message = "Setup: there is nothing to search for. Give a response a goal or a limit."
        problems.append(Problem(("response", 0, "goal"), message))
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
        message = f"Search: textbook is for the structure strategy{way_out}. Turn it off."
        top.problems.append(Problem(("search", "textbook"), message))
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
    read = _categorical if fields.has("choices") else _numeric
    return replace(read(fields, name, unit), same_in_round=fields.flag("same_in_round"))


def _numeric(fields: Fields, name: str, unit: str) -> Factor:
    if fields.data.get("retired"):
        fields.refuse("retired", "only choices can be retired; change the bounds or the levels")
    levels = _levels(fields) if fields.has("levels") else ()
    if fields.has("levels"):
        low, high = (levels[0], levels[-1]) if levels else (None, None)
    else:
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
        key = "levels" if levels else "low"
        fields.refuse(key, f"{key} must be above 0 on a log scale, not {number(low)}")
        return Factor(name, unit)
    if start is not None and levels and start not in levels:
        fields.refuse("start", f"start ({number(start)}) is not among the levels")
    elif start is not None and not low <= start <= high:
        fields.refuse("start", f"start ({number(start)}) is outside the bounds, {span}")
    if step is not None and step > (high - low) * (1 + 1e-9):
        fields.refuse("step", f"step ({number(step)}) is larger than the range, {span}")
    if levels:
        smallest_gap = float(number(min(upper - lower for lower, upper in pairwise(levels))))
        return Factor(name, unit, low, high, start, smallest_gap, step, scale, levels=levels)
    if resolution is None:
        resolution = resolutions.power_of_ten(low, high, scale)
    factor = Factor(name, unit, low, high, start, resolution, step, scale)
    if max(abs(low), abs(high)) / resolution > _MAX_GRID_POSITION:
        fields.refuse("resolution", f"resolution ({number(resolution)}) is too fine for {span}")
    elif Grid(factor).size < 2:
        reason = f"resolution ({number(resolution)}) leaves fewer than two settings from {span}"
        fields.refuse("resolution", reason)
    return factor


def _levels(fields: Fields) -> tuple[float, ...]:
    """Rising; none after a mistake."""
    for key in ("low", "high", "resolution"):
        if fields.has(key):
            fields.refuse(key, f"a factor with levels takes no {key}")
    levels = []
    for given in fields.items("levels", 2, parts.MAX_CHOICES):
        if (level := finite(given)) is None:
            fields.refuse("levels", f"each level must be a number, not {quoted(given)}")
        else:
            levels.append(float(number(level)))
    for lower, upper in pairwise(sorted(levels)):
        if upper - lower <= max(-lower, upper) / _MAX_GRID_POSITION + 1 / parts.MAX_MAGNITUDE:
            fields.refuse("levels", f"the level {number(lower)} is listed twice")
    return tuple(sorted(levels)) if fields.sound else ()


def _categorical(fields: Fields, name: str, unit: str) -> Factor:
    for key in ("low", "high", "resolution", "step", "scale", "levels"):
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
    names = tuple(choices.values())
    given_up = [c.strip() if isinstance(c, str) else c for c in fields.items("retired", 0, 1000)]
    for choice in given_up:
        if choice not in names:
            fields.refuse("retired", f"{quoted(choice)} is retired, but is not among the choices")
    retired = tuple(choice for choice in names if choice in given_up)
    if names and retired == names:
        fields.refuse("retired", "every choice is retired; at least one must stay")
    elif start in retired:
        fields.refuse("start", f"start ({quoted(start)}) is retired")
    return Factor(name, unit, start=start or None, choices=names, retired=retired)


def _response(fields: Fields, taken: set[str]) -> Response:
    name, unit = _name_and_unit(fields, taken)
    has_limit = fields.has("at_least") or fields.has("at_most")
    goal = fields.one_of("goal", get_args(parts.Goal), "none" if has_limit else "maximize")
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
    limits = fields.number("at_least"), fields.number("at_most")
    scale = fields.one_of("scale", ("auto", "linear", "log"), "auto")
    response = Response(name, unit, goal, target, replicate_sd, low, high, weight, *limits, scale)
    _check_limits(fields, response)
    return response


def _check_limits(fields: Fields, response: Response) -> None:
    least, most, target = response.at_least, response.at_most, response.target
    if least is not None and most is not None and least >= most:
        reason = f"at_least ({number(least)}) must be below at_most ({number(most)})"
        fields.refuse("at_most", reason)
    elif target is not None and response.misses_limit(target):
        fields.refuse("target", f"target ({number(target)}) misses the limit, {response.limit}")
    for key, value in (("at_most", most), ("target", target)):
        if response.scale == "log" and value is not None and value <= 0:
            fields.refuse(key, f"{key} must be above 0 on a log scale, not {number(value)}")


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
