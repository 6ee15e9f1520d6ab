"""The points being compared, and how far each is from the σ that it needs."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton, QWidget

from labopt.analysis.means import Summary, evidence_of
from labopt.charts.shared.results import lasting_name
from labopt.gui.bench.runs_table import POINT_TIP
from labopt.gui.session import Session
from labopt.gui.widgets.basic import ElidedLabel, tooltip
from labopt.gui.widgets.layouts import flush, row, stack
from labopt.gui.widgets.table import Cell, Column, Table
from labopt.record.state import RunRecord, State
from labopt.setup.parts import Point, Quantity
from labopt.strategies.stage_description import Need, StageDescription, describe, stage_summaries
from labopt.tables.run_table import RunColumn, brief, run_columns
from labopt.wording import cell, counted, rounded, shown_mean

SIGMA_TIP = (
    "σ says how far a point's value may be from the truth. It shrinks as results come in: four "
    "times as many replicates halve it. Smaller steps give smaller differences, which need a "
    "smaller σ. The bar is full when the point is as precise as this level asks."
)
PIVOT_TIP = "The pivot is the best point of the structure. The next move turns about it."
_MEAN_TIP = "The mean of the point's own replicates"
_PREDICTED_TIP = (
    "What the model expects there, from all results. It picks the points that are worth a run, "
    "but only measured means decide a move."
)
_WAITING_TIP = "No run is open here yet. A later round plans what it still needs."
_RUNS = Column("Runs", f"The runs made at the point.\n◎ {PIVOT_TIP}", True, 4, 10)
_SIGMA = Column("σ\nreached", SIGMA_TIP, least_letters=6)
_SIGMA_AND_REQUIRED = Column("σ reached\n/ required", SIGMA_TIP, least_letters=15)
_POINT = Column("Point", POINT_TIP, is_text=True)
_MOST_LEADING_FACTORS = 3  # more would push the results out of sight
_LEAST_ROWS = 3
_SPACING = 2
_STANDINGS = {
    "reached": ("✓ done", "Its value is as precise as this level asks."),
    "capped": ("at the cap", "It has as many replicates as the setup allows; σ stays too large."),
    "beaten": ("beaten", "It is clearly worse than the best point, goals and limits considered."),
    "enough": ("✓ done", "The model asked for no more runs here."),
    "not_run": ("not run", "The model expects more of other points. Without a run it cannot win."),
    "skipped": ("skipped", "You went on without its open runs."),
    "impossible": ("impossible", "It cannot be run, and the search keeps away from it."),
}


class PointsPanel(QWidget):
    """The table under a heading that folds it away."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.table, self.summary = PointTable(), ElidedLabel("muted")
        self.fold = QToolButton()
        self.fold.setText("Points being compared")
        self.fold.setCheckable(True)
        self.fold.setProperty("role", "heading")
        self.fold.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.fold.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.fold.setToolTip(tooltip("Show or hide how well each point is known."))
        self.fold.setChecked(session.preferences.text("points", "open") == "open")
        self.fold.clicked.connect(self._take_click)
        self.table.horizontalScrollBar().rangeChanged.connect(self._fit)
        self.setLayout(flush(stack(row(self.fold, self.summary), self.table, spacing=_SPACING)))

    def refresh(self) -> None:
        session, is_open = self._session, self.fold.isChecked()
        stage = describe(session.state)
        self.summary.show_text(_progress(stage.needs))
        self.fold.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self.table.setVisible(is_open)
        if is_open:
            self.table.show_points(session.state, stage, session.predictions)
        self._fit()

    def _fit(self) -> None:
        """The runs come first: of the rest, this takes what it needs."""
        least = most = self.fold.sizeHint().height() + _SPACING
        if self.fold.isChecked():
            count = len(self.table.rows.keys)
            least += self.table.height_for(min(count, _LEAST_ROWS))
            most += self.table.height_for(count)
        self.setMinimumHeight(least)
        self.setMaximumHeight(most)

    def _take_click(self, is_open: bool) -> None:
        self._session.preferences.set("points", "open" if is_open else "folded")
        self.refresh()


class PointTable(Table):
    def __init__(self) -> None:
        super().__init__("Points being compared")
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)

    def point_of(self, key: Any) -> Point | None:
        return tuple(key)

    def show_points(
        self, state: State, stage: StageDescription, predictions: Mapping[Point, float]
    ) -> None:
        contents = _Contents(state, stage, predictions)
        self.show_rows(contents.columns(), contents.points, contents.cells)


