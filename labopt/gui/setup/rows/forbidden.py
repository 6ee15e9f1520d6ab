"""A forbidden combination, as a sentence: never Solvent THF with Temperature above 66."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtWidgets import QSizePolicy, QWidget

from labopt.gui.setup.fields import FieldGroup, split_numbers
from labopt.gui.setup.rows.base import Named
from labopt.gui.setup.rows.rules import Picker, RuleRow
from labopt.gui.widgets.basic import button, label
from labopt.gui.widgets.layouts import row
from labopt.setup.fields import Problem
from labopt.wording import cell

_RELATIONS = {"above": "above", "below": "below", "among": "at"}


class ForbiddenRow(RuleRow):
    TITLE = "Never this combination"
    KEY = "forbidden"

    def __init__(self) -> None:
        super().__init__()
        self.conditions: list[_Condition] = []
        self._factors: Sequence[Named] = ()
        self._more = button("And…", self._add_and_enter, "Forbid less, by a further condition.")
        self._add_condition(self.remove)
        self._add_condition(self._more)

    @property
    def is_filled(self) -> bool:
        return any(each.factor or each.settings for each in self.conditions)

    def follow(self, factors: Sequence[Named], responses: Sequence[Named]) -> None:
        self._factors = factors
        for index, each in enumerate(self.conditions):
            each.follow(factors)
            named = [earlier.factor for earlier in self.conditions[:index] if earlier.factor]
            if each.factor in named and each.relation == "among":
                each.opening.setText("or")
            elif index:
                is_further = len(set(named)) > 1 or each.factor in named
                each.opening.setText("and" if is_further else "with")

    def data(self) -> dict[str, Any]:
        rule: dict[str, Any] = {}
        for each in self.conditions:
            if each.factor is None:
                continue
            known = rule.get(each.factor.name)
            if each.relation == "among":
                rule[each.factor.name] = (known if isinstance(known, list) else []) + each.settings
            else:
                ends = known if isinstance(known, dict) else {}
                rule[each.factor.name] = ends | {each.relation: each.value("number")}
        return rule

    def gap(self) -> str:
        relations: dict[Named, list[str]] = {}
        for each in self.conditions:
            if bool(each.factor) != bool(each.settings):
                return "Give each line of the forbidden combination its factor and its setting."
            if each.factor:
                relations.setdefault(each.factor, []).append(each.relation)
        for factor, used in relations.items():
            if len(used) > 1 and set(used) != {"among"} and sorted(used) != ["above", "below"]:
                return f"{factor.name} is named twice in one combination. Write two rules."
        return ""

    def fill(self, data: Mapping[str, Any]) -> None:
        lines: list[tuple[str, str, Any]] = []
        for name, given in data.items():
            is_range = isinstance(given, Mapping)
            stated = given.items() if is_range else [("among", setting) for setting in given]
            lines += [(name, relation, setting) for relation, setting in stated]
        while len(self.conditions) < len(lines):
            self._add_condition()
        for condition, line in zip(self.conditions, lines, strict=False):
            condition.state(*line)

    def flag(self, problems: Sequence[Problem]) -> None:
        super().flag([] if self.gap() else problems)

    def tab_stops(self) -> list[QWidget]:
        fields = [field for each in self.conditions for field in each.fields.values()]
        return [*fields, self._more, self.remove]

    def _add_and_enter(self) -> None:
        added = self._add_condition()
        added.show()
        self.edited.emit()
        added.fields["factor"].setFocus()

    def _add_condition(self, *buttons: QWidget) -> "_Condition":
        added = _Condition()
        added.follow(self._factors)
        added.edited.connect(self.edited)
        self.conditions.append(added)
        self.lines.addLayout(row(added, None, *buttons))
        return added


class _Condition(FieldGroup):
    def __init__(self) -> None:
        super().__init__()
        self._factor = Picker(self.choice_field("factor", "Forbidden factor", {}), "a factor…")
        self._relation = self.choice_field("relation", "Relation", _RELATIONS)
        self._number = self.number_field("number", "Forbidden setting")
        self._choice = self.choice_field("choice", "Forbidden choice", {})
        self._listed: Named | None = None  # whose choices are on offer
        self.opening, em = label("Never", wrap=False), self.fontMetrics().height()
        parts = (self.opening, self._factor.box, self._relation, self._number, self._choice)
        for part, width in zip(parts, (3, 12, 5, 7, 12), strict=True):
            part.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
            part.setFixedWidth(width * em)
        self.lines.addLayout(row(*parts))

    @property
    def factor(self) -> Named | None:
        return self._factor.chosen

    @property
    def unit(self) -> str:
        return self.factor.unit if self.factor else ""

    @property
    def relation(self) -> str:
        return "among" if self._is_choice else str(self.value("relation"))

    @property
    def settings(self) -> list[Any]:
        if self._is_choice:
            return [self._choice.currentText()] if self._choice.currentIndex() > 0 else []
        return split_numbers(self._number.text(), self.unit)

    def follow(self, factors: Sequence[Named]) -> None:
        self._factor.offer(factors)
        self._follow_choices()
        self._choice.setVisible(self._is_choice)
        self._relation.setVisible(not self._is_choice)
        self._number.setVisible(not self._is_choice)

    def state(self, name: str, relation: str, setting: Any) -> None:
        names = [each.name for each in self._factor.offered]
        self._factor.box.setCurrentIndex(names.index(name) + 1)
        self._follow_choices()
        if self.factor and self.factor.has_choices:
            self._choice.setCurrentIndex(self.factor.choices.index(setting) + 1)
        else:
            self.fill({"relation": relation, "number": cell(setting)})

    @property
    def _is_choice(self) -> bool:
        return self.factor is not None and self.factor.has_choices

    def _follow_choices(self) -> None:
        """The chosen one stays chosen while it is renamed, or while others come and go."""
        choices = self.factor.choices if self.factor else []
        place, name = self._choice.currentIndex(), self._choice.currentText()
        if self.factor is not self._listed:
            place = 0
        elif choices.count(name) == 1:
            place = choices.index(name) + 1
        elif len(choices) != self._choice.count() - 1:
            place = 0
        self._listed = self.factor
        self._choice.show_texts(["a choice…", *choices], place)
