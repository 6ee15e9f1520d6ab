"""Every key of a setup, as fields."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from labopt.gui.setup.fields import FieldGroup
from labopt.gui.setup.method import MethodSection
from labopt.gui.setup.rows.base import QuantityRow
from labopt.gui.setup.rows.rules import MixtureRow
from labopt.gui.setup.sections.factors import FactorsSection
from labopt.gui.setup.sections.measured import MeasuredSection
from labopt.gui.setup.sections.rules import RulesSection
from labopt.gui.setup.starting_points import BLANK
from labopt.gui.widgets.basic import label, row
from labopt.setup.definition import Setup
from labopt.setup.fields import Problem
from labopt.wording import quoted


class SetupForm(QWidget):
    """A new setup or, given a running campaign's, the changes to it."""

    edited = Signal()

    def __init__(self, running: Setup | None, *beside_name: QWidget) -> None:
        super().__init__()
        self._is_running, self._is_filling = running is not None, False
        self.title, self.method = FieldGroup(), MethodSection()
        name = self.title.text_field("name", "Campaign name", "For example, Suzuki step 3")
        self.title.lines.setSpacing(8)
        self.title.lines.addLayout(row(label("Name", "heading", wrap=False), name))
        self.varied = FactorsSection(is_running=self._is_running)
        self.measured, self.rules = MeasuredSection(), RulesSection()
        self._sections = self.varied, self.measured, self.rules

        layout = QVBoxLayout(self)
        layout.addLayout(row(self.title, *beside_name))
        for section in self._sections:
            layout.addWidget(section)
        layout.addSpacing(6)
        layout.addWidget(self.method)
        layout.addStretch()
        for part in (self.title, *self._sections, self.method):
            part.edited.connect(self._changed)
        self.rules.plate_changed.connect(self._fit_to_plate)
        self.fill(running.to_dict() if running else BLANK)
        if running:
            self._lock(running)

    def data(self) -> dict[str, Any]:
        """Every key, so that what was cleared in a running campaign is cleared in its setup."""
        data = self.rules.applied_to(self.varied.data() | self.measured.data())
        data["factor"] = [*self.varied.renamed_choices(), *data["factor"]]
        return data | self.title.values() | self.method.data()

    def fill(self, data: Mapping[str, Any]) -> None:
        """Replace all rows by those of this setup."""
        self._is_filling = True
        self.varied.fill(data)
        self.measured.fill(data)
        self.rules.follow(self.varied.counting, self.measured.counting)
        self.rules.fill(data)
        self.title.fill(data)
        self.method.fill(data)
        self._is_filling = False
        self._changed()

    def gap(self) -> str:
        """What must be settled first, as a setup would take it to mean something else."""
        named = [*self.varied.of_kind(QuantityRow), *self.measured.of_kind(QuantityRow)]
        stored = [each.stored_name for each in named]
        for each in named:
            if each.stored_name is None and each.name in stored:
                return f"The name {quoted(each.name)} is taken; choose another."
        return next(filter(None, (section.gap() for section in self._sections)), "")

    def flag(self, problems: Sequence[Problem]) -> None:
        for section in self._sections:
            section.flag(problems if section is self.rules else self.rules.unclaimed(problems))
        self.title.flag([p for p in problems if p.place[0] in self.title.fields])
        self.method.flag(problems)

    def _fit_to_plate(self, wells: int) -> None:
        self.method.fit_to_plate(wells, keeps_budget=self._is_running)

    def _lock(self, running: Setup) -> None:
        self._is_filling = True
        for each, factor in zip(self.varied.factors, running.factors, strict=True):
            each.lock(factor.retired)
        for measured in self.measured.of_kind(QuantityRow):
            measured.lock()
        self.method.lock()
        self._is_filling = False
        self._changed()

    def _changed(self) -> None:
        if self._is_filling:
            return
        advanced = self.method.advanced.isChecked()
        self.rules.follow(self.varied.counting, self.measured.counting)
        mixed = [part for rule in self.rules.of_kind(MixtureRow) for part in rule.named]
        self.varied.arrange(mixed, advanced=advanced)
        self.measured.arrange(advanced=advanced)
        parts = (self.title, *self._sections, self.method)
        for first, second in pairwise(stop for part in parts for stop in part.tab_stops()):
            self.setTabOrder(first, second)
        self.edited.emit()
