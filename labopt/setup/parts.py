"""The parts of a setup: factors, responses, constraints, rules and the options of the search."""

from dataclasses import dataclass
from typing import Literal

from labopt.wording import cell, listed, number, with_unit

Value = float | str
Point = tuple[Value, ...]  # one value a factor, in the setup's order
Goal = Literal["maximize", "minimize", "target", "none"]

MAX_FACTORS = 20
MAX_RESPONSES = 10
MAX_CHOICES = 100
MAX_CONSTRAINTS = 20
MAX_RULES = 100
MAX_PLATE = (32, 48)  # 1,536 wells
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
    resolution: float = 1.0  # with levels: the smallest gap between two
    step: float | None = None
    scale: Literal["linear", "log"] = "linear"
    choices: tuple[str, ...] = ()
    retired: tuple[str, ...] = ()  # choices that are planned no more
    levels: tuple[float, ...] = ()  # the only values that can be set, rising from low to high
    same_in_round: bool = False


@dataclass(frozen=True)
class Response(Quantity):
    goal: Goal = "maximize"
    target: float | None = None
    replicate_sd: float | None = None
    low: float | None = None  # ends and weight of the desirability
    high: float | None = None
    weight: float = 1.0
    at_least: float | None = None
    at_most: float | None = None
    scale: Literal["auto", "linear", "log"] = "auto"

    @property
    def has_limit(self) -> bool:
        return self.at_least is not None or self.at_most is not None

    @property
    def limit(self) -> str:
        """'at most 2 %'; empty without a limit."""
        if self.at_least is None:
            return "" if self.at_most is None else f"at most {self.show(self.at_most)}"
        if self.at_most is None:
            return f"at least {self.show(self.at_least)}"
        return f"from {number(self.at_least)} to {self.show(self.at_most)}"

    def misses_limit(self, value: float) -> bool:
        is_under = self.at_least is not None and value < self.at_least
        return is_under or (self.at_most is not None and value > self.at_most)


@dataclass(frozen=True)
class Constraint:
    weights: tuple[tuple[str, float], ...]
    at_least: float | None = None
    at_most: float | None = None

    @property
    def total(self) -> float | None:
        """What the factors add up to, if they are the parts of a mixture."""
        weights = {weight for _, weight in self.weights}
        is_sum = len(self.weights) > 1 and len(weights) == 1
        if not is_sum or self.at_most is None or self.at_least != self.at_most:
            return None
        return self.at_most / weights.pop()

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
class Condition:
    """One factor is among some values, or else strictly above and below some numbers."""

    factor: str
    among: tuple[Value, ...] = ()
    above: float | None = None
    below: float | None = None

    def __str__(self) -> str:
        if self.among:
            return f"{self.factor} {listed(map(cell, self.among), 'or', MAX_CHOICES)}"
        ends = (("above", self.above), ("below", self.below))
        words = [f"{word} {number(end)}" for word, end in ends if end is not None]
        return f"{self.factor} {' and '.join(words)}"


@dataclass(frozen=True)
class Forbidden:
    """Never all of these together."""

    conditions: tuple[Condition, ...]

    def __str__(self) -> str:
        return " with ".join(map(str, self.conditions))


@dataclass(frozen=True)
class SearchOptions:
    structure: str = "cross"
    perturb: bool = False
    textbook: bool = False
    max_replicates: int = 6
    start_sigma: float | None = None
    k2: float = 0.1
    eta: float = 1e-8
