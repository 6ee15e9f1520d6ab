"""What every row of the form has: fields under captions, and a button that removes it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QWidget

from labopt.gui.setup.fields import FieldGroup
from labopt.gui.widgets.basic import ElidedLabel, button, menu_text
from labopt.gui.widgets.layouts import flush, row, stack
from labopt.setup.formula import written

Remedy = tuple[str, Callable[[], object]]  # a link's words, and what it does


class Named(Protocol):
    """A factor or a response as a rule sees it: the same object, whatever it comes to be called."""

    @property
    def name(self) -> str: ...
    @property
    def unit(self) -> str: ...
    @property
    def is_filled(self) -> bool: ...
    @property
    def has_choices(self) -> bool: ...
    @property
    def choices(self) -> Sequence[str]: ...
    @property
    def in_formulas(self) -> Sequence[str]: ...


class Row(FieldGroup):
    removed = Signal()
    name_left = Signal()  # by the cursor

    def __init__(self, what: str) -> None:
        super().__init__()
        self.remove = button("✕", self.removed.emit, f"Remove this {what}")
        self.remove.setAccessibleName(f"Remove this {what}")
        self.remove.setFixedWidth(self.fontMetrics().height() * 2 + 6)
        policy = self.remove.sizePolicy()
        policy.setRetainSizeWhenHidden(True)  # so that the columns of all rows line up
        self.remove.setSizePolicy(policy)
        self._remedy: Remedy | None = None
        self._link = button("", self._apply_remedy, role="link")
        self._link.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._link.setStyleSheet("text-align: left")
        self._link.hide()
        self.column.addWidget(self._link)

    def offer(self, remedy: Remedy | None) -> None:
        self._remedy = remedy
        self._link.setText(menu_text(remedy[0]) if remedy else "")
        self._link.setVisible(bool(remedy))

    def _apply_remedy(self) -> None:
        if self._remedy:
            _, action = self._remedy
            action()

    @property
    def is_filled(self) -> bool:
        """A row left empty is no mistake."""
        return any(map(self.text, self.fields))

    def data(self) -> dict[str, Any]:
        raise NotImplementedError

    def gap(self) -> str:
        """What is still missing, where a setup would take the row to mean something else."""
        return ""

    def tab_stops(self) -> list[QWidget]:
        return [*super().tab_stops(), self._link, self.remove]


class QuantityRow(Row):
    """Something with a name, as fields under captions."""

    RUNS_REST_ON_IT = True  # so that it cannot be removed from a running campaign

    def __init__(self, what: str, *, has_unit: bool = True) -> None:
        super().__init__(what)
        self.stored_name: str | None = None  # in a running campaign
        self.name_field = self.text_field("name", what.capitalize())
        self.name_field.editingFinished.connect(self.name_left)
        if has_unit:
            self.text_field("unit", "Unit")
        self._cells: dict[str, QWidget] = {}
        self._captions: dict[str, ElidedLabel] = {}

    @property
    def name(self) -> str:
        return self.text("name") or ""

    @property
    def is_filled(self) -> bool:
        return self.stored_name is not None or super().is_filled

    @property
    def has_choices(self) -> bool:
        return False

    @property
    def choices(self) -> list[str]:
        return []

    @property
    def in_formulas(self) -> list[str]:
        """What a formula can write of it."""
        return [written(self.name)] if self.name else []

    def lock(self) -> None:
        """Fix what the runs of a campaign rest on."""
        self.stored_name = self.name
        if "unit" in self.fields:
            self.fields["unit"].setEnabled(False)

    def naming(self) -> dict[str, Any]:
        if self.stored_name in (None, self.name):
            return self.values(*self.fields.keys() & {"name", "unit"})
        return {"name": self.stored_name, "rename": self.name}

    def line_of(self, widths: Mapping[str, int], **others: QWidget) -> QHBoxLayout:
        """The fields and others side by side under their captions, in these proportions."""
        line = row(spacing=5)
        for key, width in widths.items():
            field, cell = others.get(key) or self.fields[key], QWidget()
            caption = ElidedLabel("muted")
            caption.show_text(field.accessibleName())
            caption.setToolTip(field.toolTip())
            field.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            cell.setLayout(flush(stack(caption, field, spacing=1)))
            line.addWidget(cell, width)
            self._cells[key], self._captions[key] = cell, caption
        return line

    def lay_out(self, widths: Mapping[str, int], **others: QWidget) -> None:
        line = self.line_of(widths, **others)
        line.addWidget(self.remove, alignment=Qt.AlignmentFlag.AlignBottom)
        self.lines.addLayout(line)

    def show_only(self, keys: Sequence[str]) -> None:
        for key, cell in self._cells.items():
            cell.setVisible(key in keys)

    def shown_keys(self) -> list[str]:
        return [key for key, cell in self._cells.items() if not cell.isHidden()]

    def show_captions(self, shown: bool) -> None:
        for caption in self._captions.values():
            caption.setVisible(shown)
