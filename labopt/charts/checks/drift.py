"""Whether replicates drift with the run number."""

from dataclasses import dataclass

import numpy as np

from labopt.charts.shared.results import ResultArrays, less_group_means
from labopt.wording import with_unit

_LEAST_DOF = 6
_DRIFT_ERRORS = 3.0  # it is looked at after every run, so the usual 2 would cry wolf


@dataclass(frozen=True)
class Drift:
    slope: float  # for each run
    error: float

    @property
    def is_evident(self) -> bool:
        return abs(self.slope) > _DRIFT_ERRORS * self.error

    def verdict(self, unit: str) -> str:
        if not self.is_evident:
            return "The replicates show no clear drift."
        way = "rise" if self.slope > 0 else "fall"
        change = with_unit(f"{10 * abs(self.slope):.2g}", unit)
        return f"Repeats {way} by about {change} every ten runs: look for drift."


def drift_of(results: ResultArrays, response: int) -> Drift | None:
    """One slope through every point's replicates; None while there are too few.

    Each point's first result is left out: a lucky one is why the point was run again, and the
    return to normal would pass for a fall.
    """
    rows = np.flatnonzero(~np.isnan(results.values[:, response]))
    _, firsts = np.unique(results.run_points[rows], return_index=True)
    rows = np.delete(rows, firsts)
    points = results.run_points[rows]
    allowed_for = [at for at, each in enumerate(results.setup.observations) if each.allow_for]
    dof = len(rows) - len(np.unique(points)) - 1 - len(allowed_for)
    if dof < _LEAST_DOF:
        return None
    runs = [results.state.data[row] for row in rows.tolist()]
    noted = np.array([[run.observations[at] for at in allowed_for] for run in runs], dtype=float)
    columns = [results.turns(results.run_ids[rows]), results.values[rows, response], *noted.T]
    within = np.nan_to_num(np.column_stack([less_group_means(each, points) for each in columns]))
    own, observed = within[:, :2], within[:, 2:]
    # What the observations that are allowed for explain is no drift.
    explained = observed @ np.linalg.lstsq(observed, own, rcond=None)[0]
    later, off = (own - explained).T
    if later @ later < 1:  # they rose in step with the runs
        return None
    slope = float(later @ off / (later @ later))
    variance = np.sum((off - slope * later) ** 2) / dof
    # Widened as Student's t is, since an error that rests on little is often too small.
    return Drift(slope, float(np.sqrt(variance / (later @ later))) * (1 + 3 / dof))
