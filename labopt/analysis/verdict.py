"""Go on, confirm or stop: the first open question decides, and with none left it is stop."""

from dataclasses import dataclass, replace

import numpy as np

from labopt import tuning
from labopt.analysis import confirmation, open_questions, targets, unexplored
from labopt.analysis.findings import Verdict
from labopt.analysis.means import Summary, evidence_of
from labopt.analysis.modelling import candidates, peak
from labopt.analysis.modelling.model import Model, model_of
from labopt.analysis.open_questions import Inquiry, OpenQuestion
from labopt.analysis.yardstick import Yardstick
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.wording import listed

_CONTENDERS = 160
_DRAWS = 256
_TOO_EARLY = OpenQuestion(
    "too early to tell",
    "The data cannot yet tell which factors matter, or whether better settings exist.",
)


@dataclass(frozen=True)
class Ruling:
    verdict: Verdict
    reason: str  # a few words
    sentences: tuple[str, ...]


def by_model(model: Model, row: Array, rng: np.random.Generator) -> Ruling:
    state = model.state
    rows = peak.contenders(model, row, _CONTENDERS, tuning.MOST_KAPPA, rng)
    inquiry = Inquiry(model, rows, rng)
    question = next(inquiry.questions(), None)
    if state.sources and (question is None or question.verdict == "confirm"):
        question = _without_sources(state, rows, rng) or question
    ruling = _ruling(question, inquiry.yardstick)
    is_final = ruling.verdict != "continue" or not (state.budget_left or state.pending)
    remarks = (
        *targets.missed_by_model(model, row, inquiry.draws, is_final),
        *_place_to_try(model, rows, inquiry.yardstick.least_gain),
    )
    return Ruling(ruling.verdict, ruling.reason, (*ruling.sentences, *remarks))


def by_means(state: State, best: Summary, chance: float | None, model: Model | None) -> Ruling:
    """Without a model to quote, only a space that was tried throughout can be known."""
    evidence, rng = evidence_of(state), np.random.default_rng(0)
    rows = state.setup.space.rows([state.runs[best.runs[0]].replicate_of])
    inquiry = Inquiry(model, rows, rng) if model else None
    yardstick = Yardstick(state, evidence.in_use, evidence.score_error(best) * best.count**0.5)
    questions = open_questions.of_the_data(state, 1.0 if chance is None else chance, inquiry)
    return _ruling(next(questions, None) or _of_the_means(yardstick, best, rng), yardstick)


def _without_sources(state: State, rows: Array, rng: np.random.Generator) -> OpenQuestion | None:
    """What another campaign found is no evidence that little is left: our own runs must show it."""
    own = model_of(replace(state, sources=()))
    return _TOO_EARLY if own.distrust else next(Inquiry(own, rows, rng).questions(), None)


def _of_the_means(
    yardstick: Yardstick, best: Summary, rng: np.random.Generator
) -> OpenQuestion | None:
    state = yardstick.state
    evidence, points = evidence_of(state), candidates.all_points(state)
    rivals = [evidence.points.get(point) for point in points if point not in state.impossible]
    known = [summary for summary in rivals if summary and summary.count]
    if not rivals or len(known) < len(rivals):
        return _TOO_EARLY
    known = [best, *(summary for summary in known if summary is not best)]
    errors = np.array([evidence.score_error(summary) for summary in known])
    draws = rng.standard_t(evidence.scatter[state.setup.sigma_response].dof, (_DRAWS, len(known)))
    scores = [summary.score for summary in known] + errors * draws
    if on_gains := open_questions.of_the_gains(yardstick, scores.max(axis=1) - scores[:, 0]):
        return on_gains
    if best.count < confirmation.LEAST_RUNS:
        return open_questions.unconfirmed(yardstick, confirmation.UNREPLICATED)
    return None


def _ruling(question: OpenQuestion | None, yardstick: Yardstick) -> Ruling:
    if question:
        return Ruling(question.verdict, question.reason, (question.sentence,))
    little = open_questions.little_is_left(yardstick)
    sentence = " ".join([f"{little}, so you could stop here.", *_unseen(yardstick.state)])
    gain = yardstick.in_words(yardstick.large_gain)
    return Ruling("stop", f"a gain of over {gain} is unlikely", (sentence,))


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


def _place_to_try(model: Model, rows: Array, least_gain: float) -> list[str]:
    """Where the model expects more than at the best, the first row, but cannot vouch for it."""
    _, sds = model.predict(rows)
    scores = model.scores(rows)
    top = int(scores.argmax())
    if scores[top] - scores[0] <= least_gain:
        return []
    where = model.space.describe(model.space.nearest(rows[top]))
    if peak.remoteness(model, sds)[top] > 1:
        return [
            f"Worth trying: {where}. The model hopes for more there, but no run is near it yet."
        ]
    if model.chance_throughout(rows[[top]])[0] < peak.SURE_OF_LIMITS:
        return [
            f"Worth trying: {where}. It should give more, but is not yet sure to keep the limits."
        ]
    return []
