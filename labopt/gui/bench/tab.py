"""The Bench tab: what to run next, and where its results are typed."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

from labopt.gui.actions import Actions
from labopt.gui.bench.amounts_switch import AmountsSwitch
from labopt.gui.bench.plate import PlatePage
from labopt.gui.bench.points_table import SIGMA_TIP, PointsPanel
from labopt.gui.bench.result_table import ResultTable
from labopt.gui.bench.runs_table import RunTable
from labopt.gui.session import Session
from labopt.gui.widgets import prompts
from labopt.gui.widgets.basic import WrappedLabel, button, is_typing
from labopt.gui.widgets.layouts import chain_tab_order, row, stack
from labopt.record import amounts
from labopt.record.state import RunRecord, State
from labopt.strategies import sentences

_WITHOUT_WAITING = ("plan_more", "skip_open", "replan")
_TOOLS = {
    "export_plan": "Export plan…",
    "print_plan": "Print…",
    "import_table": "Import…",
    "edit_run": "Edit run…",
}
_FIRST_CLAIM = 100  # on the height
_LEAST_ROWS = 3


class Bench(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self._session = session
        self._shown: list[int] = []
        self._rounds: set[int] = set()  # those on the bench
        self._prefers_plate = True
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)  # a click anywhere ends the typing
        self.sentence = WrappedLabel("answer", most_lines=2)
        self.task = WrappedLabel("small", most_lines=3)
        self.runs = RunTable(session, "Runs of this round", lists_all=False)
        self.plate = PlatePage(session)
        self.points = PointsPanel(session)
        self.switch = button("", self._switch, "The same runs, on their plate or as a list.")
        self.switch.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.view = AmountsSwitch(session, "bench shows", "amounts")
        self.view.switched.connect(self._show_other_columns)
        self.needs = WrappedLabel("small", most_lines=2)
        self.cautions = WrappedLabel("warning", most_lines=3)
        self.not_back = actions.menu_button("Runs not back", _WITHOUT_WAITING)
        self.next_round = actions.button("next_round", "Next round", "primary")
        self.next_round.setAutoDefault(True)  # Enter presses it
        self.go_on = actions.button("change_setup", "Raise the budget…", "primary")
        self.restart = actions.button("restart", "Restart around the best", "primary")
        self.next_round.installEventFilter(self)
        self.runs.horizontalScrollBar().rangeChanged.connect(self._fit_runs)
        for table in (self.runs, self.plate.grid):
            table.ran_out.connect(self._offer_what_follows)

        heading = stack(self.sentence, self.task, spacing=2)
        top = row(heading, self.view, self.switch, wide=heading)
        tools = [actions.button(name, text) for name, text in _TOOLS.items()]
        buttons = row(*tools, None, self.not_back, self.next_round, self.go_on, self.restart)
        middle = self.runs, self.plate, self.needs, self.cautions, self.points
        layout = stack(top, *middle, None, buttons, tall=self.points)
        for page in (self.runs, self.plate):
            layout.setStretchFactor(page, _FIRST_CLAIM)
        self.setLayout(layout)
        chain_tab_order([self.runs, self.plate.grid, self.next_round])

    @property
    def table(self) -> ResultTable:
        """The one on show."""
        return self.plate.grid if self.runs.isHidden() else self.runs

    def refresh(self) -> None:
        state = self._session.state
        headline, small_print = _introduction(state)
        self.sentence.show_text(headline)
        self.task.show_text(small_print, SIGMA_TIP)
        self._show_runs(state)
        self._show_needs(state)
        self.points.refresh()
        ending = state.ended.reason if state.ended else ""
        self.not_back.setVisible(bool(state.pending) and not ending)
        self.next_round.setVisible(not ending)
        self.go_on.setVisible(ending == "budget" and not state.pending)
        self.restart.setVisible(ending not in ("", "budget") and not state.pending)

    def go_to_wanted(self) -> None:
        """To the first empty cell, turning to another plate or response if this one is full."""
        if self.table.go_to_wanted() or self.table is self.runs:
            return
        if wanted := _first_wanted(self._session.state):
            run, name = wanted
            if run.well:
                self.plate.turn_to(run, name)
                self.table.go_to_wanted()

    def show_run(self, run_id: int) -> bool:
        """Put the cursor on its result, if it is on the bench."""
        if run_id not in self._shown:
            return False
        run, grid = self._session.state.runs[run_id], self.plate.grid
        if self.table is grid and run.well:
            self.plate.turn_to(run)
        if self.table is grid and run_id in grid.runs_by_well.values():
            grid.go_to_run(run_id)
        else:
            self._prefers_plate = False
            self.refresh()
            self.runs.go_to_entry(self._shown.index(run_id))
        self.table.setFocus()
        return True

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """One value too many must not press Next round with its Enter."""
        is_press = event.type() == QEvent.Type.KeyPress
        if is_press and isinstance(event, QKeyEvent) and is_typing(event):
            prompts.tell(self, "Every run of this round has its result.", typed=event.text())
            return True
        return False

    def _show_runs(self, state: State) -> None:
        ids, before = self._on_the_bench(state), (self._shown, self.table)
        has_wells = bool(state.setup.plate) and any(state.runs[run].well for run in ids)
        is_plate = has_wells and self._prefers_plate
        page = self.plate if is_plate else self.runs
        self._shown, had_focus = ids, self.table.hasFocus()
        self.runs.shows_amounts = self.view.shows_amounts
        self.view.setVisible(self.view.is_of_use and not is_plate)
        page.show_runs(ids)
        self._fit_runs()
        self.runs.setHidden(is_plate)
        self.plate.setVisible(is_plate)
        self.switch.setVisible(has_wells)
        self.switch.setText("Show list" if is_plate else "Show plate")
        self.setFocusProxy(page)
        if had_focus:
            page.setFocus()
        if before != (ids, self.table):
            self.go_to_wanted()
            self.table.announce_selection()

    def _show_needs(self, state: State) -> None:
        """The totals stay as they are while the round is typed in."""
        runs = [state.runs[run] for run in self._shown if not state.runs[run].is_set_aside]
        if not any(run.origin == "planned" for run in state.pending):
            runs = [run for run in runs if run.origin != "planned"]  # only runs added since
        needed = amounts.needed(state, runs) if state.setup.reagents and state.pending else ""
        self.needs.show_text(f"This round needs: {needed}.")
        self.needs.setVisible(bool(needed))
        cautions = amounts.round_cautions(state)
        self.cautions.show_text(" ".join(f"⚠ {caution}" for caution in cautions))
        self.cautions.setVisible(bool(cautions))

    def _show_other_columns(self) -> None:
        self.runs.finish_typing()
        self.refresh()
        if not self.runs.go_to_wanted():
            self.runs.go_to_entry(0)
        self.runs.setFocus()

    def _fit_runs(self) -> None:
        self.runs.setMaximumHeight(self.runs.height_for(max(len(self._shown), _LEAST_ROWS)))

    def _switch(self) -> None:
        if self.table.finish_typing():
            self._prefers_plate = not self._prefers_plate
            self.refresh()
            self.table.setFocus()

    def _offer_what_follows(self) -> None:
        """A full plate is left only on request: one value too many must not begin the next."""
        state = self._session.state
        if self.next_round.isEnabled():
            self.next_round.setFocus()
        elif self.table is self.plate.grid and (wanted := _first_wanted(state)):
            run, name = wanted
            following = f"{name} in round {run.round}" if run.well else f"run {run.id}"
            question = f"Every well on show has its result. Go on to {following}?"
            if not prompts.ask(self, question, ["Go on"], "Stay here"):
                return
            if run.well:
                self.go_to_wanted()
            else:
                self.show_run(run.id)

    def _on_the_bench(self, state: State) -> list[int]:
        """Typed runs keep their rows until the next round is planned."""
        kept = self._rounds if max(self._rounds, default=0) == state.round else set()
        waiting = {run.round for run in state.pending if run.origin == "planned"}
        self._rounds = {state.round, *kept, *waiting}
        return [
            run.id
            for run in state.runs.values()
            if run.is_open
            or (run.round in self._rounds and run.origin != "earlier" and run.status != "withdrawn")
        ]


def _first_wanted(state: State) -> tuple[RunRecord, str] | None:
    """A run and the name of something that it lacks: plate by plate, and then the rest."""
    if not state.pending:
        return None
    first = min(state.pending, key=lambda run: (not run.well, run.round, -len(run.awaited)))
    return first, first.awaited[0]


def _introduction(state: State) -> tuple[str, str]:
    """What the runs are for. Then what the last step did and the open one asks, as a method."""
    if not state.ended:
        headline = sentences.plain(state)
        last_step = "" if state.sentence in headline else state.sentence
        return headline, f"{last_step} {sentences.task(state)}".strip()
    if state.pending:
        headline = "The search has ended. The open runs check what it found."
        return headline, "Enter their results, and then see the Best tab."
    ending = sentences.ending(state, state.ended.reason)
    return ending, "The Best tab has the outcome, confirmation runs and the report."
