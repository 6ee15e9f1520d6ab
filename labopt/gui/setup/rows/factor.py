"""A factor: a range, some levels or some choices."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QGridLayout, QLineEdit, QVBoxLayout, QWidget

from labopt.gui.setup.fields import pasted_cells, split_list, split_numbers
from labopt.gui.setup.rows.base import QuantityRow
from labopt.gui.setup.rows.choice_property import PropertyRow
from labopt.gui.widgets.layouts import discard, row
from labopt.setup import resolutions
from labopt.setup.fields import Problem, finite
from labopt.setup.formula import written
from labopt.setup.parts import MAX_MAGNITUDE
from labopt.wording import cell, number

_KINDS = {
    "linear": "Range",
    "log": "Log range",
    "linear levels": "Levels",
    "log levels": "Log levels",
    "choices": "Choices",
}
_CHOICES_IN_A_LINE = 3


class FactorRow(QuantityRow):
    def __init__(self, joins_late: bool = False) -> None:
        """A factor that `joins_late` had some setting in the runs so far."""
        super().__init__("factor")
        self.is_part_of_mixture = False
        self._joins_late = joins_late
        self._given_choices: list[str] = []  # they may hold what separates a typed list
        self._stored_choices: list[str] = []
        self.properties: list[PropertyRow] = []
        self._kind = self.choice_field("kind", "Kind", _KINDS)
        self.number_field("low", "Low")
        self.number_field("high", "High")
        levels = self.text_field("levels", "Levels", "0; 25; 60; 100")
        self._typed_choices = self.text_field("choices", "Choices", "DMF; MeCN; toluene")
        for field in (levels, self._typed_choices):
            field.textEdited.connect(partial(_list_pasted_cells, field))
        self._start = self.number_field("start", "Current")
        self.number_field("so_far", "So far")
        self._resolution = self.number_field("resolution", "Resolution")
        self.number_field("step", "First step", "auto")
        widths = {"name": 20, "unit": 8, "kind": 14, "low": 9, "high": 9}
        widths |= {"levels": 31, "choices": 31, "start": 11, "so_far": 11}
        self.lay_out(widths | {"resolution": 12, "step": 10})
        self._property_lines = QVBoxLayout()
        self.lines.addLayout(self._property_lines)

    @property
    def has_choices(self) -> bool:
        return bool(self.value("kind") == "choices")

    @property
    def choices(self) -> list[str]:
        if not self.has_choices:
            return []
        return [*map(self.choice_now, self._stored_choices), *self._added_choices]

    @property
    def in_formulas(self) -> list[str]:
        if not self.has_choices:
            return super().in_formulas
        return [f"{written(self.name)}.{written(p.name)}" for p in self.properties if p.name]

    def has_property(self, name: str) -> bool:
        return any(each.name == name for each in self.properties)

    def add_property(self, name: str) -> PropertyRow:
        def remove() -> None:
            self.properties.remove(added)
            discard(added)
            self.edited.emit()

        added = PropertyRow(name)
        added.follow(self.name, self._choices_by_first_name)
        added.removed.connect(remove)
        added.edited.connect(self.edited)
        added.name_left.connect(self.name_left)
        self.properties.append(added)
        self._property_lines.addWidget(added)
        return added

    def choice_now(self, choice: str) -> str:
        """The name that it has been given in this form, if it is one of a running campaign."""
        if choice not in self._stored_choices:
            return choice
        return self.text(f"name {choice}") or ""

    def renamed_choices(self) -> dict[str, str]:
        names = {choice: self.choice_now(choice) for choice in self._stored_choices}
        return {old: new for old, new in names.items() if old != new}

    def setting(self, key: str) -> Any:
        return self.text(key) if self.has_choices else self.value(key)

    def arrange(self, *, advanced: bool) -> None:
        self._start.setPlaceholderText("first" if self.has_choices else "middle")
        usual = self._usual_resolution()
        self._resolution.setPlaceholderText("auto" if usual is None else number(usual))
        if self.has_choices:
            extent = ["choices"]
        else:
            extent = ["levels"] if self._has_levels else ["low", "high", "resolution"]
            if advanced or self.text("step"):
                extent.append("step")
        self.show_only(["name", "unit", "kind", *extent, "so_far" if self._joins_late else "start"])
        for each in self.properties:
            each.follow(self.name, self._choices_by_first_name)
            each.setVisible(self.has_choices)

    def data(self) -> dict[str, Any]:
        data = self.naming()
        if self._joins_late:
            data["so_far"] = self.setting("so_far")
        elif self.stored_name is None:
            data["start"] = self.setting("start")
        if self.has_choices:
            retired = [c for c in self._stored_choices if not self.value(f"use {c}")]
            data["properties"] = self._properties_by_choice()
            return data | {"choices": self.choices, "retired": [*map(self.choice_now, retired)]}
        data |= {"scale": self._scale, "step": self.value("step")}
        if self._has_levels:
            levels = split_numbers(self.text("levels") or "", self.unit)
            return data | {"levels": levels, "low": None, "high": None, "resolution": None}
        stated = self.value("resolution")
        resolution = self._usual_resolution() if stated is None else stated
        return data | self.values("low", "high") | {"resolution": resolution, "levels": None}

    def gap(self) -> str:
        names = [each.name for each in self.properties if each.data()]
        if "" in names or len(set(names)) < len(names):
            return f"Give each property of {self.name} a name of its own."
        is_missing = self._joins_late and self.name and not self.text("so_far")
        return f"Say what {self.name} was in the runs so far." if is_missing else ""

    def fill(self, data: Mapping[str, Any]) -> None:
        self._given_choices = list(data.get("choices", ()))
        levels = data.get("levels", ())
        kind = data.get("scale", "linear") + (" levels" if levels else "")
        texts = {"choices": "; ".join(self._given_choices), "levels": "; ".join(map(cell, levels))}
        super().fill({**data, **texts, "kind": "choices" if self._given_choices else kind})
        by_choice = data.get("properties", {})
        for name in dict.fromkeys(name for own in by_choice.values() for name in own):
            values = {choice: own[name] for choice, own in by_choice.items() if name in own}
            self.add_property(name).terms.fill(values)

    def flag(self, problems: Sequence[Problem]) -> None:
        of_properties = [problem for problem in problems if "properties" in problem.place[:-2]]
        super().flag([problem for problem in problems if problem not in of_properties])
        for each in self.properties:
            each.flag([problem for problem in of_properties if problem.place[-1] == each.name])

    def tab_stops(self) -> list[QWidget]:
        return [*super().tab_stops(), *(s for each in self.properties for s in each.tab_stops())]

    def lock(self, retired: tuple[str, ...] = ()) -> None:
        super().lock()
        self._start.setEnabled(False)
        if self.has_choices:
            self._kind.setEnabled(False)
            self._list_stored_choices(retired)
        else:
            self._kind.removeItem(self._kind.findData("choices"))

    @property
    def _added_choices(self) -> list[str]:
        typed = self.text("choices") or ""
        return self._given_choices if typed == "; ".join(self._given_choices) else split_list(typed)

    @property
    def _choices_by_first_name(self) -> dict[str, str]:
        """A choice that is typed over is another substance, but one that is renamed is not."""
        listed = [*self._stored_choices, *self._added_choices] if self.has_choices else []
        return {choice: self.choice_now(choice) for choice in listed}

    def _properties_by_choice(self) -> dict[str, dict[str, Any]]:
        by_choice: dict[str, dict[str, Any]] = {choice: {} for choice in self.choices}
        for each in self.properties:
            for choice, value in each.data().items():
                by_choice.setdefault(choice, {})[each.name] = value
        return by_choice

    @property
    def _has_levels(self) -> bool:
        return str(self.value("kind")).endswith("levels")

    @property
    def _scale(self) -> str:
        return "log" if self.value("kind").startswith("log") else "linear"

    def _usual_resolution(self) -> float | None:
        """What a person would dial, unless that would move their current setting."""
        low, high, start = (finite(self.value(key)) for key in ("low", "high", "start"))
        if self.is_part_of_mixture or low is None or high is None:
            return None
        least = 1 / MAX_MAGNITUDE
        if high - low < least or (self._scale == "log" and low < least):
            return None
        dialled = resolutions.dialable(low, high, self.unit, self._scale)
        decade = 10.0 ** math.floor(math.log10(dialled))
        for step in map(_without_noise, (dialled, decade, decade / 10)):
            if _without_noise((start or 0) / step).is_integer():
                return step
        return dialled

    def _list_stored_choices(self, retired: tuple[str, ...]) -> None:
        """Runs rest on them, so each can be renamed or retired, but none removed."""
        self._stored_choices, self._given_choices = self._given_choices, []
        self._typed_choices.clear()
        self._typed_choices.setPlaceholderText("Add more, or untick one to retire it")
        grid = QGridLayout()
        grid.setHorizontalSpacing(18)
        grid.setContentsMargins(self.remove.width() // 2, 0, self.remove.width() + 5, 6)
        for index, choice in enumerate(self._stored_choices):
            in_use = self.flag_field(f"use {choice}", f"Go on planning {choice}")
            in_use.setText("")
            in_use.setChecked(choice not in retired)
            name = self.text_field(f"name {choice}", f"Name of {choice}")
            name.setText(choice)
            grid.addLayout(row(in_use, name, spacing=0), *divmod(index, _CHOICES_IN_A_LINE))
        for column in range(_CHOICES_IN_A_LINE):
            grid.setColumnStretch(column, 1)
        self.lines.insertLayout(1, grid)


def _without_noise(value: float) -> float:
    """0.3 / 0.1 is not quite 3 in binary."""
    return float(number(value))


def _list_pasted_cells(field: QLineEdit, text: str) -> None:
    if len(cells := pasted_cells(text)) > 1:
        field.setText("; ".join(filter(None, cells)))
