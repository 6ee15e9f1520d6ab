"""The parts of a setup: factors, responses, constraints and the options of the search."""

from dataclasses import dataclass
from typing import Literal

from labopt.wording import number, with_unit

Value = float | str
Point = tuple[Value, ...]  # one value a factor, in the setup's order
Goal = Literal["maximize", "minimize", "target"]

MAX_FACTORS = 20
MAX_RESPONSES = 10
MAX_CHOICES = 100
MAX_CONSTRAINTS = 20
MAX_RUNS = 10_000
MAX_NAME = 200
MAX_MAGNITUDE = 1e100  # squares and their sums stay finite


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str = ""

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def show(self, value: Value) -> str:
        return value if isinstance(value, str) else with_unit(number(value), self.unit)


@dataclass(frozen=True)
class Factor(Quantity):
    low: float = 0.0
    high: float = 0.0
    start: Value | None = None  # None: the middle of what is allowed
    resolution: float = 1.0
    step: float | None = None
    scale: Literal["linear", "log"] = "linear"
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Response(Quantity):
    goal: Goal = "maximize"
    target: float | None = None
    replicate_sd: float | None = None
    low: float | None = None  # limits and weight of the desirability
    high: float | None = None
    weight: float = 1.0


@dataclass(frozen=True)
class Constraint:
    weights: tuple[tuple[str, float], ...]
    at_least: float | None = None
    at_most: float | None = None

    def __str__(self) -> str:
        terms = [
            f"{'−' if weight < 0 else '+'} "
            + (name if abs(weight) == 1 else f"{number(abs(weight))} × {name}")
            for name, weight in self.weights
        ]
        total = " ".join(terms).removeprefix("+ ")
        if self.at_most is None:
            return f"{total} ≥ {number(self.at_least or 0)}"
        floor = "" if self.at_least is None else f"{number(self.at_least)} ≤ "
        return f"{floor}{total} ≤ {number(self.at_most)}"


@dataclass(frozen=True)
class SearchOptions:
    structure: str = "cross"
    perturb: bool = False
    textbook: bool = False
    max_replicates: int = 6
    start_sigma: float | None = None
    k2: float = 0.1
    eta: float = 1e-8
