"""The model of one response, in the lab's units."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labopt import tuning
from labopt.analysis.means import prior_scatter
from labopt.analysis.modelling.candidates import is_screen
from labopt.analysis.possible_values import Ends, is_percentage, is_possible, typo_size
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.parts import Response
from labopt.setup.space import Space
from labopt.stats.kernel import InputWarping
from labopt.stats.robust import TrainingData, robust_fit
from labopt.stats.scales import LINEAR, PERCENT, ResponseScale, log_scale, product_scale

_DIRECTIONS = {"maximize": 1.0, "minimize": -1.0}
_LEAST_SPAN = 10.0  # between large and small results, for a logarithm to be worth a try
_LEAST_SPAN_TO_RAISE = 30.0  # any yield spans 10, from its poor settings to its good ones
_MOST_CHECKED = 200  # runs
_LEAST_DOF = 3.0


class ResponseModel:
    """Raises what `GaussianProcess` does. `tick` is called often, and may raise to cancel."""

    def __init__(self, state: State, index: int, tick: Callable[[], None]) -> None:
        self.response = response = state.setup.responses[index]
        self.runs = [run for run in state.data if run.values[index] is not None]
        self._space = space = state.setup.space
        self.values = values = np.array([run.values[index] for run in self.runs], dtype=float)
        self.fit = fit = robust_fit(
            TrainingData(
                space.code(space.rows(run.actual for run in self.runs)),
                values,
                np.array([0 if run.origin == "earlier" else run.round for run in self.runs]),
                _input_warping(space),
                _DIRECTIONS.get(response.goal, 0.0),
                partial(_scales, response, is_screen(space)),
                prior_scatter(response),
                _is_absurd(response, values),
                space.is_shared,
            ),
            tick,
        )
        self.process, self.scale = fit.process, fit.scale
        self.ends = Ends.of(response, values[fit.kept].tolist())
        # However much the plausible fits disagree about a point that was run, it is supported.
        best_first = np.argsort(-fit.results.direction * values[fit.kept])[:_MOST_CHECKED]
        at_runs = self.process.predict(fit.results.coded[fit.kept[best_first]])[1]
        usual = tuning.SUPPORT * self.process.run_sd
        self.supported_sd = max(usual, self.process.spread / 10, 1.001 * float(at_runs.max()))

    def predict(self, rows: Array) -> tuple[Array, Array]:
        """Means and SDs, on the model's scale."""
        return self.process.predict(self._space.code(rows))

    def band(self, rows: Array) -> tuple[Array, Array, Array]:
        """The low end of the 95 % interval, the estimate and the high end."""
        means, sds = self._for_quoting(rows)
        reach = self.half_width * sds
        low, high = means + min(self._levels) - reach, means + max(self._levels) + reach
        return self.ends.hold(*self.scale.back([low, means, high]))

    def chance_between(self, rows: Array, low: float, high: float) -> Array:
        from scipy.special import stdtr

        means, sds = self._for_quoting(rows)
        means = np.add.outer(self._levels, means)
        under, over = (stdtr(self.dof, (self.scale.limit(x) - means) / sds) for x in (low, high))
        return np.asarray((over - under).mean(axis=0))

    def draws(
        self, rows: Array, rng: np.random.Generator, count: int, single_runs: bool = False
    ) -> Array:
        """Joint draws of the true means, as wide as `band`, or of single runs: (draws, rows)."""
        means, sds = self._for_quoting(rows)
        root = np.linalg.cholesky(self.process.joint(self._space.code(rows))[2])
        root *= (sds / np.linalg.norm(root, axis=1))[:, None]
        student = np.sqrt(self.dof / rng.chisquare(self.dof, (count, 1)))
        levels = rng.choice(self._levels, (count, 1))
        errors = (root @ rng.normal(size=(len(rows), count))).T
        if single_runs:
            run_sds = self.process.run_sd * self.scale.noise_growth(means)
            errors = errors + run_sds * rng.normal(size=errors.shape)
        return self.scale.back(means + levels + student * errors)

    def noise_at(self, means: Array) -> Array:
        """The SD of one run at these means, all on the model's scale."""
        return np.asarray(self.process.noise_sd * self.scale.noise_growth(means))

    def in_lab_units(self, at: ArrayLike, sds: ArrayLike) -> Array:
        """SDs on the model's scale, as they show at these means."""
        upper, lower = (self.scale.back(np.add(at, sign * np.asarray(sds))) for sign in (1, -1))
        return np.asarray((upper - lower) / 2 if self.scale != LINEAR else sds)

    @property
    def dof(self) -> float:
        return max(self.process.dof, _LEAST_DOF)

    @cached_property
    def hill_widths(self) -> Array:
        """For each factor, in ranges. On the product scale a narrow hill looks broad."""
        if self.scale.kind != "product":
            return self.process.length_scales
        # The planning that made this model may be over by now, and its Cancel with it.
        return replace(self.fit, scale=LINEAR, tick=lambda: None).process.length_scales

    @cached_property
    def half_width(self) -> float:
        """Of a 95 % interval, in SDs. It is Student's, as the SDs are themselves learnt."""
        from scipy.special import stdtrit

        return float(stdtrit(self.dof, 0.975))

    @property
    def _levels(self) -> list[float]:
        """By how much the next round may differ from the fit: an open shift may last, or not."""
        return [0.0, *(shift.size for shift in self.fit.shifts if shift.is_open)]

    def _for_quoting(self, rows: Array) -> tuple[Array, Array]:
        """Means, and SDs that allow for what the fit takes for granted."""
        means, sds = self.predict(rows)
        if self.fit.results.direction:
            # The lengths are learnt on the slopes. The top may be sharper than they say, or flat.
            short_length_sds = self.process.predict_with_short_lengths(self._space.code(rows))[1]
            sds = np.maximum(sds, (sds + short_length_sds) / 2)
        # After a lasting shift, the earlier runs tell today's level only as well as the shift.
        doubt = sum(shift.sd**2 for shift in self.fit.shifts if shift.lasts or shift.is_open)
        return means, np.sqrt(sds**2 + doubt)


def _input_warping(space: Space) -> InputWarping:
    may_be_log = (space.low > 0) & ~space.is_log & (space.choice_counts == 0)
    ratios = np.divide(space.high, space.low, out=np.ones(len(space.low)), where=may_be_log)
    return InputWarping(space.choice_counts, ratios, is_screen(space))


def _scales(response: Response, in_screen: bool, values: Array) -> list[ResponseScale]:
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
    span = _LEAST_SPAN_TO_RAISE if response.goal == "maximize" else _LEAST_SPAN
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
