"""The points that were each the best when first run, by what is known of them today."""

from dataclasses import dataclass

import numpy as np

from labopt.charts.shared.modelled import bands_at_points
from labopt.charts.shared.results import ResultArrays, beats_all_before
from labopt.charts.shared.subject import Subject
from labopt.search.structures import Array


@dataclass(frozen=True, eq=False)
class Leaders:
    since: Array  # the runs' turns
    low: Array  # of the 95 % band
    values: Array
    high: Array
    is_modelled: bool


def leaders_of(subject: Subject, response: int) -> Leaders:
    results = subject.results
    predicted = bands_at_points(subject)
    is_modelled = not np.isnan(predicted).all()
    bands = predicted if is_modelled else _measured_bands(results, response)
    estimates = bands[1]
    # Earlier data is seldom on the grid, and is often weighed in just past a bound.
    is_inside = (np.abs(results.places - 0.5) < 0.52).all(axis=1)
    allowed = np.r_[is_inside & results.setup.space.obeys(results.rows), False]
    allowed &= ~results.misses(estimates) & ~np.isnan(estimates[:, response])
    allowed[results.indices(list(subject.state.impossible))] = False
    order = np.argsort(results.run_ids)
    runs, points = results.run_ids[order], results.run_points[order]
    scores = np.where(allowed, results.scores_of(estimates), -np.inf)
    took_the_lead = beats_all_before(scores[points])
    low, values, high = bands[:, points[took_the_lead], response]
    return Leaders(results.turns(runs[took_the_lead]), low, values, high, is_modelled)


def _measured_bands(results: ResultArrays, response: int) -> Array:
    """As `bands_at_points`, from the means of replicates."""
    means, counts = results.today.means, results.today.counts
    factor = student_95(max(results.evidence.scatter[response].dof, 1))
    spreads = factor * results.sds / np.sqrt(np.maximum(counts, 1))
    bands = np.array([means - spreads, means, means + spreads])
    return bands.clip(0, 1) if results.ruler(response).is_chance else bands


def student_95(dof: float) -> float:
    """Student's t for a 95 % interval, within 3 %. Loading scipy would stall the window."""
    return float(1.96 * (1 + 1.21 / dof + 1.13 / dof**2 + 3.1 / dof**3.6))
