"""The model of a campaign: its responses together, scored and asked in the lab's units."""

import operator
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain

import numpy as np

from labopt import tuning
from labopt.analysis.means import evidence_of
from labopt.analysis.modelling import candidates, tolerances
from labopt.analysis.modelling.data_set import DataSet
from labopt.analysis.modelling.dead_rounds import dead_rounds
from labopt.analysis.modelling.formula_model import formula_models, modelled_inputs
from labopt.analysis.modelling.hazards import Hazards
from labopt.analysis.modelling.response_model import LEAST_POINTS, Predictor, ResponseModel
from labopt.analysis.modelling.sources import source_models
from labopt.record.state import RunRecord, State
from labopt.search.structures import Array
from labopt.stats.joint_posterior import JointPosterior
from labopt.stats.propagation import reachable
from labopt.stats.threads import one_thread
from labopt.wording import listed

LEAST_REPEATS = 3  # to show the scatter

_LEAST_TRUSTED_POINTS = 5
_LEAST_SHARE = 0.02  # that is worth having: of the desirability, or of an exact response's range
_TOO_FEW = "Too few settings have results for a model"
UNKNOWN_CHANCE = 0.5  # that a response with too few results is within its limits


class NoModel(Exception):
    """Its text says why, as the start of a sentence."""


