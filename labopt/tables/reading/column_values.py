"""Reading the cells of one column: its decimal mark, its unit, and what must be asked."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from labopt.setup import units
from labopt.setup.parts import Factor, Response, Value
from labopt.tables.formats.grid import Dated, Exact, Uncomputed
from labopt.tables.own_columns import unguarded
from labopt.tables.reading.header_and_columns import Column
from labopt.tables.reading.heading_matching import tidy
from labopt.tables.reading.questions import LEAVE_OUT, NO_RESULT, SKIP, Key, Option, Review
from labopt.tables.values import Reading, as_date, both_readings, decimal_mark_in, read_value
from labopt.wording import listed, number, quoted

_SAME = 1e-9  # a spreadsheet saves about ten digits
_TAGGED = re.compile(r" [(\[]\d+[)\]]$")  # the (4) of "DMSO (4)": a vial or compound number


@dataclass(frozen=True)
class Cell:
    column: int
    text: str
    value: Value | None = None
    bare: float | None = None  # before conversion, if the text is a number and nothing more
    is_failure: bool = False  # it says that there is no result
    is_open: bool = False  # it waits for an answer


def same(one: Value | None, other: Value | None) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=_SAME)
    return one == other


def marks_in(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove."""
    written = {t for t in texts if ("," in t or "." in t or not t.isascii()) and type(t) is str}
    return {mark for text in written if (mark := decimal_mark_in(text))}


