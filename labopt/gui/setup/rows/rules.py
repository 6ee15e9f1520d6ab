"""What the lab allows: sums, formulas, mixtures, tolerances, a shared setting and a plate."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtWidgets import QWidget

from labopt.gui.setup.fields import name_inserter
from labopt.gui.setup.rows.base import Named, Row
from labopt.gui.setup.rows.terms import Terms
from labopt.gui.widgets.basic import label
from labopt.gui.widgets.combo_box import ComboBox
from labopt.gui.widgets.layouts import row
from labopt.setup.fields import Problem

_USUAL_PLATE = {"rows": 4, "columns": 6}


class RuleRow(Row):
    TITLE = ""  # in the menu that adds one
    KEY = ""  # of the list in a setup that it joins, if any
    IS_UNIQUE = False

    def __init__(self) -> None:
        super().__init__("rule")
        self.lines.setSpacing(4)
        self.lines.setContentsMargins(0, 0, 0, 8)

    def follow(self, factors: Sequence[Named], responses: Sequence[Named]) -> None:
        """Keep up with them as they are named, added and removed."""

    def keys_of_others(self) -> dict[Named, dict[str, Any]]:
        """What it says in the keys of a factor or a response."""
        return {}

    def sentence(self, *parts: str | QWidget) -> None:
        """Words and fields in a line, with the button that removes the rule."""
        widgets = [label(part, wrap=False) if isinstance(part, str) else part for part in parts]
        line = row(*widgets, None, self.remove)
        for formula in self.formulas:
            line.setStretchFactor(formula, 1)
        self.lines.addLayout(line)

    def bounds(self) -> list[str | QWidget]:
        at_least = self.short_number("at_least", "At least", "any")
        at_most = self.short_number("at_most", "At most", "any")
        return ["at least", at_least, "and at most", at_most]


class Picker:
    """A drop-down of factors or responses, whose chosen one stays chosen while it is renamed."""

    def __init__(self, box: ComboBox, prompt: str) -> None:
        self.box, self._prompt = box, prompt
        self.offered: list[Named] = []
        box.setSizeAdjustPolicy(ComboBox.SizeAdjustPolicy.AdjustToContents)

    @property
    def chosen(self) -> Named | None:
        place = self.box.currentIndex() - 1
        return self.offered[place] if place >= 0 else None

    def offer(self, named: Sequence[Named]) -> None:
        chosen, self.offered = self.chosen, [each for each in named if each.is_filled]
        place = self.offered.index(chosen) + 1 if chosen in self.offered else 0
        self.box.show_texts([self._prompt, *(each.name for each in self.offered)], place)


class _TermsRow(RuleRow):
    """A rule with one field for each factor."""

    _TAKES_CHOICES = False
    terms: Terms[Named]

    def follow(self, factors: Sequence[Named], responses: Sequence[Named]) -> None:
        fitting = [f for f in factors if f.is_filled and (self._TAKES_CHOICES or not f.has_choices)]
        self.terms.show({f: f.name or f"factor {at + 1}" for at, f in enumerate(fitting)})


class ConstraintRow(_TermsRow):
    TITLE = "A limit on a sum of factors"
    KEY = "constraint"

    def __init__(self) -> None:
        super().__init__()
        self.sentence("The sum of these is", *self.bounds())
        self.terms = Terms(self, "× {}", "0")

    def data(self) -> dict[str, Any]:
        weights = {factor.name: weight for factor, weight in self.terms.values().items()}
        return self.values("at_least", "at_most") | {"weights": weights}

    def fill(self, data: Mapping[str, Any]) -> None:
        super().fill(data)
        self.terms.fill(data["weights"])


class FormulaRow(RuleRow):
    TITLE = "A limit on a formula, such as Temperature * Time"
    KEY = "constraint"

    def __init__(self) -> None:
        super().__init__()
        self._names: list[str] = []
        formula = self.formula_field("formula", "Formula of the rule")
        formula.setPlaceholderText("e.g. Temperature * Time")
        self.sentence("Keep", formula, name_inserter(formula, lambda: self._names), *self.bounds())

    def follow(self, factors: Sequence[Named], responses: Sequence[Named]) -> None:
        self._names = [name for factor in factors for name in factor.in_formulas]

    def data(self) -> dict[str, Any]:
        return self.values()

    def gap(self) -> str:
        return "" if self.text("formula") else "Give the rule its formula."


class AmongRow(_TermsRow):
    TITLE = "At most two of these in one run (additives)"
    KEY = "constraint"

    def __init__(self) -> None:
        super().__init__()
        self.sentence("Of the factors ticked here,", *self.bounds(), "are above zero")
        self.terms = Terms(self)
        self.put("at_most", 2)

    def data(self) -> dict[str, Any]:
        among = [factor.name for factor in self.terms.values()]
        return self.values("at_least", "at_most") | {"among": among}

    def gap(self) -> str:
        return "Tick the factors to count: two or more." if len(self.terms.values()) < 2 else ""

    def fill(self, data: Mapping[str, Any]) -> None:
        super().fill({"at_most": "", **data})
        self.terms.fill(dict.fromkeys(data["among"], True))


class ToleranceRow(_TermsRow):
    TITLE = "Settings may be off in practice (tolerances)"
    IS_UNIQUE = True

    def __init__(self) -> None:
        super().__init__()
        self._factors: Sequence[Named] = ()
        self.sentence("In practice each setting may be off by ± this much, in its unit or in %")
        self.terms = Terms(self, "{}", "0")

    def follow(self, factors: Sequence[Named], responses: Sequence[Named]) -> None:
        self._factors = factors
        super().follow(factors, responses)

    def text(self, key: str) -> str | None:
        return (super().text(key) or "").lstrip("± ") or None

    def value(self, key: str) -> Any:
        """A percentage is one of the setting, also where the factor's own unit is %."""
        text = self.text(key) or ""
        return text.replace(",", ".") if text.endswith("%") else super().value(key)

    def unit_of(self, key: str) -> str:
        return next(factor.unit for factor in self._factors if self.terms.key(factor) == key)

    def keys_of_others(self) -> dict[Named, dict[str, Any]]:
        return {factor: {"tolerance": value} for factor, value in self.terms.values().items()}

    def key_of(self, problem: Problem) -> str:
        return self.terms.key(self._factors[int(problem.place[1])])


