"""Formulas keep up with names while those are being retyped."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from PySide6.QtWidgets import QLineEdit

from labopt.gui.setup.rows.base import Named
from labopt.gui.setup.rows.choice_property import PropertyRow
from labopt.gui.setup.rows.factor import FactorRow
from labopt.setup.formula import FormulaError, parse, renamed, written

_Names = dict[Named | PropertyRow, str]


class Renamer:
    """Each keystroke rewrites the formulas from how they last stood settled.

    On its way a name may be empty, or another's, or one that a formula has by mistake. Rewriting
    keystroke upon keystroke would then mix them up for good.
    """

    def __init__(self) -> None:
        self._settled_names: _Names = {}
        self._settled_texts: dict[QLineEdit, str] = {}
        self._shown: dict[QLineEdit, str] = {}

    def follow(self, named: Sequence[Named], formulas: Sequence[QLineEdit]) -> None:
        names = self._usable_names(named)
        if self._shown != {field: field.text() for field in formulas}:  # one has been edited
            self._settle(names, formulas)
        old = self._settled_names
        changes = {old[each]: names[each] for each in named if each in old}
        of_properties = {
            (old[factor], old[each]): names[each]
            for factor in named
            for each in _properties(factor)
            if factor in old and each in old
        }
        self._shown = {
            field: renamed(_with_properties_renamed(text, of_properties), changes)
            for field, text in self._settled_texts.items()
        }
        for field, text in self._shown.items():
            if field.text() != text:
                field.setText(text)
                field.setCursorPosition(0)

    def settle(self, named: Sequence[Named], formulas: Sequence[QLineEdit]) -> None:
        """For when the cursor leaves a name: a formula that had it already now follows it."""
        names = self._usable_names(named)
        if all(each.name == name for each, name in names.items()):
            self._settle(names, formulas)

    def _settle(self, names: _Names, formulas: Sequence[QLineEdit]) -> None:
        self._settled_names = names
        self._settled_texts = {field: field.text() for field in formulas}

    def _usable_names(self, named: Sequence[Named]) -> _Names:
        names: _Names = {}
        groups: list[Sequence[Named | PropertyRow]] = [named, *map(_properties, named)]
        for group in groups:
            typed = [each.name for each in group]
            for each in group:
                if each.name and typed.count(each.name) == 1:
                    names[each] = each.name
                elif each in self._settled_names:
                    names[each] = self._settled_names[each]
        return names


def _properties(named: Named) -> list[PropertyRow]:
    return named.properties if isinstance(named, FactorRow) else []


def _with_properties_renamed(text: str, names: Mapping[tuple[str, str], str]) -> str:
    """`names` has the new one for a factor and its property. A wrong formula stays as it is."""
    with suppress(FormulaError):
        for name, old, _, end in reversed(parse(text).references):
            if (new := names.get((name, old), old)) != old:
                spelling = rf"\[(?:[^\]]|\]\])*\]|{re.escape(old)}"
                before, after = re.split(spelling, text[end:], maxsplit=1)
                text = text[:end] + before + written(new) + after
    return text
