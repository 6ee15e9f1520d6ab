"""A point's value that pools its own replicates with its neighbours' results, through the model."""

import math
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from labopt import tuning
from labopt.analysis.means import evidence_of
from labopt.analysis.modelling import hazards
from labopt.analysis.modelling.model import Model
from labopt.record.events import Contender
from labopt.record.state import State
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.strategies import levels
from labopt.strategies.stages.point_values import (
    Groups,
    Need,
    Standing,
    Valued,
    skipped_points,
    stage_summaries,
)


class PooledValues:
    def __init__(self, model: Model) -> None:
        self._model = model
        # Asked twice, the model may round differently, and a point would beat itself for ever.
        self._known: dict[Point, Valued] = {}

    def of(self, state: State, groups: Groups) -> list[Valued]:
        if new := [
            (point, runs) for point, runs in dict(groups).items() if point not in self._known
        ]:
            self._known |= {valued.point: valued for valued in self._pooled(state, new)}
        return [self._known[point] for point, _ in groups]

    def _pooled(self, state: State, groups: Groups) -> list[Valued]:
        model, evidence = self._model, evidence_of(state)
        rows = model.space.rows(point for point, _ in groups)
        means, sds = model.predict(rows)
        values = model.in_lab_units(rows, means)
        errors = np.abs(model.in_lab_units(rows, means + sds) - values)
        scores = np.where(_is_barred(model, rows), -np.inf, model.objective.score(values))
        weights = np.square(model.noise_at(means) / sds).min(axis=1)
        firsts, sigmas, run_sds = _first_response(model, rows)
        sigmas = np.maximum(sigmas, run_sds / np.sqrt(weights))  # of the least well known response
        valued = []
        for at, own in enumerate(evidence.summaries(groups)):
            own_counts = math.isfinite(own.score) and model.suspects.isdisjoint(own.runs)
            contender = Contender(
                groups[at][0],
                own.runs,
                score=_finite(scores[at]),
                own_score=own.score if own_counts else None,
                weight=float(weights[at]),
                value=_finite(firsts[at]),
                sigma=_finite(sigmas[at]),
            )
            shown = evidence.show_values(values[at].tolist(), errors[at].tolist(), model.objective)
            valued.append(Valued(contender, float(scores[at]), shown))
        return valued

    def needs(self, state: State) -> list[Need]:
        trial, contest = state.stage.trial, _Contest(self._model, state)
        values, sigmas, run_sds = _first_response(self._model, self._model.space.rows(trial))
        # A point waits for the response that is least well known there, so that one sets the σ.
        sigmas = np.maximum(sigmas, run_sds * contest.spreads[: len(trial)])
        standings, cap = contest.standings(), state.setup.search.max_replicates
        short = np.ceil(contest.required**-2 - contest.spreads**-2.0).clip(1, cap).astype(int)
        return [
            Need(
                point,
                own,
                min(own.count + int(short[at]), cap) if standings[at] == "measuring" else own.count,
                _finite(contest.required * run_sds[at]),
                standings[at],
                float(values[at]),
                float(sigmas[at]),
                is_pooled=True,
            )
            for at, (point, own) in enumerate(
                zip(trial, stage_summaries(state, trial), strict=True)
            )
        ]

    def next_runs(self, state: State, room: int) -> list[Point]:
        """Each goes to the open point with the best hope, and then counts as made."""
        contest, runs = _Contest(self._model, state), list[Point]()
        for run in state.pending:
            if run.point in contest.points:
                contest.fantasize(contest.points.index(run.point))
        while len(runs) < room:
            wanting = [at for at, now in enumerate(contest.standings()) if now == "measuring"]
            if not wanting:
                break
            pick = max(wanting, key=contest.posterior.upper_bounds(tuning.BEATEN_BY).__getitem__)
            contest.fantasize(pick)
            runs.append(contest.points[pick])
        return runs


class _Contest:
    """The open stage's trial points, and then its pivot. Each σ is in SDs of one run."""

    def __init__(self, model: Model, state: State) -> None:
        self._state, stage = state, state.stage
        self.points = list(dict.fromkeys([*stage.trial, stage.pivot]))
        rows = model.space.rows(self.points)
        self.posterior, self._is_barred = model.joint_posterior(rows), _is_barred(model, rows)
        noise = [part.process.noise_sd for part in model.judged]
        self._noise_growth = model.noise_at(self.posterior.means) / noise
        self._counts = Counter(
            {at: s.count for at, s in enumerate(stage_summaries(state, self.points))}
        )
        self._skipped = skipped_points(state)
        run_sd = _finite(_first_response(model, model.space.rows([stage.pivot]))[2][0]) or 1.0
        self.required = levels.sigma_at(state.setup, stage.sigma_level, run_sd) / run_sd

    @property
    def spreads(self) -> Array:
        return np.asarray((self.posterior.relative_sds / self._noise_growth).max(axis=1))

    def fantasize(self, at: int) -> None:
        self.posterior.fantasize(at)
        self._counts[at] += 1

    def standings(self) -> list[Standing]:
        state, spreads = self._state, self.spreads
        standardised_gaps = self.posterior.standardised_gaps(
            int(np.where(self._is_barred, -np.inf, self.posterior.scores).argmax())
        )

        def standing(at: int, point: Point) -> Standing:
            if point in state.impossible:
                return "impossible"
            if spreads[at] <= self.required:
                return "reached"
            if self._counts[at] >= state.setup.search.max_replicates:
                return "capped"
            if point in self._skipped:
                return "skipped"
            return (
                "beaten"
                if standardised_gaps[at] > tuning.BEATEN_BY or self._is_barred[at]
                else "measuring"
            )

        return [standing(at, point) for at, point in enumerate(state.stage.trial)]


def _is_barred(model: Model, rows: Array) -> NDArray[np.bool_]:
    return model.hazards.risk(rows) >= hazards.TO_TRY


def _first_response(model: Model, rows: Array) -> tuple[Array, Array, Array]:
    """In the lab's units: its pooled values, their SDs, and the SDs of single runs there."""
    if (part := model.learnt.get(0)) is None:
        unknown = np.full(len(rows), np.nan)
        return unknown, unknown, unknown
    means, sds = part.predict(rows)
    noise = part.noise_at(means)
    run_sds = part.in_lab_units(means, noise)
    values = part.ends.hold(*[part.scale.back(means)] * 3)[1]
    return values, run_sds * sds / noise, run_sds


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
