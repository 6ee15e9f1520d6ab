"""A field for each of some factors or choices, a few to a line."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from labopt.gui.setup.fields import pasted_cells
from labopt.gui.setup.rows.base import Row
from labopt.gui.widgets.basic import ElidedLabel, menu_text, tooltip
from labopt.gui.widgets.layouts import discard, flush, row

Item = TypeVar("Item")

_IN_A_LINE = 4


class Terms(Generic[Item]):
    """Boxes to tick or, with a caption such as "× {}" around each name, fields for numbers."""

    def __init__(self, owner: Row, caption: str = "", example: str = "") -> None:
        self._owner, self._caption, self._example = owner, caption, example
        self._shown: dict[Item, QWidget] = {}
        self._names: dict[Item, str] = {}
        self._left: dict[Item, str] = {}  # what was typed for one that went, should it come back
        self._grid = QGridLayout()
        self._grid.setContentsMargins(owner.remove.width() // 2, 0, owner.remove.width(), 0)
        for column in range(_IN_A_LINE):
            self._grid.setColumnStretch(column, 1)
        owner.lines.addLayout(self._grid)

    @staticmethod
    def key(item: object) -> str:
        """Of its field in the row."""
        return f"term {item if isinstance(item, str) else id(item)}"

    def values(self) -> dict[Item, Any]:
        """Those that are ticked, or hold something."""
        values = {item: self._owner.value(self.key(item)) for item in self._names}
        return {item: v for item, v in values.items() if v is not None and v is not False}

    def fill(self, by_name: Mapping[str, Any]) -> None:
        for item, name in self._names.items():
            if name in by_name:
                self._owner.put(self.key(item), by_name[name])

    def show(self, names: Mapping[Item, str]) -> None:
        if list(names.items()) == list(self._names.items()):
            return
        fields, self._names = self._owner.fields, dict(names)
        for item in [known for known in self._shown if known not in names]:
            self._left[item] = self._owner.text(self.key(item)) or ""
            del fields[self.key(item)]
            discard(self._shown.pop(item))
        for index, (item, name) in enumerate(names.items()):
            if item not in self._shown:
                self._shown[item] = self._made(item)
            fields[self.key(item)] = fields.pop(self.key(item))  # Tab goes by this order
            fields[self.key(item)].setAccessibleName(name)
            self._name(self._shown[item], name)
            self._grid.addWidget(self._shown[item], *divmod(index, _IN_A_LINE))

    def _made(self, item: Item) -> QWidget:
        if not self._caption:
            box = self._owner.flag_field(self.key(item), "")
            box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            return box
        field = self._owner.short_number(self.key(item), "", self._example)
        field.textEdited.connect(partial(self._spread, item))
        with QSignalBlocker(field):
            field.setText(self._left.pop(item, ""))
        term, caption = QWidget(), ElidedLabel(cut=Qt.TextElideMode.ElideMiddle)
        term.setLayout(flush(row(field, caption, wide=caption)))
        return term

    def _spread(self, first: Item, text: str) -> None:
        """Cells that were pasted into one field fill those after it, if there are enough."""
        items, cells = list(self._names), pasted_cells(text)
        following = items[items.index(first) :]
        if 1 < len(cells) <= len(following):
            for item, cell in zip(following, cells, strict=False):
                self._owner.put(self.key(item), cell)

    def _name(self, term: QWidget, name: str) -> None:
        if caption := term.findChild(ElidedLabel):
            caption.show_text(self._caption.format(name))
        else:
            term.setProperty("text", menu_text(name))
            term.setToolTip(tooltip(name))
