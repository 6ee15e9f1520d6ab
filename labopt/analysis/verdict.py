"""Go on, confirm or stop."""

import math
from dataclasses import dataclass

import numpy as np

from labopt import tuning
from labopt.analysis import effects, targets, unexplored
from labopt.analysis.advice import amount
from labopt.analysis.findings import Verdict
from labopt.analysis.means import Summary, evidence_of
from labopt.analysis.modelling import candidates, peak
from labopt.analysis.modelling.model import Model
from labopt.analysis.troubles.drift import open_shift
from labopt.analysis.troubles.outliers import runs_to_check
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.wording import counted, listed, runs_named

_POINTS_TO_STOP = 5  # distinct settings for each factor, before the model may advise stopping
_CONTENDERS = 160
_DRAWS = 256


@dataclass(frozen=True)
class Ruling:
    verdict: Verdict
    reason: str  # a few words
    sentences: tuple[str, ...]


def by_model(model: Model, row: Array, rng: np.random.Generator) -> Ruling:
    state, tolerance = model.state, model.worth_having(row)
    rows = peak.contenders(model, row, _CONTENDERS, tuning.MOST_KAPPA, rng)
    draws = effects.posterior_draws(model, rows, 0, rng, optimistic=True)
    ruling = _unfinished(state, float(model.chance(row[None])[0]), model)
    if ruling is None:
        is_early = model.judged[0].process.point_count < _least_points(state) or bool(model.lacking)
        noise = [response.process.run_sd for response in model.judged]
        worth_in_runs = float((noise / model.predict(row[None])[1]).min() ** 2)
        knows_scatter = not unexplored.replicates_lacking(model)
        is_firm = worth_in_runs >= tuning.STOP_PRECISION and knows_scatter
        ruling = _by_gains(state, gains_left(model, rows, draws), tolerance, is_early, is_firm)
    if ruling.verdict != "continue":
        ruling = _room_to_hide(model, row, rng) or ruling
    is_final = ruling.verdict != "continue" or not (state.budget_left or state.pending)
    remarks = (
        *targets.missed_by_model(model, row, draws, is_final),
        *_place_to_try(model, rows, tolerance),
    )
    return Ruling(ruling.verdict, ruling.reason, (*ruling.sentences, *remarks))


def _least_points(state: State) -> float:
    """Each choice has an effect of its own to learn, so a long list of them needs more."""
    needed = int(np.maximum(state.setup.space.choice_counts, _POINTS_TO_STOP).sum())
    return min(needed, len(candidates.all_points(state)) or math.inf)


def gains_left(model: Model, rows: Array, draws: Array) -> Array:
    """In each draw, what the best of these rows within the limits adds to the first."""
    scores = effects.gains(model, draws)
    gains = np.where(model.objective.is_within_limits(draws), scores - scores[:, :1], 0).clip(0)
    if candidates.is_screen(model.space):
        # Yields level off at the top, so the luckiest of many bell-shaped guesses overshoots.
        is_run = candidates.is_among(rows, model.space.rows(model.state.replicates))
        credit = max(tuning.UNTRIED_CREDIT, max((~is_run).sum(), 1) ** -0.5)
        gains *= np.where(is_run, 1, credit)
    return np.asarray(gains.max(axis=1))


def by_means(state: State, best: Summary, chance: float | None, model: Model | None) -> Ruling:
    """Without a model to quote, only a space that was tried throughout can be known."""
    evidence, points = evidence_of(state), candidates.all_points(state)
    if ruling := _unfinished(state, 1.0 if chance is None else chance, model):
        return ruling
    rivals = [evidence.points.get(point) for point in points if point not in state.impossible]
    known = [summary for summary in rivals if summary and summary.count]
    if not rivals or len(known) < len(rivals):
        unknown = "The data cannot yet tell which factors matter, or whether better settings exist."
        return Ruling("continue", "too early to tell", (unknown,))
    known = [best, *(summary for summary in known if summary is not best)]
    errors = np.array([evidence.score_error(summary) for summary in known])
    draws = np.random.default_rng(0).standard_t(evidence.scatter[0].dof, (_DRAWS, len(known)))
    scores = [summary.score for summary in known] + errors * draws
    tolerance = float(errors[0] * best.count**0.5)
    is_firm = best.count >= tuning.STOP_PRECISION
    return _by_gains(state, scores.max(axis=1) - scores[:, 0], tolerance, False, is_firm)


