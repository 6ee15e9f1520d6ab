"""What a stage is, for all who show one. They ask here, and never for the strategy's name."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from labopt.analysis.means import evidence_of
from labopt.record.events import StageOpened
from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.setup.parts import Point
from labopt.strategies import levels
from labopt.strategies.stages.point_values import Need, Standing, open_needs, stage_summaries

__all__ = ["Method", "Need", "StageDescription", "describe", "method_of", "stage_summaries"]


@dataclass(frozen=True)
class Method:
    name: str  # as a sentence would give it
    has_structure: bool  # the engine reflects, expands and contracts
    has_scouts: bool  # the model picks runs; of a structure, only the pivot and its rivals are run
    asks_sigma: bool  # points are replicated until they reach the level's σ


STRUCTURE = Method("the structure search", has_structure=True, has_scouts=False, asks_sigma=True)
POOLED = Method("the pooled search", has_structure=True, has_scouts=True, asks_sigma=True)
CONTEST = Method("the pooled search", has_structure=False, has_scouts=True, asks_sigma=True)
GUIDED = Method("the guided search", has_structure=False, has_scouts=True, asks_sigma=False)


def method_of(subject: Setup | StageOpened) -> Method:
    """The one that a setup will follow, or that a stage did."""
    if subject.strategy != "pooled":
        return STRUCTURE if subject.strategy == "structure" else GUIDED
    if isinstance(subject, Setup):
        return POOLED if levels.has_room_for_structure(subject) else CONTEST
    return CONTEST if subject.kind == "contenders" else POOLED


_latest: list["StageDescription"] = []


def describe(state: State, index: int | None = None) -> "StageDescription":
    """Of the stage with this index; by default the open one, which all views share."""
    if index is not None and index != state.open_stage:
        return StageDescription(state, index)
    known = next((each for each in tuple(_latest) if each.state is state), None)
    found = known or StageDescription(state, state.open_stage)
    _latest[:] = [found]
    return found


class StageDescription:
    """All its values are measured. Predictions come from an assessment, and stand apart."""

    def __init__(self, state: State, index: int) -> None:
        self.state, self._is_open = state, index == state.open_stage
        self.opened, self._judged = state.stages[index].opened, state.stages[index].judged
        self.method, self._response = method_of(self.opened), state.setup.sigma_response

    @cached_property
    def stored_predictions(self) -> dict[Point, float]:
        """Of the first response. Only labopt 1.1 judged stages on these; otherwise it is empty."""
        contenders = self._judged.contenders if self._judged else ()
        return {each.point: each.value for each in contenders if each.value is not None}

    @cached_property
    def sigma_required(self) -> float | None:
        """At today's replicate SD, as each σ reached is. None if no σ was asked of the means."""
        if not self.method.asks_sigma or self.stored_predictions:
            return None
        return levels.precision(self.state, self.opened.sigma_level).sigma

    @cached_property
    def needs(self) -> list[Need]:
        """One for each point compared: as it stands if the stage is open, or as it was judged."""
        if not self._is_open:
            return self._as_judged()
        return open_needs(self.state) if self.method.asks_sigma else self._of_scouts()

    def _as_judged(self) -> list[Need]:
        """A stage that was left unjudged, as by a leap, has none."""
        state, required = self.state, self.sigma_required
        contenders = self._judged.contenders if self._judged else ()
        runs = {each.point: each.runs for each in contenders}
        summaries = evidence_of(state).summaries(
            (point, [state.runs[run] for run in ids if state.runs[run].is_data])
            for point, ids in runs.items()
        )
        needs = []
        for point, own in zip(runs, summaries, strict=True):
            standing: Standing = "enough"
            if point in state.impossible:
                standing = "impossible"
            elif not own.count:
                standing = "not_run"
            elif required and own.errors[self._response] <= required * (1 + 1e-9):
                standing = "reached"
            needs.append(Need(point, own, own.count, required, standing, self._response))
        return needs

    def _of_scouts(self) -> list[Need]:
        state, trial, needs = self.state, self.opened.trial, []
        still_open = Counter(run.point for run in state.pending)
        for point, own in zip(trial, stage_summaries(state, trial), strict=True):
            more = still_open[point]
            standing: Standing = "measuring" if more else "enough" if own.count else "skipped"
            if point in state.impossible:
                standing = "impossible"
            needs.append(Need(point, own, own.count + more, None, standing, self._response))
        return needs
