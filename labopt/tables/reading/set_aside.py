"""Rows that their author does not count: by a status, a flag, a note, or struck-out text."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from labopt.record.state import RunRecord
from labopt.tables import vocabulary
from labopt.tables.own_columns import RUN
from labopt.tables.reading.questions import LEAVE_OUT, SKIP, Option, Review
from labopt.tables.values import is_numeric
from labopt.tables.vocabulary import tidy
from labopt.wording import quoted

MARKS = {
    "spoiled": "spoiled",
    "spoilt": "spoiled",
    "impossible": "impossible",
    "excluded": "excluded",
    "exclude": "excluded",
}
STRUCK_OUT = "struck out"
_COUNTS: Option = ("valid", "The result counts")
_IF_SET_ASIDE = (("excluded", "Exclude the result"), ("spoiled", "The run is spoiled"), _COUNTS)
_IF_PREDICTED = (LEAVE_OUT, ("valid", "It was measured"))
_HARMLESS = re.compile(
    r"|-|valid|ok(ay)?|good|yes|done|completed?|finished|measured|success(ful)?"
    r"|open|planned|pending|running|to ?do|skipped|withdrawn"
)
# A failed reaction may be a true zero or a mishap: only the chemist knows.
_ILL_BODING = re.compile(
    r"\b(fail|invalid|discard|reject|ignore|omit|outlier|bad|lost|spil|spoil|error|abort|void"
    r"|cancel|exclu|contam|redo|drop|delet|remov|suspect|no\b|not\b)"
)
_NAMES_A_ROW = re.compile(r"^[*†‡]|^\(?[a-e][).: ]|(?i:entry|entries|runs?|rows?|exp\w*\.?) ?\d")


@dataclass(frozen=True)
class Mark:
    status: str | None = None
    reason: str = ""


@dataclass(frozen=True)
class _Sign:
    subject: str  # what an answer goes by: "Excl.:x"
    cause: str
    column: int | None = None
    options: Sequence[Option] = _IF_SET_ASIDE
    is_clear: bool = False  # it can mean nothing else


class SetAside:
    """Is told of a table's rows from top to bottom."""

    def __init__(self, review: Review, status: str, notes: str, results: Sequence[int]) -> None:
        self._review, self._layout, self._sheet = review, review.layout, review.layout.sheet
        self._status, self._results = status, results
        texts = [
            c.index for name in (status, notes, RUN) for c in self._layout.columns.get(name, ())
        ]
        self._worded = [*self._layout.unused, *texts]
        self._names = {
            at for at in self._worded if vocabulary.CHOICE.search(self._layout.title(at))
        }
        self._numbered = {at for at in self._worded if self._has_numbers(at)}
        self._flags = {at: kind for at in self._layout.unused if (kind := self._flag_kind(at))}
        # Where some rows are ticked and none says no, a blank says no.
        self._ticked_only = {
            at for at in self._flags if all(map(vocabulary.YES.fullmatch, self._texts(at)))
        }
        self._section: _Sign | None = None
        self._remarks: dict[int, str] = {}  # rows of text that no row of data has followed yet
        self._is_explained = bool(self._layout.predictions or review.answers.skipped_rows)

    def note_text_row(self, row: int) -> None:
        """It may head a section, such as "Predicted optima", or be a footnote."""
        text = self._remarks[row] = tidy(" ".join(self._sheet.rows[row]))
        self._section = next(_signs_in(text, text, "the text above says", None), None)

    def mark(self, row: int, run: RunRecord | None, has_result: bool, is_new: bool) -> Mark:
        """Only a result that `is_new` is doubted by signs other than its status."""
        if self._section:
            self._remarks.clear()
        signs = list(self._signs(row)) if is_new else []
        is_told = any(sign.options == _IF_PREDICTED for sign in signs)
        status = None if is_told else self._by_status(row, run, has_result)
        if status or not signs or self._has_status_question(row):
            return Mark(status)
        self._is_explained = True
        for sign in signs:
            if (answer := self._ask(sign, row)) != "valid":
                return Mark(MARKS.get(answer or ""), f"Set aside in the table ({sign.subject})")
        return Mark()

    def ask_about_remarks(self) -> None:
        """A title or a footnote may say of some rows, or of all, that they do not count."""
        sheet = self._sheet
        above = {n: " ".join(c) for n, c in sheet.rows.items() if n < self._layout.header_row}
        for row, text in (
            {} if self._is_explained else ({0: sheet.name} | above | self._remarks).items()
        ):
            text = tidy(text)
            is_aside = _NAMES_A_ROW.search(text) and vocabulary.AGAINST.search(text)
            if is_aside or vocabulary.says_predicted(text):
                where = quoted(text) if row else f"The sheet's name, {quoted(text)},"
                cause = (
                    f"{where} may mean that not all the results count. Leave out any that do not."
                )
                self._ask(
                    _Sign(text, cause, options=[("valid", "All were measured, and count")]), row
                )

    def _ask(self, sign: _Sign, row: int) -> str | None:
        review = self._review
        given = review.answers.given.get(("value", sign.subject))
        if given not in (*dict(sign.options), SKIP):
            given = "excluded" if sign.is_clear else None
        answer = review.ask(
            ("status", sign.subject),
            sign.cause,
            sign.options,
            row=row,
            column=sign.column,
            answer=given,
        )
        if answer == SKIP:
            review.left_out[row] = "as you asked"
        return answer

    def _signs(self, row: int) -> Iterator[_Sign]:
        sheet = self._sheet
        for at, kind in self._flags.items():
            if sign := self._flagged(row, at, kind):
                yield sign
        for at in (at for at in self._worded if at not in self._names):
            if text := sheet.cell(row, at).strip("0123456789.,- ") and tidy(sheet.cell(row, at)):
                subject = f"{self._layout.title(at)}:{text}"
                yield from _signs_in(text, subject, "it says", at, at in self._numbered)
        for at in range(len(self._layout.headings)) if sheet.comments else ():
            text = tidy(sheet.comments.get((row, at), ""))
            yield from _signs_in(text, text, "its comment says", at)
        if self.is_struck(row):
            yield _Sign(
                STRUCK_OUT, "the text is struck out, so the result may not be meant to count."
            )
        if self._section:
            yield self._section

    def is_struck(self, row: int) -> bool:
        """Its first cell, a setting, or all its results; not just one of several results."""
        sheet = self._sheet
        if not sheet.struck:
            return False
        filled = [at for at, cell in enumerate(sheet.rows[row]) if cell.strip()]
        results = [(row, at) in sheet.struck for at in self._results if at in filled]
        others = {filled[0], *(at for at in filled if at not in self._worded)} - {*self._results}
        return (bool(results) and all(results)) or any((row, at) in sheet.struck for at in others)

    def _flag_kind(self, at: int) -> str:
        """A column of amounts is no flag, whatever its heading."""
        kind = vocabulary.flag_in(self._layout.headings[at])
        texts = self._texts(at) if kind else set()
        return kind if texts and not any(map(is_numeric, texts - {"0", "1"})) else ""

    def _flagged(self, row: int, at: int, kind: str) -> _Sign | None:
        text = tidy(self._sheet.cell(row, at))
        is_no = bool(vocabulary.NO.fullmatch(text))
        if kind not in ("in favour", "measured"):
            is_against = bool(text) and not (is_no or vocabulary.GOOD.fullmatch(text))
        elif text:
            is_against = is_no or bool(vocabulary.BAD.fullmatch(text))
        else:
            is_against = at in self._ticked_only
        if not is_against:
            return None
        subject = f"{self._layout.title(at)}:{text or 'blank'}"
        said = quoted(text) if text else "a blank"
        if kind in ("predicted", "measured"):
            return _Sign(subject, f"{said} may mean that this is a prediction.", at, _IF_PREDICTED)
        if kind == "against" and vocabulary.YES.fullmatch(text):
            return _Sign(subject, f"{said} sets the result aside.", at, is_clear=True)
        return _Sign(subject, f"{said} may mean that the result should not count.", at)

    def _has_numbers(self, at: int) -> bool:
        return all(self._sheet.cell(row, at).strip().isdecimal() for row in self._layout.body[:2])

    def _texts(self, at: int) -> set[str]:
        return {self._sheet.cell(row, at).strip() for row in self._layout.body} - {""}

    def _has_status_question(self, row: int) -> bool:
        subject = f"{self._status}:{tidy(self._layout.text(row, self._status))}"
        return ("status", subject) in self._review.questions and not vocabulary.says_predicted(
            subject
        )

    def _by_status(self, row: int, run: RunRecord | None, has_result: bool) -> str | None:
        """The status to give the run, if its cell asks for one."""
        review, text = self._review, tidy(self._layout.text(row, self._status))
        word = text.casefold()
        if not word or word in MARKS:
            return MARKS.get(word)
        column = self._layout.columns[self._status][0].index
        if not _HARMLESS.fullmatch(word):
            if has_result and (_ILL_BODING.search(word) or vocabulary.says_set_aside(word)):
                cause = f"{quoted(text)} may mean that the result should not count."
                return MARKS.get(
                    self._ask(_Sign(f"{self._status}:{text}", cause, column), row) or ""
                )
            review.warn(
                row, column, f"{quoted(text)} is no status of labopt's, and changes nothing."
            )
            return None
        if run is None or run.status not in MARKS:
            return None
        if word == "valid":  # no export says so, so this cannot come from an old one
            return word
        lift = f"stays {run.status}. Write “valid” to lift that."
        review.warn(row, column, f"run {run.id} {lift}", f"the run {lift}")
        return None


def _signs_in(
    text: str, subject: str, lead: str, column: int | None, among_numbers: bool = False
) -> Iterator[_Sign]:
    said = f"{lead} {quoted(text)}, so"
    if vocabulary.says_predicted(text, is_in_place_of_a_number=among_numbers):
        yield _Sign(
            subject, f"{said} this may be a prediction, not a result.", column, _IF_PREDICTED
        )
    elif vocabulary.says_set_aside(text):
        yield _Sign(subject, f"{said} the result may not be meant to count.", column)
