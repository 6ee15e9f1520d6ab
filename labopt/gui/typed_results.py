"""From the text in a result cell to a stored value, asking where the text is in doubt."""

from PySide6.QtWidgets import QLineEdit

from labopt.exchange.plausibility import warning_for
from labopt.exchange.values import Reading, read_value
from labopt.gui import prompts
from labopt.gui.session import Session
from labopt.planning.entries import Entry
from labopt.record.state import RunRecord
from labopt.wording import number, quoted


def take(session: Session, run_id: int, position: int, text: str) -> bool:
    """Say whether the text is dealt with. If it is not, it stays in its cell, marked."""
    session.unstored.pop((run_id, position), None)
    is_dealt_with = False
    try:
        is_dealt_with = _take(session, session.state.run(run_id), position, text.strip())
    finally:
        if not is_dealt_with:
            session.unstored[run_id, position] = text
    return is_dealt_with


def retry_unstored(session: Session) -> None:
    """After a failed file has been put right, store the numbers that waited for it."""
    for (run_id, position), text in list(session.unstored.items()):
        unit = session.state.setup.responses[position].unit
        is_ready = run_id in session.state.runs and read_value(text, unit).kind == "number"
        if is_ready and not take(session, run_id, position, text):
            return


def erase(session: Session, run_id: int, position: int) -> None:
    run, response = session.state.run(run_id), session.state.setup.responses[position]
    value = run.values[position]
    if session.unstored.pop((run_id, position), None) is not None or value is None:
        session.said.emit("", "muted")
    elif _is_past(session, run):
        session.said.emit(f"Run {run_id} is in the past: correct it, or exclude it.", "warning")
    elif session.attempt(lambda: session.campaign.enter([Entry(run_id, {response.name: None})])):
        erased = f"Run {run_id}: {response.show(value)} was taken back. Undo restores it."
        session.said.emit(erased, "warning")


def _take(session: Session, run: RunRecord, position: int, text: str) -> bool:
    response = session.state.setup.responses[position]
    reading, previous = read_value(text, response.unit), run.values[position]
    if reading.kind == "blank":
        return True
    if reading.kind == "no_result" and previous is None:
        return _note_failure(session, run, text)
    value = _settled(session, run, position, reading) if reading.kind == "ask" else reading.value
    if value is None:
        session.said.emit(f"Run {run.id}: {reading.message} Nothing was stored.", "problem")
        return False
    if value == previous:
        return True
    reason: str | None = ""
    if previous is not None and _is_past(session, run):
        reason = _reason(session, run, f"{response.show(previous)} to {response.show(value)}")
    if reason is None:
        return True
    warning = warning_for(session.state, position, value, run.id)
    entry = Entry(run.id, {response.name: value}, {response.name: text})
    if not session.attempt(lambda: session.campaign.enter([entry], reason=reason)):
        session.said.emit(f"Run {run.id}: {quoted(text)} is not stored.", "problem")
        return False
    instead = "" if previous is None else f", in place of {number(previous)}"
    stored = f"Run {run.id}: {response.show(value)} stored{instead}. {warning}"
    session.said.emit(stored.strip(), "warning" if warning else "muted")
    return True


def _is_past(session: Session, run: RunRecord) -> bool:
    state = session.state
    return (
        run.round < state.round
        or run.origin == "earlier"
        or state.stages[run.stage].judged is not None
    )


def _note_failure(session: Session, run: RunRecord, text: str) -> bool:
    note = run.note if text in run.note else f"{run.note} {text}".strip()
    if not session.attempt(lambda: session.campaign.amend(run.id, note=note)):
        return False
    session.said.emit(
        f"Run {run.id}: {quoted(text)} is no result, so it became a note and the run stays open. "
        "If the run was spoiled or is impossible, say so under Edit run.",
        "warning",
    )
    return True


def _settled(session: Session, run: RunRecord, position: int, reading: Reading) -> float | None:
    response = session.state.setup.responses[position]
    dialog = prompts.FormDialog(
        session.window, "How should this count?", f"Run {run.id}: {reading.message}", "Store"
    )
    field = QLineEdit(number(reading.options[0]) if reading.options else "")
    field.selectAll()
    dialog.add(f"Count it as, in {response.unit}" if response.unit else "Count it as", field)
    others = " or ".join(number(option) for option in reading.options[1:])
    remark = f"{f'It could also be {others}. ' if others else ''}What you typed is kept with it."

    def answer() -> float | None:
        return read_value(field.text(), response.unit).value

    def check() -> None:
        dialog.judge("Type a plain number." if answer() is None else "", remark)

    field.textChanged.connect(check)
    check()
    return answer() if dialog.run() else None


def _reason(session: Session, run: RunRecord, change: str) -> str | None:
    introduction = f"Correct run {run.id} from {change}? The old value stays in the history."
    dialog = prompts.FormDialog(session.window, "Correct a result", introduction, "Correct")
    field = QLineEdit(placeholderText="Optional: for example, misread the integral")
    dialog.add("Reason", field)
    return field.text().strip() if dialog.run() else None
