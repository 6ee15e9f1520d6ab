"""How likely settings are to be impossible, from the runs that were and those that were not."""

import numpy as np

from labopt import tuning
from labopt.record.state import State
from labopt.search.structures import Array

TO_TRY, TO_RECOMMEND = 0.5, 0.15  # the most risk that is taken
_MOST_POINTS = 300  # of either kind


class Hazards:
    """It interpolates between 1 at impossible points and 0 at results, and fades to 0 far away."""

    def __init__(self, state: State) -> None:
        self._space = space = state.setup.space
        impossible = space.code(space.rows(sorted(state.impossible)))
        self._barred = set(map(tuple, impossible.round(9).tolist()))
        if not self._barred:
            return
        impossible = impossible[-_MOST_POINTS:]
        worked = space.code(space.rows(p for p in state.replicates if p not in state.impossible))
        nearest = np.argsort(-self._likeness(worked, impossible).max(axis=1))[:_MOST_POINTS]
        self._known = np.vstack([impossible, worked[nearest]])
        outcomes = np.arange(len(self._known)) < len(impossible)
        among = self._likeness(self._known, self._known) + 1e-6 * np.eye(len(outcomes))
        self._weights = np.linalg.solve(among, outcomes)

    def risk(self, rows: Array) -> Array:
        if not self._barred:
            return np.zeros(len(rows))
        coded = self._space.code(rows)
        is_barred = [tuple(row) in self._barred for row in coded.round(9).tolist()]
        risks = self._likeness(coded, self._known) @ self._weights
        return np.asarray(np.where(is_barred, 1.0, risks.clip(0, 0.99)))

    def _likeness(self, first: Array, second: Array) -> Array:
        squares, shared = np.zeros((2, len(first), len(second)))
        for index, choices in enumerate(self._space.choice_counts):
            apart = np.subtract.outer(first[:, index], second[:, index])
            if choices:
                shared += apart == 0
            else:
                squares += np.minimum(np.abs(apart), 1e3) ** 2
        count = np.count_nonzero(self._space.choice_counts)
        always, if_shared, if_same = tuning.HAZARD_SHARES
        alike = always + if_shared * shared / count + if_same * (shared == count) if count else 1.0
        return np.asarray(alike * np.exp(-np.sqrt(squares) / tuning.HAZARD_REACH))
