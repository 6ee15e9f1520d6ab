"""One factor, response or constraint as a row of the form."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from labopt.gui.setup.fields import FieldGroup
from labopt.gui.setup.texts import TIPS
from labopt.gui.widgets.basic import ElidedLabel, button, label, row, tooltip

_KINDS = {"linear": "Range", "log": "Log range", "choices": "Choices"}
_GOALS = {"maximize": "Maximise", "minimize": "Minimise", "target": "Hit a target"}
_WEIGHTS_IN_A_LINE = 3


class Row(FieldGroup):
    removed = Signal()

    def __init__(self, what: str) -> None:
        super().__init__()
        self.remove = button("✕", self.removed.emit, f"Remove this {what}")
        self.remove.setAccessibleName(f"Remove this {what}")
        self.remove.setFixedWidth(self.fontMetrics().height() * 2 + 6)
        self._cells: dict[str, QWidget] = {}
        self._captions: list[QWidget] = []

    def data(self) -> dict[str, Any]:
        raise NotImplementedError

    def tab_stops(self) -> list[QWidget]:
        return [*self.fields.values(), self.remove]

    def lay_out(self, widths: Mapping[str, int]) -> None:
        """The fields side by side under their captions, in these proportions."""
        line = QHBoxLayout()
        line.setSpacing(5)
        for key, width in widths.items():
            field, cell = self.fields[key], QWidget()
            caption = ElidedLabel("muted")
            caption.show_text(field.accessibleName())
            caption.setToolTip(field.toolTip())
            field.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            column = QVBoxLayout(cell)
            column.setContentsMargins(0, 0, 0, 0)
            column.setSpacing(1)
            column.addWidget(caption)
            column.addWidget(field)
            line.addWidget(cell, width)
            self._cells[key] = cell
            self._captions.append(caption)
        line.addWidget(self.remove, alignment=Qt.AlignmentFlag.AlignBottom)
        self.lines.addLayout(line)

    def show_only(self, keys: Sequence[str]) -> None:
        for key, cell in self._cells.items():
            cell.setVisible(key in keys)

    def shown_keys(self) -> list[str]:
        return [key for key, cell in self._cells.items() if not cell.isHidden()]

    def show_captions(self, shown: bool) -> None:
        for caption in self._captions:
            caption.setVisible(shown)


class FactorRow(Row):
    def __init__(self) -> None:
        super().__init__("factor")
        self.text_field("name", "Factor")
        self.text_field("unit", "Unit")
        self.choice_field("kind", "Kind", _KINDS)
        self.number_field("low", "Low")
        self.number_field("high", "High")
        self.text_field("choices", "Choices", "DMF; MeCN; toluene")
        self.number_field("start", "Current", "middle")
        self.number_field("resolution", "Resolution", "auto")
        self.number_field("step", "First step", "auto")
        widths = {"name": 20, "unit": 8, "kind": 14, "low": 9, "high": 9, "choices": 30}
        self.lay_out(widths | {"start": 10, "resolution": 12, "step": 10})

    @property
    def has_choices(self) -> bool:
        return bool(self.value("kind") == "choices")

    def arrange(self, *, advanced: bool) -> None:
        self.fields["start"].setProperty(
            "placeholderText", "first" if self.has_choices else "middle"
        )
        numeric = ["low", "high", "resolution", *["step"] * advanced]
        self.show_only(
            ["name", "unit", "kind", "start", *(["choices"] if self.has_choices else numeric)]
        )

    def data(self) -> dict[str, Any]:
        if not self.has_choices:
            keys = ("name", "unit", "low", "high", "start", "resolution", "step")
            return self.values(*keys) | {"scale": self.value("kind")}
        text = self.value("choices") or ""
        # Names such as 1,4-dioxane hold a comma, but never one with a space after it.
        parts = text.split(";") if ";" in text else re.split(r",\s+|(?<![\dN']),", text)
        choices = [part.strip() for part in parts if part.strip()]
        return self.values("name", "unit") | {"choices": choices, "start": self.text("start")}

    def fill(self, data: Mapping[str, Any]) -> None:
        choices = data.get("choices", ())
        kind = "choices" if choices else data.get("scale", "linear")
        super().fill({**data, "kind": kind, "choices": "; ".join(choices)})


class ResponseRow(Row):
    def __init__(self) -> None:
        super().__init__("response")
        self.text_field("name", "Response")
        self.text_field("unit", "Unit")
        self.choice_field("goal", "Goal", _GOALS)
        self.number_field("target", "Target")
        self.number_field("replicate_sd", "Scatter", "unknown")
        for key, name in (("low", "Low limit"), ("high", "High limit")):
            self.number_field(key, name, "auto").setToolTip(tooltip(TIPS["limits"]))
        self.number_field("weight", "Weight", "1")
        widths = {"name": 19, "unit": 7, "goal": 16, "target": 8, "replicate_sd": 11}
        self.lay_out(widths | {"low": 10, "high": 10, "weight": 8})

    def arrange(self, *, one_of_several: bool) -> None:
        target = ["target"] * (self.value("goal") == "target")
        limits = ["low", "high", "weight"] * one_of_several
        self.show_only(["name", "unit", "goal", "replicate_sd", *target, *limits])

    def data(self) -> dict[str, Any]:
        return self.values() | ({} if self.value("goal") == "target" else {"target": None})


class ConstraintRow(Row):
    """A weight for each numeric factor, and limits on their sum."""

    def __init__(self) -> None:
        super().__init__("constraint")
        self._terms: dict[FactorRow, tuple[QWidget, ElidedLabel]] = {}
        self._grid = QGridLayout()
        self.lines.addLayout(self._grid)
        at_least = self.number_field("at_least", "At least", "no limit")
        at_most = self.number_field("at_most", "At most", "no limit")
        words = label("The sum is at least", wrap=False), label("and at most", wrap=False)
        self.lines.addLayout(row(words[0], at_least, words[1], at_most, self.remove))

    def tab_stops(self) -> list[QWidget]:
        keys = [*map(_key, self._terms), "at_least", "at_most"]
        return [*(self.fields[key] for key in keys), self.remove]

    def follow(self, factors: Sequence[FactorRow]) -> None:
        numeric = [factor for factor in factors if not factor.has_choices]
        for factor in [known for known in self._terms if known not in numeric]:
            self._terms.pop(factor)[0].deleteLater()
            del self.fields[_key(factor)]
        for index, factor in enumerate(numeric):
            if factor not in self._terms:
                self._terms[factor] = self._term(factor)
            term, name = self._terms[factor]
            name.show_text(f"× {factor.value('name') or f'factor {index + 1}'}")
            self.fields[_key(factor)].setAccessibleName(f"Weight {name.text()}")
            self._grid.addWidget(term, *divmod(index, _WEIGHTS_IN_A_LINE))

    def data(self) -> dict[str, Any]:
        weights = {factor.value("name"): self.value(_key(factor)) for factor in self._terms}
        given = {name: weight for name, weight in weights.items() if weight is not None}
        return self.values("at_least", "at_most") | {"weights": given}

    def fill(self, data: Mapping[str, Any]) -> None:
        keys = {factor.value("name"): _key(factor) for factor in self._terms}
        super().fill({**data, **{keys[name]: w for name, w in data.get("weights", {}).items()}})

    def _term(self, factor: FactorRow) -> tuple[QWidget, ElidedLabel]:
        term, name = QWidget(), ElidedLabel(cut=Qt.TextElideMode.ElideMiddle)
        weight = self.number_field(_key(factor), "Weight", "0")
        weight.setFixedWidth(self.fontMetrics().height() * 4)
        line = row(weight)
        line.addWidget(name, 1)
        line.setContentsMargins(0, 0, 0, 0)
        term.setLayout(line)
        return term, name


def _key(factor: FactorRow) -> str:
    return f"weight {id(factor)}"
