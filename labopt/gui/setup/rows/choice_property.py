"""One property of a factor's choices, such as each ligand's molar mass."""

from collections.abc import Mapping
from typing import Any

from labopt.gui.setup.rows.base import Row
from labopt.gui.setup.rows.terms import Terms
from labopt.gui.widgets.basic import ElidedLabel
from labopt.gui.widgets.layouts import row
from labopt.setup.fields import Problem
from labopt.setup.formula import written


class PropertyRow(Row):
    def __init__(self, name: str) -> None:
        super().__init__("property")
        field = self.text_field("property", "Property", "e.g. pKa")
        field.setFixedWidth(self.fontMetrics().height() * 8)
        field.setText(name)
        field.editingFinished.connect(self.name_left)
        self._use = ElidedLabel("muted")
        self.lines.setContentsMargins(self.remove.width() // 2, 2, 0, 4)
        self.lines.addLayout(row(field, self._use, self.remove, wide=self._use, spacing=8))
        self.terms = Terms[str](self, "{}")
        self._choices: Mapping[str, str] = {}

    @property
    def name(self) -> str:
        return self.text("property") or ""

    def follow(self, factor: str, choices: Mapping[str, str]) -> None:
        """`choices` gives each one's present name by the name that it was stored or typed under."""
        self._choices = choices
        self.terms.show(choices)
        in_formulas = f"{written(factor)}.{written(self.name)}"
        self._use.show_text(f"In a formula: {in_formulas}" if factor and self.name else "")

    def data(self) -> dict[str, Any]:
        return {self._choices[choice]: value for choice, value in self.terms.values().items()}

    def key_of(self, problem: Problem) -> str:
        stored = (choice for choice, now in self._choices.items() if now == problem.place[-2])
        return self.terms.key(next(stored, ""))
