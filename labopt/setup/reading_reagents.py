"""From a user's keys and values to checked reagents."""

from collections.abc import Sequence

from labopt.setup import units
from labopt.setup.fields import Fields, name_key
from labopt.setup.formula import parse
from labopt.setup.parts import MEASURES, Quantity, Reagent
from labopt.setup.reading_formulas import read_formula
from labopt.wording import listed, number, quoted

_OPTIONAL = ("density", "purity", "stock")  # one base may be a liquid, and another a solid
_RELATIVE = ("equiv", "mol_percent", "fill_to_molarity")
_ONLY_ONE = {
    "mmol": "is the limiting reagent already. Give this one in equivalents",
    "fill_to_molarity": "fills up the volume already. Give this one in µL",
}


def read_reagents(stated: Sequence[Fields], quantities: Sequence[Quantity]) -> tuple[Reagent, ...]:
    reagents: list[Reagent] = []
    has_limiting = any(fields.has("mmol") for fields in stated)
    for fields in stated:
        name = _name(fields, reagents, quantities)
        keys = [key for key in (*MEASURES, "molar_mass", *_OPTIONAL) if fields.has(key)]
        reagent = Reagent(name, **{key: _number(fields, key, quantities) for key in keys})
        _check_measure(fields, [key for key in keys if key in MEASURES], has_limiting)
        for key, reason in _ONLY_ONE.items():
            first = next((each for each in reagents if getattr(each, key) is not None), None)
            if first and key in keys:
                fields.refuse(key, f"{quoted(first.name)} {reason}")
        reagents.append(reagent)
    return tuple(reagents)


def _name(fields: Fields, reagents: Sequence[Reagent], quantities: Sequence[Quantity]) -> str:
    """It may be a factor's name too, as long as their columns in a plan differ in their units."""
    name = fields.text("name")
    alike = [q for q in quantities if any(units.converter(q.unit, u) for u in ("mg", "µL"))]
    taken = [*(each.name for each in reagents), *(each.name for each in alike), "run", "notes"]
    if name and name_key(name) in map(name_key, taken):
        fields.refuse("name", "a plan has a column of this name already; choose another")
    return name


def _number(fields: Fields, key: str, quantities: Sequence[Quantity]) -> float | str | None:
    given: float | str | None
    if isinstance(fields.data[key], str):
        given = read_formula(fields, key, quantities, settings_only=True, may_lack=key in _OPTIONAL)
        value = parse(given).steps[-1] if given else None
    else:
        given = value = fields.number(key)
    if isinstance(value, float):  # also a formula that names nothing
        if value < 0 or (value == 0 and key not in ("equiv", "mol_percent", "mg", "ul")):
            fields.refuse(key, f"{key} must be above 0, not {number(value)}")
        elif key == "purity" and value > 100:
            fields.refuse(key, f"purity is a percentage, and cannot be {number(value)}")
    return given


def _check_measure(fields: Fields, measures: Sequence[str], has_limiting: bool) -> None:
    if len(measures) != 1:
        key = measures[-1] if measures else "equiv"
        fields.refuse(key, f"say how much in one way: {listed(MEASURES, 'or')}", *MEASURES)
        return
    (measure,) = measures
    if measure in _RELATIVE and not has_limiting:
        fields.refuse(measure, f"{measure} needs a limiting reagent: give one reagent in mmol")
    is_weighed = measure in ("mmol", "equiv", "mol_percent") and not fields.has("stock")
    is_mass_in_solution = measure == "mg" and fields.has("stock")
    if (is_weighed or is_mass_in_solution) and not fields.has("molar_mass"):
        fields.refuse("molar_mass", "molar_mass is missing")
