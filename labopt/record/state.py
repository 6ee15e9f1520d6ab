"""What is true of a campaign at one moment. Nothing here changes once it is made."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

from labopt.errors import InputError
from labopt.record.events import (
    MoveMade,
    Origin,
    Purpose,
    SearchEnded,
    StageJudged,
    StageOpened,
    Status,
)
from labopt.setup.definition import Setup
from labopt.setup.parts import Point, Value
from labopt.wording import quoted


@dataclass(frozen=True)
class RunRecord:
    id: int
    point: Point  # as planned
    origin: Origin
    round: int
    stage: int
    values: tuple[float | None, ...]  # one for each response
    typed: tuple[str, ...]
    status: Status = "valid"
    reason: str = ""  # for the status
    note: str = ""
    as_run: Point | None = None
    is_replicate: bool = True  # False after a large slip
    source: str = ""
    revised: int = 0  # the last change to its values, status or as-run settings
    planned_for: Purpose = ""
    well: str = ""
    # By the index of a response whose value is the mean of several analyses.
    readings: Mapping[int, tuple[float, ...]] = field(default_factory=dict, hash=False)
    excused: tuple[int, ...] = ()  # the indices of responses that were added after it was closed
    is_outdated: bool = False  # the goal or the rules changed while it was open

    @property
    def purpose(self) -> str:
        """Why the run is there: a strategy's reason, or else where it came from."""
        return self.planned_for or self.origin

    @property
    def has_result(self) -> bool:
        return any(value is not None for value in self.values)

    @property
    def is_open(self) -> bool:
        # Earlier data may lack a response for good.
        if self.status != "valid" or self.origin == "earlier" or None not in self.values:
            return False
        return any(v is None and at not in self.excused for at, v in enumerate(self.values))

    @property
    def is_set_aside(self) -> bool:
        """No longer waited for. Any responses that it has by then still count."""
        return self.status in ("skipped", "withdrawn")

    @property
    def is_data(self) -> bool:
        return (self.status == "valid" or self.is_set_aside) and self.has_result

    @property
    def is_live(self) -> bool:
        """Whether it counts, or will once it has a result."""
        return self.is_open or self.is_data

    @property
    def actual(self) -> Point:
        return self.as_run or self.point

    @property
    def replicate_of(self) -> Point:
        return self.point if self.is_replicate else self.actual

    @property
    def standing(self) -> str:
        """The status in the user's words: 'valid' is told apart into open and done."""
        return self.status if self.status != "valid" else "open" if self.is_open else "done"


@dataclass(frozen=True)
class Stage:
    opened: StageOpened
    judged: StageJudged | None = None
    judged_in: int = 0  # the change that judged it, or last confirmed the judgement
    abandoned: bool = False


@dataclass(frozen=True)
class Move:
    made: MoveMade
    stage: int  # the stage whose results decided it
    round: int  # the last round before it
    last_run: int  # the highest run id before it
    abandoned: bool = False  # the chemist went back to before it


@dataclass(frozen=True)
class State:
    campaign_id: str
    setup: Setup
    runs: Mapping[int, RunRecord] = field(default_factory=dict)  # in the order handed out
    stages: tuple[Stage, ...] = ()
    open_stage: int = -1
    moves: tuple[Move, ...] = ()
    rounds: tuple[str, ...] = ()  # each round's sentence
    ended: SearchEnded | None = None
    # Runs that undo took back. Their ids may be on a printed plan, so no other point gets them.
    # The point is empty if it needs a factor that undo took back as well.
    undone_runs: Mapping[int, Point] = field(default_factory=dict)
    practice: str = ""  # see Created
    # Each name that a factor or a response has had, with its name now. So too a factor's choices.
    former_names: Mapping[str, str] = field(default_factory=dict)
    former_choices: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    so_far: Mapping[str, Value] = field(default_factory=dict)  # of each factor that joined later

    @property
    def round(self) -> int:
        return len(self.rounds)

    @property
    def stage(self) -> StageOpened:
        return self.stages[self.open_stage].opened

    @property
    def sentence(self) -> str:
        """What the last step did."""
        return self.ended.sentence if self.ended else self.rounds[-1]

    @cached_property
    def pending(self) -> tuple[RunRecord, ...]:
        return tuple(run for run in self.runs.values() if run.is_open)

    @cached_property
    def data(self) -> tuple[RunRecord, ...]:
        """The valid runs that have a value for at least one response."""
        return tuple(run for run in self.runs.values() if run.is_data)

    @cached_property
    def spent(self) -> int:
        """The runs that count against the budget, open ones included."""
        return sum(
            run.origin == "planned" and (run.has_result or not run.is_set_aside)
            for run in self.runs.values()
        )

    @property
    def budget_left(self) -> int:
        return max(self.setup.budget - self.spent, 0)

    def is_last_round(self, size: int) -> bool:
        """Whether a further round of this size would spend the budget."""
        return self.budget_left <= size

    @cached_property
    def impossible(self) -> frozenset[Point]:
        return frozenset(
            run.replicate_of for run in self.runs.values() if run.status == "impossible"
        )

    @cached_property
    def replicates(self) -> Mapping[Point, tuple[RunRecord, ...]]:
        """The data, point by point."""
        groups: dict[Point, list[RunRecord]] = {}
        for run in self.data:
            groups.setdefault(run.replicate_of, []).append(run)
        return {point: tuple(runs) for point, runs in groups.items()}

    @cached_property
    def point_names(self) -> Mapping[Point, str]:
        """P1, P2 ... in order of appearance; the open stage's unplanned points come last.

        Where run 7 slipped to is R7, so that no name on a printed plan ever shifts.
        """
        points = [run.point for run in self.runs.values()]
        points += self.stage.trial if self.stages else ()
        names = {point: f"P{n}" for n, point in enumerate(dict.fromkeys(points), start=1)}
        for run in self.runs.values():
            names.setdefault(run.replicate_of, f"R{run.id}")
        return names

    def run(self, run_id: object) -> RunRecord:
        if not isinstance(run_id, bool) and isinstance(run_id, Hashable):
            if run_id in self.runs:
                return self.runs[cast(int, run_id)]
            if run_id in self.undone_runs:
                raise InputError(f"Run {run_id} was taken back by Undo. Redo brings it back.")
        raise InputError(f"This campaign has no run {quoted(run_id)}.")