class _Contents:
    """The table's columns and cells, for one state."""

    def __init__(
        self, state: State, stage: StageDescription, predictions: Mapping[Point, float]
    ) -> None:
        self._state, self._stage, self._predictions = state, stage, predictions
        setup, pivot = state.setup, stage.opened.pivot
        run_first = sorted(stage.needs, key=lambda need: not need.is_run)
        self._needs = {need.point: need for need in run_first}
        self.points = list(dict.fromkeys([pivot, *self._needs, *stage.opened.structure]))
        self._summaries = _own_results(state, self.points, [pivot, *self._needs])
        responses = [column for column in run_columns(state) if column.role == "response"]
        self._leading = responses[setup.sigma_response]
        # What is only recorded decides no move, and would push what does out of sight.
        self._judged = [
            index
            for index, each in enumerate(setup.responses)
            if each.goal != "none" or each.has_limit or index == setup.sigma_response
        ]
        self._settings_lead = len(setup.factors) <= _MOST_LEADING_FACTORS

    def columns(self) -> list[Column]:
        setup, method, leading = self._state.setup, self._stage.method, self._leading
        if len(setup.responses) > 1:
            under = leading.part.name
            means = [Column.of(Quantity(setup.responses[at].name, "mean")) for at in self._judged]
        else:
            under = leading.part.unit
            means = [Column(f"Mean\n{under}".strip(), _MEAN_TIP)]
        measures = [
            Column("Results", f"{leading.heading} of each replicate", True, 6, 12),
            *means,
            Column("n", "How many replicates have a result", least_letters=1),
            _SIGMA_AND_REQUIRED if method.asks_sigma else _SIGMA,
            Column("Needs", is_text=True, least_letters=6),
        ]
        if method.has_scouts:
            measures.append(replace(Column.of(Quantity("Predicted", under)), tip=_PREDICTED_TIP))
        settings = [Column.of(factor) for factor in setup.factors]
        middle = settings + measures if self._settings_lead else measures + settings
        return [_RUNS, *middle, _POINT]

    def cells(self, point: Point) -> list[Cell]:
        state, opened, method = self._state, self._stage.opened, self._stage.method
        need, summary = self._needs.get(point), self._summaries[point]
        # Before the first structure is measured its centre is only where the search stands.
        is_pivot = point == opened.pivot and (opened.kind != "start" or method.has_scouts)
        tone = "" if (need and need.is_run) or is_pivot else "muted"
        still_open = [run.id for run in state.pending if run.replicate_of == point]
        runs = ", ".join(map(str, sorted({*summary.runs, *still_open}))) or "–"
        results = (_result(self._leading, state.runs[run]) for run in summary.runs)
        measures = [
            Cell("; ".join(filter(None, results)), tone=tone),
            *(Cell(_mean(summary, index), tone=tone) for index in self._judged),
            Cell(str(summary.count), tone="muted"),
            _sigma(summary.errors[state.setup.sigma_response], need, tone),
            _standing(state, need, summary, is_pivot=is_pivot, is_open=bool(still_open)),
        ]
        if method.has_scouts:
            measures.append(_predicted(state, self._predictions.get(point)))
        settings = _settings(point, opened.pivot, tone)
        middle = settings + measures if self._settings_lead else measures + settings
        name = Cell(lasting_name(state, point), tone="muted")
        return [Cell(f"◎ {runs}" if is_pivot else runs, tone=tone), *middle, name]


def _progress(needs: list[Need]) -> str:
    """A point that was not run is never counted as settled."""
    run = [need for need in needs if need.is_run]
    settled = sum(need.standing != "measuring" for need in run)
    words = [f"{settled} of {len(run)} settled"] if run else []
    if others := len(needs) - len(run):
        words.append(f"{counted(others, 'other point')} not run")
    return ", ".join(words)


def _settings(point: Point, pivot: Point, tone: str) -> list[Cell]:
    """What a point shares with the pivot is faint, so that what it tests stands out."""
    return [
        Cell(cell(setting), tone="muted" if setting == pivots and point != pivot else tone)
        for setting, pivots in zip(point, pivot, strict=True)
    ]


def _own_results(state: State, points: list[Point], compared: list[Point]) -> dict[Point, Summary]:
    """Those compared have the runs that count in this stage, and the others all of theirs."""
    others = [point for point in points if point not in compared]
    summaries = evidence_of(state).summaries((p, state.replicates.get(p, ())) for p in others)
    return dict(zip(compared + others, stage_summaries(state, compared) + summaries, strict=True))


def _result(column: RunColumn, run: RunRecord) -> str:
    value = column.value(run)
    return column.text(run) if value is None or column.is_text else brief(float(value))


def _mean(summary: Summary, index: int) -> str:
    return shown_mean(summary.means[index], summary.errors[index]) if summary.counts[index] else ""


def _predicted(state: State, value: float | None) -> Cell:
    if value is None:
        return Cell(tip="There is no prediction until the model has enough results.")
    sd = evidence_of(state).scatter[state.setup.sigma_response].sd
    return Cell(shown_mean(value, sd), _PREDICTED_TIP, "muted")


def _sigma(sigma: float, need: Need | None, tone: str) -> Cell:
    reached = rounded(sigma, sigma) if math.isfinite(sigma) else "–"
    if need is None or not need.sigma_required or not need.is_run:
        return Cell(reached, tone=tone)
    required = need.sigma_required
    share = 1.0 if need.standing == "reached" else min(required / (sigma or required), 1.0)
    tone = "" if need.standing in ("measuring", "reached") else "muted"
    return Cell(f"{reached} / {rounded(required, required)}", SIGMA_TIP, tone, bar=share)


def _standing(
    state: State, need: Need | None, summary: Summary, *, is_pivot: bool, is_open: bool
) -> Cell:
    if need is None and is_pivot:
        return Cell("pivot", PIVOT_TIP)
    if need is None:
        words = "measured" if summary.runs else "not run"
        return Cell(words, "A point of the current structure; it needs nothing now.", "muted")
    if need.standing != "measuring":
        text, tip = _STANDINGS[need.standing]
        return Cell(text, tip, "warning" if need.standing == "capped" else "muted")
    if state.ended:
        return Cell("stopped", "The search ended before this point had all its runs.", "muted")
    more = f"{need.more} more" if need.more else "more runs"
    return Cell(more) if is_open else Cell(more, _WAITING_TIP, "muted")
