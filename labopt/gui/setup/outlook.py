"""What a setup will lead to: its first round and, for the structure search, each level's cost."""

import math
from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from labopt.campaign import Campaign
from labopt.errors import LabOptError
from labopt.gui.bench.points_table import SIGMA_TIP
from labopt.gui.plots.preview import StructurePreview
from labopt.gui.widgets.background import LatestJob
from labopt.gui.widgets.basic import label
from labopt.gui.widgets.layouts import stack
from labopt.gui.widgets.table import Cell, Column, Table
from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.strategies import levels
from labopt.strategies.stage_description import method_of
from labopt.wording import counted, rounded

_LEVELS = range(levels.START_LEVEL, levels.START_LEVEL + 4)
_COLUMNS = [
    Column("Level", "How often the step has been halved, counting the first step as 1."),
    Column("Step", "As a share of the first step"),
    Column("σ required", SIGMA_TIP),
    Column("Replicates", "For each point. At the cap, σ stays larger than required."),
    Column("Runs, at most", "To measure one structure. Beaten points are dropped early."),
]


class Outlook(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot, self.summary = StructurePreview(), label(role="muted")
        self.costs = Table("Cost of each level")
        self._heading = label("What each level costs", "heading")
        parts = self.plot, self.summary, self._heading, self.costs
        self.setLayout(stack(label("The first round", "heading"), *parts, tall=self.plot))
        self.costs.setFixedHeight(self.costs.verticalHeader().defaultSectionSize() * 5 + 4)
        self.planner = LatestJob(self, delay_ms=100)
        self.planner.finished.connect(self._show)
        self._show(None)

    def show_setup(self, setup: Setup | None, sources: Sequence[Campaign]) -> None:
        self.planner.request(lambda: _state_of(setup, sources) if setup else None)

    def _show(self, state: State | None) -> None:
        self.plot.show_state(state)
        runs_every_point = state is not None and not method_of(state.setup).has_scouts
        self._heading.setVisible(runs_every_point)
        self.costs.setVisible(runs_every_point)
        self.summary.setText(_summary(state) if state else "")
        if state and runs_every_point:
            self.costs.show_rows(_COLUMNS, _LEVELS, lambda level: _cost(state, level))


def _state_of(setup: Setup, sources: Sequence[Campaign]) -> State | None:
    try:
        return Campaign.in_memory(setup, sources=sources).state
    except LabOptError:  # Create campaign will say why
        return None


def _summary(state: State) -> str:
    setup, method = state.setup, method_of(state.setup)
    first = f"The first round has {counted(len(state.pending), 'run')}."
    if not method.has_scouts:
        return (
            f"{first} The structure has {counted(len(state.stage.trial), 'point')}; the start is "
            f"run {levels.START_REPLICATES} times, to learn the scatter."
        )
    rounds = counted(math.ceil(setup.budget / setup.runs_per_round), "round")
    in_all = f"The budget of {counted(setup.budget, 'run')} makes {rounds}."
    scouts = sum(run.purpose == "scout" for run in state.pending)
    if state.sources:
        first += " Some are where the other campaign did best; the rest test how alike the two are."
    elif method.asks_sigma and scouts:
        first = f"The first round has the start, and {counted(scouts, 'scout')} spread widely."
    if method.asks_sigma:
        rivals = "its rivals" if method.has_structure else "the closest contenders"
        first += f" After that, up to half of each round goes to the best point and {rivals}."
    return f"{first} {in_all}"


def _cost(state: State, level: int) -> list[Cell]:
    setup = state.setup
    sd, sigma, uncapped, count = levels.precision(state, level)
    runs = count * len(state.stage.trial)
    if level == levels.START_LEVEL:
        runs += max(levels.START_REPLICATES - count, 0)
    is_known = setup.responses[setup.sigma_response].replicate_sd or setup.search.start_sigma
    halvings = level - levels.START_LEVEL
    return [
        Cell(str(level)),
        Cell(f"1/{2**halvings}" if halvings else "1"),
        Cell(rounded(sigma, sigma) if is_known else f"{sigma / sd:.2f} SD"),
        Cell(f"{count} (cap)" if count < uncapped else str(count), f"σ asks for {uncapped}."),
        Cell(f"{runs:,}", tone="warning" if runs > setup.budget else ""),
    ]
