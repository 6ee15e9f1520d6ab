"""A whole setup: what a campaign varies, measures and must obey, with every default filled in."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from string import ascii_uppercase
from typing import Any

from numpy.typing import ArrayLike

from labopt.errors import InputError
from labopt.files import PathLike, cause, checked_path
from labopt.search.structures import Array
from labopt.setup.calculations import calculated
from labopt.setup.fields import Problem, SetupError
from labopt.setup.forbidden import rule_keys
from labopt.setup.formula import parse
from labopt.setup.parts import (
    Constraint,
    Factor,
    Forbidden,
    Observation,
    Reagent,
    Response,
    SearchOptions,
)
from labopt.setup.reading import (
    DEFAULT_BUDGET,
    DEFAULT_NAME,
    DEFAULT_RUNS_PER_ROUND,
    DEFAULT_STRATEGY,
    checked_fields,
)
from labopt.setup.recipe import Recipe
from labopt.setup.space import Space
from labopt.wording import listed, number, quoted

MAX_SETUP_BYTES = 1_000_000
PLATE_ROWS = (*ascii_uppercase, *(f"A{letter}" for letter in ascii_uppercase))


@dataclass(frozen=True)
class Setup:
    """Make one with `from_dict` or `from_toml`, which check it."""

    factors: tuple[Factor, ...]
    responses: tuple[Response, ...]
    constraints: tuple[Constraint, ...] = ()
    name: str = DEFAULT_NAME
    strategy: str = DEFAULT_STRATEGY
    seed: int = 0
    budget: int = DEFAULT_BUDGET
    runs_per_round: int = DEFAULT_RUNS_PER_ROUND
    search: SearchOptions = SearchOptions()  # noqa: RUF009  (it is frozen)
    plate: tuple[int, int] | None = None  # rows, columns
    forbidden: tuple[Forbidden, ...] = ()
    observations: tuple[Observation, ...] = ()
    reagents: tuple[Reagent, ...] = ()

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> Setup:
        return read_setup(data)

    @staticmethod
    def from_toml(path: PathLike) -> Setup:
        path = checked_path(path)
        try:
            with path.open("rb") as file:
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
        rare = {
            "plate": list(self.plate or ()),
            "forbidden": list(map(rule_keys, self.forbidden)),
            "observation": [_given(observation) for observation in self.observations],
            "reagent": [_given(reagent) for reagent in self.reagents],
        }
        return {
            "name": self.name,
            "strategy": self.strategy,
            "seed": self.seed,
            "budget": self.budget,
            "runs_per_round": self.runs_per_round,
            "search": _given(self.search),
            "factor": [_factor_keys(factor) for factor in self.factors],
            "response": [_given(response) for response in self.responses],
            "constraint": [_constraint_keys(constraint) for constraint in self.constraints],
        } | {key: value for key, value in rare.items() if value}

    @cached_property
    def wells(self) -> tuple[str, ...]:
        """Internal. The plate's wells, row by row: A1, A2 ..."""
        rows, columns = self.plate or (0, 0)
        return tuple(f"{row}{n}" for row in PLATE_ROWS[:rows] for n in range(1, columns + 1))

    @cached_property
    def space(self) -> Space:
        """Internal."""
        return Space(self.factors, self.constraints, self.forbidden, self.responses)

    @cached_property
    def recipe(self) -> Recipe:
        """Internal."""
        return Recipe(self.reagents, self.factors)

    @cached_property
    def sigma_response(self) -> int:
        """Internal. The index of the first response that scatters: every σ is in its units."""
        return next(at for at, each in enumerate(self.responses) if each.kind != "exact")

    @cached_property
    def needed_observations(self) -> tuple[int, ...]:
        """Internal. The indices of those that a formula names. Only they keep a run open."""
        named = {name for r in self.responses if r.formula for name in parse(r.formula).names}
        return tuple(at for at, each in enumerate(self.observations) if each.name in named)

    def calculated(
        self, rows: ArrayLike, known: Mapping[str, ArrayLike] | None = None
    ) -> dict[str, Array]:
        """Internal. By name: what is known at these rows, and the responses that follow from it.

        Exact responses need nothing more. Derived ones need the responses that are modelled, as
        arrays whose last axis runs over the rows. NaN stands for no value.
        """
        return calculated(self.factors, self.responses, rows, known or {})


