"""A response: its goal or its limits, its formula, and how it counts beside others."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtWidgets import QWidget

from labopt.gui.setup.fields import name_inserter
from labopt.gui.setup.rows.base import QuantityRow
from labopt.gui.setup.texts import TIPS
from labopt.gui.widgets.basic import ElidedLabel, label, tooltip
from labopt.gui.widgets.layouts import row, stack
from labopt.setup.parts import Kind

_GOALS = {
    "maximize": "Maximise",
    "minimize": "Minimise",
    "target": "Hit a target",
    "limits": "Keep in limits",
    "none": "Only record",
}
_SCALES = {
    "auto": "From the results",
    "linear": "Linear",
    "log": "Log",
    "pass_fail": "Pass or fail",
}
_KINDS: dict[Kind, str] = {
    "typed": "",
    "calculated": "You type the observations for each run, and labopt works this out.",
    "exact": "This follows from the settings: it is exact, and nothing is typed for it.",
    "derived": "This follows from other responses, and is as sure as they are.",
}
_LIMITS = ("at_least", "at_most")
_SCORING = ("low", "high", "weight")


class ResponseRow(QuantityRow):
    def __init__(self) -> None:
        super().__init__("response")
        self.choice_field("goal", "Goal", _GOALS)
        self.number_field("target", "Target")
        self.number_field("at_least", "At least", "any")
        self.number_field("at_most", "At most", "any")
        self.number_field("replicate_sd", "Scatter", "unknown")
        for key, name in (("low", "Scored from"), ("high", "Scored to")):
            self.number_field(key, name, "auto").setToolTip(tooltip(TIPS["scoring"]))
        self.number_field("weight", "Weight", "1")
        self.choice_field("scale", "Scale", _SCALES)
        self._formula = self.formula_field("formula", "Formula")
        self.usable_names: Sequence[str] = ()
        self.lay_out(
            {"name": 20, "unit": 8, "goal": 16}
            | {"target": 10, "at_least": 10, "at_most": 10, "replicate_sd": 12}
        )
        self._details = self.line_of(dict.fromkeys((*_SCORING, "scale"), 1))
        self._details.addStretch()
        indent = self.remove.width()  # so that they do not look like a further response
        self._details.setContentsMargins(4 * indent, 0, indent + 5, 0)
        self.lines.addLayout(self._details)
        self._lay_out_formula()

    @property
    def can_take_formula(self) -> bool:
        return self._calculation.isHidden() and self.value("scale") != "pass_fail"

    def begin_formula(self, example: str = "") -> None:
        if example:
            self._formula.setPlaceholderText(example)
        self._calculation.show()
        self._formula.setFocus()

    def show_kind(self, kind: Kind) -> None:
        self._kind.show_text(_KINDS[kind])
        self._kind.setVisible(kind != "typed")
        has_scatter = kind in ("typed", "calculated")
        self.fields["replicate_sd"].setEnabled(has_scatter)
        self.set_example("replicate_sd", "unknown" if has_scatter else "")

    @property
    def is_optimised(self) -> bool:
        return self.value("goal") not in ("limits", "none")

    def arrange(self, *, one_of_several: bool, advanced: bool) -> None:
        goal = self.value("goal")
        keys = ["name", "unit", "goal"]
        if goal == "target":
            keys.append("target")
        is_pass_fail = self.value("scale") == "pass_fail"
        if not is_pass_fail or self.text("replicate_sd"):
            keys.append("replicate_sd")
        for key in _LIMITS:
            self.set_example(key, "chance, 0 to 1" if is_pass_fail else "any")
        if goal == "limits" or (goal != "none" and (advanced or self._has_limit)):
            keys += _LIMITS
        details = [*_SCORING] if one_of_several and self.is_optimised else []
        if advanced or self.value("scale") != "auto":
            details.append("scale")
        self.show_only(keys + details)
        self._details.setStretch(self._details.count() - 1, len(_SCORING) + 1 - len(details))

    def show_captions(self, shown: bool) -> None:
        has_second_line = not {"weight", "scale"}.isdisjoint(self.shown_keys())
        super().show_captions(shown or has_second_line)

    def data(self) -> dict[str, Any]:
        goal = self.value("goal")
        data = self.values("replicate_sd", "scale", "formula", *_SCORING) | self.naming()
        data["goal"] = goal if self.is_optimised else "none"
        data["target"] = self.value("target") if goal == "target" else None
        return data | (dict.fromkeys(_LIMITS) if goal == "none" else self.values(*_LIMITS))

    def gap(self) -> str:
        is_missing = self.name and self.value("goal") == "limits" and not self._has_limit
        return f"Say what {self.name} must be at least, or at most." if is_missing else ""

    def fill(self, data: Mapping[str, Any]) -> None:
        super().fill(data)
        if self._has_limit and data.get("goal", "none") == "none":
            self.put("goal", "limits")
        self._calculation.setVisible(bool(self.text("formula")))

    def _lay_out_formula(self) -> None:
        self._formula.setPlaceholderText("e.g. 100 * [Product area] / [Standard area]")
        self._kind = ElidedLabel("muted")
        inserter = name_inserter(self._formula, lambda: self.usable_names)
        line = row(label("=", "heading", wrap=False), self._formula, inserter, spacing=5)
        lines = stack(line, self._kind, spacing=2)
        lines.setContentsMargins(self.remove.width() // 2, 0, self.remove.width() + 5, 4)
        self._calculation = QWidget()
        self._calculation.setLayout(lines)
        self.lines.addWidget(self._calculation)

    @property
    def _has_limit(self) -> bool:
        return any(map(self.text, _LIMITS))
