"""What scripts are handed: copies, with everything under its name."""

from dataclasses import dataclass

from labopt.record.state import RunRecord
from labopt.setup.definition import Setup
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


@dataclass(frozen=True)
class Best:
    settings: dict[str, Value]
    estimate: float  # of the first response
    interval: tuple[float, float]  # 95%
    estimates: dict[str, float]  # of every response
    intervals: dict[str, tuple[float, float]]
    desirability: float | None  # with several responses
    basis: str  # "model" or "means"
    advice: tuple[str, ...]


def run_view(setup: Setup, run: RunRecord) -> Run:
    named = setup.space.named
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
    )
