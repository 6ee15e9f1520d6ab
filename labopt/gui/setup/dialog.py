"""The dialog around the form: it checks as the user types, and closes only once all is stored."""

from collections.abc import Callable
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

from labopt.editing import setup_changes
from labopt.errors import InputError
from labopt.gui.preferences import Preferences
from labopt.gui.setup.form import SetupForm
from labopt.gui.setup.location import Location
from labopt.gui.setup.outlook import Outlook
from labopt.gui.setup.texts import in_form_words
from labopt.gui.widgets import prompts
from labopt.gui.widgets.basic import WrappedLabel, button, label, row
from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.setup.fields import Problem, SetupError


class SetupDialog(QDialog):
    """A new campaign's setup or, given its state, changes to a running one's."""

    def __init__(
        self, parent: QWidget, preferences: Preferences, state: State | None = None
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Change setup" if state else "New campaign")
        room = self.screen().availableSize()
        self.resize(min(820 if state else 1240, room.width() - 20), min(680, room.height() - 60))
        self._state = state
        self._store: Callable[[], bool] = lambda: False
        self.form = SetupForm(state.setup if state else None)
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

        self._untouched = self.data()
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

    def _finish(self) -> None:
        if self._store():
            self.accept()

    def _check(self) -> None:
        data, problems, refusal, setup = self.data(), list[Problem](), "", None
        try:
            if self._state:
                setup_changes.revise(self._state, setup_changes.merged(self._state.setup, data))
            else:
                setup = Setup.from_dict(data)
        except SetupError as error:
            problems = list(error.problems)
            refusal = in_form_words(problems[0].message, beside_field=False)
        except InputError as error:
            refusal = str(error)
        self.form.flag(problems)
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
