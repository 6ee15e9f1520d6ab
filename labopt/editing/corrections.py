"""When a result may be replaced or taken back, and what the chemist must be asked first."""

from collections.abc import Sequence
from typing import Literal

from labopt.editing.entries import Entry
from labopt.record.state import RunRecord, State
from labopt.wording import number

# reason: it corrects the past. replace: it overwrites a value. uncounted: its run is set apart.
Consent = Literal["reason", "replace", "uncounted"]

_NO_MERE_EXCESS = 150  # per cent; below it, an assay is likelier to be off than a decimal mark


def is_past(state: State, run: RunRecord) -> bool:
    """Plans or moves may rest on its results, which are then corrected and never taken back."""
    return (
        run.round < state.round
        or run.origin == "earlier"
        or state.stages[run.stage].judged is not None
    )


def consent_needed(
    state: State, run: RunRecord, *, has_value: bool, is_just_typed: bool
) -> Consent | None:
    """Only what the same person has just typed, in this round, is replaced without a question."""
    if has_value and is_past(state, run):
        return "reason"
    if has_value and not is_just_typed:
        return "replace"
    return "uncounted" if run.status != "valid" and not run.is_set_aside else None


def repairs(readings: Sequence[float]) -> list[float]:
    """What a percentage would be with its lost decimal mark put back, if that is likely."""
    if len(readings) > 1 or readings[0] < _NO_MERE_EXCESS:
        return []
    shifted = (float(number(readings[0] / 10**places)) for places in (1, 2, 3))
    return [value for value in shifted if value <= 100][:1]


def vouching(state: State, run: RunRecord) -> Entry:
    """“It is right”: the run's results count, and are doubted no more until one is corrected."""
    pairs = zip(state.setup.responses, run.values, strict=True)
    names = [each.name for each, value in pairs if each.is_modelled and value is not None]
    return Entry(run.id, vouched=names)


def is_being_repeated(state: State, run: RunRecord) -> bool:
    """Whether the chemist has put its settings on the bench again."""
    return any(each.origin == "own" and each.point == run.replicate_of for each in state.pending)


def note_with(run: RunRecord, text: str) -> str:
    """Its note, with what was typed in place of a value."""
    return run.note if text in run.note else "; ".join(filter(None, [run.note, text]))
