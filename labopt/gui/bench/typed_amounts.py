"""An amount that is overtyped with what was really weighed."""

from dataclasses import replace

from labopt.editing import corrections
from labopt.editing.entries import Entry
from labopt.gui.bench.run_dialogs import consequences
from labopt.gui.session import Session
from labopt.gui.widgets import prompts
from labopt.tables.run_table import AmountColumn
from labopt.wording import quoted

_AS_NOTE = "Keep as a note"


def take(session: Session, run_id: int, column: AmountColumn, text: str) -> bool:
    """Always with a question: a result typed into the wrong cell must not pass for a weight."""
    state, run = session.state, session.state.runs[run_id]
    reading = column.read(text)
    if reading.kind == "blank" or reading.value == column.value(run):
        return True
    if reading.value is None or reading.value < 0:
        wanted = f"type what it really had of {column.part.name}, in {column.part.unit}"
        prompts.tell(session.window, f"Run {run_id}: {quoted(text)} is no amount; {wanted}.")
        return False
    note = column.note_of(run, reading.value)
    offers = {_AS_NOTE: Entry(run_id, note=corrections.note_with(run, note))}
    question = f"Run {run_id}: {note}. No single setting follows from that."
    if found := column.setting_for(run, reading.value):
        factor, value = found
        settings = state.setup.space.named(run.actual) | {factor.name: value}
        entry = Entry(run_id, settings=settings)
        question = f"Run {run_id}: {note}. That makes {factor.name} {factor.show(value)}."
        if others := column.note_of_others(run, settings):
            entry = replace(entry, note=corrections.note_with(run, f"{note}; {others}"))
            question += f" Other amounts follow it too, so a note will say that {others}."
        offers = {f"It was run at {factor.show(value)}": entry} | offers
    answer = prompts.ask(session.window, question, [*offers])
    if answer is None:
        return False

    def store() -> None:
        events = session.campaign.enter([offers[answer]])
        said = consequences(offers[answer], events) or "it is kept as a note."
        session.said.emit(f"Run {run_id}: {said}", "muted")

    return session.attempt(store)
