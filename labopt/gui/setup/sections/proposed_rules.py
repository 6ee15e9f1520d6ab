"""Limits and rules for a setup that is made elsewhere, such as from a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QSignalBlocker

from labopt.errors import InputError
from labopt.gui.setup.renaming import Renamer
from labopt.gui.setup.rows.rules import LimitRow, RuleRow
from labopt.gui.setup.sections.rules import KINDS, RulesSection
from labopt.setup.definition import Setup
from labopt.setup.fields import SetupError
from labopt.setup.formula import written
from labopt.setup.parts import Quantity

_HINT = "A limit on a response, mixtures, forbidden combinations."


@dataclass(eq=False)
class _StandIn:
    """What a rule holds on to while its factor or response is renamed."""

    name: str = ""
    unit: str = ""
    choices: Sequence[str] = ()
    is_filled: bool = True

    @property
    def has_choices(self) -> bool:
        return bool(self.choices)

    @property
    def in_formulas(self) -> list[str]:
        return [] if self.has_choices else [written(self.name)]


class ProposedRules(RulesSection):
    def __init__(self) -> None:
        super().__init__((LimitRow, *KINDS), _HINT)
        self._stand_ins: tuple[list[_StandIn], list[_StandIn]] = [], []
        self._proposed: dict[frozenset[_StandIn], RuleRow] = {}  # by the factors that it sums
        self._renamer = Renamer()
        self.edited.connect(lambda: self.follow(*self._stand_ins))

    def added_to(self, setup: Setup, **more: Any) -> Setup:
        """The setup with these rules, among which its own sums are shown. Raises on a mistake."""
        factors, responses = self._stand_ins
        self._stand_ins = _matched(factors, setup.factors), _matched(responses, setup.responses)
        self.follow(*self._stand_ins)
        self._renamer.follow(self._stand_ins[0], self.formulas)
        own = setup.to_dict() | more
        with QSignalBlocker(self):
            self._show_proposed(own.get("constraint", ()))
        keys = self.applied_to(own)
        self.flag([])
        if gap := self.gap():
            raise InputError(gap)
        try:
            return Setup.from_dict(keys)
        except SetupError as error:
            self.flag(error.problems)
            raise

    def _show_proposed(self, sums: Sequence[Mapping[str, Any]]) -> None:
        """Each gets a row once, so that what the user changes or removes stays so."""
        factors = {each.name: each for each in self._stand_ins[0]}
        wanted = {frozenset(factors[name] for name in each["weights"]): each for each in sums}
        for parts in self._proposed.keys() - wanted.keys():
            if (outdated := self._proposed.pop(parts)) in self.rows:
                self._remove(outdated)
        for parts, constraint in wanted.items():
            if parts not in self._proposed:
                self._proposed[parts] = self.add_constraint(constraint)
        self.follow(*self._stand_ins)


def _matched(known: list[_StandIn], parts: Sequence[Quantity]) -> list[_StandIn]:
    """By name; but where just one name went and one came, that is a renaming."""
    by_name, names = {each.name: each for each in known}, [part.name for part in parts]
    gone, new = set(by_name) - set(names), set(names) - set(by_name)
    if len(gone) == len(new) == 1:
        by_name[new.pop()] = by_name[gone.pop()]
    matched = [by_name.get(name) or _StandIn() for name in names]
    for each, part in zip(matched, parts, strict=True):
        each.name = part.name
        each.unit = part.unit
        each.choices = getattr(part, "choices", ())
    return matched
