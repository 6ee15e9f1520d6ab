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
from labopt.tables.merging.new_and_known import Outcome, match_rows
from labopt.tables.merging.table_warnings import check
from labopt.tables.reading.header_and_columns import Layout, holds_data, is_numeric, lay_out
from labopt.tables.reading.missing_columns import check_columns, spare_columns, unpaired
from labopt.tables.reading.questions import Answers, Question, Review
from labopt.tables.reading.rows import read_rows
from labopt.wording import counted, listed, quoted

# What an outcome counts: the verb before and after storing, and the thing counted.
_DEEDS = {
    "recorded": ("record", "recorded", "result"),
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
        if counts["added"] and (lack := unpaired(self.review.layout, self.state.setup.responses)):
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
    layout, others = _likely_sheet(state, book, answers)
    planned = _looks_planned(state, layout, answers) if answers.planned is None else answers.planned
    proposal = _read(state, layout, answers, planned)
    review = proposal.review
    if others:
        names = [layout.sheet.name, *others]
        cause = f"The sheets {listed(map(quoted, names))} each hold such a table. Which is meant?"
        review.ask(("sheet", ""), cause, [(name, name) for name in names])
    if len(book.sheets) > 1:
        review.notices.insert(0, f"The sheet {quoted(layout.sheet.name)} was read.")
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
    review = Review(layout, answers)
    check_columns(review, state, planned)
    if review.questions:
        return Proposal(state, planned, review, Outcome())
    rows = read_rows(review, state, planned)
    outcome = match_rows(review, state, rows)
    check(review, state, rows, outcome)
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
        subject = f"Rows {listed(numbers)} are" if numbers[1:] else f"Row {numbers[0]} is"
        review.notices.append(f"{subject} left out {reason}.")
    return Proposal(state, planned, review, outcome)


def _likely_sheet(state: State, book: Book, answers: Answers) -> tuple[Layout, list[str]]:
    """The sheet to read, and the names of any others that would do as well."""
    setup, sheets = state.setup, list(book.sheets)
    if answers.sheet is not None and sheets[0].name:
        named = [s for s in sheets if s.name.strip().casefold() == answers.sheet.strip().casefold()]
        if not named:
            names = listed(quoted(sheet.name) for sheet in sheets)
            raise InputError(f"There is no sheet {quoted(answers.sheet)}; there is {names}.")
        sheets = [s for s in named if s.name == answers.sheet] or named[:1]
    layouts = [
        lay_out(sheet, setup, answers.pairing, answers.header_row, answers.skipped_rows)
        for sheet in sheets
    ]
    keys = [factor.name for factor in setup.factors]

    def promise(layout: Layout) -> tuple[bool, bool, bool, bool, int, int]:
        found = layout.columns | layout.rivals
        has_ids, has_settings = own.RUN in found, all(key in found for key in keys)
        is_whole = {None: has_ids or has_settings, True: has_ids, False: has_settings}
        has_results = any(holds_data(layout, row, setup.responses) for row in layout.body)
        usable = is_whole[answers.planned] and has_results
        visible = not layout.sheet.is_hidden
        return (
            usable,
            usable and visible,
            bool(found),
            bool(layout.sheet.problem),
            len(found),
            len(layout.body),
        )

    ranked = sorted(
        ((promise(layout), layout) for layout in layouts), key=lambda p: p[0], reverse=True
    )
    score, best = ranked[0]
    return best, [
        layout.sheet.name
        for other, layout in ranked[1:]
        if score[0] and other[:2] == score[:2] and layout.sheet.rows != best.sheet.rows
    ]


def _looks_planned(state: State, layout: Layout, answers: Answers) -> bool:
    setup = state.setup
    if own.RUN not in layout.columns:
        return False
    tags = {
        own.tagged_id(layout.text(row, own.own_heading(setup, own.CAMPAIGN))) for row in layout.body
    }
    if tags - {None}:
        # Another campaign's export is earlier data; its plan was more likely picked by mistake.
        return state.campaign_id in tags or own.own_heading(setup, own.STATUS) not in layout.columns
    if 0 < len(unpaired(layout, setup.factors)) <= len(spare_columns(layout)):
        return False  # the settings are likely there under other names
    trial = _read(state, replace(layout, body=layout.body[:50]), answers, True).review
    odd = {r for q in trial.questions.values() if q.key[0] in ("row", "as-run") for r in q.rows}
    return 2 * len(odd) < len(trial.layout.body)
