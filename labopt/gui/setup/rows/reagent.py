"""A reagent, as a line of a notebook's table."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt

from labopt.gui.setup.rows.base import QuantityRow
from labopt.gui.widgets.basic import ElidedLabel
from labopt.setup import units
from labopt.setup.fields import Problem
from labopt.tables.values import read_value

MEASURES = {
    "mmol": "mmol",
    "equiv": "equiv",
    "mol_percent": "mol%",
    "mg": "mg",
    "ul": "µL",
    "fill_to_molarity": "M, to fill",
}
# The caption and the unit of each.
_SUBSTANCE = {
    "molar_mass": ("g/mol", "g/mol"),
    "density": ("g/mL", "g/mL"),
    "purity": ("Purity, %", "%"),
    "stock": ("Stock, M", "M"),
}


class ReagentRow(QuantityRow):
    RUNS_REST_ON_IT = False

    def __init__(self) -> None:
        super().__init__("reagent", has_unit=False)
        self.formula_field("amount", "Amount", is_numeric=True)
        self.choice_field("measure", "Given as", MEASURES)
        for key, (caption, _) in _SUBSTANCE.items():
            self.formula_field(key, caption, is_numeric=True)
        self.in_vial = ElidedLabel("heading", Qt.TextElideMode.ElideLeft)
        self.in_vial.setAccessibleName("Example vial")
        self.in_vial.setFixedHeight(self.name_field.sizeHint().height() + 2)
        widths = {"name": 17, "amount": 13, "measure": 12, "molar_mass": 18}
        widths |= {"density": 8, "purity": 9, "stock": 9, "vial": 15}
        self.lay_out(widths, vial=self.in_vial)

    @property
    def fills_up(self) -> bool:
        return bool(self.value("measure") == "fill_to_molarity")

    def value(self, key: str) -> Any:
        """Such as 50 mM is converted. It could be no formula."""
        value = super().value(key)
        if key in ("amount", *_SUBSTANCE) and isinstance(value, str):
            digits, _, unit = value.partition(" ")
            given, convert = read_value(digits, ""), units.converter(unit, self.unit_of(key))
            if unit and convert and given.kind == "number" and given.value is not None:
                return convert(given.value)
        return value

    def unit_of(self, key: str) -> str:
        if key in _SUBSTANCE:
            return _SUBSTANCE[key][1]
        return MEASURES[self.value("measure")].partition(",")[0]

    def data(self) -> dict[str, Any]:
        amount = {self.value("measure"): self.value("amount")}
        return self.naming() | self.values(*_SUBSTANCE) | amount

    def gap(self) -> str:
        return f"Say how much {self.name} goes in." if self.name and not self.text("amount") else ""

    def fill(self, data: Mapping[str, Any]) -> None:
        measure = next(key for key in MEASURES if key in data)
        super().fill({**data, "measure": measure, "amount": data[measure]})

    def key_of(self, problem: Problem) -> str:
        key = super().key_of(problem)
        return "amount" if key in MEASURES else key
