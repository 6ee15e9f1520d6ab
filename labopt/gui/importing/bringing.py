"""From a file or a paste, through the preview, to one change of the campaign."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from labopt.campaign import Campaign
from labopt.errors import Cancelled
from labopt.files import PathLike
from labopt.gui.importing.dialog import READING, PreviewDialog, Reload
from labopt.gui.widgets.background import run_with_progress
from labopt.strategies.interface import Progress
from labopt.tables.formats import loading
from labopt.tables.formats.grid import Book
from labopt.tables.merging import importing
from labopt.tables.merging.importing import Proposal
from labopt.tables.reading.arranging import pasted_cells
from labopt.tables.reading.questions import Answers
from labopt.wording import counted

# A table that could not be stored, so that its questions are not put twice.
_unstored: list[tuple[str, Book, Answers]] = []


def import_file(parent: QWidget, campaign: Campaign, path: PathLike) -> str | None:
    """What was done, in a sentence; None if the user cancelled."""
    reload = partial(loading.load, path, campaign.setup)
    with suppress(Cancelled):
        book = run_with_progress(parent, READING, partial(reload, ""))
        proposal = _propose(parent, campaign, book, Answers())
        return _preview(parent, campaign, f"Import {Path(path).name}", book, proposal, reload)
    return None


def paste(
    parent: QWidget,
    campaign: Campaign,
    text: str,
    run_ids: Sequence[int],
    first_response: int,
    first_well: str = "",
) -> str | None:
    """Bare cells go down `run_ids`, beginning at that response. A clean column needs no preview."""
    state = campaign.state
    with suppress(Cancelled):
        book, answers = run_with_progress(
            parent,
            READING,
            lambda _: pasted_cells.pasted(state, text, run_ids, first_response, first_well),
        )
        proposal = _propose(parent, campaign, book, answers)
        review = proposal.review
        is_bare_column = (answers.pairing or first_well) and len(review.layout.headings) == 2
        is_asked = review.questions.keys() - answers.given.keys()
        if is_bare_column and not (is_asked or review.warnings or review.notices):
            return _store(parent, campaign, "Paste results", proposal)
        return _preview(parent, campaign, "Paste results", book, proposal, None)
    return None


def _propose(parent: QWidget, campaign: Campaign, book: Book, answers: Answers) -> Proposal:
    state = campaign.state
    if _unstored and _unstored[0][:2] == (state.campaign_id, book):
        _, _, answers = _unstored.pop()

    def job(progress: Progress) -> Proposal:
        proposal = importing.propose(state, book, answers)
        progress(1.0)  # raises if the user has cancelled meanwhile
        return proposal

    return run_with_progress(parent, READING, job)


def _preview(
    parent: QWidget,
    campaign: Campaign,
    title: str,
    book: Book,
    proposal: Proposal,
    reload: Reload | None,
) -> str | None:
    dialog = PreviewDialog(parent, campaign, title, book, proposal, reload)
    if not dialog.run():
        return None
    _unstored[:] = [(campaign.state.campaign_id, dialog.book, dialog.answers)]
    sentence = _store(parent, campaign, title, dialog.proposal)
    _unstored.clear()
    return sentence


def _store(parent: QWidget, campaign: Campaign, title: str, proposal: Proposal) -> str:
    done = run_with_progress(
        parent, "Storing…", lambda _: importing.store(campaign, proposal, title)
    )
    warnings = proposal.review.warnings
    if len(warnings) > 1:
        return f"{done} There were {counted(len(warnings), 'warning')}."
    return " ".join([done, *warnings])
