"""The commands that change the open campaign, and when each may be used."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject

from labopt.analysis.means import evidence_of
from labopt.analysis.moves_in_doubt import first_doubt
from labopt.analysis.warnings import doubtful_values
from labopt.editing.entries import Entry
from labopt.gui.actions import Actions, Handlers
from labopt.gui.bench import typed_results
from labopt.gui.bench.run_dialogs import AddRunDialog, EditRunDialog
from labopt.gui.frame.workspace import Workspace
from labopt.gui.setup.dialog import SetupDialog
from labopt.gui.widgets import prompts
from labopt.gui.widgets.background import Job
from labopt.gui.widgets.basic import menu_text
from labopt.gui.widgets.notices import Notice
from labopt.record.state import State
from labopt.strategies import sentences
from labopt.wording import counted, runs_named


class CampaignCommands(QObject):
    def __init__(self, workspace: Workspace, actions: Actions) -> None:
        super().__init__(workspace)
        self._workspace, self._actions = workspace, actions
        self._session, self._campaign = workspace.session, workspace.session.campaign
        self.handlers: Handlers = {
            "next_round": self._next_round,
            "skip_open": self._skip_open,
            "confirm": self._confirm,
            "restart": self._restart,
            "change_setup": self._change_setup,
            "undo": partial(self._travel, "Undone", self._campaign.undo),
            "redo": partial(self._travel, "Redone", self._campaign.redo),
            "edit_run": self._edit_run,
            "add_replicate": self._add_replicate,
            "add_run": self._add_run,
            "store_elsewhere": self._store_elsewhere,
        }
        self._session.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        journal, state, allow = self._session.journal, self._session.state, self._actions.allow
        waiting = [run.id for run in state.pending]
        none_open = "" if waiting else "No run is open."
        no_results = "" if state.data else "There are no results yet."
        why_no_step = state.ended.sentence if state.ended else ""
        if waiting:
            why_no_step = (
                f"First enter the results of {runs_named(waiting)}, or choose "
                "Campaign > Go on without the open runs."
            )
        allow("next_round", why_no_step)
        for name in ("skip_open", "export_plan", "copy_plan", "bench_sheet"):
            allow(name, none_open)
        allow("confirm", no_results)
        has_runs_left = state.budget_left or any(run.origin == "planned" for run in state.pending)
        allow("restart", no_results if has_runs_left else "The budget is spent. Raise it first.")
        allow("save_animation", "" if state.moves else "No move has been made yet.")
        for name, stack in (("undo", journal.undoable), ("redo", journal.redoable)):
            allow(name, "" if stack else f"There is nothing to {name}.")
            what = f": {menu_text(journal.changes[stack[-1] - 1].label[:50])}" if stack else ""
            self._actions.by_name[name].setText(f"&{name.capitalize()}{what}")
        self._workspace.notices.show_notices(self._notices())

    def _notices(self) -> list[Notice]:
        state, notices = self._session.state, []
        if self._session.trouble:
            way_out = ("Store elsewhere…", self._store_elsewhere)
            notices.append(Notice(self._session.trouble, (way_out,)))
        if doubt := first_doubt(state):
            keep = partial(self._session.attempt, self._campaign.keep_course)
            choices = (("Go back to it…", self._go_back), ("Keep the course", keep))
            notices.append(Notice(doubt.sentence, choices))
        accepted = self._session.preferences.text(f"accepted/{state.campaign_id}").split()
        for run, sentence in _suspects(state).items():
            if _token(state, run) not in accepted:
                ways = (
                    ("Retype it", partial(self._workspace.show_run, run)),
                    (f"Edit run {run}…", partial(self._edit_run, run)),
                    ("It is right", partial(self._accept, run)),
                )
                return [*notices, Notice(sentence, ways)]
        return notices

    def _accept(self, run: int) -> None:
        state, preferences = self._session.state, self._session.preferences
        key = f"accepted/{state.campaign_id}"
        preferences.set(key, f"{preferences.text(key)} {_token(state, run)}")
        self.refresh()

    def _plan(self, job: Job[str]) -> None:
        if not self._session.attempt_slowly("Planning the next round…", job):
            return
        state = self._session.state
        if self._campaign.finished:
            self._workspace.say(state.sentence)
            self._workspace.tabs.setCurrentWidget(self._workspace.best_page)
        else:
            self._workspace.say(f"Round {state.round}: {counted(len(state.pending), 'run')} to do.")
            self._workspace.show_bench()

    def _next_round(self) -> None:
        self._plan(lambda progress: self._campaign.step(progress=progress))

    def _skip_open(self) -> None:
        if self._agrees(sentences.cost_of_skipping(self._session.state), "Go on without them"):
            self._plan(lambda progress: self._campaign.step(skip_open=True, progress=progress))

    def _restart(self) -> None:
        text = "Start again around the best settings, with the first step? Every result stays."
        if self._agrees(text + self._withdrawal(), "Restart"):
            self._plan(lambda _: self._campaign.restart())

    def _go_back(self) -> None:
        text = "Decide that move again, on the corrected values? The runs made since stay as data."
        if self._agrees(text + self._withdrawal(), "Go back"):
            self._plan(lambda _: self._campaign.go_back())

    def _withdrawal(self) -> str:
        count = len(self._session.state.pending)
        return f" The {counted(count, 'open run')} will be withdrawn." if count else ""

    def _agrees(self, question: str, answer: str) -> bool:
        return prompts.ask(self._workspace, question, [answer]) is not None

    def _confirm(self) -> None:
        if self._session.attempt_slowly("Finding the best…", lambda _: self._campaign.confirm()):
            self._workspace.say("Three confirmation runs were added, outside the budget.")
            self._workspace.show_bench()

    def _change_setup(self) -> None:
        dialog = SetupDialog(self._workspace, self._session.preferences, self._session.state)

        def store() -> bool:
            changes, reason = dialog.data(), dialog.reason.text().strip()
            return self._session.attempt(
                lambda: self._campaign.change_setup(changes, reason=reason)
            )

        before = self._session.state
        if dialog.run(store) and self._session.state is not before:
            withdrawn = len(before.pending) - len(self._session.state.pending)
            lost = (
                f" It no longer allows {counted(withdrawn, 'open run')}." if withdrawn > 0 else ""
            )
            self._workspace.say(f"The setup was changed.{lost}", "warning" if lost else "muted")
            self._workspace.show_bench()

    def _travel(self, verb: str, action: Callable[[], str]) -> None:
        self._session.attempt(lambda: self._workspace.say(f"{verb}: {action()}."))

    def _selected_run(self) -> int | None:
        run: int | None = self._workspace.run_table.current_key
        if run not in self._session.state.runs or not self._workspace.run_table.isVisible():
            self._workspace.say("First click a run, on the bench or under All runs.", "warning")
            return None
        return run

    def _edit_run(self, run: int | None = None) -> None:
        run, state = run or self._selected_run(), self._session.state
        if run is not None:
            dialog = EditRunDialog(self._workspace, state, state.runs[run])
            if dialog.run() and self._enter(dialog.entry(), f"Edit run {run}"):
                self._workspace.say(f"Run {run}: {dialog.consequences or 'stored.'}")
                if state.runs[run].is_open and not self._session.state.runs[run].is_open:
                    self._workspace.run_table.move_on()

    def _add_replicate(self) -> None:
        run, state = self._selected_run(), self._session.state
        if run is not None:
            point = state.runs[run].replicate_of
            if self._enter(Entry(settings=state.setup.space.named(point)), "Add a replicate"):
                self._workspace.say(f"A replicate of {state.point_names[point]} is on the bench.")

    def _add_run(self) -> None:
        state = self._session.state
        dialog = AddRunDialog(self._workspace, state, self._workspace.selected or state.stage.pivot)
        if dialog.run() and self._enter(dialog.entry(), "Add a run"):
            self._workspace.say(f"Your run was added as run {max(self._session.state.runs)}.")

    def _enter(self, entry: Entry, label: str) -> bool:
        return self._session.attempt(lambda: self._campaign.enter([entry], label))

    def _store_elsewhere(self) -> None:
        if self._session.store_elsewhere():
            typed_results.retry_unstored(self._session)
            self._workspace.refresh()


def _suspects(state: State) -> dict[int, str]:
    """Results worth a second look now. Others keep their mark under All runs."""
    current = {state.stage.pivot, *state.stage.trial}
    current |= {run.point for run in state.data if run.round == state.round}
    outliers = evidence_of(state).outliers.items()
    return {
        run: f"Run {run}: {sentence}"
        for run, sentence in doubtful_values(state).items()
        if state.runs[run].origin != "earlier"  # the import has warned of those
    } | {run: sentence for run, sentence in outliers if state.runs[run].replicate_of in current}


def _token(state: State, run: int) -> str:
    """With the values, so that a retyped one is looked at afresh."""
    return "=".join(map(str, (run, *state.runs[run].values)))
