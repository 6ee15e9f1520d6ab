"""The parts of a setup: what is set, noted, judged and weighed, the rules, and the options."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labopt.wording import cell, listed, number, with_unit

Value = float | str
Point = tuple[Value, ...]  # one value a factor, in the setup's order
Goal = Literal["maximize", "minimize", "target", "none"]
# Where a response's values come from. calculated: from observations, and then modelled like a
# typed one. exact: from the settings alone. derived: from other responses, and as sure as they are.
Kind = Literal["typed", "calculated", "exact", "derived"]
MEASURES = ("mmol", "equiv", "mol_percent", "mg", "ul", "fill_to_molarity")

MAX_FACTORS = 20
MAX_RESPONSES = 10
MAX_OBSERVATIONS = 50
MAX_REAGENTS = 30
MAX_PROPERTIES = 30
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
    tolerance: float | str | None = None  # how far it may be off in practice: 3, or "5%"
    properties: Mapping[str, Mapping[str, float]] = field(default_factory=dict, hash=False)

    def leeway(self, settings: ArrayLike) -> NDArray[np.float64]:
        """Internal. By how much each setting may be off either way."""
        if isinstance(self.tolerance, str):
            return np.asarray(np.abs(settings) * float(self.tolerance.rstrip("%")) / 100)
        return np.full(np.shape(settings), self.tolerance or 0.0)


@dataclass(frozen=True)
class Observation(Quantity):
    text: bool = False  # a label, not a number
    allow_for: bool = False  # the model learns its effect


@dataclass(frozen=True)
class Reagent:
    """Each number may be a formula of the settings. One of MEASURES says how much is used."""

    name: str
    mmol: float | str | None = None  # of the limiting reagent
    equiv: float | str | None = None
    mol_percent: float | str | None = None
    mg: float | str | None = None
    ul: float | str | None = None
    fill_to_molarity: float | str | None = None
    molar_mass: float | str | None = None  # g/mol
    density: float | str | None = None  # g/mL
    purity: float | str | None = None  # %
    stock: float | str | None = None  # mol/L

    @property
    def given(self) -> dict[str, float | str]:
        """Internal. Its numbers and formulas, by key."""
        return {key: v for key, v in vars(self).items() if v is not None and key != "name"}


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
    scale: Literal["auto", "linear", "log", "pass_fail"] = "auto"
    formula: str = ""
    kind: Kind = "typed"  # internal: it follows from the formula, and is no key

    def show(self, value: Value) -> str:
        """A formula gives more digits than were measured."""
        return super().show(float(f"{value:.6g}") if self.formula else value)

    @property
    def is_modelled(self) -> bool:
        """Internal. Whether it has scatter of its own, and so a model of its own."""
        return self.kind in ("typed", "calculated")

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
    """Bounds on one of three: a weighted sum, a formula, or how many factors are above zero."""

    weights: tuple[tuple[str, float], ...] = ()
    at_least: float | None = None
    at_most: float | None = None
    formula: str = ""
    among: tuple[str, ...] = ()

    @property
    def ends(self) -> tuple[float, float]:
        least, most = self.at_least, self.at_most
        return -math.inf if least is None else least, math.inf if most is None else most

    @property
    def total(self) -> float | None:
        """What the factors add up to, if they are the parts of a mixture."""
        weights = {weight for _, weight in self.weights}
        is_sum = len(self.weights) > 1 and len(weights) == 1
        if not is_sum or self.at_most is None or self.at_least != self.at_most:
            return None
        return self.at_most / weights.pop()

    def __str__(self) -> str:
        if self.among:
            ends = (("at least", self.at_least), ("at most", self.at_most))
            counts = [f"{words} {number(end)}" for words, end in ends if end is not None]
            return f"{' and '.join(counts)} of {listed(self.among, most=MAX_FACTORS)} above zero"
        terms = [
            f"{'−' if weight < 0 else '+'} "
            + (name if abs(weight) == 1 else f"{number(abs(weight))} × {name}")
            for name, weight in self.weights
        ]
        total = self.formula or " ".join(terms).removeprefix("+ ")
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


def is_pass_fail(part: Quantity) -> bool:
    return isinstance(part, Response) and part.scale == "pass_fail"


def shown_for(part: Quantity, value: Value) -> str:
    return ("yes" if value else "no") if is_pass_fail(part) else part.show(value)
