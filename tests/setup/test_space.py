import numpy as np
import pytest

from labopt import Setup
from tests.helpers import TEMPERATURE, TIME, setup_keys


def space_of(*factors, constraint=()):
    return Setup.from_dict(setup_keys(factor=factors, constraint=constraint)).space


@pytest.mark.parametrize(
    ("low", "high", "resolution", "values"),
    [
        (0.1, 0.4, 0.1, [0.1, 0.2, 0.3, 0.4]),
        (25, 55, 10, [25, 35, 45, 55]),
        (0.5, 3.2, 1, [1, 2, 3]),
        (-0.2, 0.1, 0.1, [-0.2, -0.1, 0, 0.1]),
    ],
)
def test_the_grid_holds_what_a_person_would_dial(low, high, resolution, values):
    (grid,) = space_of({"name": "x", "low": low, "high": high, "resolution": resolution}).grids
    assert [grid.value(position) for position in range(grid.size)] == values


def test_the_middle_of_a_log_scale_is_the_geometric_mean():
    space = space_of({"name": "x", "low": 1, "high": 100, "scale": "log"})
    assert space.start == (10,)
    assert space.code([[1], [10], [100]]).ravel() == pytest.approx([0, 0.5, 1])


def test_the_one_check_covers_bounds_grid_and_constraints():
    limit = {"weights": {"Temperature": 1, "Time": 10}, "at_most": 123}
    space = space_of(TEMPERATURE, TIME, constraint=[limit])
    assert space.allows((100.0, 2.3))  # exactly on the limit, whatever floats make of it
    assert not any(map(space.allows, [(100.0, 2.4), (29.0, 2.0), (50.5, 2.0)]))


def test_the_nearest_point_slides_along_a_constraint():
    limit = {"weights": {"Temperature": 1, "Time": 10}, "at_most": 130}
    space = space_of(TEMPERATURE, TIME, constraint=[limit])
    assert space.nearest([120, 7]) == (90, 4)
    assert space.nearest([1e6, -1e6]) == (120, 1)


def test_a_mixture_sums_exactly_even_where_no_rounded_neighbour_does():
    parts = [
        {"name": name, "low": 0, "high": 100, "resolution": resolution}
        for name, resolution in (("A", 7), ("B", 11), ("C", 13))
    ]
    total = {"weights": {"A": 1, "B": 1, "C": 1}, "at_least": 100, "at_most": 100}
    space = space_of(*parts, constraint=[total])
    points = {space.nearest(row) for row in np.random.default_rng(0).uniform(0, 100, (10, 3))}
    assert len(points) > 2 and {sum(point) for point in points} == {100}
