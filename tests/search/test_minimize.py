import numpy as np
import pytest

import labopt
from labopt.search.problems import PROBLEMS
from tests.benchmarks import paper_tables


def bowl(points, sigma):
    return ((points - [3, -2]) ** 2).sum(axis=1)


@pytest.mark.parametrize("structure", ["simplex", "cross", "S_A", "S_B"])
@pytest.mark.parametrize("perturb", [False, True])
def test_it_finds_the_bottom_of_a_bowl(structure, perturb):
    result = labopt.minimize(bowl, [9.1, 7.3], structure, perturb)
    assert result.converged
    assert result.x == pytest.approx([3, -2], abs=0.01)
    assert result.fun == bowl(result.x[None], 0)[0]


def test_from_the_minimum_it_contracts_twelve_times_and_asks_the_papers_sigmas():
    calls = []

    def evaluate(points, sigma):
        calls.append((len(points), sigma))
        return bowl(points, sigma)

    result = labopt.minimize(evaluate, [3, -2])
    assert (result.nit, result.nfev) == (12, 9 + 12 * (8 + 9))
    assert calls[:3] == [(9, 2**-4.4), (8, 2**-4.4), (9, 2**-5.5)]


def test_the_seed_decides_the_perturbation():
    ends = [labopt.minimize(bowl, [9, 7], perturb=True, seed=seed).x.tolist() for seed in (1, 1, 2)]
    assert ends[0] == ends[1] != ends[2]


def test_a_function_with_no_floor_stops_and_says_so():
    result = labopt.minimize(lambda points, _: points[:, 0], [0], max_iterations=50)
    assert (result.nit, result.converged) == (50, False)


def test_infinity_keeps_the_search_out_and_a_function_may_work_in_place():
    def fenced(points, sigma):
        points -= 3
        return np.where(points[:, 0] < 1, np.inf, points[:, 0] ** 2)

    assert labopt.minimize(fenced, [9.5]).x == pytest.approx([4])


@pytest.mark.parametrize(
    ("evaluate", "x0", "options", "cause"),
    [
        (bowl, [], {}, "x0"),
        (bowl, [1, np.nan], {}, "x0"),
        (bowl, [1, 2], {"structure": "star"}, "S_B"),
        (bowl, [1, 2], {"step": 0}, "step"),
        (bowl, [1, 2], {"start_level": 16}, "start_level"),
        (lambda points, _: 1.0, [1, 2], {}, "given 9 points"),
        (lambda points, _: "high", [1, 2], {}, "must return numbers"),
        (lambda points, _: np.where(points > 2, np.nan, 0), [1], {}, r"NaN at \[3.0\]"),
    ],
)
def test_refusals(evaluate, x0, options, cause):
    with pytest.raises(labopt.LabOptError, match=cause):
        labopt.minimize(evaluate, x0, **options)


@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
def test_each_listed_minimum_is_one(problem):
    nudges = 1e-4 * np.vstack([np.eye(problem.dimension), -np.eye(problem.dimension)])
    for minimum in problem.minima:
        assert (problem.function(minimum + nudges) > problem.function(minimum[None])).all()


@pytest.mark.parametrize(
    "key",
    [
        ("4.1", "camel", "S_A"),
        ("4.2", "ill3a", "S_B"),
        ("4.3", "sincusp", "S_A"),
        ("4.4", "smalla", "S_B"),
        ("4.5", "powell", "S_A"),
        ("4.6", "ill3b", "S_A"),
    ],
    ids=" ".join,
)
def test_a_row_of_each_published_table(key):
    rows = paper_tables.published_rows()
    (row,) = (r for r in rows if (r["table"], r["problem"], r["structure"]) == key)
    expected = paper_tables.published(row).evaluations
    tolerance = paper_tables.TOLERANCE[row["perturbation"]]
    assert paper_tables.reproduce(row, 40).evaluations == pytest.approx(expected, rel=tolerance)
