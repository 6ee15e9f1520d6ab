"""Fitting one response in spite of bad results: its scale, wild values, shifted rounds, and
a region where it is erratic.

Each is a rival explanation of the data. The likeliest is fitted, and kept if the fit bears it out.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.search.structures import Array
from labopt.stats.erratic import ErraticRegion, likeliest_region
from labopt.stats.kernel import InputWarping, covariance
from labopt.stats.pass_fail import PassFailProcess
from labopt.stats.process import GaussianProcess
from labopt.stats.replicates import Scatter, beyond_chance
from labopt.stats.scales import LOG_ODDS, ResponseScale

Mask = NDArray[np.bool_]

_MOST_FINDINGS = 5
_LEAST_RUNS = 8  # fewer cannot tell a bad result from a bent response
_LEAST_SHIFTED = 3  # runs, on either side; two will do if they repeat those of other rounds
_NEIGHBOURS = 20


@dataclass(frozen=True, eq=False)
class TrainingData:
    """The runs that have a value for one response, and what is known of it beforehand."""

    coded: Array
    values: Array
    rounds: NDArray[np.int_]
    factors: InputWarping
    direction: float  # see GaussianProcess
    scales: Callable[[Array], Sequence[ResponseScale]]  # to try; the plainest first
    scatter: Scatter | None  # in the lab's units
    is_absurd: Mask  # such as 812 %: it needs no neighbours to be doubted
    is_vouched: Mask  # it is never doubted
    is_shared: Mask  # the factors that a round has in common; with any, a round is a batch

    @property
    def settings(self) -> Array:
        return self.coded[:, : len(self.is_shared)]


@dataclass(frozen=True)
class Shift:
    round: int
    lasts: bool  # the later rounds share it
    size: float = 0.0  # on the model's scale
    sd: float = 0.0
    is_open: bool = False  # it is the latest round's: only another can show whether it lasts

    def hits(self, rounds: NDArray[np.int_]) -> Mask:
        return np.asarray(rounds >= self.round if self.lasts else rounds == self.round)

    def correction(self, rounds: NDArray[np.int_]) -> Array:
        """What puts each run on the footing of one made today."""
        return np.asarray(self.size * (int(self.lasts) - self.hits(rounds)))


@dataclass(frozen=True, eq=False)
class RobustFit:
    """One way of reading the results, and the process that follows from it."""

    results: TrainingData
    scale: ResponseScale
    tick: Callable[[], None]
    suspects: Mapping[int, float] = field(default_factory=dict)  # by index: what was expected
    shifts: tuple[Shift, ...] = ()
    erratic: ErraticRegion | None = None

    def noise_factors(self, coded: Array) -> Array:
        return self.erratic.noise_factors(coded) if self.erratic else np.ones(len(coded))

    @cached_property
    def kept(self) -> NDArray[np.intp]:
        """The runs that are fitted.

        Repeats of a reaction that does not go at all say nothing of the scatter where it does.
        """
        results = self.results
        kept = np.setdiff1d(np.arange(len(results.values)), list(self.suspects))
        if self.scale == LOG_ODDS:
            return kept  # a fail is a result like any other
        zeros = kept[results.values[kept] == 0]
        firsts = np.unique(results.coded[zeros], axis=0, return_index=True)[1]
        return np.setdiff1d(kept, np.delete(zeros, firsts))

    @cached_property
    def process(self) -> GaussianProcess:
        results, kept = self.results, self.kept
        values, rounds = results.values[kept], results.rounds[kept]
        scale, coded, factors = self.scale, results.coded[kept], results.factors
        batches, direction = rounds if results.is_shared.any() else None, results.direction
        if scale == LOG_ODDS:
            return PassFailProcess(coded, values, factors, direction, self.tick, batches)
        scaled = scale.forward(values)
        if scatter := results.scatter:
            stretch = float(np.median(scale.stretch(values) / scale.noise_growth(scaled)))
            scatter = replace(scatter, sd=scatter.sd * stretch)
        scaled = scaled + self.corrections(rounds)
        noise = self.noise_factors(coded)
        return GaussianProcess(
            coded, scaled, factors, scatter, direction, self.tick, batches, scale, noise
        )

    def corrections(self, rounds: NDArray[np.int_]) -> Array:
        return sum((shift.correction(rounds) for shift in self.shifts), np.zeros(len(rounds)))

    @property
    def log_evidence(self) -> float:
        return self.process.log_evidence(self.scale.stretch(self.results.values[self.kept]))


def robust_fit(results: TrainingData, tick: Callable[[], None]) -> RobustFit:
    fit = _on_best_scale(RobustFit(results, results.scales(results.values)[0], tick))
    if fit.scale == LOG_ODDS:
        return fit  # neither a pass nor a fail is ever a surprise
    fit = _without_bad_results(fit)
    # Tested with wild values left out, so that a typo makes no region erratic. In an erratic
    # one they may be ordinary, so they are then judged again.
    erratic = _with_erratic_region(fit)
    if erratic and fit.suspects:
        return _without_bad_results(replace(erratic, suspects={}))
    return erratic or fit


def _with_erratic_region(fit: RobustFit) -> RobustFit | None:
    misses, sds = fit.process.leave_one_out
    coded, choice_counts = fit.results.coded[fit.kept], fit.results.factors.choice_counts
    strength, region = likeliest_region(coded, choice_counts, misses / sds)
    if region is None or strength < tuning.LEAST_EVIDENCE:
        return None
    rival = fit
    for times in tuning.ERRATIC_TIMES:
        trial = replace(fit, erratic=replace(region, times=times))
        if trial.log_evidence <= rival.log_evidence:
            break
        rival = trial
    return rival if rival.log_evidence > fit.log_evidence + tuning.LEAST_EVIDENCE else None


def _without_bad_results(fit: RobustFit) -> RobustFit:
    for _ in range(_MOST_FINDINGS):
        if len(fit.kept) < _LEAST_RUNS:
            break
        leads = sorted([_outlier_lead(fit), _shift_lead(fit)], key=lambda lead: -lead[0])
        tested = (test() for strength, test in leads if strength > tuning.WORTH_A_FIT)
        better = next(filter(None, tested), None)
        if better is None:
            break
        fit = better
    return fit


def _on_best_scale(fit: RobustFit) -> RobustFit:
    """A scale must beat the plainest by a margin, so that the choice does not flicker."""
    scales = fit.results.scales(fit.results.values[fit.kept])
    plainest, *others = (fit if s == fit.scale else replace(fit, scale=s) for s in scales)
    rival = max(others, key=lambda other: other.log_evidence, default=None)
    if rival and rival.log_evidence > plainest.log_evidence + tuning.LEAST_EVIDENCE:
        return rival
    return plainest


# How strongly the present fit hints at something, in SDs, and the test that settles it.
Lead = tuple[float, Callable[[], RobustFit | None]]
_NO_LEAD: Lead = (0.0, lambda: None)


def _outlier_lead(fit: RobustFit) -> Lead:
    misses, sds = fit.process.leave_one_out
    strengths = np.abs(misses) / sds
    is_absurd = fit.results.is_absurd[fit.kept]
    strengths[is_absurd] += tuning.WORTH_A_FIT  # a few of them can hide each other, however wild
    strengths[fit.results.is_vouched[fit.kept]] = 0
    for at in np.argsort(-strengths)[:_NEIGHBOURS]:
        index = int(fit.kept[at])
        if strengths[at] <= tuning.WORTH_A_FIT:
            break
        if _is_borne_out(fit, index, misses[at]):
            continue
        if is_absurd[at] or _is_at_the_top(fit, index) or _is_surrounded(fit, index):
            return float(strengths[at]), partial(_without, fit, index)
    return _NO_LEAD


def _without(fit: RobustFit, index: int) -> RobustFit | None:
    results = fit.results
    others = replace(fit, suspects={**fit.suspects, index: np.nan})
    if results.is_absurd[index] and not fit.shifts:
        others = _on_best_scale(others)  # the wild value may have chosen the scale
    process, scale = others.process, others.scale
    (mean,), (sd,) = process.predict(results.coded[[index]])
    mean -= others.corrections(results.rounds[[index]])[0]
    sds = tuning.LONE_BEST_SDS if _is_at_the_top(fit, index) else tuning.OUTLIER_SDS
    (noise_factor,) = others.noise_factors(results.coded[[index]])
    noise_sd = process.noise_sd * scale.noise_growth(mean) * noise_factor
    reach = beyond_chance(sds, process.dof) * np.hypot(sd, noise_sd)
    low, expected, high = scale.back([mean - reach, mean, mean + reach])
    miss, plain_miss, _ = process.leave_one_out_errors
    can_judge = _is_surrounded(fit, index) or miss < tuning.CLEAR_PATTERN * plain_miss
    # Where the best was expected anyway, a result far better still may be a narrow peak's top.
    merits, expected_merit = results.direction * results.values, results.direction * expected
    is_on_a_rise = (merits[others.kept] >= expected_merit).sum() < tuning.PLATEAU_RUNS
    may_be_a_peak = merits[index] > expected_merit and is_on_a_rise and not results.is_absurd[index]
    if low <= results.values[index] <= high or may_be_a_peak or not can_judge:
        return None
    found = replace(others, suspects={**fit.suspects, index: float(expected)})
    vars(found)["process"] = process  # the same runs, so the same fit
    return found


def _is_borne_out(fit: RobustFit, index: int, miss: float) -> bool:
    """Whether a replicate sides with the run: then it is a real cliff or peak, and no typo."""
    results = fit.results
    twins = np.flatnonzero((results.settings == results.settings[index]).all(axis=1))
    twins = np.intersect1d(twins[twins != index], fit.kept)
    gaps = fit.scale.forward(results.values[twins]) - fit.scale.forward(results.values[index])
    return bool((np.abs(gaps) < abs(miss) / 2).any())


def _is_at_the_top(fit: RobustFit, index: int) -> bool:
    """Whether the run would make its settings the best, so that a slip in it costs most."""
    merits = fit.results.direction * fit.results.values
    return bool(merits[index] > np.quantile(merits[fit.kept], 1 - tuning.TOP_SHARE))


def _is_surrounded(fit: RobustFit, index: int) -> bool:
    """Whether the runs near it would pin down a response of ordinary smoothness."""
    results, factors = fit.results, fit.results.factors
    warped = factors.apply(factors.prior[None, :, 0], results.coded)[0]
    others = warped[fit.kept[fit.kept != index]]
    links = covariance(warped[[index]], others, 1.0, 0.0)[0]
    near = np.argsort(-links)[:_NEIGHBOURS]
    among = covariance(others[near], others[near], 1.0, 0.0) + 0.01 * np.eye(len(near))
    return bool(1 - links[near] @ np.linalg.solve(among, links[near]) < tuning.SURROUNDED)


def _shift_lead(fit: RobustFit) -> Lead:
    strength, shift = _likeliest_shift(fit)
    return _NO_LEAD if shift is None else (strength, partial(_with_shift, fit, shift))


def _likeliest_shift(fit: RobustFit) -> tuple[float, Shift | None]:
    """With its size in SDs."""
    rounds = fit.results.rounds[fit.kept]
    numbers, named = np.unique(rounds).tolist(), {shift.round for shift in fit.shifts}
    shifts = [Shift(number, lasts) for lasts in (True, False) for number in numbers[1:-1]]
    if len(numbers) > 1:
        # Round 0, the earlier data, is no day at this bench.
        has_a_usual_level = sum(number > 0 for number in numbers[:-1]) > 1
        shifts.append(Shift(numbers[-1], not has_a_usual_level, is_open=has_a_usual_level))
    coded = fit.results.settings[fit.kept]
    points, blocks = _labels(coded), _labels((coded * fit.results.is_shared).round(1))
    strongest, best = 0.0, None
    for shift in shifts:
        hit = shift.hits(rounds)
        # Unless both sides share a block's setting, the shift may be that setting's own effect.
        is_comparable = not set(blocks[hit]).isdisjoint(blocks[~hit])
        repeats = np.isin(points[hit], points[~hit]).sum()
        is_ample = min(hit.sum() + repeats / 2, (~hit).sum()) >= _LEAST_SHIFTED
        if shift.round not in named and is_comparable and is_ample:
            size, sd = fit.process.shift(hit)
            if abs(size) / sd > strongest:
                strongest, best = abs(size) / sd, replace(shift, size=size)
    return strongest, best


def _labels(rows: Array) -> NDArray[np.intp]:
    """Equal rows get equal numbers."""
    return np.asarray(np.unique(rows, axis=0, return_inverse=True)[1].ravel())


def _with_shift(fit: RobustFit, shift: Shift) -> RobustFit | None:
    """Two bad days inflate the noise that judges each, so a shift that fails gets a partner."""
    trial = replace(fit, shifts=(*fit.shifts, shift))
    if found := _borne_out(trial, 1):
        return found
    strength, partner = _likeliest_shift(trial)
    if partner is None or strength <= tuning.WORTH_A_FIT:
        return None
    return _borne_out(replace(trial, shifts=(*trial.shifts, partner)), 2)


def _borne_out(trial: RobustFit, count: int) -> RobustFit | None:
    """With its last so many shifts measured afresh, if all of those are beyond chance."""
    rounds, measured = trial.results.rounds[trial.kept], []
    for shift in trial.shifts[-count:]:
        left, sd = trial.process.shift(shift.hits(rounds))
        measured.append(replace(shift, size=shift.size + left, sd=sd))
    bar = beyond_chance(tuning.SHIFT_SDS, trial.process.dof)
    if any(abs(shift.size) < bar * shift.sd for shift in measured):
        return None
    return replace(trial, shifts=(*trial.shifts[:-count], *measured))
