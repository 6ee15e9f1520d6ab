"""A filled-in plan is often the only record of a day's work, so no export may destroy one."""

import os
import shutil
from collections.abc import Callable
from itertools import count
from pathlib import Path

from labopt.errors import InputError, LabOptError
from labopt.files import SQLITE_MAGIC, PathLike, cause
from labopt.record.state import State
from labopt.tables import own_columns as own
from labopt.tables.formats import loading
from labopt.tables.formats.grid import Book, Sheet
from labopt.tables.merging import importing
from labopt.tables.reading.questions import Answers

_NEWS = "held results that are not in the campaign"
_UNKNOWN = "may hold results that are not in the campaign"


def sparing_results(state: State, path: PathLike, write: Callable[[], None]) -> str:
    """Call `write`, which replaces the file, and say where the old one was kept if need be."""
    target = Path(path)
    reason = _reason_to_keep(state, target)
    if not reason:
        write()
        return ""
    names = (f"{target.stem} (filled in{f' {n}' * (n > 1)}){target.suffix}" for n in count(1))
    kept = next(spare for spare in map(target.with_name, names) if not os.path.lexists(spare))
    try:
        try:
            shutil.copyfile(target, kept)
        except OSError as error:
            raise InputError(
                f"{target} {_UNKNOWN}, and could not be copied ({cause(error)}). "
                "It is left as it was."
            ) from error
        write()
    except LabOptError:
        if os.path.lexists(kept):
            kept.unlink()  # the file itself is still whole
        raise
    return f"The old file {reason}. It is kept as {kept.name}."


def _reason_to_keep(state: State, path: Path) -> str:
    """Empty only if the file is proved to hold nothing that the campaign lacks."""
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            start = file.read(len(SQLITE_MAGIC))
        # A report is no place for results, and the writer refuses a campaign.
        if not start or start.startswith((b"%PDF", SQLITE_MAGIC)):
            return ""
        sheets = loading.load(path, state.setup).sheets
    except (InputError, OSError):
        return _UNKNOWN
    reasons = {_news_in(state, sheet) for sheet in sheets if sheet.rows or sheet.problem}
    return next((reason for reason in (_NEWS, _UNKNOWN) if reason in reasons), "")


def _news_in(state: State, sheet: Sheet) -> str:
    proposal = importing.propose(state, Book((sheet,)), Answers())
    if proposal.outcome.entries:
        return _NEWS
    review, layout = proposal.review, proposal.review.layout
    ours = {own.own_heading(state.setup, title) for title in own.FOR_INFORMATION}
    foreign = [
        at
        for at in layout.unused
        if layout.headings[at] not in ours and not layout.headings[at].startswith(own.PREFIXES)
    ]
    to_fill_in = [*(part.name for part in own.entries(state.setup)), own.NOTES]
    filled_in = layout.indices_of(to_fill_in)

    def has_any(columns: list[int]) -> bool:
        return any(layout.sheet.cell(row, at).strip() for row in layout.body for at in columns)

    is_plain_table = sheet.rows.keys() == {layout.header_row, *layout.body} and not sheet.comments
    # Rows that could not be matched, such as those that Undo took back, are harmless if blank.
    is_read = not (proposal.open_questions and has_any(filled_in)) and not review.left_out
    calculated = [r.name for r in state.setup.responses if r.kind == "calculated"]
    foreign += [at for _, at in review.doubts if at in layout.indices_of(calculated)]
    return "" if filled_in and is_plain_table and is_read and not has_any(foreign) else _UNKNOWN
