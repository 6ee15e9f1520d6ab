"""From changes to state. Nothing is decided here, so every release folds a file alike."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from labopt.record import events as ev
from labopt.record.calculating import completed
from labopt.record.reshaping import Reshaping, with_setup
from labopt.record.sources import Source
from labopt.record.state import Move, RunRecord, Stage, State
from labopt.setup.definition import read_setup
from labopt.setup.parts import Point

_T = TypeVar("_T")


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
        self.touched: set[int] = set()  # the runs to calculate again, all at once

    def finish(self) -> State:
        touched = [self.runs[run] for run in self.touched]
        self.runs |= {run.id: run for run in completed(self.setup, touched)}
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
            case ev.ObservationRecorded():
                self._observe(event, change)
            case ev.ValueVouched(run, response, value):
                vouched = {**self.runs[run].vouched, self._index(response): value}
                self._revise(run, vouched=vouched)
            case ev.RunAdded(run):
                self.undone_runs.pop(run, None)
                self.runs[run] = RunRecord.blank(
                    self.setup, event, len(self.rounds), self.open_stage
                )
                self.touched.add(run)
            case ev.StatusSet(run, status, _, reason):
                self._revise(run, status=status, reason=reason, revised=change)
            case ev.NoteSet(run, note):
                self._revise(run, note=note)
            case ev.AsRunSet(run, point, is_replicate):
                self._revise(run, as_run=point, is_replicate=is_replicate, revised=change)
            case ev.RecipeKept(run, recipe):
                former = self.runs[run].former_recipes
                self._revise(
                    run, recipe=former[recipe], former_recipes=(*former, self.setup.recipe)
                )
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
            case ev.LearntFrom():
                others = [s for s in self.base.sources if s.campaign_id != event.campaign_id]
                self.base = replace(self.base, sources=(*others, Source.of(event, self.setup)))
            case ev.SearchEnded():
                self.ended = event

    def _index(self, name: str) -> int:
        return [response.name for response in self.setup.responses].index(name)

    def _record(self, event: ev.ValueRecorded, change: int) -> None:
        run, index = self.runs[event.run], self._index(event.response)
        readings = {**run.readings, index: event.readings}
        self._revise(
            run.id,
            entered=_with(run.entered, index, event.value),
            typed=_with(run.typed, index, event.typed),
            readings={at: read for at, read in readings.items() if read},
            revised=change,
        )

    def _observe(self, event: ev.ObservationRecorded, change: int) -> None:
        run = self.runs[event.run]
        index = [each.name for each in self.setup.observations].index(event.observation)
        self._revise(
            run.id,
            observations=_with(run.observations, index, event.value),
            observations_typed=_with(run.observations_typed, index, event.typed),
            revised=change if index in self.setup.needed_observations else run.revised,
        )

    def _go_back(self, stage: int) -> None:
        for later in range(stage + 1, len(self.stages)):
            self._amend_stage(later, abandoned=True)
        self._amend_stage(stage, judged=None)
        self.moves = [replace(m, abandoned=True) if m.stage >= stage else m for m in self.moves]
        self.open_stage, self.ended = stage, None

    def _revise(self, run: int, **fields: Any) -> None:
        if "revised" in fields and self.runs[run].vouched:
            # So that a value is doubted anew even if a later correction brings it back.
            (self.runs[run],) = completed(self.setup, [self.runs[run]])
        self.runs[run] = self.runs[run].but(**fields)
        self.touched.add(run)

    def _amend_stage(self, stage: int, **fields: Any) -> None:
        self.stages[stage] = replace(self.stages[stage], **fields)


def _with(items: tuple[_T, ...], index: int, item: _T) -> tuple[_T, ...]:
    return (*items[:index], item, *items[index + 1 :])
