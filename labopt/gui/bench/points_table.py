"""The points being compared, and how far each is from the σ that it needs."""

import math
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton, QVBoxLayout, QWidget

from labopt.analysis.means import Summary, evidence_of
from labopt.charts.shared.results import lasting_name
from labopt.gui.bench.runs_table import POINT_TIP
from labopt.gui.session import Session
from labopt.gui.widgets.basic import ElidedLabel, row, tooltip
from labopt.gui.widgets.table import Cell, Column, Table
from labopt.record.state import State
from labopt.setup.parts import Point, Quantity
from labopt.strategies.point_needs import Need, stage_summaries
from labopt.wording import cell, rounded, shown_mean

SIGMA_TIP = (
    "σ says how far a point's value may be from the truth. It shrinks as results come in: four "
    "times as many replicates halve it. Smaller steps give smaller differences, which need a "
    "smaller σ. The bar is full when the point is as precise as this level asks."
)
PIVOT_TIP = "The pivot is the best point of the structure. The next move turns about it."
_MEAN_TIP = "The mean of the point's own replicates"
_POOLED_TIP = (
    "The point's value from its own replicates together with the results of its neighbours. "
    "The moves are decided on this."
)
_WAITING_TIP = (
    "No run is open here. Results nearby count towards its value, and a later round runs it only "
    "if that is not enough."
)
_LEAST_ROWS = 3
_SPACING = 2
_STANDINGS = {
    "reached": ("✓ done", "Its value is as precise as this level asks."),
    "capped": ("at the cap", "It has as many replicates as the setup allows; σ stays too large."),
    "beaten": ("beaten", "It is clearly worse than the best point, goals and limits considered."),
    "enough": ("✓ done", "The model asked for no more runs here."),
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
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(_SPACING)
        layout.addLayout(row(self.fold, self.summary))
        layout.addWidget(self.table)

    def refresh(self) -> None:
        needs, is_open = self._session.needs, self.fold.isChecked()
        settled = sum(need.standing != "measuring" for need in needs)
        self.summary.show_text(f"{settled} of {len(needs)} settled" if needs else "")
        self.fold.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self.table.setVisible(is_open)
        if is_open:
            self.table.show_points(self._session.state, needs)
        self._fit()

    def _fit(self) -> None:
        """The runs come first: of the rest, this takes what it needs."""
        heading, table = self.fold.sizeHint().height() + _SPACING, self.table
        count, is_open = len(table.rows.keys), self.fold.isChecked()
        self.setMinimumHeight(heading + is_open * table.height_for(min(count, _LEAST_ROWS)))
        self.setMaximumHeight(heading + is_open * table.height_for(count))

    def _take_click(self, is_open: bool) -> None:
        self._session.preferences.set("points", "open" if is_open else "folded")
        self.refresh()


class PointTable(Table):
    def __init__(self) -> None:
        super().__init__("Points being compared")
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)

    def point_of(self, key: Any) -> Point | None:
        return tuple(key)

    def show_points(self, state: State, needs: list[Need]) -> None:
        stage, responses = state.stage, state.setup.responses
        by_point = {need.point: need for need in needs}
        points = [*dict.fromkeys([stage.pivot, *by_point, *stage.structure])]
        unit = responses[0].unit
        pooled = Column.of(Quantity("Pooled", responses[0].name if responses[1:] else unit))
        # The model decides a guided round's replicates, so no σ is required of them.
        sigma = "σ\nreached" if stage.kind == "guided" else "σ reached\n/ required"
        own = "Own\nmean" if stage.is_pooled else f"Mean\n{unit}".strip()
        means = [Column.of(Quantity(each.name, "mean")) for each in responses]
        columns = [
            Column("Runs", f"The runs made at the point.\n◎ {PIVOT_TIP}", True, 4, 10),
            *map(Column.of, state.setup.factors),
            *(means if len(means) > 1 else [Column(own, _MEAN_TIP)]),
            Column("n", "How many replicates have a result", least_letters=1),
            *([replace(pooled, tip=_POOLED_TIP)] if stage.is_pooled else []),
            Column(sigma, SIGMA_TIP, least_letters=6 if stage.kind == "guided" else 15),
            Column("Needs", is_text=True, least_letters=6),
            Column("Point", POINT_TIP, is_text=True),
            Column("Results", "The first response of each replicate", True, 6, 6),
        ]
        results = _own_results(state, points, [stage.pivot, *by_point])
        self.show_rows(columns, points, lambda p: _cells(state, p, results[p], by_point.get(p)))


