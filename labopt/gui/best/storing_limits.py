"""Storing the limits that the Best tab proposes."""

from collections.abc import Sequence

from labopt.analysis.limits import as_changes
from labopt.gui.session import Session
from labopt.gui.widgets import prompts
from labopt.setup.parts import Response
from labopt.strategies.stage_description import method_of
from labopt.wording import counted, listed

_NEEDS_A_MODEL = (
    "The structure search cannot keep to a limit. Change to the pooled search? Every result stays."
)


def store_limits(session: Session, responses: Sequence[Response]) -> None:
    changes = as_changes(responses)
    if not method_of(session.state.setup).has_scouts:
        if not prompts.ask(session.window, _NEEDS_A_MODEL, ["Change the search"]):
            return
        changes["strategy"] = "pooled"
    open_before = len(session.state.pending)
    if not session.attempt(lambda: session.campaign.change_setup(changes)):
        return
    kept = listed(f"{response.name} {response.limit}" for response in responses)
    said = f"The search now keeps {kept}. Undo takes that back."
    if withdrawn := max(open_before - len(session.state.pending), 0):
        said += f" It no longer allows {counted(withdrawn, 'open run')}."
    if session.campaign.outdated_runs():
        said += " The Campaign menu can plan the open runs again."
    session.said.emit(said, "warning" if withdrawn else "muted")
