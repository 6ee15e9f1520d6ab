"""The controls above a plot."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSignalBlocker, QSize, Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from labopt.charts.shared import cuts
from labopt.charts.shared.cuts import Cut
from labopt.charts.shared.modelled import Pair
from labopt.gui.widgets.basic import label, tooltip
from labopt.gui.widgets.combo_box import ComboBox
from labopt.gui.widgets.layouts import flush, row
from labopt.setup.parts import Quantity
from labopt.setup.space import Space

_AROUND_THE_WORDS = 40  # pixels, with the arrow


class Choice(ComboBox):
    """It hides itself while there is nothing to choose, and never widens the window."""

    def __init__(self, name: str, tip: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(tooltip(tip))
        self.setMinimumWidth(64)
        self.setMaximumWidth(260)
        self.is_picked = False  # by the user, from the present options
        self.activated.connect(self._note_pick)
        self.currentIndexChanged.connect(self.updateGeometry)

    def sizeHint(self) -> QSize:
        """As wide as what it shows, so that a long name in its list takes no room from others."""
        words = self.fontMetrics().horizontalAdvance(self.currentText())
        return QSize(words + _AROUND_THE_WORDS, super().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def show_index(self, index: int) -> None:
        """Without telling anyone."""
        with QSignalBlocker(self):
            self.setCurrentIndex(index)
        self.updateGeometry()

    def offer(self, options: Mapping[str, object], default: int = 0) -> None:
        if list(options) != self.texts:
            self.is_picked = False
            with QSignalBlocker(self):
                self.clear()
                for words, value in options.items():
                    self.addItem(words, value)
            self.show_index(min(default, len(options) - 1))
        self.setVisible(len(options) > 1)

    def offer_each(self, quantities: Sequence[Quantity], default: int = 0) -> None:
        self.offer({quantity.name: n for n, quantity in enumerate(quantities)}, default)

    def _note_pick(self) -> None:
        self.is_picked = True


class PairChoice(QWidget):
    """Two different factors, or responses. Picking the same twice swaps them."""

    changed = Signal()

    def __init__(self, what: str) -> None:
        super().__init__()
        self.across = Choice(f"{what} across", f"The {what.lower()} along the bottom of the plot.")
        self.up = Choice(f"{what} upwards", f"The {what.lower()} up the side of the plot.")
        self.pair: Pair = (0, 1)
        self.setLayout(flush(row(self.across, label("×", "muted", wrap=False), self.up)))
        self.across.currentIndexChanged.connect(self._picked)
        self.up.currentIndexChanged.connect(self._picked)

    def offer(self, quantities: Mapping[int, Quantity]) -> None:
        options = {quantity.name: index for index, quantity in quantities.items()}
        self.across.offer(options)
        self.up.offer(options, 1)
        self.pair = self.across.currentData(), self.up.currentData()

    def show_pair(self, pair: Pair) -> None:
        boxes = self.across, self.up
        if all(self.across.findData(index) >= 0 for index in pair):
            self.pair = pair
            for box, index in zip(boxes, pair, strict=True):
                box.show_index(box.findData(index))

    def _picked(self) -> None:
        across, up = self.across.currentData(), self.up.currentData()
        self.show_pair((across, up) if across != up else (self.pair[1], self.pair[0]))
        self.changed.emit()


class CutChoice(QWidget):
    """Two factors, or a mixture's triangle. It takes suggestions until the user has picked."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.shape = Choice("Shape", "Draw two factors, or the three parts of a mixture.")
        self.factors = PairChoice("Factor")
        self._space: Space | None = None
        self._is_picked = False
        self.setLayout(flush(row(self.shape, self.factors)))
        self.shape.currentIndexChanged.connect(self._picked)
        self.factors.changed.connect(self._picked)

    @property
    def cut(self) -> Cut:
        return tuple(self.shape.currentData() or self.factors.pair)

    def offer_cuts(self, space: Space) -> None:
        if self._space is None or space.factors != self._space.factors:
            self._is_picked = False
        self._space = space
        shapes: dict[str, Cut | None] = {"Two factors": None}
        triangles = cuts.triangles(space)
        for cut in triangles:
            corner = space.factors[cut[0]].name
            shapes[f"Triangle with {corner}" if len(triangles) > 1 else "Triangle"] = cut
        self.shape.offer(shapes)
        self.factors.offer({index: space.factors[index] for index in cuts.free_factors(space)})
        self.factors.setVisible(len(self.cut) == 2)

    def suggest(self, cut: Cut) -> None:
        if not self._is_picked and len(cut) > 1:
            self._show(cut)

    def choose(self, cut: Cut) -> None:
        self._show(cut)
        self._picked()

    def _show(self, cut: Cut) -> None:
        assert self._space is not None
        is_pair = len(cut) == 2
        self.shape.show_index(0 if is_pair else 1 + cuts.triangles(self._space).index(cut))
        self.factors.show_pair((cut[0], cut[1]))
        self.factors.setVisible(is_pair)

    def _picked(self) -> None:
        self._is_picked = True
        self.changed.emit()


def response_choice() -> Choice:
    return Choice("Response", "Which of the measured results to show.")


def tick(words: str, tip: str) -> QCheckBox:
    box = QCheckBox(words)
    box.setToolTip(tooltip(tip))
    return box
