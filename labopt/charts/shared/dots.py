"""Dots that stand for points and runs: a click selects them, and hovering names them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from labopt.analysis.findings import Assessment
from labopt.charts.drawing import styles
from labopt.charts.drawing.marks import Dots, Flags, xy
from labopt.charts.shared.legend import Key
from labopt.charts.shared.results import Indices, ResultArrays, Tally
from labopt.charts.shared.subject import Subject, Truth
from labopt.charts.shared.tips import point_tip, run_tip, value_line
from labopt.record.state import RunRecord
from labopt.search.structures import Array
from labopt.setup.definition import Setup
from labopt.wording import with_unit

_MANY_RUNS = 120  # from here on their dots are drawn smaller


def point_dots(
    results: ResultArrays, style: Dots, indices: Indices, at: Array, tally: Tally | None = None
) -> Dots:
    points = [results.points[index] for index in indices.tolist()]

    def tip(dot: int) -> str:
        return point_tip(results, points[dot], tally or results.today)

    return replace(style, at=at, points=points, tip=tip)


def run_dots(
    results: ResultArrays,
    style: Dots,
    runs: Sequence[RunRecord],
    heights: ArrayLike,
    across: ArrayLike | None = None,  # by default, in the order of the runs
) -> Dots:
    return replace(
        style,
        at=xy(results.turns([run.id for run in runs]) if across is None else across, heights),
        size=style.size if len(results.run_ids) < _MANY_RUNS else 0.72 * style.size,
        points=[run.replicate_of for run in runs],
        tip=lambda dot: run_tip(results.state, runs[dot]),
    )


def judged_run_dots(
    subject: Subject, runs: Sequence[RunRecord], across: Array, heights: Array
) -> list[Dots]:
    """Results that count. Scouts have their own shape; a doubt or a missed limit, an outline."""
    kinds = _kinds(subject, runs)

    def dots_of(style: Dots) -> Dots:
        flags = kinds[style]
        chosen = list(compress(runs, flags))

        def tip(dot: int) -> str:
            run = chosen[dot]
            return f"{run_tip(subject.state, run)}\n{subject.doubts.get(run.id, '')}".strip()

        dots = run_dots(subject.results, style, chosen, heights[flags], across[flags])
        is_outline = style in (styles.MISSES, styles.DOUBTFUL)
        return replace(dots, points=(), tip=None) if is_outline else replace(dots, tip=tip)

    return [dots_of(style) for style in kinds]


def run_keys(subject: Subject, runs: Sequence[RunRecord], plain: str = "Run") -> list[Key]:
    """The legend of `judged_run_dots`."""
    kinds = _kinds(subject, runs)
    labels = {
        styles.RESULT: plain,
        styles.SCOUTED: "Scout",
        styles.MISSES: "Misses a limit",
        styles.DOUBTFUL: "To be checked",
    }
    return [Key(label, style, when=bool(kinds[style].any())) for style, label in labels.items()]


def _kinds(subject: Subject, runs: Sequence[RunRecord]) -> dict[Dots, Flags]:
    """Back to front."""
    results = subject.results
    values = np.array([run.values for run in runs], dtype=float)
    is_scout = np.array([results.is_scout(run) for run in runs], dtype=bool)
    return {
        styles.MISSES: results.misses(values.reshape(len(runs), len(results.setup.responses))),
        styles.DOUBTFUL: np.array([run.id in subject.doubts for run in runs], dtype=bool),
        styles.RESULT: ~is_scout,
        styles.SCOUTED: is_scout,
    }


def best_star(setup: Setup, found: Assessment, at: Array, size: float = styles.BEST.size) -> Dots:
    def tip(_: int) -> str:
        how = "predicted" if found.band else "measured"
        each = zip(setup.responses, found.estimates, found.intervals, strict=True)
        values = [
            value_line(r, value, ends, how) for r, value, ends in each if not math.isnan(value)
        ]
        return "\n".join(["Best so far", setup.space.describe(found.point), *values])

    return replace(styles.BEST, at=at[np.isfinite(at).all(axis=1)], size=size, tip=tip)


def true_best_mark(setup: Setup, truth: Truth, at: Array, size: float) -> Dots:
    value = with_unit(f"{truth.at_best:.3g}", setup.responses[0].unit)
    words = f"True optimum of the simulation\n{setup.space.describe(truth.best)}\n{value}"
    return replace(styles.TRUE_BEST, at=at, size=size, tip=lambda _: words)
