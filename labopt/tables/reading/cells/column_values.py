"""Reading the cells of one column: its decimal mark, its unit, and what must be asked."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from labopt.setup import units
from labopt.setup.parts import Factor, Quantity, Response, Value, is_pass_fail, shown_for
from labopt.tables.formats.grid import Dated, Exact, Uncomputed
from labopt.tables.own_columns import unguarded
from labopt.tables.reading.cells import conversions
from labopt.tables.reading.cells.choices import choice_for
from labopt.tables.reading.header.pairing import Column
from labopt.tables.reading.questions import LEAVE_OUT, NO_RESULT, SKIP, Key, Option, Review
from labopt.tables.values import (
    Reading,
    as_date,
    both_readings,
    composed,
    decimal_mark_in,
    is_label,
    is_numeric,
    mean_of,
    read_for,
    read_value,
    unit_after,
    unit_with,
)
from labopt.tables.vocabulary import tidy
from labopt.wording import listed, number, quoted

_SAME = 1e-9  # a spreadsheet saves about ten digits
_SIGNS = {"+": "1", "0": "0", "-": "-1", "−": "-1", "–": "-1"}  # coded levels


@dataclass(frozen=True)
class Cell:
    column: int
    text: str
    value: Value | None = None
    bare: float | None = None  # before conversion, if the text is a number and nothing more
    is_failure: bool = False  # it says that there is no result
    is_open: bool = False  # it waits for an answer
    readings: tuple[float, ...] = ()  # of which the value is the mean


def same(one: Value | None, other: Value | None) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=_SAME)
    return one == other


def averaged(cells: Sequence[Cell]) -> Cell:
    """Readings of one sample as one result. A reading that failed does not count."""
    read = [cell for cell in cells if isinstance(cell.value, float)]
    if len(read) < 2 or any(cell.is_open for cell in cells):
        return max(cells, key=lambda cell: (cell.is_open, cell.value is not None, bool(cell.text)))
    readings = tuple(each for cell in read for each in cell.readings or [float(cell.value or 0)])
    bare = [cell.bare for cell in read if cell.bare is not None]
    text = "; ".join(cell.text.strip() for cell in cells if cell.text)
    return Cell(read[0].column, text, mean_of(readings), max(bare, default=None), readings=readings)


def marks_in(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove."""
    written = {t for t in texts if ("," in t or "." in t or not t.isascii()) and type(t) is str}
    return {mark for text in written if (mark := decimal_mark_in(text))}


