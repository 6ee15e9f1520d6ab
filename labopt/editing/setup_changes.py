"""Changing the setup of a campaign that is under way."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from labopt.errors import InputError
from labopt.record import events as ev
from labopt.record.state import State
from labopt.setup.definition import Setup
from labopt.strategies import rounds
from labopt.wording import counted, listed, number, quoted

_PARTS = ("factor", "response")
_FIXED_SEARCH_KEYS = ("structure", "perturb", "textbook")


def merged(setup: Setup, changes: Mapping[str, Any]) -> Setup:
    """The setup with some keys replaced. Factors and responses are matched by name."""
    if not isinstance(changes, Mapping):
        raise InputError(f"Changes must be a setup's keys and values, not {quoted(changes)}.")
    data = setup.to_dict()
    for key, value in changes.items():
        if key == "search" and isinstance(value, Mapping):
            data[key] |= value
        elif key in _PARTS and isinstance(value, list | tuple):
            for part in value:
                _merge_part(key, data[key], part)
        else:
            data[key] = value
    return with_start_released(setup, data)


def with_start_released(old: Setup, data: dict[str, Any]) -> Setup:
    """Read a changed setup. The start is history by now, so new limits may leave it behind."""
    try:
        return Setup.from_dict(data)
    except InputError:
        factors = data.get("factor")
        if not (isinstance(factors, list) and all(isinstance(part, dict) for part in factors)):
            raise
    starts = [(factor.name, factor.start) for factor in old.factors]
    released = [
        factor | {"start": None} if (factor.get("name"), factor.get("start")) in starts else factor
        for factor in factors
    ]
    for index in range(len(factors)):  # one is mostly enough, and then the others stay on record
        with suppress(InputError):
            one_released = [*factors[:index], released[index], *factors[index + 1 :]]
            return Setup.from_dict(data | {"factor": one_released})
    return Setup.from_dict(data | {"factor": released})


def revise(state: State, new: Setup) -> list[ev.Event]:
    old = state.setup
    _refuse_what_rewrites_history(old, new)
    differences = tuple(_differences(old, new))
    if not differences:
        return []
    untouched = [run for run in state.pending if run.origin == "planned" and not run.has_result]
    barred = [run for run in untouched if not new.space.allows(run.point)]
    made = state.spent - len(untouched)
    if new.budget < min(made, old.budget):
        raise InputError(
            f"The budget cannot be {new.budget}: it has paid for {counted(made, 'run')}."
        )
    surplus = [run for run in untouched if new.space.allows(run.point)][max(new.budget - made, 0) :]
    return [
        ev.SetupChanged(new.to_dict(), differences),
        *rounds.set_aside(barred, "withdrawn", "The changed setup does not allow its settings"),
        *rounds.set_aside(surplus, "withdrawn", "Beyond the lowered budget"),
    ]


def _merge_part(kind: str, parts: list[dict[str, Any]], change: object) -> None:
    name = change.get("name") if isinstance(change, Mapping) else None
    for part in parts:
        if isinstance(change, Mapping) and part["name"] == name:
            part.update(change)
            return
    names = listed((part["name"] for part in parts), "or")
    raise InputError(f"A changed {kind} must be named {names}, not {quoted(name)}.")


def _refuse_what_rewrites_history(old: Setup, new: Setup) -> None:
    for kind, before, after in (
        ("factors", old.factors, new.factors),
        ("responses", old.responses, new.responses),
    ):
        if [(part.name, part.unit) for part in before] != [(p.name, p.unit) for p in after]:
            raise InputError(
                f"The {kind}, their names and their units cannot be changed once a campaign has "
                "begun. Start a new campaign, and bring these runs in as earlier data."
            )
    for was, now in zip(old.factors, new.factors, strict=True):
        if bool(was.choices) != bool(now.choices) or not set(was.choices) <= set(now.choices):
            raise InputError(f"{was.name}: choices can be added, but runs rest on those it has.")
    for key in _FIXED_SEARCH_KEYS:
        if getattr(old.search, key) != getattr(new.search, key):
            raise InputError(f"Search: {key} cannot be changed once a campaign has begun.")


def _differences(old: Setup, new: Setup) -> Iterator[tuple[str, str, str]]:
    before, after = _flattened(old), _flattened(new)
    for what in before | after:
        if before.get(what) != after.get(what):
            yield what, _shown(before.get(what)), _shown(after.get(what))


def _flattened(setup: Setup) -> dict[str, Any]:
    data = setup.to_dict()
    flat = {key: value for key, value in data.items() if not isinstance(value, list | dict)}
    flat = {f"Setup: {key}": value for key, value in (flat | data["search"]).items()}
    for part in (*data["factor"], *data["response"]):
        flat |= {f"{part['name']}: {key}": value for key, value in part.items()}
    return flat | {f"Constraint {n}": str(c) for n, c in enumerate(setup.constraints, start=1)}


def _shown(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    return "" if value is None else number(value) if isinstance(value, float) else str(value)
