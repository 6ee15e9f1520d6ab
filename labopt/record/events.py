"""Everything that can happen to a campaign.

These classes are the file format (docs/file-format.md): a class's name is the event's kind and
its fields are the JSON keys. Add fields with defaults; never rename or remove one.
"""

from dataclasses import dataclass, field
from typing import Any, Literal

from labopt.search.engine import MoveKind
from labopt.setup.parts import Point, Value

# skipped: the chemist went on without it. withdrawn: the plan changed before it was run.
Status = Literal["valid", "spoiled", "impossible", "excluded", "skipped", "withdrawn"]
# Only planned runs count against the budget.
Origin = Literal["planned", "own", "confirmation", "earlier"]
# Why a strategy planned a run. check: it repeats a result that is in doubt. Empty in version 1.
# edge: a confirmation run at a corner of the operating ranges.
Purpose = Literal["", "start", "structure", "replicate", "scout", "check", "edge"]
# contenders: the pooled search where no factor can be stepped along, so that there is no structure.
StageKind = Literal["start", "reflection", "expansion", "contraction", "guided", "contenders"]
ColumnKind = Literal["numbers", "choices", "pass_fail"]
EndReason = Literal["budget", "resolution", "nowhere", "settled"]


@dataclass(frozen=True)
class Created:
    campaign_id: str
    setup: dict[str, Any]
    practice: str = ""  # the simulated reaction that gives its results; empty for real work


@dataclass(frozen=True)
class SetupChanged:
    """Factors, responses and observations keep their places, whatever their names."""

    setup: dict[str, Any]
    differences: tuple[tuple[str, str, str], ...]  # what, old, new
    so_far: dict[str, Value] = field(default_factory=dict)  # each new factor, in all earlier runs
    renamed_choices: dict[str, dict[str, str]] = field(default_factory=dict)  # factor, old, new
    outdates_plan: bool = False  # the open runs might not have been planned under this setup
    renamed_reagents: dict[str, str] = field(default_factory=dict)  # old, new


@dataclass(frozen=True)
class StageOpened:
    """A strategy begins to measure a set of points. It may take several rounds."""

    kind: StageKind
    level: int
    sigma_level: int  # the level whose σ the trial points need: one lower for an expansion
    pivot: Point
    structure: tuple[Point, ...]  # the accepted structure; the trial itself until there is one
    trial: tuple[Point, ...]  # without repeats
    memory: dict[str, Any] = field(default_factory=dict)  # the strategy's own; plain JSON
    is_pooled: bool = False  # of the pooled search: scouts run beside it, and not every point is

    @property
    def strategy(self) -> str:
        return "guided" if self.kind == "guided" else "pooled" if self.is_pooled else "structure"


@dataclass(frozen=True)
class Contender:
    point: Point
    runs: tuple[int, ...]
    score: float | None = None  # the pooled value that the engine was told; higher is better
    own_score: float | None = None  # of its own replicates, if they counted
    weight: float = 0.0  # the pooled value is as precise as the mean of so many runs
    value: float | None = None  # pooled, of the first response
    sigma: float | None = None  # reached, in its units


@dataclass(frozen=True)
class StageJudged:
    """What the open stage compared, so that a later correction can be tried against it.

    The earlier contender wins a tie.
    """

    contenders: tuple[Contender, ...]
    winner: int
    margin: float = 0.0  # by which the first contender had to be beaten
    sigma_required: float | None = None


@dataclass(frozen=True)
class MoveMade:
    kind: MoveKind | Literal["leap"]  # a leap rebuilds the structure elsewhere, at the same level
    sentence: str
    level_before: int
    level_after: int
    pivot_before: Point
    pivot_after: Point
    before: tuple[Point, ...]  # for the structure search, before[i] becomes after[i]
    after: tuple[Point, ...]
    rejected: tuple[Point, ...] = ()  # measured and not kept


@dataclass(frozen=True)
class RoundOpened:
    sentence: str  # what happened at this step, and why


@dataclass(frozen=True)
class RunAdded:
    run: int
    point: Point
    origin: Origin = "planned"
    source: str = ""  # identifies the table row it came from, so that none is read twice
    purpose: Purpose = ""
    well: str = ""  # such as "B3", in a campaign with a plate


@dataclass(frozen=True)
class ValueRecorded:
    run: int
    response: str
    value: float | None  # None takes a value back
    previous: float | None = None
    typed: str = ""
    readings: tuple[float, ...] = ()  # several analyses of the run, whose mean is the value


@dataclass(frozen=True)
class ObservationRecorded:
    run: int
    observation: str
    value: Value | None  # None takes a value back
    previous: Value | None = None
    typed: str = ""
    readings: tuple[float, ...] = ()


@dataclass(frozen=True)
class ValueVouched:
    """The chemist has checked a doubted result, and it is right. That holds until it changes."""

    run: int
    response: str
    value: float


@dataclass(frozen=True)
class StatusSet:
    run: int
    status: Status
    previous: Status = "valid"
    reason: str = ""


@dataclass(frozen=True)
class NoteSet:
    run: int
    note: str
    previous: str = ""


@dataclass(frozen=True)
class AsRunSet:
    run: int
    point: Point | None  # None: as planned after all
    is_replicate: bool
    previous: Point | None = None


@dataclass(frozen=True)
class RecipeKept:
    """The run was made by a plan from before a change of its amounts."""

    run: int
    recipe: int  # its place among the run's former recipes


@dataclass(frozen=True)
class Column:
    name: str
    unit: str
    kind: ColumnKind
    values: tuple[Value | None, ...]  # one for each run


@dataclass(frozen=True)
class LearntFrom:
    """A copy of another campaign's valid results. It replaces an earlier copy of the same."""

    name: str
    campaign_id: str
    file: str  # its name, without the folder
    runs: tuple[int, ...]
    factors: tuple[Column, ...]  # as run
    responses: tuple[Column, ...]


@dataclass(frozen=True)
class SearchEnded:
    reason: EndReason
    sentence: str


@dataclass(frozen=True)
class WentBack:
    """The stage is open again, and the moves made since it are set aside."""

    stage: int


@dataclass(frozen=True)
class MoveKept:
    """The chemist stays on course although a correction speaks against this stage's outcome."""

    stage: int


@dataclass(frozen=True)
class Undone:
    change: int


@dataclass(frozen=True)
class Redone:
    change: int


Event = (
    Created
    | SetupChanged
    | StageOpened
    | StageJudged
    | MoveMade
    | RoundOpened
    | RunAdded
    | ValueRecorded
    | ObservationRecorded
    | ValueVouched
    | StatusSet
    | NoteSet
    | AsRunSet
    | RecipeKept
    | LearntFrom
    | SearchEnded
    | WentBack
    | MoveKept
    | Undone
    | Redone
)


@dataclass(frozen=True)
class Change:
    """The events of one action: stored together, and undone together."""

    number: int  # from 1
    time: str  # ISO 8601, with the offset from UTC
    label: str
    reason: str
    events: tuple[Event, ...]
