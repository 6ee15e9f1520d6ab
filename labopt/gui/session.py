"""An open campaign as the window sees it: changes go in here, and news of them comes out."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget

from labopt.analysis.best import assess
from labopt.analysis.findings import Assessment, Interval
from labopt.analysis.ranges import with_ranges
from labopt.campaign import Campaign
from labopt.charts.shared.doubts import Doubt, doubts_in
from labopt.errors import Cancelled, LabOptError
from labopt.files import is_read_only
from labopt.gui.preferences import Preferences, is_reachable
from labopt.gui.staleness import carried_over
from labopt.gui.typing_state import Typing
from labopt.gui.widgets import prompts
from labopt.gui.widgets.background import Job, LatestJob, run_with_progress
from labopt.gui.widgets.file_pickers import file_stem, pick_campaign_path
from labopt.record.state import State
from labopt.setup.parts import Point
from labopt.storage.errors import StorageError
from labopt.strategies.stage_description import describe

WATCH_MS = 1000
_ASSESS_AFTER_MS = 150  # so that the model does not compete with painting, or with fast typing
_STORE_ELSEWHERE = "Store elsewhere…"
_Findings = tuple[State, Assessment | None, dict[Point, float]]


class _Signature(NamedTuple):
    """Of the campaign's file."""

    version: tuple[int, ...] = ()  # differs after any write or replacement; empty if it is gone
    is_read_only: bool = False


