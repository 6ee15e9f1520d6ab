"""A group of form fields that reads as one table of a setup, and shows that table's mistakes."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QVBoxLayout, QWidget

from labopt.gui.setup.texts import TIPS, in_form_words
from labopt.gui.widgets.basic import label, set_role, tooltip
from labopt.setup.fields import Problem
from labopt.tables.values import read_value
from labopt.wording import number

Field = QLineEdit | QComboBox | QCheckBox


class FieldGroup(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, Field] = {}
        self._numeric: set[str] = set()
        self._touched: set[str] = set()
        self.problem = label(role="problem")
        self.problem.hide()
        self.lines = QVBoxLayout()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(self.lines)
        layout.addWidget(self.problem)

    def text_field(self, key: str, name: str, example: str = "") -> QLineEdit:
        field = QLineEdit(placeholderText=example)
        field.textEdited.connect(lambda: self._touched.add(key))
        field.textChanged.connect(self.edited)
        self._register(key, name, field)
        return field

    def number_field(self, key: str, name: str, example: str = "") -> QLineEdit:
        self._numeric.add(key)
        return self.text_field(key, name, example)

    def choice_field(self, key: str, name: str, options: Mapping[str, str]) -> QComboBox:
        field = _SteadyComboBox()
        for value, text in options.items():
            field.addItem(text, value)
        field.currentIndexChanged.connect(self.edited)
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
        if isinstance(field, QComboBox):
            return field.currentData()
        if isinstance(field, QCheckBox):
            return field.isChecked()
        text = field.text().strip()
        if key not in self._numeric or not text:
            return text or None
        if text.isascii() and text.isdigit() and len(text) < 20:
            return int(text)  # a seed may have more digits than a float holds
        reading = read_value(text, self.unit)
        return reading.value if reading.kind == "number" else text

    @property
    def unit(self) -> str:
        return self.text("unit") or ""

    def text(self, key: str) -> str | None:
        field = self.fields.get(key)
        return (field.text().strip() or None) if isinstance(field, QLineEdit) else None

    def values(self, *keys: str) -> dict[str, Any]:
        return {key: self.value(key) for key in keys or self.fields}

    def fill(self, data: Mapping[str, Any]) -> None:
        for key, value in data.items():
            field = self.fields.get(key)
            if isinstance(field, QComboBox):
                field.setCurrentIndex(field.findData(value))
            elif isinstance(field, QCheckBox):
                field.setChecked(value)
            elif field is not None:
                field.setText(number(value) if isinstance(value, float) else str(value))
                field.setCursorPosition(0)

    def flag(self, problems: Sequence[Problem]) -> None:
        """An empty field that the user has yet to reach is not called a mistake."""
        shown: dict[str, str] = {}
        for problem in problems:
            key = str(problem.place[-1])
            if self._is_reached(key):
                shown.setdefault(key, self._explained(key, problem))
        for key, field in self.fields.items():
            set_role(field, "problem" if key in shown else "")
        self.problem.setText(" ".join(shown.values()))
        self.problem.setVisible(bool(shown))

    def _is_reached(self, key: str) -> bool:
        return key not in self.fields or key in self._touched or self.value(key) is not None

    def _explained(self, key: str, problem: Problem) -> str:
        value = self.value(key) if key in self._numeric else None
        if isinstance(value, str) and "," in value:  # 1,234 may be read in two ways
            return f"{self.fields[key].accessibleName()}: {read_value(value, self.unit).message}"
        return in_form_words(problem.message, beside_field=True)

    def _register(self, key: str, name: str, field: Field) -> None:
        field.setAccessibleName(name)
        field.setToolTip(tooltip(TIPS.get(key, "")))
        self.fields[key] = field


class _SteadyComboBox(QComboBox):
    """Scrolling the form past it does not change it."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()
