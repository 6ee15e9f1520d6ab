"""The slow questions that views put to the model, or to a practice reaction's truth."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from labopt.charts.drawing.axes import extent, places, places_of, round_values, rows_at
from labopt.charts.drawing.marks import Flags
from labopt.charts.shared.subject import Subject
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.setup.space import Space

Pair = tuple[int, int]
_SLICE_STEPS = 60
_SAMPLES, _NARROWINGS = 2000, 4
_NEAR = 0.14  # of each range: how far a run lends colour to a map


@dataclass(frozen=True, eq=False)
class Curve:
    """One factor varied, the others held."""

    at: Array  # places
    values: Array
    spread: Array  # half the 95 % band; 0 for the truth
    allowed: Flags


@dataclass(frozen=True, eq=False)
class Surface:
    """Two factors varied, the others held. The values are those of equal cells."""

    values: Array
    support: Array  # from 1 beside data to 0 where there is none
    contours: tuple[tuple[float, list[Array]], ...]

    @property
    def supported(self) -> Array:
        """The values that a colour scale should cover."""
        return self.values[self.support > 0.3]


@dataclass(frozen=True)
class TruePeak:
    def answer(self, subject: Subject) -> tuple[Point, float] | None:
        truth, space = subject.truth, subject.state.setup.space
        if truth is None:
            return None
        response = subject.state.setup.responses[0]

        def score(rows: Array) -> Array:
            values = truth(rows)
            if response.goal == "target":
                return np.asarray(-np.abs(values - (response.target or 0.0)))
            return values if response.goal == "maximize" else -values

        point = peak_of(space, score)
        return point, float(truth(space.rows([point]))[0])


@dataclass(frozen=True)
class AtPoints:
    """The model's estimates of every response at each point with data, and half their bands."""

    def answer(self, subject: Subject) -> tuple[list[Point], Array, Array] | None:
        predict = subject.assessment.predict if subject.assessment else None
        points = list(subject.state.replicates)
        if predict is None or not points:
            return None
        setup = subject.state.setup
        rows = setup.space.rows(points)
        means, spreads = np.transpose(
            [predict(rows, index) for index in range(len(setup.responses))], (1, 2, 0)
        )
        return points, means, spreads


@dataclass(frozen=True)
class Slices:
    """Along each factor, through the best settings."""

    response: int | None  # None: what the search goes by
    true: bool = False

    def answer(self, subject: Subject) -> list[Curve] | None:
        space, centre = subject.state.setup.space, _centre(subject, self.true)
        if centre is None:
            return None
        curves = []
        for index, count in enumerate(space.choice_counts):
            along = (np.arange(count) + 0.5) / count if count else np.linspace(0, 1, _SLICE_STEPS)
            at = np.tile(centre, (len(along), 1))
            at[:, index] = along
            rows = rows_at(space, at)
            values, spread = _evaluate(subject, rows, self.response, self.true)
            curves.append(Curve(along, values, spread, np.asarray(~space.broken(rows).any(axis=1))))
        return curves


@dataclass(frozen=True)
class Surfaces:
    """Over each pair of factors, through the best settings."""

    pairs: tuple[Pair, ...]
    response: int | None
    true: bool = False

    def answer(self, subject: Subject) -> list[Surface] | None:
        space, centre = subject.state.setup.space, _centre(subject, self.true)
        if centre is None:
            return None
        steps = 72 if len(self.pairs) == 1 else max(int(100 / len(self.pairs) ** 0.5), 8)
        along = (np.arange(steps) + 0.5) / steps
        grid = np.stack(np.meshgrid(along, along), axis=-1)
        results = subject.results
        measured = results.places[np.unique(results.run_points)]
        found = []
        for pair in self.pairs:
            at = np.tile(centre, (steps * steps, 1))
            at[:, pair] = grid.reshape(-1, 2)
            values, spread = _evaluate(subject, rows_at(space, at), self.response, self.true)
            values, doubt = (
                values.reshape(steps, steps),
                spread.reshape(steps, steps) / np.ptp(extent(values)),
            )
            found.append(
                (
                    values,
                    np.ones_like(values)
                    if self.true
                    else _support(space, pair, along, measured, doubt),
                )
            )
        heights = round_values(*extent(*(v for v, _ in found), margin=0), 10 if steps > 60 else 6)
        return [
            Surface(values, support, _contours(along, values, heights))
            if not space.choice_counts[list(pair)].any()
            else Surface(values, support, ())
            for pair, (values, support) in zip(self.pairs, found, strict=True)
        ]


def peak_of(space: Space, score: Callable[[Array], Array]) -> Point:
    """The best allowed settings of a cheap function, by sampling ever closer to the best so far."""
    rng = np.random.default_rng(0)
    best = space.rows([space.start])[0]
    for narrowing in range(_NARROWINGS):
        scatter = rng.uniform(-1, 1, (_SAMPLES, len(best))) * 0.4**narrowing
        rows = np.vstack([best, space.snap(rows_at(space, places(space, best) + scatter))])
        rows = rows[space.feasible(rows)]
        best = rows[np.argmax(score(rows))]
    return space.nearest(best)


def held_at(subject: Subject, true: bool) -> Point | None:
    """The settings that slices and surfaces pass through."""
    if true:
        peak = subject.ask(TruePeak())
        return peak[0] if peak else None
    return subject.assessment.point if subject.assessment and subject.has_model else None


def _centre(subject: Subject, true: bool) -> Array | None:
    space, point = subject.state.setup.space, held_at(subject, true)
    return None if point is None else places_of(space, [point])[0]


def _evaluate(
    subject: Subject, rows: Array, response: int | None, true: bool
) -> tuple[Array, Array]:
    if true:
        assert subject.truth is not None
        return np.asarray(subject.truth(rows), dtype=float), np.zeros(len(rows))
    assert subject.assessment is not None and subject.assessment.predict is not None
    predict, count = subject.assessment.predict, len(subject.state.setup.responses)
    if response is not None or count == 1:
        return predict(rows, response or 0)
    means, spreads = np.transpose([predict(rows, index) for index in range(count)], (1, 2, 0))
    objective = subject.results.evidence.objective
    return objective.desirability(means), objective.score_error(means, spreads)


def _support(space: Space, pair: Pair, along: Array, measured: Array, doubt: Array) -> Array:
    """Low far from every run, and where the band is as wide as the surface is high."""
    nearness = []
    for index in pair:
        apart, count = np.abs(along[:, None] - measured[:, index]), space.choice_counts[index]
        nearness.append(apart < 0.5 / count if count else np.exp(-0.5 * (apart / _NEAR) ** 2))
    runs_near = nearness[1].astype(float) @ nearness[0].T
    return np.asarray(-np.expm1(-2.2 * runs_near) * np.clip(1.5 - 1.5 * doubt, 0.3, 1))


def _contours(
    along: Array, values: Array, heights: list[float]
) -> tuple[tuple[float, list[Array]], ...]:
    from contourpy import contour_generator

    generator = contour_generator(along, along, values, line_type="Separate")
    return tuple((h, [np.asarray(line) for line in generator.lines(h)]) for h in heights)
