"""What a campaign varies, measures and must obey, with every default filled in."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from labopt.errors import InputError
from labopt.files import PathLike, cause
from labopt.wording import number, with_unit

if TYPE_CHECKING:
    from labopt.setup.space import Space

Value = float | str
Point = tuple[Value, ...]  # one value a factor, in the setup's order
Goal = Literal["maximize", "minimize", "target"]

MAX_FACTORS = 20
MAX_RESPONSES = 10
MAX_CHOICES = 100
MAX_CONSTRAINTS = 20
MAX_RUNS = 10_000
MAX_NAME = 200
MAX_SETUP_BYTES = 1_000_000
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


@dataclass(frozen=True)
class Setup:
    """Make one with `from_dict` or `from_toml`, which check it."""

    factors: tuple[Factor, ...]
    responses: tuple[Response, ...]
    constraints: tuple[Constraint, ...] = ()
    name: str = "Campaign"
    strategy: str = "structure"
    seed: int = 0
    budget: int = 60
    runs_per_round: int = 8
    search: SearchOptions = SearchOptions()

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> Setup:
        from labopt.setup.reading import read_setup

        return read_setup(data)

    @staticmethod
    def from_toml(path: PathLike) -> Setup:
        try:
            with Path(path).open("rb") as file:
                raw = file.read(MAX_SETUP_BYTES + 1)
            if len(raw) > MAX_SETUP_BYTES:
                raise InputError("it is over 1 MB, which is too large for a setup.")
            is_utf16 = raw[:2] in (b"\xff\xfe", b"\xfe\xff")
            text = raw.decode("utf-16" if is_utf16 else "utf-8-sig")
            return Setup.from_dict(tomllib.loads("\n".join(text.splitlines())))
        except OSError as error:
            raise InputError(f"Could not read {path}: {cause(error)}.") from error
        except UnicodeDecodeError as error:
            line = raw[: error.start].count(b"\n") + 1
            raise InputError(
                f"{path}, line {line}: this is not UTF-8. Save it as UTF-8."
            ) from error
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path} is not valid TOML: {error}") from error

    def to_dict(self) -> dict[str, Any]:
        """The keys that `from_dict` takes."""
        return {
            "name": self.name,
            "strategy": self.strategy,
            "seed": self.seed,
            "budget": self.budget,
            "runs_per_round": self.runs_per_round,
            "search": _given(self.search),
            "factor": [_factor_keys(factor) for factor in self.factors],
            "response": [_given(response) for response in self.responses],
            "constraint": [_given(c) | {"weights": dict(c.weights)} for c in self.constraints],
        }

    @cached_property
    def space(self) -> Space:
        """Internal."""
        from labopt.setup.space import Space

        return Space(self.factors, self.constraints)


def _given(part: Any) -> dict[str, Any]:
    return {key: value for key, value in asdict(part).items() if value not in (None, ())}


def _factor_keys(factor: Factor) -> dict[str, Any]:
    keys = _given(factor)
    if not factor.choices:
        return keys
    kept = {key: keys[key] for key in ("name", "unit", "start") if key in keys}
    return kept | {"choices": list(factor.choices)}