class Model:
    """Get one from `model_of`. A response with too few results is left out, and its values NaN.

    `responses` are the `learnt` ones, which have a Gaussian process, and the `formulas`. `judged`
    are the learnt ones on which the score depends.
    """

    def __init__(self, state: State, data: DataSet, tick: Callable[[], None]) -> None:
        self.state, self.space, self.hazards = state, state.setup.space, Hazards(state)
        self.inputs, self.sources = data.coding, source_models(state)
        self.dead_rounds = dead_rounds(state.setup.responses, data, tick)
        is_dead = np.isin(data.rounds, self.dead_rounds)
        self.dead_runs: list[int] = data.runs[is_dead].tolist()
        data = data.where(~is_dead)

        def in_sources(index: int) -> list[ResponseModel]:
            return [source.learnt[index] for source in self.sources if index in source.learnt]

        self.learnt = {
            index: ResponseModel(response, index, data, tick, in_sources(index))
            for index, response in enumerate(state.setup.responses)
            if response.is_modelled and data.with_result(index).point_count >= LEAST_POINTS
        }
        self.formulas = formula_models(state.setup, self.learnt)
        self.responses: dict[int, Predictor] = {**self.learnt, **self.formulas}
        stated = evidence_of(state).objective
        self.lacking = [index for index in stated.judged if index not in self.responses]
        self.objective = stated.ignoring(self.lacking)
        if not (self.objective.judged and self.learnt):
            raise NoModel(_TOO_FEW)
        # If only exact responses count, the others still show where runs have been.
        self.judged = self.learnt_for(self.objective.judged) or list(self.learnt.values())
        self._last_probed = np.empty(0), np.empty(0), np.empty(0)
        self._unknown_chance = UNKNOWN_CHANCE ** len(set(stated.limited) & set(self.lacking))

    def learnt_for(self, responses: Iterable[int]) -> list[ResponseModel]:
        """The learnt responses from which these follow."""
        each = (self.formulas[at].parts if at in self.formulas else [at] for at in responses)
        return [self.learnt[index] for index in dict.fromkeys(chain.from_iterable(each))]

    def predict(self, rows: Array) -> tuple[Array, Array]:
        """Means and SDs on the models' own scales, a column for each of `judged`."""
        means, _, sds = self.predict_with_optimism(rows)
        return means, sds

    def predict_with_optimism(self, rows: Array) -> tuple[Array, Array, Array]:
        """The same with the optimistic means between; see `GaussianProcess`."""
        coded = self.inputs.at(rows)
        found = [response.process.predict_with_optimism(coded) for response in self.judged]
        means, optimistic_means, sds = np.transpose(found, (1, 2, 0))
        return means, optimistic_means, sds

    def predict_with_short_lengths(self, rows: Array) -> tuple[Array, Array]:
        """Optimistic means and SDs, if the responses turn more sharply than they seem to."""
        coded = self.inputs.at(rows)
        found = [response.process.predict_with_short_lengths(coded) for response in self.judged]
        means, sds = np.transpose(found, (1, 2, 0))
        return means, sds

    def in_lab_units(self, rows: Array, scaled: Array) -> Array:
        """From a column for each of `judged` to one for each response that the score needs."""
        values = np.full((*scaled.shape[:-1], len(self.objective.criteria)), np.nan)
        for column, part in enumerate(self.judged):
            values[..., part.index] = part.scale.back(scaled[..., column])
        for index in self.formulas.keys() & self.objective.judged:
            formula = self.formulas[index]
            found = formula.value(rows, {at: values[..., at] for at in formula.parts})
            unacceptable = self.objective.criteria[index].unacceptable
            values[..., index] = np.where(np.isnan(found), unacceptable, found)
        return values

    def estimates(self, rows: Array) -> Array:
        """A column for each response. Those that the score does not depend on may be NaN."""
        return self.in_lab_units(rows, self.predict(rows)[0])

    def drift(self, rows: Array) -> Array:
        """What the tolerances add to each response at worst. Every score allows for it."""
        if not tolerances.has_any(self.space) or not len(rows):
            return np.zeros((len(rows), len(self.objective.criteria)))
        return self._probed(rows)[1]

    def _probed(self, rows: Array) -> tuple[Array, Array]:
        """The probes of their tolerances, and the drift. Much is often asked of the same rows."""
        known_rows, probes, drift = self._last_probed
        if not np.array_equal(rows, known_rows):
            probes = tolerances.probes(self.space, rows, self.estimates)
            values = _at_probes(self.estimates, probes)
            drift = tolerances.worst(self.objective, values) - values[:, 0]
            self._last_probed = rows.copy(), probes, drift
        return probes, drift

    def worst_case(self, row: Array) -> Array:
        """Each response's estimate at its worst within the tolerances."""
        indices = range(len(self.objective.criteria))

        def quoted(rows: Array) -> Array:
            return np.transpose([self.band(rows, index)[1] for index in indices])

        return np.asarray(tolerances.worst(self.objective, self._throughout(quoted, row[None]))[0])

    def chance_throughout(self, rows: Array) -> Array:
        """Of keeping all limits, where within the tolerances that is least sure."""
        if not self.objective.limited:
            return self.chance(rows)
        return np.asarray(self._throughout(self.chance, rows).min(axis=(1, 2)))

    def _throughout(self, asked: Callable[[Array], Array], rows: Array) -> Array:
        has_any = tolerances.has_any(self.space)
        return _at_probes(asked, self._probed(rows)[0] if has_any else rows[:, None])

    def confidence_bound(self, rows: Array, means: Array, sds: Array, kappa: float) -> Array:
        """The best score within so many SDs of a prediction; the worst, if that is negative."""
        low, high = reachable(partial(self.in_lab_units, rows), means, abs(kappa) * sds)
        between = self.objective.best_between if kappa > 0 else self.objective.worst_between
        drift = self.drift(rows)
        return between(low + drift, high + drift)

    def scores(self, rows: Array) -> Array:
        return self.objective.score(self.estimates(rows) + self.drift(rows))

    def band(self, rows: Array, response: int) -> tuple[Array, Array, Array]:
        if response not in self.responses:
            unknown = np.full(len(rows), np.nan)
            return unknown, unknown, unknown
        with one_thread():
            return self.responses[response].band(rows)

    def outlook(self, row: Array) -> Array:
        """Rows: the interval's low end, the estimate and the high end. A column a response."""
        return np.hstack(
            [self.band(row[None], index) for index in range(len(self.objective.criteria))]
        )

    def chance(self, rows: Array) -> Array:
        """That the true means are within all limits."""
        chances = np.full(len(rows), self._unknown_chance)
        for index in self.objective.limited:
            criterion = self.objective.criteria[index]
            chances *= self.responses[index].chance_between(
                rows, criterion.at_least, criterion.at_most
            )
        return chances

    def worth_having(self, row: Array) -> float:
        """The least gain in score that counts: what one repeat of a run scatters by."""
        (means,), _ = self.predict(row[None])
        noise = np.array(
            [
                part.process.least_difference
                * part.scale.noise_growth(mean)
                * part.noise_factors(row[None])[0]
                for part, mean in zip(self.judged, means, strict=True)
            ]
        )
        values = self.in_lab_units(row, means)
        _, above = reachable(partial(self.in_lab_units, row), means, noise)
        error = float(self.objective.without_limits.score_error(values, above - values))
        if len(self.objective.goals) != 1:
            return max(error, _LEAST_SHARE)
        goal = self.objective.criteria[self.objective.goals[0]]
        return error or _LEAST_SHARE * (goal.high - goal.low)

    def joint_posterior(self, rows: Array) -> JointPosterior:
        processes = [response.process for response in self.judged]
        drift = dict(zip(map(bytes, rows), self.drift(rows), strict=True))

        def at_worst(some: Array, scaled: Array) -> Array:
            return np.asarray(self.in_lab_units(some, scaled) + [drift[bytes(r)] for r in some])

        in_lab_units = at_worst if tolerances.has_any(self.space) else self.in_lab_units
        return JointPosterior(processes, self.objective, in_lab_units, rows, self.inputs.at(rows))

    def on_usual_footing(self, run: RunRecord) -> RunRecord:
        """With the values that it would have had today, and at the covariates' usual values."""
        values = {at: part.comparable.get(run.id) for at, part in self.learnt.items()}
        (row,), numbers = self.space.rows([run.actual]), np.array([*values.values()], dtype=float)
        for index, formula in self.formulas.items():
            found = float(formula.value(row, dict(zip(self.learnt, numbers, strict=True))))
            values[index] = None if np.isnan(found) else found
        return replace(run, values=tuple(values.get(*each) for each in enumerate(run.values)))

    @cached_property
    def suspects(self) -> frozenset[int]:
        """The runs with a result that the model has set aside."""
        parts = self.learnt.values()
        odd = (int(part.data.runs[at]) for part in parts for at in part.fit.suspects)
        return frozenset([*odd, *self.dead_runs])

    @cached_property
    def absurd(self) -> frozenset[int]:
        """Those of the suspects that are far beyond all other results, as 812 % is."""
        return frozenset(
            int(part.data.runs[at])
            for part in self.learnt.values()
            for at in part.fit.suspects
            if part.fit.results.is_absurd[at]
        )

    @cached_property
    def distrust(self) -> str:
        """Why the model may guide runs but not be quoted; empty if it may."""
        least = max(_LEAST_TRUSTED_POINTS, len(self.space.factors) + 2)
        if max(response.process.point_count for response in self.judged) < least:
            return _TOO_FEW
        if self._has_nothing_to_guess():
            return ""
        # One pass or fail is never well predicted. Nor is it any guide to the chance by itself.
        measured = [part for part in self.judged if part.response.scale != "pass_fail"]
        misses = [(part, *part.process.leave_one_out_errors) for part in measured]
        unskilled = [part for part, miss, plain, _ in misses if miss >= tuning.MOST_MISS * plain]
        # A flat response does not rule out the others.
        is_hopeless = unskilled == self.judged
        poor = [
            part.response.name
            for part, miss, _, surprise in misses
            if surprise > tuning.MOST_SURPRISE
            or (part in unskilled and (is_hopeless or miss > 2 * part.process.noise_sd))
        ]
        return f"The model predicts left-out runs of {listed(poor)} badly" if poor else ""

    def _has_nothing_to_guess(self) -> bool:
        """Whether every point was run, and replicates show the scatter."""
        state = self.state
        points, scatter = candidates.all_points(state), evidence_of(state).scatter
        is_tried = bool(points) and set(points) <= {*state.replicates, *state.impossible}
        dofs = (scatter[part.index].measured_dof for part in self.judged)
        return is_tried and min(dofs) >= LEAST_REPEATS


