"""What the chemist varies."""

from collections.abc import Mapping, Sequence
from typing import Any

from labopt.gui.setup.rows.base import Named, Row
from labopt.gui.setup.rows.factor import FactorRow
from labopt.gui.setup.sections.base import Section, filled, line_up, numbered
from labopt.gui.widgets.basic import button
from labopt.setup.fields import Place
from labopt.setup.parts import MAX_FACTORS

_EXAMPLE = {"name": "Temperature", "unit": "°C", "low": 20, "high": 120}


class FactorsSection(Section):
    def __init__(self, *, is_running: bool) -> None:
        adder = button("Add a factor", lambda: self.enter(self.add(FactorRow(is_running))))
        super().__init__("What you vary", "", adder)
        self._adder = adder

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
        for key, example in () if self.factors[0].is_filled else _EXAMPLE.items():
            self.factors[0].fields[key].setProperty("placeholderText", f"e.g. {example}")

    def arrange(self, mixed: Sequence[Named], *, advanced: bool) -> None:
        for factor in self.factors:
            factor.is_part_of_mixture = factor in mixed
            factor.arrange(advanced=advanced)
        line_up(self.factors, least=1)
        self._adder.setVisible(len(self.factors) < MAX_FACTORS)

    def places(self) -> dict[Row, Place]:
        return numbered("factor", self.counting)
