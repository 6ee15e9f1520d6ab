"""The Bench tab: what to run next, and where its results are typed."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QSplitter, QVBoxLayout, QWidget

from labopt.gui.actions import Actions
from labopt.gui.bench.points_table import SIGMA_TIP, PointTable
from labopt.gui.bench.runs_table import RunTable
from labopt.gui.session import Session
from labopt.gui.widgets import prompts
from labopt.gui.widgets.basic import WrappedLabel, is_typing, label, row, tooltip
from labopt.record.state import State
from labopt.strategies import sentences
from labopt.wording import counted


class Bench(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self._session = session
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)  # a click anywhere ends the typing
        self.sentence = WrappedLabel("heading", most_lines=4)
        self.task = WrappedLabel("muted", most_lines=3)
        self.runs = RunTable(session, "Runs of this round", lists_all=False)
        self.setFocusProxy(self.runs)
        self.points = PointTable()
        self.hint = label(role="muted")
        self.hint.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.next_round = actions.button("next_round", "Next round", "primary")
        self.next_round.setAutoDefault(True)  # Enter presses it
        self.go_on = actions.button("change_setup", "Raise the budget…", "primary")
        self.restart = actions.button("restart", "Restart around the best", "primary")
        self.next_round.installEventFilter(self)
        self.runs.ran_out.connect(self._offer_next_round)

        points = QWidget()
        caption = label("Points being compared", "heading")
        caption.setToolTip(tooltip(SIGMA_TIP))
        column = QVBoxLayout(points)
        column.setContentsMargins(0, 2, 0, 0)
        column.addWidget(caption)
        column.addWidget(self.points)
        self.splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.splitter.addWidget(self.runs)
        self.splitter.addWidget(points)
        self.splitter.setSizes([5500, 4500])

        buttons = row(
            actions.button("export_plan", "Export plan…"),
            actions.button("import_table", "Import…"),
            actions.button("edit_run", "Edit run…"),
        )
        buttons.addWidget(self.hint, 1)
        for forward in (self.next_round, self.go_on, self.restart):
            buttons.addWidget(forward)
        layout = QVBoxLayout(self)
        layout.addWidget(self.sentence)
        layout.addWidget(self.task)
        layout.addWidget(self.splitter, 1)
        layout.addLayout(buttons)
        self.setTabOrder(self.runs, self.next_round)

    def refresh(self) -> None:
        state = self._session.state
        self.sentence.show_text(state.sentence)
        self.task.show_text(_task(state), SIGMA_TIP)
        shown, ids = self.runs.rows.keys, _on_the_bench(state)
        self.runs.show_runs(ids)
        if ids != shown:
            self.runs.go_to_wanted()
            self.runs.announce_selection()
        self.points.show_state(state)
        still_open = len(state.pending)
        self.hint.setText(f"{counted(still_open, 'run')} still open" if still_open else "")
        ending = state.ended.reason if state.ended else ""
        self.next_round.setVisible(not ending)
        self.go_on.setVisible(ending == "budget")
        self.restart.setVisible(ending not in ("", "budget"))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """One value too many must not press Next round with its Enter."""
        is_press = event.type() == QEvent.Type.KeyPress
        if is_press and isinstance(event, QKeyEvent) and is_typing(event):
            prompts.tell(self, "Every run of this round has its result.", typed=event.text())
            return True
        return False

    def _offer_next_round(self) -> None:
        if self.next_round.isEnabled():
            self.next_round.setFocus()


def _on_the_bench(state: State) -> list[int]:
    """Typed runs keep their rows until the round is over."""
    return [
        run.id
        for run in state.runs.values()
        if run.is_open
        or (run.round == state.round and run.origin != "earlier" and run.status != "withdrawn")
    ]


def _task(state: State) -> str:
    if not state.ended:
        return sentences.task(state)
    if state.pending:
        return "Enter the results of the open runs; they sharpen the estimate of the best."
    return "The Best tab has the outcome, confirmation runs and the report."
