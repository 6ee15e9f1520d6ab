"""Checking what a setup's formulas name."""

from collections.abc import Sequence
from dataclasses import replace
from graphlib import CycleError

from labopt.setup.calculations import in_order
from labopt.setup.fields import Fields, name_key
from labopt.setup.formula import FormulaError, Reference, parse, renamed, suggestion, written
from labopt.setup.parts import Factor, Kind, Observation, Quantity, Response
from labopt.wording import listed, quoted


def read_formula(
    fields: Fields,
    key: str,
    quantities: Sequence[Quantity],
    *,
    settings_only: bool = False,
    may_lack: bool = False,
) -> str:
    """Empty after a mistake. With `may_lack`, not every choice needs the properties named."""
    text = fields.data[key]
    if not isinstance(text, str):
        fields.refuse(key, f"{key} must be text, not {quoted(text)}")
        return ""
    usable = [each for each in quantities if isinstance(each, Factor) or not settings_only]
    spellings = {name_key(quantity.name): quantity.name for quantity in quantities}
    try:
        # As in a table's headings, case and the kind of space do not tell names apart.
        known = [name for name in parse(text).names if name_key(name) in spellings]
        respelt = {name: spellings[name_key(name)] for name in known}
        text = renamed(text, {old: new for old, new in respelt.items() if old != new})
        for reference in parse(text).references:
            _check(reference, _named(reference, usable, quantities), may_lack)
    except FormulaError as error:
        fields.refuse(key, f"{key} {error}", position=error.position)
        return ""
    return " ".join(text.strip().splitlines())


def with_formulas(
    stated: Sequence[Fields], responses: Sequence[Response], others: Sequence[Quantity]
) -> tuple[Response, ...]:
    """The responses, each with its formula and the kind that follows from that."""
    quantities = (*others, *responses)
    responses = [
        replace(response, formula=read_formula(fields, "formula", quantities))
        if fields.data.get("formula") not in (None, "")
        else response
        for fields, response in zip(stated, responses, strict=True)
    ]
    names = [response.name for response in responses]
    try:
        ordered = in_order(responses)
    except CycleError as error:
        circle = error.args[1][::-1]
        reason = f"formula goes in a circle: {' needs '.join(map(quoted, circle))}"
        stated[names.index(circle[0])].refuse("formula", reason)
        return tuple(replace(response, formula="") for response in responses)
    known = {quantity.name: quantity for quantity in quantities}
    for response in ordered:
        fields = stated[names.index(response.name)]
        kind = _kind([known[name] for name in parse(response.formula).names])
        known[response.name] = responses[names.index(response.name)] = replace(response, kind=kind)
        if response.scale == "pass_fail":
            fields.refuse("formula", "a result that is pass or fail takes no formula")
    return tuple(responses)


def _kind(named: Sequence[Quantity]) -> Kind:
    if any(isinstance(each, Observation) for each in named):
        return "calculated"
    if any(isinstance(each, Response) and each.kind != "exact" for each in named):
        return "derived"
    return "exact"


def _named(
    reference: Reference, usable: Sequence[Quantity], quantities: Sequence[Quantity]
) -> Quantity:
    name, at = reference.name, reference.start
    for quantity in usable:
        if quantity.name == name:
            return quantity
    if any(quantity.name == name for quantity in quantities):
        raise FormulaError(f"names {quoted(name)}", at, "Only settings can be used here.")
    advice = suggestion(name, (quantity.name for quantity in usable if quantity.name))
    raise FormulaError(f"has an unknown name {quoted(name)}", at, advice)


def _check(reference: Reference, quantity: Quantity, may_lack: bool) -> None:
    name, wanted, at, _ = reference
    if isinstance(quantity, Observation) and quantity.text:
        raise FormulaError(f"names {quoted(name)}", at, "That is a label, not a number.")
    if not (isinstance(quantity, Factor) and quantity.choices):
        if wanted:
            advice = "Only a factor with choices has properties."
            raise FormulaError(f"asks for {quoted(wanted)} of {quoted(name)}", at, advice)
        return
    had = list(dict.fromkeys(key for each in quantity.properties.values() for key in each))
    if not wanted:
        example = f"{written(name)}.{written(had[0] if had else 'price')}"
        advice = f"Its choices are no numbers: name a property of theirs, such as {example}."
        raise FormulaError(f"names {quoted(name)}", at, advice)
    if wanted not in had:
        advice = suggestion(wanted, had) or f"Give it for each choice of {quoted(name)}."
        raise FormulaError(f"has an unknown property {quoted(wanted)}", at, advice)
    in_use = (choice for choice in quantity.choices if choice not in quantity.retired)
    lacking = [choice for choice in in_use if wanted not in quantity.properties.get(choice, {})]
    if lacking and not may_lack:
        advice = f"Give it for {listed(map(quoted, lacking))} too."
        raise FormulaError(f"needs the {quoted(wanted)} of every choice", at, advice)
