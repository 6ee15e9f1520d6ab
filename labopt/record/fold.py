"""From changes to state. Nothing is decided here, so every release folds a file alike."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from labopt.record import events as ev
from labopt.record.reshaping import Reshaping, with_setup
from labopt.record.state import Move, RunRecord, Stage, State
from labopt.setup.definition import read_setup
from labopt.setup.parts import Point


@dataclass(frozen=True)
class Journal:
    """Every change so far, and the state that they give."""

    changes: tuple[ev.Change, ...]
    state: State
    undoable: tuple[int, ...]  # numbers of the changes in force, the first aside; the last is next
    redoable: tuple[int, ...]

    @staticmethod
    def of(changes: Sequence[ev.Change]) -> "Journal":
        created = changes[0].events[0]
        if not isinstance(created, ev.Created):
            raise ValueError("the first event must create the campaign")
        undoable: list[int] = []
        redoable: list[int] = []
        for change in changes[1:]:
            match change.events:
                case (ev.Undone(number),):
                    undoable.remove(number)
                    redoable.append(number)
                case (ev.Redone(number),):
                    redoable.remove(number)
                    undoable.append(number)
                case _:
                    undoable.append(change.number)
                    redoable.clear()
        setup = read_setup(created.setup, is_stored=True)
        blank = State(created.campaign_id, setup, practice=created.practice)
        state = fold(blank, (changes[number - 1] for number in (1, *undoable)))
        if len(undoable) < len(changes) - 1:
            undone = {run: at for run, at in _issued(changes).items() if run not in state.runs}
            state = replace(state, undone_runs=undone)
        return Journal(tuple(changes), state, tuple(undoable), tuple(redoable))

    def after(self, *news: ev.Change) -> "Journal":
        changes = (*self.changes, *news)
        if any(isinstance(change.events[0], ev.Undone | ev.Redone) for change in news):
            return Journal.of(changes)
        undoable = (*self.undoable, *(change.number for change in news))
        return Journal(changes, fold(self.state, news), undoable, ())


def _issued(changes: Sequence[ev.Change]) -> dict[int, Point]:
    """Every run that was ever handed out, in the shape of the setup that is in force at last."""
    issued: dict[int, Point] = {}
    for change in changes:
        first = change.events[0]
        acted_on = changes[first.change - 1] if isinstance(first, ev.Undone | ev.Redone) else change
        is_undo = isinstance(first, ev.Undone)
        for event in acted_on.events:
            if isinstance(event, ev.SetupChanged) and (event.so_far or event.renamed_choices):
                shape = Reshaping(event)
                move = shape.reversed if is_undo else shape.point
                issued = {run: move(point) for run, point in issued.items()}
            elif isinstance(event, ev.RunAdded) and not is_undo:
                issued[event.run] = event.point
    return issued


def fold(state: State, changes: Iterable[ev.Change]) -> State:
    folder = _Folder(state)
    for change in changes:
        for event in change.events:
            folder.apply(event, change.number)
    return folder.finish()


def preview(state: State, events: Iterable[ev.Event]) -> State:
    """The state that these events would give, for planning what follows them."""
    return fold(state, [ev.Change(0, "", "", "", tuple(events))])


class _Folder:
    """Copies the state once and then works in place, so that a long journal folds in one pass."""

    def __init__(self, state: State) -> None:
        self._take(state)

    def _take(self, state: State) -> None:
        self.base, self.setup, self.ended = state, state.setup, state.ended
        self.runs, self.undone_runs = dict(state.runs), dict(state.undone_runs)
        self.stages, self.open_stage = list(state.stages), state.open_stage
        self.moves, self.rounds = list(state.moves), list(state.rounds)

    def finish(self) -> State:
        return replace(
            self.base,
            runs=self.runs,
            stages=tuple(self.stages),
            open_stage=self.open_stage,
            moves=tuple(self.moves),
            rounds=tuple(self.rounds),
            ended=self.ended,
            undone_runs=self.undone_runs,
        )

    def apply(self, event: ev.Event, change: int) -> None:
        match event:
            case ev.ValueRecorded():
                self._record(event, change)
            case ev.RunAdded():
                self._add_run(event)
            case ev.StatusSet(run, status, _, reason):
                self._revise(run, status=status, reason=reason, revised=change)
            case ev.NoteSet(run, note):
                self._revise(run, note=note)
            case ev.AsRunSet(run, point, is_replicate):
                self._revise(run, as_run=point, is_replicate=is_replicate, revised=change)
            case ev.RoundOpened(sentence):
                self.rounds.append(sentence)
            case ev.StageOpened():
                self.stages.append(Stage(event))
                self.open_stage, self.ended = len(self.stages) - 1, None
            case ev.StageJudged():
                self._amend_stage(self.open_stage, judged=event, judged_in=change)
            case ev.MoveMade():
                last_run = max(self.runs, default=0)
                self.moves.append(Move(event, self.open_stage, len(self.rounds), last_run))
            case ev.MoveKept(stage):
                self._amend_stage(stage, judged_in=change)
            case ev.WentBack(stage):
                self._go_back(stage)
            case ev.SetupChanged():
                self._take(with_setup(self.finish(), event))
            case ev.SearchEnded():
                self.ended = event

    def _add_run(self, event: ev.RunAdded) -> None:
        count = len(self.setup.responses)
        self.undone_runs.pop(event.run, None)
        self.runs[event.run] = RunRecord(
            event.run,
            event.point,
            event.origin,
            len(self.rounds),
            self.open_stage,
            (None,) * count,
            ("",) * count,
            source=event.source,
            planned_for=event.purpose,
            well=event.well,
        )

    def _record(self, event: ev.ValueRecorded, change: int) -> None:
        run = self.runs[event.run]
        index = [response.name for response in self.setup.responses].index(event.response)
        values, typed = list(run.values), list(run.typed)
        values[index], typed[index] = event.value, event.typed
        readings = {
            at: read for at, read in {**run.readings, index: event.readings}.items() if read
        }
        self._revise(
            run.id, values=tuple(values), typed=tuple(typed), readings=readings, revised=change
        )

    def _go_back(self, stage: int) -> None:
        for later in range(stage + 1, len(self.stages)):
            self._amend_stage(later, abandoned=True)
        self._amend_stage(stage, judged=None)
        self.moves = [replace(m, abandoned=True) if m.stage >= stage else m for m in self.moves]
        self.open_stage, self.ended = stage, None

    def _revise(self, run: int, **fields: Any) -> None:
        self.runs[run] = replace(self.runs[run], **fields)

    def _amend_stage(self, stage: int, **fields: Any) -> None:
        self.stages[stage] = replace(self.stages[stage], **fields)
