"""An open campaign on screen: its headline, the tabs of tables, and the plots."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QSplitter, QTabWidget, QVBoxLayout, QWidget

from labopt.gui.actions import Actions
from labopt.gui.bench.runs_table import RunTable
from labopt.gui.bench.tab import Bench
from labopt.gui.best.tab import INTERVAL_TIP, BestPage
from labopt.gui.frame.history_tab import ChangeTable
from labopt.gui.plots.panel import PlotsPanel
from labopt.gui.session import Session
from labopt.gui.start.practice import PracticeBar
from labopt.gui.widgets.basic import ElidedLabel, WrappedLabel, row, set_role
from labopt.gui.widgets.notices import NoticeBar
from labopt.gui.widgets.table import Table
from labopt.practice.reactions import REACTIONS
from labopt.setup.parts import Point
from labopt.wording import outcome

_LEVEL_TIP = (
    "A round is the runs handed out together. The level counts how often the step has been "
    "halved: the higher it is, the closer the search has zoomed in."
)


class _SteadyTabs(QTabWidget):
    def event(self, event: QEvent) -> bool:
        # Qt would lay out and paint the whole page again for each label in it that changes.
        return event.type() == QEvent.Type.LayoutRequest or super().event(event)


class Workspace(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self.session = session
        self.selected: Point | None = None
        self.name, self.standing = ElidedLabel("title"), ElidedLabel("muted")
        self.best, self.best_settings = ElidedLabel("title"), ElidedLabel("muted")
        for right in (self.best, self.best_settings):
            right.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.notices = NoticeBar()
        self.message = WrappedLabel("muted", most_lines=2)
        self.message.setAccessibleName("Last message")

        self.bench = Bench(session, actions)
        self.all_runs = RunTable(session, "All runs", lists_all=True)
        self.best_page, self.history = BestPage(session, actions), ChangeTable()
        self.tabs = _SteadyTabs()
        self.tabs.setAccessibleName("Tables")
        self.tabs.addTab(self.bench, "Bench")
        self.tabs.addTab(_page(self.all_runs, actions, _RUN_BUTTONS), "All runs")
        self.tabs.addTab(self.best_page, "Best")
        self.tabs.addTab(
            _page(self.history, actions, _HISTORY_BUTTONS, self.history.detail), "History"
        )
        self.plots = PlotsPanel()
        self.splitter = QSplitter(childrenCollapsible=False)
        self.splitter.addWidget(self.tabs)
        self.splitter.addWidget(self.plots)
        self.splitter.setSizes([5300, 4700])

        layout = QVBoxLayout(self)
        layout.setContentsMargins(10, 6, 10, 4)
        layout.setSpacing(4)
        for left, right in ((self.name, self.best), (self.standing, self.best_settings)):
            line = row(left, right)
            line.setStretch(0, 4)
            line.setStretch(1, 6)
            layout.addLayout(line)
        self.practice = PracticeBar(session) if session.state.practice in REACTIONS else None
        if self.practice:
            self.practice.revealed.connect(self.plots.reveal)
            layout.addWidget(self.practice)
        layout.addWidget(self.notices)
        layout.addWidget(self.splitter, 1)
        layout.addWidget(self.message)

        for table in (self.bench.runs, self.all_runs):
            table.edit_wanted.connect(actions.by_name["edit_run"].trigger)
            table.addActions([actions.by_name[name] for name in _RUN_MENU])
        for source in self._linked_views:
            source.point_selected.connect(self._select)
        self.tabs.currentChanged.connect(self._refresh_tab)
        session.changed.connect(self.refresh)
        session.assessed.connect(self._show_assessment)
        session.said.connect(self.say)
        self.refresh()

    @property
    def run_table(self) -> RunTable:
        """The one whose cursor the commands about a run mean."""
        return self.all_runs if self.all_runs.isVisible() else self.bench.runs

    @property
    def splitters(self) -> dict[str, QSplitter]:
        return {"panes": self.splitter, "bench": self.bench.splitter}

    def finish_typing(self) -> bool:
        return self.bench.runs.finish_typing() and self.all_runs.finish_typing()

    def show_bench(self) -> None:
        self.tabs.setCurrentWidget(self.bench)
        self.bench.runs.setFocus()
        self.bench.runs.go_to_wanted()

    def show_run(self, run: int) -> None:
        """Put the cursor on its result: on the bench if it is there."""
        self.tabs.setCurrentWidget(self.bench)
        if run not in self.bench.runs.rows.keys:
            self.tabs.setCurrentIndex(self.tabs.indexOf(self.bench) + 1)
        table = self.run_table
        table.setFocus()
        table.go_to_entry(table.rows.keys.index(run))

    def show_next_plot(self) -> None:
        self.plots.setCurrentIndex((self.plots.currentIndex() + 1) % self.plots.count())

    def say(self, text: str, role: str = "muted") -> None:
        set_role(self.message, role)
        self.message.show_text(text or " ")

    def refresh(self) -> None:
        state = self.session.state
        self.name.show_text(state.setup.name)
        left = sum(run.origin == "planned" for run in state.pending)
        parts = (
            "Finished" if state.ended else f"Round {state.round}",
            f"Level {state.stage.level}",
            f"{state.spent - left} of {state.setup.budget} runs",
            "Guided" if state.setup.strategy == "guided" else "Structure search",
        )
        self.standing.show_text(" · ".join(parts), _LEVEL_TIP)
        self._refresh_tab()
        self.plots.show_state(state)

    def shut_down(self) -> None:
        if self.practice:
            self.practice.timer.stop()
        self.plots.shut_down()

    @property
    def _linked_views(self) -> tuple[Table | PlotsPanel, ...]:
        return self.bench.runs, self.bench.points, self.all_runs, self.plots

    def _refresh_tab(self) -> None:
        """Only the tab on show, so that typing costs the same however long the campaign is."""
        page, state = self.tabs.currentWidget(), self.session.state
        if page is self.bench:
            self.bench.refresh()
        elif page is self.best_page:
            self.best_page.refresh()
        elif page is self.history.parent():
            self.history.show_journal(self.session.journal)
        else:
            self.all_runs.show_runs(list(state.runs))
        if self.sender() is self.tabs and self.selected and page is self.all_runs.parent():
            self.all_runs.select_point(self.selected)

    def _show_assessment(self) -> None:
        state, found = self.session.assessed_state, self.session.assessment
        assert state is not None
        if found is None:
            self.best.show_text("")
            self.best_settings.show_text("No results yet")
        else:
            first = state.setup.responses[0]
            result = outcome(found.estimates[0], found.intervals[0], first.unit)
            named = f"{first.name} " if len(state.setup.responses) > 1 else ""
            self.best.show_text(
                f"Best so far: {named}{result}", f"{INTERVAL_TIP} {found.basis_note}"
            )
            self.best_settings.show_text(f"at {state.setup.space.describe(found.point)}")
        if self.tabs.currentWidget() is self.best_page:
            self.best_page.refresh()
        self.plots.show_assessment(state, found)

    def _select(self, point: Point | None) -> None:
        self.selected, source = point, self.sender()
        for view in self._linked_views:
            if view is not source and view.isVisible():
                view.select_point(point)


_RUN_MENU = ("edit_run", "add_replicate", "add_run", "skip_open", "copy_plan", "paste")
_RUN_BUTTONS = {
    "edit_run": "Edit run…",
    "add_replicate": "Add a replicate",
    "add_run": "Add my own run…",
    "export_runs": "Export all runs…",
}
_HISTORY_BUTTONS = {"undo": "Undo", "redo": "Redo"}


def _page(table: Table, actions: Actions, buttons: dict[str, str], *below: QWidget) -> QWidget:
    page = QWidget()
    layout = QVBoxLayout(page)
    for part in (table, *below):
        layout.addWidget(part)
    layout.addLayout(row(*(actions.button(name, text) for name, text in buttons.items()), None))
    return page
