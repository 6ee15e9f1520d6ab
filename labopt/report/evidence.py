"""The runs that bear on the conditions of the first page. Nothing here is a prediction."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np

from labopt.analysis import confirmation
from labopt.analysis.findings import Assessment, Ranges
from labopt.record.state import RunRecord, State
from labopt.report.blocks import Column, Table
from labopt.setup.definition import Setup
from labopt.setup.parts import Point, Response
from labopt.tables.run_table import brief
from labopt.wording import counted, listed

HERE = "The conditions above"
_MOST_QUOTED = 4  # results in one cell


def changes(setup: Setup, start: Point, end: Point) -> str:
    """The settings of `end` that differ."""
    pairs = zip(setup.factors, start, end, strict=True)
    return ", ".join(
        f"{factor.name} {factor.show(new)}" for factor, old, new in pairs if old != new
    )


def runs_at_and_near(state: State, found: Assessment) -> Table:
    setup = state.setup
    measured = [index for index, response in enumerate(setup.responses) if response.kind != "exact"]
    rows = []
    if found.point not in state.replicates:
        rows.append(["none", f"{HERE}: not run", *("" for _ in measured)])
    for point, role in _witnesses(state, found).items():
        runs = state.replicates[point]
        ids = listed((run.id for run in runs), most=_MOST_QUOTED + 1)
        where = ": ".join(filter(None, [role, changes(setup, found.point, point)]))
        rows.append([ids, where, *(_results(setup.responses[n], n, runs) for n in measured)])
    columns = [
        Column("Runs"),
        Column("Measured at", is_prose=True),
        *(Column(setup.responses[index].heading) for index in measured),
    ]
    return Table(columns, rows, is_whole=True)


def _witnesses(state: State, found: Assessment) -> dict[Point, str]:
    """Each point with the reason why it is shown. None is picked for its results."""
    own = state.replicates.get(found.point, ())
    roles = {found.point: HERE} if own else {}
    if len(own) >= confirmation.LEAST_RUNS:
        return roles
    others = _nearest(state, found.point)
    if others:
        roles[others[0]] = "Nearest"
    (row,) = state.setup.space.rows([found.point])
    repeated = confirmation.repeated(found.model, row) if found.model else []
    if as_good := [point for point in others if point in repeated]:
        roles.setdefault(as_good[0], "Predicted to be about as good")
    return roles


def runs_within_ranges(state: State, ranges: Ranges) -> str:
    def keeps_limits(run: RunRecord) -> bool:
        results = ((response, run.values[index]) for index, response in ranges.limits.items())
        return all(value is not None and not r.misses_limit(value) for r, value in results)

    runs = [run for run in state.data if ranges.contain(run.actual)]
    if not runs:
        return "No run has been made within them."
    kept = sum(map(keeps_limits, runs))
    return f"Of {counted(len(runs), 'run')} made within them, {kept} kept the limits."


def _nearest(state: State, point: Point) -> list[Point]:
    """The other points that were run, nearest first. Another choice is as far as a whole range."""
    space = state.setup.space
    others = [each for each in state.replicates if each != point]
    coded = space.code(space.rows([point, *others]))
    gaps = np.where(space.choice_counts, coded[1:] != coded[0], coded[1:] - coded[0])
    return [others[index] for index in np.argsort((gaps**2).sum(axis=1), kind="stable")]


def _results(response: Response, index: int, runs: Sequence[RunRecord]) -> str:
    values = [value for run in runs if (value := run.values[index]) is not None]
    if values and response.scale == "pass_fail":
        return f"{sum(values):.0f} of {len(values)} passed"
    if len(values) > _MOST_QUOTED:
        return f"mean {brief(fmean(values))} ({brief(min(values))} to {brief(max(values))})"
    return ", ".join(map(brief, values))
