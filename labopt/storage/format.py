"""The tables of a campaign file, and changes as their rows. See docs/file-format.md."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import get_args

import msgspec

from labopt.record.events import Change, Event
from labopt.storage.views import VIEWS

APPLICATION_ID = 0x4C424F50  # "LBOP"
VERSION = 3

SCHEMA = (
    f"PRAGMA application_id = {APPLICATION_ID}",
    """CREATE TABLE changes (
        number INTEGER PRIMARY KEY,
        time TEXT NOT NULL,
        label TEXT NOT NULL,
        reason TEXT NOT NULL,
        version INTEGER NOT NULL,
        checksum TEXT NOT NULL)""",
    """CREATE TABLE events (
        id INTEGER PRIMARY KEY,
        change INTEGER NOT NULL REFERENCES changes,
        kind TEXT NOT NULL,
        body TEXT NOT NULL)""",
    "CREATE INDEX events_by_change ON events (change)",
)

EventRow = tuple[str, str]  # kind, JSON body

# MIGRATIONS[n] turns an event written in version n into one of version n + 1. It is applied on
# reading, by the version that each change carries, so that what is stored is never rewritten.
MIGRATIONS: dict[int, Callable[[EventRow], EventRow]] = {
    1: lambda event: event,  # version 2 only added keys, whose defaults say what version 1 meant
    2: lambda event: event,  # version 3 added keys likewise, and kinds of event
}

_DECODERS = {kind.__name__: msgspec.json.Decoder(kind) for kind in get_args(Event)}


@dataclass(frozen=True)
class Row:
    """A change as it is stored."""

    number: int
    time: str
    label: str
    reason: str
    version: int
    checksum: str
    events: tuple[EventRow, ...]

    def follows(self, previous: "Row | None") -> bool:
        """The checksums form a chain, which shows both damage and a history that has forked."""
        content = (self.number, self.time, self.label, self.reason, self.version, self.events)
        return self.checksum == _checksum(previous, content)


def statements_for(version: int) -> Iterator[str]:
    """What marks a file as of this version, so that an older labopt keeps out."""
    yield f"PRAGMA user_version = {version}"
    for name, query in VIEWS.items():
        yield f"DROP VIEW IF EXISTS {name}"
        yield f"CREATE VIEW {name} AS {query}"


def encode(change: Change, previous: Row | None) -> Row:
    events = tuple((type(e).__name__, msgspec.json.encode(e).decode()) for e in change.events)
    heading = (change.number, change.time, change.label, change.reason, VERSION)
    return Row(*heading, _checksum(previous, (*heading, events)), events)


def decode(row: Row) -> Change:
    events = row.events
    for version in range(row.version, VERSION):
        events = tuple(map(MIGRATIONS[version], events))
    decoded = tuple(_DECODERS[kind].decode(body) for kind, body in events)
    return Change(row.number, row.time, row.label, row.reason, decoded)


def _checksum(previous: Row | None, content: tuple[object, ...]) -> str:
    chained = [previous.checksum if previous else "", *content]
    return hashlib.sha256(msgspec.json.encode(chained)).hexdigest()[:16]
