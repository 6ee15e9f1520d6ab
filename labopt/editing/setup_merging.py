"""From some changed keys to a whole new setup, with what is renamed and what is added."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from labopt.errors import InputError
from labopt.setup import formula
from labopt.setup.definition import Setup
from labopt.setup.fields import Problem, SetupError, plain
from labopt.setup.parts import MEASURES
from labopt.wording import listed, quoted

_PARTS = ("factor", "response", "observation", "reagent")
_RANGE_KEYS = ("low", "high", "resolution")
_OF_CHOICES = ("choices", "retired", "start", "properties")  # the keys that hold their names
Keys = dict[str, Any]


@dataclass
class Draft:
    """A setup's keys on their way to the new ones. Nothing in it has been checked."""

    keys: Keys
    names: dict[str, str] = field(default_factory=dict)  # old, new; all that formulas can name
    reagents: dict[str, str] = field(default_factory=dict)  # old, new
    choices: dict[str, dict[str, str]] = field(default_factory=dict)  # by the factor's old name
    so_far: dict[int, object] = field(default_factory=dict)  # by the new factor's index
    observed_so_far: dict[int, object] = field(default_factory=dict)  # so too for an observation

    def renamed(self, keys: Keys) -> Keys:
        """These keys with the new names, wherever an old one stands."""
        return keys | {
            "factor": _each(keys["factor"], self._part),
            "response": _each(keys["response"], self._part),
            "observation": _each(keys.get("observation"), self._part),
            "reagent": _each(keys.get("reagent"), self._reagent),
            "constraint": _each(keys["constraint"], self._constraint),
            "forbidden": _each(keys.get("forbidden"), self._rule),
        }

    def _part(self, part: Keys) -> Keys:
        name, choices = part.get("name"), self._choices_of(part.get("name"))
        renamed = {key: _swapped(part[key], choices) for key in _OF_CHOICES if key in part}
        return self._formulas(part, ["formula"]) | renamed | {"name": _swapped(name, self.names)}

    def _reagent(self, reagent: Keys) -> Keys:
        name = _swapped(reagent.get("name"), self.reagents)
        return self._formulas(reagent, reagent) | {"name": name}

    def _constraint(self, constraint: Keys) -> Keys:
        keys = [key for key in ("weights", "among") if key in constraint]
        renamed = {key: _swapped(constraint[key], self.names) for key in keys}
        return self._formulas(constraint, ["formula"]) | renamed

    def _formulas(self, part: Keys, keys: Iterable[str]) -> Keys:
        texts = [key for key in keys if isinstance(part.get(key), str)]
        return part | {key: formula.renamed(part[key], self.names) for key in texts}

    def _rule(self, rule: Keys) -> Keys:
        return {
            self.names.get(name, name): _swapped(given, self._choices_of(name))
            for name, given in rule.items()
        }

    def _choices_of(self, name: object) -> dict[str, str]:
        known = (new for old, new in self.choices.items() if name in (old, self.names.get(old)))
        return next(known, {})


def drafted(setup: Setup, changes: Mapping[str, Any]) -> Draft:
    """All that has a name is matched by it, and an unknown one is added."""
    if not isinstance(changes, Mapping):
        raise InputError(f"Changes must be a setup's keys and values, not {quoted(changes)}.")
    draft = Draft(setup.to_dict())
    for key, value in plain(changes).items():
        if key == "search" and isinstance(value, Mapping):
            draft.keys[key] |= value
        elif key in _PARTS and isinstance(value, list | tuple):
            for change in value:
                _merge_part(draft, key, change)
        else:
            draft.keys[key] = value
    plate = draft.keys.get("plate")
    is_new_plate = isinstance(plate, list | tuple) and tuple(plate) != setup.plate
    if is_new_plate and "runs_per_round" not in changes:
        del draft.keys["runs_per_round"]
    return draft


def read_draft(setup: Setup, draft: Draft) -> Setup:
    """The start is history by now, so new rules may leave it behind."""
    keys = draft.renamed(draft.keys)
    try:
        return Setup.from_dict(keys)
    except InputError:
        if not isinstance(keys["factor"], list):
            raise
    factors, released = keys["factor"], list(keys["factor"])
    for index, was in enumerate(draft.renamed(setup.to_dict())["factor"]):
        if factors[index].get("start") == was.get("start"):
            released[index] = factors[index] | {"start": None}
    for index in range(len(factors)):  # one is mostly enough, and then the others stay on record
        if released[index].get("start") != factors[index].get("start"):
            with suppress(InputError):
                one_released = [*factors[:index], released[index], *factors[index + 1 :]]
                return Setup.from_dict(keys | {"factor": one_released})
    return Setup.from_dict(keys | {"factor": released})


