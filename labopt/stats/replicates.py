"""How much repeats of one experiment scatter, and what follows from that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from labopt import tuning

STATED_PRIOR_DOF = 4.0
GUESSED_PRIOR_DOF = 1.0
KNOWN_DOF = 1000.0  # of an SD that needs no measuring

Groups = Sequence[Sequence[float]]  # the replicates of each point


@dataclass(frozen=True)
class Scatter:
    sd: float  # above 0, unless the response is exact
    dof: float  # the prior's included
    measured_dof: int

    def error(self, count: int) -> float:
        """The standard error of a mean."""
        return self.sd / math.sqrt(count) if count else math.inf


def mean(values: Sequence[float]) -> float:
    return math.fsum(values) / len(values)


def pooled(groups: Groups, stated_sd: float | None, usual_sd: float | None = None) -> Scatter:
    """The replicate SD over all points, with the stated one as a prior.

    Without a stated SD, the one `usual` for such a response is a weak prior. Without either,
    the replicates stand alone once they differ, and until then a share of the results stands in.
    """
    return _combine(*_sums(groups), _prior(groups, stated_sd, usual_sd))


def guessed_sd(values: Sequence[float]) -> float:
    """A stand-in for the replicate SD, when nothing but these results is known."""
    size = (max(values) - min(values)) or abs(values[0])
    return tuning.GUESSED_SHARE * size if size > 1e-100 else 1.0


def replicates_needed(sd: float, sigma: float) -> int:
    """The least count with sd / sqrt(count) <= sigma."""
    return max(1, math.ceil(min(sd / sigma, 1e6) ** 2 - 1e-9))


def beyond_chance(sds: float, dof: float) -> float:
    """So many SDs, or more while the SD itself is loosely known (Student's t, nearly)."""
    return sds * (1 + (sds**2 + 1) / (4 * dof))


def outliers(
    groups: Groups, stated_sd: float | None, usual_sd: float | None = None
) -> list[tuple[int, int]]:
    """(group, position) of each replicate far from its fellows; of a pair, both.

    The suspect is left out of the SD that judges it, which it would otherwise inflate.
    """
    squares, dof = _sums(groups)
    prior = _prior(groups, stated_sd, usual_sd)
    found = []
    for index, group in enumerate(groups):
        if len(group) < 2:
            continue
        centre = mean(group)
        far = max(range(len(group)), key=lambda position: abs(group[position] - centre))
        fellows = [*group[:far], *group[far + 1 :]]
        (own_squares, own_dof), (rest_squares, rest_dof) = _sums([group]), _sums([fellows])
        others_squares = max(squares - own_squares, 0.0) + rest_squares
        without = _combine(others_squares, dof - own_dof + rest_dof, prior, tuning.DOF_TO_JUDGE)
        sds = tuning.ODD_REPLICATE_SDS
        limit = sds if stated_sd else beyond_chance(sds, without.dof)
        limit *= without.sd * math.sqrt(1 + 1 / len(fellows))
        if abs(group[far] - mean(fellows)) > limit:
            found += [(index, 0), (index, 1)] if len(group) == 2 else [(index, far)]
    return found


def _sums(groups: Groups) -> tuple[float, int]:
    squares, dof = 0.0, 0
    for group in groups:
        # Repeats of a reaction that does not go at all say nothing of the scatter where it does.
        if len(group) > 1 and any(group):
            centre = mean(group)
            squares += sum((value - centre) ** 2 for value in group) if len(set(group)) > 1 else 0
            dof += len(group) - 1
    return squares, dof


def _prior(groups: Groups, stated_sd: float | None, usual_sd: float | None) -> tuple[float, float]:
    if stated_sd:
        return stated_sd, STATED_PRIOR_DOF
    if usual_sd:
        return usual_sd, GUESSED_PRIOR_DOF
    return guessed_sd([value for group in groups for value in group] or [0.0]), 0.0


def _combine(squares: float, dof: int, prior: tuple[float, float], enough_dof: int = 2) -> Scatter:
    """A mere guess counts only until the replicates have enough degrees of freedom."""
    prior_sd, prior_dof = prior
    if not prior_dof and (dof < enough_dof or squares < 1e-200):
        prior_dof = GUESSED_PRIOR_DOF
    total = dof + prior_dof
    return Scatter(math.sqrt((squares + prior_dof * prior_sd**2) / total), total, dof)
