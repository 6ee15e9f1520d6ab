"""The Best tab: what is best so far, how sure that is, and whether to go on."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QWidget

from labopt.analysis import best_measured, limits, quoting
from labopt.analysis.findings import Assessment, Option
from labopt.analysis.means import evidence_of
from labopt.gui.actions import Actions
from labopt.gui.best import wording
from labopt.gui.best.pictures import Picture
from labopt.gui.best.ranges_panel import RangesPanel
from labopt.gui.best.storing_limits import store_limits
from labopt.gui.session import Session
from labopt.gui.widgets.basic import label, set_role
from labopt.gui.widgets.layouts import Scroller, discard, row, stack
from labopt.record.state import State
from labopt.wording import rounded, with_unit

NOTHING_YET = "Nothing is best yet. Type the first results on the bench."
_STEPS = {
    "show_bench": "Enter the results",
    "next_round": "Next round",
    "change_setup": "Raise the budget…",
    "restart": "Restart here",
    "confirm": "Confirm with 3 runs",
    "report": "Save report…",
}
_ALWAYS_OFFERED = ("confirm", "restart", "report")


class BestPage(QWidget):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self._session = session
        self._drawn: State | None = None  # what the picture was made for
        self.badge, self.reason = label(role="badge", wrap=False), label(role="answer")
        self.steps = {name: actions.button(name, text, "primary") for name, text in _STEPS.items()}
        self._others = {name: actions.button(name, _STEPS[name]) for name in _ALWAYS_OFFERED}
        self.picture, self.ranges = QWidget(), RangesPanel(session)
        self.ranges.runs_added.connect(actions.by_name["show_bench"].trigger)
        self.ranges.setParent(self.picture)
        self._shows_all_choices = False
        self.measured = label()
        self.advice = label()
        self.basis = label(role="small")
        self._advice_heading = label("What the data say", "heading")

        self.verdict = QFrame()
        self.verdict.setProperty("role", "card")
        line = row(self.badge, self.reason, *self.steps.values(), wide=self.reason)
        line.setAlignment(self.badge, Qt.AlignmentFlag.AlignVCenter)
        self.verdict.setLayout(line)
        texts = self.measured, self._advice_heading, self.advice, self.basis
        for text in texts:
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._column = stack(self.picture, *texts, None, spacing=8)
        self._column.setContentsMargins(2, 4, 6, 0)
        scroll = Scroller("The best settings so far")
        page = scroll.set_page(self._column)
        page.setAutoFillBackground(False)
        scroll.viewport().setAutoFillBackground(False)
        buttons = row(*self._others.values(), actions.button("print_report", "Print report…"), None)
        self.setLayout(stack(self.verdict, scroll, buttons))
        self.refresh()

    def refresh(self) -> None:
        state, found = self._session.assessed_state, self._session.assessment
        for part in (self.verdict, self.picture, self.measured, self._advice_heading, self.advice):
            part.setVisible(found is not None)
        if state is None or found is None:
            self.basis.setText("Working it out…" if state is None else NOTHING_YET)
            return
        self._show_verdict(found)
        self._show_picture(state, found)
        self.measured.setText("\n".join(_beside_the_estimate(state, found)))
        self.advice.setText("\n\n".join(found.advice))
        self.basis.setText(" ".join([found.basis_note, wording.INTERVAL_TIP, *_scatter(state)]))

    def _show_verdict(self, found: Assessment) -> None:
        word, role = wording.VERDICTS[found.verdict]
        self.badge.setText(word)
        set_role(self.badge, role)
        self.reason.setText(wording.sentence(found.reason))
        step = _next_step(self._session.state, found)
        for name, each in self.steps.items():
            each.setVisible(name == step)
        for name, each in self._others.items():
            each.setVisible(name != step)

    def _show_picture(self, state: State, found: Assessment) -> None:
        """Its bars stay when ranges come in, so that one can be pulled again and again."""
        if state is not self._drawn:
            self._drawn = state
            picture = Picture(state, found, self.ranges, shows_all_choices=self._shows_all_choices)
            picture.aimed.connect(self._aim)
            picture.all_choices_wanted.connect(self._show_all_choices)
            picture.range_pulled.connect(self._session.want_range)
            self._column.replaceWidget(self.picture, picture)
            discard(self.picture)
            self.picture = picture
            picture.show()
        assert isinstance(self.picture, Picture)
        self.picture.show_ranges(found.ranges)
        self.ranges.show_findings(state, found)
        has_numbers = any(not factor.choices for factor in state.setup.factors)
        self.ranges.setVisible(found.model is not None and has_numbers)

    def _aim(self, option: Option) -> None:
        session = self._session
        if session.assessed_state is session.state:  # or the options are about to be replaced
            store_limits(session, limits.aimed_at(session.state.setup, option))

    def _show_all_choices(self) -> None:
        self._shows_all_choices, self._drawn = True, None
        self.refresh()


def _next_step(state: State, found: Assessment) -> str:
    """The command that follows from the verdict."""
    if found.verdict == "stop":
        return "report"
    if state.pending:
        return "show_bench"
    if found.verdict == "confirm":
        return "confirm"
    if state.ended:
        return "change_setup" if state.ended.reason == "budget" else "restart"
    return "next_round"


def _beside_the_estimate(state: State, found: Assessment) -> list[str]:
    lines = [best_measured.in_full(state, found)]
    if chance := wording.chance(state.setup, found):
        lines.append(f"At the best settings: {chance}.")
    if found.worst_case is not None:
        lines.insert(0, quoting.worst_case(state.setup, found))
    return lines


def _scatter(state: State) -> list[str]:
    lines = []
    for position, scatter in enumerate(evidence_of(state).scatter):
        response = state.setup.responses[position]
        has_scatter = response.is_modelled and response.scale != "pass_fail"
        if not has_scatter or all(run.values[position] is None for run in state.data):
            continue
        size = with_unit(rounded(scatter.sd, scatter.sd), response.unit)
        if scatter.measured_dof:
            lines.append(f"Replicates of {response.name} scatter by about {size} (SD).")
        else:
            lines.append(f"No replicates yet: a scatter of {size} is assumed for {response.name}.")
    return lines
