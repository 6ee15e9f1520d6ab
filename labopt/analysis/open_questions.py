"""What is still open. Each check gives its reason, and the runs that would settle it.

The verdict prints the first reason, and the planner takes the runs.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from labopt import tuning
from labopt.analysis import confirmation, effects, unexplored
from labopt.analysis.modelling import candidates, peak
from labopt.analysis.modelling.model import Model
from labopt.analysis.quoting import percent
from labopt.analysis.troubles.drift import open_shift
from labopt.analysis.troubles.outliers import runs_to_check
from labopt.analysis.yardstick import Yardstick
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.wording import counted, listed, runs_named

_RUNS_FOR_A_SHIFT = 2  # at the best settings, to show whether it lasts


@dataclass(frozen=True)
class OpenQuestion:
    reason: str  # a few words
    sentence: str
    # Most pressing first, and worked out only as they are taken. Without any, ordinary scouts do.
    runs: Iterable[Point] = ()
    purpose: Literal["scout", "check", "replicate"] = "scout"
    is_urgent: bool = False  # its runs may take all that is left of a round
    verdict: Literal["continue", "confirm"] = "continue"


def of_the_data(
    state: State, chance: float, inquiry: "Inquiry | None" = None
) -> Iterator[OpenQuestion]:
    """What rules out stopping, however little seems left to gain. Runs need an inquiry.

    `chance` is that the best settings keep the limits.
    """
    for index, response in enumerate(state.setup.responses):
        if response.has_limit and all(run.values[index] is None for run in state.data):
            sentence = f"{response.name} has no result yet, so nothing is known to keep its limit."
            yield OpenQuestion(f"{response.name} is not measured yet", sentence)
    if chance < peak.SURE_OF_LIMITS:
        limits = listed(f"{r.name} {r.limit}" for r in state.setup.responses if r.has_limit)
        sentence = (
            f"No settings are yet known to keep {limits}. These come closest, with a chance of "
            f"{percent(chance)}. The search goes on for some that do; if none turn up, widen "
            "the factors' ranges or relax a limit."
        )
        yield OpenQuestion("the limits are not surely met yet", sentence)
    by_factor = unexplored.untried_choices(state)
    untried = [choice for choices in by_factor.values() for choice in choices]
    if untried:
        verb = "is" if len(untried) == 1 else "are"
        yield OpenQuestion(
            f"{counted(len(untried), 'choice')} {verb} untried",
            f"More runs may still pay: {listed(untried, most=6)} {verb} not tried yet.",
            inquiry.first_tries(by_factor) if inquiry else (),
            is_urgent=True,
        )
    for index, setting in unexplored.shared_gaps(state).items():
        factor = state.setup.factors[index]
        yield OpenQuestion(
            f"part of the range of {factor.name} is untried",
            f"More runs may still pay: no round has had {factor.name} near {factor.show(setting)}.",
            inquiry.best_with(index, setting) if inquiry else (),
        )
    if inquiry:
        yield from inquiry.about_bad_results()


def of_the_gains(yardstick: Yardstick, gains: Array, is_early: bool = False) -> OpenQuestion | None:
    """`gains` are what the true best would add, in each posterior draw."""
    if (gains > yardstick.least_gain).mean() > tuning.GO_ON_CHANCE:
        likely = yardstick.in_words(float(np.median(gains)))
        return OpenQuestion(
            f"there is room to gain about {likely}",
            "More runs are likely to pay: the data leave room for settings that are better by "
            f"about {likely}.",
        )
    if is_early or (gains > yardstick.large_gain).mean() > tuning.STOP_CHANCE:
        worth = yardstick.in_words(yardstick.least_gain)
        return OpenQuestion(
            "better settings cannot be ruled out",
            f"More runs may still pay: the data do not yet rule out a gain of {worth}.",
        )
    return None


def unconfirmed(yardstick: Yardstick, lack: str, runs: Iterable[Point] = ()) -> OpenQuestion:
    """The last question of all. `lack` says what is missing, as the end of a sentence."""
    sentence = f"{little_is_left(yardstick)}, but {lack}."
    reason = f"little is left to gain, but {lack}"
    return OpenQuestion(reason, sentence, runs, "replicate", verdict="confirm")


def little_is_left(yardstick: Yardstick) -> str:
    gain = yardstick.in_words(yardstick.large_gain)
    return f"More runs within these bounds are unlikely to gain more than {gain}"


class Inquiry:
    """Into the best settings, which are the first of the `contenders`.

    The `planned` runs have no result yet: they close no question, but are not asked for again.
    """

    def __init__(
        self,
        model: Model,
        contenders: Array,
        rng: np.random.Generator,
        planned: Sequence[Point] = (),
    ) -> None:
        self._model, self._state, self._space = model, model.state, model.space
        self._rows, self._best, self._rng, self._planned = contenders, contenders[0], rng, planned

    @cached_property
    def yardstick(self) -> Yardstick:
        return Yardstick(self._state, self._model.objective, self._model.worth_having(self._best))

    @cached_property
    def draws(self) -> Array:
        return effects.posterior_draws(self._model, self._rows, 0, self._rng, optimistic=True)

    def questions(self, is_last_round: bool = False) -> Iterator[OpenQuestion]:
        """The weightiest first."""
        model, state = self._model, self._state
        chance = float(model.chance_throughout(self._best[None])[0])
        yield from of_the_data(state, chance, self)
        is_early = len(state.replicates) < _least_points(state) or bool(model.lacking)
        on_gains = of_the_gains(self.yardstick, self._gains_left(self.draws), is_early)
        if on_gains:
            yield on_gains
        yield from self._about_hiding_places()
        if lack := confirmation.lack(model, self._best):
            # A screen's leader may be a lucky one, and only a repeat can tell before the end.
            is_due = not on_gains or (is_last_round and candidates.is_screen(self._space))
            runs = confirmation.runs(model, self._best, self._planned) if is_due else ()
            yield unconfirmed(self.yardstick, lack, runs)

    def about_bad_results(self) -> Iterator[OpenQuestion]:
        if doubtful := runs_to_check(self._model):
            points = [self._state.runs[run].actual for run in doubtful]
            yield OpenQuestion(
                f"{runs_named(doubtful)} should be repeated",
                f"The answer depends on {runs_named(doubtful)}, which a repeat should check.",
                [point for point in points if point not in self._planned],
                "check",
            )
        if number := open_shift(self._model):
            yield OpenQuestion(
                f"round {number} lies off the others",
                f"Round {number} lies off the others. Another round will show whether that lasts.",
                [self._space.nearest(self._best)] * _RUNS_FOR_A_SHIFT,
            )

    def best_with(self, index: int, setting: float) -> Iterator[Point]:
        yield self._space.nearest(self._space.varied(self._best, index, [setting])[0])

    def first_tries(self, untried: dict[int, list[str]]) -> Iterator[Point]:
        """The model has a view on a choice that a source tried, so that one can wait."""
        rows = [row for source in self._state.sources for row in source.settings]
        if rows and not self._is_near_done:
            untried = {
                index: [choice for choice in choices if all(row[index] != choice for row in rows)]
                for index, choices in untried.items()
            }
        if any(untried.values()):
            yield from unexplored.first_tries(
                self._model, self._rows, untried, self._planned, self._rng
            )

    def _about_hiding_places(self) -> Iterator[OpenQuestion]:
        """Where better settings could lie although the model expects none."""
        model, best, rng = self._model, self._best, self._rng
        looks = unexplored.second_looks(model, best, rng)
        if looks:
            reason = f"{listed(looks, most=3)} may have been written off too soon"
            yield self._hiding_place(reason, looks.values())
        far_side = unexplored.FarSide(model, best, rng)
        if far_side.runs_lacking():
            yield self._hiding_place("far settings have had few runs", far_side.runs(self._planned))
        if unexplored.is_sketchy(model, rng):
            yield self._hiding_place("other settings are known only roughly", ())

    def _hiding_place(self, reason: str, rows: Iterable[Array]) -> OpenQuestion:
        sentence = (
            f"Little is left to gain near the best settings, but {reason}. "
            "More runs may still pay, if something better lies there."
        )
        if self._state.setup.strategy == "structure":
            sentence += " The structure search does not look there; the pooled search would."
        runs = (self._space.nearest(row) for row in rows if self._is_near_done)
        return OpenQuestion(reason, sentence, runs)

    @cached_property
    def _is_near_done(self) -> bool:
        """Until then, runs are better spent on the hill that is known."""
        draws = effects.posterior_draws(self._model, self._rows, 0, self._rng)
        likely_gain = np.median(self._gains_left(draws))
        return bool(likely_gain < tuning.FAR_SIDE_GAIN * self.yardstick.least_gain)

    def _gains_left(self, draws: Array) -> Array:
        """In each draw, what the best of the contenders within the limits adds to the first."""
        model, space = self._model, self._space
        scores = effects.gains(model, draws)
        is_within = model.objective.is_within_limits(draws)
        gains = np.where(is_within, scores - scores[:, :1], 0).clip(0)
        if candidates.is_screen(space):
            # Yields level off at the top, so the luckiest of many bell-shaped guesses overshoots.
            is_run = candidates.is_among(self._rows, space.rows(self._state.replicates))
            guesses = max((~is_run).sum(), 1)
            credit = max(tuning.UNTRIED_CREDIT, guesses**-0.5)
            gains *= np.where(is_run, 1, credit)
        return np.asarray(gains.max(axis=1))


def _least_points(state: State) -> float:
    """Each choice has an effect of its own to learn, so a long list of them needs more."""
    needed = int(np.maximum(state.setup.space.choice_counts, tuning.POINTS_TO_STOP).sum())
    return min(needed, len(candidates.all_points(state)) or math.inf)
