"""The least gain in score that is worth having, and gains in the lab's units."""

from dataclasses import dataclass

import numpy as np

from labopt.analysis import quoting
from labopt.analysis.means import evidence_of
from labopt.record.state import State
from labopt.stats.desirability import Objective

_NUDGE = 0.01  # of the span of a response's results


@dataclass(frozen=True)
class Yardstick:
    state: State
    objective: Objective  # whose score it measures; a model's leaves out what it cannot predict
    least_gain: float

    @property
    def large_gain(self) -> float:
        """One that a stop must make unlikely."""
        return 2 * self.least_gain

    def in_words(self, gain: float) -> str:
        """With several goals, as much of one of them as is worth the same at the best point run."""
        setup, objective = self.state.setup, self.objective.without_limits
        if len(objective.goals) == 1:
            return quoting.loss(setup, objective.goals[0], gain)
        indices = list(objective.judged)
        spans = np.array([criterion.high - criterion.low for criterion in objective.criteria])
        best = max(evidence_of(self.state).points.values(), key=lambda summary: summary.score)
        nudges = _NUDGE * np.diag(spans)[indices]
        rises = objective.score(best.means + nudges) - objective.score(best.means - nudges)
        slopes = np.nan_to_num(np.abs(rises) / _NUDGE / 2)
        at = int(np.argmax(slopes >= slopes.max() / 10))  # a goal that is fully met has no worth
        size = spans[indices[at]] * gain / max(slopes[at], gain, _NUDGE)
        worth = " (or its worth in another goal)" if objective.goals else ""
        return quoting.difference(setup.responses[indices[at]], size) + worth
