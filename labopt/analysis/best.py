"""What is best so far, how sure that is, and whether to go on."""

from functools import partial

import numpy as np

from labopt.analysis import advice
from labopt.analysis.candidates import Hazards
from labopt.analysis.findings import Assessment
from labopt.analysis.means import evidence_of, is_percentage
from labopt.analysis.model import (
    FAILURES,
    HALF_WIDTH,
    Model,
    has_contrast,
    points_with_results,
    possible,
)
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.stats.process import Process
from labopt.stats.threads import one_thread
from labopt.wording import counted, listed

_LEAST_POINTS = 5
_MOST_MISS = 0.9  # of what the plain average of the other points misses by
_MOST_SURPRISE = 2.0
_LEAST_PERCENT_DOF = 3  # a percentage scatters by a few points, even where none has been repeated


def assess(state: State) -> Assessment | None:
    """None until there is something to recommend. May be slow; it is pure."""
    if points_with_results(state) < max(_LEAST_POINTS, len(state.setup.factors) + 2):
        return _from_means(state, "Too few settings have results for a model")
    if not has_contrast(state):
        return _from_means(state, "All results are equal, which leaves nothing to model")
    try:
        with one_thread(), np.errstate(over="raise", invalid="raise", divide="raise"):
            model = Model(state)
            if poor := _poorly_predicted(model):
                return _from_means(state, f"The model predicts left-out runs of {poor} badly")
            found = _from_model(model)
    except FAILURES:
        return _from_means(state, "The model could not be fitted")
    return found or _from_means(state, "The model found no settings clear of impossible points")


def _poorly_predicted(model: Model) -> str:
    """The responses that rule the model out. A flat one among others does not."""

    def lacks_skill(process: Process) -> bool:
        return process.miss >= _MOST_MISS * process.plain_miss

    none_has_skill = all(map(lacks_skill, model.processes))
    return listed(
        response.name
        for response, process in zip(model.state.setup.responses, model.processes, strict=True)
        if process.surprise > _MOST_SURPRISE
        or (lacks_skill(process) and (none_has_skill or process.miss > 2 * process.noise_sd))
    )


def _from_model(model: Model) -> Assessment | None:
    state, point = model.state, model.best_point()
    if point is None:
        return None
    low, estimates, high = model.outlook(point)
    rng = np.random.default_rng([state.setup.seed, 0])
    values = tuple(estimates.tolist())
    return Assessment(
        point,
        values,
        tuple(zip(low.tolist(), high.tolist(), strict=True)),
        "model",
        f"This rests on a model of all {counted(len(state.data), 'result')}, "
        "and allows for the luck in picking a winner.",
        _advice(state, point, values, advice.from_model(model, point, rng)),
        _desirability(state, values),
        partial(_predict, model),
    )


def _predict(model: Model, rows: Array, response: int) -> tuple[Array, Array]:
    with one_thread():
        means, sds = model.processes[response].predict(model.space.code(rows))
    return possible(model.state, means[:, None])[:, response], HALF_WIDTH * sds


def _from_means(state: State, why: str) -> Assessment | None:
    from scipy.special import ndtri, stdtrit

    evidence, space = evidence_of(state), state.setup.space
    rows = space.rows(evidence.points)
    # Earlier data are often off the grid: half a step is as close as anyone could dial.
    dialled = space.snap(rows)
    is_near = (np.abs(dialled - rows) <= 0.500001 * space.resolution).all(axis=1)
    usable = is_near & space.feasible(dialled) & Hazards(state).clear(dialled, margin=0)
    summaries = {
        point: summary
        for (point, summary), is_usable in zip(evidence.points.items(), usable, strict=True)
        if is_usable and summary.count and point not in state.impossible
    }
    if not summaries:
        return None
    measured = max(summaries, key=lambda point: summaries[point].score)
    best, point = summaries[measured], space.nearest_to(measured)
    # The best of several close means is likely a lucky one: the more there are, the luckier.
    close = best.score - 3 * evidence.score_error(best)
    rivals = sum(summary.score >= close for summary in summaries.values())
    luck = float(ndtri(1 - 0.025 / rivals) - ndtri(0.975))
    intervals = []
    for response, scatter, mean, error in zip(
        state.setup.responses, evidence.scatter, best.means, best.errors, strict=True
    ):
        dof = max(scatter.dof, _LEAST_PERCENT_DOF) if is_percentage(response) else scatter.dof
        plain = float(stdtrit(dof, 0.975)) * error
        wide = plain + luck * error
        below = plain if response.goal == "minimize" else wide
        above = plain if response.goal == "maximize" else wide
        intervals.append((mean - below, mean + above))
    unknown = "The data cannot yet tell which factors matter, or whether better settings exist."
    return Assessment(
        point,
        best.means,
        tuple(map(tuple, possible(state, np.transpose(intervals)).T.tolist())),
        "means",
        f"{why}, so this is the best mean of replicates, which tends to flatter its point.",
        _advice(state, point, best.means, [unknown, *advice.limits(state.setup, point, [])]),
        _desirability(state, best.means),
    )


def _advice(
    state: State, point: Point, estimates: tuple[float, ...], findings: list[str]
) -> tuple[str, ...]:
    if refusal := advice.unacceptable(state, estimates):
        findings = [*refusal, *advice.limits(state.setup, point, [])]
    else:
        findings = [*findings, *advice.confirmation(state, point)]
    return (*advice.failed_confirmation(state, point), *findings, *advice.open_wishes(state.setup))


def _desirability(state: State, values: tuple[float, ...]) -> float | None:
    return float(evidence_of(state).objective.desirability(values)) if len(values) > 1 else None
