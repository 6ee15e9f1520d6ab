"""What the chemist varies."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from labopt.gui.setup.fields import menu_button
from labopt.gui.setup.rows.base import Named, Row
from labopt.gui.setup.rows.factor import FactorRow
from labopt.gui.setup.sections.base import Section, filled, line_up, numbered
from labopt.gui.widgets.basic import Offers, button, tooltip
from labopt.setup.fields import Place
from labopt.setup.parts import MAX_FACTORS

_PROPERTIES = {"molar_mass": "molar mass", "density": "density", "price": "price", "": "another"}
_EXAMPLE = {"name": "Temperature", "unit": "°C", "low": 20, "high": 120}


class FactorsSection(Section):
    def __init__(self, *, is_running: bool) -> None:
        adder = button("Add a factor", lambda: self.enter(self.add(FactorRow(is_running))))
        property_adder = menu_button("Add a property", self._properties_on_offer)
        property_adder.setToolTip(tooltip("A number for each choice, for amounts and formulas."))
        super().__init__("What you vary", "", property_adder, adder)
        self._adder, self._property_adder = adder, property_adder

    @property
    def factors(self) -> list[FactorRow]:
        return self.of_kind(FactorRow)

    @property
    def counting(self) -> list[FactorRow]:
        """A setup cannot do without one."""
        return filled(self.factors) or self.factors[:1]

    def data(self) -> dict[str, Any]:
        return {"factor": [each.data() for each in self.counting]}

    def renamed_choices(self) -> list[dict[str, Any]]:
        renamed = {each.stored_name: each.renamed_choices() for each in self.factors}
        return [{"name": name, "rename": choices} for name, choices in renamed.items() if choices]

    def fill(self, data: Mapping[str, Any]) -> None:
        self.clear()
        for factor in data["factor"]:
            self.add(FactorRow()).fill(factor)
        first = self.factors[0]
        if not first.is_filled:
            for key, example in _EXAMPLE.items():
                first.set_example(key, f"e.g. {example}")

    def arrange(self, mixed: Sequence[Named], *, advanced: bool) -> None:
        for factor in self.factors:
            factor.is_part_of_mixture = factor in mixed
            factor.arrange(advanced=advanced)
        line_up(self.factors, least=1)
        self._adder.setVisible(len(self.factors) < MAX_FACTORS)
        self._property_adder.setVisible(any(factor.has_choices for factor in self.factors))

    def places(self) -> dict[Row, Place]:
        return numbered("factor", self.counting)

    def begin_property(self, factor: FactorRow, name: str) -> None:
        added = factor.add_property(name)
        self.enter(added)
        if name:
            added.focusNextChild()
            self.name_left.emit()

    def _properties_on_offer(self) -> Offers:
        return {
            f"{factor.name}: {words}": partial(self.begin_property, factor, name)
            for factor in self.factors
            for name, words in _PROPERTIES.items()
            if factor.has_choices and not factor.has_property(name)
        }
