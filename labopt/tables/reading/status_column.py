"""What a table's Status column says of a run."""

import re

from labopt.record.state import RunRecord
from labopt.tables.reading.heading_matching import tidy
from labopt.tables.reading.questions import Key, Review
from labopt.wording import quoted

MARKS = {
    "spoiled": "spoiled",
    "spoilt": "spoiled",
    "impossible": "impossible",
    "excluded": "excluded",
    "exclude": "excluded",
}
_OPTIONS = [
    ("excluded", "Exclude the result"),
    ("spoiled", "The run is spoiled"),
    ("valid", "The result counts"),
]
_HARMLESS = re.compile(
    r"|-|valid|ok(ay)?|good|yes|done|completed?|finished|measured|success(ful)?"
    r"|open|planned|pending|running|to ?do|skipped|withdrawn"
)
# A failed reaction may be a true zero or a mishap: only the chemist knows.
_ILL_BODING = re.compile(
    r"\b(fail|invalid|discard|reject|ignore|omit|outlier|bad|lost|spil|spoil|error|abort|void"
    r"|cancel|exclu|contam|redo|drop|delet|remov|suspect|no\b|not\b)"
)


def mark_in(
    review: Review, row: int, heading: str, run: RunRecord | None, has_result: bool
) -> str | None:
    """The status to give the run, if the cell asks for one."""
    text = tidy(review.layout.text(row, heading))
    word = text.casefold()
    if not word or word in MARKS:
        return MARKS.get(word)
    column = review.layout.columns[heading][0].index
    if not _HARMLESS.fullmatch(word):
        if not (has_result and _ILL_BODING.search(word)):
            review.warn(
                row, column, f"{quoted(text)} is no status of labopt's, and changes nothing."
            )
            return None
        key: Key = ("status", f"{heading}:{text}")
        given = review.answers.given.get(("value", key[1]))
        cause = f"{quoted(text)} may mean that the result should not count."
        answer = given if given in dict(_OPTIONS) else None
        return MARKS.get(
            review.ask(key, cause, _OPTIONS, row=row, column=column, answer=answer) or ""
        )
    if run is None or run.status not in MARKS:
        return None
    if word == "valid":  # no export says so, so this cannot come from an old one
        return word
    lift = f"stays {run.status}. Write “valid” to lift that."
    review.warn(row, column, f"run {run.id} {lift}", f"the run {lift}")
    return None
