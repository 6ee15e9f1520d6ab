"""The Gaussian process, on bare arrays."""

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from labopt import tuning
from labopt.stats import fitting
from labopt.stats.desirability import Criterion, Objective
from labopt.stats.joint_posterior import JointPosterior
from labopt.stats.kernel import InputWarping, covariance
from labopt.stats.process import GaussianProcess
from labopt.stats.replicates import Scatter
from labopt.stats.scales import product_scale
from labopt.stats.threads import one_thread

HIGHEST = Objective((Criterion("maximize", 0, 100),))


def wave(coded):
    return 50 + 30 * np.sin(4 * coded[:, 0]) * np.cos(2 * coded[:, 1])


def fitted(count, response=wave, factors=2, noise=2.0, stated=2.0):
    rng = np.random.default_rng(count)
    coded = rng.random((count, factors))
    values = response(coded) + rng.normal(0, noise, count)
    with one_thread():
        return GaussianProcess(
            coded, values, InputWarping(np.zeros(factors, dtype=int)), Scatter(stated, 4, 0)
        )


def test_the_covariance_is_a_smooth_and_a_rough_matern():
    expected = (2 * (1 + 5**0.5 * 0.5 + 5 * 0.25 / 3) + 0.5) * np.exp(-(5**0.5) * 0.5)
    found = covariance(np.zeros((1, 2)), np.array([[0.0, 0.0], [0.3, 0.4]]), 2.0, 0.5)
    assert found[0] == pytest.approx([2.5, expected])


def test_all_choices_are_equally_far_apart():
    factors = InputWarping(np.array([4]))
    places = factors.apply(factors.prior[None, :, 0], np.arange(4.0)[:, None])[0]
    assert np.ptp(covariance(places, places, 1.0, 0.1)[np.triu_indices(4, 1)]) < 1e-12


def test_a_bend_is_expected_as_far_as_a_range_spans_a_ratio():
    factors = InputWarping(np.array([0, 3, 0, 0, 0]), np.array([1.0, 1.0, 4.0, 20.0, 1e6]))
    assert factors.prior[5:9, 0] == pytest.approx([0, 1.11, 2.4, 2.95], abs=0.01)


def test_a_range_is_expected_to_curve_as_much_beside_choices_as_beside_ranges():
    beside_choices, beside_ranges = (
        InputWarping(np.array([0, 6, 3])),
        InputWarping(np.array([0, 0, 0])),
    )
    assert beside_choices.prior[0] == pytest.approx(beside_ranges.prior[0])


def test_the_end_levels_of_a_screen_are_as_alike_as_two_choices():
    factors = InputWarping(np.array([0, 3]), is_screen=True)
    places = factors.apply(factors.prior[None, :, 0], np.array([[0.0, 0], [1, 0], [0, 1]]))[0]
    _, other_end, other_choice = covariance(places, places, 1.0, 0.0)[0]
    assert other_end == pytest.approx(other_choice)


def test_a_factor_trades_off_as_much_in_all_however_many_others_there_are():
    def total_shear(count):
        factors = InputWarping(np.zeros(count, dtype=int))
        spreads = factors.prior[2 * count :, 1]
        assert len(spreads) == count * (count - 1) // 2
        return 2 * np.square(spreads).sum() / count

    assert [total_shear(count) for count in (3, 4, 6)] == pytest.approx([total_shear(2)] * 3)


@pytest.mark.parametrize("bend", [-6, -1, 0, 1, 6])
def test_a_bend_keeps_the_order_and_the_span_even_outside_the_bounds(bend):
    coded = np.array([[-2], [-0.1], [0], [0.3], [1], [1.5]])
    places = InputWarping(np.array([0])).apply(np.array([[0.0, bend]]), coded)[0, :, 0]
    assert (np.diff(places) > 0).all()
    assert places[4] - places[2] == pytest.approx(1)


