"""The best settings and what they give, as rows of bars, with any options between the two."""

import math
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from labopt.analysis import quoting
from labopt.analysis.findings import Assessment, Effect, Ranges, RankedChoice
from labopt.gui.best import wording
from labopt.gui.best.options import OptionsTable
from labopt.gui.best.range_bar import RangeBar
from labopt.gui.widgets.basic import ElidedLabel, button, tooltip
from labopt.gui.widgets.gauges import Gauge
from labopt.gui.widgets.layouts import flush
from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.setup.parts import Factor, Response
from labopt.wording import counted

_MOST_CHOICES = 6  # until all are asked for
_EFFECT_TIP = "What a poor setting of this factor alone would cost."
_RANKING_TIP = "With this choice, and the other factors at their best: estimate and 95 % interval."
_STANDINGS = {
    "idle": "matters little",
    "unclear": "not clear yet",
    "tied": "held by a rule or limit",
}
_STRETCH = (19, 20, 37, 24)  # name, value, bar, remark


class Picture(QWidget):
    """Made anew for each assessment."""

    aimed = Signal(object)  # at this option
    all_choices_wanted = Signal()
    range_pulled = Signal(int, tuple)  # the factor's index, and the ends that are wanted

    def __init__(
        self, state: State, found: Assessment, ranges_panel: QWidget, *, shows_all_choices: bool
    ) -> None:
        super().__init__()
        self._state, self._found = state, found
        self._most_choices = None if shows_all_choices else _MOST_CHOICES
        self._grid = flush(QGridLayout(self))
        self._grid.setVerticalSpacing(4)
        for column, stretch in enumerate(_STRETCH):
            self._grid.setColumnStretch(column, stretch)
        self._bars: dict[int, RangeBar] = {}
        matters = "How much it matters" if found.effects else ""
        self._bars_heading = self._add_headings("Best settings", "", matters)
        effects = {effect.factor.name: effect for effect in found.effects}
        for index, factor in enumerate(state.setup.factors):
            self._add_factor(index, factor, effects.get(factor.name))
        self._add_across(ranges_panel)
        if len(found.options) > 1:  # here they are in sight, and they show the goals' values too
            options = OptionsTable(state.setup, found.options)
            options.aimed.connect(self.aimed)
            self._add_gap()
            self._add_across(options)
        self._add_gap()
        self._add_headings("Expected at the best", "95 % interval, among all results", "")
        for position, response in enumerate(state.setup.responses):
            self._add_response(position, response)

    def show_ranges(self, ranges: Ranges | None) -> None:
        if self._bars:
            self._bars_heading.setText("Operating ranges" if ranges else "Between the bounds")
        for index, bar in self._bars.items():
            is_adjustable = ranges is not None and index not in ranges.balances
            bar.show_range(ranges.ends[index] if ranges else None, is_adjustable=is_adjustable)

    def _add_row(self, *parts: QWidget | None) -> None:
        at = self._grid.rowCount()
        for column, part in enumerate(parts):
            if part is not None:
                self._grid.addWidget(part, at, column, Qt.AlignmentFlag.AlignTop)

    def _add_across(self, part: QWidget) -> None:
        self._grid.addWidget(part, self._grid.rowCount(), 0, 1, len(_STRETCH))

    def _add_gap(self) -> None:
        self._grid.setRowMinimumHeight(self._grid.rowCount(), 4)

    def _add_headings(self, title: str, bars: str, remarks: str) -> QLabel:
        """It returns the heading of the bars."""
        over_bars = _line(bars, "small")
        self._add_row(None, None, over_bars, _line(remarks, "small"))
        self._grid.addWidget(_line(title, "heading"), self._grid.rowCount() - 1, 0, 1, 2)
        return over_bars

    def _add_factor(self, index: int, factor: Factor, effect: Effect | None) -> None:
        value = self._found.point[index]
        bar: QWidget | None = None
        if not factor.choices:
            bar = self._bars[index] = RangeBar(factor, float(value))
            bar.pulled.connect(partial(self.range_pulled.emit, index))
        elif effect and effect.ranking:
            bar = _line(_ranking_heading(self._state.setup), "small")
        name = _line(factor.name)
        self._add_row(name, _line(factor.show(value), "answer"), bar, self._size(effect))
        if effect and effect.ranking:
            self._add_ranking(effect)

    def _size(self, effect: Effect | None) -> QWidget | None:
        if effect is None:
            return None
        if effect.standing != "matters":
            return _line(_STANDINGS[effect.standing], "muted")
        cost = effect.cost
        share = effect.size / (max(each.size for each in self._found.effects) or 1)
        gauge = Gauge(f"{effect.factor.name} matters: {cost}", (0, share), None, (cost, "", ""))
        gauge.setToolTip(tooltip(_EFFECT_TIP))
        return gauge

    def _add_ranking(self, effect: Effect) -> None:
        shown = effect.ranking[: self._most_choices]
        # One scale for all factors, so that equal results stand beneath each other.
        ranked = (c for each in self._found.effects for c in each.ranking[: self._most_choices])
        ends = [end for choice in ranked for end in choice.interval if math.isfinite(end)]
        scale = min(ends, default=0.0), max(ends, default=0.0)
        for choice in shown:
            is_good = choice.choice in effect.good or choice is shown[0]
            self._add_choice(effect.factor, choice, scale, "accent" if is_good else "muted")
        if hidden := len(effect.ranking) - len(shown):
            more = button(f"Show {hidden} more", self.all_choices_wanted.emit, role="link")
            self._grid.addWidget(more, self._grid.rowCount(), 1, Qt.AlignmentFlag.AlignLeft)

    def _add_choice(
        self, factor: Factor, choice: RankedChoice, scale: tuple[float, float], tone: str
    ) -> None:
        result = wording.estimate(self._state.setup.responses[0], choice.estimate, choice.interval)
        low, middle, high = (_share(v, *scale) for v in sorted((*choice.interval, choice.estimate)))
        gauge = Gauge(f"{choice.choice}: {result}", (low, high), middle, tone=tone)
        gauge.setToolTip(tooltip(f"{result}\n{_RANKING_TIP}"))
        runs = counted(choice.runs, "run") if choice.runs else "untried"
        if choice.choice in factor.retired:
            runs += ", retired"
        name = _line(choice.choice, "" if tone == "accent" else "muted")
        remark = _line(f"{result.partition(' (')[0]} · {runs}", "muted")
        self._add_row(None, name, None if math.isnan(choice.estimate) else gauge, remark)

    def _add_response(self, position: int, response: Response) -> None:
        value, interval = self._found.estimates[position], self._found.intervals[position]
        if math.isnan(value):
            self._add_row(_line(response.name), _line("no result yet", "muted"))
            return
        results = [v for run in self._state.data if (v := run.values[position]) is not None]
        scale = min(*results, *interval), max(*results, *interval)
        result = wording.estimate(response, value, interval)
        shown = quoting.expected(response, value, interval)
        span = result.removeprefix(shown).strip(" ()") or "exact"
        misses = response.misses_limit(value)
        gauge = Gauge(
            f"{response.name}: {result}",
            (_share(interval[0], *scale), _share(interval[1], *scale)),
            _share(value, *scale),
            (f"{scale[0]:.3g}" if scale[0] < interval[0] else "", span, ""),
            "problem" if misses else "accent",
        )
        gauge.setToolTip(tooltip(wording.INTERVAL_TIP))
        wish = _line(_wish(response), "problem" if misses else "muted")
        self._add_row(_line(response.name), _line(shown, "answer"), gauge, wish)


def _line(text: str, role: str = "") -> QLabel:
    made = ElidedLabel(role)
    made.show_text(text)
    made.setContentsMargins(0, 0 if role == "answer" else 2, 0, 0)  # on one baseline
    return made


def _ranking_heading(setup: Setup) -> str:
    """It says why a higher result may stand lower."""
    first, *others = setup.responses
    if any(each.goal != "none" for each in others):
        return f"{first.name} of each, ranked by all goals"
    if any(each.has_limit for each in setup.responses):
        return f"{first.name} of each, ranked with the limits in mind"
    return "Each choice, with its 95 % interval"


def _wish(response: Response) -> str:
    target = f"target {response.show(response.target or 0)}" if response.goal == "target" else ""
    return ", ".join(part for part in (target, response.limit) if part)


def _share(value: float, low: float, high: float) -> float:
    return (value - low) / (high - low) if high > low else 0.5
