"""What was typed in this window, beyond what the campaign stores."""

from collections.abc import Iterator

from labopt.record.state import RunRecord, State
from labopt.tables.run_table import RunColumn, run_columns
from labopt.wording import listed, quoted

_Place = tuple[int, str]  # a run, and the name of a column


class Typing:
    def __init__(self) -> None:
        self.is_under_way = False  # a cell is open
        self._unstored: dict[_Place, str] = {}
        self._stored: dict[_Place, object] = {}
        self._failures: dict[int, str] = {}  # by run, what was typed in place of its result

    @property
    def unstored_words(self) -> str:
        """Empty if all is stored."""
        return listed(f"{quoted(text)} for run {run}" for (run, _), text in self._unstored.items())

    def unstored(self, run: int, column: RunColumn) -> str | None:
        return self._unstored.get((run, column.part.name))

    def hold(self, run: int, column: RunColumn, text: str) -> None:
        """It stays in its cell, marked, until it is stored or dropped."""
        self._unstored[run, column.part.name] = text

    def drop(self, run: int, column: RunColumn) -> bool:
        """Say whether any text was waiting there."""
        return self._unstored.pop((run, column.part.name), None) is not None

    def waiting(self, state: State) -> Iterator[tuple[RunRecord, RunColumn, str]]:
        """All unstored text that could be stored as it is."""
        columns = run_columns(state) if self._unstored else []
        entries = {column.part.name: column for column in columns if column.is_entry}
        for (run, name), text in list(self._unstored.items()):
            if run in state.runs and name in entries and entries[name].read(text).kind == "number":
                yield state.runs[run], entries[name], text

    def follow(self, state: State) -> None:
        """A column may have been renamed, or a waiting number have come in by another way."""
        self._unstored = {
            (run, state.former_names.get(name, name)): text
            for (run, name), text in self._unstored.items()
        }
        for run, column, text in self.waiting(state):
            if column.read(text).value == column.value(run):
                self.drop(run.id, column)

    def note_stored(self, run: RunRecord, column: RunColumn) -> None:
        self._stored[run.id, column.part.name] = column.value(run)

    def is_typed_here(self, run: RunRecord, column: RunColumn) -> bool:
        return self._stored.get((run.id, column.part.name)) == column.value(run)

    def note_failure(self, run: int, text: str) -> None:
        self.forget_failure(run)
        self._failures[run] = text

    def forget_failure(self, run: int) -> None:
        self._failures.pop(run, None)

    def failures(self, state: State) -> Iterator[tuple[RunRecord, str]]:
        """Those yet to be explained. The one that was typed last comes first."""
        for run_id, text in reversed(self._failures.items()):
            run = state.runs.get(run_id)
            if run and run.is_open and text in run.note:
                yield run, text
