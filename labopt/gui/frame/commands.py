"""The commands that change the open campaign, and when each may be used."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject

from labopt.editing import learning
from labopt.editing.entries import Entry
from labopt.gui.actions import Actions, Handlers
from labopt.gui.bench import typed_results
from labopt.gui.bench.run_dialogs import AddRunDialog, EditRunDialog, consequences
from labopt.gui.frame.workspace import Workspace
from labopt.gui.setup.dialog import SetupDialog
from labopt.gui.setup.sources import read_campaign
from labopt.gui.widgets import prompts
from labopt.gui.widgets.background import Job
from labopt.gui.widgets.basic import menu_text
from labopt.record.events import Event
from labopt.setup.parts import Point
from labopt.strategies import sentences
from labopt.wording import counted, runs_named

_BUDGET_SPENT = "The budget is spent. Raise it first."
_NEVER_OURS = "Its results steer the coming rounds, and never count as this campaign's."
_REPLANNED = (
    "The open runs will be withdrawn, and the first round planned again. If they are already "
    "under way, cancel, and do this once a result is in."
)


class CampaignCommands(QObject):
    def __init__(self, workspace: Workspace, actions: Actions) -> None:
        super().__init__(workspace)
        self._workspace, self._actions = workspace, actions
        self._session, self._campaign = workspace.session, workspace.session.campaign
        self.handlers: Handlers = {
            "next_round": self._next_round,
            "plan_more": self._plan_more,
            "skip_open": self._skip_open,
            "replan": self._replan,
            "confirm": self._confirm,
            "restart": self._restart,
            "learn": self._learn,
            "change_setup": self._change_setup,
            "undo": partial(self._travel, "Undone", self._campaign.undo),
            "redo": partial(self._travel, "Redone", self._campaign.redo),
            "edit_run": self.edit_run,
            "add_replicate": self.add_replicate,
            "add_run": self._add_run,
            "store_elsewhere": self.store_elsewhere,
        }
        workspace.plots.run_wanted.connect(self._add_run_at)
        self._session.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        journal, state, allow = self._session.journal, self._session.state, self._actions.allow
        waiting = [run.id for run in state.pending]
        none_open = "" if waiting else "No run is open."
        no_results = "" if state.data else "There are no results yet."
        no_budget = "" if state.budget_left else _BUDGET_SPENT
        why_no_step = state.ended.sentence if state.ended else ""
        if waiting:
            why_no_step = f"First enter the results of {runs_named(waiting)}, or see Runs not back."
        allow("next_round", why_no_step)
        for name in ("skip_open", "export_plan", "copy_plan", "print_plan", "bench_sheet"):
            allow(name, none_open)
        allow("plan_more", none_open or no_budget)
        allow("replan", "" if state.not_begun else "No planned run is still without a result.")
        allow("confirm", no_results)
        has_runs_left = state.budget_left or any(run.origin == "planned" for run in state.pending)
        allow("restart", no_results if has_runs_left else _BUDGET_SPENT)
        allow("save_animation", "" if state.moves else "No move has been made yet.")
        for name, steps in (("undo", journal.undoable), ("redo", journal.redoable)):
            allow(name, "" if steps else f"There is nothing to {name}.")
            text = f"&{name.capitalize()}"
            if steps:
                change = journal.changes[steps[-1] - 1]
                text += f": {menu_text(change.label[:50])}"
            self._actions.by_name[name].setText(text)

    def _plan(self, job: Job[str]) -> None:
        if not self._session.attempt_slowly("Planning the next round…", job):
            return
        state = self._session.state
        if self._campaign.finished:
            self._workspace.say(state.sentence)
            self._workspace.show_best()
        else:
            self._workspace.say(f"Round {state.round}: {counted(len(state.pending), 'run')} to do.")
            self._workspace.show_bench()

    def _next_round(self) -> None:
        self._plan(lambda progress: self._campaign.step(progress=progress))

    def _plan_more(self) -> None:
        self._plan(lambda progress: self._campaign.step(keep_open=True, progress=progress))

    def _replan(self, why: str = "") -> None:
        runs = runs_named([run.id for run in self._session.state.not_begun])
        question = (
            f"{why} Withdraw {runs}, and plan others in "
            "their place? Keep them if they are already under way."
        )
        if prompts.ask(
            self._workspace, question.strip(), ["Plan them again"], "Keep them", is_risky=True
        ):
            self._plan(lambda _: self._campaign.replan())

    def _skip_open(self) -> None:
        if self._agrees(sentences.cost_of_skipping(self._session.state), "Go on without them"):
            self._plan(lambda progress: self._campaign.step(skip_open=True, progress=progress))

    def _restart(self) -> None:
        text = "Start again around the best settings, with the first step? Every result stays."
        if self._agrees(text + self._withdrawal(), "Restart"):
            self._plan(lambda _: self._campaign.restart())

    def go_back(self) -> None:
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
            if withdrawn > 0:
                lost = f"It no longer allows {counted(withdrawn, 'open run')}."
                self._workspace.say(f"The setup was changed. {lost}", "warning")
            else:
                self._workspace.say("The setup was changed.")
            self._workspace.show_bench()
            if self._campaign.outdated_runs():
                self._replan("The open runs were planned before this change.")

    def _learn(self) -> None:
        source = read_campaign(self._workspace, self._session.preferences.folder)
        if source is None:
            return
        state, events = self._session.state, list[Event]()
        if not self._session.attempt_slowly(
            "Matching…", lambda _: events.extend(learning.learn(state, source.state, ""))
        ):
            return
        account = learning.account(state.setup, learning.copy_of(state, source.state, ""))
        if not events:
            self._workspace.say(f"Nothing is new. {account}")
            return
        is_replanned = len(events) > 1  # the first is the copy of the other campaign
        consequence = _REPLANNED if is_replanned else _NEVER_OURS
        if not self._agrees(f"{account}\n\n{consequence}", "Learn from it"):
            return
        if self._session.attempt_slowly("Learning…", lambda _: self._campaign.learn_from(source)):
            self._workspace.say(account)
            self._workspace.show_bench()

    def _travel(self, verb: str, action: Callable[[], str]) -> None:
        self._session.attempt(lambda: self._workspace.say(f"{verb}: {action()}."))

    def _selected_run(self) -> int | None:
        run = self._workspace.run_table.current_run
        if run not in self._session.state.runs or not self._workspace.run_table.isVisible():
            self._workspace.say("First click a run, on the bench or under All runs.", "warning")
            return None
        return run

    def edit_run(self, run: int | None = None) -> None:
        run, state = run or self._selected_run(), self._session.state
        if run is not None:
            dialog = EditRunDialog(self._workspace, state, state.runs[run])
            was_open = state.runs[run].is_open
            is_changed = dialog.run() and self.change_run(dialog.entry())
            if is_changed and was_open and not self._session.state.runs[run].is_open:
                self._workspace.run_table.move_on()

    def change_run(self, entry: Entry) -> bool:
        def change() -> None:
            events = self._campaign.enter([entry], f"Edit run {entry.run}")
            self._workspace.say(f"Run {entry.run}: {consequences(entry, events) or 'stored.'}")

        return self._session.attempt(change)

    def add_replicate(self, run: int | None = None) -> bool:
        run, state = run or self._selected_run(), self._session.state
        if run is None:
            return False
        entry = Entry(settings=state.setup.space.named(state.runs[run].replicate_of))
        if is_added := self._enter(entry, "Add a replicate"):
            added = max(self._session.state.runs)
            self._workspace.say(f"Run {added}, a replicate of run {run}, is on the bench.")
        return is_added

    def _add_run(self) -> None:
        state = self._session.state
        dialog = AddRunDialog(self._workspace, state, self._workspace.selected or state.stage.pivot)
        if dialog.run() and self._enter(dialog.entry(), "Add a run"):
            self._workspace.say(f"Your run was added as run {max(self._session.state.runs)}.")

    def _add_run_at(self, point: Point) -> None:
        if self._session.is_busy or not self._workspace.finish_typing():
            return
        space = self._session.state.setup.space
        if self._enter(Entry(settings=space.named(point)), "Add a run"):
            added = max(self._session.state.runs)
            self._workspace.say(f"Run {added}, at {space.describe(point)}, is on the bench.")
            self._workspace.show_run(added)

    def _enter(self, entry: Entry, label: str) -> bool:
        return self._session.attempt(lambda: self._campaign.enter([entry], label))

    def store_elsewhere(self) -> None:
        if self._session.store_elsewhere():
            typed_results.retry_unstored(self._session)
            self._workspace.refresh()
