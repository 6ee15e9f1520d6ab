"""Reading and appending to a campaign file.

No connection outlives a call. So a file can be copied, replaced or deleted at any time, on
Windows too, and each call meets whatever is at the path now.
"""

import os
import sqlite3
import struct
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from labopt.files import (
    SQLITE_MAGIC,
    Result,
    cause,
    draft_of,
    is_read_only,
    likely_holder,
    may_be_held,
    patiently,
)
from labopt.storage import format
from labopt.storage.errors import (
    ChangedMeanwhile,
    DamagedFile,
    ForeignFile,
    NewerFile,
    StorageError,
)
from labopt.storage.format import Row

MAX_FILE_BYTES = 500_000_000
_LOCK_WAIT_SECONDS = 5.0
_HEADER_BYTES = 100
# On POSIX, closing any handle of a file drops all the process's locks on it, SQLite's included.
# So no thread may look at a header while another is in a transaction.
_ONE_AT_A_TIME = threading.RLock()


def create(path: Path, rows: Sequence[Row]) -> None:
    """Write a new file, which appears whole or not at all and never replaces another."""

    def write(draft: Path) -> None:
        with _transaction(draft, "IMMEDIATE", is_draft=True) as database:
            for statement in (*format.SCHEMA, *format.statements_for(rows[-1].version)):
                database.execute(statement)
            _insert(database, rows)

    with _explained(path, "create"), draft_of(path) as draft:
        if os.path.lexists(path):
            raise FileExistsError
        draft.touch()
        patiently(lambda: write(draft), _may_be_held)
        # Left by a crash with an earlier file of this name, it would be played into the new one.
        patiently(lambda: _journal_of(path).unlink(missing_ok=True))
        try:
            os.link(draft, path)
        except FileExistsError:
            raise
        except OSError:  # memory sticks and many shares have no links
            path.touch(exist_ok=False)
            try:
                patiently(lambda: draft.replace(path))
            except OSError:
                path.unlink()  # empty, it would keep the name from a second try
                raise
        _sync_folder(path.parent)


def read(path: Path, known: Sequence[Row] = ()) -> list[Row]:
    """Every change. If the file continues what is `known`, only the rest is read."""

    def fetch(database: sqlite3.Connection) -> tuple[Sequence[Row], list[Row]]:
        if known and _holds(database, known[-1]):
            return known, _rows_after(database, len(known))
        if database.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
            raise damaged(path, "its tables are broken")
        return (), _rows_after(database, 0)

    trusted, fresh = _transact(path, "reach" if known else "open", "DEFERRED", fetch)
    rows = [*trusted, *fresh]
    for index in range(len(trusted), len(rows)):
        if not (rows[index].number == index + 1 and _follows(rows, index)):
            raise damaged(path, f"change {index + 1} is not as it was written")
    if not rows:
        raise damaged(path, "it holds no changes")
    return rows


def outline(path: Path) -> tuple[str, str]:
    """The checksums of the first and the last change, without reading the rest."""
    end = "(SELECT checksum FROM changes ORDER BY number {} LIMIT 1)".format
    query = f"SELECT {end('ASC')}, {end('DESC')}"
    first, last = _transact(path, "open", "DEFERRED", lambda base: base.execute(query).fetchone())
    return first, last


def append(path: Path, last: Row, rows: Sequence[Row]) -> None:
    """Store all of `rows` or none, provided that the file still ends with `last`."""

    def write(database: sqlite3.Connection) -> None:
        newest = database.execute("SELECT max(number) FROM changes").fetchone()[0]
        if newest != last.number or not _holds(database, last):
            raise ChangedMeanwhile
        if last.version < rows[-1].version:
            for statement in format.statements_for(rows[-1].version):
                database.execute(statement)
        _insert(database, rows)

    _transact(path, "write to", "IMMEDIATE", write)


def copy(path: Path, last: Row, target: Path) -> None:
    """Copy the file byte for byte, provided that it still ends with `last`."""
    with _explained(target, "create"), draft_of(target) as draft:
        with draft.open("wb") as written:
            written.write(patiently(path.read_bytes))
            written.flush()
            os.fsync(written.fileno())
        try:
            is_whole = read(draft)[-1] == last
        except DamagedFile:  # copied in the middle of another program's write, or really damaged
            is_whole = False
            read(path)
        if not is_whole:
            raise ChangedMeanwhile
        patiently(lambda: draft.replace(target))


def damaged(path: Path, how: str) -> DamagedFile:
    return DamagedFile(f"{path} is damaged: {how}. The file has been left as it is.")


def _transact(
    path: Path, action: str, mode: str, work: Callable[[sqlite3.Connection], Result]
) -> Result:
    """One transaction on a campaign file, tried again while another program holds that."""

    def attempt() -> Result:
        _check_header(path)
        if mode == "IMMEDIATE" and is_read_only(path):
            raise StorageError(f"Could not {action} {path}: it is read-only.")
        with _transaction(path, mode) as database:
            return work(database)

    with _explained(path, action):
        return patiently(attempt, _may_be_held)


def _may_be_held(error: Exception) -> bool:
    """SQLite quietly opens a held file for reading only. Neither error can follow a commit."""
    code = getattr(error, "sqlite_errorcode", None)
    return may_be_held(error) or code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN)


