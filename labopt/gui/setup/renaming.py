"""Formulas keep up with names while those are being retyped."""

from collections.abc import Sequence

from PySide6.QtWidgets import QLineEdit

from labopt.gui.setup.rows.base import Named
from labopt.setup.formula import renamed


class Renamer:
    """Each keystroke rewrites the formulas from how they last stood settled.

    On its way a name may be empty, or another's, or one that a formula has by mistake. Rewriting
    keystroke upon keystroke would then mix them up for good.
    """

    def __init__(self) -> None:
        self._settled_names: dict[Named, str] = {}
        self._settled_texts: dict[QLineEdit, str] = {}
        self._shown: dict[QLineEdit, str] = {}

    def follow(self, named: Sequence[Named], formulas: Sequence[QLineEdit]) -> None:
        names = self._usable_names(named)
        if self._shown != {field: field.text() for field in formulas}:  # one has been edited
            self._settle(names, formulas)
        changes = {old: names[each] for each, old in self._settled_names.items() if each in names}
        self._shown = {f: renamed(text, changes) for f, text in self._settled_texts.items()}
        for field, text in self._shown.items():
            if field.text() != text:
                field.setText(text)
                field.setCursorPosition(0)

    def settle(self, named: Sequence[Named], formulas: Sequence[QLineEdit]) -> None:
        """For when the cursor leaves a name: a formula that had it already now follows it."""
        names = self._usable_names(named)
        if all(each.name == name for each, name in names.items()):
            self._settle(names, formulas)

    def _settle(self, names: dict[Named, str], formulas: Sequence[QLineEdit]) -> None:
        self._settled_names = names
        self._settled_texts = {field: field.text() for field in formulas}

    def _usable_names(self, named: Sequence[Named]) -> dict[Named, str]:
        typed = [each.name for each in named]
        usable = {e: e.name for e in named if e.name and typed.count(e.name) == 1}
        return {e: self._settled_names[e] for e in named if e in self._settled_names} | usable
