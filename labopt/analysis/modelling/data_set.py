"""What the model learns from: inputs, results, and where each row came from.

Nothing else in the model reads the runs' results, or turns settings into inputs.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from labopt.analysis.modelling.candidates import is_screen
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.parts import Observation
from labopt.stats.kernel import InputWarping

# Priors, in SDs of the results: what a covariate does over one SD of its own, and how that bends.
_SLOPE, _CURVATURE = 0.7, 0.1
_FARTHEST = 1e3  # SDs of a covariate
_SO_FAR_REACH = 0.25  # of a range: so far apart, two settings are as alike as two choices


@dataclass(frozen=True, eq=False)
class Covariate:
    """An observation that is allowed for. A run that lacks it counts as at its usual value."""

    observation: Observation
    noted: Array  # for each run; NaN where it was not
    usual: float
    sd: float

    @staticmethod
    def of(observation: Observation, noted: Array) -> "Covariate":
        known = noted[~np.isnan(noted)]
        if not len(known):
            return Covariate(observation, noted, np.nan, 1.0)
        usual = float(np.median(known))
        sd = np.sqrt(np.pi / 2) * np.abs(known - usual).mean()  # a typo sways this less
        return Covariate(observation, noted, usual, float(sd or abs(usual) or 1.0))

    @property
    def known(self) -> Array:
        return np.asarray(self.noted[~np.isnan(self.noted)])

    def features(self, values: Array) -> Array:
        offsets = np.nan_to_num((values - self.usual) / self.sd).clip(-_FARTHEST, _FARTHEST)
        return np.column_stack([_SLOPE * offsets, _CURVATURE * offsets**2])


class Inputs:
    """The model's inputs: a column for each factor, and then features with a linear effect."""

    def __init__(self, state: State) -> None:
        self.space = space = state.setup.space
        may_be_log = (space.low > 0) & ~space.is_log & (space.choice_counts == 0)
        ratios = np.divide(space.high, space.low, out=np.ones(len(space.low)), where=may_be_log)
        self.warping = InputWarping(space.choice_counts, ratios, is_screen(space))
        self.covariates = [
            Covariate.of(each, np.array([run.observations[at] for run in state.data], dtype=float))
            for at, each in enumerate(state.setup.observations)
            if each.allow_for
        ]
        # An additive that was 0 so far may lie many ranges below its bounds, where the runs would
        # say nothing of the other factors any more.
        has_joined = [each.name in state.so_far and not each.choices for each in space.factors]
        self._reach = np.where(has_joined, _SO_FAR_REACH, np.inf)

    def at(self, rows: Array) -> Array:
        """For rows of settings. Covariates are at their usual values, unless `under` gave them."""
        settings, observed = np.split(rows, [len(self.space.factors)], axis=1)
        if not observed.shape[1]:
            observed = np.full((len(rows), len(self.covariates)), np.nan)
        coded = self.space.code(settings).clip(-self._reach, 1 + self._reach)
        features = map(Covariate.features, self.covariates, observed.T)
        return np.hstack([coded, *features])

    def under(self, rows: Array, observed: Mapping[str, Array | float]) -> Array:
        """The rows with a further column for each covariate, by name."""
        values = (observed.get(each.observation.name, np.nan) for each in self.covariates)
        return np.column_stack([rows, *(np.broadcast_to(each, len(rows)) for each in values)])


@dataclass(frozen=True, eq=False)
class DataSet:
    """Each array has a row for each run."""

    coding: Inputs
    settings: Array  # as run
    inputs: Array
    results: Array  # a column for each response; NaN where there is none
    is_vouched: NDArray[np.bool_]  # likewise: the chemist says that the result is right
    runs: NDArray[np.int_]
    rounds: NDArray[np.int_]  # 0 for earlier data

    @staticmethod
    def of(state: State) -> "DataSet":
        runs, coding, responses = state.data, Inputs(state), range(len(state.setup.responses))
        settings = coding.space.rows(run.actual for run in runs)
        noted = {each.observation.name: each.noted for each in coding.covariates}
        is_vouched = [[index in run.vouched for index in responses] for run in runs]
        return DataSet(
            coding,
            settings,
            coding.at(coding.under(settings, noted)),
            np.array([run.values for run in runs], dtype=float).reshape(-1, len(responses)),
            np.array(is_vouched, dtype=bool).reshape(-1, len(responses)),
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
