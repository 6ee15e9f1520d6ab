"""How often a point has been run, and how often it may yet be."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.stats.joint_posterior import JointPosterior


def allowed_results(state: State) -> list[Point]:
    """The point of each run that has data, as often as it was run, if it is still allowed."""
    points, space = [run.replicate_of for run in state.data], state.setup.space
    return [p for p, ok in zip(points, space.feasible(space.rows(points)), strict=True) if ok]


def allowance(state: State, rows: Array, posterior: JointPosterior) -> NDArray[np.int_]:
    """How often a round may pick each row; the first is the best. Only contenders are repeated."""
    space = state.setup.space
    tried = Counter(map(tuple, space.snap(space.rows(allowed_results(state))).tolist()))
    done = np.array([tried[tuple(row)] for row in rows.tolist()])
    is_clear_loser = posterior.standardised_gaps(0) > tuning.CLEAR_LOSER
    repeats = np.where(is_clear_loser, 0, state.setup.search.max_replicates - done)
    return np.where(done, repeats, 1)
