"""What every tab of plots has: a canvas, and a row of controls that choose its view."""

from PySide6.QtWidgets import (
    QAbstractButton,
    QCheckBox,
    QSlider,
    QWidget,
)

from labopt.charts.drawing.marks import Chart, Size
from labopt.charts.shared.subject import View
from labopt.gui.plots.canvas import Canvas
from labopt.gui.plots.controls import CutChoice, PairChoice
from labopt.gui.plots.source import Source
from labopt.gui.widgets.combo_box import ComboBox
from labopt.gui.widgets.layouts import row, stack
from labopt.setup.definition import Setup


class Page(QWidget):
    def __init__(self, source: Source, name: str, *controls: QWidget) -> None:
        super().__init__()
        self.source = source
        self._setup: Setup | None = None
        self.canvas = Canvas(self._chart, name)
        self.row = row(*controls, None, spacing=10)
        self.column = stack(self.row, self.canvas, tall=self.canvas, spacing=4)
        self.column.setContentsMargins(6, 6, 6, 6)
        self.setLayout(self.column)
        for control in controls:
            if isinstance(control, ComboBox):
                control.currentIndexChanged.connect(self.rearrange)
            elif isinstance(control, QCheckBox):
                control.toggled.connect(self.rearrange)
            elif isinstance(control, PairChoice | CutChoice):
                control.changed.connect(self.rearrange)
        source.changed.connect(self.follow)

    @property
    def controls(self) -> list[QWidget]:
        """In the order in which the Tab key should reach them."""
        kinds = ComboBox, QAbstractButton, Canvas, QSlider
        found = [child for child in self.findChildren(QWidget) if isinstance(child, kinds)]
        return [child for child in found if child.parent() is not self.canvas]

    def stop(self) -> None:
        """End whatever is running."""

    def view(self) -> View:
        raise NotImplementedError

    def live_view(self) -> View:
        """As the window shows it; `view` is as a kept figure does."""
        return self.view()

    def arrange(self, setup: Setup) -> None:
        """Fill the controls, and show those that apply."""
        raise NotImplementedError

    def follow(self) -> None:
        subject = self.source.subject
        if subject is not None and subject.state.setup is not self._setup:
            self.rearrange()
        self.canvas.refresh()

    def rearrange(self) -> None:
        if self.source.subject is not None:
            self._setup = self.source.subject.state.setup
            self.arrange(self._setup)
        self.canvas.refresh()

    def _chart(self, size: Size) -> Chart | None:
        subject = self.source.subject
        return self.live_view().chart(subject, size) if subject else None
