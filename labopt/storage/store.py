"""A journal in memory, kept equal to its file if it has one."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import msgspec

from labopt.record import events as ev
from labopt.record.fold import Journal
from labopt.storage import backups, file, format
from labopt.storage.errors import DamagedFile, ForeignFile, StorageError
from labopt.storage.format import Row

_MANY_EVENTS = 4  # more than typing one result makes


class Store:
    def __init__(self, rows: Sequence[Row], journal: Journal, path: Path | None = None) -> None:
        self._rows, self.journal, self.path = list(rows), journal, path
        self._backed_up = len(rows)

    @staticmethod
    def new(events: Sequence[ev.Event]) -> "Store":
        row = format.encode(ev.Change(1, _now(), "Create campaign", "", tuple(events)), None)
        return Store([row], Journal.of([format.decode(row)]))

    @staticmethod
    def open(path: Path) -> "Store":
        try:
            rows = file.read(path)
            return Store(rows, _folded(rows, path), path.absolute())
        except (DamagedFile, ForeignFile) as error:
            backup = backups.latest_good(path)
            offer = f" The latest good backup is {backup}: copy it and open the copy."
            raise type(error)(f"{error}{offer if backup else ''}") from error

    def move_to(self, path: Path) -> None:
        """Write all that is in memory to a new file, and go on there."""
        file.create(path, self._rows)
        self.path = path.absolute()
        backups.back_up(self.path)
        self._backed_up = len(self._rows)

    def append(self, label: str, reason: str, events: Sequence[ev.Event]) -> None:
        change = ev.Change(len(self._rows) + 1, _now(), label, reason, tuple(events))
        row = format.encode(change, self._rows[-1])
        # Folded as it will be read, and before it is written: a change that could not be opened
        # again never reaches the file.
        journal = self.journal.after(format.decode(row))
        if self.path:
            file.append(self.path, self._rows[-1], row)
        self._rows.append(row)
        self.journal = journal
        is_milestone = len(events) > _MANY_EVENTS or not journal.state.pending
        is_milestone |= any(isinstance(event, ev.RoundOpened) for event in events)
        if self.path:
            backups.back_up(self.path, only_if_stale=not is_milestone)
            self._backed_up = len(self._rows) if is_milestone else self._backed_up

    def back_up(self) -> None:
        """Copy the file, if it has changed since this store last did."""
        if self.path and self._backed_up != len(self._rows):
            backups.back_up(self.path)
            self._backed_up = len(self._rows)

    def catch_up(self) -> Path | None:
        """Take in what others wrote.

        If the file was replaced by a version that lacks some of what is in memory, memory is
        first written to a file beside it, whose path is returned.
        """
        if self.path is None:
            return None
        rows, known = file.read(self.path, self._rows), len(self._rows)
        if rows[0].checksum != self._rows[0].checksum:
            raise StorageError(f"{self.path} has been replaced by a different campaign.")
        continues = len(rows) >= known and rows[known - 1].checksum == self._rows[-1].checksum
        if continues and len(rows) == known:
            return None
        journal, kept = _folded(rows, self.path), None
        if not continues:
            kept = backups.free_name(self.path, "before it was replaced")
            file.create(kept, self._rows)
        self._rows, self.journal = rows, journal
        return kept


def _folded(rows: Sequence[Row], path: Path) -> Journal:
    try:
        return Journal.of([format.decode(row) for row in rows])
    except (LookupError, ValueError, TypeError, msgspec.MsgspecError) as error:
        raise file.damaged(path, "its events do not make a campaign") from error


def _now() -> str:
    return datetime.now().astimezone().isoformat(timespec="milliseconds")
