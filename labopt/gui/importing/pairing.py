"""The preview's list of which column holds what."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from labopt.gui.importing.questions import picker
from labopt.gui.widgets.basic import ElidedLabel, label
from labopt.gui.widgets.combo_box import ComboBox
from labopt.gui.widgets.layouts import Scroller, chain_tab_order, flush, stack
from labopt.setup.parts import Quantity, Response
from labopt.tables.merging.importing import Proposal
from labopt.tables.own_columns import NOTES, RUN, WELL
from labopt.tables.reading.header.layout import Layout, wanted_in


class PairingPanel(Scroller):
    paired = Signal(str, list)  # a name, and the indices of its columns

    def __init__(self) -> None:
        super().__init__("Columns")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFixedWidth(230)
        self.fields: dict[str, _Field] = {}
        self._column = stack(label("Which column holds…", "heading"), None)
        self._column.setContentsMargins(0, 4, 8, 0)
        self.set_page(self._column)

    def show_proposal(self, proposal: Proposal) -> None:
        setup = proposal.state.setup
        keys = [
            part
            for part in wanted_in(proposal.state)
            if type(part) is Quantity and part.name in (RUN, WELL)
        ]
        for part in (*keys, *setup.factors, *setup.observations, *setup.responses, Quantity(NOTES)):
            if part.name not in self.fields:
                self.fields[part.name] = _Field(part)
                self.fields[part.name].paired.connect(self.paired)
                self._column.insertWidget(self._column.count() - 1, self.fields[part.name])
            self.fields[part.name].show_layout(proposal.review.layout)
        chain_tab_order([self, *(box for field in self.fields.values() for box in field.boxes)])
        for key in keys:
            self.fields[key.name].setVisible(proposal.planned)


class _Field(QWidget):
    """A response has a list for each column of replicates, and one more to add another."""

    paired = Signal(str, list)

    def __init__(self, part: Quantity) -> None:
        super().__init__()
        self._part = part
        self.boxes: list[ComboBox] = []
        caption = ElidedLabel()
        caption.show_text(part.heading)
        self._column = flush(stack(caption, spacing=2))
        self.setLayout(self._column)

    def show_layout(self, layout: Layout) -> None:
        indices = [column.index for column in layout.columns.get(self._part.name, ())]
        count = len(indices) + 1 if isinstance(self._part, Response) else 1
        while len(self.boxes) < count:
            replicate = f", replicate {len(self.boxes) + 1}" if self.boxes else ""
            self.boxes.append(picker(f"Column for {self._part.name}{replicate}", 8))
            self.boxes[-1].activated.connect(self._emit)
            self._column.addWidget(self.boxes[-1])
        titles = [layout.title(index) for index in range(len(layout.headings))]
        for at, box in enumerate(self.boxes):
            box.clear()
            box.addItems(["(no further column)" if at else "(none)", *titles])
            box.setCurrentIndex(indices[at] + 1 if at < len(indices) else 0)
            box.setVisible(at < count)

    def _emit(self) -> None:
        chosen = [box.currentIndex() - 1 for box in self.boxes if box.currentIndex()]
        self.paired.emit(self._part.name, chosen)
