"""The one table of runs. The export, the bench, the printed sheet and the report all show it.

A view picks columns by their roles and adds labels by name. What a cell holds is decided here.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from labopt.record.state import RunRecord, State
from labopt.setup.parts import Factor, Quantity, Response, Value
from labopt.strategies.sentences import purpose
from labopt.tables import own_columns as own
from labopt.tables.values import Reading, read_result
from labopt.wording import cell, typed_remark

Role = Literal["setting", "amount", "observation", "response", "label"]


class RunColumn:
    role: ClassVar[Role]
    part: Quantity  # its name and unit

    @property
    def heading(self) -> str:
        return self.part.heading

    @property
    def is_text(self) -> bool:
        return False

    @property
    def is_entry(self) -> bool:
        """Whether it is left empty for the chemist to fill in."""
        return False

    def value(self, run: RunRecord) -> Value | None:
        """For a spreadsheet."""
        raise NotImplementedError

    def text(self, run: RunRecord) -> str:
        """For a person."""
        return cell(self.value(run))

    def read(self, text: str) -> Reading:
        """What is typed in it."""
        return read_result(text, self.part.unit)

    def planned(self, run: RunRecord) -> Value | None:
        """What the plan said, if the run was made otherwise."""
        return None

    def typed(self, run: RunRecord) -> str:
        """What was typed, such as <5, if the value does not say it all."""
        return ""

    def readings(self, run: RunRecord) -> tuple[float, ...]:
        """Of which the value is the mean, if there are several."""
        return ()

    def problem(self, run: RunRecord) -> str:
        """What is wrong with the value, in a few words that name the column."""
        return ""


@dataclass(frozen=True)
class SettingColumn(RunColumn):
    role = "setting"
    part: Factor
    index: int

    @property
    def is_text(self) -> bool:
        return bool(self.part.choices)

    def value(self, run: RunRecord) -> Value:
        return run.actual[self.index]

    def planned(self, run: RunRecord) -> Value | None:
        return None if run.point[self.index] == self.value(run) else run.point[self.index]


@dataclass(frozen=True)
class ResponseColumn(RunColumn):
    role = "response"
    part: Response
    index: int

    @property
    def is_entry(self) -> bool:
        return True

    def value(self, run: RunRecord) -> float | None:
        return run.values[self.index]

    def typed(self, run: RunRecord) -> str:
        return typed_remark(run.typed[self.index], self.value(run))

    def readings(self, run: RunRecord) -> tuple[float, ...]:
        return run.readings.get(self.index, ())

    def problem(self, run: RunRecord) -> str:
        value = self.value(run)
        is_missed = run.is_live and value is not None and self.part.misses_limit(value)
        return f"{self.part.name} misses its limit" if is_missed else ""


@dataclass(frozen=True)
class LabelColumn(RunColumn):
    role = "label"
    part: Quantity
    look_up: Callable[[RunRecord], Value | None]
    say: Callable[[RunRecord], str] | None = None  # where a person reads something else

    @property
    def is_text(self) -> bool:
        return self.part.name not in (own.RUN, own.ROUND)

    def value(self, run: RunRecord) -> Value | None:
        return self.look_up(run)

    def text(self, run: RunRecord) -> str:
        return self.say(run) if self.say else super().text(run)


def run_columns(state: State, runs: Sequence[RunRecord]) -> list[RunColumn]:
    """All but the labels, in the order of the work: what is set, and then what is found."""
    setup = state.setup
    return [
        *(SettingColumn(factor, index) for index, factor in enumerate(setup.factors)),
        *(ResponseColumn(response, index) for index, response in enumerate(setup.responses)),
    ]


def label_columns(state: State, runs: Sequence[RunRecord], *names: str) -> Iterator[RunColumn]:
    """By the names of `own_columns`. Wells are left out if none of the runs has one."""
    tag = own.campaign_tag(state)
    values: dict[str, Callable[[RunRecord], Value | None]] = {
        own.RUN: lambda run: run.id,
        own.WELL: lambda run: run.well,
        own.POINT: lambda run: state.point_names[run.replicate_of],
        own.ROUND: lambda run: run.round,
        own.ORIGIN: lambda run: run.origin,
        own.WHY: lambda run: run.purpose,
        own.STATUS: lambda run: run.standing,
        own.REASON: lambda run: run.reason,
        own.NOTES: lambda run: run.note.strip(),
        own.CAMPAIGN: lambda _: tag,
    }
    words = {own.WHY: purpose, own.ROUND: _round}
    for name in names:
        if name != own.WELL or any(run.well for run in runs):
            yield LabelColumn(Quantity(name), values[name], words.get(name))


def _round(run: RunRecord) -> str:
    return "" if run.origin == "earlier" else str(run.round)