class Session(QObject):
    changed = Signal()
    assessed = Signal()
    attention_changed = Signal()  # a run was said to have failed
    said = Signal(str, str)  # a passing message, and its role in the theme

    def __init__(self, campaign: Campaign, window: QWidget, preferences: Preferences) -> None:
        super().__init__(window)
        self.campaign, self.window, self.preferences = campaign, window, preferences
        self.journal = campaign.journal  # what the views show
        self.assessment: Assessment | None = None
        self.assessed_state: State | None = None
        self.trouble = ""  # why the file cannot be written just now
        self.typing = Typing()
        self.doubts: dict[int, Doubt] = {}  # by run
        self._predictions: dict[Point, float] = {}
        self.is_busy = False
        self._signature: _Signature | None = None
        self._assessor = LatestJob(self, _ASSESS_AFTER_MS)
        self._assessor.finished.connect(self._take_assessment)
        self.wanted_ranges: dict[int, Interval] = {}  # by factor, the last one pulled first
        self._range_finder = LatestJob(self, _ASSESS_AFTER_MS)
        self._range_finder.finished.connect(self._take_ranges)
        self._watcher = LatestJob(self)
        self._watcher.finished.connect(self._take_signature)
        self._timer = QTimer(self, interval=WATCH_MS)
        self._timer.timeout.connect(self._watch)
        self._timer.start()
        self._request_assessment()

    @property
    def state(self) -> State:
        return self.journal.state

    @property
    def is_free(self) -> bool:
        """Whether something that the user did not ask for may change the campaign now."""
        return not (self.is_busy or self.typing.is_under_way or QApplication.activeModalWidget())

    @property
    def is_read_only(self) -> bool:
        return self._signature is not None and self._signature.is_read_only

    @property
    def predictions(self) -> Mapping[Point, float]:
        """Of `Setup.sigma_response`, at the points of the stage that was last assessed."""
        return self._predictions if self.fitting_assessment else {}

    @property
    def fitting_assessment(self) -> Assessment | None:
        """The last one, as far as it still holds."""
        found, basis = self.assessment, self.assessed_state
        return carried_over(found, basis, self.state) if found and basis else None

    def suggested_path(self, ending: str) -> Path:
        path = self.campaign.path
        folder = path.parent if path and is_reachable(path.parent) else self.preferences.folder
        return folder / f"{file_stem(self.state.setup.name)}{ending}"

    def attempt(self, action: Callable[[], object]) -> bool:
        """Do it, or tell the user why not. If the file fails, offer another and try again."""
        was_busy, self.is_busy = self.is_busy, True
        self.said.emit("", "muted")
        try:
            while True:
                try:
                    action()
                    return True
                except Cancelled as error:
                    self.said.emit(str(error), "muted")
                except StorageError as error:
                    if self._find_way_out(error):
                        continue
                except LabOptError as error:
                    prompts.tell(self.window, str(error))
                return False
        finally:
            self.is_busy = was_busy
            self._show_news()

    def attempt_slowly(self, title: str, job: Job[object]) -> bool:
        return self.attempt(lambda: run_with_progress(self.window, title, job))

    def store_elsewhere(self) -> bool:
        title = "Store the campaign in a new file"
        while path := pick_campaign_path(self.window, title, self.suggested_path("")):
            try:
                self.campaign.save_as(path)
            except LabOptError as error:
                prompts.tell(self.window, str(error))
                continue
            self.preferences.remember(path)
            self.trouble = ""
            self.changed.emit()
            self.said.emit(f"The campaign is now stored in {path}.", "muted")
            return True
        return False

    def want_range(self, factor: int, ends: Interval) -> None:
        """Have the operating ranges found again, with this one as near these ends as can be."""
        others = {index: each for index, each in self.wanted_ranges.items() if index != factor}
        self.wanted_ranges = {factor: ends} | others
        self._request_ranges()

    def forget_wanted_ranges(self) -> None:
        self.wanted_ranges = {}
        self._request_ranges()

    def close(self) -> None:
        self._timer.stop()
        self._assessor.stop()
        self._range_finder.stop()
        self._watcher.stop()
        self.campaign.back_up()

    def _find_way_out(self, error: StorageError) -> bool:
        text = f"{error}\n\nAll that was entered is still here, and can be stored in a new file."
        answer = prompts.ask(self.window, text, [_STORE_ELSEWHERE, "Try again"], "Not now")
        return self.store_elsewhere() if answer == _STORE_ELSEWHERE else answer is not None

    def _show_news(self) -> None:
        if self.campaign.journal is not self.journal:
            self.journal = self.campaign.journal
            self.typing.follow(self.state)
            self._find_doubts()
            self._request_assessment()
            self.changed.emit()
        for notice in self.campaign.take_notices():
            prompts.tell(self.window, notice)

    def _find_doubts(self) -> None:
        """None until the model has had its first say: it may explain what looks odd."""
        if self.assessed_state:
            self.doubts = doubts_in(self.state, self.fitting_assessment)

    def _request_assessment(self) -> None:
        self._assessor.request(partial(_findings, self.state))

    def _take_assessment(self, findings: _Findings) -> None:
        self.assessed_state, self.assessment, self._predictions = findings
        self._find_doubts()
        self.assessed.emit()
        self._request_ranges()

    def _request_ranges(self) -> None:
        """They are slow, so they follow the assessment, which is then announced again."""
        state, found, wanted = self.assessed_state, self.assessment, self.wanted_ranges
        if found and found.model and found.chance is not None:
            self._range_finder.request(lambda: (state, with_ranges(found, wanted)))

    def _take_ranges(self, findings: tuple[State, Assessment]) -> None:
        state, found = findings
        if state is self.assessed_state:
            self.assessment = found
            self.assessed.emit()

    def _watch(self) -> None:
        # Polled, because shares send no notifications; in a thread, because a lost one hangs.
        path = self.campaign.path
        if path and self._watcher.is_idle:
            self._watcher.request(lambda: _signature(path))

    def _take_signature(self, signature: _Signature) -> None:
        if signature == self._signature or not self.is_free:
            return
        self._signature, trouble = signature, ""
        try:
            if self.campaign.refresh():
                self.said.emit("Changes made by another window or command came in.", "muted")
            if self.is_read_only:
                trouble = f"{self.campaign.path} is read-only, so new results cannot go into it."
        except LabOptError as error:
            trouble = str(error)
        if trouble != self.trouble:
            self.trouble = trouble
            self.changed.emit()
        self._show_news()


def _findings(state: State) -> _Findings:
    found = assess(state) if state.data else None
    if not (found and found.band):
        return state, found, {}
    stage = state.stage
    points = [stage.pivot, *stage.structure, *(need.point for need in describe(state).needs)]
    _, estimates, _ = found.band(state.setup.space.rows(points), state.setup.sigma_response)
    return state, found, dict(zip(points, estimates.tolist(), strict=True))


def _signature(path: Path) -> _Signature:
    """The file is not opened: closing it would release the locks of a write in another thread."""
    try:
        status = path.stat()
        read_only = is_read_only(path) or not os.access(path.parent, os.W_OK)
    except OSError:
        return _Signature()
    return _Signature((status.st_mtime_ns, status.st_size, status.st_ino), read_only)