def _cells(state: State, point: Point, summary: Summary, need: Need | None) -> list[Cell]:
    # Before the first structure is measured its centre is only where the search stands.
    is_pivot = point == state.stage.pivot and state.stage.kind != "start"
    tone = "" if need or is_pivot else "muted"
    still_open = [run.id for run in state.pending if run.replicate_of == point]
    runs = ", ".join(map(str, sorted({*summary.runs, *still_open}))) or "–"
    is_waiting = state.stage.is_pooled and bool(state.pending) and not still_open
    means = zip(summary.means, summary.errors, summary.counts, strict=True)
    values = (state.runs[run].values[0] for run in summary.runs)
    return [
        Cell(f"◎ {runs}" if is_pivot else runs, tone=tone),
        *_settings(point, state.stage.pivot, tone),
        *(Cell(shown_mean(mean, error) if n else "", tone=tone) for mean, error, n in means),
        Cell(str(summary.count), tone="muted"),
        *([_pooled(need)] if state.stage.is_pooled else []),
        _sigma(summary, need, tone),
        _standing(
            need, is_pivot=is_pivot, has_ended=state.ended is not None, is_waiting=is_waiting
        ),
        Cell(lasting_name(state, point), tone="muted"),
        Cell("; ".join(f"{value:.6g}" for value in values if value is not None), tone="muted"),
    ]


def _settings(point: Point, pivot: Point, tone: str) -> list[Cell]:
    """What a point shares with the pivot is faint, so that what it tests stands out."""
    return [
        Cell(cell(setting), tone="muted" if setting == pivots and point != pivot else tone)
        for setting, pivots in zip(point, pivot, strict=True)
    ]


def _own_results(state: State, points: list[Point], compared: list[Point]) -> dict[Point, Summary]:
    """From the newest state: a pooled need may be a moment older."""
    others = [point for point in points if point not in compared]
    summaries = evidence_of(state).summaries((p, state.replicates.get(p, ())) for p in others)
    return dict(zip(compared + others, stage_summaries(state, compared) + summaries, strict=True))


def _pooled(need: Need | None) -> Cell:
    if need is None or not need.is_pooled:
        return Cell(tip="Until the model can be trusted, the point's own mean counts.")
    return Cell(shown_mean(need.value, need.sigma))


def _sigma(summary: Summary, need: Need | None, tone: str) -> Cell:
    sigma = summary.errors[0] if summary.counts[0] else math.inf
    if need and need.is_pooled:
        sigma = need.sigma
    reached = rounded(sigma, sigma) if math.isfinite(sigma) else "–"
    if need is None or not need.sigma_required:
        return Cell(reached, tone=tone)
    required = need.sigma_required
    share = 1.0 if need.standing == "reached" else min(required / (sigma or required), 1.0)
    tone = "" if need.standing in ("measuring", "reached") else "muted"
    return Cell(f"{reached} / {rounded(required, required)}", SIGMA_TIP, tone, bar=share)


def _standing(need: Need | None, *, is_pivot: bool, has_ended: bool, is_waiting: bool) -> Cell:
    if need is None:
        if is_pivot:
            return Cell("pivot", PIVOT_TIP)
        return Cell("measured", "A point of the current structure; it needs nothing now.", "muted")
    if need.standing == "measuring" and has_ended:
        return Cell("stopped", "The search ended before this point had all its runs.", "muted")
    if need.standing == "measuring" and is_waiting:
        return Cell("waits", _WAITING_TIP, "muted")
    if need.standing == "measuring":
        return Cell(f"{need.more} more" if need.more else "more runs")
    text, tip = _STANDINGS[need.standing]
    return Cell(text, tip, "warning" if need.standing == "capped" else "muted")
