"""What the model learns from: inputs, results, and where each row came from.

Nothing else in the model reads the runs, or turns settings into inputs.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from labopt.analysis.modelling.candidates import is_screen
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.stats.kernel import InputWarping


class Inputs:
    """The model's inputs: a column for each factor."""

    def __init__(self, state: State) -> None:
        self.space = space = state.setup.space
        may_be_log = (space.low > 0) & ~space.is_log & (space.choice_counts == 0)
        ratios = np.divide(space.high, space.low, out=np.ones(len(space.low)), where=may_be_log)
        self.warping = InputWarping(space.choice_counts, ratios, is_screen(space))

    def at(self, rows: Array) -> Array:
        """For rows of settings."""
        return self.space.code(rows)


@dataclass(frozen=True, eq=False)
class DataSet:
    """Each array has a row for each run."""

    coding: Inputs
    settings: Array  # as run
    inputs: Array
    results: Array  # a column for each response; NaN where there is none
    runs: NDArray[np.int_]
    rounds: NDArray[np.int_]  # 0 for earlier data

    @staticmethod
    def of(state: State) -> "DataSet":
        runs, coding = state.data, Inputs(state)
        settings = coding.space.rows(run.actual for run in runs)
        shape = len(runs), len(state.setup.responses)
        return DataSet(
            coding,
            settings,
            coding.at(settings),
            np.array([run.values for run in runs], dtype=float).reshape(shape),
            np.array([run.id for run in runs], dtype=int),
            np.array([0 if run.origin == "earlier" else run.round for run in runs], dtype=int),
        )

    def where(self, is_wanted: NDArray[np.bool_]) -> "DataSet":
        columns = {name: rows[is_wanted] for name, rows in vars(self).items() if name != "coding"}
        return replace(self, **columns)

    def with_result(self, response: int) -> "DataSet":
        return self.where(~np.isnan(self.results[:, response]))

    @property
    def point_count(self) -> int:
        return len(np.unique(self.settings, axis=0))
