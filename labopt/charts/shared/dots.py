"""Dots that stand for points and runs: a click selects them, and hovering names them."""

from collections.abc import Sequence
from dataclasses import replace

from numpy.typing import ArrayLike

from labopt.analysis.findings import Assessment
from labopt.charts.drawing import styles
from labopt.charts.drawing.marks import Dots, xy
from labopt.charts.shared.results import Indices, Results, Tally
from labopt.record.state import RunRecord
from labopt.search.structures import Array
from labopt.setup.definition import Setup
from labopt.setup.parts import Point
from labopt.wording import outcome, with_unit

_MANY_RUNS = 120  # from here on their dots are drawn smaller


def point_dots(
    results: Results, style: Dots, indices: Indices, at: Array, tally: Tally | None = None
) -> Dots:
    points = [results.points[index] for index in indices.tolist()]

    def tip(dot: int) -> str:
        return results.point_tip(points[dot], tally or results.today)

    return replace(style, at=at, points=points, tip=tip)


def run_dots(results: Results, style: Dots, runs: Sequence[RunRecord], heights: ArrayLike) -> Dots:
    """In the order of the runs."""
    return replace(
        style,
        at=xy(results.turns([run.id for run in runs]), heights),
        size=style.size if len(runs) < _MANY_RUNS else 5,
        points=[run.replicate_of for run in runs],
        tip=lambda dot: results.run_tip(runs[dot]),
    )


def best_star(setup: Setup, found: Assessment, at: Array, size: float = styles.BEST.size) -> Dots:
    def tip(_: int) -> str:
        return "\n".join(
            ["Best so far", setup.space.describe(found.point), *estimates(setup, found)]
        )

    return replace(styles.BEST, at=at, size=size, tip=tip)


def true_best_mark(setup: Setup, peak: tuple[Point, float], at: Array, size: float) -> Dots:
    value = with_unit(f"{peak[1]:.3g}", setup.responses[0].unit)
    words = f"True optimum of the simulation\n{setup.space.describe(peak[0])}\n{value}"
    return replace(styles.TRUE_BEST, at=at, size=size, tip=lambda _: words)


def estimates(setup: Setup, found: Assessment) -> list[str]:
    """A line for each response, with its interval; and with several, their desirability."""
    each = zip(setup.responses, found.estimates, found.intervals, strict=True)
    lines = [f"{r.name}: {outcome(estimate, interval, r.unit)}" for r, estimate, interval in each]
    if found.desirability is not None:
        lines.append(f"Overall desirability: {found.desirability:.2f} of 1")
    return lines