def read_setup(data: Mapping[str, Any], *, is_stored: bool = False) -> Setup:
    """A stored setup was shown to have room when it was made: opening a file solves nothing."""
    setup = Setup(**checked_fields(data))
    if not is_stored and (problems := _room_problems(setup)):
        raise SetupError(problems)
    return setup


def _room_problems(setup: Setup) -> list[Problem]:
    if not setup.space.has_room():
        return [_why_no_room(setup)]
    starts = {factor.name: factor.start for factor in setup.factors if factor.start is not None}
    point = [starts.get(f.name, f.choices[0] if f.choices else f.low) for f in setup.factors]
    space, problems = setup.space, []
    (row,) = space.rows([tuple(point)])
    for index, constraint in enumerate(space.constraints):
        is_stated = all(setup.factors[at].name in starts for at in space.involved(index))
        if is_stated and space.broken(row)[index]:
            problems.append(_of_constraint(setup, index, f"the start settings break {constraint}."))
    for index, rule in enumerate(setup.forbidden):
        if all(c.factor in starts for c in rule.conditions) and space.forbids(row)[index]:
            problems.append(_of_forbidden(index, f"the start settings are {rule}."))
    return problems


def _of_constraint(setup: Setup, index: int, reason: str) -> Problem:
    """The space's constraints end with the limits of exact responses."""
    if index < len(setup.constraints):
        return Problem(("constraint", index, "at_most"), reason, f"Constraint {index + 1}")
    (name,) = parse(setup.space.constraints[index].formula).names
    at = [response.name for response in setup.responses].index(name)
    return Problem(("response", at, "at_most"), reason, f"Response {quoted(name)}")


def _of_forbidden(index: int, reason: str) -> Problem:
    return Problem(("forbidden", index, ""), reason, f"Forbidden combination {index + 1}")


def _why_no_room(setup: Setup) -> Problem:
    """Blame the first rule with which the room runs out."""
    factors, constraints = setup.factors, setup.space.constraints

    def has_room(forbidden: int) -> bool:
        rules = setup.constraints, setup.forbidden[:forbidden]
        return Space(factors, *rules, setup.responses).has_room()

    if not Space(factors, ()).has_room():
        reason = "so many choices are retired that only one point is left to run."
        return Problem(("factor", 0, "retired"), reason, "Setup")
    if not has_room(0):
        reason = (
            "The constraints leave no room to search: no two settings within the bounds and "
            f"resolutions were found that meet {listed(constraints)}.{_mixture_advice(setup)}"
        )
        return Problem(_of_constraint(setup, len(constraints) - 1, reason).place, reason)
    index = next(index for index in range(len(setup.forbidden)) if not has_room(index + 1))
    others = ", together with the other rules," if index or constraints else ""
    reason = f"forbidding {setup.forbidden[index]}{others} leaves no room to search."
    return _of_forbidden(index, reason)


def _mixture_advice(setup: Setup) -> str:
    space = setup.space
    for parts, total in space.mixtures[:1]:
        least, most = space.low[list(parts)].sum(), space.high[list(parts)].sum()
        if not least < total < most:
            return f" The bounds of the parts add up to between {number(least)} and {number(most)}."
        if len(setup.constraints) == 1:
            return " Leave out the resolutions of the parts, and labopt chooses some that fit."
    return ""


def _given(part: Any) -> dict[str, Any]:
    """Keys that only some setups use are left out where they say nothing."""
    unused: list[tuple[str, object]] = [("scale", "auto"), ("formula", ""), ("properties", {})]
    unused += [(flag, False) for flag in ("same_in_round", "text", "allow_for")]
    return {
        key: list(value) if isinstance(value, tuple) else value
        for key, value in asdict(part).items()
        if value not in (None, ()) and (key, value) not in unused and key != "kind"
    }


def _constraint_keys(constraint: Constraint) -> dict[str, Any]:
    return _given(constraint) | (
        {"weights": dict(constraint.weights)} if constraint.weights else {}
    )


def _factor_keys(factor: Factor) -> dict[str, Any]:
    implied = ["low", "high", "resolution"] if factor.choices or factor.levels else []
    implied += ["scale"] if factor.choices else []
    return {key: value for key, value in _given(factor).items() if key not in implied}
