"""What a view is drawn from, and the one interface of every view."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol, TypeVar

from labopt.analysis.findings import Assessment
from labopt.charts.drawing.marks import Chart, Size
from labopt.charts.shared.doubts import doubts_in
from labopt.charts.shared.results import ResultArrays
from labopt.charts.shared.timeline import Step, steps_of
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.strategies.stage_description import StageDescription, describe
from labopt.wording import listed

Answer_co = TypeVar("Answer_co", covariant=True)
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Truth:
    """What a simulation knows of its first response."""

    values: Callable[[Array], Array]  # from rows of settings
    best: Point  # within the limits
    at_best: float


class Question(Protocol[Answer_co]):
    """Slow work that a view needs, such as the model on a grid. Hashable, so it can be cached."""

    def answer(self, subject: "Subject") -> Answer_co | None: ...


class Fleeting:
    """A question that changes under the mouse. The window makes do with its kind's last answer."""


@dataclass(frozen=True, eq=False)
class Subject:
    state: State
    assessment: Assessment | None = None
    truth: Truth | None = None
    # The window answers from what it has at hand, and has the work done in the background.
    lookup: Callable[[Question[Any]], Any] | None = None
    _answers: dict[Question[Any], Any] = field(default_factory=dict, init=False)

    @cached_property
    def results(self) -> ResultArrays:
        return ResultArrays(self.state, self.assessment.scales if self.assessment else ())

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        return steps_of(self.state)

    @cached_property
    def stages(self) -> list[StageDescription]:
        return [describe(self.state, index) for index in range(len(self.state.stages))]

    @property
    def stage(self) -> StageDescription:
        return self.stages[self.state.open_stage]

    @cached_property
    def doubts(self) -> dict[int, str]:
        """The runs whose results should be checked, each with a sentence."""
        found = doubts_in(self.state, self.assessment)
        return {run: doubt.sentence for run, doubt in found.items()}

    @property
    def simulated(self) -> bool:
        return bool(self.state.practice)

    @property
    def has_model(self) -> bool:
        return self.assessment is not None and self.assessment.band is not None

    @property
    def without_model(self) -> str:
        """A caption for a view that would have drawn the model; empty if there is one."""
        why = self.assessment.basis_note if self.assessment else ""
        return "" if self.has_model else f"Only the results are drawn. {why}".strip()

    @property
    def usual_values(self) -> str:
        """The end of a caption: where the model holds the observations that it allows for."""
        model = self.assessment.model if self.assessment else None
        noted = [each for each in model.inputs.covariates if len(each.known)] if model else []
        usual = [f"{c.observation.name} ({c.observation.show(c.usual)})" for c in noted]
        return f" Predictions are for the usual {listed(usual)}." if usual else ""

    def ask(self, question: Question[Answer]) -> Answer | None:
        if question not in self._answers:
            found = self.lookup(question) if self.lookup else question.answer(self)
            if isinstance(question, Fleeting):  # there is no end to them
                return found
            self._answers[question] = found
        answer: Answer | None = self._answers[question]
        return answer

    def ask_for_list(self, question: Question[list[Answer]]) -> list[Answer]:
        """Empty while there is no answer."""
        return self.ask(question) or []


class View(Protocol):
    """A choice of what to look at: immutable, so it can be handed to another thread."""

    def chart(self, subject: Subject, size: Size) -> Chart: ...
