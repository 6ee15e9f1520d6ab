"""An open campaign on screen: the three answers, the tabs of tables, and the plots."""

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from labopt.gui.actions import Actions
from labopt.gui.bench.all_runs import AllRuns
from labopt.gui.bench.result_table import ResultTable
from labopt.gui.bench.tab import Bench
from labopt.gui.best.tab import BestPage
from labopt.gui.frame.answers import Answers
from labopt.gui.frame.history_tab import HistoryPage
from labopt.gui.plots.panel import PlotsPanel
from labopt.gui.session import Session
from labopt.gui.start.practice import PracticeBar
from labopt.gui.widgets.basic import WrappedLabel, set_role
from labopt.gui.widgets.layouts import stack
from labopt.gui.widgets.notices import NoticeBar
from labopt.gui.widgets.table import Table
from labopt.practice.reactions import SIMULATED
from labopt.setup.parts import Point

_RUN_MENU = ("edit_run", "add_replicate", "add_run", "skip_open", "copy_plan", "paste")


class _SteadyTabs(QTabWidget):
    def event(self, event: QEvent) -> bool:
        # Qt would lay out and paint the whole page again for each label in it that changes.
        return event.type() == QEvent.Type.LayoutRequest or super().event(event)


class Workspace(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self.session = session
        self.selected: Point | None = None
        self.answers, self.notices = Answers(), NoticeBar()
        self.message = WrappedLabel("muted", most_lines=2)
        self.message.setAccessibleName("Last message")

        self.bench, self.best_page = Bench(session, actions), BestPage(session, actions)
        self.all_runs, self.history = AllRuns(session, actions), HistoryPage(session, actions)
        self._pages = self.bench, self.best_page, self.all_runs, self.history
        self.tabs = _SteadyTabs()
        self.tabs.setAccessibleName("Tables")
        for page, title in zip(self._pages, ("Bench", "Best", "All runs", "History"), strict=True):
            self.tabs.addTab(page, title)
        self.plots = PlotsPanel()
        self.splitter = QSplitter(childrenCollapsible=False)
        self.splitter.addWidget(self.tabs)
        self.splitter.addWidget(self.plots)

        layout = stack(
            self.answers, self.notices, self.splitter, self.message, tall=self.splitter, spacing=4
        )
        layout.setContentsMargins(10, 4, 10, 4)
        self.practice = PracticeBar(session) if session.state.practice in SIMULATED else None
        if self.practice:
            self.practice.revealed.connect(self.plots.reveal)
            layout.insertWidget(layout.indexOf(self.notices), self.practice)
        self.setLayout(layout)

        for table in self.result_tables:
            table.edit_wanted.connect(actions.by_name["edit_run"].trigger)
            table.addActions([actions.by_name[name] for name in _RUN_MENU])
        for source in self._linked_views:
            source.point_selected.connect(self._select)
        self.answers.next.clicked.connect(self.show_bench)
        self.answers.best.clicked.connect(self.show_best)
        self.answers.verdict.clicked.connect(self.show_best)
        self.tabs.currentChanged.connect(self._turn_to_tab)
        self.plots.fill.toggled.connect(self._fill_with_plot)
        session.changed.connect(self.refresh)
        session.assessed.connect(self._show_assessment)
        session.said.connect(self.say)
        self.refresh()

    @property
    def result_tables(self) -> tuple[ResultTable, ...]:
        return self.bench.runs, self.bench.plate.grid, self.all_runs.table

    @property
    def run_table(self) -> ResultTable:
        """The one whose cursor the commands about a run mean."""
        return self.all_runs.table if self.all_runs.isVisible() else self.bench.table

    def finish_typing(self) -> bool:
        return all(table.finish_typing() for table in self.result_tables)

    def show_tab(self, index: int) -> None:
        self.plots.fill.setChecked(False)
        self.tabs.setCurrentIndex(index)

    def show_bench(self) -> None:
        self.show_tab(self.tabs.indexOf(self.bench))
        self.bench.table.setFocus()
        self.bench.go_to_wanted()

    def show_best(self) -> None:
        self.show_tab(self.tabs.indexOf(self.best_page))

    def show_run(self, run: int) -> None:
        """Put the cursor on its result: on the bench if it is there."""
        self.show_tab(self.tabs.indexOf(self.bench))
        if not self.bench.show_run(run):
            self.tabs.setCurrentWidget(self.all_runs)
            self.all_runs.show_run(run)

    def show_next_plot(self) -> None:
        self.plots.setCurrentIndex((self.plots.currentIndex() + 1) % self.plots.count())

    def say(self, text: str, role: str = "muted") -> None:
        set_role(self.message, role)
        self.message.show_text(text or " ")

    def refresh(self) -> None:
        state = self.session.state
        if self.selected not in state.point_names:  # an undone run's, or one of another setup
            self.selected = None
        self.answers.show_state(state)
        self._refresh_tab()
        self.plots.show_state(state)

    def share_width(self) -> None:
        """The more columns, the wider the tables, unless the user has chosen.

        For once it is on screen: in less room, Qt would cut the sizes for good.
        """
        percent = min(max(44 + 3 * self._column_count, 53), 65)
        self.splitter.setSizes([100 * percent, 100 * (100 - percent)])
        self.splitter.restoreState(self.session.preferences.layout(self._layout_name))

    def shut_down(self) -> None:
        self.session.preferences.set_layout(self._layout_name, self.splitter.saveState())
        if self.practice:
            self.practice.timer.stop()
        self.plots.shut_down()

    @property
    def _linked_views(self) -> tuple[Table | PlotsPanel, ...]:
        return *self.result_tables, self.bench.points.table, self.plots

    @property
    def _column_count(self) -> int:
        setup = self.session.state.setup
        return sum(map(len, (setup.factors, setup.reagents, setup.observations, setup.responses)))

    @property
    def _layout_name(self) -> str:
        return f"panes for {self._column_count} columns"

    def _fill_with_plot(self, fills: bool) -> None:
        if fills and not self.finish_typing():
            self.plots.fill.setChecked(False)
            return
        self.tabs.setHidden(fills)
        self.answers.setHidden(fills)
        if fills:
            self.plots.fill.setFocus()
        elif self.bench.isVisible():
            self.bench.table.setFocus()

    def _refresh_tab(self) -> None:
        """Only the tab on show, so that typing costs the same however long the campaign is."""
        self._pages[self.tabs.currentIndex()].refresh()

    def _turn_to_tab(self) -> None:
        if self.tabs.currentWidget() is not self.all_runs:
            self._refresh_tab()
            return
        self.all_runs.arrange()
        if self.selected:
            self.all_runs.table.select_point(self.selected)
        if self.all_runs.filter.hasFocus():  # only for coming first on the page
            self.all_runs.table.setFocus()

    def _show_assessment(self) -> None:
        state, found = self.session.assessed_state, self.session.assessment
        assert state is not None
        self.answers.show_assessment(state, found)
        if not self.history.isVisible():
            self._refresh_tab()
        self.plots.show_assessment(state, found)

    def _select(self, point: Point | None) -> None:
        self.selected, source = point, self.sender()
        for view in self._linked_views:
            if view is not source and view.isVisible():
                view.select_point(point)
