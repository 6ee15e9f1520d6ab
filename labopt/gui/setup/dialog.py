"""The dialog around the form: it checks as the user types, and closes only once all is stored."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QDialog,
    QFrame,
    QHBoxLayout,
    QLineEdit,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from labopt.campaign import Campaign
from labopt.editing import setup_changes
from labopt.errors import InputError, LabOptError
from labopt.gui.preferences import Preferences
from labopt.gui.setup.fields import menu_button
from labopt.gui.setup.form import SetupForm
from labopt.gui.setup.location import Location
from labopt.gui.setup.outlook import Outlook
from labopt.gui.setup.starting_points import USUAL_JOBS, carried_over
from labopt.gui.setup.texts import CAPTIONS, in_form_words
from labopt.gui.widgets import prompts
from labopt.gui.widgets.background import run_with_progress
from labopt.gui.widgets.basic import WrappedLabel, button, label, row
from labopt.record.fold import preview
from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.setup.fields import Problem, SetupError
from labopt.strategies import sentences

_RECENT_OFFERED = 3


class SetupDialog(QDialog):
    """A new campaign's setup or, given its state, changes to a running one's."""

    def __init__(
        self, parent: QWidget, preferences: Preferences, state: State | None = None
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Change setup" if state else "New campaign")
        room = self.screen().availableSize()
        self.resize(min(820 if state else 1240, room.width() - 20), min(680, room.height() - 60))
        self._state, self._preferences = state, preferences
        self._store: Callable[[], bool] = lambda: False
        starters = [] if state else [menu_button("Start from", self._starting_points)]
        self.form = SetupForm(state.setup if state else None, *starters)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroll.setWidget(self.form)
        self.outlook = None if state else Outlook()
        self.location = Location(preferences.folder)
        self.has_earlier_data = QCheckBox("I have earlier results to bring in")
        self.reason = QLineEdit(placeholderText="Optional; it goes into the history")
        self.reason.setAccessibleName("Reason for the change")
        self.why_not = WrappedLabel("muted", most_lines=2)
        self.ok = button(
            "Store changes" if state else "Create campaign", self._finish, "", "primary"
        )

        panes = QHBoxLayout()
        panes.addWidget(self._scroll, 65)
        layout = QVBoxLayout(self)
        layout.addLayout(panes, 1)
        if self.outlook:
            panes.addWidget(self.outlook, 35)
            layout.addLayout(row(self.location, self.has_earlier_data))
        else:
            layout.addLayout(row(label("Reason", wrap=False), self.reason))
        buttons = row(self.why_not, button("Cancel", self.reject), self.ok)
        buttons.setStretch(0, 1)
        layout.addLayout(buttons)

        self._untouched = self._offered = self.data()
        self.form.edited.connect(self._check)
        self.location.edited.connect(self._check)
        self.form.title.fields["name"].setFocus()
        self._check()

    def data(self) -> dict[str, Any]:
        return self.form.data()

    def run(self, store: Callable[[], bool]) -> bool:
        """Stay open, with all that was typed, until `store` succeeds or the user gives up."""
        self._store = store
        accepted = bool(self.exec())
        if self.outlook:
            self.outlook.planner.stop()
        self.deleteLater()
        return accepted

    def reject(self) -> None:
        question = "Close this form, and lose what you have typed into it?"
        if self.data() == self._untouched or prompts.ask(
            self, question, ["Close it"], "Stay", is_risky=True
        ):
            super().reject()

    def _starting_points(self) -> dict[str, Callable[[], object]]:
        jobs = {title: partial(self._start_from, data) for title, data in USUAL_JOBS.items()}
        recent = {
            f"The setup of {path.stem}": partial(self._start_from_campaign, path)
            for path in self._preferences.recent[:_RECENT_OFFERED]
        }
        return {**jobs, **recent, "The setup of an earlier campaign…": self._pick_campaign}

    def _pick_campaign(self) -> None:
        title, folder = "Take the setup of", self._preferences.folder
        if path := prompts.pick_to_open(self, title, folder, prompts.CAMPAIGN_FILES):
            self._start_from_campaign(path)

    def _start_from_campaign(self, path: Path) -> None:
        try:
            earlier = run_with_progress(self, "Opening…", lambda _: Campaign.open(path))
        except LabOptError as error:
            prompts.tell(self, str(error))
        else:
            self._start_from(carried_over(earlier.setup))

    def _start_from(self, setup: dict[str, Any]) -> None:
        is_own_work = self.data() | {"name": None} != self._offered | {"name": None}
        question = "Replace what you have typed into this form?"
        if not is_own_work or prompts.ask(self, question, ["Replace it"], is_risky=True):
            self.form.fill(setup)
            self._offered = self.data()
            self.form.title.fields["name"].setFocus()

    def _finish(self) -> None:
        if self._store():
            self.accept()

    def _check(self) -> None:
        data, problems, refusal, setup = self.data(), list[Problem](), "", None
        try:
            if self._state:
                setup = preview(self._state, setup_changes.revise(self._state, data)).setup
            else:
                setup = Setup.from_dict(data)
        except SetupError as error:
            problems = list(error.problems)
            refusal = _where_and_why(problems[0])
        except InputError as error:
            refusal = str(error)
        refusal = self.form.gap() or refusal
        self.form.flag(problems)
        self.form.method.warn(sentences.few_rounds(setup) if setup and not self._state else "")
        self.form.show_setup(setup)
        if self.outlook:
            self.outlook.show_setup(setup)
            self.location.follow_name(data["name"] or "")
            misplaced = self.location.flag()
            refusal = refusal or misplaced
        self.why_not.show_text(f"Not ready yet. {refusal}" if refusal else "")
        self.ok.setEnabled(not refusal)
        focus = QApplication.focusWidget()
        if focus and self.form.isAncestorOf(focus):
            self._scroll.ensureWidgetVisible(focus)


def _where_and_why(problem: Problem) -> str:
    is_of_a_row = len(problem.place) > 1 and isinstance(problem.place[1], int)
    if is_of_a_row and problem.owner:
        return f"{problem.owner}: {problem.worded(CAPTIONS)}"
    return in_form_words(problem)
