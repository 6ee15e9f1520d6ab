"""The model of one response, in the lab's units."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Protocol

import numpy as np

from labopt import tuning
from labopt.analysis.modelling.data_set import DataSet
from labopt.analysis.modelling.training import training_data
from labopt.analysis.possible_values import Ends
from labopt.search.structures import Array
from labopt.setup.parts import Response
from labopt.stats.robust import robust_fit
from labopt.stats.scales import LINEAR, LOG_ODDS
from labopt.stats.source_trend import SourceTrend

LEAST_POINTS = 4
_MOST_CHECKED = 200  # runs
_LEAST_DOF = 3.0
_QUANTILES = 200


class Predictor(Protocol):
    """What can be asked of any response, however it is known. All is in the lab's units."""

    response: Response
    ends: Ends

    def band(self, rows: Array) -> tuple[Array, Array, Array]:
        """The low end of the 95 % interval, the estimate and the high end."""

    def chance_between(self, rows: Array, low: float, high: float) -> Array:
        """That the true mean lies there."""

    def draws(
        self, rows: Array, rng: np.random.Generator, count: int, single_runs: bool = False
    ) -> Array:
        """Joint posterior draws of the true mean, or of single runs: (draws, rows)."""


class ResponseModel:
    """A response that is learnt from its results.

    Raises what `GaussianProcess` does. `tick` is called often, and may raise to cancel.
    `sources` are the models of this response in other campaigns. They inform its predictions, but
    not its scale, nor which of its results are doubted.
    """

    def __init__(
        self,
        response: Response,
        index: int,
        data: DataSet,
        tick: Callable[[], None],
        sources: Sequence["ResponseModel"] = (),
    ) -> None:
        self.response, self.index, self.data = response, index, data.with_result(index)
        self._inputs = data.coding
        self.values = values = self.data.results[:, index]
        borrowed = [source.usual_scatter for source in sources]
        self.fit = fit = robust_fit(training_data(response, index, self.data, borrowed), tick)
        self.process, self.scale = fit.process, fit.scale
        self.ends = Ends.of(response, values[fit.kept].tolist())
        self._trends: dict[str, SourceTrend] = {}
        # For each source, the chance of each of `transfer.CORRELATIONS`.
        self.likenesses: dict[ResponseModel, Array] = {}
        if sources:
            transfer = fit.process.transfer_from([each.trend(self.scale.kind) for each in sources])
            self.process = fit.process.informed_by(transfer)
            self.likenesses = dict(zip(sources, transfer.likenesses, strict=True))

    def trend(self, kind: str) -> SourceTrend:
        """For a campaign that learns from this one, and has a scale of that kind."""
        if kind not in self._trends:
            values = self.values[self.fit.kept]
            scale = next((s for s in self.fit.results.scales(values) if s.kind == kind), LINEAR)

            def rescale(scaled: Array) -> Array:
                if kind == self.scale.kind:
                    return scaled
                return scale.forward(self.scale.back(scaled).clip(values.min(), values.max()))

            self._trends[kind] = SourceTrend(
                self.process, rescale, self._inputs.space.choice_counts
            )
        return self._trends[kind]

    @property
    def usual_scatter(self) -> float:
        """The SD of one run at a middling result, in the lab's units."""
        middle = np.median(self.process.fitted_points[1])
        sd = self.process.noise_sd * self.scale.noise_growth(middle)
        return float(self.scale.back(middle + sd) - self.scale.back(middle - sd)) / 2

    @cached_property
    def supported_sd(self) -> float:
        """Up to this SD, runs support a setting.

        They support those that were run, however much the plausible fits disagree about them, and
        the allowed ones nearest to the best run, wherever the bounds have left that.
        """
        merits = self.fit.results.direction * self.values[self.fit.kept]
        rows = self.data.settings[self.fit.kept[np.argsort(-merits)[:_MOST_CHECKED]]]
        space = self._inputs.space
        nearest = np.where(space.choice_counts, rows[0], rows[0].clip(space.low, space.high))
        at_runs = float(self.predict(np.vstack([rows, nearest]))[1].max())
        return max(tuning.SUPPORT * self.process.run_sd, self.process.spread / 10, 1.001 * at_runs)

    def predict(self, rows: Array) -> tuple[Array, Array]:
        """Means and SDs, on the model's scale."""
        return self.process.predict(self._inputs.at(rows))

    def band(self, rows: Array) -> tuple[Array, Array, Array]:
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
        means, sds = self._for_quoting(rows)
        joint = self.process.joint(self._inputs.at(rows))[2]
        root = np.linalg.cholesky(joint) / np.sqrt(joint.diagonal())[:, None]
        student = np.sqrt(self.dof / rng.chisquare(self.dof, (count, 1)))
        levels = rng.choice(self._levels, (count, 1))
        scaled = means + levels + student * sds * (rng.normal(size=(count, len(rows))) @ root.T)
        if single_runs and self.scale == LOG_ODDS:
            return np.asarray(1.0 * (rng.random(scaled.shape) < self.scale.back(scaled)))
        if single_runs:
            scatter = (
                self.process.run_sd * self.scale.noise_growth(scaled) * self.noise_factors(rows)
            )
            scaled = scaled + student * scatter * rng.normal(size=scaled.shape)
        return self.ends.hold_draws(self.scale.back(means), self.scale.back(scaled))

    def quantiles(self, rows: Array) -> Array:
        """Of the true mean, evenly spaced and reaching as far as `band`: (quantiles, rows)."""
        (means, sds), deviates = self._for_quoting(rows), self._deviates[:, None]
        levels = np.where(deviates < 0, min(self._levels), max(self._levels))
        values = self.scale.back(means + levels + deviates * sds)
        return self.ends.hold_draws(self.scale.back(means), values)

    @cached_property
    def comparable(self) -> dict[int, float]:
        """By run, its result with the shifts of rounds and the effects of covariates taken out."""
        values, data = self.values, self.data
        if self.scale != LOG_ODDS and (self.fit.shifts or self._inputs.covariates):
            effects = self.process.predict(data.inputs)[0] - self.predict(data.settings)[0]
            values = values.copy()
            moved = (self.fit.corrections(data.rounds) - effects)[self.fit.kept]
            values[self.fit.kept] = self.scale.back(
                self.scale.forward(values[self.fit.kept]) + moved
            )
        return dict(zip(data.runs.tolist(), values.tolist(), strict=True))

    @cached_property
    def least_operand(self) -> float:
        """For formulas. A yield predicted below zero would give a cost per gram below zero."""
        positive = self.values[self.values > 0]
        is_an_amount = np.isfinite(self.ends.floor) or self.values.min() >= 0
        if not (is_an_amount and len(positive)):
            return -np.inf
        return float(min(positive.min() / 2, positive.max() / 1000))

    def noise_factors(self, rows: Array) -> Array:
        """How many times the usual scatter runs have at these settings."""
        return self.fit.noise_factors(self._inputs.at(rows))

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

    @cached_property
    def _deviates(self) -> Array:
        from scipy.special import stdtrit

        return np.asarray(stdtrit(self.dof, (np.arange(_QUANTILES) + 0.5) / _QUANTILES))

    @property
    def _levels(self) -> list[float]:
        """By how much the next round may differ from the fit: an open shift may last, or not."""
        return [0.0, *(shift.size for shift in self.fit.shifts if shift.is_open)]

    def _for_quoting(self, rows: Array) -> tuple[Array, Array]:
        """Means, and SDs that allow for what the fit takes for granted."""
        means, sds = self.predict(rows)
        if self.fit.results.direction:
            # The lengths are learnt on the slopes. The top may be sharper than they say, or flat.
            short_length_sds = self.process.predict_with_short_lengths(self._inputs.at(rows))[1]
            sds = np.maximum(sds, (sds + short_length_sds) / 2)
        # After a lasting shift, the earlier runs tell today's level only as well as the shift.
        doubt = sum(shift.sd**2 for shift in self.fit.shifts if shift.lasts or shift.is_open)
        return means, np.sqrt(sds**2 + doubt)
