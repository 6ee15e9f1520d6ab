"""The top of the window: what to run next, what is best so far, and whether to go on."""

import math

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QSizePolicy, QWidget

from labopt.analysis import best_measured, quoting
from labopt.analysis.findings import Assessment
from labopt.gui.best import wording
from labopt.gui.setup.texts import STRATEGIES
from labopt.gui.widgets.basic import ElidedLabel, WrappedLabel, label, set_role
from labopt.gui.widgets.layouts import row, stack
from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.strategies.sentences import ending
from labopt.wording import counted, listed

_LEVEL_TIP = (
    "A round is the runs handed out together. The level counts how often the step has been "
    "halved: the higher it is, the closer the search has zoomed in."
)
_WIDTHS = (23, 46, 31)
_INSTEAD_OF_A_ROUND = {
    "confirm": ("Confirm the best", "The Best tab adds the runs"),
    "stop": ("Save the report", "No more runs are needed"),
}


class Answer(QFrame):
    """A badge, the answer, and a line in smaller type. A click leads to the details."""

    clicked = Signal()

    def __init__(self, word: str, detail: ElidedLabel | WrappedLabel) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.badge = label(word, "badge-plain", wrap=False)
        self.main, self.detail = ElidedLabel("answer"), detail
        grid = QGridLayout(self)
        grid.setContentsMargins(8, 5, 8, 5)
        grid.setHorizontalSpacing(8)
        grid.setVerticalSpacing(0)
        grid.addWidget(self.badge, 0, 0, 2, 1, Qt.AlignmentFlag.AlignVCenter)
        grid.addWidget(self.main, 0, 1, Qt.AlignmentFlag.AlignBottom)
        grid.addWidget(self.detail, 1, 1, Qt.AlignmentFlag.AlignTop)
        grid.setColumnStretch(1, 1)

    def say(self, main: str, detail: str, tip: str = "") -> None:
        self.main.show_text(main, tip)
        self.detail.show_text(detail)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit()


class BestAnswer(Answer):
    """Settings that are too long for the large type go beneath it, so that none is cut off."""

    detail: WrappedLabel

    def __init__(self) -> None:
        super().__init__("BEST", WrappedLabel("muted", most_lines=2))
        self._words = "", "", "", ""

    def say(self, main: str, detail: str, tip: str = "", settings: str = "") -> None:
        """`detail` has a remark on each line. The last ones go whole if there is no room."""
        self._words = main, detail, tip, settings
        self.main.ensurePolished()
        remarks = detail.splitlines()
        if settings:
            whole = f"{main} at {settings}"
            if self.main.fontMetrics().horizontalAdvance(whole) <= self.main.width():
                main = whole
            else:
                remarks.insert(0, f"At {settings}")
        count = len(remarks)
        while count > 1 and not self.detail.fits(" · ".join(remarks[:count])):
            count -= 1
        self.main.show_text(main, tip)
        shown = wording.sentence(" · ".join(remarks[:count]))
        self.detail.show_text(shown, "\n".join(remarks[count:]))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.say(*self._words)


class Answers(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._state: State | None = None
        self.name, self.standing = ElidedLabel("heading"), ElidedLabel("muted")
        self.standing.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.next, self.best = Answer("NEXT", ElidedLabel("muted")), BestAnswer()
        self.verdict = Answer("GO ON", WrappedLabel("muted", most_lines=2))
        for slow in (self.best, self.verdict):
            slow.say("Working it out…", " ")
        cards = row(self.next, self.best, self.verdict)
        for index, width in enumerate(_WIDTHS):
            cards.setStretch(index, width)
        layout = stack(row(self.name, self.standing), cards, spacing=4)
        layout.setContentsMargins(0, 0, 0, 2)
        self.setLayout(layout)

    def show_state(self, state: State) -> None:
        self._state = state  # an assessment may come in for an older one
        self.name.show_text(state.setup.name)
        parts = (
            "Finished" if state.ended else f"Round {state.round}",
            f"{_runs_made(state)} of {state.setup.budget} runs",
            STRATEGIES[state.setup.strategy][0],
            f"Level {state.stage.level}",
        )
        self.standing.show_text(" · ".join(parts), _LEVEL_TIP)
        self.next.say(*_what_is_next(state))

    def show_assessment(self, state: State, found: Assessment | None) -> None:
        word, role = wording.VERDICTS[found.verdict if found else "continue"]
        self.verdict.badge.setText(word)
        set_role(self.verdict.badge, role)
        left = max(state.setup.budget - _runs_made(state), 0)
        budget = f"{counted(left, 'run')} of the budget left" if left else "The budget is spent"
        if found is None:
            self.best.say("Nothing yet", "It shows here as soon as there are results")
            self.verdict.say(budget, "There are no results to judge by")
            return
        details = (
            wording.trade(state.setup, found),
            wording.chance(state.setup, found),
            best_measured.in_short(state, found),
        )
        self.best.say(
            _headline(state.setup, found),
            "\n".join(filter(None, details)),
            f"{wording.INTERVAL_TIP} {found.basis_note}",
            state.setup.space.describe(found.point),
        )
        advice = {
            "continue": budget if left else "Only with a larger budget",
            "confirm": "Check the best first",
            "stop": "You can stop here",
        }
        if state is self._state and not state.pending and found.verdict in _INSTEAD_OF_A_ROUND:
            self.next.say(*_INSTEAD_OF_A_ROUND[found.verdict])
        why = wording.sentence(found.reason)
        self.verdict.say(advice[found.verdict], why, "\n\n".join(found.advice[:1]))


def _headline(setup: Setup, found: Assessment) -> str:
    """The first goal with its interval, and then the others."""
    first, *others = quoting.goals(setup) or [0]
    response = setup.responses[first]
    lead = wording.estimate(response, found.estimates[first], found.intervals[first])
    parts = [f"{response.name} {lead}" if len(setup.responses) > 1 else lead]
    for index in others:
        response, value = setup.responses[index], found.estimates[index]
        if not math.isnan(value):
            expected = quoting.expected(response, value, found.intervals[index])
            parts.append(f"{response.name} {expected}")
    return ", ".join(parts)


def _runs_made(state: State) -> int:
    to_do = (run for run in state.pending if not run.has_result)
    return state.spent - sum(run.origin == "planned" for run in to_do)


def _what_is_next(state: State) -> tuple[str, str]:
    if to_do := [run for run in state.pending if not run.has_result]:
        rounds = {run.round for run in to_do if run.origin == "planned"}
        done = sum(run.round in rounds and run.origin != "earlier" for run in state.data)
        total = counted(len(to_do) + done, "run")
        wells = {well: place for place, well in enumerate(state.setup.wells)}
        first = min(to_do, key=lambda run: (run.round, wells.get(run.well, len(wells))))
        well = f" in {first.well}" if first.well else ""
        settings = f"Run {first.id}{well}: {state.setup.space.describe(first.point)}"
        headline = f"{total}, {done} done" if done else f"{total} to do"
        return headline, settings
    if state.pending:  # they have been run, and must not be run again
        awaited = [
            response.name
            for at, response in enumerate(state.setup.responses)
            if any(run.values[at] is None and at not in run.excused for run in state.pending)
        ]
        runs = counted(len(state.pending), "run")
        return "Enter the other results", f"{listed(awaited)} of {runs}"
    if state.ended:
        return "No more runs", ending(state, state.ended.reason).partition(". ")[0]
    return "Plan the next round", f"Round {state.round} has all its results"
