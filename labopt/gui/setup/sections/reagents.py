"""What goes into a vial: a notebook's table, with the amounts for one example beside it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from labopt.gui.setup.rows.base import Named, Row
from labopt.gui.setup.rows.reagent import MEASURES, ReagentRow
from labopt.gui.setup.sections.base import Section, filled, line_up, numbered
from labopt.gui.setup.texts import REAGENTS_HELP
from labopt.gui.widgets.basic import button, label, remark_label
from labopt.record.amounts import cautions, shown
from labopt.setup.definition import Setup
from labopt.setup.fields import Place, Problem, name_key
from labopt.setup.formula import written
from labopt.setup.parts import MAX_REAGENTS

_MEASURE_OF_UNIT = {name_key(MEASURES[key]): key for key in ("equiv", "mol_percent")}


class ReagentsSection(Section):
    def __init__(self, factors: Callable[[], Sequence[Named]]) -> None:
        adder = button("Add reagents", self._add_and_enter)
        super().__init__("What you weigh", "Optional: each vial's mg and µL.", adder)
        self._adder, self._factors = adder, factors
        self._stored: list[str] = []  # in a running campaign
        self._example, self._cautions = remark_label("muted"), remark_label("warning")
        self.reminder = label(role="warning")  # for the top of the form, where it is seen
        self._copied_substrate = ""
        self._help = label(REAGENTS_HELP, "muted")
        for remark in (self._example, self._cautions, self._help):
            self.body.addWidget(remark)

    @property
    def reagents(self) -> list[ReagentRow]:
        return self.of_kind(ReagentRow)

    def data(self) -> dict[str, Any]:
        return self._keys(filled(self.reagents))

    def fill(self, data: Mapping[str, Any]) -> None:
        self.clear()
        reagents = data.get("reagent", ())
        for reagent in reagents:
            self.add(ReagentRow()).fill(reagent)
        self._copied_substrate = next((each["name"] for each in reagents if "mmol" in each), "")

    def lock(self) -> None:
        for each in self.reagents:
            each.lock()
        self._stored = [each.name for each in self.reagents]
        self._copied_substrate = ""

    def arrange(self) -> None:
        line_up(self.reagents, least=0)
        self._adder.setText("Add a reagent" if self.rows else "Add reagents")
        self._adder.setVisible(len(self.rows) < MAX_REAGENTS)
        self._help.setVisible(bool(self.rows))
        name = self._copied_substrate
        self.reminder.setText(
            f"The amounts are for {name}. For another substrate, change its row under "
            "“What you weigh”."
        )
        self.reminder.setVisible(bool(name) and any(each.name == name for each in self.reagents))

    def gap(self) -> str:
        if self._awaits_limiting:
            return "Name the limiting reagent, and give its mmol."
        return super().gap()

    def flag(self, problems: Sequence[Problem]) -> None:
        """The rows that labopt filled in are not at fault while the first is still to be typed."""
        super().flag([] if self._awaits_limiting else problems)

    def places(self) -> dict[Row, Place]:
        return numbered("reagent", filled(self.reagents))

    def without_unfinished(self, problems: Sequence[Problem]) -> dict[str, Any]:
        """Its keys, less the reagents at fault: the others' amounts can be shown meanwhile."""
        at_fault = {problem.place[:2] for problem in problems}
        return self._keys([each for each, place in self.places().items() if place not in at_fault])

    def show_vial(self, setup: Setup | None) -> None:
        """At the start settings."""
        in_vial, example, warning = {}, "", ""
        if setup and setup.reagents:
            recipe, start = setup.recipe, setup.space.start
            in_vial = {name: shown(amount) for name, amount in recipe.amounts(start).items()}
            example = f"The example vial is at {setup.space.describe(start)}."
            warning = " ".join(cautions(recipe, {0: start}))
        is_whole = all(each.name in in_vial for each in filled(self.reagents))
        for each in self.reagents:
            is_known = each.name in in_vial and (is_whole or not each.fills_up)
            each.in_vial.show_text(in_vial[each.name] if is_known else "–")
        self._example.setText(example)
        self._cautions.setText(warning)

    @property
    def _awaits_limiting(self) -> bool:
        given = [(each.value("measure"), bool(each.text("amount"))) for each in self.reagents]
        is_needed = any((measure, True) in given for measure in _MEASURE_OF_UNIT.values())
        return is_needed and ("mmol", False) in given and ("mmol", True) not in given

    def _keys(self, rows: Sequence[Row]) -> dict[str, Any]:
        kept = [each.stored_name for each in self.reagents if each in rows]
        removed = [{"name": name, "remove": True} for name in self._stored if name not in kept]
        return {"reagent": [*removed, *(each.data() for each in rows)]}

    def _add_and_enter(self) -> None:
        if self.rows:
            last = self.reagents[-1]
            stays_last = last.fills_up and last.stored_name is None
            at = len(self.rows) - 1 if stays_last else len(self.rows)
            self.enter(self._blank("equiv", "", "", at))
            return
        limiting = self._blank("mmol", "Limiting reagent", "e.g. 0.2")
        for factor in self._factors():
            if measure := _MEASURE_OF_UNIT.get(name_key(factor.unit).replace(" ", "")):
                self.add(ReagentRow()).fill({"name": factor.name, measure: written(factor.name)})
        self._blank("fill_to_molarity", "Solvent", "e.g. 0.1")
        self.enter(limiting)

    def _blank(self, measure: str, name: str, amount: str, at: int | None = None) -> ReagentRow:
        added = ReagentRow()
        added.put("measure", measure)
        added.set_example("name", name)
        added.set_example("amount", amount)
        return self.add(added, at)