class MixtureRow(_TermsRow):
    TITLE = "These add up to 100 (a mixture)"
    KEY = "constraint"

    def __init__(self) -> None:
        super().__init__()
        self.sentence("The factors ticked here add up to", self.short_number("total", "Total"))
        self.terms = Terms(self)
        super().fill({"total": 100})

    @staticmethod
    def can_show(constraint: Mapping[str, Any]) -> bool:
        weights = constraint.get("weights", {}).values()
        is_plain_sum = len(weights) > 1 and set(weights) == {1}
        return is_plain_sum and constraint.get("at_least") == constraint.get("at_most")

    def data(self) -> dict[str, Any]:
        weights, total = {factor.name: 1 for factor in self.terms.values()}, self.value("total")
        return {"weights": weights, "at_least": total, "at_most": total}

    def gap(self) -> str:
        if len(self.terms.values()) < 2:
            return "Tick the parts of the mixture: two or more."
        return "" if self.text("total") else "Say what the parts of the mixture add up to."

    def fill(self, data: Mapping[str, Any]) -> None:
        super().fill({"total": data["at_most"]})
        self.terms.fill(dict.fromkeys(data["weights"], True))


class SharedRow(_TermsRow):
    TITLE = "A round shares a setting (one heating block)"
    IS_UNIQUE = True
    _TAKES_CHOICES = True

    def __init__(self) -> None:
        super().__init__()
        self.sentence("All runs of a round have the same setting of the factors ticked here")
        self.terms = Terms(self)

    def keys_of_others(self) -> dict[Named, dict[str, Any]]:
        return {factor: {"same_in_round": True} for factor in self.terms.values()}


class LimitRow(RuleRow):
    """For pages that have no row for each response."""

    TITLE = "A limit on a response"

    def __init__(self) -> None:
        super().__init__()
        self._response = Picker(
            self.choice_field("response", "Limited response", {}), "a response…"
        )
        self.sentence("Keep", self._response.box, *self.bounds())

    def follow(self, factors: Sequence[Named], responses: Sequence[Named]) -> None:
        self._response.offer(responses)

    def keys_of_others(self) -> dict[Named, dict[str, Any]]:
        limits = {key: self.value(key) for key in ("at_least", "at_most") if self.text(key)}
        return {self._response.chosen: limits} if self._response.chosen else {}

    def gap(self) -> str:
        return "" if self._response.chosen else "Say which response the limit is for."


class PlateRow(RuleRow):
    TITLE = "A round fills a plate"
    IS_UNIQUE = True

    def __init__(self) -> None:
        super().__init__()
        rows, columns = self.short_number("rows", "Rows"), self.short_number("columns", "Columns")
        self.sentence("A round fills a plate of", rows, "rows and", columns, "columns")
        self.fill(_USUAL_PLATE)

    @property
    def sides(self) -> list[Any]:
        return [self.value("rows"), self.value("columns")]
