"""Rows that their author does not count: by a status, a flag, a note, or struck-out text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from labopt.record.state import RunRecord
from labopt.tables import reservations, vocabulary
from labopt.tables.own_columns import RUN
from labopt.tables.reading.questions import LEAVE_OUT, Review
from labopt.tables.reading.status_column import MARKS, Sign, ask_about, mark_in
from labopt.tables.values import is_numeric
from labopt.tables.vocabulary import tidy
from labopt.wording import quoted

_IF_PREDICTED = (LEAVE_OUT, ("valid", "It was measured"))
_IF_REMARKED = (("valid", "All were measured, and count"),)
_STRUCK_OUT = Sign("struck out", "the text is struck out, so the result may not be meant to count.")


@dataclass(frozen=True)
class Mark:
    status: str | None = None
    reason: str = ""


class SetAside:
    """Is told of a table's rows from top to bottom."""

    def __init__(self, review: Review, status: str, notes: str, results: Sequence[int]) -> None:
        self._review, self._layout, self._sheet = review, review.layout, review.layout.sheet
        self._status, self._results = status, results
        texts = [
            c.index for name in (status, notes, RUN) for c in self._layout.columns.get(name, ())
        ]
        self._worded = [*self._layout.unused, *texts]
        # Each with whether it has numbers otherwise. A substrate may well be called "model".
        self._labels = {
            at: self._has_numbers(at)
            for at in self._worded
            if not vocabulary.CHOICE.search(self._layout.title(at))
        }
        self._flags = {at: kind for at in self._layout.unused if (kind := self._flag_kind(at))}
        # Where some rows are ticked and none says no, a blank says no.
        self._ticked_only = {
            at for at in self._flags if all(map(reservations.YES.fullmatch, self._texts(at)))
        }
        self._section: Sign | None = None
        self._remarks: dict[int, str] = {}  # rows of text that no row of data has followed yet
        self._is_explained = bool(self._layout.predictions or review.answers.skipped_rows)

    def note_text_row(self, row: int) -> None:
        """It may head a section, such as "Predicted optima", or be a footnote."""
        if self._sheet.rows[row] == self._sheet.rows.get(self._layout.header_row):
            return  # a section may repeat the header under its title
        text = self._remarks[row] = tidy(" ".join(self._sheet.rows[row]))
        self._section = next(_signs_in(text, text, "the text above says", None), None)

    def mark(self, row: int, run: RunRecord | None, has_result: bool, is_new: bool) -> Mark:
        """Only a result that `is_new` is doubted by signs other than its status."""
        if self._section:
            self._remarks.clear()
        status = mark_in(self._review, row, self._status, run, has_result)
        if status in MARKS or row in self._review.left_out or not is_new:
            return Mark(status)
        for sign in self._signs(row, tidy(run.note) if run else ""):
            self._is_explained = True
            if (answer := ask_about(self._review, sign, row)) != "valid":
                return Mark(MARKS.get(answer or ""), f"Set aside in the table ({sign.subject})")
        return Mark(status)

    def ask_about_remarks(self) -> None:
        """A title or a footnote may say of some rows, or of all, that they do not count."""
        if self._is_explained:
            return
        sheet, advice = self._sheet, "Leave out any that do not."
        above = {n: tidy(" ".join(c)) for n, c in sheet.rows.items() if n < self._layout.header_row}
        for row, text in ({0: sheet.name} | above | self._remarks).items():
            if reservations.casts_doubt_on_rows(text):
                where = quoted(text) if row else f"The sheet's name, {quoted(text)},"
                cause = f"{where} may mean that not all the results count. {advice}"
                ask_about(self._review, Sign(text, cause, options=_IF_REMARKED), row)

    def _signs(self, row: int, stored_note: str) -> Iterator[Sign]:
        """A note that went out with the plan says nothing of the result."""
        sheet = self._sheet
        for at, kind in self._flags.items():
            if sign := self._flagged(row, at, kind):
                yield sign
        for at, is_of_numbers in self._labels.items():
            cell = sheet.cell(row, at)
            if cell.strip("0123456789.,- ") and (text := tidy(cell)) != stored_note:
                title = self._layout.title(at)
                is_status = title.casefold() == self._status.casefold()
                subject = f"{self._status if is_status else title}:{text}"
                yield from _signs_in(text, subject, "it says", at, is_of_numbers)
        for at in range(len(self._layout.headings)) if sheet.comments else ():
            text = tidy(sheet.comments.get((row, at), ""))
            yield from _signs_in(text, text, "its comment says", at)
        if self.is_struck(row):
            yield _STRUCK_OUT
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
        kind = reservations.flag_in(self._layout.headings[at])
        texts = self._texts(at) if kind else set()
        return kind if texts and not any(map(is_numeric, texts - {"0", "1"})) else ""

    def _flagged(self, row: int, at: int, kind: str) -> Sign | None:
        text = tidy(self._sheet.cell(row, at))
        is_no = bool(reservations.NO.fullmatch(text))
        if kind not in reservations.AFFIRMING_FLAGS:
            is_against = bool(text) and not (is_no or reservations.GOOD.fullmatch(text))
        elif text:
            is_picked = reservations.picks_against(self._layout.headings[at], text)
            is_against = is_no or is_picked or bool(reservations.BAD.fullmatch(text))
        else:
            is_against = at in self._ticked_only
        if not is_against:
            return None
        subject = f"{self._layout.title(at)}:{text or 'blank'}"
        said = quoted(text) if text else "a blank"
        if kind in ("predicted", "measured"):
            return Sign(subject, f"{said} may mean that this is a prediction.", at, _IF_PREDICTED)
        if kind == "against" and reservations.YES.fullmatch(text):
            return Sign(subject, f"{said} sets the result aside.", at, is_clear=True)
        return Sign(subject, f"{said} may mean that the result should not count.", at)

    def _has_numbers(self, at: int) -> bool:
        return all(self._sheet.cell(row, at).strip().isdecimal() for row in self._layout.body[:2])

    def _texts(self, at: int) -> set[str]:
        return {self._sheet.cell(row, at).strip() for row in self._layout.body} - {""}


def _signs_in(
    text: str, subject: str, lead: str, column: int | None, among_numbers: bool = False
) -> Iterator[Sign]:
    said = f"{lead} {quoted(text)}, so"
    if reservations.says_predicted(text, is_in_place_of_a_number=among_numbers):
        yield Sign(
            subject, f"{said} this may be a prediction, not a result.", column, _IF_PREDICTED
        )
    elif reservations.says_set_aside(text):
        yield Sign(subject, f"{said} the result may not be meant to count.", column)
