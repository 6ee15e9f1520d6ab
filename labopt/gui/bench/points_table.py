"""The points being compared, and how far each is from the σ that it needs."""

from typing import Any

from labopt.analysis.means import evidence_of
from labopt.gui.bench.runs_table import POINT_TIP
from labopt.gui.widgets.table import Cell, Column, Table
from labopt.record.state import State
from labopt.setup.parts import Point
from labopt.strategies.point_needs import Need, stage_needs, stage_summaries
from labopt.wording import rounded, shown_mean

SIGMA_TIP = (
    "σ says how far a point's mean may be from its true value. It shrinks as replicates are "
    "added: four times as many halve it."
)
PIVOT_TIP = "The pivot is the best point of the structure. The next move turns about it."
_REQUIRED = "σ\nrequired"
_STANDINGS = {
    "reached": ("✓ done", "Its mean is as precise as this level asks."),
    "capped": ("at the cap", "It has as many replicates as the setup allows; σ stays too large."),
    "beaten": ("beaten", "It is clearly worse than the best point, so it gets no more runs."),
    "enough": ("✓ done", "The model asked for no more runs here."),
    "skipped": ("skipped", "You went on without its open runs."),
    "impossible": ("impossible", "It cannot be run, and the search keeps away from it."),
}


class PointTable(Table):
    def __init__(self) -> None:
        super().__init__("Points being compared")

    def point_of(self, key: Any) -> Point | None:
        return tuple(key)

    def show_state(self, state: State) -> None:
        needs = {need.point: need for need in stage_needs(state)}
        pivot = state.stage.pivot
        others = [p for p in state.stage.structure if p != pivot and p not in needs]
        points = [*dict.fromkeys([pivot, *needs, *others])]
        columns = [
            Column("Point", f"{POINT_TIP}\n◎ {PIVOT_TIP}", is_text=True),
            *(Column.of(response, "Mean ") for response in state.setup.responses),
            Column("σ\nreached", SIGMA_TIP),
            Column(_REQUIRED, "Smaller steps give smaller differences, which need a smaller σ."),
            Column("Runs\ndone", "Replicates with a result, of those that it needs."),
            Column("Needs", is_text=True, least_letters=7),
            Column("Results", "The first response of each replicate", True, 7, 13),
            Column("Settings", is_text=True, most_letters=16),
        ]
        self.show_rows(columns, points, lambda point: _cells(state, point, needs.get(point)))
        # The model decides a guided round's replicates, so no σ is required of them.
        required = [column.title for column in columns].index(_REQUIRED)
        self.setColumnHidden(required, state.stage.kind == "guided")


def _cells(state: State, point: Point, need: Need | None) -> list[Cell]:
    if need:
        summary = need.summary
    elif point == state.stage.pivot:
        summary = stage_summaries(state, [point])[0]
    else:
        summary = evidence_of(state).summaries([(point, state.replicates.get(point, ()))])[0]
    # Before the first structure is measured its centre is only where the search stands.
    is_pivot = point == state.stage.pivot and state.stage.kind != "start"
    tone = "" if need or is_pivot else "muted"
    name = state.point_names.get(point, "not run")
    means = zip(summary.means, summary.errors, summary.counts, strict=True)
    error, required = summary.errors[0], need.sigma_required if need else None
    values = (state.runs[run].values[0] for run in summary.runs)
    return [
        Cell(f"{name} ◎" if is_pivot else name, PIVOT_TIP if is_pivot else "", tone),
        *(Cell(shown_mean(mean, e) if count else "", tone=tone) for mean, e, count in means),
        Cell(rounded(error, error) if summary.counts[0] else "", tone=tone),
        Cell(rounded(required, required) if required else ""),
        Cell(
            f"{summary.count} of {need.wanted}" if need and need.more else str(summary.count),
            tone=tone,
        ),
        _standing(need, is_pivot=is_pivot, has_ended=state.ended is not None),
        Cell("; ".join(f"{value:.6g}" for value in values if value is not None), tone="muted"),
        Cell(state.setup.space.describe(point), tone=tone),
    ]


def _standing(need: Need | None, *, is_pivot: bool, has_ended: bool) -> Cell:
    if need is None:
        if is_pivot:
            return Cell("pivot", PIVOT_TIP)
        return Cell("measured", "A point of the current structure; it needs nothing now.", "muted")
    if need.more and has_ended:
        return Cell("stopped", "The search ended before this point had all its runs.", "muted")
    if need.more:
        return Cell(f"{need.more} more")
    text, tip = _STANDINGS[need.standing]
    return Cell(text, tip, "warning" if need.standing == "capped" else "muted")
