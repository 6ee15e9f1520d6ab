"""Whether replicated runs bear out the estimate at the best settings, and which runs would."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from labopt import tuning
from labopt.analysis.means import Summary, evidence_of
from labopt.analysis.modelling import candidates
from labopt.analysis.modelling.model import LEAST_REPEATS, Model
from labopt.search.structures import Array
from labopt.setup.parts import Point

LEAST_RUNS = 2  # at one point
UNREPLICATED = "the best has not been borne out by repeated runs"
_MOST_SHORTFALL = 2.0  # standard errors by which a mean may fall short of the estimate


def lack(model: Model, best: Array) -> str:
    """What is missing, as the end of a sentence; empty if nothing is."""
    if not any(_bears_out(model, best, own) for own in _as_good(model, best).values()):
        return UNREPLICATED
    if not _is_well_known(model, best):
        return "the best itself rests on few runs"
    return "too few runs were repeated to show the scatter" if _repeats_lacking(model) else ""


def runs(model: Model, best: Array, planned: Sequence[Point]) -> Iterator[Point]:
    """Those that would supply what is missing, beyond the planned ones."""
    state, as_good = model.state, _as_good(model, best)
    counts = Counter([*(run.replicate_of for run in state.data), *planned])
    cap = max(state.setup.search.max_replicates, LEAST_RUNS)
    repeats = _repeats_lacking(model) - sum(point in state.replicates for point in planned)
    top = model.space.nearest(best)
    is_in_hand = any(
        _bears_out(model, best, own) or point in planned for point, own in as_good.items()
    )
    if not (is_in_hand and _is_well_known(model, best)):
        wanted = max(LEAST_RUNS - counts[top], 0 if top in planned else 1)
        more = min(wanted, cap - counts[top])
        yield from [top] * more
        counts[top] += more
        repeats -= more
    if repeats > 0:
        yield from [point for point in leaders(model) if counts[point] < cap][:repeats]


def repeated(model: Model, best: Array) -> list[Point]:
    """The points as good as the best that have been replicated, whatever came of it."""
    return [point for point, own in _as_good(model, best).items() if own.count >= LEAST_RUNS]


def leaders(model: Model) -> list[Point]:
    """The allowed points that were run, the most hopeful first."""
    points = _runnable(model)
    if not points:
        return []
    rows = model.space.rows(points)
    bounds = model.confidence_bound(rows, *model.predict(rows), tuning.BEATEN_BY)
    return [model.space.nearest_to(points[at]) for at in np.argsort(-bounds)]


def _runnable(model: Model) -> list[Point]:
    state, space = model.state, model.space
    points = [point for point in state.replicates if point not in state.impossible]
    return [p for p, ok in zip(points, space.feasible(space.rows(points)), strict=True) if ok]


def _as_good(model: Model, best: Array) -> dict[Point, Summary]:
    """The points that were run and are predicted to lose no gain worth having against the best."""
    state, points = model.state, _runnable(model)
    scores = model.scores(np.vstack([best, model.space.rows(points)]))
    is_as_good = scores[1:] >= scores[0] - model.worth_having(best)
    groups = {
        point: [
            model.on_usual_footing(run)
            for run in state.replicates[point]
            if run.id not in model.suspects
        ]
        for point, keep in zip(points, is_as_good, strict=True)
        if keep
    }
    return dict(zip(groups, evidence_of(state).summaries(groups.items()), strict=True))


def _bears_out(model: Model, best: Array, own: Summary) -> bool:
    if own.count < LEAST_RUNS or not model.objective.is_within_limits(own.means):
        return False
    expected, measured = model.objective.score([model.estimates(best[None])[0], own.means])
    shortfall = expected - measured
    return bool(shortfall <= _MOST_SHORTFALL * model.worth_having(best) / own.count**0.5)


def _is_well_known(model: Model, best: Array) -> bool:
    """Settings as good may lie elsewhere, and then say little of the best settings themselves."""
    run_sds = [part.process.run_sd for part in model.judged]
    worth_in_runs = (run_sds / model.predict(best[None])[1]).min() ** 2
    return bool(worth_in_runs >= tuning.STOP_PRECISION)


def _repeats_lacking(model: Model) -> int:
    """To show the scatter. Along a range, neighbours show it; in a screen, only replicates do."""
    lead = model.judged[0].index
    if not candidates.is_screen(model.space) or model.state.setup.responses[lead].replicate_sd:
        return 0
    return max(LEAST_REPEATS - evidence_of(model.state).scatter[lead].measured_dof, 0)
