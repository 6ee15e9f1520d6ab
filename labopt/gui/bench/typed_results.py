"""From the text in a result cell to a stored value, asking where the text is in doubt."""

from typing import Literal

from PySide6.QtWidgets import QLineEdit

from labopt.analysis.troubles.warnings import impossible_percentage, warning_among, warning_for
from labopt.charts.shared.doubts import on_log_scale
from labopt.editing import corrections
from labopt.editing.entries import Entry
from labopt.gui.session import Session
from labopt.gui.widgets import prompts
from labopt.gui.widgets.dialogs import FormDialog
from labopt.setup.parts import Response, Value, is_pass_fail
from labopt.tables.run_table import ResponseColumn, RunColumn, run_columns
from labopt.tables.values import Reading, read_value
from labopt.wording import number, quoted

Fate = Literal["taken", "dropped", "waiting"]  # waiting text stays in its cell, marked

_ANOTHER = "Another value…"


def take(session: Session, run_id: int, column: RunColumn, text: str) -> bool:
    """Say whether the text was taken. If it was not, the cursor must stay for the next try."""
    session.typing.drop(run_id, column)
    fate: Fate = "waiting"  # also after an unforeseen error
    try:
        fate = _TypedCell(session, run_id, column).take(text.strip())
    finally:
        if fate == "waiting":
            session.typing.hold(run_id, column, text)
    return fate == "taken"


def retry_unstored(session: Session) -> None:
    """After a failed file has been put right, store the numbers that waited for it."""
    for run, column, text in session.typing.waiting(session.state):
        if not take(session, run.id, column, text):
            return


def erase(session: Session, run_id: int, column: RunColumn) -> None:
    run = session.state.run(run_id)
    value = column.value(run)
    if session.typing.drop(run_id, column) or value is None:
        session.said.emit("", "muted")
    elif corrections.is_past(session.state, run):
        session.said.emit(f"Run {run_id} is in the past: correct it, or exclude it.", "warning")
    elif session.attempt(lambda: session.campaign.enter([Entry(run_id, {column.part.name: None})])):
        erased = f"Run {run_id}: {column.show(value)} was taken back. Undo restores it."
        session.said.emit(erased, "warning")