class ColumnReader:
    def __init__(
        self,
        review: Review,
        part: Factor | Response,
        column: Column,
        table_marks: Callable[[], set[str]],
    ) -> None:
        self.review, self.part, self.index = review, part, column.index
        self._table_marks = table_marks
        self._choices = part.choices if isinstance(part, Factor) else ()
        self._unit = part.unit if self._choices else self._written_unit(column)
        self._convert = units.converter(self._unit, part.unit) or float

    def read(self, row: int, known: Sequence[Value | None] = (), typed: str = "") -> Cell:
        """`known` is what the campaign holds for this cell, and `typed` how that was written."""
        cell = self._read(row, known, typed)
        if cell.value is not None:
            self.review.understood[row, self.index] = cell.value
        return cell

    def _read(self, row: int, known: Sequence[Value | None], typed: str) -> Cell:
        sheet = self.review.layout.sheet
        text = sheet.cell(row, self.index)
        if isinstance(self.part, Factor):
            text = text or sheet.merged.get((row, self.index), "")
        if not text.strip():
            return Cell(self.index, "")
        if self._choices:
            return self._choice(row, text)
        stored = [value for value in known if value is not None]
        decimal = "." if isinstance(text, Exact) else self._decimal(row, text, known)
        if decimal is None:
            return Cell(self.index, text, is_open=True)
        reading, convert = self._reading(text, decimal)
        if reading.value is not None:
            is_bare = text.strip()[-1].isdigit()
            return Cell(
                self.index, text, convert(reading.value), reading.value if is_bare else None
            )
        if reading.kind == "blank":
            return Cell(self.index, "")
        if reading.kind == "no_result" and self._answer_for(text) is None:
            return Cell(self.index, text, is_failure=True)
        is_known = stored and (
            text.strip() == typed.strip() or same(read_value(text).value, stored[0])
        )
        if is_known and self._answer_for(text) is None:
            return Cell(self.index, text, stored[0])  # it was settled when it was stored
        offers = [convert(option) for option in reading.options]
        options = [(number(offer), f"Count as {self.part.show(offer)}") for offer in offers]
        cell = self._ask(row, text, reading.message, options)
        if isinstance(cell.value, float) and offers:
            # The answer may be in the column's unit or the campaign's; the cell shows which.
            value = min(cell.value, convert(cell.value), key=lambda v: abs(v - max(offers)))
            if value != cell.value:
                self.review.questions[self._key(text)].answer = number(value)
                return replace(cell, value=value)
        return cell

    def _reading(self, text: str, decimal: str) -> tuple[Reading, Callable[[float], float]]:
        if isinstance(text, Dated):
            return as_date(quoted(text)), float
        if isinstance(text, Uncomputed):
            advice = "Open the workbook in a spreadsheet program and save it again."
            message = f"the formula {quoted(text)} has no stored result. {advice}"
            return Reading("refused", message=message), float
        reading = read_value(text, self._unit, decimal)
        if reading.kind == "refused" and self._unit != self.part.unit:
            return read_value(text, self.part.unit, decimal), float
        return reading, self._convert

    def _written_unit(self, column: Column) -> str:
        part, review, written = self.part, self.review, column.other_unit
        key: Key = ("unit", part.name)
        stated = {fellow.other_unit for fellow in review.layout.columns[part.name]} - {""}
        if not written:
            return part.unit if stated else review.answers.given.get(key, part.unit)
        options = [(part.unit, f"The numbers are in {part.unit} as they stand")]
        if units.converter(written, part.unit):
            options.insert(0, (written, f"Convert from {written} to {part.unit}"))
        cause = f"its heading says {quoted(written)}, but {part.name} is in {part.unit}."
        row = review.layout.header_row
        answer = review.ask(key, cause, options, row=row, column=column.index)
        # Replicate columns may each have a unit of their own.
        if len(options) > 1 and (answer is None or answer in stated):
            return written
        return answer or part.unit

    @cached_property
    def _column_marks(self) -> set[str]:
        layout = self.review.layout
        return marks_in(layout.sheet.cell(row, self.index) for row in layout.body)

    def _decimal(self, row: int, text: str, known: Sequence[Value | None]) -> str | None:
        either = both_readings(text)
        if either is None:
            return "."
        mark, small, large = either
        other = "," if mark == "." else "."
        is_asked = ("decimal", "") in self.review.answers.given
        if not is_asked and any(same(small, value) for value in known):
            return mark
        marks = self._column_marks or self._table_marks()
        separator = self.review.layout.sheet.separator
        if not is_asked and len(marks) == 1:
            if mark in marks:
                return mark
            # The rest of a plan was written by labopt, and says nothing of how the chemist types.
            is_proved = self._column_marks or not known or separator == ","
            if (is_proved and self._is_plausible(large)) or (self._column_marks and mark == ","):
                return other
        elif not is_asked and mark == ".":
            is_english = separator == "," and not marks
            if is_english or not self._is_plausible(large):
                return mark
        cause = (
            f"{quoted(text)} may be {number(small)} or {number(large)}: "
            "the table does not settle its decimal mark."
        )
        options = [(mark, f"It is {number(small)}"), (other, f"It is {number(large)}")]
        return self.review.ask(("decimal", ""), cause, options, row=row, column=self.index)

    def _is_plausible(self, written: float) -> bool:
        value, part = self._convert(written), self.part
        if isinstance(part, Factor):
            return abs(value) <= 3 * max(abs(part.low), abs(part.high))
        return not units.is_percent(part.unit)

    def _choice(self, row: int, text: str) -> Cell:
        if (choice := self._choice_for(text)) is not None:
            return Cell(self.index, text, choice)
        cause = f"{quoted(text)} is not among the choices: {listed(self._choices, 'or')}."
        return self._ask(row, text, cause, [(c, f"It is {c}") for c in self._choices])

    def _choice_for(self, text: str) -> str | None:
        for written in (text, unguarded(text)):  # a CSV that was saved as XLSX keeps its guard
            if written in self._choices:
                return str(written)
        for simple in (tidy, _folded, lambda t: _folded(t).rstrip(".")):
            fits = [choice for choice in self._choices if simple(choice) == simple(text)]
            if len(fits) == 1:
                return fits[0]
        fits = [
            choice
            for choice in self._choices
            if _folded(choice) == _folded(_TAGGED.sub("", tidy(text)))
            or _folded(text) == _folded(_TAGGED.sub("", tidy(choice)))
            or _is_same_number(text, choice)
        ]
        if len(fits) != 1:
            return None
        notice = f"{self.part.name} {quoted(text)} is taken as {quoted(fits[0])}."
        if notice not in self.review.notices:
            self.review.notices.append(notice)
        return fits[0]

    def _answer_for(self, text: str) -> str | None:
        given = self.review.answers.given
        return given.get(self._key(text), given.get(("value", " ".join(text.split()))))

    def _key(self, text: str) -> Key:
        return "value", f"{self.part.name}:{' '.join(text.split())}"

    def _ask(self, row: int, text: str, cause: str, options: list[Option]) -> Cell:
        is_result = isinstance(self.part, Response)
        options.append((NO_RESULT, "No result") if is_result else LEAVE_OUT)
        given = self._answer_for(text)
        key = self._key(text)
        answer = self.review.ask(key, cause, options, row=row, column=self.index, answer=given)
        question = self.review.questions[key]
        question.written, question.is_choice = " ".join(text.split()), bool(self._choices)
        if answer in self._choices:
            return Cell(self.index, text, answer)
        if answer == NO_RESULT and is_result:
            return Cell(self.index, text, is_failure=True)
        if answer == SKIP:
            self.review.left_out[row] = "as you asked"
        elif answer is not None:
            value: Value | None = read_value(answer.removesuffix(self.part.unit)).value
            value = self._choice_for(answer) if self._choices else value
            if value is not None:
                return Cell(self.index, text, value)
            question.answer, question.cause = None, f"{cause} It cannot be {quoted(answer)}."
        return Cell(self.index, text, is_open=True)


def _folded(text: str) -> str:
    return tidy(text).casefold().replace(" ", "")


def _is_same_number(text: str, choice: str) -> bool:
    """A spreadsheet rewrites the choice "0.50" as 0.5, or as 0,5."""
    value = read_value(choice).value
    return value is not None and value == read_value(text).value
