"""Every key of a setup, as fields."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from labopt.gui.setup.fields import FieldGroup
from labopt.gui.setup.method import MethodSection
from labopt.gui.setup.remedies import remedy_for
from labopt.gui.setup.renaming import Renamer
from labopt.gui.setup.rows.base import QuantityRow
from labopt.gui.setup.rows.rules import MixtureRow
from labopt.gui.setup.sections.base import name_clash
from labopt.gui.setup.sections.factors import FactorsSection
from labopt.gui.setup.sections.measured import MeasuredSection
from labopt.gui.setup.sections.reagents import ReagentsSection
from labopt.gui.setup.sections.rules import RulesSection
from labopt.gui.setup.sources import SourcesPanel
from labopt.gui.setup.starting_points import BLANK
from labopt.gui.widgets.basic import label
from labopt.gui.widgets.layouts import chain_tab_order, row, stack
from labopt.setup.definition import Setup
from labopt.setup.fields import Problem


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
        self.weighed = ReagentsSection(lambda: self.varied.counting)
        self._sections = self.varied, self.measured, self.rules, self.weighed
        self.sources, self._renamer = SourcesPanel(), Renamer()

        top = row(self.title, *beside_name)
        layout = stack(top, self.sources, self.weighed.reminder, *self._sections)
        layout.addSpacing(6)
        layout.addWidget(self.method)
        layout.addStretch()
        self.setLayout(layout)
        for part in (self.title, self.sources, *self._sections, self.method):
            part.edited.connect(self._changed)
        for section in (self.varied, self.measured):
            section.name_left.connect(lambda: self._renamer.settle(self._named, self._formulas))
        self.rules.plate_changed.connect(self._fit_to_plate)
        self.fill(running.to_dict() if running else BLANK)
        if running:
            self._lock(running)

    def data(self) -> dict[str, Any]:
        """Every key, so that what was cleared in a running campaign is cleared in its setup."""
        data = self.rules.applied_to(self.varied.data() | self.measured.data())
        data["factor"] = [*self.varied.renamed_choices(), *data["factor"]]
        return data | self.weighed.data() | self.title.values() | self.method.data()

    def fill(self, data: Mapping[str, Any]) -> None:
        """Replace all rows by those of this setup."""
        self._is_filling = True
        self.varied.fill(data)
        self.measured.fill(data)
        self.rules.follow(self.varied.counting, self.measured.counting)
        self.rules.fill(data)
        self.weighed.fill(data)
        self.title.fill(data)
        self.method.fill(data)
        self._is_filling = False
        self._changed()

    def gap(self) -> str:
        """What must be settled first, as a setup would take it to mean something else."""
        gaps = [name_clash(self._named), name_clash(self.weighed.reagents)]
        return next(filter(None, [*gaps, *(section.gap() for section in self._sections)]), "")

    def flag(self, problems: Sequence[Problem]) -> None:
        for section in self._sections:
            section.flag(problems if section is self.rules else self.rules.unclaimed(problems))
        self.title.flag([p for p in problems if p.place[0] in self.title.fields])
        self.method.flag(problems)

    def show_setup(self, setup: Setup | None) -> None:
        """What follows from the fields, once they make a setup."""
        self.weighed.show_vial(setup)
        kinds = {response.name: response.kind for response in setup.responses} if setup else {}
        for response in self.measured.responses:
            response.show_kind(kinds.get(response.name, "typed"))

    @property
    def _named(self) -> list[QuantityRow]:
        return [*self.varied.factors, *self.measured.of_kind(QuantityRow)]

    @property
    def _formulas(self) -> list[QLineEdit]:
        return [field for section in self._sections for field in section.formulas]

    def _fit_to_plate(self, wells: int) -> None:
        self.method.fit_to_plate(wells, keeps_budget=self._is_running)

    def _lock(self, running: Setup) -> None:
        self._is_filling = True
        for each, factor in zip(self.varied.factors, running.factors, strict=True):
            each.lock(factor.retired)
        self.measured.lock()
        self.weighed.lock()
        self.method.lock()
        self._is_filling = False
        self._changed()

    def _changed(self) -> None:
        if self._is_filling:
            return
        self._is_filling = True
        self._renamer.follow(self._named, self._formulas)
        self._is_filling = False
        advanced = self.method.advanced.isChecked()
        self.rules.follow(self.varied.counting, self.measured.counting)
        mixed = [part for rule in self.rules.of_kind(MixtureRow) for part in rule.terms.values()]
        self.varied.arrange(mixed, advanced=advanced)
        settings = [name for factor in self.varied.counting for name in factor.in_formulas]
        self.measured.arrange(settings, advanced=advanced)
        self.weighed.arrange()
        for section in self._sections:
            for each in section.rows:
                if each.formulas:
                    each.offer(remedy_for(each, self.varied, self.measured))
        parts = (self.title, *self._sections, self.method)
        chain_tab_order(stop for part in parts for stop in part.tab_stops())
        self.edited.emit()
