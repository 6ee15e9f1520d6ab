"""From a user's keys and values to a checked factor, observation or response."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import get_args

from labopt.setup import parts, resolutions
from labopt.setup.fields import Fields, finite, is_one_line, name_key
from labopt.setup.grid import Grid
from labopt.setup.parts import Factor, Observation, Response
from labopt.wording import number, quoted

_RESERVED_NAMES = ("run", "notes")  # every plan has these columns
_MAX_GRID_POSITION = 1e10  # beyond it, neighbouring settings print alike


def _name_and_unit(fields: Fields, taken: set[str]) -> tuple[str, str]:
    name, unit = fields.text("name"), fields.text("unit", "")
    heading = parts.Quantity(name, unit).heading
    spellings = {name_key(name), heading if len(name) == 1 else name_key(heading)}
    if name_key(name) in _RESERVED_NAMES:
        fields.refuse("name", "plans use this name for a column of their own; choose another")
    elif name and spellings & taken:
        fields.refuse("name", "this name is used twice; choose another")
    taken |= spellings
    return name, unit


def read_factor(fields: Fields, taken: set[str]) -> Factor:
    name, unit = _name_and_unit(fields, taken)
    read = _categorical if fields.has("choices") else _numeric
    factor = read(fields, name, unit)
    return replace(
        factor,
        same_in_round=fields.flag("same_in_round"),
        tolerance=_tolerance(fields, factor),
        properties=_properties(fields, factor),
    )


def read_observation(fields: Fields, taken: set[str]) -> Observation:
    name, unit = _name_and_unit(fields, taken)
    observation = Observation(name, unit, fields.flag("text"), fields.flag("allow_for"))
    if observation.text and observation.allow_for:
        fields.refuse("allow_for", "only a number can be allowed for, not a label")
    return observation


def _tolerance(fields: Fields, factor: Factor) -> float | str | None:
    given = fields.data.get("tolerance")
    if given is None or factor.choices:
        return None
    share = re.fullmatch(r"\s*([0-9]*\.?[0-9]+)\s*%\s*", given) if isinstance(given, str) else None
    if share and float(share[1]) < 100:
        return f"{number(float(share[1]))}%" if float(share[1]) else None
    amount = finite(given)
    if amount is None or amount < 0:
        rule = "a number from 0 up, or a share of the setting such as “5%”"
        fields.refuse("tolerance", f"tolerance must be {rule}, not {quoted(given)}")
    elif fields.sound and amount >= factor.high - factor.low:
        fields.refuse("tolerance", f"tolerance ({number(amount)}) must be less than the range")
    return amount or None


def _properties(fields: Fields, factor: Factor) -> dict[str, dict[str, float]]:
    if not fields.has("properties") or (fields.has("choices") and not factor.choices):
        return {}
    given, place = fields.data["properties"], (*fields.place, "properties")
    if not factor.choices:
        if given != {}:
            fields.refuse("properties", "only a factor with choices has properties")
        return {}
    table = Fields(given, factor.choices, place, f"{fields.label}, properties", fields.problems)
    found = {}
    for choice in filter(table.has, factor.choices):
        own = table.data[choice]
        names = [name for name in own if _is_name(name)] if isinstance(own, Mapping) else []
        row = Fields(own, names, (*place, choice), f"{fields.label}, {choice}", fields.problems)
        if len(names) > parts.MAX_PROPERTIES:
            row.refuse("", f"a choice has at most {parts.MAX_PROPERTIES} properties")
        found[choice] = {n.strip(): value for n in names if (value := row.number(n)) is not None}
    return {choice: own for choice, own in found.items() if own}


def _is_name(text: object) -> bool:
    return isinstance(text, str) and 0 < len(text.strip()) <= parts.MAX_NAME and is_one_line(text)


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
    for key in ("low", "high", "resolution", "step", "scale", "levels", "tolerance"):
        if fields.has(key):
            fields.refuse(key, f"a factor with choices takes no {key}")
    choices: dict[str, str] = {}
    for given in fields.items("choices", 2, parts.MAX_CHOICES):
        choice = given.strip() if isinstance(given, str) else ""
        if not _is_name(choice):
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


def read_response(fields: Fields, taken: set[str]) -> Response:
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
    scale = fields.one_of("scale", ("auto", "linear", "log", "pass_fail"), "auto")
    response = Response(name, unit, goal, target, replicate_sd, low, high, weight, *limits, scale)
    _check_limits(fields, response)
    return response


def _check_limits(fields: Fields, response: Response) -> None:
    least, most, target = response.at_least, response.at_most, response.target
    if least is not None and most is not None and least >= most:
        reason = f"at_least ({number(least)}) must be below at_most ({number(most)})"
        fields.refuse("at_most", reason, "at_least", "at_most")
    elif target is not None and response.misses_limit(target):
        fields.refuse("target", f"target ({number(target)}) misses the limit, {response.limit}")
    for key, value in (("at_least", least), ("at_most", most), ("target", target)):
        if value is None:
            continue
        if response.scale == "log" and key != "at_least" and value <= 0:
            fields.refuse(key, f"{key} must be above 0 on a log scale, not {number(value)}")
        if response.scale == "pass_fail" and not 0 < value < 1:
            rule = "the chance of a pass, above 0 and below 1"
            fields.refuse(key, f"{key} must be {rule}, not {number(value)}")
