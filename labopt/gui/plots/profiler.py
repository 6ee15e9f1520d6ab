"""The Response tab: the profiler, whose settings are dragged or typed; the map; the trade-off."""

from dataclasses import replace

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLineEdit

from labopt.charts.drawing import text
from labopt.charts.response import dialling
from labopt.charts.response.contour import ContourView
from labopt.charts.response.profiler import ProfilerView
from labopt.charts.response.profiler_layout import has_room_for_all
from labopt.charts.response.trade_off import TradeOffView
from labopt.charts.shared import cuts
from labopt.charts.shared.subject import View
from labopt.errors import InputError
from labopt.gui.best.wording import leading_response
from labopt.gui.plots.controls import Choice, CutChoice, PairChoice, response_choice
from labopt.gui.plots.items import width_on_screen
from labopt.gui.plots.page import Page
from labopt.gui.plots.source import Source
from labopt.gui.widgets.basic import button, remark_label, tooltip
from labopt.gui.widgets.combo_box import ComboBox
from labopt.gui.widgets.layouts import chain_tab_order, discard
from labopt.setup.definition import Setup
from labopt.setup.parts import Factor, Point, Value
from labopt.tables.values import read_value
from labopt.wording import cell, quoted

_ALL = -1


class ResponsePage(Page):
    run_wanted = Signal(object)  # a point

    def __init__(self, source: Source) -> None:
        self.mode = Choice("Response plot", "How to look at what the factors do to the results.")
        self.profiled = Choice("Responses drawn", "Whose curves to draw. All are predicted.")
        self.response = response_choice()
        self.factors = CutChoice()
        self.responses = PairChoice("Response")
        controls = self.mode, self.profiled, self.response, self.factors, self.responses
        super().__init__(source, "Plot of the response", *controls)
        self.fields: list[QLineEdit | ComboBox] = []
        self._factors: tuple[Factor, ...] = ()
        self._point: Point | None = None  # None: follow the best settings
        self.to_best = button("Back to best", lambda: self._set(None), "Go to the best settings.")
        self.add_run = button("Add a run here", self._ask_for_run, "Add a run at these settings.")
        self.row.addWidget(self.to_best)
        self.row.addWidget(self.add_run)
        self.problem = remark_label("problem")
        self.column.addWidget(self.problem)
        self.canvas.dialled.connect(self._drag)
        # Queued, since a chart is made while it is being painted.
        self.canvas.laid_out.connect(self._place_fields, Qt.ConnectionType.QueuedConnection)

    def view(self) -> View:
        mode = self.mode.currentData()
        if mode == "map":
            return ContourView(self.response.currentIndex(), self.factors.cut)
        return TradeOffView(self.responses.pair) if mode == "trade-off" else self._profiler()

    def live_view(self) -> View:
        view = self.view()
        return replace(view, is_live=True) if isinstance(view, ProfilerView) else view

    def arrange(self, setup: Setup) -> None:
        modes = {"Profiler": "profiler"}
        several = len(setup.responses) > 1
        if len(cuts.free_factors(setup.space)) > 1:
            modes["Map"] = "map"
        if several:
            modes["Trade-off"] = "trade-off"
        self.mode.offer(modes)
        mode = self.mode.currentData()
        names = {f" {response.name}": n for n, response in enumerate(setup.responses)}
        self.profiled.offer({"All responses": _ALL, **names})
        self.profiled.setVisible(mode == "profiler" and several)
        self.response.offer_each(setup.responses, leading_response(setup))
        self.response.setVisible(mode == "map" and several)
        self.factors.offer_cuts(setup.space)
        self.factors.setVisible(mode == "map")
        goals_first = sorted(enumerate(setup.responses), key=lambda each: each[1].goal == "none")
        self.responses.offer(dict(goals_first))
        self.responses.setVisible(mode == "trade-off")
        self.problem.setText("")
        if setup.factors != self._factors or (self._point and not setup.space.allows(self._point)):
            self._point = None
            self._make_fields(setup.factors)

    def follow(self) -> None:
        super().follow()
        if subject := self.source.subject:
            space, best = subject.state.setup.space, ProfilerView().settings(subject)
            self.factors.suggest(cuts.usual_cut(space, cuts.for_a_map(space, best)))
        self._fit_responses()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_responses()

    def _fit_responses(self) -> None:
        """All get their curves while there is room, until the user picks."""
        if self._setup is not None and not self.profiled.is_picked:
            with text.measured_by(width_on_screen):
                fits = has_room_for_all(self._setup, self.canvas.width(), self.canvas.height())
            self.profiled.setCurrentIndex(0 if fits else 1 + leading_response(self._setup))

    def _profiler(self) -> ProfilerView:
        chosen = self.profiled.currentData()
        every = range(self.profiled.count() - 1)
        return ProfilerView(tuple(every) if chosen == _ALL else (chosen,), self._point)

    def _settings(self) -> Point:
        assert self.source.subject is not None
        return self._profiler().settings(self.source.subject)

    def _make_fields(self, factors: tuple[Factor, ...]) -> None:
        for old in self.fields:
            old.blockSignals(True)
            discard(old)
        self._factors = factors
        self.fields = [self._field(index, factor) for index, factor in enumerate(factors)]
        chain_tab_order([self.canvas, *self.fields])

    def _field(self, index: int, factor: Factor) -> QLineEdit | ComboBox:
        """It stands on the canvas, beneath its factor's panels."""
        field: QLineEdit | ComboBox
        if factor.choices:
            field = ComboBox(self.canvas)
            field.addItems(factor.choices)
            field.activated.connect(lambda: self._type(index))
        else:
            field = QLineEdit(self.canvas, alignment=Qt.AlignmentFlag.AlignCenter)
            field.editingFinished.connect(lambda: self._type(index))
        field.setAccessibleName(factor.heading)
        field.setToolTip(tooltip(f"{factor.heading}: predict the results at this setting."))
        field.hide()
        return field

    def _place_fields(self) -> None:
        chart = self.canvas.chart
        dials = chart.dials if chart and len(chart.dials) == len(self.fields) else ()
        self.to_best.setVisible(bool(dials))
        self.to_best.setEnabled(self._point is not None)
        self.add_run.setVisible(bool(dials))
        for field in self.fields:
            field.setVisible(bool(dials))
        if not dials or len(self._settings()) != len(dials):
            return
        for field, dial, value in zip(self.fields, dials, self._settings(), strict=True):
            field.setGeometry(QRectF(*dial.field).toRect())
            if isinstance(field, ComboBox):
                field.setCurrentText(cell(value))
            elif not field.isModified() and field.text() != cell(value):
                field.setText(cell(value))

    def _drag(self, index: int, place: float) -> None:
        assert self._setup is not None
        self._set(dialling.dragged(self._setup.space, self._settings(), index, place))

    def _type(self, index: int) -> bool:
        """Whether what stands in the field could be taken. If not, it stays to be put right."""
        assert self._setup is not None
        field, factor = self.fields[index], self._factors[index]
        if isinstance(field, QLineEdit) and not field.isModified():
            return True
        try:
            if isinstance(field, ComboBox):
                value: Value = factor.choices[field.currentIndex()]
            else:
                value = _number(field.text(), factor)
            self._set(dialling.typed(self._setup.space, self._settings(), index, value))
        except InputError as error:
            self.problem.setText(str(error))
            self.canvas.refresh()
            return False
        return True

    def _set(self, point: Point | None) -> None:
        self._point = point
        for field in self.findChildren(QLineEdit):
            field.setModified(False)  # so that it follows
        self.problem.setText("")
        self.canvas.refresh()

    def _ask_for_run(self) -> None:
        """What is still being typed counts: on a Mac, a click leaves the focus in the field."""
        typing = [n for n, field in enumerate(self.fields) if isinstance(field, QLineEdit)]
        if all(map(self._type, typing)):
            assert self._setup is not None
            self.run_wanted.emit(self._setup.space.nearest_to(self._settings()))


def _number(typed: str, factor: Factor) -> float:
    reading = read_value(typed, factor.unit)
    if reading.kind != "number" or reading.value is None:
        raise InputError(f"{factor.name} needs one plain number, unlike {quoted(typed)}.")
    return reading.value
