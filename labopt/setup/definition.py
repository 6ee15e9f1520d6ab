"""A whole setup: what a campaign varies, measures and must obey, with every default filled in."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from labopt.errors import InputError
from labopt.files import PathLike, cause
from labopt.setup.fields import Problem, SetupError
from labopt.setup.parts import Constraint, Factor, Response, SearchOptions
from labopt.setup.reading import (
    DEFAULT_BUDGET,
    DEFAULT_NAME,
    DEFAULT_RUNS_PER_ROUND,
    DEFAULT_STRATEGY,
    checked_fields,
)
from labopt.setup.space import Space
from labopt.wording import listed

MAX_SETUP_BYTES = 1_000_000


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

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> Setup:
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
        return Space(self.factors, self.constraints)


def read_setup(data: Mapping[str, Any], *, is_stored: bool = False) -> Setup:
    """A stored setup was shown to have room when it was made: opening a file solves nothing."""
    setup = Setup(**checked_fields(data))
    if not is_stored and (problems := _room_problems(setup)):
        raise SetupError(problems)
    return setup


def _room_problems(setup: Setup) -> list[Problem]:
    if not setup.constraints:
        return []
    if not setup.space.has_room():
        message = (
            "The constraints leave no room to search: no two settings within the bounds and "
            f"resolutions were found that meet {listed(setup.constraints)}."
        )
        return [Problem(("constraint", len(setup.constraints) - 1, "at_most"), message)]
    starts = {f.name: f.start for f in setup.factors if isinstance(f.start, float)}
    problems = []
    for index, constraint in enumerate(setup.constraints):
        if all(name in starts for name, _ in constraint.weights):
            row = [starts.get(factor.name, factor.low) for factor in setup.factors]
            if setup.space.broken(row)[index]:
                message = f"Constraint {index + 1}: the start settings break {constraint}."
                problems.append(Problem(("constraint", index, "at_most"), message))
    return problems


def _given(part: Any) -> dict[str, Any]:
    return {key: value for key, value in asdict(part).items() if value not in (None, ())}


def _factor_keys(factor: Factor) -> dict[str, Any]:
    keys = _given(factor)
    if not factor.choices:
        return keys
    kept = {key: keys[key] for key in ("name", "unit", "start") if key in keys}
    return kept | {"choices": list(factor.choices)}
