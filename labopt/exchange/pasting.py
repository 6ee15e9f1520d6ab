"""Cells from the clipboard, as a table that the usual reading can take."""

from collections.abc import Sequence
from dataclasses import replace

from labopt.errors import InputError
from labopt.exchange import delimited, loading
from labopt.exchange import own_columns as own
from labopt.exchange.export import plan_headings
from labopt.exchange.layout import is_numeric, lay_out
from labopt.exchange.review import Answers
from labopt.exchange.sheets import Book, Sheet
from labopt.record.state import State


def pasted(
    state: State, text: str, run_ids: Sequence[int], first_response: int
) -> tuple[Book, Answers]:
    """A block without run ids or settings goes down `run_ids`, from the given response on."""
    setup, names = state.setup, loading.names_in(state.setup)
    try:
        loading.check_size(len(text))
        sheet = delimited.split(text, names, "\t" if "\t" in text else "")
        layout = lay_out(sheet, setup, {})
        found = layout.columns | layout.rivals
        if own.RUN in found or any(factor.name in found for factor in setup.factors):
            return Book((replace(sheet, ends_mid_line=False),)), Answers()
        sheet = replace(delimited.split(text, names, "\t"), ends_mid_line=False)
    except InputError as error:
        raise InputError(f"Could not paste that. {error}") from error
    if not sheet.rows:
        raise InputError("There is nothing to paste: the clipboard holds no cells.")
    width, plan = max(map(len, sheet.rows.values())), plan_headings(state)
    if width == len(plan) and all(own.tagged_id(cells[-1]) for cells in sheet.rows.values()):
        return Book((replace(sheet, rows={0: plan} | sheet.rows),)), Answers(True, header_row=0)
    layout = lay_out(sheet, setup, {})
    if any(response.name in layout.columns | layout.rivals for response in setup.responses):
        headings, body = list(layout.headings), layout.body
        first = max(row for row in sheet.rows if row not in body) + 1
    else:
        headings, body, first = _headings(state, sheet, width, first_response), tuple(sheet.rows), 1
    rows = {0: [own.RUN, *headings]}
    for row in body:
        run = str(run_ids[row - first]) if row - first < len(run_ids) else ""
        rows[row] = [run, *sheet.rows[row]]
    return Book((replace(sheet, rows=rows),)), Answers(True, header_row=0)


def _headings(state: State, sheet: Sheet, width: int, first_response: int) -> list[str]:
    """The bench's columns from the cursor on; none if the block does not fit them."""
    headings = [response.heading for response in state.setup.responses[first_response:]]
    if width == len(headings) + 1 and not any(
        is_numeric(sheet.cell(row, width - 1)) for row in sheet.rows
    ):
        headings.append(own.NOTES)
    return headings[:width] if width <= len(headings) else [""] * width
