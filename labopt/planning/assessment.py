"""What is best so far, how sure that is, and whether to go on."""

from collections.abc import Callable
from dataclasses import dataclass

from labopt.planning.evidence import evidence_of
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.model import Point

# (lab-unit rows as Space.rows gives, response index) -> mean, and half-width of the 95% band
Predict = Callable[[Array, int], tuple[Array, Array]]


@dataclass(frozen=True)
class Assessment:
    """Each tuple of numbers has an entry for each response."""

    point: Point
    estimates: tuple[float, ...]
    intervals: tuple[tuple[float, float], ...]  # 95%
    basis: str  # "model" or "means"
    basis_note: str  # one sentence: what the estimate rests on, and why if not on the model
    advice: tuple[str, ...] = ()  # sentences: factors that matter, good region, limits, stopping
    desirability: float | None = None  # with several responses
    predict: Predict | None = None  # None when the basis is the means


def assess(state: State) -> Assessment | None:
    """None until an allowed point has a value for every response. May be slow; it is pure."""
    from scipy.special import stdtrit

    evidence = evidence_of(state)
    space = state.setup.space
    candidates = {
        point: summary
        for point, summary in evidence.points.items()
        if summary.count and point not in state.impossible and space.allows(point)
    }
    if not candidates:
        return None
    point = max(candidates, key=lambda point: candidates[point].score)
    summary = candidates[point]
    widths = [
        float(stdtrit(scatter.dof, 0.975)) * error
        for scatter, error in zip(evidence.scatter, summary.errors, strict=True)
    ]
    intervals = tuple((m - w, m + w) for m, w in zip(summary.means, widths, strict=True))
    note = "This is the best mean of replicates, which tends to flatter its point."
    return Assessment(point, summary.means, intervals, "means", note)
