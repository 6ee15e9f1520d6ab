"""What the lab allows. The setup's form and the page that proposes a setup both have it."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import Signal

from labopt.gui.setup.fields import menu_button
from labopt.gui.setup.rows.base import Named, Row
from labopt.gui.setup.rows.forbidden import ForbiddenRow
from labopt.gui.setup.rows.rules import (
    AmongRow,
    ConstraintRow,
    FormulaRow,
    MixtureRow,
    PlateRow,
    RuleRow,
    SharedRow,
    ToleranceRow,
)
from labopt.gui.setup.sections.base import Section, filled, numbered
from labopt.gui.widgets.basic import Offers
from labopt.setup.fields import Place, Problem

AnyRule = TypeVar("AnyRule", bound=RuleRow)

KINDS = (
    MixtureRow,
    ForbiddenRow,
    ConstraintRow,
    FormulaRow,
    AmongRow,
    ToleranceRow,
    SharedRow,
    PlateRow,
)
_HINT = "Mixtures, forbidden combinations, tolerances, a heating block, a plate."
_NO_RULE = {"same_in_round": False, "tolerance": None}


class RulesSection(Section):
    plate_changed = Signal(int)  # its wells

    def __init__(self, kinds: Sequence[type[RuleRow]] = KINDS, hint: str = _HINT) -> None:
        adders: Offers = {kind.TITLE: partial(self._begin, kind) for kind in kinds}
        super().__init__("What the lab allows", hint, menu_button("Add a rule", lambda: adders))
        self._factors: Sequence[Named] = ()
        self._responses: Sequence[Named] = ()

    def follow(self, factors: Sequence[Named], responses: Sequence[Named]) -> None:
        """Keep up as they are named, added and removed: each in the order of the setup's keys."""
        self._factors, self._responses = factors, responses
        for rule in self.of_kind(RuleRow):
            rule.follow(factors, responses)

    def applied_to(self, keys: Mapping[str, Any]) -> dict[str, Any]:
        """A setup's keys with these rules in place of its own."""
        changed: dict[str, Any] = dict(keys) | {"plate": None}
        changed |= {key: [each.data() for each in rows] for key, rows in self._listed().items()}
        changed["factor"] = [factor | _NO_RULE for factor in keys["factor"]]
        changed["response"] = [dict(response) for response in keys["response"]]
        parts = [*changed["factor"], *changed["response"]]
        keys_of = dict(zip([*self._factors, *self._responses], parts, strict=True))
        for rule in self.of_kind(RuleRow):
            for named, more in rule.keys_of_others().items():
                keys_of[named] |= more
        for plate in self.of_kind(PlateRow):
            changed["plate"] = plate.sides
        return changed

    def fill(self, data: Mapping[str, Any]) -> None:
        """The rules of a setup whose factors are being followed."""
        self.clear()
        for constraint in data.get("constraint", ()):
            self.add_constraint(constraint)
        for rule in data.get("forbidden", ()):
            self._new(ForbiddenRow).fill(rule)
        if shared := {f["name"]: True for f in data["factor"] if f.get("same_in_round")}:
            self._new(SharedRow).terms.fill(shared)
        if off := {f["name"]: f["tolerance"] for f in data["factor"] if f.get("tolerance")}:
            self._new(ToleranceRow).terms.fill(off)
        if plate := data.get("plate"):
            self._new(PlateRow).fill({"rows": plate[0], "columns": plate[1]})

    def add_constraint(self, constraint: Mapping[str, Any]) -> RuleRow:
        added = self._new(_kind_for(constraint))
        added.fill(constraint)
        return added

    def places(self) -> dict[Row, Place]:
        places: dict[Row, Place] = dict.fromkeys(self.of_kind(PlateRow), ("plate",))
        for key, rows in self._listed().items():
            places |= numbered(key, rows)
        return places

    def flag(self, problems: Sequence[Problem]) -> None:
        super().flag(problems)
        for rule, places in self._stated_elsewhere().items():
            rule.flag([problem for problem in problems if problem.place in places])

    def unclaimed(self, problems: Sequence[Problem]) -> list[Problem]:
        """Without those in a factor's or a response's keys that a rule has stated."""
        claimed = {place for places in self._stated_elsewhere().values() for place in places}
        return [problem for problem in problems if problem.place not in claimed]

    def _stated_elsewhere(self) -> dict[RuleRow, list[Place]]:
        owners = {each: ("factor", index) for index, each in enumerate(self._factors)}
        owners |= {each: ("response", index) for index, each in enumerate(self._responses)}
        return {
            rule: [(*owners[named], key) for named, keys in stated.items() for key in keys]
            for rule in self.of_kind(RuleRow)
            if (stated := rule.keys_of_others())
        }

    def _listed(self) -> dict[str, list[RuleRow]]:
        rules = filled(self.of_kind(RuleRow))
        return {key: [r for r in rules if key == r.KEY] for key in ("constraint", "forbidden")}

    def _new(self, kind: type[AnyRule]) -> AnyRule:
        added = kind()
        added.follow(self._factors, self._responses)
        if isinstance(added, PlateRow):
            added.edited.connect(partial(self._announce, added))
        return self.add(added)

    def _begin(self, kind: type[RuleRow]) -> None:
        present = self.of_kind(kind) if kind.IS_UNIQUE else []
        rule = present[0] if present else self._new(kind)
        if isinstance(rule, PlateRow) and not present:
            self._announce(rule)
        self.enter(rule)

    def _announce(self, plate: PlateRow) -> None:
        rows, columns = plate.sides
        if isinstance(rows, int) and isinstance(columns, int) and rows and columns:
            self.plate_changed.emit(rows * columns)


def _kind_for(constraint: Mapping[str, Any]) -> type[RuleRow]:
    if "formula" in constraint:
        return FormulaRow
    if "among" in constraint:
        return AmongRow
    return MixtureRow if MixtureRow.can_show(constraint) else ConstraintRow
