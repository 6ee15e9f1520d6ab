"""What a table would change in a campaign. Nothing is stored until `store` is called."""

from collections import defaultdict
from dataclasses import dataclass, replace

from labopt.campaign import Campaign
from labopt.errors import InputError
from labopt.record.state import State
from labopt.setup.parts import MAX_NAME, MAX_RUNS
from labopt.storage.errors import ChangedMeanwhile
from labopt.tables import own_columns as own
from labopt.tables.formats.grid import Book
from labopt.tables.formats.text_encoding import CODE_PAGES
from labopt.tables.merging.calculated_results import check_calculated
from labopt.tables.merging.new_and_known import Outcome, match_rows
from labopt.tables.merging.scale_questions import ask_about_scales
from labopt.tables.merging.table_warnings import warn_of_doubts
from labopt.tables.reading.arranging.likely_sheet import likely_sheet
from labopt.tables.reading.header.layout import Layout
from labopt.tables.reading.missing_columns import check_columns, spare_columns, tags_in, unpaired
from labopt.tables.reading.questions import AS_RUN, Answers, Question, Review
from labopt.tables.reading.rows import read_rows
from labopt.tables.reading.rows_of_readings import with_readings_together
from labopt.tables.reading.side_by_side import settle_side_by_side
from labopt.tables.values import is_numeric
from labopt.wording import counted, listed, quoted

# What an outcome counts: the verb before and after storing, and the thing counted.
_DEEDS = {
    "recorded": ("record", "recorded", "result"),
    "observed": ("record", "recorded", "observation"),
    "added": ("add", "added", "run"),
    "corrected": ("correct", "corrected", "result"),
    "slipped": ("keep as-run settings for", "kept as-run settings for", "run"),
    "marked": ("mark", "marked", "run"),
    "noted": ("store", "stored", "note"),
}


@dataclass(frozen=True)
class Proposal:
    state: State
    planned: bool
    review: Review
    outcome: Outcome

    @property
    def open_questions(self) -> list[Question]:
        return [q for q in self.review.questions.values() if q.answer is None]

    def sentence(self, *, done: bool) -> str:
        counts = self.outcome.counts
        deeds = [
            f"{words[done]} {counted(counts[deed], words[2])}"
            for deed, words in _DEEDS.items()
            if counts[deed]
        ]
        text = listed(deeds)
        lack = unpaired(self.review.layout, own.awaited(self.state.setup))
        if counts["added"] and lack:
            text += f", with no {listed(lack, 'or')}"
        parts = [f"{text[0].upper()}{text[1:]}." if done else f"This will {text}."] if deeds else []
        if not deeds:
            parts.append("Nothing changed." if done else "Nothing will change.")
        if counts["known"]:
            verb = "was" if counts["known"] == 1 else "were"
            parts.append(f"{counted(counts['known'], 'result')} {verb} already in the campaign.")
        if counts["kept"]:
            parts.append(f"The stored value stands for {counted(counts['kept'], 'result')}.")
        if not deeds and len(parts) == 1:
            parts.append("The table holds no results.")
        return " ".join(parts)


def propose(state: State, book: Book, answers: Answers) -> Proposal:
    layout, others = likely_sheet(state, book, answers)
    planned = _looks_planned(state, layout, answers) if answers.planned is None else answers.planned
    proposal = _read(state, layout, answers, planned)
    review = proposal.review
    if others:
        names = [layout.sheet.name, *others]
        cause = f"The sheets {listed(map(quoted, names))} each hold such a table. Which is meant?"
        review.ask(("sheet", ""), cause, [(name, name) for name in names])
    if len(book.sheets) > 1:
        review.notices.insert(0, f"The sheet {quoted(layout.sheet.name)} was read.")
    if layout.sheet.lacks_formats and proposal.outcome.entries:
        review.notice(
            "In this kind of workbook labopt cannot see struck-out text, comments, or units that "
            "are only a cell's format. If it has any, save it as XLSX."
        )
    texts = [f"{entry.note}{entry.mark_reason}" for entry in proposal.outcome.entries]
    if book.guessed_encoding and not all(text.isascii() for text in texts):
        review.cautions.append(
            "The file does not say how its letters are stored. It was read as "
            f"{CODE_PAGES[book.guessed_encoding]}, {book.guessed_encoding}: check the notes."
        )
    return proposal


def store(campaign: Campaign, proposal: Proposal, name: str, *, replan: bool = False) -> str:
    """Make one change of it, and say what was done. `name` labels it in the history."""
    if proposal.open_questions:
        raise InputError(proposal.open_questions[0].text)
    if campaign.state is not proposal.state:
        raise ChangedMeanwhile("The campaign has just changed, so nothing was stored. Try again.")
    if proposal.outcome.entries:
        campaign.enter(proposal.outcome.entries, name[:MAX_NAME], replan=replan)
    return proposal.sentence(done=True)


def _read(state: State, layout: Layout, answers: Answers, planned: bool) -> Proposal:
    review = Review(replace(layout, columns=dict(layout.columns)), answers)
    check_columns(review, state, planned)
    if review.questions:
        return Proposal(state, planned, review, Outcome())
    settle_side_by_side(review, [each for each in state.setup.responses if each.is_modelled])
    rows = read_rows(review, state, planned)
    rows = with_readings_together(review, rows, state.setup.responses[0].name)
    outcome = match_rows(review, state, rows)
    ask_about_scales(review, state, rows, outcome)
    warn_of_doubts(review, state, rows, outcome)
    check_calculated(review, state, rows)
    total = len(state.runs) + outcome.counts["added"]
    if outcome.counts["added"] and total > MAX_RUNS:
        cause = f"That would make {total:,} runs; a campaign holds at most {MAX_RUNS:,}."
        review.ask(("table", "size"), cause)
    for row, cells in layout.sheet.rows.items():
        if row < layout.header_row and sum(map(is_numeric, cells)) > 1:
            review.left_out[row] = "as standing above the header"
    reasons: dict[str, list[int]] = defaultdict(list)
    for row, reason in sorted(review.left_out.items()):
        reasons[reason].append(row)
    for reason, numbers in reasons.items():
        subject = f"{layout.sheet.opening(numbers, most=10)} {'are' if numbers[1:] else 'is'}"
        review.notices.append(f"{subject} left out {reason}.")
    return Proposal(state, planned, review, outcome)


def _looks_planned(state: State, layout: Layout, answers: Answers) -> bool:
    setup = state.setup
    if not layout.names_runs:
        return False
    if layout.sheet.reads:
        return True
    if tags := tags_in(layout, setup):
        # Another campaign's export is earlier data; its plan was more likely picked by mistake.
        return state.campaign_id in tags or own.own_heading(setup, own.STATUS) not in layout.columns
    if 0 < len(unpaired(layout, setup.factors)) <= len(spare_columns(layout)):
        return False  # the settings are likely there under other names
    trial = _read(state, replace(layout, body=layout.body[:50]), answers, True).review
    doubts = (q for q in trial.questions.values() if q.key[0] == "row" or q.key == AS_RUN)
    odd = {row for question in doubts for row in question.rows}
    return 2 * len(odd) < len(trial.layout.body)
