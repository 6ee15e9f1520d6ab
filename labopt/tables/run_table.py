"""The one table of runs. The export, the bench, the printed sheet and the report all show it.

A view picks columns by their roles and adds labels by name. What a cell holds is decided here.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Literal

from labopt.editing.entries import takes_value
from labopt.editing.overtyped_amounts import setting_for
from labopt.record import amounts
from labopt.record.state import RunRecord, State
from labopt.setup.definition import Setup
from labopt.setup.parts import (
    Factor,
    Observation,
    Quantity,
    Response,
    Value,
    is_pass_fail,
    shown_for,
)
from labopt.setup.recipe import Amount
from labopt.setup.units import converter
from labopt.strategies.sentences import purpose
from labopt.tables import own_columns as own
from labopt.tables.values import Reading, read_for, read_value, unit_after
from labopt.wording import cell, listed, typed_remark, with_unit

Role = Literal["setting", "amount", "observation", "response", "label"]
_DIALLED_UNITS = ("°C", "min", "bar", "mL/min", "rpm")  # no amount stands for such a setting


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

    def accepts(self, run: RunRecord) -> bool:
        """Whether something can be typed in this run's cell."""
        return self.is_entry

    def show(self, value: Value) -> str:
        """In a sentence."""
        return shown_for(self.part, value)

    def value(self, run: RunRecord) -> Value | None:
        """For a spreadsheet."""
        raise NotImplementedError

    def text(self, run: RunRecord) -> str:
        """For a person."""
        return cell(self.value(run))

    def read(self, text: str) -> Reading:
        """What is typed in it."""
        return read_for(self.part, text, self.part.unit)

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


@dataclass(frozen=True, eq=False)
class AmountColumn(RunColumn):
    """Of one reagent. If it is weighed for some runs and pipetted for others, it has two."""

    role = "amount"
    part: Quantity  # the reagent, and the unit that it is shown in
    state: State

    def amount(self, run: RunRecord) -> Amount | None:
        found = self.state.amounts(run).get(self.part.name)
        return found if found and self.part.unit in amounts.UNITS[found.unit] else None

    def accepts(self, run: RunRecord) -> bool:
        return self.amount(run) is not None

    def value(self, run: RunRecord) -> float | None:
        amount = self.amount(run)
        return None if amount is None else float(amounts.digits(amount, self.part.unit))

    def read(self, text: str) -> Reading:
        """It may be in another unit, as a balance gives it: 0.1013 g."""
        stated = unit_after(text)
        convert = converter(stated, self.part.unit) if stated else None
        reading = read_value(text, stated if convert else self.part.unit)
        if convert and reading.value is not None:
            return Reading("number", convert(reading.value))
        return reading

    def setting_for(self, run: RunRecord, weighed: float) -> tuple[Factor, float] | None:
        in_base_unit = weighed * amounts.size_of(self.part.unit)
        return setting_for(self.state, run, self.part.name, in_base_unit)

    def note_of(self, run: RunRecord, weighed: float) -> str:
        return f"{self.part.name} {self.show(weighed)} in place of {cell(self.value(run))}"

    def note_of_others(self, run: RunRecord, settings: Mapping[str, Value]) -> str:
        """The planned amounts that these as-run settings would hide; empty if there are none."""
        recipe = self.state.recipe(run)
        planned, as_run = (
            {name: amounts.shown(each._replace(choice=name)) for name, each in found.items()}
            for found in map(recipe.amounts, (run.point, tuple(settings.values())))
        )
        planned.pop(self.part.name, None)
        hidden = [words for name, words in planned.items() if words != as_run.get(name)]
        return f"the plan had {listed(hidden)}" if hidden else ""

    def choice(self, run: RunRecord) -> str:
        amount = self.amount(run)
        return amount.choice if amount else ""

    def text(self, run: RunRecord) -> str:
        amount = self.amount(run)
        if amount is None:
            return ""
        return ": ".join(filter(None, [amount.choice, amounts.digits(amount, self.part.unit)]))


@dataclass(frozen=True)
class ObservationColumn(RunColumn):
    role = "observation"
    part: Observation
    index: int

    @property
    def is_text(self) -> bool:
        return self.part.text

    @property
    def is_entry(self) -> bool:
        return True

    def value(self, run: RunRecord) -> Value | None:
        return run.observations[self.index]

    def typed(self, run: RunRecord) -> str:
        value = self.value(run)
        typed = run.observations_typed[self.index]
        return typed_remark(typed, value) if isinstance(value, float) else ""

    def readings(self, run: RunRecord) -> tuple[float, ...]:
        reading = self.read(self.typed(run))
        return reading.readings if reading.value == self.value(run) else ()


