"""The one door: every change from the window, the command line or a script comes through here.

Members whose docstring begins with "Internal" serve labopt's own layers and may change.
"""

from __future__ import annotations

import secrets
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from labopt import answers
from labopt.analysis.troubles.moves_in_doubt import Doubt, first_doubt
from labopt.analysis.troubles.warnings import caveats
from labopt.editing import barred_runs, confirming, earlier_data, entries, learning, setup_changes
from labopt.editing.entries import Entry
from labopt.editing.lost_results import lost_results, notice_of
from labopt.errors import InputError
from labopt.files import PathLike, checked_path
from labopt.record import events as ev
from labopt.record.amounts import unworkable
from labopt.record.fold import Journal, preview
from labopt.record.public import Best, OperatingRanges, Prediction, Run, run_view
from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.setup.fields import finite
from labopt.setup.parts import Value
from labopt.storage.conflicts import refuse_blind_changes
from labopt.storage.errors import ChangedMeanwhile
from labopt.storage.store import Replacement, Store
from labopt.strategies import rounds, sentences
from labopt.strategies.interface import Progress
from labopt.wording import counted, listed, quoted, runs_named

Results = Value | Mapping[str, Value]
Settings = Mapping[str, Value]
_PATIENCE_SECONDS = 20  # while other programs keep writing first


