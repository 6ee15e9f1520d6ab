import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labopt.search import engine
from labopt.search.structures import STRUCTURES, flatness, offsets, size

SEEDS = st.integers(0, 2**32)


@pytest.mark.parametrize(
    ("kind", "count"), [("simplex", 4), ("cross", 7), ("S_A", 13), ("S_B", 25)]
)
def test_point_counts_in_three_dimensions(kind, count):
    assert offsets(kind, 3).shape == (count, 3)


def test_the_arms_of_the_papers_structures():
    assert sorted(offsets("S_A", 1).ravel()) == [-2, -1, 0, 1, 2]
    assert sorted(offsets("S_B", 1).ravel()) == [-5, -3, -2, -1, 0, 1, 2, 3, 5]


def test_a_perturbed_arm_is_near_its_axis_and_shared_by_its_two_signs():
    _, ones, minus_ones, twos, minus_twos = np.split(
        offsets("S_A", 2, np.random.default_rng(0)), [1, 3, 5, 7]
    )
    assert (ones == -minus_ones).all() and (twos == -minus_twos).all()
    assert (np.abs(ones - np.eye(2)) < 0.5).all() and (np.abs(twos / 2 - np.eye(2)) < 0.5).all()
    assert not np.allclose(twos, 2 * ones)


def test_size_and_flatness_by_hand():
    assert (size(offsets("cross", 2)), flatness(offsets("cross", 2))) == pytest.approx(
        (2, 0.5**0.5)
    )
    assert (size(offsets("S_A", 1)), flatness(offsets("S_A", 1))) == (4, 2)
    assert flatness(np.array([[0.0, 0], [1, 1], [3, 3]])) == 0


def moves(kind, dimension, seed, perturb):
    """(search, move, next search) under pure noise, which takes every branch."""
    rng = np.random.default_rng(seed)
    search = engine.begin(offsets(kind, dimension) / 8, 3)
    contraction = engine.perturbed_contraction(kind, 1.0, rng) if perturb else None
    for turn in range(16):
        values = rng.normal(-turn / 3, 1, len(engine.ask(search)[0]))
        after, move = engine.tell(
            search, values, eta=0, contraction=contraction or engine.plain_contraction
        )
        if move:
            yield search, move, after
        search = after


@given(st.sampled_from(STRUCTURES), st.integers(1, 2), SEEDS)
def test_a_move_keeps_the_pivot_and_scales_the_structure_with_the_level(kind, dimension, seed):
    for before, move, after in moves(kind, dimension, seed, perturb=False):
        factor = {"reflect": 1, "expand": 2, "contract": 0.5}[move]
        assert 2.0 ** (before.level - after.level) == factor
        assert after.level >= 0 and after.record <= before.record
        assert (after.points[before.pivot] == before.points[before.pivot]).all()
        assert size(after.points) == pytest.approx(factor * size(before.points))
        assert flatness(after.points) == pytest.approx(factor * flatness(before.points))


@given(st.sampled_from(STRUCTURES), st.integers(1, 3), SEEDS)
def test_a_perturbed_structure_keeps_the_pivot_and_is_never_flat(kind, dimension, seed):
    for before, move, after in moves(kind, dimension, seed, perturb=True):
        if move == "contract":
            assert after.points[before.pivot] == pytest.approx(before.points[before.pivot])
            unit = after.points * 2.0**after.level
            assert flatness(unit) > 1e-4 and size(unit) < 2 * size(offsets(kind, dimension))
