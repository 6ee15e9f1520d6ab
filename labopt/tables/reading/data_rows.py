"""Which rows of a table are runs, and which are totals, text, or out of line."""

import re
from collections import Counter
from collections.abc import Callable, Iterator

from labopt.record.state import State
from labopt.setup import units
from labopt.setup.parts import Quantity
from labopt.tables import own_columns as own
from labopt.tables import vocabulary
from labopt.tables.reading.header.layout import holds_data, names_in_row
from labopt.tables.reading.questions import Review
from labopt.tables.reading.wells import well_in
from labopt.tables.values import is_label, is_numeric, plain_text, read_value
from labopt.tables.vocabulary import tidy


def run_id_in(text: str) -> int | None:
    value = read_value(re.sub(r"(?i)^(run|r)? ?#?", "", plain_text(text[:40]))).value
    return int(value) if value is not None and value.is_integer() else None


class DataRows:
    def __init__(self, review: Review, state: State, planned: bool) -> None:
        self.review, self.layout, self.state, self.planned = review, review.layout, state, planned
        self.sheet = self.layout.sheet
        parts: list[Quantity] = [*state.setup.factors, *own.reported(state.setup)]
        self.parts = [part for part in parts if not is_label(part)]
        self.keyed = [Quantity(own.RUN), *self.parts]
        self.used = {c.index: name for name, cs in self.layout.columns.items() for c in cs}
        self.values = [
            (c.index, p) for p in self.parts for c in self.layout.columns.get(p.name, ())
        ]
        self.last_value = max((at for at, _ in self.values), default=0)
        widths = Counter(len(self.sheet.rows[row]) for row in self.layout.body)
        self.header_width = len(self.sheet.rows.get(self.layout.header_row, ()))
        self.usual_width = max(
            widths, key=lambda width: (widths[width], width == self.header_width), default=0
        )

    def numbers(self, on_text: Callable[[int], None]) -> Iterator[int]:
        """`on_text` is told of each row of text as it is passed."""
        review = self.review
        for row in self.layout.body:
            if row in review.answers.skipped_rows:
                review.left_out[row] = "as you asked"
            elif self._is_summary(row):
                review.left_out[row] = "as a total or a mean"
            elif self._is_data(row):
                if not self._is_misaligned(row):
                    yield row
            elif self._is_other_header(row):
                review.ask(
                    ("table", "second header"),
                    "another header begins here, with other columns or units. "
                    "Leave one table out, or give each a sheet of its own.",
                    row=row,
                )
                return
            else:
                review.left_out[row] = "as text that is no run"
                on_text(row)

    def _is_data(self, row: int) -> bool:
        has_id = run_id_in(self.layout.text(row, own.RUN)) is not None
        has_id = has_id or (self.planned and bool(well_in(self.layout.text(row, own.WELL))))
        return has_id or holds_data(self.layout, row, self.keyed)

    def _is_other_header(self, row: int) -> bool:
        cells, header = self.sheet.rows[row], self.sheet.rows.get(self.layout.header_row, [])
        if names_in_row(cells, self.keyed) > 1:
            return _words(cells) != _words(header)
        below = [(self.sheet.cell(row, at).strip("()[] "), part.unit) for at, part in self.values]
        return any(units.converter(text, unit) not in (None, float) for text, unit in below)

    def _is_summary(self, row: int) -> bool:
        """By a label that stands in place of settings, or that can hardly mean anything else."""
        if self.planned and run_id_in(self.layout.text(row, own.RUN)) in self.state.runs:
            return False
        factors = self.state.setup.factors
        filled = [(at, cell) for at, cell in enumerate(self.sheet.rows[row]) if cell.strip()]
        for at, cell in filled:
            name, label = self.used.get(at), cell.strip().casefold()
            if name == own.NOTES or not vocabulary.SUMMARY.fullmatch(label):
                continue
            its_factor = [factor for factor in factors if factor.name == name]
            if not holds_data(self.layout, row, its_factor or factors):
                return True
            is_prominent = at == filled[0][0] or "total" in label
            if not its_factor and is_prominent and vocabulary.SURE_SUMMARY.fullmatch(label):
                return True
        return False

    def _is_misaligned(self, row: int) -> bool:
        """In a text table: a row that a stray separator has shifted, or that is cut short."""
        cells, sheet, width = self.sheet.rows[row], self.sheet, self.header_width
        if not sheet.separator or not width:
            return False
        is_odd = len(cells) != self.usual_width
        spills = any(cell.strip() for cell in cells[width:])
        if len(cells) > width and sheet.separator == ",":
            spills = spills or is_odd or self._splits_a_result(cells)
        if spills:
            cause = (
                f"there are more cells than the header's {width}. "
                "A decimal comma or a comma in a note may have split one in two."
                if sheet.separator == ","
                else f"there are more cells than the header's {width}."
            )
            self.review.refuse_row(row, None, cause)
            return True
        if sheet.separator == "," and self._splits_a_result(cells):
            for column in self.layout.columns.get(own.NOTES, ()):
                if column.index == self.last_value + 1 and cells[column.index].isdigit():
                    self.review.warn(row, column.index, "a decimal comma may have split this off.")
        is_last = row == self.layout.body[-1] and sheet.ends_mid_line
        if is_last and len(cells) < width <= self.usual_width:
            self.review.refuse_row(row, None, "the table breaks off in the middle of this row.")
            return True
        return False

    def _splits_a_result(self, cells: list[str]) -> bool:
        """Such as 71,5 without quotation marks, whose 5 has landed among the notes."""
        last = self.last_value
        return last + 1 < len(cells) and cells[last].isdigit() and is_numeric(cells[last + 1])


def _words(cells: list[str]) -> str:
    return "\t".join(tidy(cell).casefold() for cell in cells).rstrip()