def refusal(kind: str, index: int, name: object, key: str, reason: str) -> SetupError:
    owner = f"{kind.capitalize()} {quoted(name)}"
    keys = (key,) if reason.startswith(f"{key} ") else ()
    return SetupError([Problem((kind, index, key), f"{reason}.", owner, keys)])


def _merge_part(draft: Draft, kind: str, given: object) -> None:
    parts = draft.keys.setdefault(kind, [])
    if not isinstance(given, Mapping):
        raise InputError(f"A changed {kind} must be keys and values, not {quoted(given)}.")
    change = dict(given)
    name, rename = change.get("name"), change.pop("rename", None)
    so_far = change.pop("so_far", None) if kind in ("factor", "observation") else None
    is_removed = kind == "reagent" and change.pop("remove", False) is True
    names = [part.get("name") for part in parts]
    if not isinstance(name, str) or name not in names:
        lacks_so_far = kind == "factor" and so_far is None and isinstance(name, str) and name
        if rename is not None or is_removed:
            reason = f"A changed {kind} must be named {listed(names, 'or')}, not {quoted(name)}."
            reason = reason if names else f"There is no {kind} {quoted(name)}."
            raise SetupError([Problem((kind, len(parts), "name"), reason)])
        if lacks_so_far:
            reason = (
                f"To add {quoted(name)}, give so_far: its setting in the runs so far. "
                f"A changed factor must be named {listed(names, 'or')}."
            )
            raise SetupError([Problem((kind, len(parts), "so_far"), reason, keys=("so_far",))])
        if so_far is not None:
            (draft.so_far if kind == "factor" else draft.observed_so_far)[len(parts)] = so_far
        parts.append(change)
        return
    index = names.index(name)
    if so_far is not None:
        raise refusal(kind, index, name, "name", f"this {kind} exists already")
    if rename is not None:
        _note_rename(draft, kind, index, rename)
    if is_removed:
        del parts[index]
        return
    had, properties = parts[index].get("properties"), change.get("properties")
    if isinstance(had, Mapping) and isinstance(properties, Mapping):
        change["properties"] = {**had, **properties}  # choices that are not named keep theirs
    parts[index] = _without_outdated(parts[index], change) | change


def _note_rename(draft: Draft, kind: str, index: int, rename: object) -> None:
    part = draft.keys[kind][index]
    name, choices = part["name"], part.get("choices")
    if isinstance(rename, str):
        (draft.reagents if kind == "reagent" else draft.names)[name] = rename.strip()
    elif isinstance(rename, Mapping) and isinstance(choices, list | tuple):
        for old, new in rename.items():
            if old not in choices or not isinstance(new, str):
                reason = f"cannot rename {quoted(old)} to {quoted(new)}; it has {listed(choices)}"
                raise refusal(kind, index, name, "choices", reason)
            draft.choices.setdefault(name, {})[old] = new.strip()
    else:
        raise refusal(kind, index, name, "name", f"rename must be text, not {quoted(rename)}")


def _without_outdated(part: Keys, change: Keys) -> Keys:
    """Less the keys that cannot stand beside the changed ones."""
    outdated = list(_RANGE_KEYS) if change.get("levels") is not None else []
    if change.get("goal", "target") != "target":
        outdated.append("target")
    if any(change.get(measure) is not None for measure in MEASURES):
        outdated += MEASURES
    kept = {key: value for key, value in part.items() if key not in outdated}
    if part.get("levels") and change.get("levels", ()) is None:
        return kept | {"low": part["levels"][0], "high": part["levels"][-1]}
    return kept


def _each(parts: Any, change: Any) -> Any:
    """What is not a list of tables is left for the setup's reader to refuse."""
    if not isinstance(parts, list | tuple):
        return parts
    return [change(dict(part)) if isinstance(part, Mapping) else part for part in parts]


def _swapped(value: object, names: Mapping[str, str]) -> object:
    if isinstance(value, list | tuple):
        return [_swapped(item, names) for item in value]
    if isinstance(value, Mapping):
        return {names.get(key, key): item for key, item in value.items()}
    return names.get(value, value) if isinstance(value, str) else value
