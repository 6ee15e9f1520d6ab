"""What a table's Status column says of a run, and the question whether a row counts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from labopt.record.state import RunRecord
from labopt.tables import reservations
from labopt.tables.reading.questions import SKIP, Key, Option, Review
from labopt.tables.vocabulary import tidy
from labopt.wording import quoted

MARKS = {
    "spoiled": "spoiled",
    "spoilt": "spoiled",
    "impossible": "impossible",
    "excluded": "excluded",
    "exclude": "excluded",
}
_IF_SET_ASIDE = (
    ("excluded", "Exclude the result"),
    ("spoiled", "The run is spoiled"),
    ("valid", "The result counts"),
)
_HARMLESS = re.compile(
    r"|-|valid|ok(ay)?|good|yes|done|completed?|finished|measured|success(ful)?"
    r"|open|planned|pending|running|to ?do|skipped|withdrawn"
)
_NOT_YET_RUN = ("planned", "to do", "todo")  # beside such a word, a number may be a hope
# A failed reaction may be a true zero or a mishap: only the chemist knows.
_ILL_BODING = re.compile(
    r"\b(fail|invalid|discard|reject|ignore|omit|outlier|bad|lost|spil|spoil|error|abort|void"
    r"|cancel|exclu|contam|redo|drop|delet|remov|suspect|no\b|not\b)"
)


@dataclass(frozen=True)
class Sign:
    """That a row may not count."""

    subject: str  # what an answer goes by: "Excl.:x"
    cause: str
    column: int | None = None
    options: Sequence[Option] = _IF_SET_ASIDE
    is_clear: bool = False  # it can mean nothing else


def ask_about(review: Review, sign: Sign, row: int) -> str | None:
    given = review.answers.given.get(("value", sign.subject))
    if given not in (*dict(sign.options), SKIP):
        given = "excluded" if sign.is_clear else None
    key: Key = "status", sign.subject
    answer = review.ask(key, sign.cause, sign.options, row=row, column=sign.column, answer=given)
    if answer == SKIP:
        review.left_out[row] = "as you asked"
    return answer


def mark_in(
    review: Review, row: int, heading: str, run: RunRecord | None, has_result: bool
) -> str | None:
    """The status to give the run, if the cell asks for one."""
    text = tidy(review.layout.text(row, heading))
    word = text.casefold()
    if not word or word in MARKS:
        return MARKS.get(word)
    column = review.layout.columns[heading][0].index
    if has_result and reservations.says_predicted(word):
        return None  # that is asked about as in any other column
    is_premature = has_result and run is None and word in _NOT_YET_RUN
    if is_premature or not _HARMLESS.fullmatch(word):
        is_against = is_premature or _ILL_BODING.search(word) or reservations.says_set_aside(word)
        if has_result and is_against:
            cause = f"{quoted(text)} may mean that the result should not count."
            sign = Sign(f"{heading}:{text}", cause, column)
            return MARKS.get(ask_about(review, sign, row) or "")
        review.warn(row, column, f"{quoted(text)} is no status of labopt's, and changes nothing.")
        return None
    if run is None or run.status not in MARKS:
        return None
    if word == "valid":  # no export says so, so this cannot come from an old one
        return word
    lift = f"stays {run.status}. Write “valid” to lift that."
    review.warn(row, column, f"run {run.id} {lift}", f"the run {lift}")
    return None
