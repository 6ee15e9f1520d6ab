"""What a level means at the bench: its step, its σ and the replicates that σ costs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.analysis.means import evidence_of
from labopt.analysis.modelling.candidates import is_range
from labopt.record.state import State
from labopt.search.engine import required_sigma
from labopt.search.structures import Array
from labopt.setup.definition import Setup
from labopt.setup.parts import Point
from labopt.stats.replicates import replicates_needed

START_LEVEL = 1
START_REPLICATES = 3
PIVOT_REPLICATES = 2  # the least, in the pooled search
SLIP_SHARE = 0.1  # of the step


def spanned(setup: Setup) -> NDArray[np.bool_]:
    """The factors that a structure steps along: numeric, and free to differ within a round."""
    return np.asarray((setup.space.choice_counts == 0) & ~setup.space.is_shared)


def has_room_for_structure(setup: Setup) -> bool:
    """For the pooled search. A few levels are searched like choices, and need none."""
    return bool((spanned(setup) & is_range(setup.space)).any())


def step_at(setup: Setup, level: int) -> Array:
    """Each factor's step along its axis (`Space.to_axes`), before rounding to the grid."""
    space = setup.space
    first = tuning.FIRST_STEP * space.axis_span
    for index, factor in enumerate(setup.factors):
        if factor.step is not None:
            on_log = factor.scale == "log"
            first[index] = (
                np.log1p(factor.step / float(space.start[index])) if on_log else factor.step
            )
    return np.asarray(first * 2.0 ** (START_LEVEL - level))


def grid_step(setup: Setup, point: Point) -> Array:
    """One step of each factor's resolution at this point, along its axis."""
    space = setup.space
    row = space.rows([point])[0]
    # Among uneven levels it is the longer way to a neighbour, so that an arm reaches either.
    gaps = np.abs(space.beside(np.array([row, row]), [[1], [-1]]) - row).max(axis=0)
    is_uneven = [bool(factor.levels) for factor in setup.factors]
    ahead = row + np.where(is_uneven, gaps, space.resolution)
    return np.asarray(space.to_axes(ahead) - space.to_axes(row))


def is_below_resolution(setup: Setup, level: int, point: Point) -> bool:
    """Whether no spanned factor can be dialled as finely as this level's step."""
    finer = step_at(setup, level) < grid_step(setup, point) * (1 - 1e-9)
    return level > START_LEVEL and bool(finer[spanned(setup)].all())


class Precision(NamedTuple):
    """What a level asks of a mean, in the units of `Setup.sigma_response`."""

    sd: float  # of one replicate, as known today
    sigma: float
    uncapped: int  # the replicates that σ costs
    replicates: int  # those that are run


def precision(state: State, level: int) -> Precision:
    setup = state.setup
    sd = evidence_of(state).scatter[setup.sigma_response].sd
    uncapped = replicates_at(setup, level, sd, capped=False)
    return Precision(sd, _sigma_at(setup, level, sd), uncapped, replicates_at(setup, level, sd))


def _sigma_at(setup: Setup, level: int, replicate_sd: float) -> float:
    usual = tuning.POOLED_START_SIGMA if setup.strategy == "pooled" else 1.0
    at_start = setup.search.start_sigma or usual * replicate_sd
    return required_sigma(level - START_LEVEL, at_start, setup.search.k2)


def replicates_at(setup: Setup, level: int, replicate_sd: float, *, capped: bool = True) -> int:
    count = replicates_needed(replicate_sd, _sigma_at(setup, level, replicate_sd))
    has_cap = capped and not setup.search.textbook
    return min(count, setup.search.max_replicates) if has_cap else count


def is_small_slip(setup: Setup, level: int, planned: Point, actual: Point) -> bool:
    """Whether every factor is within a tenth of its step, or half its resolution, of the plan."""
    space = setup.space
    planned_axes, actual_axes = space.to_axes(space.rows([planned, actual]))
    allowed = np.maximum(SLIP_SHARE * step_at(setup, level), grid_step(setup, planned) / 2)
    return bool((np.abs(actual_axes - planned_axes) <= allowed * (1 + 1e-9)).all())
