"""A group of form fields that reads as one table of a setup, and shows that table's mistakes."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QLineEdit,
    QMenu,
    QPushButton,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from labopt.gui.setup.texts import TIPS, in_form_words
from labopt.gui.widgets.basic import (
    Offers,
    button,
    menu_text,
    remark_label,
    set_role,
    tooltip,
)
from labopt.gui.widgets.combo_box import ComboBox
from labopt.gui.widgets.layouts import flush, row, stack
from labopt.setup.fields import Problem
from labopt.tables.values import read_value
from labopt.wording import number


class _Options(QWidget):
    """A few alternatives, each one click away."""

    chosen = Signal()

    def __init__(self, options: Mapping[str, tuple[str, str]]) -> None:
        super().__init__()
        self.buttons = {value: QRadioButton(title) for value, (title, _) in options.items()}
        for value, each in self.buttons.items():
            each.setToolTip(tooltip(options[value][1]))
            each.toggled.connect(self._toggled)
        self.setLayout(flush(row(*self.buttons.values(), None, spacing=18)))
        next(iter(self.buttons.values())).setChecked(True)

    @property
    def value(self) -> str:
        return next(value for value, each in self.buttons.items() if each.isChecked())

    def _toggled(self, is_on: bool) -> None:
        if is_on:
            self.chosen.emit()


Field = QLineEdit | ComboBox | QCheckBox | _Options


class FieldGroup(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, Field] = {}
        self.formulas: list[QLineEdit] = []
        self._numeric: set[str] = set()
        self._touched: set[str] = set()
        self.problem = remark_label("problem")
        self.lines = QVBoxLayout()
        self.column = flush(stack(self.lines, self.problem, spacing=2))
        self.setLayout(self.column)

    def text_field(self, key: str, name: str, example: str = "") -> QLineEdit:
        field = QLineEdit(placeholderText=example)
        field.textEdited.connect(lambda: self._touched.add(key))
        field.textChanged.connect(self.edited)
        self._register(key, name, field)
        return field

    def number_field(self, key: str, name: str, example: str = "") -> QLineEdit:
        self._numeric.add(key)
        return self.text_field(key, name, example)

    def short_number(self, key: str, name: str, example: str = "") -> QLineEdit:
        field = self.number_field(key, name, example)
        field.setFixedWidth(self.fontMetrics().height() * 4)
        return field

    def formula_field(self, key: str, name: str, *, is_numeric: bool = False) -> QLineEdit:
        field = self.number_field(key, name) if is_numeric else self.text_field(key, name)
        self.formulas.append(field)
        return field

    def choice_field(self, key: str, name: str, options: Mapping[str, str]) -> ComboBox:
        field = ComboBox()
        for value, text in options.items():
            field.addItem(text, value)
        field.currentIndexChanged.connect(self.edited)
        self._register(key, name, field)
        return field

    def option_field(self, key: str, name: str, options: Mapping[str, tuple[str, str]]) -> QWidget:
        """`options` gives each value's title and explanation."""
        field = _Options(options)
        field.chosen.connect(self.edited)
        self._register(key, name, field)
        return field

    def flag_field(self, key: str, name: str) -> QCheckBox:
        field = QCheckBox(name)
        field.toggled.connect(self.edited)
        self._register(key, name, field)
        return field

    def value(self, key: str) -> Any:
        """None if empty. Text that is no plain number is passed on, for the setup to refuse."""
        field = self.fields[key]
        if isinstance(field, ComboBox):
            return field.currentData()
        if isinstance(field, QCheckBox):
            return field.isChecked()
        if isinstance(field, _Options):
            return field.value
        text = self.text(key)
        return _as_number(text, self.unit_of(key)) if text and key in self._numeric else text

    @property
    def unit(self) -> str:
        return self.text("unit") or ""

    def unit_of(self, key: str) -> str:
        return self.unit

    def text(self, key: str) -> str | None:
        field = self.fields.get(key)
        return (field.text().strip() or None) if isinstance(field, QLineEdit) else None

    def values(self, *keys: str) -> dict[str, Any]:
        return {key: self.value(key) for key in keys or self.fields}

    def fill(self, data: Mapping[str, Any]) -> None:
        for key, value in data.items():
            self.put(key, value)

    def put(self, key: str, value: Any) -> None:
        field = self.fields.get(key)
        self._touched.discard(key)
        if isinstance(field, ComboBox):
            field.setCurrentIndex(field.findData(value))
        elif isinstance(field, QCheckBox):
            field.setChecked(bool(value))
        elif isinstance(field, _Options):
            field.buttons[value].setChecked(True)
        elif field is not None:
            field.setText(number(value) if isinstance(value, float) else str(value))
            field.setCursorPosition(0)

    def set_example(self, key: str, example: str) -> None:
        """What the field shows while it is empty."""
        self.fields[key].setProperty("placeholderText", example)

    def key_of(self, problem: Problem) -> str:
        """That of the field to blame."""
        return str(problem.place[-1])

    def flag(self, problems: Sequence[Problem]) -> None:
        """An empty field that the user has yet to reach is not called a mistake."""
        shown: dict[str, str] = {}
        for problem in problems:
            key = self.key_of(problem)
            if self._is_reached(key):
                shown.setdefault(key, self._explained(key, problem))
        for key, field in self.fields.items():
            set_role(field, "problem" if key in shown else "")
        self.problem.setText(" ".join(shown.values()))

    def tab_stops(self) -> list[QWidget]:
        stops: list[QWidget] = []
        for field in self.fields.values():
            stops += field.buttons.values() if isinstance(field, _Options) else [field]
        return stops

    def is_touched(self, key: str) -> bool:
        return key in self._touched

    def _is_reached(self, key: str) -> bool:
        return key not in self.fields or self.is_touched(key) or self.value(key) is not None

    def _explained(self, key: str, problem: Problem) -> str:
        value = self.value(key) if key in self._numeric else None
        if isinstance(value, str) and value.replace(",", "", 1).isdigit():  # 1,234 has two readings
            return f"{self.fields[key].accessibleName()}: {read_value(value, self.unit).message}"
        return in_form_words(problem)

    def _register(self, key: str, name: str, field: Field) -> None:
        field.setAccessibleName(name)
        field.setToolTip(tooltip(TIPS.get(key, "")))
        self.fields[key] = field


