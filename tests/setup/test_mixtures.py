import ctypes
import os
import sys

import numpy as np
import pytest

from labopt import LabOptError, Setup
from labopt.setup.resolutions import dialable
from labopt.setup.solver_chatter import silenced
from tests.helpers import TEMPERATURE, setup_keys


def mixture(*parts, total=100):
    keys = ("low", "high", "resolution")
    factors = [dict(zip(keys, part, strict=False), name=f"x{n}") for n, part in enumerate(parts)]
    adding_up = {"weights": {f["name"]: 1 for f in factors}, "at_least": total, "at_most": total}
    other = TEMPERATURE | {"resolution": None}
    return Setup.from_dict(setup_keys(factor=[*factors, other], constraint=[adding_up]))


@pytest.mark.parametrize(
    ("parts", "resolutions"),
    [
        ([(0.1, 0.9), (20, 80), (20, 80)], [0.01, 0.01, 0.01]),
        ([(1, 5, 0.25), (20, 80), (20, 80, 5)], [0.25, 0.01, 5]),
        ([(10.5, 70.5), (10, 80), (10, 80)], [0.1, 0.1, 0.1]),
        ([(0, 100), (0, 100)], [1, 1]),
    ],
)
def test_unstated_resolutions_make_up_for_any_step_of_another_part(parts, resolutions):
    assert [factor.resolution for factor in mixture(*parts).factors] == [*resolutions, 1]


@pytest.mark.parametrize(
    ("parts", "advice"),
    [
        ([(0.1, 0.9, 0.1), (20, 80, 1), (20, 80, 1)], "Leave out the resolutions"),
        ([(0, 30), (10, 40)], "add up to between 10 and 70"),
    ],
)
def test_parts_that_cannot_add_up_are_told_why(parts, advice):
    with pytest.raises(LabOptError, match=advice):
        mixture(*parts)


def test_rounding_keeps_the_sum_and_leaves_alone_what_is_on_the_grid():
    space = mixture((0, 100, 0.1), (0, 100, 5), (0, 100, 2), (0, 100, 0.1)).space
    shares = 10 + np.random.default_rng(0).dirichlet(np.ones(3), 50) * 50
    rows = space.snap(np.c_[shares, np.full(50, 20), np.full(50, 60)])
    assert space.feasible(rows).all() and rows[:, 3] == pytest.approx(20)


def test_the_other_parts_follow_in_proportion_until_they_meet_a_bound():
    space = mixture((0, 100), (0, 45), (0, 100)).space
    assert space.mixtures == (((0, 1, 2), 100),)
    expected = [[60, 30, 10, 70], [0, 45, 55, 70], [100, 0, 0, 70]]
    assert space.varied([40, 45, 15, 70], 0, [60, 0, 100]) == pytest.approx(np.array(expected))
    assert space.varied([100, 0, 0, 70], 0, [71]) == pytest.approx(np.array([[71, 9, 20, 70]]))
    assert space.varied([40, 45, 15, 70], 3, [90]).tolist() == [[40, 45, 15, 90]]


@pytest.mark.parametrize(
    ("bounds", "step"),
    [
        ((20, 45, "°C"), 1),
        ((36, 38, "°C"), 0.1),
        ((10, 120, "min"), 5),
        ((0.5, 5, "min"), 0.1),
        ((1, 3, "equiv"), 0.1),
        ((200, 1200, "rpm"), 50),
        ((0.01, 1, "M", "log"), 0.005),
    ],
)
def test_what_a_person_would_dial(bounds, step):
    assert dialable(*bounds) == step


def test_the_solvers_line_is_dropped_and_nothing_else(capfd):
    library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
    with silenced():
        library.puts(b"HighsMipSolverData::transformNewIntegerFeasibleSolution tmpSolver.run();")
        os.write(1, b"from another thread")
    library.fflush(None)
    assert capfd.readouterr().out == "from another thread"
