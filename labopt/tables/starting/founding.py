"""A table and the uses of its columns, read as the first data of a new campaign."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from labopt.campaign import Campaign
from labopt.errors import InputError
from labopt.files import PathLike
from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.setup.parts import Value
from labopt.tables.formats.grid import Book
from labopt.tables.merging import importing
from labopt.tables.merging.importing import Proposal
from labopt.tables.reading.questions import Answers
from labopt.tables.starting.proposed_setup import setup_keys
from labopt.tables.starting.roles import FACTOR_ROLES, RESPONSE_ROLES, Use
from labopt.tables.starting.survey import Survey
from labopt.wording import quoted

NO_RUNS = "The table holds no run with all its settings and a result."
_SET_OR_MEASURED = (("number", "It was set: a factor"), ("observation", "It was measured"))


def doubt_about(use: Use) -> str:
    return f"{quoted(use.headings)} {use.reason}. Was it set, or measured?"


def blank_state(uses: Sequence[Use]) -> State:
    """That of the campaign to come, with bounds from a first look at the cells."""
    if not any(use.role in RESPONSE_ROLES for use in uses):
        raise InputError("No column is taken for a response: name the one that was measured.")
    if not any(use.role in FACTOR_ROLES for use in uses):
        raise InputError("No column is taken for a factor: name those that were varied.")
    return State("", Setup.from_dict(setup_keys(uses)))


def propose(book: Book, table: Survey, uses: Sequence[Use], answers: Answers) -> Proposal:
    """Its state has the setup. Bounds follow the runs as they were understood, answers and all."""
    pairing = {u.name: [f"#{c.index + 1}" for c in u.columns] for u in uses if u.role}
    answers = replace(
        answers,
        planned=False,
        sheet=None,
        header_row=table.header_row,
        pairing={**answers.pairing, **pairing},
        is_pairing_guessed=True,
    )
    book = replace(book, sheets=(table.sheet,))
    first = importing.propose(blank_state(uses), book, answers)
    _ask_about_roles(first, uses)
    if first.open_questions:  # rows in question have yet to show their settings
        return first
    understood: dict[str, list[Value]] = defaultdict(list)
    for entry in first.outcome.entries:
        for factor, value in (entry.settings or {}).items():
            if isinstance(value, str) or (isinstance(value, float) and not entry.mark):
                understood[factor].append(value)
    setup = Setup.from_dict(setup_keys(uses, understood))
    if setup == first.state.setup:
        return first
    second = importing.propose(State("", setup), book, answers)
    _ask_about_roles(second, uses)
    return second


def _ask_about_roles(proposal: Proposal, uses: Sequence[Use]) -> None:
    for use in uses:
        if use.is_doubtful and use.role in dict(_SET_OR_MEASURED):
            answer = use.role if use.is_confirmed else None
            proposal.review.ask(
                ("role", use.name), doubt_about(use), _SET_OR_MEASURED, answer=answer
            )


def found(proposal: Proposal, path: PathLike, name: str) -> Campaign:
    """The table's runs are its first, and its first round is planned from them."""
    if proposal.open_questions:
        raise InputError(proposal.open_questions[0].text)
    if not proposal.outcome.entries:
        raise InputError(NO_RUNS)
    setup = Setup.from_dict(proposal.state.setup.to_dict() | {"name": name or None})
    campaign = Campaign.in_memory(setup, earlier=proposal.outcome.entries)
    campaign.save_as(path)
    return campaign