def test_the_gradient_is_that_of_the_loss():
    rng, factors = np.random.default_rng(0), InputWarping(np.array([0, 3, 0]))
    coded = rng.random((12, 3))
    coded[:, 1] = np.arange(12) % 3
    counts = rng.integers(1, 4, 12).astype(float)
    squares, batches = (counts - 1) * rng.random(12), np.arange(12) // 4
    sample = fitting.Sample(
        coded, rng.normal(size=12), counts, squares, 1 + rng.random(12), batches
    )
    prior = fitting.priors(factors, 0.2, 0.5, False)
    at = rng.normal(-0.3, 0.4, len(prior))

    def trial(parameters):
        return fitting.LaplaceFit(factors, sample, parameters, prior)

    slopes = [(trial(at + h).loss - trial(at - h).loss) / 2e-4 for h in 1e-4 * np.eye(len(at))]
    assert trial(at).gradient == pytest.approx(slopes, abs=2e-3)


@pytest.mark.parametrize(("count", "error"), [(40, 2.0), (450, 0.8), (1500, 0.5)])
def test_it_finds_the_response_and_knows_how_well(count, error):
    coded = np.random.default_rng(1).random((500, 2))
    means, sds = fitted(count).predict(coded)
    assert np.sqrt(np.mean((means - wave(coded)) ** 2)) < error
    assert 0.5 < np.sqrt(np.mean(((means - wave(coded)) / sds) ** 2)) < 1.5


@pytest.mark.parametrize("count", [30, 700])
def test_the_joint_belief_agrees_with_the_single_ones(count):
    process, coded = fitted(count), np.random.default_rng(1).random((20, 2))
    (means, sds), (joint_means, _, joint) = process.predict(coded), process.joint(coded)
    assert joint_means == pytest.approx(means)
    assert np.sqrt(joint.diagonal()) == pytest.approx(sds, rel=0.01)


def test_an_idle_factor_gets_a_long_length():
    lengths = fitted(50, factors=3).length_scales
    assert lengths[2] > 3 * lengths[0]


@pytest.mark.parametrize("stated", [1, 9])
def test_the_data_correct_a_stated_sd_that_is_wrong_threefold(stated):
    assert fitted(80, noise=3, stated=stated).noise_sd == pytest.approx(3, rel=0.3)


def test_left_out_runs_tell_a_response_from_noise():
    real, noise = fitted(40), fitted(40, lambda coded: 0 * coded[:, 0])
    assert real.leave_one_out_errors[0] < 0.3 * real.leave_one_out_errors[1]
    assert noise.leave_one_out_errors[0] > 0.95 * noise.leave_one_out_errors[1]


def test_the_unit_of_the_response_does_not_matter():
    coded = np.random.default_rng(1).random((5, 2))
    means, sds = fitted(30).predict(coded)
    scaled = fitted(30, lambda coded: 1e-6 * wave(coded) + 1, noise=2e-6, stated=2e-6)
    scaled_means, scaled_sds = scaled.predict(coded)
    assert (scaled_means - 1) * 1e6 == pytest.approx(means, rel=1e-3)
    assert scaled_sds * 1e6 == pytest.approx(sds, rel=1e-2)


def three_choices():
    settings = np.repeat([0.0, 1.0, 2.0], 2)[:, None]
    values = np.array([20, 21, 70, 71, 70, 72.0])
    process = GaussianProcess(settings, values, InputWarping(np.array([3])), Scatter(3, 4, 0))
    return JointPosterior([process], HIGHEST, lambda _, values: values, *[settings[::2]] * 2)


def test_runs_are_worth_most_at_the_settings_in_doubt():
    posterior, picks = three_choices(), []
    worth = posterior.knowledge_gradient(np.random.default_rng(0))
    for _ in range(4):
        picks.append(int(worth().argmax()))
        posterior.fantasize(picks[-1])
    assert sorted(picks) == [1, 1, 2, 2]


@pytest.mark.parametrize(("goal", "sign"), [("maximize", 1), ("minimize", -1)])
def test_an_upset_is_worth_what_simulated_results_gain_by_a_change_of_leader(goal, sign):
    settings = np.repeat([0.0, 1.0, 2.0], 2)[:, None]
    values = sign * np.array([72, 71, 70, 71, 20, 21.0])
    process = GaussianProcess(settings, values, InputWarping(np.array([4])), Scatter(3, 4, 0))
    rows, objective = np.arange(4.0)[:, None], Objective((Criterion(goal, -100, 100),))
    means, _, covariances = process.joint(rows)
    gains = []
    for run, rival in enumerate([1, 0, 0, 0]):
        pair, sd = [run, rival], np.sqrt(covariances[run, run] + process.noise_sd**2)
        surprises = np.random.default_rng(0).normal(size=(200_000, 1))
        after = sign * (means[pair] + surprises * covariances[run, pair] / sd)
        gains.append((after.max(axis=1) - after[:, pair.index(0)]).mean())
    pairwise_gains = JointPosterior(
        [process], objective, lambda _, values: values, rows, rows
    ).pairwise_gains()
    assert (
        pairwise_gains == pytest.approx(gains, rel=0.03, abs=1e-6)
        and pairwise_gains[2] < 1e-6 < pairwise_gains[1]
    )


