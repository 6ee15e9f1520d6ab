"""The dialog around the form: it checks as the user types, and closes only once all is stored."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QDialog,
    QHBoxLayout,
    QLineEdit,
    QWidget,
)

from labopt.campaign import Campaign
from labopt.editing import setup_changes
from labopt.errors import InputError
from labopt.gui.preferences import Preferences
from labopt.gui.setup.fields import menu_button
from labopt.gui.setup.form import SetupForm
from labopt.gui.setup.location import Location
from labopt.gui.setup.outlook import Outlook
from labopt.gui.setup.sources import read_campaign
from labopt.gui.setup.starting_points import USUAL_JOBS, carried_over
from labopt.gui.setup.texts import CAPTIONS, LEARNING_HELP, in_form_words
from labopt.gui.widgets import prompts
from labopt.gui.widgets.basic import Offers, WrappedLabel, button, label, tooltip
from labopt.gui.widgets.layouts import Scroller, row, stack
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
        self.form = SetupForm(state.setup) if state else SetupForm(None, *self._starters())
        self._scroll = Scroller()
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroll.setWidget(self.form)
        # A new row has its place only once the form has grown.
        self._scroll.verticalScrollBar().rangeChanged.connect(
            self._show_focus, Qt.ConnectionType.QueuedConnection
        )
        self.outlook = None if state else Outlook()
        self.location = Location(preferences.folder)
        self.has_earlier_data = QCheckBox("I have earlier results to bring in")
        self.reason = QLineEdit(placeholderText="Optional; it goes into the history")
        self.reason.setAccessibleName("Reason for the change")
        self.why_not = WrappedLabel("muted", most_lines=2)
        verb = "Store changes" if state else "Create campaign"
        self.ok = button(verb, self._finish, role="primary")

        panes = QHBoxLayout()
        panes.addWidget(self._scroll, 65)
        if self.outlook:
            panes.addWidget(self.outlook, 35)
            beneath = row(self.location, self.has_earlier_data)
        else:
            beneath = row(label("Reason", wrap=False), self.reason)
        buttons = row(self.why_not, button("Cancel", self.reject), self.ok, wide=self.why_not)
        self.setLayout(stack(panes, beneath, buttons, tall=panes))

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

    def _starters(self) -> tuple[QWidget, QWidget]:
        learn = menu_button(
            "Learn from", lambda: self._campaigns("The results of", self._learn_from)
        )
        learn.setToolTip(tooltip(LEARNING_HELP))
        return menu_button("Start from", self._starting_points), learn

    def _starting_points(self) -> Offers:
        jobs = {title: partial(self._start_from, data) for title, data in USUAL_JOBS.items()}
        return {**jobs, **self._campaigns("The setup of", self._take_setup_of)}

    def _campaigns(self, lead: str, use: Callable[[Campaign], None]) -> Offers:
        """A menu's entries: the recent ones, and any other."""

        def open_and_use(path: Path | None) -> None:
            if earlier := read_campaign(self, self._preferences.folder, path):
                use(earlier)

        paths = {path.stem: path for path in self._preferences.recent[:_RECENT_OFFERED]}
        named = {**paths, "an earlier campaign…": None}
        return {f"{lead} {name}": partial(open_and_use, path) for name, path in named.items()}

    def _take_setup_of(self, earlier: Campaign) -> None:
        self._start_from(carried_over(earlier.setup))
        if earlier.state.data:
            self.form.sources.offer(earlier, is_wanted=False)

    def _learn_from(self, source: Campaign) -> None:
        """An empty form takes its setup too, so that all names match."""
        if self._is_as(self._untouched):
            self._start_from(carried_over(source.setup))
        self.form.sources.offer(source, is_wanted=True)

    def _start_from(self, setup: dict[str, Any]) -> None:
        question = "Replace what you have typed into this form?"
        if self._is_as(self._offered) or prompts.ask(self, question, ["Replace it"], is_risky=True):
            self.form.fill(setup)
            self._offered = self.data()
            self.form.title.fields["name"].setFocus()

    def _is_as(self, data: dict[str, Any]) -> bool:
        """Whether the form holds this, whatever the campaign's name."""
        return self.data() | {"name": None} == data | {"name": None}

    def _finish(self) -> None:
        if self._store():
            self.accept()

    def _setup_from(self, data: dict[str, Any]) -> Setup:
        if self._state is None:
            return Setup.from_dict(data)
        changed = preview(self._state, setup_changes.revise(self._state, data))
        self.form.sources.show_stored(changed)
        return changed.setup

    def _setup_so_far(self, problems: list[Problem]) -> Setup | None:
        """Without the reagents that are still being typed."""
        if problems and all(problem.place[0] == "reagent" for problem in problems):
            finished = self.form.weighed.without_unfinished(problems)
            with suppress(InputError):
                return self._setup_from(self.data() | finished)
        return None

    def _check(self) -> None:
        data = self.data()
        problems: list[Problem] = []
        refusal, setup = "", None
        try:
            setup = self._setup_from(data)
        except SetupError as error:
            problems = list(error.problems)
            refusal, setup = _where_and_why(problems[0]), self._setup_so_far(problems)
        except InputError as error:
            refusal = str(error)
        refusal = self.form.gap() or refusal
        self.form.flag(problems)
        warning = sentences.few_rounds(setup) if setup and not self._state else ""
        self.form.method.warning.setText(warning)
        self.form.show_setup(setup)
        if self.outlook:
            unmatched = self.form.sources.match(setup)
            self.outlook.show_setup(setup, self.form.sources.chosen)
            self.location.follow_name(data["name"] or "")
            misplaced = self.location.flag()
            refusal = refusal or unmatched or misplaced
        self.why_not.show_text(f"Not ready yet. {refusal}" if refusal else "")
        self.ok.setEnabled(not refusal)
        self._show_focus()

    def _show_focus(self) -> None:
        focus = QApplication.focusWidget()
        if focus and self.form.isAncestorOf(focus):
            self._scroll.ensureWidgetVisible(focus)


def _where_and_why(problem: Problem) -> str:
    is_of_a_row = len(problem.place) > 1 and isinstance(problem.place[1], int)
    if is_of_a_row and problem.owner:
        return f"{problem.owner}: {problem.worded(CAPTIONS)}"
    return in_form_words(problem)
