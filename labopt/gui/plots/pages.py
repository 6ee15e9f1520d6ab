"""The Structure, Progress and Checks tabs."""

from PySide6.QtGui import QHideEvent

from labopt.charts.checks.outside import LikenessView, ObservationView
from labopt.charts.checks.precision import PrecisionView
from labopt.charts.checks.sigmas import is_comparing
from labopt.charts.checks.view import ChecksView
from labopt.charts.progress.view import ProgressView
from labopt.charts.shared.cuts import Cut, free_factors
from labopt.charts.shared.subject import Subject, View
from labopt.charts.structure.framing import moved_most, needs_zoom
from labopt.charts.structure.view import StructureView, form_of, has_room_for_surface
from labopt.gui.best.wording import leading_response
from labopt.gui.plots.controls import Choice, CutChoice, response_choice, tick
from labopt.gui.plots.page import Page
from labopt.gui.plots.player import Player
from labopt.gui.plots.source import Source
from labopt.gui.widgets.basic import tooltip
from labopt.gui.widgets.layouts import row
from labopt.record.state import State
from labopt.setup.definition import Setup


class StructurePage(Page):
    def __init__(self, source: Source) -> None:
        self.mode = Choice("Structure plot", "How to look at three or more factors.")
        self.factors = CutChoice()
        self.contours = tick("Model", "")
        self.zoom = tick("Zoom", "Follow the structure closely, beside an overview of the scouts.")
        self.response = response_choice()
        super().__init__(source, "Plot of the structure", self.mode, self.factors, self.response)
        self.player = Player()
        # Beneath the plot, which leaves the row above it to the names of factors.
        self.column.addLayout(row(self.player, self.contours, self.zoom, wide=self.player))
        for box in (self.contours, self.zoom):
            box.toggled.connect(self.canvas.refresh)
        self.player.moved.connect(self.canvas.refresh)
        self.canvas.pair_clicked.connect(self._open_pair)
        self._state: State | None = None
        self._zooms_by_itself = True  # until the user decides
        self.zoom.clicked.connect(self._leave_zoom_alone)

    def view(self) -> StructureView:
        return StructureView(
            self.player.position,
            self.mode.currentData(),
            self.factors.cut,
            self.contours.isChecked(),
            self.zoom.isChecked(),
            response=self.response.currentIndex(),
        )

    def arrange(self, setup: Setup) -> None:
        count = len(free_factors(setup.space))
        several = {"All pairs": "matrix", "Parallel": "parallel"} if count > 2 else {}
        self.mode.offer({"Map": "pair", **several})
        mode = self.mode.currentData()
        self.factors.offer_cuts(setup.space)
        self.factors.setVisible(mode == "pair" and count > 1)
        self.response.offer_each(setup.responses, leading_response(setup))
        self._offer_ticks(setup)

    def follow(self) -> None:
        super().follow()
        subject = self.source.subject
        if subject is None:
            return
        self.contours.setEnabled(subject.has_model and subject.truth is None)
        self.contours.setToolTip(tooltip(_contours_tip(subject)))
        if self._zooms_by_itself:
            self.zoom.setChecked(needs_zoom(subject))
        state, before = subject.state, self._state
        if state is not before:
            self._state = state
            self.factors.suggest(moved_most(subject))
            self._offer_ticks(state.setup)
            self._extend_timeline(before, subject)

    def _extend_timeline(self, before: State | None, subject: Subject) -> None:
        """A new move is played if it can be seen, and else skipped."""
        last = len(subject.steps) - 1
        is_same = before is not None and before.campaign_id == subject.state.campaign_id
        has_moved = before is not None and len(subject.state.stages) > len(before.stages)
        is_played = is_same and has_moved and self.isVisible()
        self.player.set_last(last, animate=is_played)
        if not is_played and (has_moved or not is_same):
            self.player.go_to(last)

    def stop(self) -> None:
        self.player.finish()

    def hideEvent(self, event: QHideEvent) -> None:
        self.stop()

    def _offer_ticks(self, setup: Setup) -> None:
        form = form_of(setup.space, self.mode.currentData(), self.factors.cut)
        self.zoom.setVisible(form in ("line", "plane"))
        self.contours.setVisible(has_room_for_surface(form, len(setup.factors)))

    def _leave_zoom_alone(self) -> None:
        self._zooms_by_itself = False

    def _open_pair(self, pair: Cut) -> None:
        self.factors.choose(pair)
        self.mode.setCurrentIndex(0)


class ProgressPage(Page):
    def __init__(self, source: Source) -> None:
        self.response = response_choice()
        super().__init__(source, "Plot of progress", self.response)

    def view(self) -> View:
        return ProgressView(self.response.currentIndex())

    def arrange(self, setup: Setup) -> None:
        self.response.offer_each(setup.responses, leading_response(setup))


class ChecksPage(Page):
    def __init__(self, source: Source) -> None:
        self.mode = Choice("Check", "What to check.")
        self.response = response_choice()
        self.every_point = tick(
            "All points", "Show every point of the search, not only those now being compared."
        )
        super().__init__(source, "Plot of the checks", self.mode, self.response, self.every_point)

    def view(self) -> View:
        (kind, index), response = self.mode.currentData(), self.response.currentIndex()
        views: dict[str, View] = {
            "overview": ChecksView(response),
            "points": PrecisionView(response, self.every_point.isChecked()),
            "observation": ObservationView(index, response),
            "source": LikenessView(index),
        }
        return views[kind]

    def arrange(self, setup: Setup) -> None:
        subject = self.source.subject
        assert subject is not None
        modes = {"Overview": ("overview", 0), "Points and their σ": ("points", 0)}
        for index, observation in enumerate(setup.observations):
            if observation.allow_for:
                modes[f"Effect of {observation.name}"] = "observation", index
        for index, source in enumerate(subject.state.sources):
            words = f"Against {source.name}"
            if words in modes:  # two campaigns of one name
                words += f" ({index + 1})"
            modes[words] = "source", index
        self.mode.offer(modes)
        kind, _ = self.mode.currentData()
        self.response.offer_each(setup.responses, leading_response(setup))
        self.response.setVisible(kind != "source" and len(setup.responses) > 1)
        self.every_point.setVisible(kind == "points" and is_comparing(subject))

    def follow(self) -> None:
        self.rearrange()  # the controls depend on more than the setup


def _contours_tip(subject: Subject) -> str:
    if subject.truth is not None:
        return "The simulation's true surface is shown in place of the model's."
    if not subject.has_model:
        return "There is no model to draw yet: it needs more results that agree with each other."
    return (
        "Draw behind the points what all results together suggest about the settings between them."
    )
