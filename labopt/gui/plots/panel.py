"""The tabs of live plots, as the window sees them."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QTabWidget, QToolButton, QVBoxLayout, QWidget

from labopt.analysis.findings import Assessment
from labopt.charts.shared.subject import Truth
from labopt.charts.structure.view import StructureView
from labopt.gui.plots.source import Source
from labopt.gui.widgets.basic import tooltip
from labopt.gui.widgets.layouts import chain_tab_order, flush
from labopt.record.state import State
from labopt.setup.parts import Point
from labopt.strategies.interface import Progress

if TYPE_CHECKING:
    from labopt.gui.plots.page import Page

_TABS = {
    "Structure": "Where the search is and how it got there. The pivot is the best point of the "
    "present set; the level counts how often the step has been halved.",
    "Progress": "Every result in the order it was run, and the best so far.",
    "Response": "What each factor does to the results. Try any settings to see a prediction.",
    "Checks": "Whether to believe the model, and how well each point is known. σ is how far a "
    "point's value may be off by chance.",
}


class PlotsPanel(QTabWidget):
    """A tab's contents are made when it is first shown with a campaign."""

    point_selected = Signal(object)  # a point, or None
    run_wanted = Signal(object)  # the allowed point at which the profiler's user asks for a run

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Plots")
        self.source = Source(self)
        self._pages: dict[int, Page] = {}
        self._selected: Point | None = None
        self._holders: list[QVBoxLayout] = []
        for name, tip in _TABS.items():
            tab = QWidget()
            self._holders.append(flush(QVBoxLayout(tab)))
            self.setTabToolTip(self.addTab(tab, name), tooltip(tip))
        self.currentChanged.connect(self._fill_tab)
        self.fill = QToolButton(autoRaise=True)
        self.fill.setCheckable(True)
        self.fill.setToolTip(tooltip("Let the plot fill the window, or bring the tables back."))
        self.fill.toggled.connect(self._show_filling)
        self.fill.setText("Enlarge")
        self.setCornerWidget(self.fill)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.fill.isChecked():
            self.fill.setChecked(False)
        else:
            super().keyPressEvent(event)

    def show_state(self, state: State) -> None:
        before = self.source.subject
        if before is not None and before.state.campaign_id != state.campaign_id:
            self.select_point(None)
        self.source.show_state(state)
        self._fill_tab()

    def show_assessment(self, state: State, assessment: Assessment | None) -> None:
        self.source.show_assessment(state, assessment)

    def select_point(self, point: Point | None) -> None:
        self._selected = point
        for page in self._pages.values():
            page.canvas.select(point)

    def reveal(self, truth: Truth | None) -> None:
        self.source.reveal(truth)

    def figure_job(self) -> Callable[[Path], None]:
        view, subject = self.page().view(), self.source.snapshot()

        def job(path: Path) -> None:
            from labopt.report.figures import write_figure

            write_figure(view, subject, path)

        return job

    def animation_job(self) -> Callable[[Path, Progress], None]:
        view, subject = self.page(0).view(), self.source.snapshot()
        assert isinstance(view, StructureView)

        def job(path: Path, progress: Progress) -> None:
            from labopt.report.figures import write_animation

            write_animation(view, subject, path, progress)

        return job

    def shut_down(self) -> None:
        self.source.stop()
        for page in self._pages.values():
            page.stop()

    def page(self, index: int | None = None) -> Page:
        """A tab's contents; by default those of the current one."""
        # They load pyqtgraph, which the start screen does without.
        from labopt.gui.plots.pages import ChecksPage, ProgressPage, StructurePage
        from labopt.gui.plots.profiler import ResponsePage

        index = self.currentIndex() if index is None else index
        if index not in self._pages:
            kinds = StructurePage, ProgressPage, ResponsePage, ChecksPage
            page = self._pages[index] = kinds[index](self.source)
            self._holders[index].addWidget(page)
            page.canvas.select(self._selected)
            page.canvas.point_clicked.connect(self._take_click)
            if isinstance(page, ResponsePage):
                page.run_wanted.connect(self.run_wanted)
            chain_tab_order([self.tabBar(), *page.controls])
            page.follow()
        return self._pages[index]

    def _show_filling(self, fills: bool) -> None:
        self.fill.setText("Back to the tables" if fills else "Enlarge")

    def _fill_tab(self) -> None:
        if self.source.subject is not None:
            self.page()

    def _take_click(self, point: Point | None) -> None:
        self.select_point(point)
        self.point_selected.emit(point)
