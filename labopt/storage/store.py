"""A journal in memory, kept equal to its file if it has one."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import msgspec

from labopt.record import events as ev
from labopt.record.fold import Journal
from labopt.storage import backups, file, format
from labopt.storage.errors import DamagedFile, ForeignFile, StorageError
from labopt.storage.format import Row

_MANY_EVENTS = 4  # more than typing one result makes


@dataclass(frozen=True)
class Replacement:
    """Another version of the campaign took the file's place."""

    written_back: int = 0  # it was simply older, and got back this many changes
    kept: Path | None = None  # it had gone its own way, so what was in memory went to this file


class Store:
    def __init__(self, rows: Sequence[Row], journal: Journal, path: Path | None = None) -> None:
        self._rows, self.journal, self.path = list(rows), journal, path
        self._is_backed_up = True
        # A backup with changes that the file lacked when it was opened.
        self.backup_ahead: Path | None = None

    @staticmethod
    def new(events: Sequence[ev.Event]) -> "Store":
        row = format.encode(ev.Change(1, _now(), "Create campaign", "", tuple(events)), None)
        return Store([row], Journal.of([format.decode(row)]))

    @staticmethod
    def open(path: Path) -> "Store":
        # Looked at first, so that a write under way elsewhere cannot put it ahead of the file.
        newest = backups.newest_outline(path)
        try:
            rows = file.read(path)
            store = Store(rows, _folded(rows, path), path.absolute())
        except StorageError as error:
            is_lost = isinstance(error, DamagedFile | ForeignFile) or not os.path.lexists(path)
            if not (is_lost and (backup := backups.latest_good(path))):
                raise
            offer = f"The latest good backup is {backup}: copy it and open the copy."
            raise type(error)(f"{error} {offer}") from error
        if newest:
            backup, first, last = newest
            if first == rows[0].checksum and all(row.checksum != last for row in rows):
                store.backup_ahead = backup
        return store

    def move_to(self, path: Path) -> None:
        """Write all that is in memory to a new file, and go on there."""
        file.create(path, self._rows)
        self.path = path.absolute()
        self._is_backed_up = False
        self.back_up()

    def append(self, label: str, reason: str, events: Sequence[ev.Event]) -> None:
        change = ev.Change(len(self._rows) + 1, _now(), label, reason, tuple(events))
        row = format.encode(change, self._rows[-1])
        # Folded as it will be read, and before it is written: a change that could not be opened
        # again never reaches the file.
        journal = self.journal.after(format.decode(row))
        if self.path:
            if self._rows[-1].version < row.version:
                backups.keep_old_format(self.path, self._rows[-1])
            file.append(self.path, self._rows[-1], [row])
        completes_round = self.journal.state.pending and not journal.state.pending
        self._rows.append(row)
        self.journal, self._is_backed_up = journal, False
        opens_round = any(isinstance(event, ev.RoundOpened) for event in events)
        if completes_round or opens_round or len(events) > _MANY_EVENTS:
            self.back_up()
        elif self.path:
            backups.back_up(self.path, self._rows, only_if_stale=True)

    def back_up(self) -> None:
        """Make a backup, if this store has written since its last one."""
        if self.path and not self._is_backed_up:
            backups.back_up(self.path, self._rows)
            self._is_backed_up = True

    def catch_up(self) -> Replacement | None:
        """Take in what others wrote, and report if the file had lost some of what is in memory."""
        if self.path is None:
            return None
        ours, theirs = self._rows, file.read(self.path, self._rows)
        if theirs[0].checksum != ours[0].checksum:
            raise StorageError(f"{self.path} has been replaced by a different campaign.")
        shared = min(len(ours), len(theirs))
        if theirs[shared - 1].checksum != ours[shared - 1].checksum:
            journal = _folded(theirs, self.path)
            kept = backups.keep_replaced(self.path, ours)
            backups.back_up(self.path, theirs)
            self._rows, self.journal = theirs, journal
            return Replacement(kept=kept)
        if len(theirs) < len(ours):
            file.append(self.path, theirs[-1], ours[shared:])
            return Replacement(written_back=len(ours) - shared)
        if len(theirs) > len(ours):
            self._rows, self.journal = theirs, _folded(theirs[shared:], self.path, self.journal)
        return None


def _folded(rows: Sequence[Row], path: Path, earlier: Journal | None = None) -> Journal:
    try:
        changes = [format.decode(row) for row in rows]
        return earlier.after(*changes) if earlier else Journal.of(changes)
    except (LookupError, ValueError, TypeError, msgspec.MsgspecError) as error:
        raise file.damaged(path, "its events do not make a campaign") from error


def _now() -> str:
    return datetime.now().astimezone().isoformat(timespec="milliseconds")
