"""Choosing a practice reaction, and the bar that marks it as simulated and plays it."""

import secrets

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from labopt.campaign import Campaign
from labopt.gui.session import Session
from labopt.gui.setup.texts import STRATEGIES, in_form_words
from labopt.gui.widgets.basic import WrappedLabel, button
from labopt.gui.widgets.combo_box import ComboBox
from labopt.gui.widgets.dialogs import FormDialog
from labopt.gui.widgets.layouts import flush, stack
from labopt.gui.widgets.notices import notice_frame
from labopt.practice import simulation
from labopt.practice.reactions import REACTIONS, SECOND_SUBSTRATES
from labopt.setup.fields import SetupError

BEAT_MS = 900
_BEATS_AFTER_MOVE = 4  # time to read the sentence and watch the move


def choose_practice(parent: QWidget) -> Campaign | None:
    introduction = "The yields are simulated, with realistic scatter. No file of yours is touched."
    dialog = FormDialog(parent, "Try a practice reaction", introduction, "Start")
    reactions, strategies = ComboBox(), ComboBox()
    for reaction in REACTIONS.values():
        reactions.addItem(f"{reaction.title} ({len(reaction.factors)} factors)", reaction.key)
    for name, (title, _) in STRATEGIES.items():
        strategies.addItem(title, name)
    dialog.add("Reaction", reactions)
    dialog.add("Strategy", strategies)

    def describe() -> None:
        reaction, strategy = REACTIONS[reactions.currentData()], strategies.currentData()
        try:
            simulation.setup_of(reaction, strategy)
        except SetupError as error:
            dialog.judge(in_form_words(error.problems[0]))
        else:
            dialog.judge("", f"{reaction.story}\n\n{STRATEGIES[strategy][1]}")

    reactions.currentIndexChanged.connect(describe)
    strategies.currentIndexChanged.connect(describe)
    describe()
    if not dialog.run():
        return None
    reaction = REACTIONS[reactions.currentData()]
    return simulation.start(reaction, strategies.currentData(), secrets.randbelow(10_000))


class PracticeBar(QWidget):
    revealed = Signal(object)  # the Truth, or None
    followed = Signal(object)  # by this campaign, of the next substrate

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._reaction = session, simulation.reaction_of(session.state)
        self._beats_to_wait = 0
        self.text = WrappedLabel("", most_lines=2)
        self.fill = button(
            "Fill in this round", self._fill, "Give each open run a simulated yield."
        )
        self.play = button("Play to the end", self._toggle_play, "Watch the whole search.")
        self.reveal = button(
            "Reveal the true surface", self._refresh, "What the search cannot see."
        )
        self.reveal.setCheckable(True)
        self.next_substrate = button(
            "Next substrate", self._follow_up, "Leave this one for another, which learns from it."
        )
        frame = notice_frame(self.text, self.fill, self.play, self.reveal, self.next_substrate)
        self.setLayout(flush(stack(frame)))
        self.timer = QTimer(self, interval=BEAT_MS)
        self.timer.timeout.connect(self._beat)
        session.changed.connect(self._refresh)
        session.assessed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        session = self._session
        is_simulated = not simulation.has_outgrown(session.state.setup, self._reaction)
        if self.reveal.isChecked() and not is_simulated:
            self.reveal.setChecked(False)
        # Each time, since the true best moves with the bounds and the limit.
        is_revealed, setup = self.reveal.isChecked(), session.state.setup
        self.revealed.emit(simulation.truth_of(setup, self._reaction) if is_revealed else None)
        self.reveal.setEnabled(is_simulated)
        self.fill.setEnabled(is_simulated and bool(session.state.pending))
        self.play.setEnabled(is_simulated and not session.campaign.finished)
        has_taught = session.state.round > 1 and session.state.practice in SECOND_SUBSTRATES
        self.next_substrate.setVisible(is_simulated and has_taught)
        self.play.setText("Pause" if self.timer.isActive() else "Play to the end")
        story = self._truth() if is_revealed else self._reaction.story
        remark = story if is_simulated else simulation.OUTGROWN
        self.text.show_text(f"PRACTICE: these yields are simulated. {remark}")

    def _truth(self) -> str:
        state, found = self._session.state, self._session.assessment
        point, best = simulation.true_best(state.setup, self._reaction)
        impurity = self._reaction.impurity
        subject = "The true best within the limit" if impurity else "The true best"
        truth = f"{subject} is {best:.1f} % at {state.setup.space.describe(point)}"
        if found is None or self._session.assessed_state is not state:
            return f"{truth}."
        rows = state.setup.space.rows([found.point])
        beside = f", with {impurity.true_level(rows)[0]:.1f} % impurity" if impurity else ""
        reached = self._reaction.true_yield(rows)[0]
        return f"{truth}; the settings found truly give {reached:.1f} %{beside}."

    def _fill(self) -> None:
        self._session.attempt(lambda: simulation.fill_round(self._session.campaign))

    def _follow_up(self) -> None:
        first, made = self._session.campaign, list[Campaign]()
        if self._session.attempt_slowly(
            "Learning…", lambda _: made.append(simulation.follow_up(first))
        ):
            self.followed.emit(made[0])

    def _toggle_play(self) -> None:
        if self.timer.isActive():
            self.timer.stop()
        else:
            self.timer.start()
        self._refresh()

    def _beat(self) -> None:
        session, campaign = self._session, self._session.campaign
        self._beats_to_wait -= 1
        if self._beats_to_wait > 0 or not session.is_free:
            return
        moves = len(session.state.moves)
        if session.state.pending:
            went_well = session.attempt(lambda: simulation.fill_round(campaign))
        else:
            went_well = session.attempt_slowly("Planning…", lambda p: campaign.step(progress=p))
        if len(session.state.moves) > moves:
            self._beats_to_wait = _BEATS_AFTER_MOVE
        if campaign.finished or not went_well:
            self.timer.stop()
            self.reveal.setChecked(campaign.finished or self.reveal.isChecked())
            self._refresh()
