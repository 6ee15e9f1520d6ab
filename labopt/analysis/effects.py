"""What each factor does when it alone leaves the best settings, and no more than the data show."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from labopt.analysis import quoting
from labopt.analysis.findings import Effect, RankedChoice
from labopt.analysis.modelling.hazards import TO_RECOMMEND
from labopt.analysis.modelling.model import Model
from labopt.analysis.unexplored import shared_gaps, untried_choices
from labopt.search.structures import Array
from labopt.setup.parts import Factor, Value
from labopt.setup.space import Space

_SURE, _PROBABLE = 0.99, 0.75  # shares of the posterior draws
_CLOSE_BY = np.array([0.01, 0.02, 0.035, 0.05, 0.07])


@dataclass(frozen=True, eq=False)
class _Slice:
    """One factor varied from the best settings."""

    factor: Factor
    rows: Array
    settings: Array  # ascending
    best: int  # the index of the best setting
    means: Array  # (settings, responses)
    losses: Array  # of score against the best: (draws, settings)
    is_acceptable: NDArray[np.bool_]  # within the limits, and likely to be possible: likewise

    @property
    def sure_losses(self) -> Array:
        """Those that the data leave no doubt about, at their expected size; 0 for the others."""
        is_sure = (self.losses > 0).mean(axis=0) >= _SURE
        return np.where(is_sure, self.losses.mean(axis=0), 0.0)

    @property
    def size(self) -> float:
        return float(self.sure_losses.max())

    def standing(
        self, tolerance: float, little: float
    ) -> Literal["matters", "idle", "unclear", "tied"]:
        if len(self.settings) == 1:
            return "tied"
        if self.size >= tolerance:
            return "matters"
        is_level = np.abs(self.losses).max(axis=1) < little
        is_harmless = (self.is_acceptable == self.is_acceptable[:, [self.best]]).all(axis=1)
        return "idle" if (is_level & is_harmless).mean() > _PROBABLE else "unclear"

    def good_settings(self, tolerance: float) -> tuple[Value, ...]:
        """Empty if it is only for want of data that no other setting is known to be good."""
        chances = ((self.losses < tolerance) & self.is_acceptable).mean(axis=0)
        index = np.arange(len(chances))
        poor = index[chances < _PROBABLE]
        if len(index) == 1 or self.best in poor:
            return ()
        good: list[Value]
        if self.factor.choices:
            good = [self.factor.choices[int(at)] for at in np.delete(self.settings, poor)]
            rivals = poor
        else:
            first = poor[poor < self.best].max(initial=-1) + 1
            last = poor[poor > self.best].min(initial=len(index)) - 1
            good, rivals = self.settings[[first, last]].tolist(), poor[abs(poor - self.best) == 1]
        is_open = len(set(good)) == 1 and (chances[rivals] > 1 - _PROBABLE).any()
        return () if is_open else tuple(good)


def effects_at(model: Model, row: Array, rng: np.random.Generator) -> tuple[Effect, ...]:
    tolerance = model.worth_having(row)
    slices = [_slice(model, row, index, rng) for index in range(len(row))]
    # Only beside a clear effect, or wide scatter that hides every effect would read as none.
    little = min(2 * tolerance, max(part.size for part in slices) / 3)
    standings = [part.standing(tolerance, little) for part in slices]
    patchy = {*shared_gaps(model.state), *untried_choices(model.state)}
    return tuple(
        Effect(
            part.factor,
            "unclear" if index in patchy and standings[index] == "idle" else standings[index],
            part.size,
            _cost(model, part),
            part.good_settings(tolerance),
            _ranking(model, part, index) if part.factor.choices else (),
        )
        for index, part in enumerate(slices)
    )


def posterior_draws(
    model: Model, rows: Array, best: int, rng: np.random.Generator, optimistic: bool = False
) -> Array:
    """True responses that fit the data, spread as widely as the intervals are.

    They pass 100 % only if the estimate at the row `best` does.
    """
    widening = max(response.half_width for response in model.judged) / 1.96
    draws = model.joint_posterior(rows).draws(rng, widening, optimistic)
    for index in model.objective.judged:
        ends, values = model.responses[index].ends, draws[..., index]
        is_capped = ends.is_ceiling_hard or np.median(values[:, best]) <= ends.ceiling
        draws[..., index] = values.clip(ends.floor, ends.ceiling if is_capped else None)
    return draws


def gains(model: Model, draws: Array) -> Array:
    """The score without the limits: in the unit of the one goal, or else the desirability."""
    objective = model.objective.without_limits
    return objective.desirability(draws) if len(objective.goals) > 1 else objective.score(draws)


def _slice(model: Model, row: Array, index: int, rng: np.random.Generator) -> _Slice:
    space = model.space
    rows = space.varied(row, index, _settings_to_try(space, row, index))
    if any(index in mixture.parts for mixture in space.mixtures):
        rows = space.rows(map(space.nearest, rows))
    rows = np.vstack([row, space.snap(rows)])
    rows = rows[space.feasible(rows)]
    settings, firsts = np.unique(rows[:, index], return_index=True)
    best = int(firsts.argmin())
    draws = posterior_draws(model, rows[firsts], best, rng)
    scores, within = gains(model, draws), model.objective.is_within_limits(draws)
    within = within & (model.hazards.risk(rows[firsts]) < TO_RECOMMEND)
    losses = scores[:, [best]] - scores
    return _Slice(
        space.factors[index], rows[firsts], settings, best, draws.mean(axis=0), losses, within
    )


def _cost(model: Model, part: _Slice) -> str:
    """Of the poorest setting, in the response that lowers the score most there."""
    objective, setup = model.objective.without_limits, model.state.setup
    if len(objective.goals) == 1:
        return quoting.loss(setup, objective.goals[0], part.size)
    best, poor = part.means[part.best], part.means[part.sure_losses.argmax()]
    alone = np.where(np.eye(len(best), dtype=bool), poor, best)[list(objective.judged)]
    index = objective.judged[int(objective.score(alone).argmin())]
    return quoting.loss(setup, index, abs(poor[index] - best[index]))


def _settings_to_try(space: Space, row: Array, index: int) -> Array:
    if space.choice_counts[index]:
        return np.arange(space.choice_counts[index], dtype=float)
    here = space.code(row)
    close = np.clip(here[index] + np.concatenate([-_CLOSE_BY, _CLOSE_BY]), 0, 1)
    along = np.concatenate([np.linspace(0, 1, 26), close])
    coded = np.tile(here, (len(along), 1))
    coded[:, index] = along
    settings = space.decode(coded)[:, index]
    # Round figures, but for the bounds: the advice quotes them.
    digit = 10 ** np.floor(np.log10(space.decode(coded + _CLOSE_BY[0])[:, index] - settings))
    return np.asarray(
        np.where((along > 0) & (along < 1), np.round(settings / digit) * digit, settings)
    )


def _ranking(model: Model, part: _Slice, index: int) -> tuple[RankedChoice, ...]:
    runs = Counter(run.actual[index] for run in model.state.data)
    lows, estimates, highs = (column.tolist() for column in model.band(part.rows, 0))
    choices = [part.factor.choices[int(at)] for at in part.settings]
    order = sorted(np.argsort(-model.scores(part.rows)).tolist(), key=lambda at: at != part.best)
    return tuple(
        RankedChoice(choices[at], estimates[at], (lows[at], highs[at]), runs[choices[at]])
        for at in order
    )