class Campaign:
    """One optimisation. Make it with `create` or `open`.

    Each change is in the file before its method returns. One that raises has changed nothing.
    """

    def __init__(self, store: Store) -> None:
        """Internal."""
        self._store = store
        self._lock = threading.RLock()
        self._notices: list[str] = []
        if store.backup_ahead:
            self._notices.append(
                f"The backup {store.backup_ahead} holds changes that this file lacks. Unless you "
                "put an earlier version here on purpose, copy that backup now and open the copy."
            )

    @classmethod
    def create(cls, setup: Setup, path: PathLike | None = None) -> Campaign:
        """A campaign with its first round planned; in memory unless a path is given."""
        if not isinstance(setup, Setup):
            raise InputError("A campaign needs a Setup, from Setup.from_dict or Setup.from_toml.")
        campaign = cls.in_memory(setup)
        if path is not None:
            campaign.save_as(path)
        return campaign

    @classmethod
    def in_memory(
        cls,
        setup: Setup,
        practice: str = "",
        earlier: Sequence[Entry] = (),
        sources: Sequence[Campaign] = (),
    ) -> Campaign:
        """Internal. `practice` marks it, for good, as that simulated reaction's.

        `earlier` are its first runs, and round 1 is planned from them and from the `sources`.
        """
        created = ev.Created(secrets.token_hex(4), setup.to_dict(), practice)
        blank = State(created.campaign_id, Setup.from_dict(created.setup), practice=practice)
        data = entries.enter(blank, earlier)
        copies = [learning.copy_of(blank, each.state, each._file_name) for each in sources]
        first_round = earlier_data.first_round(preview(blank, [*data, *copies]))
        store = Store.new([created, *data, *first_round])
        for copy in copies:  # each a change of its own, which can be undone
            store.append(f"Learn from {copy.name}", "", [copy])
        return cls(store)

    @classmethod
    def open(cls, path: PathLike) -> Campaign:
        return cls(Store.open(checked_path(path)))

    @property
    def setup(self) -> Setup:
        return self.state.setup

    @property
    def path(self) -> Path | None:
        return self._store.path

    @property
    def runs(self) -> list[Run]:
        state = self.state
        return [run_view(state, run) for run in state.runs.values()]

    @property
    def pending(self) -> list[Run]:
        """The runs that wait for a result, in run order."""
        state = self.state
        return [run_view(state, run) for run in state.pending]

    @property
    def finished(self) -> bool:
        return self.state.ended is not None and not self.state.pending

    @property
    def warnings(self) -> list[str]:
        """What to look into: doubtful results, runs and moves, and amounts that cannot be made."""
        state = self.state
        return [*caveats(state), *unworkable(state)]

    def best(self) -> Best:
        return answers.best_of(self.state)

    def predict(self, settings: Settings) -> Prediction:
        """Every response at these settings. Factors that are not named are at their best."""
        return answers.prediction_at(self.state, settings)

    def operating_ranges(self) -> OperatingRanges:
        """Ranges around the best, within all of which at once the limits hold."""
        return answers.operating_ranges(self.state)

    def trade_offs(self) -> list[Prediction]:
        """With several goals: options within the limits, by the first goal's value."""
        return answers.trade_offs(self.state)

    def record(self, run_id: int, value: Results, *, reason: str = "") -> None:
        """Store a run's result. If it has one, this is a correction, and both stay on record."""
        self.enter([Entry(self.state.run(run_id).id, self._by_name(value))], reason=reason)

    def amend(
        self,
        run_id: int,
        *,
        status: str | None = None,
        as_run: Settings | None = None,
        note: str | None = None,
        reason: str = "",
    ) -> None:
        """Mark a run "spoiled", "impossible", "excluded" or "valid"; say how it was really run."""
        run = self.state.run(run_id).id
        entry = Entry(run, settings=as_run, note=note, mark=status, mark_reason=reason)
        self.enter([entry], reason=reason)

    def add_run(self, settings: Settings, value: Results | None = None, *, note: str = "") -> int:
        """Add a run of your own, or a replicate, and return its id. It stays off the budget."""
        values = {} if value is None else self._by_name(value)
        origin = entries.origin_of(self.setup, values)
        entry = Entry(None, values, settings=settings, note=note, origin=origin)
        added = self.enter([entry], "Add a run")
        return next(event.run for event in added if isinstance(event, ev.RunAdded))

    def confirm(self, count: int = 3, at: str = "best") -> None:
        """Add runs at the "best" settings, or at the "edges" of the operating ranges.

        They check the estimate, and stay off the budget.
        """
        runs = finite(count)
        if runs is None or runs not in range(1, 101):
            raise InputError(f"Ask for 1 to 100 confirmation runs, not {quoted(count)}.")
        if not isinstance(at, str) or at not in ("best", "edges"):
            raise InputError(f"Confirm at “best” or at “edges”, not at {quoted(at)}.")

        def plan(state: State) -> list[ev.Event]:
            if at == "edges":
                news = confirming.at_edges(state.setup, answers.ranges_of(state)[1], int(runs))
            else:
                news = [Entry(settings=answers.best_of(state).settings, origin="confirmation")]
                news *= int(runs)
            return entries.enter(state, news)

        self._apply(f"Add {counted(int(runs), 'confirmation run')}", plan)

    def step(
        self, *, skip_open: bool = False, keep_open: bool = False, progress: Progress | None = None
    ) -> str:
        """Plan the next round, with a move if one is due, and say what happened.

        `progress` is called with the share done; an exception from it abandons the step.
        """
        for name, flag in (("skip_open", skip_open), ("keep_open", keep_open)):
            if not (flag is None or np.isscalar(flag)):
                raise InputError(f"{name} must be true or false, not {quoted(flag)}.")
        if not (progress is None or callable(progress)):
            raise InputError(f"progress must be a function, not {quoted(progress)}.")
        if skip_open and keep_open:
            raise InputError("The open runs can be skipped or kept open, but not both.")
        seen = {run.id for run in self.state.pending}
        cost = ""

        def plan(state: State) -> list[ev.Event]:
            nonlocal cost
            skips = skip_open and all(run.id in seen for run in state.pending)
            cost = f"{sentences.cost_of_skipping(state)} " if skips and state.pending else ""
            report = progress or (lambda _: None)
            return rounds.step(state, skip_open=skips, keep_open=keep_open, progress=report)

        self._apply("Next round", plan)
        return cost + self.state.sentence

    def restart(self, around: Settings | None = None) -> str:
        """Begin again with the first step, around the best settings unless others are given."""

        def plan(state: State) -> list[ev.Event]:
            centre = self.best().settings if around is None else around
            return rounds.restart(state, entries.point_from(state.setup, centre))

        self._apply("Restart", plan)
        return self.state.sentence

    def go_back(self) -> str:
        """Decide again the first move that a correction has put in doubt. All runs stay as data."""
        self._apply("Go back", lambda state: rounds.go_back(state, _doubt(state).stage))
        return self.state.sentence

    def keep_course(self) -> None:
        """Let that move stand."""
        self._apply("Keep the move", lambda state: [ev.MoveKept(_doubt(state).stage)])

    def change_setup(self, changes: Mapping[str, Any], *, reason: str = "") -> None:
        """Replace some of the setup's keys. Factors and responses are matched by name."""
        self._apply("Change the setup", lambda state: setup_changes.revise(state, changes), reason)

    def learn_from(self, other: Campaign | PathLike) -> str:
        """Copy in a related campaign's results for the model to learn from; say what matched."""
        other = other if isinstance(other, Campaign) else Campaign.open(other)
        theirs, file = other.state, other._file_name
        label = f"Learn from {theirs.setup.name}"
        events = self._apply(label, lambda state: learning.learn(state, theirs, file))
        return learning.outcome(self.state, theirs, events)

    def undo(self) -> str:
        """Take back the last change in force, and return its name."""
        return self._travel("Undo", ev.Undone, lambda journal: journal.undoable)

    def redo(self) -> str:
        return self._travel("Redo", ev.Redone, lambda journal: journal.redoable)

    def save_as(self, path: PathLike) -> None:
        """Write the whole campaign to a new file, and go on in that one."""
        with self._lock:
            self._store.move_to(checked_path(path))

    def refresh(self) -> bool:
        """Take in what other programs wrote to the file; say whether there was anything."""
        # A change under way in another thread does the same, and the window must not wait for it.
        if not self._lock.acquire(blocking=False):
            return False
        try:
            before = self.journal
            with suppress(ChangedMeanwhile):  # another window is writing back what was lost
                if replacement := self._store.catch_up():
                    self._tell_of(replacement, before.state)
                    return True
            return self.journal is not before
        finally:
            self._lock.release()

    @property
    def journal(self) -> Journal:
        """Internal."""
        return self._store.journal

    @property
    def state(self) -> State:
        """Internal. Immutable, so it can be handed to another thread."""
        return self._store.journal.state

    def enter(
        self, news: Sequence[Entry], label: str = "", reason: str = "", *, replan: bool = False
    ) -> list[ev.Event]:
        """Internal. Store all these entries or none, as one change; return what was new.

        With `replan` the same change restarts around the best, if earlier data is all there is.
        """
        seen = self.state

        def plan(state: State) -> list[ev.Event]:
            events = entries.enter(state, news)
            refuse_blind_changes(seen, state, events)
            if replan and events:
                events += earlier_data.fresh_start(state, events)
            return events

        named = [entry.run for entry in news if entry.run is not None]
        return self._apply(label or f"Edit {runs_named(named)}", plan, reason)

    def outdated_runs(self) -> list[int]:
        """Internal. The open runs that were planned before the goal or the rules last changed."""
        return [run.id for run in self.state.not_begun if run.is_outdated]

    def replan(self) -> str:
        """Internal. Withdraw the planned runs that have no result yet, and plan others."""
        self._apply("Plan the open runs again", rounds.replan)
        return self.state.sentence

    def take_notices(self) -> list[str]:
        """Internal. What happened to the file that the user has yet to be told."""
        notices, self._notices = self._notices, []
        return notices

    def back_up(self) -> None:
        """Internal."""
        with self._lock:
            self._store.back_up()

    @property
    def _file_name(self) -> str:
        return self.path.name if self.path else ""

    def _apply(
        self, label: str, plan: Callable[[State], Sequence[ev.Event]], reason: str = ""
    ) -> list[ev.Event]:
        """Plan on the newest state and store it; if another program wrote first, plan again."""
        label = entries.checked_text(label, "A name")
        reason = entries.checked_text(reason, "A reason")
        with self._lock:
            deadline = time.monotonic() + _PATIENCE_SECONDS
            while time.monotonic() < deadline:
                self.refresh()
                events = list(plan(self.state))
                events += barred_runs.withdrawals(self.state, events)
                with suppress(ChangedMeanwhile):
                    if events:
                        self._store.append(label, reason, events)
                    return events
        raise ChangedMeanwhile(f"Another program keeps writing to {self.path}. Try again.")

    def _travel(
        self, verb: str, event: Callable[[int], ev.Event], stack: Callable[[Journal], Sequence[int]]
    ) -> str:
        with self._lock:
            seen = self.journal
            if not stack(seen):
                raise InputError(f"There is nothing to {verb.lower()}.")
            change = seen.changes[stack(seen)[-1] - 1]

            def plan(_: State) -> list[ev.Event]:
                if self.journal is not seen:
                    raise ChangedMeanwhile(
                        f"Another program has just changed this campaign, so {verb} did nothing."
                    )
                return [event(change.number)]

            self._apply(f"{verb}: {change.label}", plan)
            return change.label

    def _tell_of(self, replacement: Replacement, ours: State) -> None:
        self._notices.append(notice_of(replacement, ours, self.state))
        if replacement.kept is None:
            return
        with suppress(InputError):  # they are safe in the kept file in any case
            lost = lost_results(ours, self.state)
            if self._apply("Restore results", lambda state: entries.enter(state, lost)):
                self._notices[-1] += f" Results were restored for {counted(len(lost), 'run')}."

    def _by_name(self, value: object) -> Mapping[str, object]:
        setup = self.setup
        names = [setup.observations[at].name for at in setup.needed_observations]
        names += [response.name for response in setup.responses if not response.formula]
        if not isinstance(value, Mapping) and (len(names) > 1 or setup.needed_observations):
            raise InputError(f"Give each result by name: this campaign measures {listed(names)}.")
        named = value if isinstance(value, Mapping) else {names[0]: value}
        if not named or any(result is None for result in named.values()):
            raise InputError("A result must be a number, but none was given.")
        return named


def _doubt(state: State) -> Doubt:
    doubt = first_doubt(state)
    if doubt is None:
        raise InputError("No past move is in doubt.")
    return doubt