def _unfinished(state: State, chance: float, model: Model | None) -> Ruling | None:
    """What rules out stopping, however little seems left to gain."""
    for index, response in enumerate(state.setup.responses):
        if response.has_limit and all(run.values[index] is None for run in state.data):
            sentence = f"{response.name} has no result yet, so nothing is known to keep its limit."
            return Ruling("continue", f"{response.name} is not measured yet", (sentence,))
    if chance < peak.SURE_OF_LIMITS:
        limits = listed(f"{r.name} {r.limit}" for r in state.setup.responses if r.has_limit)
        sentence = (
            f"No settings are yet known to keep {limits}. These come closest, with a chance of "
            f"{100 * chance:.0f} %. The search goes on for some that do; if none turn up, widen "
            "the factors' ranges or relax a limit."
        )
        return Ruling("continue", "the limits are not surely met yet", (sentence,))
    by_factor = unexplored.untried_choices(state)
    if untried := [choice for choices in by_factor.values() for choice in choices]:
        verb = "is" if len(untried) == 1 else "are"
        sentence = f"More runs may still pay: {listed(untried, most=6)} {verb} not tried yet."
        return Ruling("continue", f"{counted(len(untried), 'choice')} {verb} untried", (sentence,))
    for index, setting in unexplored.shared_gaps(state).items():
        factor = state.setup.factors[index]
        sentence = (
            f"More runs may still pay: no round has had {factor.name} near {factor.show(setting)}."
        )
        return Ruling("continue", f"part of the range of {factor.name} is untried", (sentence,))
    if model and (doubtful := runs_to_check(model)):
        sentence = f"The answer depends on {runs_named(doubtful)}, which a repeat should check."
        return Ruling("continue", f"{runs_named(doubtful)} should be repeated", (sentence,))
    if model and (number := open_shift(model)):
        sentence = (
            f"Round {number} lies off the others. Another round will show whether that lasts."
        )
        return Ruling("continue", f"round {number} lies off the others", (sentence,))
    return None


def _room_to_hide(model: Model, row: Array, rng: np.random.Generator) -> Ruling | None:
    """Where better settings could lie although the model expects none."""
    if unexplored.FarSide(model, row, rng).runs_lacking(model.state):
        reason = "far settings have had few runs"
    elif slighted := list(unexplored.second_looks(model, row, rng)):
        reason = f"{listed(slighted, most=3)} may have been written off too soon"
    elif unexplored.is_sketchy(model, rng):
        reason = "other settings are known only roughly"
    else:
        return None
    sentences = [
        f"Little is left to gain near the best settings, but {reason}.",
        "More runs may still pay, if something better lies there.",
    ]
    if model.state.setup.strategy == "structure":
        sentences.append("The structure search does not look there; the pooled search would.")
    return Ruling("continue", reason, (" ".join(sentences),))


def _by_gains(
    state: State, gains: Array, tolerance: float, is_early: bool, is_firm: bool
) -> Ruling:
    """`gains` are what the true best would add, in each posterior draw."""
    chance, worth = (gains > tolerance).mean(), amount(state.setup, tolerance)
    if chance > tuning.GO_ON_CHANCE:
        likely = amount(state.setup, float(np.median(gains)))
        sentence = (
            "More runs are likely to pay: the data leave room for settings that are better by "
            f"about {likely}."
        )
        return Ruling("continue", f"there is room to gain about {likely}", (sentence,))
    if is_early or (gains > 2 * tolerance).mean() > tuning.STOP_CHANCE:
        sentence = f"More runs may still pay: a gain of {worth} or more cannot be ruled out yet."
        return Ruling("continue", "better settings cannot be ruled out", (sentence,))
    twice = amount(state.setup, 2 * tolerance)
    little = f"More runs within these bounds are unlikely to gain more than {twice}"
    if not is_firm:
        sentence = f"{little}, but the best itself rests on few runs."
        return Ruling(
            "confirm", "little is left to gain, but the best rests on few runs", (sentence,)
        )
    sentence = " ".join([f"{little}, so you could stop here.", *_unseen(state)])
    return Ruling("stop", f"a gain of over {twice} is unlikely", (sentence,))


def _unseen(state: State) -> list[str]:
    """What even a stop leaves open."""
    points, said = set(candidates.all_points(state)), []
    if points and points <= {*state.replicates, *state.impossible}:
        if any(len(runs) == 1 for runs in state.replicates.values()):
            said.append("Clear losers were not repeated, so check their results for a typo.")
    elif candidates.is_screen(state.setup.space):
        said.append("An exceptional combination among those never run cannot be ruled out.")
    elif not points:
        said.append("A narrow peak far from every run cannot be ruled out.")
    if unknown := [choice for _, choice in unexplored.choices_run(state, 0)]:
        said.append(f"Nothing is known of {listed(unknown, most=6)}, which could not be run.")
    return said


def _place_to_try(model: Model, rows: Array, tolerance: float) -> list[str]:
    """Where the model expects more than at the best, the first row, but cannot vouch for it."""
    means, sds = model.predict(rows)
    scores = model.objective.score(model.in_lab_units(rows, means))
    top = int(scores.argmax())
    if scores[top] - scores[0] <= tolerance:
        return []
    where = model.space.describe(model.space.nearest(rows[top]))
    if peak.remoteness(model, sds)[top] > 1:
        return [
            f"Worth trying: {where}. The model hopes for more there, but no run is near it yet."
        ]
    if model.chance(rows[[top]])[0] < peak.SURE_OF_LIMITS:
        return [
            f"Worth trying: {where}. It should give more, but is not yet sure to keep the limits."
        ]
    return []
