"""Beneath the best settings: what their operating ranges promise, or what they still need."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from labopt.analysis import quoting
from labopt.analysis.findings import Assessment
from labopt.editing import confirming
from labopt.editing.entries import Entry
from labopt.gui.best.storing_limits import store_limits
from labopt.gui.session import Session
from labopt.gui.widgets.basic import button, label, remark_label, set_role
from labopt.gui.widgets.layouts import flush, row, stack
from labopt.record.state import State
from labopt.setup.parts import Response
from labopt.tables.values import read_value
from labopt.wording import counted, number

_EDGE_RUNS = 4
_EDGES_TIP = "Add runs at the least certain corners. Their results confirm or narrow the ranges."
_ASK_TIP = "This becomes the response's limit. Undo takes it back."


class RangesPanel(QWidget):
    runs_added = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._proposal: Response | None = None
        self._is_unfolded = False
        self.words, self._problem = remark_label(), remark_label("problem")
        self._edges = button("Test the edges", self._test_edges, _EDGES_TIP)
        self._helpful = button("Add these runs", self._add_helpful_runs)
        self._reset = button("Widest overall", session.forget_wanted_ranges, role="link")
        self._unfold = button("How far may the settings drift?", self._open, role="link")
        self._question, self._unit = label(wrap=False), label(wrap=False)
        self._between = label("to", wrap=False)
        self._fields = {key: QLineEdit() for key in ("at_least", "at_most")}
        for field in self._fields.values():
            field.setMaximumWidth(70)
            field.returnPressed.connect(self._store_limit)
        self._find = button("", self._store_limit, _ASK_TIP)
        for each in (self._edges, self._helpful, self._find):
            # Qt scrolls the page to the next button when one that has the focus is hidden.
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        least, most = self._fields.values()
        self._asking = QWidget()
        asking = row(self._question, least, self._between, most, self._unit, self._find, None)
        self._asking.setLayout(flush(asking))
        said = row(self.words, self._reset, self._edges, self._helpful, wide=self.words)
        layout = stack(said, row(self._unfold, None), self._asking, self._problem, spacing=4)
        self.setLayout(flush(layout))

    def show_findings(self, state: State, found: Assessment) -> None:
        """While the search goes on, only ranges that exist take up room."""
        is_due = self._is_unfolded or found.verdict != "continue" or state.ended is not None
        words = ""
        if found.ranges:
            promise = quoting.promise(state.setup, found.ranges)
            words = f"{promise} {quoting.edge_runs(state, found.ranges)}".strip()
        elif is_due and found.chance is not None:
            words = found.no_ranges.reason if found.no_ranges else "Working out operating ranges…"
        self.words.setText(words)
        set_role(self.words, "" if found.ranges else "muted")
        self._edges.setVisible(found.ranges is not None)
        self._reset.setVisible(bool(found.ranges and self._session.wanted_ranges))
        self._helpful.setVisible(bool(words and found.no_ranges and found.no_ranges.helpful))
        is_asking = found.proposal is not None and (is_due or found.ranges is not None)
        self._unfold.setVisible(not (is_asking or words))
        self._asking.setVisible(is_asking)
        self._find.setText("Keep as the limit" if found.ranges else "Find operating ranges")
        if found.proposal and found.proposal != self._proposal:
            self._propose(found.proposal)

    def _open(self) -> None:
        self._is_unfolded = True
        if (state := self._session.assessed_state) and (found := self._session.assessment):
            self.show_findings(state, found)

    def _propose(self, proposal: Response) -> None:
        is_same_response = self._proposal is not None and self._proposal.name == proposal.name
        self._proposal = proposal
        words = {"maximize": "Least acceptable", "minimize": "Most acceptable"}
        question = f"{words.get(proposal.goal, 'Acceptable')} {proposal.name}"
        self._question.setText(question if len(question) < 40 else f"{question[:38]}…")
        self._unit.setText(proposal.unit)
        self._between.setVisible(proposal.goal == "target")
        for key, field in self._fields.items():
            value = getattr(proposal, key)
            field.setVisible(value is not None)
            field.setAccessibleName(f"{proposal.name} {key.replace('_', ' ')}")
            if not (field.isModified() and is_same_response):
                field.setText("" if value is None else number(value))

    def _store_limit(self) -> None:
        assert self._proposal is not None
        proposal, ends = self._proposal, []
        for field in self._fields.values():
            reading = read_value(field.text(), proposal.unit)
            if field.isVisible() and reading.kind != "number":
                self._problem.setText(reading.message or f"Give a number for {proposal.name}.")
                return
            ends.append(reading.value if field.isVisible() else None)
        self._problem.setText("")
        store_limits(self._session, [replace(proposal, at_least=ends[0], at_most=ends[1])])

    def _test_edges(self) -> None:
        state, found = self._session.assessed_state, self._session.assessment
        if state is self._session.state and found and found.ranges:
            count = min(_EDGE_RUNS, len(found.ranges.edges))
            self._add(confirming.at_edges(state.setup, found.ranges, count), "at the edges")

    def _add_helpful_runs(self) -> None:
        state, found = self._session.assessed_state, self._session.assessment
        if state is self._session.state and found and found.no_ranges:
            named = map(state.setup.space.named, found.no_ranges.helpful)
            self._add([Entry(settings=settings) for settings in named], "for operating ranges")

    def _add(self, entries: Sequence[Entry], why: str) -> None:
        runs = f"{counted(len(entries), 'run')} {why}"
        if self._session.attempt(lambda: self._session.campaign.enter(entries, f"Add {runs}")):
            self._session.said.emit(f"Added {runs}, outside the budget.", "muted")
            self.runs_added.emit()