def test_an_assumed_run_narrows_a_value_as_a_replicate_would():
    posterior = three_choices()
    before = posterior.relative_sds[1, 0]
    posterior.fantasize(1)
    assert posterior.relative_sds[1, 0] ** -2 == pytest.approx(before**-2 + 1)


@pytest.mark.parametrize(("goal", "direction"), [("maximize", 1), ("minimize", -1)])
def test_an_assumed_run_lowers_the_hope_near_it_and_leaves_the_estimates(goal, direction):
    coded = np.linspace(0, 0.4, 8)[:, None]
    values = 50 + 20 * np.sin(15 * coded[:, 0])
    process = GaussianProcess(
        coded, values, InputWarping(np.array([0])), Scatter(2, 4, 0), direction
    )
    objective, rows = Objective((Criterion(goal, 0, 100),)), np.array([[0.9], [0.85], [0.1]])
    posterior = JointPosterior([process], objective, lambda _, values: values, rows, rows)
    upper_bounds, scores = posterior.upper_bounds(0), posterior.scores.copy()
    posterior.fantasize(0, shortfall=0.4)
    at_it, near, far = upper_bounds - posterior.upper_bounds(0)
    assert at_it > near > 10 * abs(far)
    assert posterior.scores == pytest.approx(scores)


def test_a_run_left_out_is_predicted_as_if_it_had_never_been_made():
    coded = np.random.default_rng(0).random((12, 2))[[*range(12), 0, 0, 5]]
    values = wave(coded) + np.random.default_rng(1).normal(0, 2, 15)
    process = GaussianProcess(coded, values, InputWarping(np.zeros(2, dtype=int)), Scatter(2, 4, 0))
    smooth, rough, noise = np.exp(2 * process._fit.parameters[:3])
    of_map = process._fit.parameters[None, fitting.SIZES :]
    places = InputWarping(np.zeros(2, dtype=int)).apply(of_map, coded)[0]
    whole = covariance(places, places, smooth, rough) + tuning.OFFSET_VARIANCE + noise * np.eye(15)
    centred = values - process._centre
    for run in (0, 3, 14):
        others = np.delete(np.arange(15), run)
        weights = np.linalg.solve(whole[np.ix_(others, others)], whole[others, run])
        miss = centred[run] - weights @ centred[others]
        assert process.leave_one_out[0][run] == pytest.approx(miss, abs=0.01)


def test_the_thread_limit_is_lifted_afterwards():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    fitted(5)  # loads scipy's library
    with threadpool_limits(2):
        before = threads()
        with one_thread():
            assert threads() <= {1}
        assert threads() == before


def test_a_choices_own_effect_carries_to_far_settings():
    """Choice 1 adds 30 to a wave too quick to be followed far."""
    heat = np.tile(np.linspace(0, 0.4, 12), 2)
    coded = np.column_stack([np.repeat([0.0, 1.0], 12), heat])
    values = 30 * coded[:, 0] + 10 * np.sin(40 * heat)
    process = GaussianProcess(coded, values, InputWarping(np.array([2, 0])), Scatter(0.5, 4, 0))
    far = np.array([[0.0, 1.0], [1.0, 1.0]])
    (means, sds), (_, _, joint) = process.predict(far), process.joint(far)
    assert means[1] - means[0] > 10
    assert np.sqrt(joint.diagonal()) == pytest.approx(sds, rel=0.01)


def test_the_product_scale_has_its_inverse_and_its_slope():
    values = np.array([-3.0, 0.0, 5.0, 40.0, 80.0])
    scale = product_scale(values)
    slopes = (scale.forward(values + 1e-4) - scale.forward(values - 1e-4)) / 2e-4
    assert scale.back(scale.forward(values)) == pytest.approx(values)
    assert scale.stretch(values) == pytest.approx(slopes) and slopes[-1] == pytest.approx(1)
