"""The figure by which planners are compared, and its standard error."""

import numpy as np
import pytest

from tests.benchmarks.campaigns import score, score_error


def test_the_score_is_a_geometric_mean_with_a_floor():
    assert score([1, 4]) == pytest.approx(2)
    assert score([0, 4]) == pytest.approx(1)


def test_the_standard_error_is_the_scatter_of_the_score_between_sets_of_seeds():
    sets = np.random.default_rng(0).exponential(2, size=(500, 3, 40))
    scores = [score(shortfalls.mean(axis=1)) for shortfalls in sets]
    errors = [score_error(shortfalls) for shortfalls in sets[:20]]
    assert np.mean(errors) == pytest.approx(np.std(scores), rel=0.15)