@dataclass(frozen=True)
class ResponseColumn(RunColumn):
    role = "response"
    part: Response
    index: int
    setup: Setup = field(compare=False)

    @property
    def is_text(self) -> bool:
        return is_pass_fail(self.part)

    @property
    def is_entry(self) -> bool:
        return not self.part.formula

    def accepts(self, run: RunRecord) -> bool:
        return takes_value(self.setup, run, self.index)

    def value(self, run: RunRecord) -> float | None:
        return run.values[self.index]

    def text(self, run: RunRecord) -> str:
        value = self.value(run)
        if value is None:
            return ""
        if is_pass_fail(self.part):
            return self.show(value)
        return cell(value) if value == run.entered[self.index] else brief(value)

    def typed(self, run: RunRecord) -> str:
        value, typed = self.value(run), run.typed[self.index]
        is_plain = is_pass_fail(self.part) and self.read(typed).value == value
        return "" if is_plain or value != run.entered[self.index] else typed_remark(typed, value)

    def sentence(self, run: RunRecord) -> str:
        """Of a calculated value, or why there is none."""
        if self.index in run.no_value:
            return f"{self.problem(run)}."
        return f"{self.part.name} is {with_unit(self.text(run), self.part.unit)}."

    def readings(self, run: RunRecord) -> tuple[float, ...]:
        return run.readings.get(self.index, ())

    def problem(self, run: RunRecord) -> str:
        value = self.value(run)
        if why := run.no_value.get(self.index):
            return f"{self.part.name} has no value: {why}"
        # A limit on pass or fail is one on the chance, which no single run can miss.
        is_judged = run.is_live and not is_pass_fail(self.part)
        is_missed = is_judged and value is not None and self.part.misses_limit(value)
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


def run_columns(state: State, runs: Sequence[RunRecord] = ()) -> list[RunColumn]:
    """All but the labels, in the order of the work: what is set, weighed, found and noted.

    There are columns for the amounts of these runs, in units that suit them.
    """
    setup, optional = state.setup, own.optional(state.setup)
    noted = [ObservationColumn(part, index) for index, part in enumerate(setup.observations)]
    return [
        *(SettingColumn(part, index) for index, part in enumerate(setup.factors)),
        *amount_columns(state, runs),
        *(column for column in noted if column.part.name not in optional),
        *(ResponseColumn(part, index, setup) for index, part in enumerate(setup.responses)),
        *(column for column in noted if column.part.name in optional),
    ]


def amount_columns(state: State, runs: Sequence[RunRecord]) -> list[AmountColumn]:
    found: dict[str, dict[str, list[Amount]]] = {each.name: {} for each in state.setup.reagents}
    for run in runs:
        for reagent, amount in state.amounts(run).items():
            found.setdefault(reagent, {}).setdefault(amount.unit, []).append(amount)
    return [
        AmountColumn(Quantity(reagent, unit), state)
        for reagent, kinds in found.items()
        for unit in map(amounts.suited_unit, kinds.values())
    ]


def plan_columns(state: State, runs: Sequence[RunRecord]) -> list[RunColumn]:
    """None for what is yet to be calculated: it would be filled in, and never be read."""
    unknown = [each for each in state.setup.responses if each.kind not in ("typed", "exact")]
    return with_choices([c for c in run_columns(state, runs) if c.part not in unknown], runs)


def with_choices(columns: Sequence[RunColumn], runs: Sequence[RunRecord]) -> list[RunColumn]:
    """In a spreadsheet an amount stays a number, so its choice gets a column beside it."""
    spread: list[RunColumn] = []
    for column in columns:
        if isinstance(column, AmountColumn) and any(map(column.choice, runs)):
            spread.append(LabelColumn(Quantity(own.WHICH + column.part.name), column.choice))
        spread.append(column)
    return spread


def for_the_balance(
    state: State, runs: Sequence[RunRecord], columns: Sequence[RunColumn]
) -> list[RunColumn]:
    """Without the settings that the amounts stand for."""
    setup = state.setup
    weighed = {at for reagent in setup.reagents for at in setup.recipe.factors_of(reagent)}

    def is_implied(column: SettingColumn) -> bool:
        if not column.is_text:
            is_dialled = any(converter(column.part.unit, unit) for unit in _DIALLED_UNITS)
            return column.index in weighed and not is_dialled
        return all(
            column.value(run) in {amount.choice for amount in state.amounts(run).values()}
            for run in runs
        )

    return [c for c in columns if not (isinstance(c, SettingColumn) and is_implied(c))]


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


def brief(value: float) -> str:
    """Four digits, or all those before the point."""
    return cell(round(value) if abs(value) >= 1000 else float(f"{value:.4g}"))


def _round(run: RunRecord) -> str:
    return "" if run.origin == "earlier" else str(run.round)
