"""What the analysis hands to the window, the charts and the report. All is in the lab's units."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from labopt.analysis.modelling.model import Model
from labopt.search.structures import Array
from labopt.setup.parts import Factor, Point, Response, Value

Interval = tuple[float, float]  # 95 %, for the true mean
Verdict = Literal["continue", "confirm", "stop"]
# (rows as Space.rows gives them, response index) -> the interval's low end, estimate and high end
Band = Callable[[Array, int], tuple[Array, Array, Array]]


def paired(lows: Array, highs: Array) -> tuple[Interval, ...]:
    return tuple(zip(lows.tolist(), highs.tolist(), strict=True))


@dataclass(frozen=True)
class Measured:
    """The point with the best mean, among those whose means are within the limits."""

    point: Point
    values: tuple[float, ...]  # the mean of each response
    runs: tuple[int, ...]


@dataclass(frozen=True)
class RankedChoice:
    """The first response with this choice, and the other factors at their best."""

    choice: str
    estimate: float
    interval: Interval
    runs: int  # with results, at any settings


@dataclass(frozen=True)
class Effect:
    """What one factor does when it alone leaves the best settings."""

    factor: Factor
    standing: Literal["matters", "idle", "unclear", "tied"]  # tied: constraints hold it in place
    size: float  # what a poor setting surely costs in score: only to compare factors by
    cost: str  # the same in the lab's units, of the response that suffers most
    good: tuple[Value, ...]  # the good choices, or the ends of what is good with the rest held
    ranking: tuple[RankedChoice, ...] = ()  # best first


@dataclass(frozen=True, eq=False)
class LeftOut:
    """One response's results, each beside what the model predicts for it from all the others."""

    runs: tuple[int, ...]
    measured: Array
    predicted: Array
    low: Array  # the 95 % interval for a single run
    high: Array

    @property
    def count_inside(self) -> int:
        return int(((self.low <= self.measured) & (self.measured <= self.high)).sum())


@dataclass(frozen=True)
class Ranges:
    """Operating ranges. They hold together, with the choices at their best."""

    ends: Mapping[int, Interval]  # by the index of each factor that is no choice; on the grid
    limits: Mapping[int, Response]  # by index: the responses, with the limits that are kept
    chance: float  # that the true means keep every limit everywhere within them
    failure_rate: float  # of single runs made anywhere within them
    edges: tuple[Point, ...]  # their corners, the least certain first
    balances: tuple[int, ...]  # the parts that make up a mixture: their ranges follow from the rest
    spans: Mapping[int, Interval]  # by the index of each goal: its least and most estimate in them

    def contain(self, point: Point, slack: float = 0.0) -> bool:
        """`slack` is a share of each range's width."""
        for index, (low, high) in self.ends.items():
            margin = slack * (high - low)
            if not low - margin <= float(point[index]) <= high + margin:
                return False
        return self.share_choices(point)

    def share_choices(self, point: Point) -> bool:
        choices = [index for index in range(len(point)) if index not in self.ends]
        return all(point[index] == corner[index] for corner in self.edges for index in choices)


@dataclass(frozen=True)
class NoRanges:
    reason: str  # sentences
    helpful: tuple[Point, ...] = ()  # runs that could change that


@dataclass(frozen=True)
class Option:
    """Settings within the limits at which one goal can only gain at another's cost."""

    point: Point
    estimates: tuple[float, ...]
    intervals: tuple[Interval, ...]
    reach: tuple[Interval, ...]  # the intervals, stretched to the worst of the tolerances
    is_best: bool  # they are the best settings


@dataclass(frozen=True)
class Assessment:
    """Each tuple of numbers has an entry for each response."""

    point: Point
    estimates: tuple[float, ...]
    intervals: tuple[Interval, ...]
    basis: str  # "model" or "means"
    basis_note: str  # one sentence: what the estimate rests on, and why if not on the model
    advice: tuple[str, ...] = ()  # sentences: stopping, factors that matter, good region, limits
    desirability: float | None = None  # with several responses to optimise
    verdict: Verdict = "continue"
    reason: str = ""  # for the verdict, in a few words: "5 more points are likely"
    measured: Measured | None = None  # None while no point's means are within the limits
    chance: float | None = None  # that the true means are within all limits; None without limits
    suspects: Mapping[int, str] = field(default_factory=dict)  # runs far from their neighbours
    shifts: Mapping[int, str] = field(default_factory=dict)  # rounds that are off as a whole
    # The rest is empty when the basis is the means.
    scales: tuple[str, ...] = ()  # "linear", "log" or "percent"
    effects: tuple[Effect, ...] = ()  # in the order of the factors
    left_out: tuple[LeftOut, ...] = ()
    worst_case: tuple[float, ...] | None = None  # within the tolerances; None without any
    options: tuple[Option, ...] = ()  # with several goals; by the first goal's value, rising
    proposal: Response | None = None  # a goal that has no limit, with one that ranges could keep
    # One of these is set by `ranges.with_ranges`, which is too slow to be part of every assessment.
    ranges: Ranges | None = None
    no_ranges: NoRanges | None = None
    band: Band | None = None
    model: Model | None = None
