"""What the model can tell the chemist beyond the best settings, and no more than it knows."""

import math
from dataclasses import dataclass

import numpy as np

from labopt.analysis.means import evidence_of
from labopt.analysis.model import Model, possible
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.definition import Setup
from labopt.setup.parts import Factor, Point
from labopt.wording import counted, listed, number, with_unit

_SURE, _PROBABLE = 0.99, 0.75  # shares of the worlds that fit the data
_CAN_STOP, _GO_ON = 0.1, 0.6  # chances that something worth having is left
_DOUBT = 1.3  # the model's SDs are widened by this, as they are for the interval
_RUNS_TO_STOP = 5  # distinct settings for each factor, before the model may advise stopping
_AT_LIMIT = 0.01  # of a range
_CONFIRMING_RUNS = 3
_CLOSE_BY = np.array([0.01, 0.02, 0.035, 0.05, 0.07])


@dataclass(frozen=True, eq=False)
class _Slice:
    """One factor varied from the best settings."""

    factor: Factor
    settings: Array  # ascending
    best: int  # the index of the best setting
    losses: Array  # of score against the best: (worlds, settings)

    @property
    def effect(self) -> float:
        """The largest loss that the data leave no doubt about, at its expected size."""
        sure = (self.losses > 0).mean(axis=0) >= _SURE
        return float(self.losses.mean(axis=0)[sure].max(initial=0.0))

    def stays_within(self, change: float) -> bool:
        return bool((np.abs(self.losses).max(axis=1) < change).mean() > _PROBABLE)

    def good_settings(self, tolerance: float) -> str:
        """Empty if it is only for want of data that no other setting is known to be good."""
        chances = (self.losses < tolerance).mean(axis=0)
        factor, index = self.factor, np.arange(len(chances))
        poor = index[chances < _PROBABLE]
        first = poor[poor < self.best].max(initial=-1) + 1
        last = poor[poor > self.best].min(initial=len(index)) - 1
        if factor.choices:
            kept = [factor.choices[int(at)] for at in np.delete(self.settings, poor)]
            span, is_alone, rivals = listed(kept, "or"), len(kept) == 1, poor
        else:
            low, high = self.settings[[first, last]].tolist()
            is_alone, rivals = low == high, poor[np.abs(poor - self.best) == 1]
            span = factor.show(high) if is_alone else f"{number(low)} to {factor.show(high)}"
        if is_alone and (chances[rivals] > 1 - _PROBABLE).any():
            return ""
        return f"{factor.name} {span}{' only' * is_alone}"


def from_model(model: Model, point: Point, rng: np.random.Generator) -> list[str]:
    setup, row = model.state.setup, model.space.rows([point])[0]
    tolerance = model.worth_having(row)
    slices = [_slice(model, row, index, rng) for index in range(len(row))]
    tied = [part.factor for part in slices if len(part.settings) == 1]
    slices = [part for part in slices if part.factor not in tied]
    # Only beside a clear effect, or wide scatter that hides every effect would read as none.
    little = min(2 * tolerance, max((part.effect for part in slices), default=0.0) / 3)
    idle = [part.factor for part in slices if part.stays_within(little) and part.effect < tolerance]
    return [
        _prospect(model, row, tolerance, rng),
        *_effects(setup, slices, idle, tolerance),
        *_tied(tied),
        *_good_region(setup, slices, tolerance),
        *limits(setup, point, idle),
    ]


def limits(setup: Setup, point: Point, idle: list[Factor]) -> list[str]:
    """The bounds and constraints that the best settings press against."""
    space = setup.space
    row = space.rows([point])[0]
    room = _AT_LIMIT * space.axis_span
    lower, upper = (space.from_axes(space.to_axes(row) + sign * room) for sign in (-1, 1))
    lower = np.minimum(lower, row - 0.999 * space.resolution)
    upper = np.maximum(upper, row + 0.999 * space.resolution)
    pressed = []
    for factor, below, above in zip(setup.factors, lower, upper, strict=True):
        if factor.choices or factor in idle:
            continue
        if above > factor.high:
            pressed.append(f"the upper bound of {factor.name} ({factor.show(factor.high)})")
        elif below < factor.low and factor.low != 0:  # there is no less than none
            pressed.append(f"the lower bound of {factor.name} ({factor.show(factor.low)})")
    nudged = [np.where(axis, end, row) for axis in np.eye(len(row)) for end in (lower, upper)]
    pressed += [
        f"the constraint {constraint}"
        for constraint, broken in zip(setup.constraints, space.broken(nudged).T, strict=True)
        if broken.any() and constraint.at_least != constraint.at_most
    ]
    if not pressed:
        return []
    which = "that limit" if len(pressed) == 1 else "those limits"
    return [
        f"The best settings lie at {listed(pressed)}. "
        f"If it is safe to widen {which}, better results may lie beyond."
    ]


def open_wishes(setup: Setup) -> list[str]:
    unstated = [r.name for r in setup.responses if r.low is None or r.high is None]
    if len(setup.responses) == 1 or not unstated:
        return []
    return [
        f"State the limits for {listed(unstated)}. Until then they are taken from the results "
        "so far, and the compromise between the responses shifts as those come in."
    ]


def unacceptable(state: State, estimates: tuple[float, ...]) -> list[str]:
    """With several responses, those that give the best settings a desirability of 0."""
    responses, wishes = state.setup.responses, evidence_of(state).objective.wishes
    missed = [
        response.name
        for response, wish, estimate in zip(responses, wishes, estimates, strict=True)
        if len(responses) > 1 and wish.progress(np.array(estimate)) <= 0
    ]
    if not missed:
        return []
    return [
        "No settings are known to be acceptable for every response. These come closest, but miss "
        f"the limit for {listed(missed)}. Go on, widen the factors' ranges, or relax a limit."
    ]


