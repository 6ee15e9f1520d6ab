"""How to search: the strategy, the budget and, folded away, the method's own settings."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from labopt.gui.setup.fields import FieldGroup
from labopt.gui.setup.texts import STRATEGIES, STRUCTURES
from labopt.gui.widgets.basic import label, remark_label
from labopt.gui.widgets.layouts import flush, row, stack
from labopt.setup.definition import Setup
from labopt.setup.fields import Problem
from labopt.setup.parts import SearchOptions


class MethodSection(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.plan, self.search, self.seed = FieldGroup(), FieldGroup(), FieldGroup()
        self.advanced = QCheckBox("Advanced: steps, scales and the method's own settings")
        self._explanation, self.warning = label(role="muted"), remark_label("warning")
        self._proposed_budget = Setup.budget
        self._lay_out_plan()
        self._lay_out_search()
        parts = self.plan, self.warning, self.advanced, self.search, self.seed
        self.setLayout(flush(stack(label("How to search", "heading"), *parts)))
        for group in (self.plan, self.search, self.seed):
            group.edited.connect(self._changed)
        self.advanced.toggled.connect(self._changed)
        self._changed()

    def data(self) -> dict[str, Any]:
        return self.plan.values() | self.seed.values() | {"search": self.search.values()}

    def fill(self, data: Mapping[str, Any]) -> None:
        self.plan.fill(data)
        self._proposed_budget = data["budget"]
        self.seed.fill({"seed": data.get("seed", "")})
        blank = dict.fromkeys(self.search.fields, "") | {"structure": SearchOptions.structure}
        self.search.fill(blank | data.get("search", {}))
        if self.search.value("eta") == SearchOptions.eta:  # which stands for any gain at all
            self.search.fill({"eta": ""})

    def lock(self) -> None:
        """Fix what the runs of a campaign rest on."""
        for key in ("structure", "perturb", "textbook"):
            self.search.fields[key].setEnabled(False)

    def fit_to_plate(self, wells: int, *, keeps_budget: bool) -> None:
        self.plan.fill({"runs_per_round": wells})
        if not (keeps_budget or self.plan.is_touched("budget")):
            self.plan.fill({"budget": math.ceil(self._proposed_budget / wells) * wells})

    def flag(self, problems: Sequence[Problem]) -> None:
        in_search = [problem for problem in problems if problem.place[0] == "search"]
        self.search.flag(in_search)
        for group in (self.plan, self.seed):
            group.flag([problem for problem in problems if problem.place[0] in group.fields])
        if in_search:
            self.advanced.setChecked(True)

    def tab_stops(self) -> list[QWidget]:
        return [
            *self.plan.tab_stops(),
            self.advanced,
            *self.search.tab_stops(),
            *self.seed.tab_stops(),
        ]

    def _changed(self) -> None:
        self.search.setVisible(self.advanced.isChecked())
        self.seed.setVisible(self.advanced.isChecked())
        self._explanation.setText(STRATEGIES[self.plan.value("strategy")][1])
        self.edited.emit()

    def _lay_out_plan(self) -> None:
        plan = self.plan
        plan.lines.setSpacing(6)
        plan.lines.addWidget(plan.option_field("strategy", "Strategy", STRATEGIES))
        plan.lines.addWidget(self._explanation)
        budget = plan.number_field("budget", "Budget in runs", str(Setup.budget))
        per_round = plan.number_field("runs_per_round", "Runs per round", str(Setup.runs_per_round))
        plan.lines.addLayout(_captioned((budget, per_round), columns=4))

    def _lay_out_search(self) -> None:
        search, default = self.search, SearchOptions
        fields = (
            search.choice_field("structure", "Structure", STRUCTURES),
            search.number_field("max_replicates", "Replicate cap", str(default.max_replicates)),
            search.number_field("start_sigma", "First σ", "auto"),
            search.number_field("k2", "Extra tightening of σ", str(default.k2)),
            search.number_field("eta", "Least gain to expand", "any"),
        )
        search.lines.addLayout(_captioned(fields, columns=len(fields)))
        flags = (
            search.flag_field("perturb", "Tilt each new structure at random"),
            search.flag_field("textbook", "Follow the published method to the letter"),
        )
        search.lines.setSpacing(6)
        search.lines.addLayout(row(*flags, None, spacing=18))
        seed = self.seed.short_number("seed", "Seed of the random order", str(Setup.seed))
        self.seed.lines.setSpacing(6)
        self.seed.lines.addLayout(
            row(label(seed.accessibleName(), "muted", wrap=False), seed, None)
        )


def _captioned(fields: Sequence[QWidget], columns: int) -> QGridLayout:
    grid = QGridLayout()
    grid.setVerticalSpacing(1)
    for column, field in enumerate(fields):
        caption = label(field.accessibleName(), "muted", wrap=False)
        caption.setToolTip(field.toolTip())
        grid.addWidget(caption, 0, column)
        grid.addWidget(field, 1, column)
    for column in range(columns):
        grid.setColumnStretch(column, 1)
    return grid
