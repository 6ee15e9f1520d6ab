"""The campaigns that this one is to learn from, each with what matches and what does not."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QLabel, QSizePolicy, QWidget

from labopt.campaign import Campaign
from labopt.editing import learning
from labopt.errors import InputError, LabOptError
from labopt.gui.widgets import prompts
from labopt.gui.widgets.background import run_with_progress
from labopt.gui.widgets.basic import menu_text, remark_label, set_role
from labopt.gui.widgets.file_pickers import CAMPAIGN_FILES, pick_to_open
from labopt.gui.widgets.layouts import flush, stack
from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.wording import quoted


class SourcesPanel(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._lines: dict[str, tuple[Campaign, QCheckBox, QLabel]] = {}  # by campaign id
        self._stored = remark_label("muted")
        self._layout = flush(stack(self._stored, spacing=2))
        self.setLayout(self._layout)
        self.hide()

    @property
    def chosen(self) -> list[Campaign]:
        return [source for source, box, _ in self._lines.values() if box.isChecked()]

    def offer(self, source: Campaign, *, is_wanted: bool) -> None:
        state = source.state
        if state.campaign_id not in self._lines:
            box = QCheckBox(menu_text(f"Learn from {quoted(state.setup.name)}"))
            box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            box.toggled.connect(self.edited)
            account = remark_label("muted")
            account.setIndent(self.fontMetrics().height() + 4)
            self._lines[state.campaign_id] = source, box, account
            self._layout.addWidget(box)
            self._layout.addWidget(account)
            self.show()
        if is_wanted:
            _, box, _ = self._lines[state.campaign_id]
            box.setChecked(True)
        self.edited.emit()

    def show_stored(self, state: State) -> None:
        """Those that a running campaign has."""
        accounts = [learning.account(state.setup, source.copy) for source in state.sources]
        self._stored.setText("\n".join(accounts))
        self.setVisible(bool(accounts))

    def match(self, setup: Setup | None) -> str:
        """Say under each what it has in common with the setup. Returns the first refusal."""
        refusals = []
        for source, box, account in self._lines.values():
            text, role = "", "muted"
            try:
                if setup and box.isChecked():
                    copy = learning.copy_of(State("", setup), source.state, "")
                    text = learning.account(setup, copy)
            except InputError as error:
                text, role = str(error), "problem"
                refusals.append(text)
            set_role(account, role)
            account.setText(text)
        return refusals[0] if refusals else ""


def read_campaign(parent: QWidget, folder: Path, path: Path | None = None) -> Campaign | None:
    """The one at this path, or else one that the user picks. It is only read."""
    path = path or pick_to_open(parent, "Choose a campaign", folder, CAMPAIGN_FILES)
    if path is None:
        return None
    try:
        return run_with_progress(parent, "Opening…", lambda _: Campaign.open(path))
    except LabOptError as error:
        prompts.tell(parent, str(error))
        return None
