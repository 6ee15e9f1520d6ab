"""Dots that stand for points and runs: a click selects them, and hovering names them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from labopt.analysis import quoting
from labopt.analysis.findings import Assessment, Interval
from labopt.charts.drawing import styles
from labopt.charts.drawing.marks import Dots, Flags, xy
from labopt.charts.shared.layout import Key
from labopt.charts.shared.results import Indices, ResultArrays, Tally
from labopt.charts.shared.subject import Subject, Truth
from labopt.record.state import RunRecord
from labopt.search.structures import Array
from labopt.setup.definition import Setup
from labopt.setup.parts import Response
from labopt.wording import with_unit

_MANY_RUNS = 120  # from here on their dots are drawn smaller


def point_dots(
    results: ResultArrays, style: Dots, indices: Indices, at: Array, tally: Tally | None = None
) -> Dots:
    points = [results.points[index] for index in indices.tolist()]

    def tip(dot: int) -> str:
        return results.point_tip(points[dot], tally or results.today)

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
        tip=lambda dot: results.run_tip(runs[dot]),
    )


def judged_run_dots(
    subject: Subject, runs: Sequence[RunRecord], heights: Array, across: Array | None = None
) -> list[Dots]:
    """Results that count. Scouts have their own shape; a doubt or a missed limit, an outline."""
    results, marks = subject.results, []
    across = results.turns([run.id for run in runs]) if across is None else across
    for style, flags in _kinds(subject, runs).items():
        chosen = [run for run, flag in zip(runs, flags, strict=True) if flag]
        dots = run_dots(results, style, chosen, heights[flags], across[flags])
        if style in (styles.MISSES, styles.DOUBTFUL):
            dots = replace(dots, points=(), tip=None)
        marks.append(replace(dots, tip=_with_doubt(subject, chosen)) if dots.points else dots)
    return marks


def run_keys(subject: Subject, runs: Sequence[RunRecord], plain: str) -> list[Key]:
    labels = "Misses a limit", "To be checked", plain, "Scout"
    kinds = zip(labels, _kinds(subject, runs).items(), strict=True)
    keys = [Key(label, style, when=bool(flags.any())) for label, (style, flags) in kinds]
    return keys[2:] + keys[:2]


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


def _with_doubt(subject: Subject, runs: Sequence[RunRecord]) -> Callable[[int], str]:
    def tip(dot: int) -> str:
        run = runs[dot]
        return f"{subject.results.run_tip(run)}\n{subject.doubts.get(run.id, '')}".strip()

    return tip


def value_line(response: Response, value: float, ends: Interval, how: str = "predicted") -> str:
    name = response.name if response.kind == "exact" else f"{response.name}, {how}"
    return f"{name}: {quoting.result(response, value, ends)}"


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