def _check_header(path: Path) -> None:
    """Done without SQLite, which could change a file that is not ours."""
    if path.exists() and not path.is_file():
        raise ForeignFile(f"{path} is a folder or a device, not a labopt campaign.")
    size = path.stat().st_size
    header = _header(path)
    cut_short = DamagedFile(
        f"{path} is cut short ({size:,} bytes), as by a copy or download that did not finish. "
        "The file has been left as it is."
    )
    if len(header) < _HEADER_BYTES and SQLITE_MAGIC.startswith(header[: len(SQLITE_MAGIC)]):
        raise cut_short
    if not header.startswith(SQLITE_MAGIC):
        raise ForeignFile(f"{path} is not a labopt campaign.")
    page_size, pages, version, application = struct.unpack(">16xH10xI28xI4xI28x", header)
    if application != format.APPLICATION_ID:
        raise ForeignFile(f"{path} is another program's database, not a labopt campaign.")
    if version > format.VERSION:
        raise NewerFile(
            f"{path} was written by a newer labopt (format {version}; this one reads up to "
            f"{format.VERSION}). Update labopt to open it."
        )
    if size > MAX_FILE_BYTES:
        raise StorageError(f"{path} is over the limit of {MAX_FILE_BYTES // 10**6} MB.")
    # While a journal lies beside it, a write is under way or will be rolled back. The size is
    # taken again after that look, because a write may have ended since the header was read.
    if not os.path.lexists(_journal_of(path)) and path.stat().st_size < page_size * pages:
        raise cut_short


def _journal_of(path: Path) -> Path:
    return Path(f"{os.path.realpath(path)}-journal")


def _sync_folder(folder: Path) -> None:
    """So that a new name outlasts a power cut. Windows neither needs nor allows it."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _header(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEADER_BYTES)


def _connect(path: Path) -> sqlite3.Connection:
    # mode=rw: a file that has vanished must not come back empty. The empty authority is spelt
    # out because Path.as_uri() puts a Windows share's server there, which SQLite refuses.
    location = quote(os.fsencode(path.absolute().as_posix()))
    uri = f"file://{'' if location.startswith('/') else '/'}{location}?mode=rw"
    return sqlite3.connect(uri, uri=True, timeout=_LOCK_WAIT_SECONDS, isolation_level=None)


@contextmanager
def _transaction(path: Path, mode: str, *, is_draft: bool = False) -> Iterator[sqlite3.Connection]:
    with closing(_connect(path)) as database:  # closing without COMMIT rolls back
        if is_draft:  # thrown away if anything goes wrong, so it needs no journal on disk
            database.execute("PRAGMA journal_mode = MEMORY")
        # FULL, and the journal's removal is synced too: else a power cut could undo a commit.
        database.execute("PRAGMA synchronous = EXTRA")
        database.execute("PRAGMA fullfsync = ON")  # macOS's plain fsync stops at the drive's cache
        database.execute(f"BEGIN {mode}")
        yield database
        database.execute("COMMIT")


def _holds(database: sqlite3.Connection, row: Row) -> bool:
    found = database.execute("SELECT checksum FROM changes WHERE number = ?", [row.number])
    return bool(found.fetchall() == [(row.checksum,)])


def _follows(rows: Sequence[Row], index: int) -> bool:
    return rows[index].follows(rows[index - 1] if index else None)


def _rows_after(database: sqlite3.Connection, number: int) -> list[Row]:
    events: dict[int, list[format.EventRow]] = {}
    query = "SELECT change, kind, body FROM events WHERE change > ? ORDER BY change, id"
    for change, kind, body in database.execute(query, [number]):
        events.setdefault(change, []).append((kind, body))
    query = (
        "SELECT number, time, label, reason, version, checksum FROM changes "
        "WHERE number > ? ORDER BY number"
    )
    rows = [
        Row(change, time, label, reason, version, checksum, tuple(events.pop(change, ())))
        for change, time, label, reason, version, checksum in database.execute(query, [number])
    ]
    if events:
        raise sqlite3.DatabaseError("some events belong to no change")
    return rows


def _insert(database: sqlite3.Connection, rows: Sequence[Row]) -> None:
    database.executemany(
        "INSERT INTO changes VALUES (?, ?, ?, ?, ?, ?)",
        [(r.number, r.time, r.label, r.reason, r.version, r.checksum) for r in rows],
    )
    database.executemany(
        "INSERT INTO events (change, kind, body) VALUES (?, ?, ?)",
        [(row.number, *event) for row in rows for event in row.events],
    )


@contextmanager
def _explained(path: Path, action: str) -> Iterator[None]:
    try:
        with _ONE_AT_A_TIME:
            yield
    except FileExistsError as error:
        message = f"{path} already exists, and labopt never overwrites it. Choose another name."
        raise StorageError(message) from error
    except OSError as error:
        raise StorageError(f"Could not {action} {path}: {cause(error)}.") from error
    except UnicodeDecodeError as error:  # SQLite's own message quoted a garbled schema
        raise damaged(path, "its tables are broken") from error
    except sqlite3.Error as error:
        reason = _SQLITE_CAUSES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
        if reason is None:
            raise damaged(path, "its tables are broken") from error
        if _may_be_held(error):
            reason = f"it is held by {likely_holder(path)}; or else {reason}"
        raise StorageError(f"Could not {action} {path}: {reason}.") from error


_SQLITE_CAUSES = {
    sqlite3.SQLITE_FULL: "the disk is full",
    sqlite3.SQLITE_IOERR: "the disk is full, failing or no longer connected",
    sqlite3.SQLITE_READONLY: "it, or its folder, is read-only",
    sqlite3.SQLITE_PERM: "it, or its folder, is read-only",
    sqlite3.SQLITE_CANTOPEN: "its folder is read-only, full or no longer there",
    sqlite3.SQLITE_BUSY: "another program is holding it; try again in a moment",
    sqlite3.SQLITE_LOCKED: "another program is holding it; try again in a moment",
}
