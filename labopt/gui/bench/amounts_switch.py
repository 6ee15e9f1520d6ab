"""The choice between a run's settings and what to weigh for it."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QRadioButton, QWidget

from labopt.gui.session import Session
from labopt.gui.widgets.basic import tooltip
from labopt.gui.widgets.layouts import flush, row


class AmountsSwitch(QWidget):
    """Of use only with a recipe. `key` names it among the preferences."""

    switched = Signal()

    def __init__(self, session: Session, key: str, default: str) -> None:
        super().__init__()
        self._session, self._key = session, key
        self._amounts, settings = QRadioButton("Amounts"), QRadioButton("Settings")
        self._amounts.setToolTip(tooltip("Type over an amount that came out otherwise."))
        is_amounts = session.preferences.text(key, default) == "amounts"
        (self._amounts if is_amounts else settings).setChecked(True)
        for choice in (settings, self._amounts):
            choice.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._amounts.toggled.connect(self._remember)
        self.setLayout(flush(row(settings, self._amounts)))

    @property
    def shows_amounts(self) -> bool:
        return self.is_of_use and self._amounts.isChecked()

    @property
    def is_of_use(self) -> bool:
        state = self._session.state
        return any(state.recipe(run).reagents for run in state.runs.values())

    def _remember(self, is_amounts: bool) -> None:
        self._session.preferences.set(self._key, "amounts" if is_amounts else "settings")
        self.switched.emit()
