"""How much of each reagent goes into a vial."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from labopt.setup.formula import Reference, parse
from labopt.setup.parts import Factor, Point, Reagent

Unit = Literal["mg", "µL"]
_REMEMBERED_POINTS = 20_000


class Amount(NamedTuple):
    value: float  # unrounded
    unit: Unit
    choice: str = ""  # what the reagent is in this vial, if a factor chooses that
    mmol: float = math.nan  # unknown for what is given by volume, or by mass alone


@dataclass(frozen=True)
class Vial:
    amounts: Mapping[str, Amount]  # by reagent; none for one whose formulas give no amount here
    excess: float  # µL by which the other liquids exceed the volume that the solvent fills up to


@dataclass(frozen=True)
class Recipe:
    """A run keeps the one that it was made by. So points may have factors beyond these."""

    reagents: tuple[Reagent, ...]
    factors: tuple[Factor, ...]
    _vials: dict[Point, Vial] = field(default_factory=dict, init=False, compare=False, repr=False)

    def amounts(self, point: Point) -> Mapping[str, Amount]:
        return self.vial(point).amounts

    def vial(self, point: Point) -> Vial:
        vial = self._vials.get(point)
        if vial is None:
            if len(self._vials) > _REMEMBERED_POINTS:
                self._vials.clear()
            vial = self._vials[point] = self._worked_out(point)
        return vial

    def numbers(self, reagent: Reagent, point: Point) -> dict[str, float]:
        """By key, those that the reagent gives. NaN where a formula has no value."""
        settings = dict(zip((factor.name for factor in self.factors), point, strict=False))
        properties = {factor.name: factor.properties for factor in self.factors}

        def value(reference: Reference) -> float:
            setting = settings[reference.name]
            if isinstance(setting, str):  # a choice that came after this recipe has none
                own = properties[reference.name].get(setting, {})
                return own.get(reference.property, math.nan)
            return setting

        return {
            key: float(parse(given).evaluate(value)) if isinstance(given, str) else given
            for key, given in reagent.given.items()
        }

    def factors_of(self, reagent: Reagent) -> list[int]:
        """The indices of the factors that its own formulas name."""
        formulas = [parse(given) for given in reagent.given.values() if isinstance(given, str)]
        names = {name for formula in formulas for name in formula.names}
        return [index for index, factor in enumerate(self.factors) if factor.name in names]

    def _worked_out(self, point: Point) -> Vial:
        numbers = [self.numbers(reagent, point) for reagent in self.reagents]
        limiting = next((each["mmol"] for each in numbers if "mmol" in each), math.nan)
        measured, excess = [_measured(each, limiting) for each in numbers], 0.0
        solvent = next((at for at, each in enumerate(numbers) if "fill_to_molarity" in each), None)
        if solvent is not None:
            volume = measured.pop(solvent).value
            left = round(volume - sum(each.value for each in measured if each.unit == "µL"), 9)
            measured.insert(solvent, Amount(max(left, 0.0), "µL"))
            excess = -left if left < 0 else 0.0
        amounts = {
            reagent.name: amount._replace(choice=self._choice(reagent, point))
            for reagent, amount in zip(self.reagents, measured, strict=True)
            if 0 <= amount.value < math.inf
        }
        return Vial(amounts, excess)

    def _choice(self, reagent: Reagent, point: Point) -> str:
        """That of the factor which gives the reagent its name, or says what substance it is."""
        substance = (reagent.molar_mass, reagent.density, reagent.stock)
        names = [
            reagent.name,
            *(n for g in substance if isinstance(g, str) for n in parse(g).names),
        ]
        chosen = {f.name: at for f, at in zip(self.factors, point, strict=False) if f.choices}
        return next((str(chosen[name]) for name in names if name in chosen), "")


def _measured(numbers: Mapping[str, float], limiting: float) -> Amount:
    """A stock solution and a liquid with a density go by volume, and all else by mass."""
    if "fill_to_molarity" in numbers:
        molarity = numbers["fill_to_molarity"]
        return Amount(1000 * limiting / molarity if molarity > 0 else math.nan, "µL")
    if "ul" in numbers:
        return Amount(numbers["ul"], "µL")
    molar_mass = numbers.get("molar_mass", math.nan)
    if "mg" in numbers:
        mg = numbers["mg"]
        mmol = mg / molar_mass if molar_mass > 0 else math.nan
    else:
        mmol = limiting * numbers.get("equiv", numbers.get("mol_percent", 100) / 100)
        purity = numbers["purity"] if numbers.get("purity", 0) > 0 else 100
        mg = mmol * molar_mass * 100 / purity
    if numbers.get("stock", 0) > 0:
        return Amount(1000 * mmol / numbers["stock"], "µL", mmol=mmol)
    if numbers.get("density", 0) > 0:
        return Amount(mg / numbers["density"], "µL", mmol=mmol)
    return Amount(mg, "mg", mmol=mmol)
