"""A filled-in plan is often the only record of a day's work, so no export may destroy one."""

import shutil
from collections.abc import Callable
from itertools import count
from pathlib import Path

from labopt.errors import InputError, LabOptError
from labopt.files import PathLike, cause
from labopt.record.state import State
from labopt.tables.formats import loading
from labopt.tables.formats.grid import Book
from labopt.tables.merging import importing
from labopt.tables.reading.questions import Answers


def sparing_results(state: State, path: PathLike, write: Callable[[], None]) -> str:
    """Call `write`, which replaces the file, and say where its results were kept if need be."""
    target = Path(path)
    if not _holds_news(state, target):
        write()
        return ""
    names = (f"{target.stem} (filled in{f' {n}' * (n > 1)}){target.suffix}" for n in count(1))
    kept = next(spare for spare in map(target.with_name, names) if not spare.exists())
    try:
        try:
            shutil.copyfile(target, kept)
        except OSError as error:
            raise InputError(
                f"{target} holds results that are not in the campaign, and could not be copied "
                f"({cause(error)}). It is left as it was."
            ) from error
        write()
    except LabOptError:
        kept.unlink(missing_ok=True)  # the file itself is still whole
        raise
    return f"The old file held results that are not in the campaign. It is kept as {kept.name}."


def _holds_news(state: State, path: Path) -> bool:
    try:
        sheets = loading.load(path, state.setup).sheets if path.is_file() else ()
    except InputError:
        return False
    for sheet in sheets:
        proposal = importing.propose(state, Book((sheet,)), Answers())
        layout = proposal.review.layout
        found = layout.columns | layout.rivals
        columns = [c.index for r in state.setup.responses for c in found.get(r.name, ())]
        has_results = any(sheet.cell(row, at).strip() for row in layout.body for at in columns)
        if proposal.outcome.entries or (has_results and proposal.open_questions):
            return True
    return False
