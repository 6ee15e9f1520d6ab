import numpy as np
import pytest

from labopt.stats.replicates import outliers, pooled, replicates_needed


def test_the_pooled_sd_by_hand():
    groups = [[1, 3], [10, 12, 14], [50]]  # squares 2 + 8, on 1 + 2 degrees of freedom
    assert pooled(groups, None).sd == pytest.approx((10 / 3) ** 0.5)
    assert pooled(groups, 3).sd == pytest.approx(((10 + 4 * 9) / 7) ** 0.5)


@pytest.mark.parametrize("groups", [[], [[5]], [[5, 5, 5]], [[0, 0, 0]], [[0.1] * 50, [0.7] * 50]])
@pytest.mark.parametrize("stated", [None, 2])
def test_one_value_or_equal_values_never_mean_zero_error(groups, stated):
    assert pooled(groups, stated).sd > 1e-3


def test_a_dead_reaction_does_not_shrink_the_scatter():
    assert pooled([[0] * 20, [40, 44]], 2) == pooled([[40, 44]], 2)


@pytest.mark.parametrize(("sigma", "count"), [(9, 1), (3, 1), (2.99, 2), (1, 9), (3 / 7**0.5, 7)])
def test_replicates_needed(sigma, count):
    assert replicates_needed(3, sigma) == count


@pytest.mark.parametrize("stated", [None, 1, 3])
def test_a_replicate_far_from_its_fellows_is_found(stated):
    assert outliers([[14.0, 17.2, 32.6, 17.1, 17.7]], stated) == [(0, 2)]


def test_ordinary_scatter_is_not_pointed_out_and_of_a_pair_both_are():
    assert outliers([[14.0, 17.2, 17.1, 17.7], [50, 55]], 2) == []
    assert outliers([[8.3, 83]], 2) == [(0, 0), (0, 1)]


def test_a_few_replicates_that_happen_to_agree_do_not_condemn_the_next():
    groups = [[10], [45], [80.0, 80.4], [77.1, 77.6], [88.0, 94.5]]
    assert outliers(groups, None) == []
    assert outliers([*groups[:-1], [88.0, 49.5]], None) == [(4, 0), (4, 1)]


def test_sound_replicates_are_seldom_called_odd_while_the_scatter_rests_on_few():
    rng = np.random.default_rng(0)
    campaigns = [[rng.normal(80, 3, n).tolist() for n in (4, 2, 2, 2)] for _ in range(300)]
    assert np.mean([bool(outliers(groups, None, 3.0)) for groups in campaigns]) < 0.03
