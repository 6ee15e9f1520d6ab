"""From the text in a result cell to a stored value, asking where the text is in doubt."""

from collections.abc import Sequence
from typing import Literal

from PySide6.QtWidgets import QLineEdit

from labopt.analysis.troubles.warnings import impossible_percentage, warning_among, warning_for
from labopt.charts.shared.doubts import on_log_scale
from labopt.editing.entries import Entry
from labopt.gui.session import Session
from labopt.gui.widgets import prompts
from labopt.record.state import RunRecord
from labopt.setup.parts import Response
from labopt.tables.values import Reading, read_result, read_value
from labopt.wording import number, quoted

Fate = Literal["taken", "dropped", "waiting"]  # waiting text stays in its cell, marked

_ANOTHER = "Another value…"
_NO_MERE_EXCESS = 150  # per cent; below it, an assay is likelier to be off than a decimal mark


def take(session: Session, run_id: int, position: int, text: str) -> bool:
    """Say whether the text was taken. If it was not, the cursor must stay for the next try."""
    session.unstored.pop((run_id, position), None)
    fate: Fate = "waiting"  # also after an unforeseen error
    try:
        fate = _take(session, session.state.run(run_id), position, text.strip())
    finally:
        if fate == "waiting":
            session.unstored[run_id, position] = text
    return fate == "taken"


def retry_unstored(session: Session) -> None:
    """After a failed file has been put right, store the numbers that waited for it."""
    for run_id, position, text, _ in session.waiting_numbers():
        if not take(session, run_id, position, text):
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


def _take(session: Session, run: RunRecord, position: int, text: str) -> Fate:
    response = session.state.setup.responses[position]
    reading, previous = read_result(text, response.unit), run.values[position]
    unread: Fate = "waiting" if previous is None else "dropped"  # a stored value stands
    if reading.kind == "blank":
        return "taken"
    if reading.kind == "no_result" and previous is None:
        return "taken" if _note_failure(session, run, text) else "waiting"
    if reading.kind in ("no_result", "refused"):
        refusal = f"Run {run.id}: {reading.message} Nothing was stored."
        prompts.tell(session.window, refusal)
        session.said.emit(refusal, "problem")
        return unread
    value = _settled(session, run, position, reading) if reading.kind == "ask" else reading.value
    if value is None:
        session.said.emit(f"Run {run.id}: {quoted(text)} is not stored.", "problem")
        return unread
    if value == previous and reading.readings == run.readings.get(position, ()):
        return "taken"
    parts = reading.readings or (value,)
    impossible = next(filter(None, (impossible_percentage(response, part) for part in parts)), "")
    if impossible:
        meant = _meant(session, run, response, [*_repairs(parts), value], impossible)
        if meant is None:
            session.said.emit(f"Run {run.id}: {quoted(text)} is not stored.", "problem")
            return unread
        if meant != value:
            return _take(session, run, position, number(meant))
    reason = _consent(session, run, position, value)
    if reason is None:
        return "dropped"
    warning = _warning(session, run, position, value)
    readings = {response.name: reading.readings} if reading.readings else {}
    entry = Entry(run.id, {response.name: value}, {response.name: text}, readings=readings)
    if not session.attempt(lambda: session.campaign.enter([entry], reason=reason)):
        session.said.emit(f"Run {run.id}: {quoted(text)} is not stored.", "problem")
        return "waiting"
    session.typed_here[run.id, position] = value
    if impossible:
        session.accept(run.id, *session.state.runs[run.id].values)  # it is not asked about twice
    instead = "" if previous is None else f", in place of {number(previous)}"
    stored = f"Run {run.id}: {response.show(value)} stored{instead}. {warning}"
    session.said.emit(stored.strip(), "warning" if warning else "muted")
    return "taken"


def _warning(session: Session, run: RunRecord, position: int, value: float) -> str:
    setup = session.state.setup
    if position in on_log_scale(setup, session.fitting_assessment):  # its size is nothing odd
        return warning_among(setup.responses[position], value, [])
    return warning_for(session.state, position, value, run.id)


def _repairs(readings: Sequence[float]) -> list[float]:
    """What a percentage would be with its lost decimal mark put back, if that is likely."""
    if len(readings) > 1 or readings[0] < _NO_MERE_EXCESS:
        return []
    shifted = (float(number(readings[0] / 10**places)) for places in (1, 2, 3))
    return [value for value in shifted if value <= 100][:1]


def _meant(
    session: Session, run: RunRecord, response: Response, values: list[float], why: str
) -> float | None:
    """One of the values, or None to retype it."""
    offers = {f"Store {response.show(value)}": value for value in values}
    question = f"Run {run.id}: {why} Nothing is stored yet."
    answer = prompts.ask(session.window, question, [*offers], "Retype it", is_risky=True)
    return offers.get(answer or "")


def _consent(session: Session, run: RunRecord, position: int, value: float) -> str | None:
    """The reason for the change, maybe empty; None if the user thinks better of it.

    Only what was typed in this window, in this round, is replaced without a question.
    """
    show, previous = session.state.setup.responses[position].show, run.values[position]
    if previous is not None and _is_past(session, run):
        return _reason(session, run, f"{show(previous)} to {show(value)}")
    if previous is not None and session.typed_here.get((run.id, position)) != previous:
        question = f"Run {run.id} already has {show(previous)}. Replace it with {show(value)}?"
        return "" if prompts.ask(session.window, question, ["Replace"]) else None
    if run.status != "valid" and not run.is_set_aside:
        question = f"Run {run.id} is {run.status}, so {show(value)} would be kept but not count."
        return "" if prompts.ask(session.window, question, ["Store it there"]) else None
    return ""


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
    session.failures.pop(run.id, None)
    session.failures[run.id] = text
    session.attention_changed.emit()
    session.said.emit(f"Run {run.id}: {quoted(text)} became a note; the run stays open.", "warning")
    return True


def _settled(session: Session, run: RunRecord, position: int, reading: Reading) -> float | None:
    response = session.state.setup.responses[position]
    offers = {f"Count as {response.show(option)}": option for option in reading.options}
    question = f"Run {run.id}: {reading.message} What you typed is kept with it."
    answer = prompts.ask(session.window, question, [*offers, _ANOTHER], "Leave it open")
    if answer != _ANOTHER:
        return offers.get(answer or "")
    dialog = prompts.FormDialog(session.window, "How should this count?", question, "Store")
    field = QLineEdit()
    dialog.add(f"Count it as, in {response.unit}" if response.unit else "Count it as", field)

    def typed() -> float | None:
        return read_value(field.text(), response.unit).value

    def check() -> None:
        dialog.judge("Type a plain number." if typed() is None else "")

    field.textChanged.connect(check)
    check()
    return typed() if dialog.run() else None


def _reason(session: Session, run: RunRecord, change: str) -> str | None:
    introduction = f"Correct run {run.id} from {change}? The old value stays in the history."
    dialog = prompts.FormDialog(session.window, "Correct a result", introduction, "Correct")
    field = QLineEdit(placeholderText="Optional: for example, misread the integral")
    dialog.add("Reason", field)
    return field.text().strip() if dialog.run() else None
