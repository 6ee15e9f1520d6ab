"""What the plots are drawn from. Slow questions are answered in the background."""

from typing import Any

from PySide6.QtCore import QObject, Signal

from labopt.analysis.findings import Assessment
from labopt.charts.shared.subject import Fleeting, Question, Subject, Truth
from labopt.gui.staleness import is_alike
from labopt.gui.widgets.background import LatestJob
from labopt.record.state import State

Answers = dict[Question[Any], Any]
_MOST_ANSWERS = 24


class Source(QObject):
    """Until a new answer is ready the old one is given, so that no plot blinks."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.subject: Subject | None = None
        self._basis: Subject | None = None  # the state that was assessed, with its assessment
        self._answers: Answers = {}
        self._current: set[Question[Any]] = set()
        self._wanted: set[Question[Any]] = set()
        self._job = LatestJob(self)
        self._job.finished.connect(self._take_answers)
        self._is_stopped = False

    @property
    def is_idle(self) -> bool:
        return self._job.is_idle

    def show_state(self, state: State) -> None:
        basis = self._basis
        if basis is None or basis.state.campaign_id != state.campaign_id:
            self._rebase(Subject(state), keep=False)
        elif not is_alike(basis.state, state):
            self._rebase(Subject(state, None, basis.truth), keep=False)
        self._publish(state)

    def show_assessment(self, state: State, assessment: Assessment | None) -> None:
        if self.subject is not None and is_alike(self.subject.state, state):
            self._rebase(Subject(state, assessment, self.subject.truth), keep=True)
            self._publish(self.subject.state)

    def reveal(self, truth: Truth | None) -> None:
        if self.subject is not None and self._basis is not None and truth != self._basis.truth:
            self._rebase(Subject(self._basis.state, self._basis.assessment, truth), keep=False)
            self._publish(self.subject.state)

    def snapshot(self) -> Subject:
        """For another thread, in which it works out its own answers."""
        assert self.subject is not None, "there is nothing to draw before the first state"
        return Subject(self.subject.state, self.subject.assessment, self.subject.truth)

    def stop(self) -> None:
        self._is_stopped = True
        self._job.stop()

    def _rebase(self, basis: Subject, *, keep: bool) -> None:
        self._basis, self._current, self._wanted = basis, set(), set()
        newest = list(self._answers.items())[-_MOST_ANSWERS:]
        self._answers = dict(newest) if keep else {}

    def _publish(self, state: State) -> None:
        assert self._basis is not None
        self.subject = Subject(state, self._basis.assessment, self._basis.truth, self._look_up)
        self.changed.emit()

    def _look_up(self, question: Question[Any]) -> Any:
        # Of fleeting questions, one is worked on at a time. Its answer prompts the next.
        is_waiting = any(_is_same_kind(question, each) for each in self._wanted)
        if not (question in self._current or is_waiting or self._is_stopped):
            self._wanted.add(question)
            basis, wanted = self._basis, tuple(self._wanted)
            assert basis is not None
            self._job.request(lambda: (basis, {each: basis.ask(each) for each in wanted}))
        return next((a for q, a in self._answers.items() if _is_same_kind(question, q)), None)

    def _take_answers(self, found: tuple[Subject, Answers]) -> None:
        basis, answers = found
        if basis is self._basis and self.subject is not None:
            outdated = {old for old in self._answers for new in answers if _is_same_kind(old, new)}
            self._answers = {q: a for q, a in self._answers.items() if q not in outdated} | answers
            self._current = (self._current - outdated) | answers.keys()
            self._wanted -= answers.keys()
            self._publish(self.subject.state)


def _is_same_kind(one: Question[Any], other: Question[Any]) -> bool:
    """Whether the answer to the one takes the place of the other's."""
    return one == other or (isinstance(one, Fleeting) and type(one) is type(other))
