"""The slow questions that views put to the model, or to a practice reaction's truth."""

from dataclasses import dataclass

import numpy as np

from labopt.charts.drawing.axes import extent, rows_at
from labopt.charts.drawing.marks import Flags, cell_middles
from labopt.charts.drawing.regions import Region, contour_lines, where_positive
from labopt.charts.shared import cuts
from labopt.charts.shared.cuts import Cut
from labopt.charts.shared.subject import Subject
from labopt.search.structures import Array
from labopt.setup.parts import Point
from labopt.setup.space import Space

Pair = tuple[int, int]
_SLICE_STEPS = 60
_NEAR = 0.14  # of each range: how far a run lends colour to a map


@dataclass(frozen=True, eq=False)
class Curve:
    """One factor varied, the others held."""

    at: Array  # places
    low: Array  # of the 95 % band
    values: Array
    high: Array
    allowed: Flags


@dataclass(frozen=True, eq=False)
class Surface:
    """Over a cut. The values are those of equal cells."""

    values: Array
    support: Array  # from 1 beside data to 0 where there is none
    contours: tuple[tuple[str, list[Array]], ...]  # each with its number
    missed: Region  # where some response is expected to miss its limit

    @property
    def supported(self) -> Array:
        """The values that a colour scale should cover."""
        return self.values[self.support > 0.3]


@dataclass(frozen=True)
class AtPoints:
    """Each point that has a name, and the model's band there."""

    def answer(self, subject: Subject) -> tuple[list[Point], Array] | None:
        points = subject.results.points
        if not subject.has_model or not points:
            return None
        return points, bands_at(subject, subject.state.setup.space.rows(points))


@dataclass(frozen=True)
class Slice:
    """Along one factor, through the best settings."""

    factor: int
    response: int
    true: bool = False

    def answer(self, subject: Subject) -> Curve | None:
        space, centre = subject.state.setup.space, held_at(subject, self.true)
        if centre is None:
            return None
        at, rows = slice_through(space, centre, self.factor)
        low, values, high = _evaluate(subject, rows, self.response, self.true)
        return Curve(at, low, values, high, cuts.is_allowed(space, rows))


@dataclass(frozen=True)
class Surfaces:
    """Over each cut, through the best settings."""

    cuts: tuple[Cut, ...]
    response: int
    true: bool = False

    def answer(self, subject: Subject) -> list[Surface] | None:
        space, centre = subject.state.setup.space, held_at(subject, self.true)
        if centre is None:
            return None
        steps = 72 if len(self.cuts) == 1 else max(int(100 / len(self.cuts) ** 0.5), 8)
        every_row = [cuts.rows_in(space, cut, centre, cuts.cells(steps)) for cut in self.cuts]
        bands = [
            _evaluate(subject, rows, self.response, self.true).reshape(3, steps, steps)
            for rows in every_row
        ]
        ruler = subject.results.ruler(self.response)
        span = ruler.span(*(values for _, values, _ in bands), margin=0)
        heights = ruler.axis("", span, 380 if steps > 60 else 230, upright=True).ticks
        is_known = self.true or subject.state.setup.responses[self.response].kind == "exact"
        surfaces = []
        for cut, rows, band in zip(self.cuts, every_row, bands, strict=True):
            low, values, high = ruler.at(band)
            contours = []
            if not space.choice_counts[list(cut)].any():
                contours = [(name, contour_lines(values, at)) for at, name in heights]
            support = np.isfinite(values).astype(float)
            if not is_known:
                doubt = np.nan_to_num((high - low) / 2 / np.ptp(extent(values)))
                support *= _support(subject, cut, doubt)
            missed = Region() if self.true else _missed(subject, rows, steps)
            surfaces.append(Surface(band[1], support, tuple(contours), missed))
        return surfaces


def bands_at_points(subject: Subject) -> Array:
    """As `bands_at`, by the points' indices. NaN where the model has none yet."""
    results = subject.results
    bands = np.full((3, *results.today.means.shape), np.nan)
    if subject.has_model and (answer := subject.ask(AtPoints())):
        points, known = answer
        bands[:, results.indices(points)] = known
    return bands


def held_at(subject: Subject, true: bool) -> Point | None:
    """The settings that slices and surfaces pass through."""
    if true:
        return subject.truth.best if subject.truth else None
    return subject.assessment.point if subject.assessment and subject.has_model else None


def slice_through(space: Space, point: Point, factor: int) -> tuple[Array, Array]:
    """Places along one factor, and the rows there. The rest of its mixture follows."""
    count = space.choice_counts[factor]
    at = cell_middles(count) if count else np.linspace(0, 1, _SLICE_STEPS)
    values = rows_at(space, np.tile(at[:, None], len(space.factors)))[:, factor]
    return at, space.varied(space.rows([point])[0], factor, values)


def bands_at(subject: Subject, rows: Array) -> Array:
    """The low ends, the estimates and the high ends, each with a column for each response."""
    responses = range(len(subject.state.setup.responses))
    return np.stack([_band(subject, rows, response) for response in responses], axis=-1)


def _band(subject: Subject, rows: Array, response: int) -> Array:
    assert subject.assessment is not None and subject.assessment.band is not None
    return np.array(subject.assessment.band(rows, response))


def _evaluate(subject: Subject, rows: Array, response: int, true: bool) -> Array:
    """The low ends, the estimates and the high ends."""
    if true:
        assert subject.truth is not None
        return np.tile(np.asarray(subject.truth.values(rows), dtype=float), (3, 1))
    return _band(subject, rows, response)


def _missed(subject: Subject, rows: Array, steps: int) -> Region:
    beyond = [np.full(len(rows), -1.0)]
    for index, response in enumerate(subject.state.setup.responses):
        if response.has_limit and response.kind != "exact":  # whose limit is a rule
            values = _band(subject, rows, index)[1]
            size = np.ptp(extent(values))
            if response.at_least is not None:
                beyond.append((response.at_least - values) / size)
            if response.at_most is not None:
                beyond.append((values - response.at_most) / size)
    return where_positive(np.fmax.reduce(beyond).reshape(steps, steps))


def _support(subject: Subject, cut: Cut, doubt: Array) -> Array:
    """Low far from every run, and where the band is as wide as the surface is high."""
    results, space = subject.results, subject.state.setup.space
    along = cell_middles(len(doubt))
    measured = cuts.onto(space, cut, results.places[np.unique(results.run_points)])
    nearness = []
    for count, at in zip(space.choice_counts[list(cut[:2])], measured.T, strict=True):
        apart = np.abs(along[:, None] - at)
        nearness.append(apart < 0.5 / count if count else np.exp(-0.5 * (apart / _NEAR) ** 2))
    runs_near = nearness[1].astype(float) @ nearness[0].T
    support = -np.expm1(-2.2 * runs_near) * np.clip(1.5 - 1.5 * doubt, 0.3, 1)
    if len(cut) == 3:
        least_shares = cuts.shares_at(cuts.cells(len(doubt))).min(axis=1)
        support[least_shares.reshape(doubt.shape) <= -0.04] = 0  # beside the triangle
    return np.asarray(support)
