"""A row of fields for each column of a table: what it is to become in the new campaign."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit

from labopt.errors import InputError
from labopt.gui.importing.questions import AnswerField, picker
from labopt.gui.widgets.basic import ElidedLabel, label, set_role
from labopt.gui.widgets.layouts import Scroller
from labopt.setup.definition import Setup
from labopt.tables.starting.roles import RESPONSE_ROLES, Role, Use
from labopt.tables.values import read_value
from labopt.wording import counted, listed, number, quoted

_ROLES: dict[Role, str] = {
    "number": "Factor",
    "choice": "Factor with choices",
    "maximize": "Response to maximise",
    "minimize": "Response to minimise",
    "none": "Response to record only",
    "observation": "Observation",
    "label": "Label",
    "": "Left out",
}
_ORDER = {"observation": 1, "label": 1, "": 2}  # after the factors and the responses
_NUMBERS = {"low": "From", "high": "To", "resolution": "In steps of"}
_NUMBER_WIDTH, _HEADING_WIDTH = 84, 170


class _Row:
    def __init__(self, use: Use) -> None:
        self._use, title = use, use.headings
        self.heading, self.remark = ElidedLabel(), ElidedLabel("muted")
        self.heading.show_text(title, listed(dict.fromkeys(use.first.filled)))
        self.role = picker(f"Use of {title}", 20)
        for role, words in _ROLES.items():
            is_result = use.first.is_yes_or_no and role in RESPONSE_ROLES
            if use.first.is_numeric or is_result or role in ("choice", "label", ""):
                self.role.addItem(words, role)
        self.role.setCurrentIndex(self.role.findData(use.role))
        self.role.activated.connect(self.settle)
        self.name, self.unit = AnswerField(use.name), AnswerField(use.unit)
        self.name.setAccessibleName(f"Name of {title}")
        self.unit.setAccessibleName(f"Unit of {title}")
        self.numbers = {key: AnswerField() for key in _NUMBERS}
        for key, field in self.numbers.items():
            field.setAccessibleName(f"{title}: {_NUMBERS[key].lower()}")
        for field in (self.unit, *self.numbers.values()):
            field.setFixedWidth(_NUMBER_WIDTH)

    @property
    def fields(self) -> list[QLineEdit]:
        return [self.name, self.unit, *self.numbers.values()]

    @property
    def typed_name(self) -> str:
        return " ".join(self.name.text().split())

    def settle(self) -> None:
        """The user has said what it is."""
        self._use = replace(self._use, is_confirmed=True)

    def use(self) -> Use:
        role = self.role.currentData()
        columns = self._use.columns if role in RESPONSE_ROLES else self._use.columns[:1]
        low, high, step = (self._typed(key) if role == "number" else None for key in _NUMBERS)
        return replace(
            self._use,
            columns=columns,
            role=role,
            is_confirmed=self._use.is_confirmed or role != self._use.role,
            name=self.typed_name,
            unit=" ".join(self.unit.text().split()),
            low=low,
            high=high,
            resolution=step,
        )

    def _typed(self, key: str) -> float | None:
        """None while the field shows labopt's own proposal."""
        field = self.numbers[key]
        if not _is_typed_in(field):
            return None
        value = read_value(field.text(), self.unit.text()).value
        if value is None:
            raise InputError(f"{self.name.text()}: {quoted(field.text())} is not a number.")
        return value

    def show_setup(self, setup: Setup | None) -> None:
        role = self.role.currentData()
        factors = {factor.name: factor for factor in setup.factors} if setup else {}
        factor = factors.get(self.typed_name)
        for key, field in self.numbers.items():
            field.setVisible(role == "number")
            if factor and role == "number" and not _is_typed_in(field):
                field.setText(number(getattr(factor, key)))
        self.name.setVisible(bool(role))
        self.unit.setVisible(role not in ("", "choice", "label"))
        self.remark.setVisible(role != "number")
        set_role(self.heading, "" if role else "muted")
        self.remark.show_text(self._remark_on(role, factor.choices if factor else ()))

    def _remark_on(self, role: Role, choices: Sequence[str]) -> str:
        use = self._use
        if role in ("", "observation", "label"):
            return f"It {use.reason}." if use.reason and role == use.role else ""
        if role == "choice":
            return f"{counted(len(choices), 'choice')}: {', '.join(choices)}" if choices else ""
        if use.first.is_yes_or_no:
            return "Passes or fails: the estimate is the chance of a yes"
        values = [value for each in use.columns for value in each.numbers if value is not None]
        return f"{min(values):.4g} to {max(values):.4g} in the table"


def _is_typed_in(field: QLineEdit) -> bool:
    return field.isModified() and bool(field.text().strip())


class ColumnsPanel(Scroller):
    """The columns in use come first, and keep their places while they are edited."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__("Columns")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.rows: list[_Row] = []

    def show_uses(self, uses: Sequence[Use]) -> None:
        grid = QGridLayout()
        grid.setContentsMargins(8, 6, 8, 6)
        grid.setVerticalSpacing(4)
        for at, caption in enumerate(("Column", "Use as", "Name", "Unit", *_NUMBERS.values())):
            grid.addWidget(label(caption, "muted", wrap=False), 0, at)
        grid.setColumnMinimumWidth(0, _HEADING_WIDTH)
        grid.setColumnStretch(2, 1)
        grid.setColumnStretch(7, 1)
        self.rows = [_Row(use) for use in uses]
        in_use_first = sorted(self.rows, key=lambda each: _ORDER.get(each.role.currentData(), 0))
        for line, each in enumerate(in_use_first, start=1):
            for at, widget in enumerate((each.heading, each.role, *each.fields)):
                grid.addWidget(widget, line, at)
            grid.addWidget(each.remark, line, 4, 1, 4)
            each.role.currentIndexChanged.connect(self.edited)
            each.role.activated.connect(self.edited)
            for field in each.fields:
                field.editingFinished.connect(self.edited)
        grid.setRowStretch(len(self.rows) + 1, 1)
        self.set_page(grid)

    def uses(self) -> list[Use]:
        return [each.use() for each in self.rows]

    def settle(self, name: str, role: str) -> None:
        for each in self.rows:
            if each.typed_name == name:
                each.settle()
                each.role.setCurrentIndex(each.role.findData(role))

    def show_setup(self, setup: Setup | None) -> None:
        for each in self.rows:
            each.show_setup(setup)
