"""What a table adds to a run's note."""

import unicodedata

from labopt.editing.entries import MAX_TEXT
from labopt.tables.own_columns import unguarded
from labopt.tables.reading.cells.column_values import Cell


def joined_note(stored: str, written: str) -> str:
    """A table may be older than the note in the campaign, so it adds and never removes."""
    old, new = (
        " ".join(unicodedata.normalize("NFC", t).replace("\0", "").split())
        for t in (stored, written)
    )
    if unguarded(new) in old or new in old:
        return stored
    return written if old in new else f"{stored}; {written}"[:MAX_TEXT]


def with_failures(note: str, cells: dict[str, Cell]) -> str:
    """What was typed in place of a result has no value to be kept with, so the note keeps it."""
    for name, cell in cells.items():
        if cell.is_failure:
            note = joined_note(note, f"{name}: {cell.text.strip()}")
    return note