def menu_button(text: str, entries: Callable[[], Offers]) -> QPushButton:
    def drop_down() -> None:
        menu.clear()
        for title, action in entries().items():
            menu.addAction(menu_text(title), action)
        menu.popup(made.mapToGlobal(made.rect().bottomLeft()))

    made = button(f"{text} ▾", drop_down)
    menu = QMenu(made)
    return made


def name_inserter(field: QLineEdit, names: Callable[[], Sequence[str]]) -> QPushButton:
    def insert(name: str) -> None:
        field.setFocus()
        field.insert(name)

    made = menu_button("Names", lambda: {name: partial(insert, name) for name in names()})
    made.setToolTip(tooltip("What this formula can use. Click one to put it in."))
    made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return made


def pasted_cells(text: str) -> list[str]:
    """A column or a row of a spreadsheet, as it arrives in one field."""
    return [cell.strip() for cell in re.split(r"\r?\n|\t", text.rstrip("\r\n"))]


def split_list(text: str) -> list[str]:
    """Names such as 1,4-dioxane hold a comma, but never one with a space after it."""
    parts = text.split(";") if ";" in text else re.split(r",\s+|(?<![\dN']),", text)
    return [part.strip() for part in parts if part.strip()]


def split_numbers(text: str, unit: str) -> list[float | str]:
    """A comma between two digits is a decimal mark."""
    return [_as_number(part, unit) for part in split_list(text)]


def _as_number(text: str, unit: str) -> float | str:
    if text.isascii() and text.isdigit() and len(text) < 20:
        return int(text)  # a seed may have more digits than a float holds
    reading = read_value(text, unit)
    return reading.value if reading.kind == "number" and reading.value is not None else text
