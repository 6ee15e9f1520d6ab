"""Iterations of figure 2.1 worked by hand, on the structure 0, 1, -1 of a line."""

import numpy as np
import pytest

from labopt.search import engine

LINE = np.array([[0.0], [1.0], [-1.0]])


def told(search, *values, eta=0.5, **options):
    return engine.tell(search, np.array(values, dtype=float), eta=eta, **options)


def asked(search):
    points, level = engine.ask(search)
    return points.ravel().tolist(), level


def pivoting_on_1(level=3):
    """F(S) = b = 5, at the point 1."""
    return told(engine.begin(LINE, level), 7, 5, 9)[0]


def test_the_first_structure_is_measured_whole_and_is_no_move():
    search = engine.begin(LINE, 3)
    assert asked(search) == ([0, 1, -1], 3)
    after, move = told(search, 7, 5, 9)
    assert (move, after.pivot, after.pivot_value, after.record) == (None, 1, 5, 5)


def test_the_reflection_leaves_the_pivot_out():
    assert asked(pivoting_on_1()) == ([2, 3], 3)


@pytest.mark.parametrize("best_reflected", [6, 5], ids=["worse", "a tie"])
def test_a_reflection_that_is_no_better_contracts(best_reflected):
    search, move = told(pivoting_on_1(), best_reflected, 8)
    assert (move, search.record) == ("contract", 5)
    assert asked(search) == ([0.5, 1, 0], 4)


@pytest.mark.parametrize(("values", "pivot", "record"), [((6, 7, 8), 0, 5), ((6, 7, 4), 2, 4)])
def test_a_contraction_forgets_the_pivots_value_but_not_b(values, pivot, record):
    search, _ = told(told(pivoting_on_1(), 6, 8)[0], *values)
    assert (search.pivot, search.pivot_value, search.record) == (pivot, min(values), record)


def test_a_better_reflection_lowers_b_and_asks_for_the_expansion_one_level_lower():
    search, move = told(pivoting_on_1(), 4, 3)
    assert (move, search.record) == (None, 3)
    assert asked(search) == ([3, 5], 2)


def test_an_expansion_that_beats_b_by_eta_is_taken():
    search, move = told(told(pivoting_on_1(), 4, 3)[0], 2.4, 6)
    assert (move, search.level, search.pivot_value, search.record) == ("expand", 2, 2.4, 2.4)
    assert (search.points.ravel().tolist(), search.pivot) == ([3, 1, 5], 0)


@pytest.mark.parametrize("best_expanded", [2.5, 2.9, 7])
def test_any_other_expansion_leaves_the_reflection_and_b(best_expanded):
    search, move = told(told(pivoting_on_1(), 4, 3)[0], best_expanded, 8)
    assert (move, search.level, search.pivot_value, search.record) == ("reflect", 3, 3, 3)
    assert (search.points.ravel().tolist(), search.pivot) == ([2, 1, 3], 2)


def test_an_expansion_must_beat_b_and_not_just_the_reflection():
    search = told(told(pivoting_on_1(), 6, 8)[0], 9, 8, 10)[0]  # F(S) = 8 now, but b = 5
    search, move = told(told(search, 7, 9)[0], 5.5, 9)
    assert (move, search.pivot_value, search.record) == ("reflect", 7, 5)


def test_level_0_measures_the_expansion_but_never_takes_it():
    search, _ = told(pivoting_on_1(level=0), 4, 3)
    search, move = told(search, -100, -100)
    assert (move, search.level, search.record) == ("reflect", 0, 3)


def test_the_futile_expansion_can_be_left_out_at_level_0_only():
    assert told(pivoting_on_1(level=0), 4, 3, try_futile_expansion=False)[1] == "reflect"
    assert told(pivoting_on_1(level=1), 4, 3, try_futile_expansion=False)[1] is None


def test_sigma_falls_a_little_faster_than_the_step():
    assert engine.required_sigma(0, 3, 0.1) == 3
    assert engine.required_sigma(10, 1, 0.1) == pytest.approx(1 / 2048)
