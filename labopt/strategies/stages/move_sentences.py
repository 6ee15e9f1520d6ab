"""What a move did and why, in the chemist's units."""

import math

from labopt.record.state import State
from labopt.search.engine import MoveKind
from labopt.setup.parts import Point
from labopt.strategies.stages.point_values import Valued

_LONGEST_PLACE = 60


def place(state: State, point: Point) -> str:
    """The point's settings, or its name in the tables if they would swamp a sentence."""
    settings = state.setup.space.describe(point)
    if len(settings) <= _LONGEST_PLACE:
        return settings
    if any(run.point == point for run in state.runs.values()):
        return f"point {state.point_names[point]}"
    return f"{settings[:_LONGEST_PLACE].rpartition(', ')[0] or settings} …"


def move(state: State, kind: MoveKind, old: Valued, new: Valued) -> str:
    was, now = place(state, old.point), place(state, new.point)
    if kind == "contract":
        if old.score == -math.inf:
            return f"No point around {was} has a result, so the step is halved."
        tested = "that was run " if state.stage.is_pooled else ""
        return f"No reflected point {tested}beat {old.shown} at {was}, so the step is halved."
    gain = f"gave {new.shown} at {now}, against {old.shown} at the pivot"
    if new.shown == old.shown:
        gain = f"gave {new.shown} at {now}, just ahead of the pivot"
    if kind == "expand":
        return f"The expansion {gain}, so the structure moves there and the step is doubled."
    return f"The reflection {gain}, so the structure moves there and keeps its step."


def leap(state: State, point: Point, there: str, here: str, is_predicted: bool) -> str:
    """`there` is the value at the point, and `here` the structure's best, if it has one."""
    found = "The model predicts" if is_predicted else "A scout gave"
    against = f", against {here} at the structure's best" if here else ""
    return f"{found} {there} at {place(state, point)}{against}, so the structure leaps there."