def confirmation(state: State, point: Point) -> list[str]:
    done = len(state.replicates.get(point, ()))
    if done >= _CONFIRMING_RUNS:
        return []
    record = f"have had only {counted(done, 'run')}" if done else "have not been run yet"
    return [f"These exact settings {record}. Confirm them with a few runs before relying on them."]


def failed_confirmation(state: State, point: Point) -> list[str]:
    """Said until a later round has results, if the best has left the settings being confirmed."""
    latest = max(run.round for run in state.data)
    checks = [run for run in state.data if run.origin == "confirmation" and run.round == latest]
    if not checks or checks[-1].replicate_of == point:
        return []
    checked, evidence = checks[-1].replicate_of, evidence_of(state)
    (found,) = evidence.summaries([(checked, [r for r in checks if r.replicate_of == checked])])
    if not found.count:
        return []
    return [
        f"Confirmation at {state.setup.space.describe(checked)} gave {evidence.show(found)} in "
        f"{counted(found.count, 'run')}, and those settings are no longer the best."
    ]


def _scores(model: Model, rows: Array, rng: np.random.Generator) -> Array:
    """The rows' true scores in many worlds that fit the data: (worlds, rows)."""
    worlds, objective = (
        possible(model.state, model.belief(rows).worlds(rng, _DOUBT)),
        model.objective,
    )
    return objective.score(worlds) if len(model.processes) == 1 else objective.desirability(worlds)


def _slice(model: Model, row: Array, index: int, rng: np.random.Generator) -> _Slice:
    space = model.space
    here, choices = space.code(row), space.choice_counts[index]
    close = np.clip(here[index] + np.concatenate([-_CLOSE_BY, _CLOSE_BY]), 0, 1)
    along = np.arange(choices) if choices else np.concatenate([np.linspace(0, 1, 26), close])
    coded = np.tile(here, (len(along) + 1, 1))
    coded[1:, index] = along
    rows = space.decode(coded)
    if not choices:
        # Round figures, but for the best setting and the bounds: the advice quotes them.
        inner = np.flatnonzero((along > 0) & (along < 1)) + 1
        fine = space.decode(coded + _CLOSE_BY[0])[inner, index] - rows[inner, index]
        digit = 10 ** np.floor(np.log10(fine))
        rows[inner, index] = np.round(rows[inner, index] / digit) * digit
    snapped = space.snap(rows)
    rows = np.unique(snapped[space.feasible(snapped)], axis=0)
    best = int(np.abs(rows[:, index] - row[index]).argmin())
    scores = _scores(model, rows, rng)
    return _Slice(space.factors[index], rows[:, index], best, scores[:, [best]] - scores)


def _prospect(model: Model, row: Array, tolerance: float, rng: np.random.Generator) -> str:
    setup = model.state.setup
    scores = _scores(model, model.contenders(row, rng), rng)
    gains = scores.max(axis=1) - scores[:, 0]
    chance, worth = (gains > tolerance).mean(), _amount(setup, tolerance)
    if chance > _GO_ON:
        return (
            "More runs are likely to pay: the data leave room for settings that are better by "
            f"about {_amount(setup, float(np.median(gains)))}."
        )
    if chance > _CAN_STOP or model.processes[0].point_count < _points_to_stop(setup):
        return f"More runs may still pay: a gain of {worth} or more cannot be ruled out yet."
    return (
        f"More runs within these limits are unlikely to gain more than {worth}, so you could "
        "stop here. A separate peak far from every run cannot be ruled out."
    )


def _points_to_stop(setup: Setup) -> float:
    sizes = [float(grid.size) for grid in setup.space.grids]
    return min(_RUNS_TO_STOP * len(sizes), math.prod(sizes))


def _effects(setup: Setup, slices: list[_Slice], idle: list[Factor], tolerance: float) -> list[str]:
    strong = sorted((s for s in slices if s.effect >= tolerance), key=lambda s: -s.effect)
    unclear = [s.factor.name for s in slices if s not in strong and s.factor not in idle]
    said = []
    if strong:
        costs = [f"{part.factor.name} (about {_figure(part.effect)})" for part in strong[1:]]
        said.append(
            f"{strong[0].factor.name} matters{' most' * bool(costs)}: a poor setting of it alone "
            f"costs about {_amount(setup, strong[0].effect)}."
        )
        if costs:
            said.append(f"{'Next comes' if len(costs) == 1 else 'Next come'} {listed(costs)}.")
    if idle:
        verb = "makes" if len(idle) == 1 else "make"
        said.append(f"{listed(f.name for f in idle)} probably {verb} little difference here.")
    if unclear:
        said.append(f"The effect of {listed(unclear)} is not clear yet.")
    return [" ".join(said)] if said else []


def _tied(factors: list[Factor]) -> list[str]:
    if not factors:
        return []
    names = listed((factor.name for factor in factors), "or")
    return [f"The constraints leave no room to change {names} alone, so no effect is given."]


def _good_region(setup: Setup, slices: list[_Slice], tolerance: float) -> list[str]:
    spans = [span for part in slices if (span := part.good_settings(tolerance))]
    if not spans:
        return []
    return [
        f"Changing one factor at a time, you probably lose less than {_amount(setup, tolerance)} "
        f"with: {'; '.join(spans)}. The good region may be wider than the data can show."
    ]


def _amount(setup: Setup, score: float) -> str:
    """A difference in score, in the response's unit."""
    if len(setup.responses) > 1:
        return f"{_figure(score)} in desirability"
    response = setup.responses[0]
    unit = "percentage points" if response.unit == "%" else response.unit
    return with_unit(_figure(score), unit or f"in {response.name}")


def _figure(value: float) -> str:
    return number(float(f"{value:.2g}"))
