"""Every key of a setup, as fields."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from labopt.gui.setup.fields import FieldGroup, menu_button
from labopt.gui.setup.method import MethodSection
from labopt.gui.setup.rows.base import QuantityRow, Row
from labopt.gui.setup.rows.factor import FactorRow
from labopt.gui.setup.rows.forbidden import ForbiddenRow
from labopt.gui.setup.rows.response import ResponseRow
from labopt.gui.setup.rows.rules import ConstraintRow, MixtureRow, PlateRow, RuleRow, SharedRow
from labopt.gui.setup.starting_points import BLANK
from labopt.gui.setup.texts import SCORING_HELP
from labopt.gui.widgets.basic import button, label, row
from labopt.setup import parts
from labopt.setup.definition import Setup
from labopt.setup.fields import Problem
from labopt.wording import quoted

AnyRow = TypeVar("AnyRow", bound=Row)
AnyRule = TypeVar("AnyRule", bound=RuleRow)

_RULES = (MixtureRow, ForbiddenRow, ConstraintRow, SharedRow, PlateRow)
_EXAMPLE = {"name": "Temperature", "unit": "°C", "low": 20, "high": 120}


class SetupForm(QWidget):
    """A new setup or, given a running campaign's, the changes to it."""

    edited = Signal()

    def __init__(self, running: Setup | None, beside_name: QWidget | None = None) -> None:
        super().__init__()
        self.factors: list[FactorRow] = []
        self.responses: list[ResponseRow] = []
        self.rules: list[RuleRow] = []
        self._is_running, self._is_filling = running is not None, False
        self.title, self.method = FieldGroup(), MethodSection()
        name = self.title.text_field("name", "Campaign name", "For example, Suzuki step 3")
        self.title.lines.setSpacing(8)
        self.title.lines.addLayout(row(label("Name", "heading", wrap=False), name))
        self._add_factor = button("Add a factor", lambda: self._enter(self._new_factor()))
        self._add_response = button("Add a response", lambda: self._enter(self._new_response()))
        adders = {kind.TITLE: partial(self._begin_rule, kind) for kind in _RULES}
        self._add_rule = menu_button("Add a rule", lambda: adders)
        self._scoring_help = label(SCORING_HELP, "muted")
        self._rules_help = label(
            "Mixtures, forbidden combinations, a heating block, a plate.", "muted"
        )

        self._layout = QVBoxLayout(self)
        self._layout.addLayout(row(self.title, *[beside_name] if beside_name else []))
        self._factor_list = self._section("What you vary", self._add_factor)
        self._response_list = self._section("What you measure", self._add_response)
        self._layout.addWidget(self._scoring_help)
        self._rule_list = self._section("What the lab allows", self._add_rule, self._rules_help)
        self._layout.addSpacing(6)
        self._layout.addWidget(self.method)
        self._layout.addStretch()
        self.title.edited.connect(self._changed)
        self.method.edited.connect(self._changed)
        self.fill(running.to_dict() if running else BLANK)
        if running:
            self._lock(running)

    def data(self) -> dict[str, Any]:
        """Every key, so that what was cleared in a running campaign is cleared in its setup."""
        rows = self._rows_by_key()
        data: dict[str, Any] = {key: [each.data() for each in rows[key]] for key in rows}
        shared = [factor for rule in self._rules_of(SharedRow) for factor in rule.named]
        for factor, keys in zip(rows["factor"], data["factor"], strict=True):
            keys["same_in_round"] = factor in shared
        for factor in self.factors:
            if renamed := factor.renamed_choices():
                data["factor"].insert(0, {"name": factor.stored_name, "rename": renamed})
        data["plate"] = next((rule.sides for rule in self._rules_of(PlateRow)), None)
        return data | self.title.values() | self.method.data()

    def fill(self, data: Mapping[str, Any]) -> None:
        """Replace all rows by those of this setup."""
        self._is_filling = True
        for old in (*self.factors, *self.responses, *self.rules):
            old.removed.emit()
        for factor in data["factor"]:
            self._add(self.factors, self._factor_list, FactorRow()).fill(factor)
        for response in data["response"]:
            self._new_response().fill(response)
        for sums in data.get("constraint", ()):
            self._new_rule(MixtureRow if MixtureRow.can_show(sums) else ConstraintRow).fill(sums)
        for rule in data.get("forbidden", ()):
            self._new_rule(ForbiddenRow).fill(rule)
        if shared := {f["name"]: True for f in data["factor"] if f.get("same_in_round")}:
            self._new_rule(SharedRow).fill_terms(shared)
        if plate := data.get("plate"):
            self._new_rule(PlateRow).fill({"rows": plate[0], "columns": plate[1]})
        self.title.fill(data)
        self.method.fill(data)
        for key, example in () if self.factors[0].is_filled else _EXAMPLE.items():
            self.factors[0].fields[key].setProperty("placeholderText", f"e.g. {example}")
        self._is_filling = False
        self._changed()

    def gap(self) -> str:
        """What must be settled first, as a setup would take it to mean something else."""
        named = (*self.factors, *self.responses)
        stored = [each.stored_name for each in named]
        for each in named:
            if each.stored_name is None and each.name in stored:
                return f"The name {quoted(each.name)} is taken; choose another."
        return next(filter(None, (each.gap() for each in _filled([*named, *self.rules]))), "")

    def flag(self, problems: Sequence[Problem]) -> None:
        places: dict[Row, tuple[str | int, ...]] = dict.fromkeys(
            self._rules_of(PlateRow), ("plate",)
        )
        for key, rows in self._rows_by_key().items():
            places |= {each: (key, index) for index, each in enumerate(rows)}
        for each in (*self.factors, *self.responses, *self.rules):
            place = places.get(each, ())
            each.flag([p for p in problems if place and p.place[: len(place)] == place])
        self.title.flag([p for p in problems if p.place[0] in self.title.fields])
        self.method.flag(problems)

    def _rows_by_key(self) -> dict[str, Sequence[Row]]:
        """Those that count. A setup cannot do without a factor and a response."""
        sums = [rule for rule in self.rules if isinstance(rule, ConstraintRow | MixtureRow)]
        return {
            "factor": _filled(self.factors) or self.factors[:1],
            "response": _filled(self.responses) or self.responses[:1],
            "constraint": _filled(sums),
            "forbidden": _filled(self._rules_of(ForbiddenRow)),
        }

    def _rules_of(self, kind: type[AnyRule]) -> list[AnyRule]:
        return [rule for rule in self.rules if isinstance(rule, kind)]

    def _section(
        self, heading: str, adder: QPushButton, hint: QWidget | None = None
    ) -> QVBoxLayout:
        line, rows = row(label(heading, "heading", wrap=False)), QVBoxLayout()
        if hint:
            line.addWidget(hint, 1)
        line.addStretch()
        line.addWidget(adder)
        self._layout.addSpacing(4)
        self._layout.addLayout(line)
        self._layout.addLayout(rows)
        return rows

    def _new_factor(self) -> FactorRow:
        return self._add(self.factors, self._factor_list, FactorRow(joins_late=self._is_running))

    def _new_response(self) -> ResponseRow:
        return self._add(self.responses, self._response_list, ResponseRow())

    def _new_rule(self, kind: type[AnyRule]) -> AnyRule:
        added = kind()
        added.follow(self.factors)
        if isinstance(added, PlateRow):
            added.edited.connect(partial(self._fit_to_plate, added))
        rule: RuleRow = added
        self._add(self.rules, self._rule_list, rule)
        return added

    def _begin_rule(self, kind: type[RuleRow]) -> None:
        present = self._rules_of(kind) if kind.IS_UNIQUE else []
        rule = present[0] if present else self._new_rule(kind)
        if isinstance(rule, PlateRow) and not present:
            self._fit_to_plate(rule)
        self._enter(rule)

    def _add(self, rows: list[AnyRow], layout: QVBoxLayout, added: AnyRow) -> AnyRow:
        def remove() -> None:
            rows.remove(added)
            added.hide()
            added.deleteLater()
            self._changed()

        rows.append(added)
        layout.addWidget(added)
        added.removed.connect(remove)
        added.edited.connect(self._changed)
        return added

    def _enter(self, added: Row) -> None:
        added.show()
        added.tab_stops()[0].setFocus()
        self._changed()

    def _fit_to_plate(self, plate: PlateRow) -> None:
        rows, columns = plate.sides
        if isinstance(rows, int) and isinstance(columns, int) and rows * columns:
            self.method.fit_to_plate(rows * columns, keeps_budget=self._is_running)

    def _lock(self, running: Setup) -> None:
        self._is_filling = True
        for each, factor in zip(self.factors, running.factors, strict=True):
            each.lock(factor.retired)
        for response in self.responses:
            response.lock()
        self.method.lock()
        self._is_filling = False
        self._changed()

    def _changed(self) -> None:
        if self._is_filling:
            return
        advanced = self.method.advanced.isChecked()
        for rule in self.rules:
            rule.follow(self.factors)
        mixed = [part for rule in self._rules_of(MixtureRow) for part in rule.named]
        for factor in self.factors:
            factor.is_part_of_mixture = factor in mixed
            factor.arrange(advanced=advanced)
        has_several_goals = sum(response.is_optimised for response in self.responses) > 1
        for response in self.responses:
            response.arrange(one_of_several=has_several_goals, advanced=advanced)
        _line_up(self.factors)
        _line_up(self.responses)
        self._add_factor.setVisible(len(self.factors) < parts.MAX_FACTORS)
        self._add_response.setVisible(len(self.responses) < parts.MAX_RESPONSES)
        self._scoring_help.setVisible(has_several_goals)
        self._rules_help.setVisible(not self.rules)
        self._order_tabs()
        self.edited.emit()

    def _order_tabs(self) -> None:
        stops = self.title.tab_stops()
        for rows, adder in (
            (self.factors, self._add_factor),
            (self.responses, self._add_response),
            (self.rules, self._add_rule),
        ):
            stops += [*(stop for each in rows for stop in each.tab_stops()), adder]
        for first, second in pairwise([*stops, *self.method.tab_stops()]):
            self.setTabOrder(first, second)


def _filled(rows: Sequence[Row]) -> list[Row]:
    return [each for each in rows if each.is_filled]


def _line_up(rows: Sequence[QuantityRow]) -> None:
    """Captions are repeated only where the columns change."""
    for index, each in enumerate(rows):
        each.show_captions(index == 0 or each.shown_keys() != rows[index - 1].shown_keys())
        each.remove.setVisible(each.stored_name is None and len(rows) > 1)
