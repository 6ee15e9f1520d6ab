"""A small plot of a campaign's first runs, for the New campaign dialog."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from labopt.charts.drawing.marks import Chart, Size
from labopt.charts.shared.cuts import free_factors
from labopt.charts.shared.layout import message
from labopt.charts.shared.subject import Subject
from labopt.charts.structure.framing import moved_most
from labopt.charts.structure.view import Mode, StructureView
from labopt.gui.widgets.layouts import flush, stack
from labopt.record.state import State


class StructurePreview(QWidget):
    def __init__(self) -> None:
        from labopt.gui.plots.canvas import Canvas  # loads pyqtgraph

        super().__init__()
        self._subject: Subject | None = None
        self.canvas = Canvas(self._chart, "Preview of the first runs", Size(260, 180))
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setLayout(flush(stack(self.canvas)))

    def show_state(self, state: State | None) -> None:
        self._subject = Subject(state) if state else None
        self.canvas.refresh()

    def _chart(self, size: Size) -> Chart:
        if self._subject is None:
            return message(size, "", "The first runs appear here once the setup is complete.")
        space = self._subject.state.setup.space
        is_flat = len(moved_most(self._subject)) >= len(free_factors(space))
        mode: Mode = "pair" if is_flat else "parallel"
        return StructureView(mode=mode, is_preview=True).chart(self._subject, size)