class ColumnReader:
    def __init__(
        self,
        review: Review,
        part: Quantity,
        column: Column,
        table_marks: Callable[[], set[str]],
        former_choices: Mapping[str, str],
    ) -> None:
        self.review, self.part, self.index = review, part, column.index
        self._table_marks, self._former_choices = table_marks, former_choices
        self._choices = part.choices if isinstance(part, Factor) else ()
        self._unit = part.unit if self._choices or is_label(part) else self._written_unit(column)
        self._convert = conversions.converter(self._unit, part) or float

    def read(self, row: int, known: Sequence[Value | None] = (), typed: str = "") -> Cell:
        """`known` is what the campaign holds for this cell, and `typed` how that was written."""
        cell = self._read(row, known, typed)
        if cell.value is not None:
            self.review.understood[row, self.index] = cell.value
        return cell

    def read_struck(self, row: int) -> Cell:
        """One of a row's several results, which alone is struck out."""
        cell = self.read(row)
        if not isinstance(cell.value, float):
            return cell
        option = number(cell.value), f"Count as {self.part.show(cell.value)}"
        cause = f"{quoted(cell.text)} is struck out. How should it count?"
        return self._ask(row, f"{cell.text} struck out", cause, [option])

    def _read(self, row: int, known: Sequence[Value | None], typed: str) -> Cell:
        sheet = self.review.layout.sheet
        text = sheet.cell(row, self.index)
        if not isinstance(self.part, Response):  # a merged cell holds for all of its rows
            text = text or sheet.merged.get((row, self.index), "")
        if not text.strip():
            return Cell(self.index, "")
        if self._choices:
            return self._choice(row, text, known)
        if is_label(self.part):
            label = composed(unguarded(text))
            stored_as = (value for value in known if tidy(str(value or "")) == tidy(label))
            return Cell(self.index, text, next(stored_as, label))
        if text.strip() in _SIGNS and self._holds_signs:
            text = _SIGNS[text.strip()]
        stored = [value for value in known if value is not None]
        decimal = "." if isinstance(text, Exact) else self._decimal(row, text, known)
        if decimal is None:
            return Cell(self.index, text, is_open=True)
        reading, convert = self._reading(text, decimal)
        if reading.value is not None:
            is_bare = text.strip()[-1].isdigit()
            bare, readings = (
                reading.value if is_bare else None,
                tuple(map(convert, reading.readings)),
            )
            value = mean_of(readings) if readings else convert(reading.value)
            return Cell(self.index, text, value, bare, readings=readings)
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
        options = [(number(offer), f"Count as {shown_for(self.part, offer)}") for offer in offers]
        shown_unit = text.shown_unit if isinstance(text, Exact) else ""
        text = f"{text} {shown_unit}" if shown_unit else text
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
        read = partial(read_for, self.part)
        stated = self._stated_unit(text)
        if not stated:
            if isinstance(text, Exact) and text.shown_unit and self._cells_unit:
                return read(text, self.part.unit, decimal), float
            reading = read(text, self._unit, decimal)
            if reading.kind == "refused" and self._unit != self.part.unit:
                return read(text, self.part.unit, decimal), float
            return reading, self._convert
        reading = read(text, stated, decimal)
        is_settled = (self._unit, self._cells_unit)
        if reading.value is None or any(
            units.same_unit(stated, unit) for unit in is_settled if unit
        ):
            return reading, self._convert
        # The column's other cells are in another unit, so this one is asked about alone.
        convert = conversions.converter(stated, self.part)
        shown = quoted(text if unit_after(text) else f"{text} {stated}")
        message = f"{shown} is not a number in {self.part.unit}."
        return Reading(
            "ask", options=(convert(reading.value),) if convert else (), message=message
        ), float

    def _stated_unit(self, text: str) -> str:
        """The unit in a cell's text or in its number format, if that is not the campaign's."""
        shown = text.shown_unit if isinstance(text, Exact) else ""
        stated, unit = shown or unit_after(text), self.part.unit
        if not (stated and unit) or units.same_unit(stated, unit):
            return ""
        return stated if shown or conversions.converter(stated, self.part) else ""

    @cached_property
    def _texts(self) -> list[str]:
        layout = self.review.layout
        return [layout.sheet.cell(row, self.index) for row in layout.body]

    @cached_property
    def _cells_unit(self) -> str:
        """Another unit that cells state, provided that every number states some unit."""
        stated = next(filter(None, map(self._stated_unit, self._texts)), "")
        are_all_stated = stated and all(unit_with(text) for text in self._texts if is_numeric(text))
        return stated if are_all_stated else ""

    @property
    def _has_own_unit_too(self) -> bool:
        stated = map(unit_with, self._texts)
        return bool(self._cells_unit) and any(units.same_unit(u, self.part.unit) for u in stated)

    def _written_unit(self, column: Column) -> str:
        part, review = self.part, self.review
        written = self._cells_unit or column.other_unit
        key: Key = ("unit", part.name)
        stated = {fellow.other_unit for fellow in review.layout.columns[part.name]} - {""}
        given = review.answers.given.get(key)
        if not written:
            is_known = given and conversions.converter(given, part)
            return given if given and is_known and not stated else part.unit
        ours = f"in {part.unit}" if part.unit else "a plain number"
        options = [(conversions.own_unit(part), f"Each is {ours} as it stands")]
        if conversions.converter(written, part):
            options.insert(0, (written, f"Convert from {written} to {part.unit}"))
        elif isinstance(part, Factor) and "coded" in written.casefold():
            ends = f"{number(part.low)} and {part.show(part.high)}"
            options.insert(0, (conversions.coded_over_bounds(part), f"−1 and +1 mean {ends}"))
        where = "its cells say" if self._cells_unit else "its heading says"
        cause = f"{where} {quoted(written)}, but {part.name} is {ours}."
        if self._has_own_unit_too and conversions.converter(written, part):
            # Beside "2 h", nobody means "30 min" as 30 h.
            review.notice(f"{part.name} is converted to {part.unit} where a cell has another unit.")
            return written
        answer = review.ask(key, cause, options, row=review.layout.header_row, column=column.index)
        if answer and not conversions.converter(answer, part):
            review.questions[key].answer = answer = None
        # Replicate columns may each have a unit of their own.
        if conversions.converter(written, part) and (answer is None or answer in stated):
            return written
        return answer or part.unit

    @cached_property
    def _holds_signs(self) -> bool:
        layout = self.review.layout
        texts = {layout.sheet.cell(row, self.index).strip() for row in layout.body} - {""}
        return isinstance(self.part, Factor) and "+" in texts and texts <= _SIGNS.keys()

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

    def _choice(self, row: int, text: str, known: Sequence[Value | None]) -> Cell:
        choice, is_plain = choice_for(text, self._choices, self._former_choices, known)
        if choice is None:
            cause = f"{quoted(text)} is not among the choices: {listed(self._choices, 'or')}."
            return self._ask(row, text, cause, [(c, f"It is {c}") for c in self._choices])
        if not is_plain:
            self.review.notice(f"{self.part.name} {quoted(text)} is taken as {quoted(choice)}.")
        return Cell(self.index, text, choice)

    def _answer_for(self, text: str) -> str | None:
        given = self.review.answers.given
        return given.get(self._key(text), given.get(("value", " ".join(text.split()))))

    def _answered(self, answer: str) -> float | None:
        reading = read_for(self.part, answer, "") if is_pass_fail(self.part) else read_value(answer)
        return reading.value

    def _key(self, text: str) -> Key:
        return "value", f"{self.part.name}:{' '.join(text.split())}"

    def _ask(self, row: int, text: str, cause: str, options: list[Option]) -> Cell:
        is_result = not isinstance(self.part, Factor)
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
            value: Value | None = self._answered(answer.removesuffix(self.part.unit))
            value = choice_for(answer, self._choices)[0] if self._choices else value
            if value is not None:
                return Cell(self.index, text, value)
            question.answer, question.cause = None, f"{cause} It cannot be {quoted(answer)}."
        return Cell(self.index, text, is_open=True)
