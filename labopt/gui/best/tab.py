"""The Best tab: what is best so far, how sure that is, and whether to go on."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from labopt.analysis.means import evidence_of
from labopt.charts.shared.dots import estimates
from labopt.gui.actions import Actions
from labopt.gui.session import Session
from labopt.gui.widgets.basic import label, row
from labopt.record.state import State
from labopt.wording import rounded, with_unit

INTERVAL_TIP = (
    "The true average at these settings lies in this interval about 19 times in 20. "
    "Single runs scatter more widely."
)
NOTHING_YET = "Nothing is best yet. Type the first results on the bench."


class BestPage(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self._session = session
        self.results, self.settings, self.advice = label(role="title"), label(), label()
        self.basis = label(role="muted")
        self._headings = (
            label("At these settings", "heading"),
            label("What the data say", "heading"),
        )
        page = QWidget()
        column = QVBoxLayout(page)
        column.setSpacing(10)
        at, said = self._headings
        for part in (self.results, self.basis, at, self.settings, said, self.advice):
            part.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            column.addWidget(part)
        column.addStretch()
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setAccessibleName("The best settings so far")
        scroll.setWidget(page)
        page.setAutoFillBackground(False)
        scroll.viewport().setAutoFillBackground(False)
        layout = QVBoxLayout(self)
        layout.addWidget(scroll)
        layout.addLayout(
            row(
                actions.button("confirm", "Confirm with 3 runs"),
                actions.button("restart", "Restart here"),
                None,
                actions.button("report", "Save report…", "primary"),
            )
        )

    def refresh(self) -> None:
        state, found = self._session.assessed_state, self._session.assessment
        for part in (*self._headings, self.settings, self.advice):
            part.setVisible(found is not None)
        if state is None or found is None:
            self.results.setText("")
            self.basis.setText("Working it out…" if state is None else NOTHING_YET)
            return
        self.results.setText("\n".join(estimates(state.setup, found)))
        self.basis.setText(f"{INTERVAL_TIP} {found.basis_note}")
        pairs = zip(state.setup.factors, found.point, strict=True)
        self.settings.setText("\n".join(f"{f.name}: {f.show(value)}" for f, value in pairs))
        self.advice.setText("\n\n".join([*found.advice, *_scatter(state)]))


def _scatter(state: State) -> list[str]:
    lines = []
    for response, scatter in zip(state.setup.responses, evidence_of(state).scatter, strict=True):
        size = with_unit(rounded(scatter.sd, scatter.sd), response.unit)
        if scatter.measured_dof:
            lines.append(f"Replicates of {response.name} scatter by about {size} (SD).")
        else:
            lines.append(f"No replicates yet: a scatter of {size} is assumed for {response.name}.")
    return lines
