"""The four tabs: each is a canvas, and the controls that choose its view."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QSlider,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from labopt.charts.checks.precision import PrecisionView, is_comparing
from labopt.charts.drawing.marks import Chart, Size
from labopt.charts.progress.view import ProgressView
from labopt.charts.response.contour import ContourView
from labopt.charts.response.slices import SlicesView
from labopt.charts.response.trade_off import TradeOffView
from labopt.charts.shared.modelled import Pair
from labopt.charts.shared.subject import Subject, View
from labopt.charts.structure.view import StructureView, has_room_for_surface, needs_zoom
from labopt.gui.plots.canvas import Canvas
from labopt.gui.plots.player import Player
from labopt.gui.plots.source import Source
from labopt.gui.widgets.basic import label, tooltip
from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.setup.parts import Quantity


class Choice(QComboBox):
    """It hides itself while there is nothing to choose, and never widens the window."""

    def __init__(self, name: str, tip: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(tooltip(tip))
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToContents)
        self.setMinimumWidth(64)
        self.setMaximumWidth(170)
        self.view().setTextElideMode(Qt.TextElideMode.ElideMiddle)

    def offer(self, options: Mapping[str, object], default: int = 0) -> None:
        if list(options) != [self.itemText(n) for n in range(self.count())]:
            self.blockSignals(True)
            self.clear()
            for words, value in options.items():
                self.addItem(words, value)
            self.setCurrentIndex(min(default, len(options) - 1))
            self.blockSignals(False)
            self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 24, 480))
        self.setVisible(len(options) > 1)

    def offer_each(self, quantities: Sequence[Quantity], default: int = 0) -> None:
        self.offer({quantity.name: n for n, quantity in enumerate(quantities)}, default)


class PairChoice(QWidget):
    """Two different factors, or responses. Picking the same twice swaps them."""

    changed = Signal()

    def __init__(self, what: str) -> None:
        super().__init__()
        self.across = Choice(f"{what} across", f"The {what.lower()} along the bottom of the plot.")
        self.up = Choice(f"{what} upwards", f"The {what.lower()} up the side of the plot.")
        self.pair: Pair = (0, 1)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.across, label("×", "muted", wrap=False), self.up):
            layout.addWidget(widget)
        self.across.currentIndexChanged.connect(self._picked)
        self.up.currentIndexChanged.connect(self._picked)

    def offer(self, quantities: Sequence[Quantity]) -> None:
        self.across.offer_each(quantities)
        self.up.offer_each(quantities, 1)
        self.pair = self.across.currentIndex(), self.up.currentIndex()

    def choose(self, pair: Pair) -> None:
        self.pair = pair
        for box, index in zip((self.across, self.up), pair, strict=True):
            box.blockSignals(True)
            box.setCurrentIndex(index)
            box.blockSignals(False)
        self.changed.emit()

    def _picked(self) -> None:
        across, up = self.across.currentIndex(), self.up.currentIndex()
        self.choose((across, up) if across != up else (self.pair[1], self.pair[0]))


class Page(QWidget):
    def __init__(self, source: Source, name: str, *controls: QWidget) -> None:
        super().__init__()
        self._source = source
        self._setup: Setup | None = None
        self.canvas = Canvas(self._chart, name)
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(6, 6, 6, 6)
        self.column.setSpacing(4)
        row = QHBoxLayout()
        row.setSpacing(10)
        for control in controls:
            row.addWidget(control)
            if isinstance(control, QComboBox):
                control.currentIndexChanged.connect(self.rearrange)
            elif isinstance(control, QCheckBox):
                control.toggled.connect(self.rearrange)
            elif isinstance(control, PairChoice):
                control.changed.connect(self.rearrange)
        row.addStretch()
        self.column.addLayout(row)
        self.column.addWidget(self.canvas, 1)
        source.changed.connect(self.follow)

    @property
    def controls(self) -> list[QWidget]:
        """In the order in which the Tab key should reach them."""
        kinds = QComboBox, QCheckBox, Canvas, QToolButton, QSlider
        return [child for child in self.findChildren(QWidget) if isinstance(child, kinds)]

    def stop(self) -> None:
        """End whatever is running."""

    def view(self) -> View:
        raise NotImplementedError

    def arrange(self, setup: Setup) -> None:
        """Fill the controls, and show those that apply."""
        raise NotImplementedError

    def follow(self) -> None:
        subject = self._source.subject
        if subject is not None and subject.state.setup is not self._setup:
            self.rearrange()
        self.canvas.refresh()

    def rearrange(self) -> None:
        if self._source.subject is not None:
            self._setup = self._source.subject.state.setup
            self.arrange(self._setup)
        self.canvas.refresh()

    def _chart(self, size: Size) -> Chart | None:
        subject = self._source.subject
        return self.view().chart(subject, size) if subject else None


class StructurePage(Page):
    def __init__(self, source: Source) -> None:
        self.mode = Choice("Structure plot", "How to look at three or more factors.")
        self.factors = PairChoice("Factor")
        self.contours = _tick("Model", "")
        self.zoom = _tick("Zoom", "Follow the structure closely, to see it once its step is small.")
        super().__init__(
            source, "Plot of the structure", self.mode, self.factors, self.contours, self.zoom
        )
        self.player = Player()
        self.column.addWidget(self.player)
        self.player.moved.connect(self.canvas.refresh)
        self.canvas.pair_clicked.connect(self._open_pair)
        self._state: State | None = None
        self._zooms_by_itself = True  # until the user decides
        self.zoom.clicked.connect(self._leave_zoom_alone)

    def view(self) -> StructureView:
        mode, pair = self.mode.currentData(), self.factors.pair
        return StructureView(
            self.player.position, mode, pair, self.contours.isChecked(), self.zoom.isChecked()
        )

    def arrange(self, setup: Setup) -> None:
        count = len(setup.factors)
        several = {"All pairs": "matrix", "Parallel": "parallel"} if count > 2 else {}
        self.mode.offer({"One pair": "pair", **several})
        mode = self.mode.currentData()
        self.factors.offer(setup.factors)
        self.factors.setVisible(mode == "pair" and count > 1)
        self.zoom.setVisible(mode == "pair")
        self.contours.setVisible(has_room_for_surface(mode, count))

    def follow(self) -> None:
        super().follow()
        subject = self._source.subject
        if subject is None:
            return
        self.contours.setEnabled(subject.has_model and subject.truth is None)
        self.contours.setToolTip(tooltip(_contours_tip(subject)))
        if self._zooms_by_itself:
            self.zoom.setChecked(needs_zoom(subject))
        state, before = subject.state, self._state
        if state is not before:
            self._state = state
            is_same = before is not None and before.campaign_id == state.campaign_id
            has_moved = is_same and before is not None and len(state.stages) > len(before.stages)
            last = len(subject.steps) - 1
            self.player.set_last(last, animate=has_moved and self.isVisible())
            if not is_same or (has_moved and not self.isVisible()):
                self.player.go_to(last)

    def stop(self) -> None:
        self.player.finish()

    def hideEvent(self, event: QHideEvent) -> None:
        self.stop()

    def _leave_zoom_alone(self) -> None:
        self._zooms_by_itself = False

    def _open_pair(self, pair: Pair) -> None:
        self.factors.choose(pair)
        self.mode.setCurrentIndex(0)


class ProgressPage(Page):
    def __init__(self, source: Source) -> None:
        self.response = _response_choice()
        super().__init__(source, "Plot of progress", self.response)

    def view(self) -> View:
        return ProgressView(self.response.currentIndex())

    def arrange(self, setup: Setup) -> None:
        self.response.offer_each(setup.responses)


class ResponsePage(Page):
    def __init__(self, source: Source) -> None:
        self.mode = Choice("Response plot", "How to look at what the factors do to the results.")
        self.response = _response_choice()
        self.factors = PairChoice("Factor")
        self.responses = PairChoice("Response")
        controls = self.mode, self.response, self.factors, self.responses
        super().__init__(source, "Plot of the response", *controls)

    def view(self) -> View:
        views: dict[str, View] = {
            "slices": SlicesView(self.response.currentIndex()),
            "map": ContourView(self.response.currentIndex(), self.factors.pair),
            "trade-off": TradeOffView(self.responses.pair),
        }
        return views[self.mode.currentData()]

    def arrange(self, setup: Setup) -> None:
        modes = {"Each factor": "slices"}
        modes |= {"Map of a pair": "map"} if len(setup.factors) > 1 else {}
        modes |= {"Trade-off": "trade-off"} if len(setup.responses) > 1 else {}
        self.mode.offer(modes)
        mode = self.mode.currentData()
        self.response.offer_each(setup.responses)
        self.response.setVisible(mode != "trade-off" and len(setup.responses) > 1)
        self.factors.offer(setup.factors)
        self.factors.setVisible(mode == "map")
        self.responses.offer(setup.responses)
        self.responses.setVisible(mode == "trade-off")


class PrecisionPage(Page):
    def __init__(self, source: Source) -> None:
        self.response = _response_choice()
        self.every_point = _tick(
            "All points", "Show every measured point, not only those now being compared."
        )
        super().__init__(source, "Plot of precision", self.response, self.every_point)

    def view(self) -> View:
        return PrecisionView(self.response.currentIndex(), self.every_point.isChecked())

    def arrange(self, setup: Setup) -> None:
        self.response.offer_each(setup.responses)

    def follow(self) -> None:
        super().follow()
        subject = self._source.subject
        self.every_point.setVisible(subject is not None and is_comparing(subject))


def _response_choice() -> Choice:
    return Choice("Response", "Which of the measured results to show.")


def _tick(words: str, tip: str) -> QCheckBox:
    box = QCheckBox(words)
    box.setToolTip(tooltip(tip))
    return box


def _contours_tip(subject: Subject) -> str:
    if subject.truth is not None:
        return "The simulation's true surface is shown in place of the model's."
    if not subject.has_model:
        return "There is no model to draw yet: it needs more results that agree with each other."
    return (
        "Draw behind the points what all results together suggest about the settings between them."
    )
