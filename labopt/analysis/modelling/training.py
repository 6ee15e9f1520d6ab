"""One response's results as the fit takes them, with what is known of it beforehand."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.analysis.means import borrowed_sd, prior_scatter
from labopt.analysis.modelling.candidates import is_screen
from labopt.analysis.modelling.data_set import DataSet
from labopt.analysis.possible_values import is_percentage, is_possible, typo_size
from labopt.search.structures import Array
from labopt.setup.parts import Response
from labopt.stats.replicates import GUESSED_PRIOR_DOF, Scatter, guessed_sd
from labopt.stats.robust import TrainingData
from labopt.stats.scales import LINEAR, LOG_ODDS, PERCENT, ResponseScale, log_scale, product_scale

_DIRECTIONS = {"maximize": 1.0, "minimize": -1.0}


def training_data(
    response: Response, index: int, data: DataSet, borrowed: Sequence[float]
) -> TrainingData:
    """`borrowed` is its scatter in each campaign that this one learns from."""
    values, space = data.results[:, index], data.coding.space
    return TrainingData(
        data.inputs,
        values,
        data.rounds,
        data.coding.warping,
        _DIRECTIONS.get(response.goal, 0.0),
        partial(_scales, response, is_screen(space)),
        _first_guess(response, values, borrowed),
        _is_absurd(response, values),
        data.is_vouched[:, index],
        space.is_shared,
    )


def _first_guess(response: Response, values: Array, borrowed: Sequence[float]) -> Scatter | None:
    usual = prior_scatter(response)
    if response.replicate_sd or not borrowed or response.scale == "pass_fail":
        return usual
    sd = usual.sd if usual else guessed_sd(values.tolist()) * tuning.GUESSED_NOISE
    return Scatter(borrowed_sd(float(np.median(borrowed)), sd), GUESSED_PRIOR_DOF, 0)


def _scales(response: Response, in_screen: bool, values: Array) -> list[ResponseScale]:
    if response.scale == "pass_fail":
        return [LOG_ODDS]
    if response.scale != "auto":
        return [log_scale(values) if response.scale == "log" else LINEAR]
    scales = [LINEAR]
    is_yield = is_percentage(response) and response.goal == "maximize"
    if is_percentage(response) and PERCENT.holds(values):
        scales.append(PERCENT)
    positive = values[values > 0]
    if response.goal == "minimize":
        may_span = len(positive) > len(values) / 4  # the rest are below detection
    else:
        # Results that are often nothing at all do not span decades: they have a dead region.
        may_span = not is_yield and values.min() >= 0 and len(positive) > 0.85 * len(values)
    span = tuning.LOG_SPAN_TO_RAISE if response.goal == "maximize" else tuning.LOG_SPAN
    if may_span and positive.max() > span * positive.min():
        scales.append(log_scale(values))
    comes_near_zero = abs(values.min()) < tuning.KNEE * values.max()
    if response.goal == "maximize" and comes_near_zero and not in_screen:  # a screen has no flanks
        scales.append(product_scale(values))
    return scales


def _is_absurd(response: Response, values: Array) -> NDArray[np.bool_]:
    if is_percentage(response):
        return ~is_possible(values)
    sizes = np.abs(values)
    return np.asarray(sizes > typo_size(np.sort(sizes).tolist()))
