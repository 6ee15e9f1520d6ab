"""What the notices above the tabs point out, and the remedies that they offer."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QObject

from labopt.analysis.troubles.moves_in_doubt import first_doubt
from labopt.charts.shared.doubts import FAR_FROM_FELLOWS, FAR_FROM_NEIGHBOURS
from labopt.editing import corrections
from labopt.editing.entries import Entry
from labopt.gui.frame.commands import CampaignCommands
from labopt.gui.frame.workspace import Workspace
from labopt.gui.widgets.basic import Offers
from labopt.gui.widgets.notices import Notice
from labopt.record.state import RunRecord
from labopt.wording import quoted


class Attention(QObject):
    def __init__(self, workspace: Workspace, commands: CampaignCommands) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._commands = commands
        self._session = workspace.session
        self._session.changed.connect(self.refresh)
        self._session.assessed.connect(self.refresh)
        self._session.attention_changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        """Of the notices about results, one at a time: the bench needs its room."""
        session, notices = self._session, []
        if session.trouble:
            way_out: Offers = {"Store elsewhere…": self._commands.store_elsewhere}
            notices.append(Notice(session.trouble, way_out))
        if doubt := first_doubt(session.state):
            keep = partial(session.attempt, session.campaign.keep_course)
            choices: Offers = {"Go back to it…": self._commands.go_back, "Keep the course": keep}
            notices.append(Notice(doubt.sentence, choices))
        about_results = [*self._failures(), *self._doubtful_results(), *self._shifted_rounds()]
        self._workspace.notices.show_notices([*notices, *about_results[:1]])

    def _failures(self) -> Iterator[Notice]:
        for run, text in self._session.typing.failures(self._session.state):
            yield Notice(
                f"Run {run.id}: {quoted(text)} is no result. Was it a mishap (spoiled), or can "
                "these settings not be run at all (impossible)?",
                {
                    "Spoiled": partial(self._mark, run, "spoiled", text),
                    "Impossible here": partial(self._mark, run, "impossible", text),
                    "Leave it open": partial(self._leave_open, run.id),
                },
            )

    def _doubtful_results(self) -> Iterator[Notice]:
        """Those worth a second look now. Others keep their mark under All runs."""
        session, state = self._session, self._session.state
        current = {state.stage.pivot, *state.stage.trial}
        current |= {run.point for run in state.data if run.round == state.round}
        awaited = {run.point for run in state.pending}
        for run_id, doubt in sorted(session.doubts.items()):
            run = state.runs[run_id]
            if doubt.kind == FAR_FROM_FELLOWS:
                is_urgent = run.replicate_of in current
            elif doubt.kind == FAR_FROM_NEIGHBOURS:
                is_urgent = run.replicate_of not in awaited  # or else its repeat will tell
            else:
                is_urgent = run.origin != "earlier"  # the import has warned of those
            if is_urgent and not corrections.is_being_repeated(state, run):
                yield Notice(doubt.sentence, self._remedies(run))

    def _remedies(self, run: RunRecord) -> Offers:
        remedies: Offers = {"Retype it": partial(self._workspace.show_run, run.id)}
        if self._session.state.setup.space.allows(run.replicate_of):
            remedies["Plan a repeat"] = partial(self._repeat, run)
        remedies[f"Edit run {run.id}…"] = partial(self._commands.edit_run, run.id)
        remedies["It is right"] = partial(self._vouch, run)
        return remedies

    def _shifted_rounds(self) -> Iterator[Notice]:
        session = self._session
        found = session.fitting_assessment
        for number, sentence in (found.shifts if found else {}).items():
            key = f"understood/{session.state.campaign_id}/round {number}"
            if not session.preferences.text(key):
                yield Notice(sentence, {"Understood": partial(self._understand, key)})

    def _understand(self, key: str) -> None:
        """It changes nothing in the campaign, and a colleague should be told too."""
        self._session.preferences.set(key, "yes")
        self.refresh()

    def _mark(self, run: RunRecord, status: str, reason: str) -> None:
        if self._workspace.finish_typing():
            self._commands.change_run(Entry(run.id, mark=status, mark_reason=reason))
            self._workspace.show_bench()

    def _leave_open(self, run_id: int) -> None:
        self._session.typing.forget_failure(run_id)
        self.refresh()

    def _repeat(self, run: RunRecord) -> None:
        if self._workspace.finish_typing() and self._commands.add_replicate(run.id):
            self._workspace.show_bench()

    def _vouch(self, run: RunRecord) -> None:
        session, label = self._session, f"Run {run.id} is right"
        if self._workspace.finish_typing():
            entry = corrections.vouching(session.state, session.state.runs[run.id])
            if session.attempt(lambda: session.campaign.enter([entry], label)):
                self._workspace.say(f"Run {run.id} counts as it stands. Undo takes that back.")
