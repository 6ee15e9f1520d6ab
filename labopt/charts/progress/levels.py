"""The panel beneath the results: the level, run by run, with the moves that changed it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from labopt.charts.drawing.marks import NOWHERE, Axis, Dots, Lines, Mark, Panel, Rect, stairs, xy
from labopt.charts.shared.layout import Layout
from labopt.charts.shared.legend import Key
from labopt.charts.shared.results import ResultArrays
from labopt.charts.shared.timeline import MOVE_NAMES
from labopt.record.state import State

MANY_MOVES = 40
_MOVES = {
    "reflect": Dots(NOWHERE, "diamond", 10, fill="ink", edge="paper"),
    "expand": Dots(NOWHERE, "up", 10, fill="ink", edge="paper"),
    "contract": Dots(NOWHERE, "down", 10, fill="ink", edge="paper"),
    "leap": Dots(NOWHERE, "square", 10, fill="scout", edge="paper"),
}
_SET_ASIDE = {kind: replace(dots, fill="paper", edge="muted") for kind, dots in _MOVES.items()}


def move_keys(state: State) -> list[Key]:
    made = {move.made.kind for move in state.moves}
    return [
        *(Key(MOVE_NAMES[kind].capitalize(), dots, kind in made) for kind, dots in _MOVES.items()),
        Key("Set aside", _SET_ASIDE["reflect"], when=any(move.abandoned for move in state.moves)),
    ]


def draw_levels(layout: Layout, results: ResultArrays, rect: Rect, x: Axis) -> None:
    groups: dict[Dots, list[int]] = {}
    for number, move in enumerate(results.state.moves):
        style = (_SET_ASIDE if move.abandoned else _MOVES)[move.made.kind]
        groups.setdefault(style, []).append(number)
    marks: list[Mark] = [_level_line(results)]
    marks += [_move_dots(results, style, numbers) for style, numbers in groups.items()]
    layout.add(Panel(rect, x, _level_axis(results.state)), marks)


def _level_axis(state: State) -> Axis:
    """The level runs downwards, as the step shrinks."""
    levels = [stage.opened.level for stage in state.stages]
    top, bottom = min(levels), max(levels)
    ticks = tuple((-level, str(level)) for level in range(top, bottom + 1, (bottom - top) // 5 + 1))
    room = 0.5 + 0.08 * (bottom - top)
    return Axis(-bottom - room, -top + room, "Level", ticks)


def _level_line(results: ResultArrays) -> Lines:
    state = results.state
    planned = [run for run in state.runs.values() if run.origin == "planned"]
    turns = results.turns([run.id for run in planned])
    starts = np.r_[turns - 0.5, turns.max(initial=0) + 0.5]  # runs added later change no level
    of_runs = [state.stages[run.stage].opened.level for run in planned]
    levels = np.array([*of_runs, state.stage.level])
    is_new = np.r_[True, np.diff(levels) != 0]
    edges = np.r_[starts[is_new], len(state.runs) + 0.5]
    return Lines(stairs(edges, -levels[is_new]), "muted", 1.6)


def _move_dots(results: ResultArrays, style: Dots, numbers: Sequence[int]) -> Dots:
    state = results.state
    moves = [state.moves[number] for number in numbers]

    def tip(dot: int) -> str:
        made = moves[dot].made
        return f"Move {numbers[dot] + 1}: {MOVE_NAMES[made.kind]}\n{made.sentence}"

    across = results.turns([move.last_run for move in moves]) + 0.5
    at = xy(across, [-move.made.level_after for move in moves])
    size = 6 if len(state.moves) > MANY_MOVES else style.size
    return replace(style, at=at, size=size, tip=tip)
