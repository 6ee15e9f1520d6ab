"""What the tables say of a run beside its numbers: doubts, missed limits, status and notes."""

from collections.abc import Iterator

from labopt.charts.shared.doubts import Doubt, doubts_in
from labopt.gui.session import Session
from labopt.gui.widgets.table import Cell
from labopt.record.state import RunRecord, State
from labopt.tables.values import read_result
from labopt.wording import cell


def doubts_of(session: Session) -> dict[int, Doubt]:
    """None until the model has had its first say: it may explain what looks odd."""
    if session.assessed_state is None:
        return {}
    return doubts_in(session.state, session.fitting_assessment, session.suspects)


def mark_of(run: RunRecord, doubt: Doubt | None) -> str:
    """For beside its number, since the remarks may be scrolled out of sight."""
    return " ✕" if not run.is_live else " ⚠" if doubt else ""


def _missed_limits(state: State, run: RunRecord) -> list[str]:
    return [
        response.name
        for response, value in zip(state.setup.responses, run.values, strict=True)
        if run.is_live and value is not None and response.misses_limit(value)
    ]


def remarks_cell(state: State, run: RunRecord, doubt: Doubt | None) -> Cell:
    status = f"{run.status}: {run.reason}" if run.reason else run.status
    remarks = (
        f"⚠ {doubt.kind}" if doubt else "",
        *(f"{name} misses its limit" for name in _missed_limits(state, run)),
        status if run.status != "valid" else "",
        *_how_read(state, run),
        "" if run.as_run is None else "small slip" if run.is_replicate else "run off its point",
        "" if run.status != "valid" and run.note == run.reason else " ".join(run.note.split()),
    )
    text = " · ".join(remark for remark in remarks if remark)
    if doubt:
        return Cell(text, f"{text}\n{doubt.sentence}", "warning")
    return Cell(text, tone="muted")


def _how_read(state: State, run: RunRecord) -> Iterator[str]:
    """For the results that are not simply one number as it was typed."""
    for position, response in enumerate(state.setup.responses):
        named = f"{response.name} " if len(state.setup.responses) > 1 else ""
        typed = run.typed[position]
        if readings := run.readings.get(position):
            yield f"{named}readings {'; '.join(map(cell, readings))}"
        elif typed and read_result(typed, response.unit).kind == "ask":
            yield f"{named}typed {typed}"
