"""What the tables say of a run beside its numbers: doubts, missed limits, status and notes."""

from collections.abc import Iterator, Sequence

from labopt.charts.shared.doubts import Doubt
from labopt.gui.widgets.table import Cell
from labopt.record.state import RunRecord
from labopt.tables.run_table import RunColumn
from labopt.wording import cell


def mark_of(run: RunRecord, doubt: Doubt | None) -> str:
    """For beside its number, since the remarks may be scrolled out of sight."""
    if not run.is_live:
        return " ✕"
    return " ⚠" if doubt or run.no_value else ""


def remarks_cell(run: RunRecord, columns: Sequence[RunColumn], doubt: Doubt | None) -> Cell:
    remarks = [f"⚠ {doubt.kind}"] if doubt else []
    remarks += [column.problem(run) for column in columns]
    if run.status != "valid":
        remarks.append(f"{run.status}: {run.reason}" if run.reason else run.status)
    remarks += _how_read(run, [column for column in columns if column.is_entry])
    if run.as_run is not None:
        remarks.append("small slip" if run.is_replicate else "run off its point")
    if run.status == "valid" or run.note != run.reason:
        remarks.append(" ".join(run.note.split()))
    text = " · ".join(filter(None, remarks))
    if doubt:
        return Cell(text, f"{text}\n{doubt.sentence}", "warning")
    return Cell(text, tone="muted")


def _how_read(run: RunRecord, entries: Sequence[RunColumn]) -> Iterator[str]:
    """For the values that are not simply one number as it was typed."""
    for column in entries:
        named = f"{column.part.name} " if len(entries) > 1 else ""
        if readings := column.readings(run):
            yield f"{named}readings {'; '.join(map(cell, readings))}"
        elif (typed := column.typed(run)) and column.read(typed).kind == "ask":
            yield f"{named}typed {typed}"
