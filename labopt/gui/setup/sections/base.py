"""A heading, the buttons that add rows, and those rows."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QVBoxLayout, QWidget

from labopt.gui.setup.rows.base import QuantityRow, Row
from labopt.gui.widgets.basic import label
from labopt.gui.widgets.layouts import discard, row
from labopt.setup.fields import Place, Problem
from labopt.wording import quoted

AnyRow = TypeVar("AnyRow", bound=Row)


class Section(QWidget):
    edited = Signal()
    name_left = Signal()  # by the cursor

    def __init__(self, heading: str, hint: str, *adders: QWidget) -> None:
        """The hint shows for as long as there are no rows."""
        super().__init__()
        self.rows: list[Row] = []
        self._adders, self._hint = adders, label(hint, "muted")
        title = label(heading, "heading", wrap=False)
        self.body = QVBoxLayout(self)
        self.body.setContentsMargins(0, 4, 0, 0)
        self.body.addLayout(row(title, self._hint, None, *adders, wide=self._hint))

    @property
    def formulas(self) -> list[QLineEdit]:
        return [field for each in self.rows for field in each.formulas]

    def of_kind(self, kind: type[AnyRow]) -> list[AnyRow]:
        return [each for each in self.rows if isinstance(each, kind)]

    def add(self, added: AnyRow, at: int | None = None) -> AnyRow:
        at = len(self.rows) if at is None else at
        self.rows.insert(at, added)
        self.body.insertWidget(at + 1, added)
        added.show()
        added.removed.connect(lambda: self._remove(added))
        added.edited.connect(self.edited)
        added.name_left.connect(self.name_left)
        self._hint.hide()
        return added

    def enter(self, added: Row) -> None:
        """Put the cursor into a row that the user has asked for."""
        added.show()
        self.edited.emit()
        added.tab_stops()[0].setFocus()

    def clear(self) -> None:
        for each in list(self.rows):
            self._remove(each)

    def gap(self) -> str:
        return next(filter(None, (each.gap() for each in filled(self.rows))), "")

    def places(self) -> Mapping[Row, Place]:
        """Where in a setup's keys each row that counts stands."""
        raise NotImplementedError

    def flag(self, problems: Sequence[Problem]) -> None:
        places = self.places()
        for each in self.rows:
            place = places.get(each, ())
            each.flag([p for p in problems if place and p.place[: len(place)] == place])

    def tab_stops(self) -> list[QWidget]:
        return [*(stop for each in self.rows for stop in each.tab_stops()), *self._adders]

    def _remove(self, removed: Row) -> None:
        self.rows.remove(removed)
        discard(removed)
        self._hint.setVisible(not self.rows)
        self.edited.emit()


def filled(rows: Sequence[AnyRow]) -> list[AnyRow]:
    return [each for each in rows if each.is_filled]


def numbered(key: str, rows: Sequence[Row]) -> dict[Row, Place]:
    return {each: (key, index) for index, each in enumerate(rows)}


def name_clash(rows: Sequence[QuantityRow]) -> str:
    """A changed setup is matched by name, so it would take a new row for its namesake."""
    taken = [each.stored_name for each in rows]
    for name in (each.name for each in rows if each.stored_name is None and each.name):
        if name in taken:
            return f"The name {quoted(name)} is taken; choose another."
        taken.append(name)
    return ""


def line_up(rows: Sequence[QuantityRow], least: int) -> None:
    """Captions are repeated only where the columns change. So many rows cannot be removed."""
    for index, each in enumerate(rows):
        each.show_captions(index == 0 or each.shown_keys() != rows[index - 1].shown_keys())
        is_fixed = each.stored_name is not None and each.RUNS_REST_ON_IT
        each.remove.setVisible(not is_fixed and len(rows) > least)
