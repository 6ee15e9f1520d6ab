"""Every key of a setup, as fields."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeVar

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QPushButton, QVBoxLayout, QWidget

from labopt.gui.setup.fields import FieldGroup
from labopt.gui.setup.rows import ConstraintRow, FactorRow, ResponseRow, Row
from labopt.gui.setup.texts import STRATEGIES, STRUCTURES
from labopt.gui.widgets.basic import button, label, row
from labopt.setup import parts
from labopt.setup.definition import Setup
from labopt.setup.fields import Problem

AnyRow = TypeVar("AnyRow", bound=Row)

_BLANK = {
    "factor": [{}, {}],
    "response": [{"name": "Yield", "unit": "%", "replicate_sd": 3}],
    "budget": Setup.budget,
    "runs_per_round": Setup.runs_per_round,
}
_EXAMPLE = {"name": "Temperature", "unit": "°C", "low": 20, "high": 120}
_LIMITS_HELP = (
    "Give each response its limits: the value that is of no use, and the one that fully satisfies "
    "you (for a target, how far it may stray). They decide the compromise; left empty, they merely "
    "follow the results."
)
_CONSTRAINT_HELP = (
    "Optional limits on a weighted sum of factors. To keep Temperature + 20 × Time at or below "
    "140, give the weights 1 and 20, and at most 140."
)


class SetupForm(QWidget):
    edited = Signal()

    def __init__(self, existing: Setup | None) -> None:
        super().__init__()
        self.factors: list[FactorRow] = []
        self.responses: list[ResponseRow] = []
        self.constraints: list[ConstraintRow] = []
        self._is_new = existing is None
        self._layout = QVBoxLayout(self)
        self.title = FieldGroup()
        name = self.title.text_field("name", "Campaign name", "For example, Suzuki step 3")
        self.title.lines.setSpacing(8)
        self.title.lines.addLayout(row(label("Name", "heading", wrap=False), name))
        self._layout.addWidget(self.title)
        self._adders: dict[str, QPushButton] = {}
        self._lists = {
            "factor": self._section("What you vary", "factor", self.add_factor),
            "response": self._section("What you measure", "response", self.add_response),
            "constraint": self._section("Constraints", "constraint", self.add_constraint),
        }
        self._limits_help = label(_LIMITS_HELP, "muted")
        self._lists["response"].addWidget(self._limits_help)
        self._constraint_help = label(_CONSTRAINT_HELP, "muted")
        self._lists["constraint"].addWidget(self._constraint_help)
        self._layout.addSpacing(6)
        self._layout.addWidget(label("How to search", "heading"))
        self.plan = FieldGroup()
        self._lay_out_plan()
        self.advanced = QCheckBox("Advanced: the method's own settings")
        self.search, self.seed = FieldGroup(), FieldGroup()
        self._lay_out_search()
        for part in (self.plan, self.advanced, self.search, self.seed):
            self._layout.addWidget(part)
        self._layout.addStretch()
        self._fill(existing.to_dict() if existing else _BLANK)
        for group in (self.title, self.plan, self.search, self.seed):
            group.edited.connect(self._changed)
        self.advanced.toggled.connect(self._changed)
        self._changed()

    def data(self) -> dict[str, Any]:
        return {
            **self.title.values(),
            **self.plan.values(),
            **self.seed.values(),
            "search": self.search.values(),
            **{kind: [each.data() for each in _filled(rows)] for kind, rows in self._rows.items()},
        }

    def flag(self, problems: Sequence[Problem]) -> None:
        for kind, rows in self._rows.items():
            places = {each: (kind, index) for index, each in enumerate(_filled(rows))}
            for each in rows:
                each.flag([p for p in problems if p.place[:2] == places.get(each)])
        self.search.flag([p for p in problems if p.place[0] == "search"])
        for group in (self.title, self.plan, self.seed):
            group.flag([p for p in problems if p.place[0] in group.fields])

    def add_factor(self) -> FactorRow:
        return self._add("factor", self.factors, FactorRow())

    def add_response(self) -> ResponseRow:
        return self._add("response", self.responses, ResponseRow())

    def add_constraint(self) -> ConstraintRow:
        return self._add("constraint", self.constraints, ConstraintRow())

    @property
    def _rows(self) -> dict[str, Sequence[Row]]:
        return {"factor": self.factors, "response": self.responses, "constraint": self.constraints}

    def _section(self, heading: str, kind: str, add: Callable[[], Row]) -> QVBoxLayout:
        def add_and_enter() -> None:
            added = add()
            self._changed()
            added.show()
            added.tab_stops()[0].setFocus()

        adder = self._adders[kind] = button(f"Add a {kind}", add_and_enter)
        rows = QVBoxLayout()
        self._layout.addSpacing(4)
        self._layout.addLayout(row(label(heading, "heading", wrap=False), None, adder))
        self._layout.addLayout(rows)
        return rows

    def _add(self, kind: str, rows: list[AnyRow], added: AnyRow) -> AnyRow:
        def remove() -> None:
            rows.remove(added)
            added.hide()
            added.deleteLater()
            self._changed()

        rows.append(added)
        self._lists[kind].addWidget(added)
        added.removed.connect(remove)
        added.edited.connect(self._changed)
        return added

    def _lay_out_plan(self) -> None:
        plan, titles = self.plan, {name: title for name, (title, _) in STRATEGIES.items()}
        fields = (
            plan.choice_field("strategy", "Strategy", titles),
            plan.number_field("budget", "Budget in runs"),
            plan.number_field("runs_per_round", "Runs per round"),
        )
        plan.lines.addLayout(_captioned(fields))
        plan.lines.setSpacing(6)
        for title, explanation in STRATEGIES.values():
            plan.lines.addWidget(label(f"{title}. {explanation}", "muted"))

    def _lay_out_search(self) -> None:
        search, default = self.search, parts.SearchOptions
        fields = (
            search.choice_field("structure", "Structure", STRUCTURES),
            search.number_field("max_replicates", "Replicate cap", str(default.max_replicates)),
            search.number_field("start_sigma", "First σ", "the scatter"),
            search.number_field("k2", "k2", str(default.k2)),
            search.number_field("eta", "eta", str(default.eta)),
        )
        search.lines.addLayout(_captioned(fields))
        flags = search.flag_field("perturb", "Perturb"), search.flag_field("textbook", "Textbook")
        search.lines.addLayout(row(*flags, None))
        seed = self.seed.number_field("seed", "Seed", str(Setup.seed))
        self.seed.lines.addLayout(row(label("Seed", "muted", wrap=False), seed, None))

    def _fill(self, data: Mapping[str, Any]) -> None:
        with QSignalBlocker(self):
            for factor in data["factor"]:
                self.add_factor().fill(factor)
            for response in data["response"]:
                self.add_response().fill(response)
            for constraint in data.get("constraint", ()):
                added = self.add_constraint()
                added.follow(self.factors)
                added.fill(constraint)
            for group in (self.title, self.plan, self.seed):
                group.fill(data)
            self.search.fill(data.get("search", {}))
        for key, example in _EXAMPLE.items():
            self.factors[0].fields[key].setProperty("placeholderText", f"e.g. {example}")
        if not self._is_new:  # what the runs made so far rest on
            fixed = ("name", "unit", "kind", "start", "structure", "perturb", "textbook")
            for group in (*self.factors, *self.responses, self.search):
                for key in set(fixed) & set(group.fields):
                    group.fields[key].setEnabled(False)

    def _changed(self) -> None:
        advanced = self.advanced.isChecked()
        self.search.setVisible(advanced)
        self.seed.setVisible(advanced)
        for factor in self.factors:
            factor.arrange(advanced=advanced)
        for response in self.responses:
            response.arrange(one_of_several=len(self.responses) > 1)
        for constraint in self.constraints:
            constraint.follow(self.factors)
        limits = {"factor": parts.MAX_FACTORS, "response": parts.MAX_RESPONSES}
        for kind, most in limits.items():
            rows = self._rows[kind]
            self._adders[kind].setVisible(self._is_new and len(rows) < most)
            for index, each in enumerate(rows):
                each.show_captions(index == 0 or each.shown_keys() != rows[index - 1].shown_keys())
                each.remove.setVisible(self._is_new and len(rows) > 1)
        self._limits_help.setVisible(len(self.responses) > 1)
        self._constraint_help.setVisible(bool(self.constraints))
        self._order_tabs()
        self.edited.emit()

    def _order_tabs(self) -> None:
        stops: list[QWidget] = [*self.title.fields.values()]
        for kind, rows in self._rows.items():
            stops += [*(stop for each in rows for stop in each.tab_stops()), self._adders[kind]]
        stops += [*self.plan.fields.values(), self.advanced]
        stops += [*self.search.fields.values(), *self.seed.fields.values()]
        for first, second in pairwise(stops):
            self.setTabOrder(first, second)


def _filled(rows: Sequence[Row]) -> Sequence[Row]:
    """A row left empty is no mistake, unless the setup cannot do without one."""
    filled = [each for each in rows if any(map(each.text, each.fields))]
    return filled or [each for each in rows[:1] if not isinstance(each, ConstraintRow)]


def _captioned(fields: Sequence[QWidget]) -> QGridLayout:
    grid = QGridLayout()
    grid.setVerticalSpacing(1)
    for column, field in enumerate(fields):
        caption = label(field.accessibleName(), "muted", wrap=False)
        caption.setToolTip(field.toolTip())
        grid.addWidget(caption, 0, column)
        grid.addWidget(field, 1, column)
        grid.setColumnStretch(column, 1)
    return grid