class _TypedCell:
    def __init__(self, session: Session, run_id: int, column: RunColumn) -> None:
        self._session = session
        self._run = session.state.run(run_id)
        self._column = column
        self._previous, self._show = column.value(self._run), column.show

    def take(self, text: str) -> Fate:
        reading = self._column.read(text)
        if reading.kind == "blank":
            return "taken"
        if reading.kind == "label":
            return "taken" if text == self._previous else self._store(text, text)
        if reading.kind == "no_result" and self._column.part.name in self._run.awaited:
            return "taken" if self._note_failure(text) else "waiting"
        if reading.kind in ("no_result", "refused"):
            refusal = f"{reading.message} Nothing was stored."
            prompts.tell(self._session.window, f"Run {self._run.id}: {refusal}")
            return self._refuse(refusal)
        value = self._settled(reading) if reading.kind == "ask" else reading.value
        if value is None:
            return self._refuse(f"{quoted(text)} is not stored.")
        if value == self._previous and reading.readings == self._column.readings(self._run):
            return "taken"
        parts = reading.readings or (value,)
        if impossible := self._impossible(parts):
            meant = self._meant([*corrections.repairs(parts), value], impossible)
            if meant is None:
                return self._refuse(f"{quoted(text)} is not stored.")
            if meant != value:
                return self.take(number(meant))
        return self._store(text, value, reading.readings, is_vouched_for=bool(impossible))

    def _refuse(self, words: str) -> Fate:
        self._say(words, "problem")
        return "waiting" if self._previous is None else "dropped"  # a stored value stands

    def _impossible(self, readings: tuple[float, ...]) -> str:
        part = self._column.part
        if not isinstance(part, Response):
            return ""
        return next(filter(None, (impossible_percentage(part, each) for each in readings)), "")

    def _store(
        self,
        text: str,
        value: Value,
        readings: tuple[float, ...] = (),
        is_vouched_for: bool = False,
    ) -> Fate:
        session, run, name = self._session, self._run, self._column.part.name
        reason = self._consent(value)
        if reason is None:
            return "dropped"
        vouched = [name] if is_vouched_for else []
        entry = Entry(
            run.id, {name: value}, {name: text}, readings={name: readings}, vouched=vouched
        )
        if not session.attempt(lambda: session.campaign.enter([entry], reason=reason)):
            self._say(f"{quoted(text)} is not stored.", "problem")
            return "waiting"
        session.typing.note_stored(session.state.runs[run.id], self._column)
        instead = "" if self._previous is None else f", in place of {self._column.text(run)}"
        named = f"{name} " if self._column.role == "observation" else ""
        news, warnings = self._what_follows()
        stored = " ".join([f"{named}{self._show(value)} stored{instead}.", *news, *warnings])
        self._say(stored, "warning" if warnings else "muted")
        return "taken"

    def _what_follows(self) -> tuple[list[str], list[str]]:
        """The responses that were calculated anew, and what is odd about any that changed."""
        state, old, news, warnings = self._session.state, self._run, [], []
        run = state.runs[old.id]
        on_log = on_log_scale(state.setup, self._session.fitting_assessment)
        for column in run_columns(state):
            if not isinstance(column, ResponseColumn):
                continue
            index, response, value = column.index, column.part, column.value(run)
            if index in run.no_value:
                warnings.append(column.sentence(run))
            elif value is not None and value != column.value(old):
                if response != self._column.part:
                    news.append(column.sentence(run))
                if index in on_log:  # its size is nothing odd
                    warnings.append(warning_among(response, value, []))
                elif response.is_modelled:
                    warnings.append(warning_for(state, index, value, run.id))
        return news, [warning for warning in warnings if warning]

    def _say(self, words: str, role: str) -> None:
        self._session.said.emit(f"Run {self._run.id}: {words}", role)

    def _meant(self, values: list[float], why: str) -> float | None:
        """One of the values, or None to retype it."""
        offers = {f"Store {self._show(value)}": value for value in values}
        question = f"Run {self._run.id}: {why} Nothing is stored yet."
        answer = prompts.ask(self._session.window, question, [*offers], "Retype it", is_risky=True)
        return offers.get(answer or "")

    def _consent(self, value: Value) -> str | None:
        """The reason for the change, maybe empty; None if the user thinks better of it."""
        session, run, new = self._session, self._run, self._show(value)
        old = "" if self._previous is None else self._show(self._previous)
        is_ours = session.typing.is_typed_here(run, self._column)
        needed = corrections.consent_needed(
            session.state, run, has_value=bool(old), is_just_typed=is_ours
        )
        match needed:
            case "reason":
                return self._reason(f"{old} to {new}")
            case "replace":
                question, yes = f"already has {old}. Replace it with {new}?", "Replace"
            case "uncounted":
                question = f"is {run.status}, so {new} would be kept but not count."
                yes = "Store it there"
            case None:
                return ""
        return "" if prompts.ask(session.window, f"Run {run.id} {question}", [yes]) else None

    def _note_failure(self, text: str) -> bool:
        session, run = self._session, self._run
        note = corrections.note_with(run, text)
        if not session.attempt(lambda: session.campaign.amend(run.id, note=note)):
            return False
        session.typing.note_failure(run.id, text)
        session.attention_changed.emit()
        self._say(f"{quoted(text)} became a note; the run stays open.", "warning")
        return True

    def _settled(self, reading: Reading) -> float | None:
        window, unit = self._session.window, self._column.part.unit
        offers = {f"Count as {self._show(option)}": option for option in reading.options}
        question = f"Run {self._run.id}: {reading.message} What you typed is kept with it."
        others = [] if is_pass_fail(self._column.part) else [_ANOTHER]
        answer = prompts.ask(window, question, [*offers, *others], "Leave it open")
        if answer != _ANOTHER:
            return offers.get(answer or "")
        dialog = FormDialog(window, "How should this count?", question, "Store")
        field = QLineEdit()
        dialog.add(f"Count it as, in {unit}" if unit else "Count it as", field)

        def typed() -> float | None:
            return read_value(field.text(), unit).value

        def check() -> None:
            dialog.judge("Type a plain number." if typed() is None else "")

        field.textChanged.connect(check)
        check()
        return typed() if dialog.run() else None

    def _reason(self, change: str) -> str | None:
        question = f"Correct run {self._run.id} from {change}? The old value stays in the history."
        dialog = FormDialog(self._session.window, "Correct a result", question, "Correct")
        field = QLineEdit(placeholderText="Optional: for example, misread the integral")
        dialog.add("Reason", field)
        return field.text().strip() if dialog.run() else None
