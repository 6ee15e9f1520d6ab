"""Operating ranges: a range for each factor, within all of which at once the limits hold."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from labopt import tuning
from labopt.analysis.findings import Assessment, Interval, NoRanges, Ranges
from labopt.analysis.limits import leading_goal
from labopt.analysis.modelling import tolerances
from labopt.analysis.modelling.model import Model, NoModel, carefully
from labopt.analysis.quoting import percent
from labopt.analysis.safe_box import SafeBox
from labopt.search.structures import Array
from labopt.setup.grid import SLACK
from labopt.setup.parts import Point, Response
from labopt.setup.space import Space
from labopt.wording import listed

_HELPFUL_RUNS = 4
_NEAR = 0.05  # of the way between a factor's bounds: where runs would show whether it may drift


def with_ranges(
    found: Assessment, wanted: Mapping[int, Interval] | None = None, *, only_stated: bool = False
) -> Assessment:
    """The assessment with its `ranges`, or else with `no_ranges`. May take a second or two.

    `wanted` are ends for some factors, by index. Each is met in turn, as far as the evidence
    allows, and the other factors share the room that is left, their tolerances first.

    Ranges that keep only an impurity's limit would reach to no yield at all. So a leading goal
    without a limit is held to the proposed one, unless `only_stated`.
    """
    outcome: Ranges | NoRanges = NoRanges(
        "Operating ranges need a model that can be relied on. More rounds will give one."
    )
    if model := found.model:
        responses, proposal = model.state.setup.responses, found.proposal
        limits = {index: responses[index] for index in model.objective.limited}
        if proposal and not only_stated and (leading := leading_goal(model)) is not None:
            limits = {leading: proposal} | limits
        with suppress(NoModel), carefully():
            outcome = _why_none(model, proposal) or _ranges(
                model, found.point, limits, wanted or {}
            )
    if isinstance(outcome, Ranges):
        return replace(found, ranges=outcome, no_ranges=None)
    return replace(found, ranges=None, no_ranges=outcome)


def _ranges(
    model: Model, point: Point, limits: Mapping[int, Response], wanted: Mapping[int, Interval]
) -> Ranges | NoRanges:
    space = model.space
    centre = space.beside(space.rows([point])[0], 0)  # the very floats that the ends will have
    safe, box = SafeBox(model, centre, limits), np.array([centre, centre])
    if (chance := safe.chance(box)) < tuning.RANGES_CHANCE:
        return _unsure_of_the_best(model, point, chance)
    within = space.beside([space.low, space.high], 0)
    for index in (index for index in wanted if index in safe.free):
        asked = box.copy()
        asked[:, index] = min(*wanted[index], centre[index]), max(*wanted[index], centre[index])
        asked = space.beside(asked, 0)
        box = safe.grown(box, asked, tuning.RANGES_CHANCE)
        within[:, index] = box[:, index]
    needed = _snapped_outwards(space, tolerances.box(space, centre)).clip(*within)
    for room in (np.sort(np.vstack([box, needed]), axis=0)[[0, -1]], within):
        box = safe.grown(box, room, tuning.RANGES_CHANCE)
    if (box[0] == box[1]).all() and not wanted:
        return _unsure_around_the_best(model, safe, centre)
    return _described(model, safe, box)


def _snapped_outwards(space: Space, box: Array) -> Array:
    nearest, outwards = space.beside(box, 0), np.array([[-1], [1]])
    is_short = outwards * (box - nearest) > SLACK * space.resolution
    return space.beside(box, outwards * is_short)


def _described(model: Model, safe: SafeBox, box: Array) -> Ranges:
    space, goals = model.space, model.objective.goals
    ends = {
        index: (float(f"{low:.12g}"), float(f"{high:.12g}"))
        for index, (low, high) in enumerate(safe.ends(box).T)
        if not space.factors[index].choices
    }
    return Ranges(
        ends,
        safe.limits,
        safe.chance(box),
        safe.failure_rate(box),
        tuple(dict.fromkeys(map(space.nearest, safe.corners_by_risk(box)))),
        tuple(index for index in ends if index not in safe.free),
        {index: safe.estimated_extremes(box, index) for index in goals},
    )


def _why_none(model: Model, proposal: Response | None) -> NoRanges | None:
    responses = model.state.setup.responses
    if model.space.choice_counts.all():
        return NoRanges("Every factor is a choice, so none has a range.")
    if lacking := [responses[i].name for i in model.lacking if responses[i].has_limit]:
        return NoRanges(f"Operating ranges need more results of {listed(lacking)}.")
    if model.objective.limited:
        return None
    example = f", such as {proposal.name} {proposal.limit}" if proposal else ""
    return NoRanges(f"Operating ranges need a limit: state the least acceptable result{example}.")


def _unsure_of_the_best(model: Model, point: Point, chance: float) -> NoRanges:
    start = (
        "No ranges can be vouched for: even at the best settings, the chance of keeping the "
        f"limits is {percent(chance)}."
    )
    where = model.space.describe(point)
    if chance < 0.5:
        return NoRanges(f"{start} Further rounds may find better near {where}; or relax a limit.")
    return NoRanges(f"{start} More runs at {where} would help.", (point,) * _HELPFUL_RUNS)


def _unsure_around_the_best(model: Model, safe: SafeBox, centre: Array) -> NoRanges:
    space = model.space
    near = space.decode(space.code(centre) + np.array([[-_NEAR], [_NEAR]]))
    box = _snapped_outwards(space, near)
    points = dict.fromkeys(map(space.nearest, safe.corners_by_risk(box)[::-1]))
    barred = {space.nearest(centre), *model.state.impossible}
    helpful = tuple(point for point in points if point not in barred)[:_HELPFUL_RUNS]
    start = "No ranges can be vouched for: only the best settings are known to keep the limits."
    where = "; ".join(map(space.describe, helpful))
    return NoRanges(f"{start} Runs beside them would help: {where}." if where else start, helpful)
