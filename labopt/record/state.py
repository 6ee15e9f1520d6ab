"""What is true of a campaign at one moment. Nothing here changes once it is made."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property

from labopt.errors import InputError
from labopt.record.events import (
    MoveMade,
    Origin,
    Purpose,
    RunAdded,
    SearchEnded,
    StageJudged,
    StageOpened,
    Status,
)
from labopt.record.sources import Source
from labopt.setup.definition import Setup
from labopt.setup.fields import finite
from labopt.setup.parts import Point, Value
from labopt.setup.recipe import Amount, Recipe
from labopt.wording import quoted

_NO_RECIPE = Recipe((), ())


@dataclass(frozen=True)
class RunRecord:
    id: int
    point: Point  # as planned
    origin: Origin
    round: int
    stage: int
    entered: tuple[float | None, ...]  # one for each response; see `values`
    typed: tuple[str, ...]
    observations: tuple[Value | None, ...] = ()  # one for each observation
    observations_typed: tuple[str, ...] = ()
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
    not_observed: tuple[int, ...] = ()  # of observations that were first needed after it was closed
    # By the index of a response: a value that was doubted, and that the chemist says is right.
    vouched: Mapping[int, float] = field(default_factory=dict, hash=False)
    recipe: Recipe | None = None  # that it was made by, if the setup has changed since
    former_recipes: tuple[Recipe, ...] = ()  # that a plan may have shown before it was made

    # The rest follows from the above: see calculating.py.
    values: tuple[float | None, ...] = ()  # one for each response, entered or calculated
    no_value: Mapping[int, str] = field(default_factory=dict, hash=False)  # why a formula failed
    awaited: tuple[str, ...] = ()  # the observations and responses that are still to be entered
    is_measured: bool = False  # it has a value that does not follow from its settings alone
    has_result: bool = False  # it has that, or an observation that a formula needs

    @staticmethod
    def blank(setup: Setup, added: RunAdded, round: int, stage: int) -> "RunRecord":
        return _blank(len(setup.responses), len(setup.observations)).but(
            id=added.run,
            point=added.point,
            origin=added.origin,
            round=round,
            stage=stage,
            source=added.source,
            planned_for=added.purpose,
            well=added.well,
        )

    def but(self, **fields: object) -> "RunRecord":
        """As `dataclasses.replace`, which would take most of the time of opening a large file."""
        changed = object.__new__(RunRecord)
        object.__setattr__(changed, "__dict__", vars(self) | fields)
        return changed

    def given(self, setup: Setup) -> dict[str, Value | None]:
        """What was entered, under the name of each response and observation."""
        names = (each.name for each in (*setup.responses, *setup.observations))
        return dict(zip(names, (*self.entered, *self.observations), strict=True))

    @property
    def purpose(self) -> str:
        """Why the run is there: a strategy's reason, or else where it came from."""
        return self.planned_for or self.origin

    @property
    def is_untouched(self) -> bool:
        """Whether it is open, and nothing shows that it has been made."""
        is_noted = any(value is not None for value in self.observations)
        return self.is_open and not (self.has_result or self.as_run or is_noted)

    @property
    def is_open(self) -> bool:
        # Earlier data may lack a response for good.
        return self.status == "valid" and self.origin != "earlier" and bool(self.awaited)

    @property
    def is_set_aside(self) -> bool:
        """No longer waited for. Any responses that it has by then still count."""
        return self.status in ("skipped", "withdrawn")

    @property
    def is_data(self) -> bool:
        return (self.status == "valid" or self.is_set_aside) and self.is_measured

    @property
    def is_live(self) -> bool:
        """Whether it counts, or will once it has a result or once its formula gives one."""
        return self.is_open or self.is_data or (self.status == "valid" and self.has_result)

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


@cache
def _blank(responses: int, observations: int) -> RunRecord:
    results, noted = (None,) * responses, (None,) * observations
    typed, noted_as = ("",) * responses, ("",) * observations
    return RunRecord(0, (), "planned", 0, 0, results, typed, noted, noted_as, values=results)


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
    # Each name that a factor, response or observation has had, with its name now. So too choices
    # and reagents.
    former_names: Mapping[str, str] = field(default_factory=dict)
    former_choices: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    former_reagents: Mapping[str, str] = field(default_factory=dict)
    so_far: Mapping[str, Value] = field(default_factory=dict)  # of each factor that joined later
    sources: tuple[Source, ...] = ()  # the campaigns that this one learns from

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

    @property
    def not_begun(self) -> list[RunRecord]:
        """The planned runs that have no result yet, and so may be planned again."""
        return [run for run in self.pending if run.origin == "planned" and not run.has_result]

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
    def points_with_runs(self) -> frozenset[Point]:
        """As planned or as run, with a result or without."""
        return frozenset(p for run in self.runs.values() for p in (run.point, run.replicate_of))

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

    def recipe(self, run: RunRecord) -> Recipe:
        """Earlier data was made by none of ours."""
        return _NO_RECIPE if run.origin == "earlier" else run.recipe or self.setup.recipe

    def amounts(self, run: RunRecord) -> Mapping[str, Amount]:
        """What a run had, or is to have, by reagent."""
        return self.recipe(run).amounts(run.actual)

    def run(self, run_id: object) -> RunRecord:
        wanted = finite(run_id)
        if wanted is not None and wanted in self.runs:
            return self.runs[int(wanted)]
        if wanted in self.undone_runs:
            raise InputError(f"Run {run_id} was taken back by Undo. Redo brings it back.")
        raise InputError(f"This campaign has no run {quoted(run_id)}.")