def _at_probes(asked: Callable[[Array], Array], probes: Array) -> Array:
    return asked(probes.reshape(-1, probes.shape[-1])).reshape(*probes.shape[:2], -1)


_latest: list[Model] = []


def model_of(state: State, tick: Callable[[], None] = lambda: None) -> Model:
    """One fit serves all states with the same results. Raises `NoModel`, or what `tick` does."""
    for known in tuple(_latest):
        if _has_same_results(known.state, state):
            return known
    setup, data = state.setup, DataSet.of(state)
    judged = [at for i in evidence_of(state).objective.judged for at in modelled_inputs(setup, i)]
    judged = judged or [at for at, response in enumerate(setup.responses) if response.is_modelled]
    if all(data.with_result(index).point_count < LEAST_POINTS for index in judged):
        raise NoModel(_TOO_FEW)
    if all(len({run.values[index] for run in state.data} - {None}) < 2 for index in judged):
        raise NoModel("All results so far are equal")
    with carefully():
        fresh = Model(state, data, tick)
    _latest[:] = [fresh, *_latest[:1]]
    return fresh


@contextmanager
def carefully() -> Iterator[None]:
    """For all work with a model. If its numbers give out, `NoModel` is raised."""
    try:
        with one_thread(), np.errstate(over="raise", invalid="raise", divide="raise"):
            yield
    except (np.linalg.LinAlgError, FloatingPointError) as error:
        raise NoModel("The model could not be fitted") from error


def _has_same_results(first: State, second: State) -> bool:
    return (
        first.setup is second.setup
        and len(first.data) == len(second.data)
        and all(map(operator.is_, first.data, second.data))
        and first.impossible == second.impossible
        and first.sources == second.sources
    )
