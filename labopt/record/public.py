"""What scripts are handed: copies, with everything under its name."""

from dataclasses import dataclass

from labopt.record.state import RunRecord, State
from labopt.setup.parts import Value


@dataclass(frozen=True)
class Run:
    id: int
    settings: dict[str, Value]  # as planned
    values: dict[str, float]  # only the responses that have one
    status: str  # open, done, spoiled, impossible, excluded, skipped or withdrawn
    as_run: dict[str, Value] | None
    note: str
    round: int
    well: str | None
    purpose: str
    observations: dict[str, Value]  # only those that were noted
    amounts: dict[str, tuple[float, str]]  # by reagent; unrounded, in mg or µL


@dataclass(frozen=True)
class Measured:
    settings: dict[str, Value]
    values: dict[str, float]  # the mean of each response
    runs: tuple[int, ...]  # their ids


@dataclass(frozen=True)
class Outlook:
    settings: dict[str, Value]
    estimate: float  # of the first response; NaN while that has too few results
    interval: tuple[float, float]  # 95%
    estimates: dict[str, float]  # of every response that has enough results
    intervals: dict[str, tuple[float, float]]


@dataclass(frozen=True)
class Prediction(Outlook):
    note: str  # why not to rely on it; empty if there is no such reason


@dataclass(frozen=True)
class Best(Outlook):
    desirability: float | None  # with several responses
    basis: str  # "model" or "means"
    advice: tuple[str, ...]
    verdict: str  # "continue", "confirm" or "stop"
    measured: Measured | None  # None while no point's means are within the limits
    chance: float | None  # that the true means are within all limits; None without limits
    worst_case: dict[str, float] | None  # the estimates within the tolerances; None without any


@dataclass(frozen=True)
class OperatingRanges:
    ranges: dict[str, tuple[float, float]]  # of the factors that are no choices
    chance: float  # that the true means keep every limit everywhere within them
    failure_rate: float  # of single runs made anywhere within them


def run_view(state: State, run: RunRecord) -> Run:
    setup, named = state.setup, state.setup.space.named
    noted = zip(setup.observations, run.observations, strict=True)
    pairs = zip(setup.responses, run.values, strict=True)
    values = {response.name: value for response, value in pairs if value is not None}
    as_run = named(run.as_run) if run.as_run else None
    return Run(
        run.id,
        named(run.point),
        values,
        run.standing,
        as_run,
        run.note,
        run.round,
        run.well or None,
        run.purpose,
        {observation.name: value for observation, value in noted if value is not None},
        {name: (amount.value, amount.unit) for name, amount in state.amounts(run).items()},
    )
